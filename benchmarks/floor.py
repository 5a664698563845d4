"""Gives the mean and the worst seed of `tuned` on each problem, under each kind of feedback."""

import argparse
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean, stdev

from timing import PROGRAM, sweep, take_one_core

FIRST_SEED = 5001
COLUMNS = {
    "full": ["feedback.kind=full"],
    "chosen": ["feedback.kind=chosen"],
    "greedy": ["feedback.kind=chosen", "exploration.rule=greedy"],
    "total": ["feedback.kind=total"],
}


def summary(gaps: Sequence[float], seconds: Sequence[float]) -> str:
    error = stdev(gaps) / math.sqrt(len(gaps))
    return f"{fmean(gaps):.3f} ± {error:.3f} ({max(gaps):.3f}), {fmean(seconds):.2f} s"


def cells(config: Path, columns: Sequence[str], settings: Sequence[str]) -> Iterator[str]:
    for name in columns:
        trials = sweep(PROGRAM, config, *settings, *COLUMNS[name])
        gaps, seconds = ([float(row[key]) for row in trials] for key in ("offline_gap", "seconds"))
        yield summary(gaps, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(prog="jobs/benchmark.sh --floor", description=__doc__)
    add = parser.add_argument
    add("configs", nargs="+", type=Path, metavar="CONFIG", help="each has one problem")
    add("--seeds", type=int, default=3, help=f"so many from {FIRST_SEED} on; at least 2")
    add("--only", nargs="+", choices=list(COLUMNS), default=["full", "chosen", "greedy"])
    add("--set", nargs="+", default=["loss=tuned"], metavar="KEY=VALUE", help="the method")
    arguments = parser.parse_args()
    if arguments.seeds < 2:
        parser.error("a standard error needs 2 seeds")
    seeds = f"seed={FIRST_SEED}..{FIRST_SEED + arguments.seeds - 1}"
    print(take_one_core())
    print("\nThe offline gap (its worst seed), and the CPU time of a trial:\n")
    print(f"| Problem | {' | '.join(arguments.only)} |\n{'|---' * (1 + len(arguments.only))}|")
    for config in arguments.configs:
        row = cells(config, arguments.only, [*arguments.set, "report.offline_bound=true", seeds])
        print(f"| {config.stem} | {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
