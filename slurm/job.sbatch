#!/usr/bin/env bash
#SBATCH --job-name=ospo
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60
#
# Runs a sweep, and requeues itself at the time limit for as long as that makes progress.
#
#   sbatch [SBATCH OPTIONS] job.sbatch [OSPO_SITE=FILE ...] CONFIG -o FILE.h5 [KEY=VALUE ...]
#
# The warning goes to this shell (B:) and is passed on, because Slurm's own delivery misses the
# ranks that mpirun starts on this node.
set -eo pipefail

child='' warned=false ended=false interrupted=false
# Always with USR1: launchers forward it, but on TERM they kill the ranks.
# shellcheck disable=SC2317 # called by the traps
stop_run() {
  interrupted=true
  [[ -z $child ]] || kill -s USR1 "$child" 2>/dev/null || true
}
trap 'warned=true; stop_run' USR1
trap 'ended=true; stop_run' TERM INT

# Arguments reach the job whatever --export says.
while [[ $1 =~ ^OSPO(_[A-Z]+)?= ]]; do
  export "${1?}"
  shift
done

# One element of an array has the array's own id, which to Slurm's commands means all of them.
job=$SLURM_JOB_ID
[[ -z $SLURM_ARRAY_TASK_ID ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

# A wrapper runs this script where it lies. Slurm runs a copy, and remembers where the original is.
if [[ -z $OSPO_SLURM ]]; then
  OSPO_SLURM=$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")
  if [[ ! -f $OSPO_SLURM/common.sh && -n $job ]]; then
    OSPO_SLURM=$(scontrol show job "$job" | sed -n 's/^ *Command=//p')
    OSPO_SLURM=${OSPO_SLURM%/*.sbatch*}
  fi
fi
if [[ -z $SLURM_JOB_ID || ! -f $OSPO_SLURM/common.sh ]]; then
  echo "ospo: give this script to sbatch, from beside common.sh or with OSPO_SLURM=FOLDER" >&2
  exit 2
fi
# shellcheck source-path=SCRIPTDIR source=common.sh
source "$OSPO_SLURM/common.sh"

# How many trials the file has as done, failed, left or unfilled; 0 while there is no file.
count() {
  local number
  number=$("$OSPO" status "$output" 2>/dev/null | sed -n "s/^$1: *\([0-9]*\).*/\1/p") || true
  echo "${number:-0}"
}

# Whether this job has changed the file. The restart count cannot tell: Slurm also requeues a job
# that never ran, as when a node's Prolog fails.
has_launched() {
  local jobs
  jobs=$("$OSPO" status "$output" 2>/dev/null | sed -n 's/^jobs://p') || true
  [[ "$jobs " == *" $SLURM_JOB_ID "* ]]
}

# Whether the job is in the grace time of a preemption, whose first TERM does not reach this shell.
is_preempted() {
  [[ $(SLURM_TIME_FORMAT=standard squeue --noheader --job="$job" --Format=PreemptTime) == [0-9]* ]]
}

# Sets `status`. In the background, since a shell runs no trap while it waits for a foreground command.
await() {
  "$@" </dev/null &
  child=$!
  interrupted=true
  while $interrupted; do
    interrupted=false status=0
    wait "$child" || status=$?
  done
  child=''
}

made_progress() {
  if $replaces && ! has_launched; then return 1; fi
  (($(count 'done') > done_before || $(count failed) > failed_before ||
    $(count unfilled) != unfilled_before))
}

requeue() {
  say "$(count left) trials are left; requeueing job $job"
  # The requeue ends this script with TERM, and the lines after it must still run.
  trap '' TERM
  if ! scontrol requeue "$job"; then
    say "Slurm would not requeue the job; submit the same command again to resume"
    return
  fi
  # Else it is held back for two minutes.
  scontrol update JobId="$job" StartTime=now+2 || true
}

load_site
find_program
parse_run_arguments "$@"
restarts=${SLURM_RESTART_COUNT:-0}
say "job $job, launch $((restarts + 1)), $(date '+%F %T %Z'), on $SLURM_JOB_NODELIST"

done_before=0 failed_before=0 unfilled_before=$(count unfilled) replaces=false
# A later launch must keep what the first one did.
if { $overwrite || [[ $rerun ]]; } && { ((restarts == 0)) || ! has_launched; }; then
  replaces=true
  if $overwrite; then run_flags+=(--overwrite); fi
  if [[ $rerun ]]; then run_flags+=("--rerun=$rerun"); fi
else
  done_before=$(count 'done') failed_before=$(count failed)
fi

use_every_cpu
choose_launcher
status=75
$warned || $ended || await "${launcher[@]}" "$OSPO" run "${sweep[@]}" -o "$output" "${run_flags[@]}"

# After a signal, MPICH's mpiexec may exit with 0 whatever the ranks did, and bash gives -1 for a
# child that ended just as the signal came. So the file is asked.
if ((status <= 0)); then
  status=0
  if has_launched; then
    "$OSPO" status "$output" --check >/dev/null || status=$?
  elif $warned || $ended || is_preempted; then
    status=75
  fi
fi

# Only a job that is still there when its grace time ends is requeued or cancelled as the site wants.
if ((status != 0)) && ! $ended && is_preempted; then
  say "the job is preempted; Slurm will requeue or cancel it when its grace time ends"
  until $ended; do await sleep 5; done
  exit 75
fi
# Cancelled, or preempted: Slurm decides what comes next.
if $ended; then exit "$status"; fi
# A launcher may report the warning as a death by that signal.
if $warned && ((status > 128)); then status=75; fi
if ((status != 75)); then exit "$status"; fi

if made_progress; then
  requeue
else
  say "no trial finished in this launch, so the job is not requeued;" \
    "submit it again with a longer --time"
fi
exit 75
