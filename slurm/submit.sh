#!/usr/bin/env bash
# Checks a sweep, freezes its config, and submits job.sbatch. See docs/cluster.md.
set -eo pipefail

OSPO_SLURM=$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")
# shellcheck source-path=SCRIPTDIR source=common.sh
source "$OSPO_SLURM/common.sh"

usage() {
  cat <<'END'
Usage: submit.sh CONFIG -o FILE.h5 [KEY=VALUE ...] [FLAGS] [-- SBATCH OPTIONS]
       submit.sh --doctor [FOLDER] [-- SBATCH OPTIONS]

Submits a sweep as a Slurm job that requeues itself at its time limit until the sweep is complete,
and prints the job's id. The log and the frozen config go in logs/, beside FILE.h5.

Flags:
  --dry-run       check the sweep and print the sbatch command; make and submit nothing
  --doctor        run `ospo doctor` on FOLDER in a short job, wait for it, and print its report
  -h, --help      show this help
  --io, --overwrite, --rerun, --retry-failed and --time-limit are passed to `ospo run`.

Modules, account, partition and launcher are set in site.sh beside this script, or in $OSPO_SITE.

Example:
  submit.sh configs/knapsack.yaml -o knapsack.h5 seed=1..400 -- --ntasks=64 --time=30
END
}

check_output() {
  [[ ! -d $output ]] || refuse "$output is a folder; -o names the results file"
  local folder=${output%/*}
  while [[ ! -e $folder/ && ! -e $folder ]]; do folder=${folder%/*}; done
  [[ -d $folder/ && -w $folder/ ]] || refuse "cannot write $output: $folder is not a writable folder"
  if [[ -e $output ]]; then
    "$OSPO" status "$output" >/dev/null || (($? != 2)) || $overwrite || exit 2
  fi
}

# Each submission has a copy of its own, so that no later edit reaches a job that is queued.
freeze() {
  mkdir -p -- "$logs" || exit 2
  frozen=$(mktemp --suffix=.yaml -- "$logs/$name-XXXXXX") || exit 2
  chmod '=rw' -- "$frozen"
  printf '%s\n' "$plan" >"$frozen"
}

# sbatch_command NAME SCRIPT [OPTION...]: sets `log`, and `command` up to the script's own arguments.
sbatch_command() {
  [[ $logs != *\\* ]] || refuse "Slurm cannot write a log in $logs, whose path has a backslash"
  $dry_run || command -v sbatch >/dev/null || refuse "sbatch is not on PATH; submit from a login node"
  log=$logs/$1
  command=(sbatch --parsable --job-name="$1" --output="${log//%/%%}-%j.log"
    ${OSPO_ACCOUNT:+--account="$OSPO_ACCOUNT"} ${OSPO_PARTITION:+--partition="$OSPO_PARTITION"}
    "${OSPO_SBATCH_OPTIONS[@]}" "${@:3}" "${sbatch_options[@]}" "$OSPO_SLURM/$2"
    OSPO="$OSPO" OSPO_SLURM="$OSPO_SLURM" OSPO_SITE="$OSPO_SITE" OSPO_LAUNCHER="$OSPO_LAUNCHER")
}

end_if_dry_run() {
  $dry_run || return 0
  local quoted
  quoted=$(printf '%q ' "${command[@]}")
  printf '%s\n' "${quoted% }"
  exit
}

submit_doctor() {
  [[ $# -le 1 && $1 != -* ]] || refuse "--doctor takes one folder; options for sbatch go after --"
  local folder job status=0 size=(--nodes=1-2 --ntasks-per-node=2)
  folder=$(absolute "${1:-.}")
  folder=${folder%/.}
  [[ -d $folder/ && -w $folder/ ]] || refuse "$folder is not a writable folder"
  if [[ " ${OSPO_SBATCH_OPTIONS[*]} ${sbatch_options[*]}" =~ \ (-[nN]|--nodes|--ntasks) ]]; then size=(); fi
  logs=$folder/logs
  sbatch_command doctor doctor.sbatch --wait --time=5 "${size[@]}"
  command+=("$folder/")
  end_if_dry_run
  mkdir -p -- "$logs" || exit 2
  say "waiting for a job of a few seconds; its report will also be in $log-JOB.log"
  job=$("${command[@]}") || status=$?
  [[ -n $job ]] || { say "no job was submitted" && exit 1; }
  cat -- "$log-${job%%;*}.log" || { say "the nodes may not see $folder" && exit 1; }
  exit "$status"
}

dry_run=false doctor=false arguments=()
(($#)) || { usage >&2 && exit 2; }
while (($#)) && [[ $1 != -- ]]; do
  case $1 in
  -h | --help) usage && exit ;;
  --dry-run) dry_run=true ;;
  --doctor) doctor=true ;;
  *) arguments+=("$1") ;;
  esac
  shift
done
sbatch_options=("${@:2}")

load_site
find_program
if $doctor; then submit_doctor "${arguments[@]}"; fi
parse_run_arguments "${arguments[@]}"
name=${output##*/}
name=${name%.h5}
name=${name:0:100}
logs=${output%/*}/logs
plan=$("$OSPO" plan "${sweep[@]}")
# A number of points that nobody gave must not overrule the results file's.
grep -qs trace_points -- "${sweep[@]}" || [[ ${sweep[*]} == *trace_points* ]] ||
  plan=$(sed '/^  trace_points: 100$/d' <<<"$plan")
check_output
sed -n 's/^# //p' <<<"$plan" >&2

sbatch_command "$name" job.sbatch
frozen=$logs/$name-XXXXXX.yaml
$dry_run || freeze
if $overwrite; then run_flags+=(--overwrite); fi
if [[ $rerun ]]; then run_flags+=("--rerun=$rerun"); fi
command+=("$frozen" -o "$output" "${run_flags[@]}")
end_if_dry_run

# With --wait, sbatch prints the id and later exits with the job's own status.
status=0
job=$("${command[@]}") || status=$?
job=${job%%;*}
if [[ -z $job ]]; then
  rm -f -- "$frozen"
  say "no job was submitted"
  exit 1
fi
say "submitted job $job, with its log in $log-$job.log"
printf '%s\n' "$job"
((status == 0)) || say "job $job ended with status $status"
exit "$status"
