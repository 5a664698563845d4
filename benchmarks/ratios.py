"""Times problems beyond the paper's, some against simpler ones."""

import argparse
import math
import statistics
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from region_files import FILES
from timing import PROGRAM, mean_seconds, take_one_core

ENOUGH_SECONDS = 15  # after which a row takes no further turn
CONFIG = "sweep: {loss: spo_plus, model: linear, horizon: 1000, degree: 6, noise: 0.5}\n"


@dataclass(frozen=True)
class Side:
    keys: str  # overrides of CONFIG; {folder} has the region files
    seeds: int = 1

    def also(self, keys: str) -> "Side":
        return replace(self, keys=f"{self.keys} {keys}")


@dataclass(frozen=True)
class Row:
    what: str
    ours: Side
    other: Side | None = None
    target: float = math.inf  # the most that `ours` should take, in units of `other`


def from_file(name: str) -> Side:
    return Side(f"problem.kind=lp problem.file={{folder}}/{name}")


def grid(side: int) -> str:
    return f"problem.kind=grid_path problem.rows={side} problem.columns={side}"


def knapsack(items: int) -> str:
    """Under soft budgets, so that every size plays every round."""
    accept = 3 * items // 10
    budgets = f"resources.count=3 resources.upper={20 * accept // 3} resources.mode=soft"
    return f"problem.items={items} problem.accept={accept} {budgets}"


def more_items(loss: str) -> Row:
    many, few = (Side(f"{knapsack(items)} loss={loss}") for items in (1000, 100))
    return Row(f"1,000 items against 100, {loss}", many, replace(few, seeds=5), 16)


BALANCE = "resources.consumption=identity utility.kind=balance"
BINARIES = from_file("binaries.lp").also("horizon=200")
BOUND = Side(f"{grid(20)} {BALANCE} report.offline_bound=true loss=hindsight")

ROWS = {
    "grid": Row("5 x 5 grid, LP against built-in", from_file("grid.lp"), Side(grid(5), 50), 30),
    "assignment": Row("10 x 10 assignment", from_file("assignment.lp")),
    "binaries": Row("32 binaries", BINARIES),
    "binaries-cached": Row(
        "32 binaries, solution cache", BINARIES.also("training.solve_ratio=0.05")
    ),
    "items": more_items("spo_plus"),
    "items-tuned": more_items("tuned"),
    "bound": Row("Bound of a 20 x 20 grid", BOUND),
    "bound-shared": Row(
        "That bound, each of 4 methods against 1",
        BOUND.also("loss=hindsight,true_model duals.scale=0.1,0.25"),
        BOUND,
        0.5,
    ),
}


def measure(row: Row, folder: Path, turns: int) -> list[list[float]]:
    """The seconds of a trial on our side and on any other, in each turn."""
    measured: list[list[float]] = []
    spent = 0.0
    while len(measured) < turns and spent < ENOUGH_SECONDS:
        measured.append([])
        for side in filter(None, (row.ours, row.other)):
            keys = [key.format(folder=folder) for key in side.keys.split()]
            seconds = mean_seconds(PROGRAM, folder / "config.yaml", *keys, f"seed=1..{side.seeds}")
            measured[-1].append(seconds)
            spent += seconds * side.seeds
    return measured


def cells(row: Row, turns: list[list[float]]) -> list[str]:
    times = [f"{1e3 * statistics.median(side):.1f}" for side in zip(*turns, strict=True)]
    if not row.other:
        return [*times, *[""] * 5]
    ratios = sorted(ours / other for ours, other in turns)
    ratio = statistics.median(ratios)
    span = f"{ratios[0]:.3g} to {ratios[-1]:.3g}" if ratios[1:] else "one turn"
    return [
        *times,
        f"{ratio:.3g}",
        span,
        f"{row.target:g}",
        "met" if ratio <= row.target else "missed",
    ]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="jobs/benchmark.sh --ratios",
        description=__doc__,
        epilog="rows:\n" + "".join(f"  {name:17}{row.what}\n" for name, row in ROWS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help="only these rows (default: all)")
    add("--turns", type=int, default=3, help="the most turns that a side takes (default: 3)")
    arguments = parser.parse_args()
    for name in set(arguments.rows) - set(ROWS):
        parser.error(f"no row is called {name}; the rows are {', '.join(ROWS)}")
    if arguments.turns < 1:
        parser.error("--turns must be positive")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    print(take_one_core())
    print("CPU time of a trial, and the median of the turns' ratios. Lower is faster.\n")
    line = "{:<42}{:>9}{:>10}{:>8}{:>17}{:>8}  {}".format
    print(line("", "ms", "other ms", "ratio", "range", "target", "").rstrip())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in {"config.yaml": CONFIG, **FILES}.items():
            (folder / file).write_text(text)
        for row in (ROWS[chosen] for chosen in arguments.rows or ROWS):
            turns = measure(row, folder, arguments.turns)
            print(line(row.what, *cells(row, turns)).rstrip(), flush=True)


if __name__ == "__main__":
    main()
