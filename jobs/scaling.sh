#!/usr/bin/env bash
# Measures the figures of docs/performance.md on many ranks, in about three minutes. It needs two idle
# cores and 2 GB under TMPDIR. OSPO names the program (default build/ospo), REPEATS the number of
# timed pairs (3), SEEDS their seeds (40), and TRIALS the size of the largest sweep (1000000).
# `jobs/scaling.sh crowd` does only the first run, on RANKS ranks (128).
set -euo pipefail
export LC_ALL=C OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
ospo=$(realpath "${OSPO:-$root/build/ospo}")
knapsack=$root/configs/knapsack.yaml
seeds=${SEEDS:-40} most_trials=${TRIALS:-1000000}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Prints the wall-clock and CPU seconds of a command, and keeps its stderr in `log`.
seconds() {
  local TIMEFORMAT='%R %U %S'
  if ! { time "$@" >/dev/null 2>log; } 2>spent; then
    cat log >&2
    return 1
  fi
  awk '{ printf "%.2f s (%.2f CPU)", $1, $2 + $3 }' spent
}

on_two_ranks() {
  mpirun -n 2 "$ospo" run --timing "$@"
}

side_by_side() {
  mpirun -n 1 --bind-to none "$ospo" run "$knapsack" "seed=1..$((seeds / 2))" -o first.h5 --overwrite &
  local first=$!
  mpirun -n 1 --bind-to none "$ospo" run "$knapsack" "seed=$((seeds / 2 + 1))..$seeds" \
    -o second.h5 --overwrite
  wait "$first"
}

root_memory() {
  sed -n "s/.*root's memory //p" log
}

# The sum of the proportional set sizes of a process's children, in MB.
children_megabytes() {
  { sed 's|[0-9]\+|/proc/&/smaps_rollup |g' /proc/"$1"/task/*/children | xargs -r cat; } 2>/dev/null |
    awk '/^Pss:/ { sum += $2 } END { printf "%.0f", sum * 1024e-6 }' || true
}

# column_of FILE NAME
column_of() {
  "$ospo" export "$1" | awk -F, -v name="$2" '
    NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) column = i; next } { print $column }'
}

# Far more ranks than cores, so this shows the protocol, the file and the memory, but no speed.
crowd() {
  local ranks=${RANKS:-128} sweep=("$knapsack" horizon=100 seed=1..200) launcher now peak=0
  echo "The knapsack config at 100 rounds, on $ranks ranks that share $(nproc) cores"
  seconds on_two_ranks "${sweep[@]}" -o few.h5 >/dev/null
  SECONDS=0
  mpirun -n "$ranks" --oversubscribe --bind-to none --mca mpi_yield_when_idle 1 \
    "$ospo" run --timing "${sweep[@]}" -o crowd.h5 >/dev/null 2>log &
  launcher=$!
  while kill -0 "$launcher" 2>/dev/null; do
    now=$(children_megabytes "$launcher")
    peak=$((now > peak ? now : peak))
    sleep 1
  done
  wait "$launcher" || { cat log >&2 && return 1; }
  cmp <(column_of few.h5 checksum) <(column_of crowd.h5 checksum)
  echo "  $(column_of crowd.h5 rank | wc -l) trials in $SECONDS s, with the same checksums as on 2"
  echo "  $(column_of crowd.h5 rank | sort -u | wc -l) ranks ran some; together they held $peak MB"
  sed -n 's/^timing:/ /p' log
}

crowd
[[ ${1:-} != crowd ]] || exit 0

echo "The knapsack config: 2 ranks, against two runs of half the seeds side by side"
for ((repeat = 0; repeat < ${REPEATS:-3}; repeat++)); do
  apart=$(seconds side_by_side)
  together=$(seconds on_two_ranks "$knapsack" "seed=1..$seeds" -o both.h5 --overwrite)
  awk -v a="$together" -v b="$apart" 'BEGIN { printf "  %s / %s = %.3f\n", a, b, a / b }'
done
sed -n 's/^timing: \(trials\)/  \1/p' log
trial_seconds=$(column_of both.h5 seconds | awk '{ sum += $1 } END { print sum / NR }')

echo "The root's memory, MPI's own included"
seconds on_two_ranks "$knapsack" horizon=1 noise=0 loss=saa seed=1 -o one.h5 >/dev/null
echo "  one trial of one round: $(root_memory)"
seconds on_two_ranks "$root/configs/longest_path.yaml" seed=1 -o path.h5 >/dev/null
echo "  the path config, one seed: $(root_memory)"

echo "Tiny trials on 2 ranks"
tiny=("$knapsack" horizon=10 noise=0 loss=saa report.trace_points=10 -o tiny.h5)
for trials in $((most_trials / 4)) "$most_trials"; do
  rm -f tiny.h5
  run=$(seconds on_two_ranks "${tiny[@]}" "seed=1..$trials")
  memory=$(root_memory)
  costs=$(sed -n 's/^timing: \(.* per batch\)/\1/p' log)
  resume=$(seconds on_two_ranks "${tiny[@]}" "seed=1..$trials")
  status=$(seconds "$ospo" status tiny.h5 --check)
  export=$(seconds "$ospo" export tiny.h5)
  echo "  $trials: run $run; resume when complete $resume"
  echo "    status $status; export $export"
  echo "    root: $memory; $costs"
  growth=$(seconds on_two_ranks "${tiny[@]}" "seed=0..$trials")
  echo "    grow by one seed $growth, in $(root_memory)"
done

echo "The model, from the costs above and the knapsack config's trials as measured here"
awk -v trial="$trial_seconds" '{
  printf "  %.2f ms a trial: one root serves %d ranks\n", 1e3 * trial,
    0.8 * 1e6 * trial / ($8 + $1 * trial)
}' <<<"$costs"
echo "The same, from the constants in ospo plan"
"$ospo" plan "$knapsack" seed=1..1000000 | sed -n '/^# ranks/s/^#/ /p'
