"""Measures the tuned preset against the paper's methods, and prints Markdown tables."""

import argparse
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import ospo_analysis

ROOT = Path(__file__).resolve().parents[1]
LEARNERS = ["spo_plus", "ls_cost", "ls_pred"]
COMPARED = f"loss=tuned,{','.join(LEARNERS)}"

KNAPSACK_SETTINGS = [
    "horizon=200",
    "horizon=5000",
    *(f"degree={degree}" for degree in (1, 2, 3, 4, 5, 7, 8)),
    "resources.upper=10",
    "resources.upper=40",
    "noise=0",
    "problem.items=20 problem.accept=5 data.features=20",
]
PATH_SETTINGS = [
    "degree=1 noise=0.5",
    "degree=2 noise=0.5",
    "degree=1 noise=0",
    "degree=6 noise=0",
]
ABLATIONS = [
    "duals.rule=mirror",
    "duals.rule=entropic",
    "duals.rule=pid",
    "duals.rule=pacing",
    "duals.guard=0",
    "duals.caution=0",
    "schedule.beta=none",
    "loss=spo_plus training.weight_decay=0",
    "loss=ls_pred training.weight_decay=0",
    "loss=perturbation_gradient training.weight_decay=0",
    "loss=fenchel_young training.weight_decay=0",
    "model=linear",
    "model=forest",
    "training.layers=2",
    "training.weight_decay=0",
    "training.averaging=0",
    "training.rate_decay=0",
    "loss=true_model",
    "loss=hindsight",
]


def estimate(values: pd.Series, sign: str = "") -> str:
    return f"{values.mean():{sign}.4f} ± {values.sem():.4f}"


def print_table(header: list[str], rows: Iterator[list[str]]) -> None:
    print(f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


class Study:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments

    def run(self, config: str, settings: str, *more: str) -> dict[str, pd.DataFrame]:
        """Each method's trials, by seed. A finished sweep is read again, not run again."""
        name = re.sub(r"[^\w.]+", "-", f"{config} {settings}".strip())
        file = self.arguments.folder / f"{name}.h5"
        command = ["mpirun", "-n", self.arguments.ranks, ROOT / "build/ospo", "run", "--quiet"]
        command += [ROOT / f"configs/{config}.yaml", "-o", file, f"seed={self.arguments.seeds}"]
        command += ["report.offline_bound=true", "report.trace_points=1", *settings.split(), *more]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        methods = ospo_analysis.load(file).trials.groupby(["loss", "model"], sort=False)
        return {
            f"`{loss}`" + ("" if model == "none" else f", `{model}`"): trials.set_index("seed")
            for (loss, model), trials in methods
        }

    def headline(self, config: str, settings: str, *more: str) -> Iterator[list[str]]:
        for name, trials in self.run(config, settings, *more).items():
            columns = [estimate(trials.offline_gap), estimate(trials.relative_regret)]
            yield [name, *columns, f"{trials.infeasibility.mean():.5f}"]

    def against_best(self, label: str, config: str, settings: str, *more: str) -> list[str]:
        methods = self.run(config, settings, COMPARED, *more)
        tuned = methods.pop("`tuned`").offline_gap
        name = min(methods, key=lambda name: methods[name].offline_gap.mean())
        best = methods[name].offline_gap
        label += f", `{settings}`" if settings else ""
        return [
            label,
            f"{tuned.mean():.4f}",
            f"{best.mean():.4f}",
            name,
            estimate(tuned - best, "+"),
        ]

    def elsewhere(self) -> Iterator[list[str]]:
        for settings in KNAPSACK_SETTINGS:
            yield self.against_best("Knapsack", "tuned", settings)
        for settings in PATH_SETTINGS:
            yield self.against_best("Path", "longest_path", settings)
        if self.arguments.bike:
            yield self.against_best("Bike log", "bike", "", f"data.file={self.arguments.bike}")

    def ablation(self) -> Iterator[list[str]]:
        (whole,) = self.run("ablation", "").values()
        yield ["Nothing", f"{whole.offline_gap.mean():.4f}", ""]
        for settings in ABLATIONS:
            (trials,) = self.run("ablation", settings).values()
            gaps = trials.offline_gap
            yield [f"`{settings}`", f"{gaps.mean():.4f}", estimate(gaps - whole.offline_gap, "+")]

    def cost(self) -> Iterator[list[str]]:
        """Without the offline bound, whose time would be added to both sides."""
        for label, config in ("Knapsack", "knapsack"), ("Path", "longest_path"):
            settings = "horizon=1000 degree=6 noise=0.5 loss=tuned,spo_plus model=mlp"
            tuned, paper = self.run(config, settings, "report.offline_bound=false").values()
            ours, theirs = tuned.seconds.mean(), paper.seconds.mean()
            yield [label, f"{1e3 * ours:.1f}", f"{1e3 * theirs:.1f}", f"{ours / theirs:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="jobs/tuned.sh", description=__doc__)
    add = parser.add_argument
    add("--bike", type=Path, metavar="FILE", help="also run on the bike log: see configs/bike.yaml")
    add("--seeds", default="1001..1200", help="tuning used seeds below 1000 (default: 1001..1200)")
    add("--ranks", default="1", help="MPI ranks (default: the cores, up to 8)")
    add("-o", dest="folder", type=Path, default=ROOT / "results/tuned", help="for the sweeps")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    study = Study(arguments)
    columns = ["Offline gap", "Relative regret", "Infeasibility"]
    print_table(["Knapsack", *columns], study.headline("tuned", ""))
    losses = f"{COMPARED},true_model,hindsight"
    print_table(["Path", *columns], study.headline("longest_path", "degree=6 noise=0.5", losses))
    print_table(["Problem", "`tuned`, ms", "`spo_plus` with `mlp`, ms", "Ratio"], study.cost())
    print_table(["Setting", "`tuned`", "Best", "Which", "Difference"], study.elsewhere())
    print_table(["Changed", "Offline gap", "Difference"], study.ablation())


if __name__ == "__main__":
    main()
