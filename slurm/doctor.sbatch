#!/usr/bin/env bash
# Runs `ospo doctor` under the site's launcher, and where that does not connect the ranks, under
# the others. `submit.sh --doctor` submits it as: doctor.sbatch OSPO_SLURM=FOLDER ... FOLDER
set -eo pipefail

export "${@:1:$#-1}"
folder=${!#}
# shellcheck source-path=SCRIPTDIR source=common.sh
source "$OSPO_SLURM/common.sh"

# Fails unless the ranks were connected. Sets `status` to the doctor's.
try_launcher() {
  local report start=$SECONDS
  echo "trying:    ${launcher[*]}"
  status=0
  report=$(timeout --kill-after=10 90 "${launcher[@]}" "$OSPO" doctor "$folder" </dev/null 2>&1) ||
    status=$?
  printf '%s\n' "$report"
  if ((status != 0 && SECONDS - start >= 90)); then say "it did not end within 90 seconds"; fi
  grep -q '^ranks: ' <<<"$report"
}

# try_other SETTING NAME [PMI_PLUGIN]
try_other() {
  use_launcher "${@:2}"
  [[ ${launcher[*]} != "$chosen" ]] || return 0
  echo
  try_launcher || return 0
  say "the site's launcher does not work; put this in $OSPO_SITE: $1"
  exit 1
}

load_site
find_program
choose_launcher
chosen=${launcher[*]}
if try_launcher; then exit "$status"; fi
mapfile -t plugins < <(pmi_plugins)
for plugin in "${plugins[@]}"; do
  try_other "OSPO_LAUNCHER=srun OSPO_LAUNCHER_OPTIONS=(--mpi=$plugin)" srun "$plugin"
done
if type -P mpirun >/dev/null; then try_other "OSPO_LAUNCHER=mpirun OSPO_LAUNCHER_OPTIONS=()" mpirun; fi
say "no launcher connects the ranks; OSPO_MODULES must load the MPI that ospo was built with"
exit 1
