"""Choose at most one item a round, where each uses most of many resources. All is known on arrival.

The online linear program of Balseiro, Lu and Mirrokni, "The best of many worlds: dual mirror
descent for online allocation problems". Each seed draws an instance and its rounds.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def requests(
    seed: int, horizon: int, resources: int = 100, items: int = 10
) -> dict[str, NDArray[np.float64]]:
    draw = np.random.default_rng(seed)
    chance = (1 + draw.beta(3, 1, resources)) / 2  # that an item uses a unit of each resource
    upper = chance * draw.uniform(0.25, 0.75, resources)
    weights = np.abs(draw.normal(size=resources))
    weights /= np.linalg.norm(weights)
    consumption = (draw.random((horizon, resources, items)) < chance[:, None]).astype(float)
    reward = weights @ consumption + draw.normal(size=(horizon, items))
    return {"reward": reward.clip(0, 10), "consumption": consumption, "upper": upper}


class DualDescent:
    """Their rule: projected subgradient descent on the prices, with a step of 1 / sqrt(T)."""

    def __init__(self, problem: Any, seed: int) -> None:
        self.upper, self.step = problem.upper, 1 / np.sqrt(problem.horizon)
        self.price = np.zeros(problem.resources)

    def observe(self, outcome: Any) -> None:
        self.price = np.maximum(self.price + self.step * (outcome.consumed - self.upper), 0)
