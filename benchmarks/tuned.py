"""Measures the tuned preset against its rivals, and prints Markdown tables."""

import argparse
import re
import statistics
import subprocess
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from suite.airline import DLP_BOUNDS
from suite.problem import SAME_HELP

import lagrangian
import ospo_analysis

ROOT = Path(__file__).resolve().parents[1]
LEARNERS = ["spo_plus", "ls_cost", "ls_pred"]
COMPARED = f"loss=tuned,tuned_v1,{','.join(LEARNERS)}"

FEW = "seed=1001..1004"
TABLES = ["real", "held_out", "knapsack", "path", "settings", "cost", "ablation", "airline"]

# The config and its keys for each of the paper's problems.
PAPER = {
    "Knapsack": ("knapsack", "horizon=1000 noise=0.5"),
    "Path": ("longest_path", ""),
}
SAME_PRICES = "duals.rule=resolve duals.guard=1.5"
HELD_OUT = ["credit", "power", "power_bet"]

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
COST_SETTINGS = [
    "horizon=1000",
    "horizon=50",
    "horizon=200",
    "horizon=20000",
    "horizon=1000 resources.count=12",
    "horizon=1000 problem.items=1 problem.accept=1 resources.count=1 data.features=1",
    "horizon=1000 problem.items=200 problem.accept=20 resources.upper=130 data.features=50",
]
SUITE = "ads letters hotel hotel_in_order hotel_nights knapsack pooled credit power power_bet"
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
    "training.layers=2",
    "training.weight_decay=0",
    "training.averaging=0",
    "training.rate_decay=0",
    "loss=true_model",
    "loss=hindsight",
]


def estimate(values: pd.Series, sign: str = "") -> str:
    return f"{values.mean():{sign}.4f} ± {values.sem():.4f}"


def with_worst(gaps: pd.Series) -> str:
    return f"{estimate(gaps)} ({gaps.max():.3f})"


