#!/usr/bin/env bash
# Runs the paper's two experiments, each with the default training and with plain Adam, and makes
# their figures, tables and reports. Run again, it resumes the same files.
#
# usage: jobs/paper.sh [--slurm] [--report-only] [-o FOLDER] [KEY=VALUE ...] [-- SBATCH OPTIONS]
#
#   --slurm        submit a job for each sweep, and one that reports once they have ended
#   --report-only  run no trials; report on the files that FOLDER holds
#   -o FOLDER      by default results/paper in this tree
#   KEY=VALUE      an override for all four sweeps, such as seed=1..120
#
# It builds the program, unless OSPO names one.
set -eo pipefail

tree=$(realpath -- "$(dirname "$0")/..")
configs=(configs/{knapsack,longest_path}{,_plain}.yaml)
overrides=(report.offline_bound=true report.fluid_bound=true report.prices=true)
# shellcheck source=jobs/sweeps.sh
source "$tree/jobs/sweeps.sh"

# One experiment that cannot be reported on does not cost the others their reports.
report() {
    local config name file status=0
    for config in "${configs[@]}"; do
        file=$(results_of "$config") name=$(basename "$config" .yaml)
        analyze plot "$file" -o "$folder/$name" --format png,pdf >/dev/null &&
            analyze table "$file" -o "$folder/$name/table.tex" >/dev/null &&
            analyze summary "$file" -o "$folder/$name/summary.csv" >/dev/null &&
            analyze summary "$file" -o "$folder/$name/summary.tex" >/dev/null &&
            analyze report "$file" -o "$folder/$name.html" || status=$?
    done
    return "$status"
}

run_job "$@"
