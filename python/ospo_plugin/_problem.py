"""What a plug-in knows of the problem."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Mask, doubles
from ._channel import FORECAST, NAMES, PROJECT, SOLVE, UTILITY, Channel


@dataclass(frozen=True)
class Forecast:
    """Types of round, along the first axis of each array, and when they are expected."""

    features: Floats
    present: Mask | None
    reward: Floats
    consumption: Floats
    limit: Floats | None
    rates: Floats | None
    """[horizon, types]. None for a log in time order, which is spread evenly over the horizon."""


class Problem:
    """Rewards are to be maximised throughout, so a cost arrives negated."""

    def __init__(self, handshake: dict[str, Any], channel: Channel) -> None:
        self._channel = channel
        self._identity = bool(handshake["identity"])
        self._types: int = handshake["forecast_types"]
        self.horizon: int = handshake["horizon"]
        self.items: int = handshake["items"]
        self.resources: int = handshake["resources"]
        self.features: int = handshake["features"]
        self.per_item = bool(handshake["per_item"])
        """Whether each item has its own features, and may be absent from a round."""
        self.upper: Floats = np.array(handshake["upper"], dtype=np.float64)
        """The most of each resource that a round may use on average; inf for no such bound."""
        self.lower: Floats = np.array(handshake["lower"], dtype=np.float64)
        self.budget: Floats = self.upper * self.horizon
        """The same for the whole horizon."""
        self.period: int = handshake["period"]
        """The rounds after which the budgets start afresh; the horizon where they never do."""
        self.hard = bool(handshake["hard"])
        self.soft: Mask = np.array(handshake["soft"], dtype=bool)
        """The resources whose bounds hold only at the end."""
        self.weights: Floats | None = (
            np.array(handshake["weights"]) if handshake["weights"] else None
        )
        self.sense = "minimize" if handshake["minimize"] else "maximize"
        self.feedback: str = ("full", "chosen", "total")[handshake["feedback"]]
        self.delay: int = handshake["delay"]
        self.history: int = handshake["history"]

    def solve(self, cost: ArrayLike, present: ArrayLike | None = None) -> Floats:
        """The decision w that maximises cost @ w; for a matrix of costs, one for each row."""
        costs = self._costs(cost)
        if present is not None:
            costs = np.where(present, costs, -np.inf)
        decisions = self._channel.ask(SOLVE, costs.tobytes(), costs.size // self.items)
        return doubles(decisions).reshape(costs.shape)

    def project(self, consumption: ArrayLike) -> Floats:
        """The nearest average consumption that the resource set allows."""
        return doubles(self._channel.ask(PROJECT, self._average(consumption)))

    def utility(self, consumption: ArrayLike) -> tuple[float, Floats]:
        """The utility of an average consumption, and its gradient there."""
        answer = doubles(self._channel.ask(UTILITY, self._average(consumption)))
        return float(answer[0]), -answer[1:]

    @cached_property
    def feature_names(self) -> list[str]:
        """Such as "price" and "colour=red"; or x1, x2 and so on, where the data names none."""
        return self._names(0)[: self.features] or [f"x{at + 1}" for at in range(self.features)]

    @cached_property
    def item_names(self) -> list[str]:
        """Or "1", "2" and so on."""
        return self._names(1) or [str(at + 1) for at in range(self.items)]

    def _names(self, number: int) -> list[str]:
        return self._channel.ask(NAMES, count=number).decode(errors="replace").split("\0")[:-1]

    @cached_property
    def forecast(self) -> Forecast | None:
        if not (types := self._types):
            return None
        features, present, outcomes, limit, rates = (
            self._channel.ask(FORECAST, count=number) for number in range(5)
        )
        blocks = doubles(outcomes).reshape(types, -1, self.items)
        matrices = (types, self.resources, self.items)
        return Forecast(
            doubles(features).reshape(types, *self._feature_shape),
            np.frombuffer(present, np.uint8).reshape(types, -1) != 0 if present else None,
            blocks[:, 0],
            self._consumption_of(blocks),
            doubles(limit).reshape(matrices) if limit else None,
            doubles(rates).reshape(self.horizon, types) if rates else None,
        )

    def _consumption_of(self, outcomes: Floats) -> Floats:
        """[rounds, resources, items], from [rounds, blocks, items]."""
        if not self._identity:
            return outcomes[:, 1:]
        return np.broadcast_to(self._fixed_consumption, (len(outcomes), self.resources, self.items))

    @property
    def _feature_shape(self) -> tuple[int, ...]:
        return (self.items, self.features) if self.per_item else (self.features,)

    @cached_property
    def _fixed_consumption(self) -> Floats:
        """The identity; or a matrix of no rows, where there are no resources."""
        matrix = np.eye(self.resources, self.items)
        matrix.flags.writeable = False
        return matrix

    def _costs(self, cost: ArrayLike) -> Floats:
        if cost is None:
            raise ValueError("the cost is None; an offer has only what feedback.known lists")
        costs = np.asarray(cost, dtype=np.float64)
        if costs.shape[-1:] != (self.items,):
            raise ValueError(f"a cost has the shape ({self.items},), not {costs.shape}")
        return costs

    def _average(self, consumption: ArrayLike) -> bytes:
        average = np.asarray(consumption, dtype=np.float64)
        if average.shape != (self.resources,):
            raise ValueError(
                f"a consumption has the shape ({self.resources},), not {average.shape}"
            )
        return average.tobytes()


class Rounds:
    """Rounds along the first axis, with the outcome of every item, chosen or not."""

    problem: Problem

    @property
    def reward(self) -> Floats:
        """[rounds, items]"""
        return self._outcomes[:, 0]

    @property
    def consumption(self) -> Floats:
        """[rounds, resources, items]"""
        return self.problem._consumption_of(self._outcomes)

    @cached_property
    def _outcomes(self) -> Floats:
        return self._fetch_outcomes()

    def _fetch_outcomes(self) -> Floats:
        """[rounds, blocks, items]"""
        raise NotImplementedError
