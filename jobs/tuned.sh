#!/usr/bin/env bash
# Measures the tuned preset against its rivals, and prints the tables of docs/tuned.md and the
# airline table of docs/baselines.md. See --help.
set -euo pipefail
root=$(realpath -- "$(dirname "$0")/..")

cd "$root"
source jobs/setup.sh
configure
require_python
build_targets ospo
allow_mpirun
cd "$OLDPWD"
PYTHONPATH=$root/analysis:$root/jobs exec "$python" -B "$root/benchmarks/tuned.py" \
    --ranks "$(cores)" "$@"
