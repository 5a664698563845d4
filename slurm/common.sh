# shellcheck shell=bash disable=SC2034
# What submit.sh and the batch scripts share. OSPO_SLURM is the folder of them all.

say() {
  printf 'ospo: %s\n' "$*" >&2
}

refuse() {
  say "$@"
  exit 2
}

absolute() {
  if [[ $1 == /* ]]; then printf '%s' "$1"; else printf '%s' "$PWD/$1"; fi
}

load_modules() {
  if ! command -v module >/dev/null; then
    # Only a login shell is sure to define it.
    # shellcheck source=/dev/null
    source /etc/profile || true
  fi
  module load "$@" || refuse "cannot load the modules in $OSPO_SITE: $*"
}

# A site's own output goes to stderr, since submit.sh keeps stdout for the job id.
load_site() {
  OSPO_SITE=$(absolute "${OSPO_SITE:-$OSPO_SLURM/site.sh}")
  [[ -f $OSPO_SITE && -r $OSPO_SITE ]] || refuse "cannot read the site file $OSPO_SITE"
  # As if it had no byte-order mark and no carriage returns, which Windows editors add.
  local saved clean
  saved=$(<"$OSPO_SITE")
  clean=${saved#$'\xef\xbb\xbf'}
  clean=${clean//$'\r'/}
  bash -n <<<"$clean" || refuse "the site file $OSPO_SITE is not valid bash"
  # shellcheck source=/dev/null
  if [[ $clean == "$saved" ]]; then source "$OSPO_SITE"; else eval "$clean"; fi >&2 || true
  if ((${#OSPO_MODULES[@]})); then
    load_modules "${OSPO_MODULES[@]}" >&2
  fi
  [[ ${OSPO_LAUNCHER:-srun} == srun ]] || type -P -- "$OSPO_LAUNCHER" >/dev/null ||
    refuse "cannot find the launcher '$OSPO_LAUNCHER'; OSPO_LAUNCHER is srun or mpirun," \
      "another MPI launcher, or empty"
}

# $OSPO; else the program of this checkout or of this installation; else the one on PATH.
find_program() {
  local candidate candidates=("$OSPO_SLURM/../build/ospo" "$OSPO_SLURM/../../../bin/ospo" ospo)
  [[ -z $OSPO ]] || candidates=("$OSPO")
  for candidate in "${candidates[@]}"; do
    if candidate=$(type -P "$candidate") && [[ -f $candidate && -x $candidate ]]; then
      OSPO=$(readlink -f -- "$candidate")
      return
    fi
  done
  refuse "cannot find the program ${OSPO:-ospo}; build it, or set OSPO to its path"
}

# Prints the PMI plugins that this Slurm has and that suit the program's MPI, best first. The
# site's own choice leads if it suits, since it may name a version, as pmix_v4 does.
pmi_plugins() {
  local offered suitable plugin
  offered=$(srun --mpi=list 2>&1) || true
  read -ra suitable < <("$OSPO" doctor --pmi) || true
  for plugin in "${suitable[@]}"; do
    if [[ $SLURM_MPI_TYPE == "$plugin"_* ]]; then
      echo "$SLURM_MPI_TYPE"
    elif grep -qw -- "$plugin" <<<"$offered"; then
      echo "$plugin"
    fi
  done
}

# use_launcher NAME [PMI_PLUGIN]: sets the array `launcher` to its command.
use_launcher() {
  local path
  launcher=("$1")
  # Else steps inherit the job's --export=NONE, and so does the srun inside mpirun.
  export SLURM_EXPORT_ENV=ALL
  if [[ $1 == srun ]]; then
    # With --wait, the ranks that outlive a crashed one do not hold the nodes to the time limit.
    launcher+=(${2:+"--mpi=$2"} --wait=120 --export=ALL)
  elif path=$(type -P -- "$1") && [[ ${1##*/} == mpirun && -x ${path%/*}/mpiexec.hydra ]] &&
    cmp -s -n 2 -- "$path" <(echo '#!'); then
    # Intel's mpirun is a script around this one, and would die of the signal that it must pass on.
    launcher=("${path%/*}/mpiexec.hydra")
  fi
}

# A job that named no number of tasks gets one for each CPU, where Slurm would start one a node.
# Every launcher reads these variables. The list of CPUs reads as in "72(x2),36".
use_every_cpu() {
  [[ -z $SLURM_NTASKS$SLURM_NTASKS_PER_NODE && -n $SLURM_JOB_CPUS_PER_NODE ]] || return 0
  local sum
  sum=$(sed 's/(x/*(/g; s/,/+/g' <<<"$SLURM_JOB_CPUS_PER_NODE")
  export SLURM_NTASKS=$((sum)) SLURM_TASKS_PER_NODE=$SLURM_JOB_CPUS_PER_NODE
  export SLURM_CPUS_PER_TASK=1 SRUN_CPUS_PER_TASK=1
  unset SLURM_TRES_PER_TASK
}

# The site's launcher; else srun, where it can connect the ranks; else mpirun.
choose_launcher() {
  local plugin=''
  if [[ ${OSPO_LAUNCHER:-srun} == srun ]]; then read -r plugin < <(pmi_plugins) || true; fi
  if [[ -z $OSPO_LAUNCHER && -z $plugin ]] && type -P mpirun >/dev/null; then
    use_launcher mpirun
  else
    use_launcher "${OSPO_LAUNCHER:-srun}" "$plugin"
  fi
  launcher+=("${OSPO_LAUNCHER_OPTIONS[@]}")
}

# Sorts the arguments of `ospo run` into output, overwrite, rerun, run_flags, and sweep: the config
# with its overrides.
parse_run_arguments() {
  output='' overwrite=false rerun='' run_flags=() sweep=()
  local io=$OSPO_IO
  while (($#)); do
    case $1 in
    --output=* | --rerun=* | --io=* | --time-limit=*)
      set -- "${1%%=*}" "${1#*=}" "${@:2}"
      continue
      ;;
    -o | --output | --rerun | --io | --time-limit)
      [[ -n $2 ]] || refuse "$1 needs a value"
      case $1 in
      --io) io=$2 ;;
      --rerun) rerun=$2 ;;
      --time-limit) run_flags+=("$1" "$2") ;;
      *) output=$2 ;;
      esac
      shift
      ;;
    -o?*) output=${1#-o} ;;
    --overwrite) overwrite=true ;;
    --retry-failed) run_flags+=("$1") ;;
    -*) refuse "unknown flag $1; options for sbatch go after -- with submit.sh, else before the script" ;;
    *) sweep+=("$1") ;;
    esac
    shift
  done
  ((${#sweep[@]})) || refuse "no config is given; the arguments are CONFIG -o FILE.h5 [KEY=VALUE ...]"
  [[ -n $output ]] || refuse "no results file is given; add -o FILE.h5"
  [[ $io =~ ^(|parallel|root)$ ]] || refuse "--io must be parallel or root, not '$io'"
  [[ -z $io ]] || run_flags+=(--io "$io")
  output=$(absolute "$output")
}
