"""The paper's dual descent as a policy, for outcomes that are known before the decision."""

import numpy as np
from numpy.typing import ArrayLike

from ospo_plugin import Offer, Outcome, Problem


class DualDescent:
    def __init__(self, problem: Problem, seed: int, step: float, zeta: float, period: int = 10):
        self.upper, self.step, self.zeta, self.period = problem.upper, step, zeta, period
        self.theta = self.price = self.excess = np.zeros(problem.resources)

    def decide(self, offer: Offer) -> ArrayLike:
        assert offer.reward is not None and offer.consumption is not None, "see feedback.known"
        return offer.solve(offer.reward - self.price @ offer.consumption)

    def observe(self, outcome: Outcome) -> None:
        self.excess = self.excess + outcome.consumed - self.upper
        if outcome.round % self.period == 0:
            theta = np.maximum(self.theta + self.step * self.excess, 0)
            self.theta = theta / max(1.0, float(np.linalg.norm(theta)))
            self.price, self.excess = self.zeta * self.theta, np.zeros_like(theta)
