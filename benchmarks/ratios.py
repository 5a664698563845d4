"""Times problems beyond the paper's, against smaller ones and against release 1.0.0."""

import argparse
import statistics
import sys
import tempfile
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from region_files import FILES
from timing import PROGRAM, ROOT, mean_seconds, output, take_one_core

RELEASE = "2421ecd"  # the commit of 1.0.0
ENOUGH_SECONDS = 15  # after which a row takes no further turn
CONFIG = "sweep: {loss: spo_plus, model: linear, horizon: 1000, degree: 6, noise: 0.5}\n"


@dataclass(frozen=True)
class Side:
    keys: str  # overrides of CONFIG; {folder} has the region files
    seeds: int = 1
    released: bool = False  # run by 1.0.0

    def also(self, keys: str) -> "Side":
        return replace(self, keys=f"{self.keys} {keys}")


@dataclass(frozen=True)
class Row:
    what: str
    ours: Side
    other: Side
    target: float  # the most that `ours` should take, in units of `other`


def against_release(what: str, side: Side, faster: float, keys: str = "") -> Row:
    return Row(f"{what}, against 1.0.0", side.also(keys), replace(side, released=True), 1 / faster)


def from_file(name: str) -> Side:
    return Side(f"problem.kind=lp problem.file={{folder}}/{name}")


def grid(side: int) -> str:
    return f"problem.kind=grid_path problem.rows={side} problem.columns={side}"


def knapsack(items: int, accept: int, mode: str) -> str:
    budgets = f"resources.count=3 resources.upper={20 * accept // 3} resources.mode={mode}"
    return f"problem.items={items} problem.accept={accept} {budgets}"


def more_items(loss: str) -> Row:
    """Under soft budgets, so that both sides play every round."""
    many, few = (Side(f"{knapsack(n, 3 * n // 10, 'soft')} loss={loss}") for n in (1000, 100))
    return Row(f"1,000 items against 100, {loss}", many, replace(few, seeds=5), 16)


BALANCE = "resources.consumption=identity utility.kind=balance"
KNAPSACK = Side(knapsack(10, 3, "hard"), 100)
PATH = Side(f"{grid(4)} {BALANCE} resources.upper=0.6 resources.mode=soft", 50)
BINARIES = from_file("binaries.lp").also("horizon=200")
BOUND = Side(f"{grid(20)} {BALANCE} report.offline_bound=true loss=hindsight")

ROWS = {
    "grid": Row("5 x 5 grid, LP against built-in", from_file("grid.lp"), Side(grid(5), 50), 30),
    "assignment": against_release("10 x 10 assignment", from_file("assignment.lp"), 12),
    "binaries": against_release("32 binaries", BINARIES, 5),
    "binaries-cached": against_release(
        "32 binaries, solution cache", BINARIES, 30, "training.solve_ratio=0.05"
    ),
    "items": more_items("spo_plus"),
    "items-tuned": more_items("tuned"),
    "bound": against_release("Bound of a 20 x 20 grid", BOUND, 5),
    "bound-shared": Row(
        "That bound, each of 4 methods against 1",
        BOUND.also("loss=hindsight,true_model duals.scale=0.1,0.25"),
        BOUND,
        0.5,
    ),
    "knapsack": against_release("Paper's knapsack, linear", KNAPSACK, 1),
    "knapsack-mlp": against_release("Paper's knapsack, mlp", KNAPSACK.also("model=mlp"), 1),
    "knapsack-sweep": against_release(
        "Paper's knapsack, 5 methods",
        replace(KNAPSACK, seeds=40).also("loss=spo_plus,ls_cost,ls_pred,saa,true_model"),
        1,
    ),
    "path": against_release("Paper's path, linear", PATH, 1),
    "path-mlp": against_release("Paper's path, mlp", PATH.also("model=mlp"), 1),
}


@cache
def build_release() -> Path:
    source = ROOT / "build/release-1.0.0"
    program = source / "build/ospo"
    if not program.exists():
        print(f"Building 1.0.0 in {source}; --baseline names another build", file=sys.stderr)
        source.mkdir(parents=True, exist_ok=True)
        output("git", "-C", ROOT, "archive", "-o", source / "source.tar", RELEASE)
        output("tar", "-xf", source / "source.tar", "-C", source)
        if (ROOT / "deps").exists() and not (source / "deps").exists():
            (source / "deps").symlink_to(ROOT / "deps")
        output("cmake", "-S", source, "-B", program.parent, "-DBUILD_TESTING=OFF")
        output("cmake", "--build", program.parent, "--target", "ospo")
    return program


def measure(row: Row, folder: Path, baseline: Path | None, turns: int) -> list[list[float]]:
    """The seconds of a trial on our side and on the other, in each turn."""
    measured: list[list[float]] = []
    spent = 0.0
    while len(measured) < turns and spent < ENOUGH_SECONDS:
        measured.append([])
        for side in (row.ours, row.other):
            program = (baseline or build_release()) if side.released else PROGRAM
            keys = [key.format(folder=folder) for key in side.keys.split()]
            seconds = mean_seconds(program, folder / "config.yaml", *keys, f"seed=1..{side.seeds}")
            measured[-1].append(seconds)
            spent += seconds * side.seeds
    return measured


def describe(ratio: float) -> str:
    return f"{ratio:.3g}" if ratio > 0.25 else f"1/{1 / ratio:.3g}"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="jobs/benchmark.sh --ratios",
        description=__doc__,
        epilog="rows:\n" + "".join(f"  {name:14}{row.what}\n" for name, row in ROWS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help="only these rows (default: all)")
    add("--baseline", type=Path, metavar="PROGRAM", help="a build of 1.0.0 (default: build one)")
    add("--turns", type=int, default=3, help="the most turns that a side takes (default: 3)")
    arguments = parser.parse_args()
    for name in set(arguments.rows) - set(ROWS):
        parser.error(f"no row is called {name}; the rows are {', '.join(ROWS)}")
    if arguments.turns < 1:
        parser.error("--turns must be positive")
    if arguments.baseline:
        if not arguments.baseline.is_file():
            parser.error(f"{arguments.baseline} is not a file")
        arguments.baseline = arguments.baseline.resolve()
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
            turns = measure(row, folder, arguments.baseline, arguments.turns)
            times = (f"{1e3 * statistics.median(side):.1f}" for side in zip(*turns, strict=True))
            ratios = sorted(ours / other for ours, other in turns)
            ratio = statistics.median(ratios)
            span = f"{describe(ratios[0])} to {describe(ratios[-1])}" if ratios[1:] else "one turn"
            verdict = "met" if ratio <= row.target else "missed"
            cells = (describe(ratio), span, describe(row.target), verdict)
            print(line(row.what, *times, *cells), flush=True)


if __name__ == "__main__":
    main()
