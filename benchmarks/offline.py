"""Times the offline bound of order fulfilment, beside HiGHS on the same linear program."""

import os
import runpy
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize, sparse

from timing import PROGRAM, ROOT, sweep, take_one_core

GENERATOR = ROOT / "configs/literature/fulfilment.py"
CASES = [(40, 3, 1000), (30, 5, 1000), (40, 3, 10_000)]  # products, basket and horizon
SEEDS, TURNS = range(1, 7), 2
CONFIG = """\
problem: {accept: 1}
resources: {overdraw: reject}
feedback: {known: [reward, consumption]}
sweep: {loss: saa, duals.rule: fcfs}
"""


def highs(made: dict[str, Any]) -> tuple[float, float]:
    """The seconds of the solve alone, and the optimum, with the rounds of each type merged."""
    counts = np.bincount(made["type"] + 1, minlength=len(made["rates"]) + 1)[1:]
    ways = made["present"] & (counts > 0)[:, None]
    kind = np.nonzero(ways[counts > 0])[0]
    one_way = sparse.csr_matrix((np.ones(len(kind)), (kind, np.arange(len(kind)))))
    rows = sparse.vstack([made["consumption"][ways.ravel()].T, one_way])
    limits = np.append(made["total"], counts[counts > 0])
    start = time.process_time()
    best = optimize.linprog(-made["reward"][ways], rows, limits, method="highs")
    return time.process_time() - start, -best.fun / len(made["type"])


def ospo(config: Path, *keys: str) -> list[tuple[float, float]]:
    """For each seed, the seconds that the bound adds to a trial, and the bound. A first, further
    trial takes the time of starting Python."""
    seeds = f"seed={SEEDS[0] - 1}..{SEEDS[-1]}"
    bounded, plain = (
        sweep(PROGRAM, config, *keys, seeds, f"report.offline_bound={wanted}")[1:]
        for wanted in ("true", "false")
    )
    return [
        (float(one["seconds"]) - float(other["seconds"]), float(one["offline_bound"]))
        for one, other in zip(bounded, plain, strict=True)
    ]


def main() -> None:
    print(take_one_core())
    os.environ["OSPO_PYTHON"] = sys.executable
    orders = runpy.run_path(str(GENERATOR))["orders"]
    print(f"CPU time of a bound, the median of {len(SEEDS)} paths in {TURNS} turns.\n")
    line = "{:>8}{:>8}{:>9}{:>9}{:>10}{:>7}{:>20}".format
    print(line("products", "basket", "horizon", "ms", "HiGHS ms", "ratio", "largest difference"))
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "config.yaml")
        config.write_text(CONFIG)
        for products, basket, horizon in CASES:
            keys = [f"data.generator={GENERATOR}:orders", f"horizon={horizon}"]
            keys += [f"data.parameters.products={products}", f"data.parameters.basket={basket}"]
            ours, theirs = [], []
            for _ in range(TURNS):
                ours += ospo(config, *keys)
                theirs += [highs(orders(seed, horizon, products, basket)) for seed in SEEDS]
            mine, other = (statistics.median(s for s, _ in side) for side in (ours, theirs))
            differences = [abs(a[1] / b[1] - 1) for a, b in zip(ours, theirs, strict=True)]
            cells = f"{1e3 * mine:.1f}", f"{1e3 * other:.1f}", f"{mine / other:.2f}"
            print(line(products, basket, horizon, *cells, f"{np.max(differences):.0e}"), flush=True)


if __name__ == "__main__":
    main()
