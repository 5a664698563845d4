"""Topaloglu's Lagrangian relaxation (2009), a baseline that shares no code with `duals.rule: dp`.

Multipliers divide each fare among its legs, period by period, which leaves one dynamic program a
leg. The sum of their values bounds the revenue, and a projected subgradient method lowers it. The
multipliers are found once, before the first request. A request takes at most one seat of a leg.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ospo_plugin import Offer, Outcome, Problem

Floats = NDArray[np.float64]

ITERATIONS = 100
FIRST_STEP = 0.5  # of a fare


def _backward(shares: Floats, rates: Floats, most_seats: int) -> Floats:
    """[period, leg, seats left]: what a leg expects to earn from that period on.

    `shares` and `rates` are [period, leg, type].
    """
    periods, legs, _ = shares.shape
    values = np.zeros((periods + 1, legs, most_seats + 1))
    for period in reversed(range(periods)):
        later = values[period + 1]
        gain = np.maximum(shares[period, :, :, None] - np.diff(later)[:, None, :], 0)
        values[period, :, 1:] = later[:, 1:] + (rates[period, :, None, :] @ gain)[:, 0]
    return values


def _forward(shares: Floats, rates: Floats, values: Floats, seats: list[int]) -> Floats:
    """[period, leg, type]: the chance that a leg would accept the request."""
    chances, accepted = np.eye(values.shape[2])[seats], np.empty_like(shares)
    for period, prices in enumerate(np.diff(values[1:])):
        accepts = (shares[period, :, :, None] > prices[:, None, :]) * chances[:, None, 1:]
        accepted[period] = accepts.sum(axis=2)
        sold = (rates[period, :, None, :] @ accepts)[:, 0]
        chances[:, 1:] -= sold
        chances[:, :-1] += sold
    return accepted


def solve(fares: Floats, uses: Floats, rates: Floats, seats: list[int]) -> tuple[float, Floats]:
    """The least bound found, and its values. `uses` is [leg, type], and `rates` [period, type]."""
    legs_taken = uses.sum(axis=0)
    rates = rates[:, None, :] * uses
    shares = np.broadcast_to(fares * uses / legs_taken, rates.shape)
    least, best = np.inf, np.empty(0)
    for iteration in range(1, ITERATIONS + 1):
        values = _backward(shares, rates, max(seats))
        if (bound := float(values[0, range(len(seats)), seats].sum())) < least:
            least, best = bound, values
        accepted = _forward(shares, rates, values, seats) * uses
        excess = accepted - uses * accepted.sum(axis=1, keepdims=True) / legs_taken
        shares = shares - FIRST_STEP / np.sqrt(iteration) * fares * excess
    return least, best


class BidPrices:
    """Accepts a request whose fare covers the worth of its seats. `values` names a .npy file."""

    def __init__(self, problem: "Problem", seed: int, values: str) -> None:
        self.values, self.seats = np.load(values), problem.budget

    def decide(self, offer: "Offer") -> list[float]:
        fare, uses = offer.reward, offer.consumption
        assert fare is not None and uses is not None, "see feedback.known"
        legs = np.flatnonzero(uses)
        left = np.rint(self.seats - offer.used).astype(int)[legs]
        later = self.values[offer.round]
        worth = (later[legs, left] - later[legs, left - 1]).sum()
        return [float(left.all() and fare[0] >= worth)]

    def observe(self, outcome: "Outcome") -> None:
        """It learns nothing."""
