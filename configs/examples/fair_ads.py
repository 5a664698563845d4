"""Fairness against reward on the ads of docs/suite.md.

    python3 configs/examples/fair_ads.py results/suite/ads.yaml > fair_ads.yaml

An advertiser's fill is the share of its budget that it gets, and the objective is the reward plus
a weight times the least fill. The budgets are scaled to add up to 1.5 impressions a round, so that
not all of them can be filled.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import yaml

WEIGHTS = (0, 100, 1000, 10000)


def measures(trial: Any) -> dict[str, float]:
    return {"least_fill": (trial.consumed.mean(axis=0) / trial.problem.upper).min()}


def fair_config(ads: Path) -> dict[str, Any]:
    config: dict[str, Any] = yaml.safe_load(ads.read_text(encoding="utf-8"))
    totals = np.array(config.pop("resources.total"))
    upper = 1.5 * totals / totals.sum()
    utilities = [{"kind": "max_min", "prices": (weight / upper).tolist()} for weight in WEIGHTS]
    return config | {
        "name": "fair_ads",
        "data.file": str(ads.resolve().parent / config["data.file"]),
        "resources.upper": upper.tolist(),
        "report.measures": f"{Path(__file__).resolve()}:measures",
        "cases": {
            f"weight_{weight}": {"utility": utility if weight else {"kind": "none"}}
            for weight, utility in zip(WEIGHTS, utilities, strict=True)
        },
        "sweep": {"loss": "tuned", "seed": "1..3"},
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(yaml.safe_dump(fair_config(Path(sys.argv[1])), default_flow_style=None, sort_keys=False))