def print_table(header: list[str], rows: Iterator[list[str]]) -> None:
    print(f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def by_method(results: ospo_analysis.Results) -> dict[str, pd.DataFrame]:
    """Each method's trials by seed, under its label or loss and the swept values that it uses."""
    trials = results.distinct
    keys = ["method" if "method" in trials else "loss", "model"]
    keys += [key for key in ("duals.rule", "training.rate") if key in results.keys]
    names = [
        ", ".join(f"`{value}`" for value in values if str(value) not in ("none", "", "nan"))
        for values in trials[keys].to_numpy()
    ]
    return {str(name): own.set_index("seed") for name, own in trials.groupby(names, sort=False)}


def least(gaps: dict[str, pd.Series]) -> str:
    return min(gaps, key=lambda name: gaps[name].mean())


def real_seeds(problem: str) -> str:
    return "seed=1001..1040" if problem == "credit" else "seed=1001..1003"


class Study:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments

    def sweep(self, config: str | Path, settings: str, *more: str) -> ospo_analysis.Results:
        """A finished sweep is read again, not run again."""
        name = re.sub(r"[^\w.]+", "-", f"{Path(config).name} {settings}".strip())
        file = self.arguments.folder / f"{name}.h5"
        command = ["mpirun", "-n", self.arguments.ranks, ROOT / "build/ospo", "run", "--quiet"]
        command += [config if isinstance(config, Path) else ROOT / f"configs/{config}.yaml"]
        command += ["-o", file, f"seed={self.arguments.seeds}"]
        command += ["report.offline_bound=true", "report.trace_points=1", *settings.split(), *more]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return ospo_analysis.load(file)

    def run(self, config: str | Path, settings: str, *more: str) -> dict[str, pd.DataFrame]:
        """Each method's trials, by seed."""
        return by_method(self.sweep(config, settings, *more))

    def headline(self, config: str, settings: str, *more: str) -> Iterator[list[str]]:
        for name, trials in self.run(config, settings, *more).items():
            columns = [with_worst(trials.offline_gap), estimate(trials.relative_regret)]
            yield [name, *columns, f"{trials.infeasibility.mean():.5f}"]

    def against_best(self, label: str, settings: str) -> list[str]:
        config, usual = PAPER[label]
        keys, seeds = f"{usual} {settings}", "seed=1001..1020"
        methods = self.run(config, keys, COMPARED, seeds)
        tuned, first = methods.pop("`tuned`").offline_gap, methods.pop("`tuned_v1`").offline_gap
        name = min(methods, key=lambda name: methods[name].offline_gap.mean())
        best = methods[name].offline_gap
        learner = "loss={} model={}".format(*methods[name][["loss", "model"]].iloc[0])
        (helped,) = self.run(config, f"{keys} {learner} {SAME_PRICES}", seeds).values()
        label += f", `{settings}`" if settings else ""
        return [
            label,
            f"{tuned.mean():.4f}",
            f"{first.mean():.4f}",
            f"{best.mean():.4f}",
            name,
            estimate(tuned - best, "+"),
            f"{helped.offline_gap.mean():.4f}",
        ]

    def elsewhere(self) -> Iterator[list[str]]:
        for settings in KNAPSACK_SETTINGS:
            yield self.against_best("Knapsack", settings)
        for settings in PATH_SETTINGS:
            yield self.against_best("Path", settings)

    def real(self) -> Iterator[list[str]]:
        logs: list[tuple[str | Path, str, list[str]]] = []
        if self.arguments.bike:
            logs.append(("bike", "bike", [f"data.file={self.arguments.bike}"]))
        if self.arguments.suite:
            logs += [(self.arguments.suite / f"{name}.yaml", name, []) for name in SUITE.split()]
        ratios = []
        for config, name, keys in logs:
            trials = self.run(config, f"{COMPARED},saa model=linear,mlp", real_seeds(name), *keys)
            gaps = {method: own.offline_gap for method, own in trials.items()}
            tuned, first = gaps.pop("`tuned`"), gaps.pop("`tuned_v1`")
            best = least(gaps)
            ratios.append(tuned.mean() / gaps[best].mean())
            cost = self.cost_ratio(config, "", "seed=1001", *keys)
            rivals = [f"{first.mean():.4f}", f"{gaps[best].mean():.4f}", best]
            yield [f"`{name}`", with_worst(tuned), *rivals, f"{ratios[-1]:.2f}", f"{cost:.1f}"]
        if ratios:
            yield ["Geometric mean", *[""] * 4, f"{statistics.geometric_mean(ratios):.2f}", ""]

    def held_out(self) -> Iterator[list[str]]:
        """Against the best rival as the paper has it, and the best that SAME_HELP allows."""
        ratios = []
        for name in HELD_OUT:
            keys = f"loss=tuned,{','.join(LEARNERS)},saa model=linear,mlp {' '.join(SAME_HELP)}"
            results = self.sweep(self.arguments.suite / f"{name}.yaml", keys, real_seeds(name))
            paper = results.select({"duals.rule": "mirror", "training.rate": 0.01})
            cells, own = [], []
            for rivals in (paper, results):
                gaps = {method: each.offline_gap for method, each in by_method(rivals).items()}
                tuned = gaps.pop("`tuned`").mean()
                best = least(gaps)
                own.append(tuned / gaps[best].mean())
                cells += [f"{gaps[best].mean():.4f}", f"{own[-1]:.2f}"]
            ratios.append(own)
            yield [f"`{name}`", f"{tuned:.4f}", *cells, best]
        plain, helped = map(statistics.geometric_mean, zip(*ratios, strict=True))
        yield ["Geometric mean", "", "", f"{plain:.2f}", "", f"{helped:.2f}", ""]

    def beside_relaxation(self, config: Path) -> tuple[float, Path]:
        """An airline's Lagrangian bound, and a config that plays its bid prices beside `tuned`."""
        keys = yaml.safe_load(config.read_text())
        for key in ("data.file", "data.rates"):
            keys[key] = str(config.with_name(keys[key]).resolve())
        types = pd.read_csv(keys["data.file"], index_col=0)
        rates = pd.read_csv(keys["data.rates"])[types.index].to_numpy()
        fares, uses = types.pop("fare").to_numpy(), types.to_numpy(dtype=float).T
        bound, values = lagrangian.solve(fares, uses, rates, keys["resources.total"])
        file = (self.arguments.folder / f"{config.stem}.npy").resolve()
        np.save(file, values)
        plugin = {"policy": f"{lagrangian.__file__}:BidPrices", "parameters.values": str(file)}
        keys |= {"methods": {"tuned": {}, "lagrangian": plugin}, "sweep": {"seed": 1}}
        both = file.with_name(f"{config.stem}-lagrangian.yaml")
        both.write_text(yaml.safe_dump(keys, sort_keys=False))
        return bound, both

    def airline(self) -> Iterator[list[str]]:
        ratios = []
        for name in DLP_BOUNDS:
            bound, config = self.beside_relaxation(self.arguments.suite / f"airline_{name}.yaml")
            methods = self.run(config, "", "report.offline_bound=false").values()
            tuned, relaxed = (each.objective * each.horizon for each in methods)
            ratios.append(tuned.mean() / relaxed.mean())
            revenues = [f"{each:,.0f}" for each in (bound, relaxed.mean(), tuned.mean())]
            lead = f"{(tuned - relaxed).mean():+.0f} ± {(tuned - relaxed).sem():.0f}"
            yield [f"`{name}`", *revenues, lead, f"{ratios[-1]:.3f}"]
        yield ["Mean", *[""] * 4, f"{statistics.mean(ratios):.3f}"]

    def ablation(self) -> Iterator[list[str]]:
        (whole,) = self.run("ablation", "").values()
        yield ["Nothing", f"{whole.offline_gap.mean():.4f}", ""]
        for settings in ABLATIONS:
            (trials,) = self.run("ablation", settings).values()
            gaps = trials.offline_gap
            yield [f"`{settings}`", f"{gaps.mean():.4f}", estimate(gaps - whole.offline_gap, "+")]

    def cost_ratio(self, config: str | Path, settings: str, *more: str) -> float:
        """Without the offline bound, whose time would be added to both sides."""
        settings += " loss=tuned,spo_plus model=mlp"
        trials = self.run(config, settings, "report.offline_bound=false", *more)
        return float(trials["`tuned`"].seconds.mean() / trials["`spo_plus`, `mlp`"].seconds.mean())

    def cost(self) -> Iterator[list[str]]:
        for settings in COST_SETTINGS:
            cost = self.cost_ratio("knapsack", f"noise=0.5 {settings}", FEW)
            yield [f"Knapsack, `{settings}`", f"{cost:.1f}"]
        path = "horizon=1000 degree=6 noise=0.5"
        yield ["Path", f"{self.cost_ratio('longest_path', path, FEW):.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="jobs/tuned.sh", description=__doc__)
    add = parser.add_argument
    add("--bike", type=Path, metavar="FILE", help="also run on the bike log: see configs/bike.yaml")
    add("--suite", type=Path, metavar="FOLDER", help="also on what jobs/suite.sh has converted")
    add("--only", nargs="+", choices=TABLES, default=TABLES, help="the tables to print")
    add("--seeds", default="1001..1200", help="of the main tables (default: 1001..1200)")
    add("--ranks", default="1", help="MPI ranks (default: the cores, up to 8)")
    add("-o", dest="folder", type=Path, default=ROOT / "results/tuned", help="for the sweeps")
    arguments = parser.parse_args()
    if (
        not arguments.suite
        and arguments.only != TABLES
        and {"held_out", "airline"} & {*arguments.only}
    ):
        parser.error("the tables held_out and airline need --suite")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    study = Study(arguments)
    columns = ["Offline gap", "Relative regret", "Infeasibility"]
    if "real" in arguments.only:
        header = ["Problem", "`tuned`", "`tuned_v1`", "Best", "Which", "Ratio", "Cost"]
        print_table(header, study.real())
    if "held_out" in arguments.only and arguments.suite:
        header = ["Problem", "`tuned`", "Best", "Ratio", "Best with help", "Ratio", "Which"]
        print_table(header, study.held_out())
    if "knapsack" in arguments.only:
        print_table(["Knapsack", *columns], study.headline("same_help", ""))
    if "path" in arguments.only:
        losses = "loss=tuned,tuned_v1,spo_plus,ls_pred,true_model,hindsight"
        path = "degree=6 noise=0.5"
        helped = study.headline("longest_path", f"{path} loss=spo_plus model=mlp {SAME_PRICES}")
        rows = chain(
            study.headline("longest_path", path, losses),
            ([f"{name}, with `resolve`", *cells] for name, *cells in helped),
        )
        print_table(["Path", *columns], rows)
    if "settings" in arguments.only:
        header = [
            "Setting",
            "`tuned`",
            "`tuned_v1`",
            "Best",
            "Which",
            "Difference",
            "With `resolve`",
        ]
        print_table(header, study.elsewhere())
    if "cost" in arguments.only:
        print_table(["Problem", "Cost"], study.cost())
    if "ablation" in arguments.only:
        print_table(["Changed", "Offline gap", "Difference"], study.ablation())
    if "airline" in arguments.only and arguments.suite:
        header = ["Instance", "LR bound", "LR", "`tuned`", "Difference", "Ratio"]
        print_table(header, study.airline())


if __name__ == "__main__":
    main()
