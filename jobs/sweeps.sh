# shellcheck shell=bash
# What the jobs that run several sweeps and report on them share. A job sets `tree`, `configs` and
# `overrides`, defines `report`, sources this file and calls `run_job "$@"`. Its first comment is
# its --help.

OSPO_SLURM=${tree:?}/slurm
# shellcheck source=slurm/common.sh
source "$OSPO_SLURM/common.sh"
# shellcheck source=jobs/setup.sh
source "$tree/jobs/setup.sh"

job_name=$(basename -- "$0" .sh)
folder=$tree/results/$job_name slurm=false report_only=false

read_arguments() {
    while (($#)) && [[ $1 != -- ]]; do
        case $1 in
        -h | --help) sed -n '2,/^[^#]/s/^# \?//p' "$0" && exit ;;
        --slurm) slurm=true ;;
        --report-only) report_only=true ;;
        -o)
            [[ -n $2 ]] || refuse "-o needs a folder"
            folder=$(realpath -m -- "$2")
            shift
            ;;
        [a-z]*=*) overrides+=("$1") ;;
        *) refuse "unknown argument $1; see jobs/$job_name.sh --help" ;;
        esac
        shift
    done
    sbatch_options=("${@:2}")
    $slurm || ((${#sbatch_options[@]} == 0)) || refuse "options after -- are for sbatch; add --slurm"
}

analyze() {
    PYTHONPATH=$tree/analysis "$python" -m ospo_analysis "$@"
}

# results_of CONFIG
results_of() {
    printf '%s\n' "$folder/$(basename -- "$1" .yaml).h5"
}

run_here() {
    local config status=0
    allow_mpirun
    for config in "${configs[@]:?}"; do
        mpirun -n "$(cores)" "$OSPO" run "$config" -o "$(results_of "$config")" \
            "${overrides[@]}" || status=$?
        ((status <= 1)) || exit "$status" # failed trials, status 1, still get their report
    done
    report
    return "$status"
}

# Prints the report job's id. With afterany it runs, and says so, where trials failed or are left.
submit() {
    local config job dependency=afterany logs=$folder/logs
    for config in "${configs[@]:?}"; do
        job=$(OSPO=$OSPO slurm/submit.sh "$config" -o "$(results_of "$config")" \
            "${overrides[@]}" -- "${sbatch_options[@]}")
        dependency+=:$job
    done
    job=$(
        sbatch --parsable ${OSPO_ACCOUNT:+--account="$OSPO_ACCOUNT"} \
            ${OSPO_PARTITION:+--partition="$OSPO_PARTITION"} "${OSPO_SBATCH_OPTIONS[@]}" \
            "${sbatch_options[@]}" --job-name="$job_name-report" --nodes=1 --ntasks=1 \
            --dependency="$dependency" --output="${logs//%/%%}/report-%j.log" <<END
#!/usr/bin/env bash
export OSPO_SITE=${OSPO_SITE@Q} OSPO_PYTHON=${python@Q}
exec ${tree@Q}/jobs/$job_name.sh --slurm --report-only -o ${folder@Q}
END
    )
    say "Submitted job ${job%%;*}, which will write the reports in $folder"
    printf '%s\n' "${job%%;*}"
}

run_job() {
    local config
    read_arguments "$@"
    if $slurm; then
        load_site
        export OSPO_SITE
        $report_only || have sbatch || refuse "sbatch is not on PATH; submit from a login node"
    fi
    [[ -z $OSPO ]] || find_program
    cd "$tree" || exit
    require_python
    export OSPO_PYTHON=$python # plug-ins need its NumPy and SciPy
    if $report_only; then
        report
        exit
    fi
    if [[ -z $OSPO ]]; then
        configure
        build_targets ospo
        OSPO=$tree/build/ospo
    fi
    # An override that any sweep refuses stops them all before any work.
    for config in "${configs[@]:?}"; do
        "$OSPO" plan "$config" "${overrides[@]}" >/dev/null
    done
    mkdir -p "$folder"
    if $slurm; then submit; else run_here; fi
}
