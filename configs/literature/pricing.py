"""Dynamic pricing of one product with a limited stock, where only the chosen price's sale is seen.

From Ferreira, Simchi-Levi and Wang, "Online network revenue management using Thompson sampling",
with their policy TS-update. The paper's stocks are 0.25 and 0.5 a round.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

PRICES = np.array([29.9, 34.9, 39.9, 44.9])
CHANCES = np.array([0.8, 0.6, 0.3, 0.1])  # of a sale at each price


def customers(seed: int, horizon: int, stock: float = 0.5) -> dict[str, Floats]:
    """An item is a price. A customer who would buy at one price would buy at any lower one."""
    sold = (np.random.default_rng(seed).random((horizon, 1)) < CHANCES).astype(float)
    chances = np.broadcast_to(CHANCES, sold.shape)
    return {
        "reward": sold * PRICES,
        "consumption": sold[:, None],
        "mean_reward": chances * PRICES,
        "mean_consumption": chances[:, None],
        "total": np.array([stock * horizon]),
    }


def best_mix(chances: Floats, rate: float) -> Floats:
    """How often to offer each price, and last none, for the most revenue on `rate` sales a round.

    This linear program has two constraints, so some solution mixes no more than two offers.
    """
    sales, revenue = np.append(chances, 0), np.append(chances * PRICES, 0)
    most, best = -1.0, np.zeros(len(sales))
    for slow in np.flatnonzero(sales <= rate):
        for other in range(len(sales)):
            share = (
                (rate - sales[slow]) / (sales[other] - sales[slow]) if sales[other] > rate else 0
            )
            earned = (1 - share) * revenue[slow] + share * revenue[other]
            if earned > most:
                most, best = earned, np.zeros(len(sales))
                best[slow] += 1 - share
                best[other] += share
    return best


class TsUpdate:
    """Draws the chances from their Beta posteriors, and plays the best mix for the stock left."""

    def __init__(self, problem: Any, seed: int) -> None:
        self.draw = np.random.default_rng([seed, 1])
        self.sales, self.refusals = np.ones(problem.items), np.ones(problem.items)

    def decide(self, offer: Any) -> Floats:
        if offer.remaining[0] < 1:
            return np.zeros(len(PRICES))
        chances = self.draw.beta(self.sales, self.refusals)
        mix = best_mix(chances, offer.remaining[0] / offer.rounds_left)
        return self.draw.multinomial(1, mix)[:-1].astype(float)

    def observe(self, outcome: Any) -> None:
        self.sales += outcome.decision * outcome.consumed[0]
        self.refusals += outcome.decision * (1 - outcome.consumed[0])
