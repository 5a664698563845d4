#!/usr/bin/env bash
# Runs one of the benchmarks in benchmarks/. See --help.
set -euo pipefail
root=$(realpath -- "$(dirname "$0")/..")

# The flag; its script; the Python modules that it needs beside the analysis's, or - for none of
# those either; what it times. The first is the default.
benchmarks=(
    "--compare|compare.py|-|the paper's trials, beside whichever of PyTorch, PyEPO and JAX are there"
    "--ratios|ratios.py|-|problems beyond the paper's, some against simpler ones"
    "--regions|regions.py|-|three regions from LP files, beside PyEPO"
    "--growth|growth.py|-|methods at ten times the items, resources, features, labels and rounds"
    "--feedback|feedback.py|-|learning from partial feedback, beside Vowpal Wabbit if it is there"
    "--floor|floor.py|-|the mean and the worst seed of tuned on your configs, under each feedback"
    "--weights|weights.py|-|a knapsack with weights, against the paper's"
    "--offline|offline.py||the offline bound of order fulfilment, beside HiGHS"
    "--prices|prices.py||the prices of tuned on published problems, beside the other rules"
    "--labels|labels.py|-|a categorical feature of 2,000 labels, against one of 20"
    "--sparse|sparse.py|scipy|2,000 item names against 20, and a trial of order fulfilment"
    "--live|live_round.py||a round of ospo.Policy, beside the same round in C, and the worst round"
    "--plugins|plugins.py|sklearn|what ospo adds to a policy or a model in Python"
)

takes_arguments() {
    grep -q '^import argparse' "$root/benchmarks/$1"
}

usage() {
    local row
    echo "Usage: jobs/benchmark.sh [BENCHMARK] [ARGUMENTS]"
    printf '\n%s\n\n' "Builds ospo, and times on one core:"
    for row in "${benchmarks[@]}"; do
        printf '  %-10s %s\n' "${row%%|*}" "${row##*|}"
    done
    printf '\n%s' "The first is the default." "Those that take arguments have a --help of their own."
    echo
}

if [[ $* == --help || $* == -h ]]; then
    usage
    exit
fi
chosen=${benchmarks[0]}
for row in "${benchmarks[@]}"; do
    if [[ ${1-} == "${row%%|*}" ]]; then
        chosen=$row
        shift
        break
    fi
done
IFS='|' read -r _ script needs _ <<<"$chosen"
if [[ $# -gt 0 ]] && ! takes_arguments "$script"; then
    usage >&2
    exit 2
fi

cd "$root"
source jobs/setup.sh
if [[ $needs == - ]]; then
    python=$(find_python) || die "the benchmark needs Python 3.10 or later"
else
    require_python ${needs:+"$needs"}
fi
if [[ " $* " != *" --help "* && " $* " != *" -h "* ]]; then
    configure
    grep -q '^CMAKE_BUILD_TYPE:STRING=Release$' build/CMakeCache.txt ||
        die "build/ is not a Release build"
    build_targets ospo peak live_round
fi
cd "$OLDPWD"
PYTHONPATH=$root/python OPENBLAS_NUM_THREADS=1 exec "$python" "$root/benchmarks/$script" "$@"
