"""Measures tuned's prices against the other rules on published problems, and prints Markdown."""

import argparse
import json
import statistics
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from timing import PROGRAM, ROOT, sweep, take_one_core

Row = dict[str, str]
EVERY_ROUND = {"loss": "saa", "schedule.period": 1}
METHODS = {
    "tuned": None,
    "tuned_v2": None,
    "fcfs": {"loss": "saa", "duals.rule": "fcfs"},
    "mirror": {**EVERY_ROUND, "duals.rule": "mirror"},
    "pacing": {**EVERY_ROUND, "duals.rule": "pacing"},
}
INSTANCES = [(products, basket) for products in range(10, 70, 10) for basket in range(1, 6)]


def play(generator: str, seeds: int, *overrides: str, **keys: Any) -> list[Row]:
    """On seeds that played no part in choosing constants."""
    config = {
        "problem.accept": 1,
        "resources.overdraw": "reject",
        "feedback.known": ["reward", "consumption"],
        "data.generator": f"{ROOT}/configs/literature/{generator}",
        "report.offline_bound": True,
        "methods": METHODS,
        **keys,
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "config.yaml")
        path.write_text(json.dumps(config))
        return sweep(PROGRAM, path, f"seed=1001..{1000 + seeds}", *overrides)


def percent_short(row: Row) -> float:
    return 100 * float(row["offline_gap"])


def total_regret(row: Row) -> float:
    return int(row["horizon"]) * (float(row["offline_bound"]) - float(row["objective"]))


def by_seed(rows: Iterable[Row], measure: Callable[[Row], float]) -> str:
    """The mean with its standard error, and the worst seed. A seed's trials are averaged first."""
    trials = defaultdict(list)
    for row in rows:
        trials[row["seed"]].append(measure(row))
    values = [statistics.mean(seed) for seed in trials.values()]
    error = statistics.stdev(values) / len(values) ** 0.5
    return f"{statistics.mean(values):.3f} ± {error:.3f} ({max(values):.3f})"


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def was_tuned_on(row: Row) -> bool:
    _, products, basket = row["case"].split("_")
    return (int(products) // 10 + int(basket)) % 2 == 1


def fulfilment(horizon: int, seeds: int) -> None:
    cases = {
        f"n_{products}_{basket}": {"data.parameters": {"products": products, "basket": basket}}
        for products, basket in INSTANCES
    }
    print_header(f"Fulfilment, T = {horizon}", "All 30", "Tuned on", "Held out", "ms at 40, 3")
    for forecast in ("none", "rates"):
        keys = (f"horizon={horizon}", f"data.forecast={forecast}", "method=tuned")
        rows = play("fulfilment.py:orders", seeds, *keys, cases=cases)
        halves = [[row for row in rows if was_tuned_on(row) == tuned] for tuned in (True, False)]
        seconds = [float(row["policy_seconds"]) for row in rows if row["case"] == "n_40_3"]
        figures = [by_seed(part, percent_short) for part in (rows, *halves)]
        print_row(f"Forecast: {forecast}", *figures, f"{1000 * statistics.mean(seconds):.0f}")


def compare(name: str, rows: list[Row], measure: Callable[[Row], float]) -> None:
    print_row(name, *(by_seed((r for r in rows if r["method"] == m), measure) for m in METHODS))


def dense(seeds: int) -> None:
    print_header("Problem", *(f"`{method}`" for method in METHODS))
    for name, generator in (("I", "independent"), ("II", "degenerate")):
        for horizon in (100, 300):
            rows = play(f"online_lp.py:{generator}", 10 * seeds, f"horizon={horizon}")
            compare(f"Li and Ye {name}, T = {horizon}: regret", rows, total_regret)
    rows = play("dual_descent.py:requests", max(seeds // 2, 2), "horizon=1000")
    compare("Balseiro, Lu and Mirrokni: percent short", rows, percent_short)


def main() -> None:
    tables: dict[str, Callable[[int], None]] = {
        "fulfilment": lambda seeds: fulfilment(1000, seeds),
        "long_fulfilment": lambda seeds: fulfilment(10000, max(seeds // 4, 2)),
        "dense": dense,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=tables, default=list(tables))
    parser.add_argument("--seeds", type=int, default=8, help="of each fulfilment instance")
    arguments = parser.parse_args()
    print(take_one_core())
    print("Means ± standard errors over the seeds, with the worst seed in brackets.")
    for name in arguments.only:
        tables[name](arguments.seeds)


if __name__ == "__main__":
    main()
