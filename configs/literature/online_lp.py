"""An online linear program: accept or refuse one item a round, with all known on arrival.

The two random inputs of Li and Ye, "Online linear programming: dual convergence, new algorithms,
and regret bounds". Consumption is dense, and has both signs. `LpOfThePast` is their
best rule.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

Arrays = dict[str, NDArray[np.float64]]


def independent(seed: int, horizon: int, resources: int = 4) -> Arrays:
    """Their input I: the reward has nothing to do with the consumption."""
    draw = np.random.default_rng(seed)
    return {
        "reward": draw.uniform(0, 10, (horizon, 1)),
        "consumption": draw.uniform(-0.5, 1, (horizon, resources, 1)),
        "upper": np.full(resources, 0.25),
    }


def degenerate(seed: int, horizon: int, resources: int = 4) -> Arrays:
    """Their input II: the reward is the sum of the consumption, so at best every item is a tie."""
    consumption = np.random.default_rng(seed).normal(0.5, 1, (horizon, resources, 1))
    return {
        "reward": consumption.sum(axis=1),
        "consumption": consumption,
        "upper": np.resize([0.2, 0.3], resources),
    }


class LpOfThePast:
    """After every round, the duals of the LP on the past rounds, at the budget that remains."""

    def __init__(self, problem: Any, seed: int) -> None:
        self.price = np.zeros(problem.resources)
        self.rewards: list[float] = []
        self.columns: list[NDArray[np.float64]] = []

    def observe(self, outcome: Any) -> None:
        self.rewards.append(outcome.reward[0])
        self.columns.append(outcome.consumption[:, 0])
        budget = len(self.rewards) * outcome.remaining.clip(0) / outcome.rounds_left
        plan = linprog(-np.array(self.rewards), np.transpose(self.columns), budget, bounds=(0, 1))
        self.price = -plan.ineqlin.marginals
