"""Seeded small problems of every kind, each as a log and the keys of a case."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd

ROUNDS, FEATURES = 200, 2
PROGRAM = """Maximize
 value: 0 w0 + 0 w1 + 0 w2 + 0 w3
Subject To
 first: w0 + 2 w1 + w2 <= 2
 second: w1 + w2 + w3 <= 1.5
Bounds
 w0 <= 1
End
"""
# The keys of each region, its items, and about how many a decision takes.
REGIONS = {
    "single": ({"problem.accept": 1}, 1, 1),
    "one": ({"problem.accept": 1}, 4, 1),
    "forced": ({"problem.accept": 1, "problem.exactly": True}, 4, 1),
    "three": ({"problem.accept": 3}, 6, 3),
    "weighted": ({"problem.weights": [1, 2, 3, 2, 1], "problem.capacity": 4}, 5, 2),
    "path": ({"problem.kind": "grid_path", "problem.rows": 2, "problem.columns": 3}, 7, 3),
    "program": ({"problem.kind": "lp", "problem.file": "region.lp"}, 4, 2),
}
BUDGETS = ["stop", "reject", "soft", "lower", "matrix", "ball", "period", "piecewise", "max_min"]
FEEDBACKS = [
    {"feedback.known": ["reward", "consumption"]},
    {"feedback.known": ["consumption"]},
    {},
    {"feedback.kind": "chosen"},
    {"feedback.delay": 5},
]
KINDS = list(itertools.product(REGIONS, BUDGETS))


def outcomes(draw, features, shape):
    """Positive, with a mean near 1: partly told by the features, and now and then heavy-tailed."""
    signal = features @ draw.normal(0, 0.4, (FEATURES, np.prod(shape)))
    noise = draw.normal(0, draw.choice([0.1, 0.3, 0.7]), signal.shape)
    values = np.exp(signal + noise).reshape(ROUNDS, *shape)
    return values / values.mean()


def budget_keys(draw, kind, usual, unit):
    """`usual` [resources] is what a decision consumes if it ignores the budget."""
    tight = usual * draw.uniform(0.3, 0.9, len(usual))
    soft = {"resources.mode": "soft"}
    return {
        "stop": {"resources.upper": tight},
        "reject": {"resources.upper": tight, "resources.overdraw": "reject"},
        "soft": {"resources.upper": (usual + tight) / 2, **soft},
        "lower": {"resources.lower": 1.1 * usual, **soft},
        "matrix": {"resources.matrix": [np.ones(len(usual))], "resources.limits": [tight.sum()]},
        "ball": {"resources.center": 0.8 * usual, "resources.radius": 0.2 * usual.max(), **soft},
        "period": {"resources.total": 25 * tight, "resources.period": 25},
        "piecewise": {
            "utility.kind": "piecewise_linear",
            "utility.breakpoints": [tight.mean()],
            "utility.slopes": [0, -unit],
        },
        "max_min": {"utility.kind": "max_min", "utility.prices": unit},
    }[kind]


def write_problem(seed):
    """Writes its log. Gives its keys, a round's typical reward, and a typical price."""
    draw = np.random.default_rng(seed)
    region, budget = KINDS[seed % len(KINDS)]
    keys, items, taken = REGIONS[region]
    resources = int(draw.choice([1, 2, 5]))
    money, amount = 10 ** draw.uniform(-3, 3, 2)
    features = draw.normal(size=(ROUNDS, FEATURES))
    reward = money * (outcomes(draw, features, (items,)) - draw.choice([0, 0.4]))
    consumption = amount * (outcomes(draw, features, (resources, items)) - draw.choice([0, 0, 0.4]))
    consumption *= draw.random(consumption.shape) < draw.choice([1, 0.4])
    names = [f"{block}_{j}" for block in ["r", *range(resources)] for j in range(items)]
    table = pd.DataFrame(np.hstack([reward, consumption.reshape(ROUNDS, -1)]), columns=names)
    table.assign(x=features[:, 0], y=features[:, 1]).to_csv(f"{seed}.csv", index=False)
    usual = taken * np.abs(consumption.mean(axis=(0, 2)))
    keys = {
        "data.file": f"{seed}.csv",
        "data.consumption": [[f"{k}_*"] for k in range(resources)],
        **keys,
        **budget_keys(draw, budget, usual, money / amount),
        **FEEDBACKS[draw.integers(len(FEEDBACKS))],
    }
    return keys, taken * money, money / amount


def write_config(seeds, rules):
    """Writes c.yaml, with a case for each seed. Gives each case's typical reward and price."""
    Path("region.lp").write_text(PROGRAM)
    problems = {f"p{seed}": write_problem(seed) for seed in seeds}
    config = {
        "data": {"kind": "csv", "features": ["x", "y"], "reward": ["r_*"]},
        "cases": {name: keys for name, (keys, _, _) in problems.items()},
        "methods": {"tuned": None} | {r: {"loss": "tuned", "duals.rule": r} for r in rules},
    }
    Path("c.yaml").write_text(json.dumps(config, default=np.ndarray.tolist))
    scales = {name: scales for name, (_, *scales) in problems.items()}
    return pd.DataFrame.from_dict(scales, "index", columns=["money", "price"])


def scores(trials, scales):
    """[case, method]: the mean objective in typical rewards, less twice the typical price for each
    unit of infeasibility."""
    trials = trials.join(scales, on="case")
    score = (trials.objective - 2 * trials.price * trials.infeasibility) / trials.money
    return score.groupby([trials.case, trials.method]).mean().unstack()
