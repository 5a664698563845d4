#!/usr/bin/env bash
# Runs the published experiments of configs/literature, and writes FOLDER/report.md, which has a
# table and a figure for each. Run again, it resumes the same files.
#
# usage: jobs/literature.sh [--slurm] [--report-only] [-o FOLDER] [KEY=VALUE ...] [-- SBATCH OPTIONS]
#
#   --slurm        submit a job for each sweep, and one that reports once they have ended
#   --report-only  run no trials; report on the files that FOLDER holds
#   -o FOLDER      by default results/literature in this tree
#   KEY=VALUE      an override for every sweep, such as seed=1..30 or method=tuned
#
# It builds the program, unless OSPO names one.
set -eo pipefail

tree=$(realpath -- "$(dirname "$0")/..")
configs=(configs/literature/{fulfilment,fulfilment_{rivals,planners},online_lp,dual_descent,pricing}.yaml)
overrides=()
# shellcheck source=jobs/sweeps.sh
source "$tree/jobs/sweeps.sh"

# section NAME TITLE OPTION...: prints one experiment's part of the report, in its paper's measure.
section() {
    local name=$1 title=$2 options=("${@:3}") caption
    printf '\n## %s\n\n' "$title"
    analyze table "$folder/$name.h5" "${options[@]}" --format markdown || return
    caption=$(analyze plot "$folder/$name.h5" "${options[@]}" -o "$folder/$name.png" 2>&1 >/dev/null) ||
        { say "$caption" && return 1; }
    printf '\n![%s](%s.png)\n\n%s\n' "$title" "$name" "${caption//"ospo-analyze: $name: "/}"
}

# One experiment that cannot be reported on does not cost the others their sections.
report() {
    local status=0 instances=(--pool data.parameters.products --pool data.parameters.basket)
    {
        echo "# Published experiments"
        echo
        echo "All of these figures were measured by ospo. docs/literature.md has the authors' own."
        section fulfilment "Order fulfilment" --metric offline_gap "${instances[@]}" || status=$?
        section fulfilment_rivals "Order fulfilment: first-order rules" --metric offline_gap \
            "${instances[@]}" || status=$?
        section fulfilment_planners "Order fulfilment: rules that plan" --metric offline_gap \
            "${instances[@]}" || status=$?
        section online_lp "Li and Ye" --metric total_regret || status=$?
        section dual_descent "Balseiro, Lu and Mirrokni" --metric offline_gap || status=$?
        section pricing "Ferreira, Simchi-Levi and Wang" --metric fluid_gap || status=$?
    } >"$folder/report.md"
    say "Wrote $folder/report.md"
    return "$status"
}

run_job "$@"
