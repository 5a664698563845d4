#!/usr/bin/env bash
# Runs every linter over the tracked files, and fails if any of them does. Needs build/ configured.
set -euo pipefail
cd "$(dirname "$0")/.."
source jobs/setup.sh

tools=deps/lint/bin
[[ -x $tools/pip ]] || /usr/bin/python3 -m venv deps/lint
"$tools/pip" install --quiet --requirement .ci/requirements.txt
python=$(find_python numpy)
cmake --build build --target ospo >/dev/null

failed=()
# check NAME COMMAND...
check() {
    say "-- $1"
    "${@:2}" || failed+=("$1")
}

shell_scripts() {
    git ls-files '*.sh' '*.bash' '*.sbatch'
    git grep -lE '^#!.*\b(ba)?sh$' -- ':!*.*' .ci/run
}

tidy() {
    xargs -P "$(cores)" -n 1 clang-tidy -p build --quiet 2>&1 | sed '/ generated\.$/d'
}

check "include order" "$python" .ci/check_includes.py src
check "circles of calls" "$python" .ci/check_calls.py src build
check clang-format xargs clang-format --dry-run --Werror < <(git ls-files '*.c' '*.h' '*.cpp')
check "ruff check" "$tools/ruff" check --quiet
check "ruff format" xargs "$tools/ruff" format --check --quiet < <(git ls-files '*.py')
check mypy xargs "$tools/mypy" --strict --python-executable "$python" \
    < <(git ls-files '*.py' ':!tests/' ':!*/tests/*')
check shellcheck xargs shellcheck --external-sources < <(shell_scripts | sort -u)
check clang-tidy tidy < <(git ls-files '*.c')

((${#failed[@]} == 0)) || die "lint failed: ${failed[*]}"
