#!/usr/bin/env bash
# Measures the tuned preset against the paper's methods, and prints the tables of docs/tuned.md.
# See --help.
set -euo pipefail
root=$(realpath -- "$(dirname "$0")/..")

cd "$root"
source jobs/setup.sh
configure
require_python
build_targets ospo
allow_mpirun
cd "$OLDPWD"
PYTHONPATH=$root/analysis exec "$python" "$root/benchmarks/tuned.py" --ranks "$(cores)" "$@"
