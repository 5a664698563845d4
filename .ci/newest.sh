#!/usr/bin/env bash
# `.ci/newest.sh install` puts the newest releases of the Python libraries into deps/newest.
# `.ci/newest.sh` tests the Python packages on them, against the program in build/.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${NEWEST_PYTHON:-deps/newest/bin/python}

if [[ ${1:-} == install ]]; then
    /usr/bin/python3 -m venv deps/newest
    deps/newest/bin/pip install --quiet --no-compile --upgrade --upgrade-strategy eager \
        h5py matplotlib numpy pandas polars pyarrow pytest PyYAML scipy
    exit
fi

export OSPO=$PWD/build/ospo OSPO_LIBRARY=$PWD/build/libospo.so PYTHONPATH=$PWD/analysis:$PWD/python
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OPENBLAS_NUM_THREADS=1

# What a library deprecates in our own modules is an error. Slow tests add LaTeX and the jobs,
# which do not depend on the libraries.
run_tests() {
    local filters
    filters=$(printf 'error::%sWarning:ospo.*\n' Deprecation PendingDeprecation Future)
    "$python" -m pytest -q -p no:cacheprovider -m "not slow" -o "filterwarnings=$filters" "$@"
}

"$python" -m pip list --disable-pip-version-check | grep -iE '^(h5py|matplotlib|numpy|pandas|polars|pyarrow|scipy) '
run_tests analysis/tests &
analysis=$!
status=0
run_tests python/tests || status=$?
run_tests tests/cli/test_analyze.py || status=$?
wait "$analysis" || status=$?
exit "$status"
