"""Hosts a loss: a function from a batch to its gradient."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Mask, doubles, shaped
from ._channel import ARRAY
from ._problem import Problem, Rounds
from ._role import Role, require_call


@dataclass(frozen=True)
class Batch(Rounds):
    """Past rounds, as [rounds, items]. A cost is the reward less the priced consumption."""

    predicted: Floats
    actual: Floats
    present: Mask | None
    step: int
    """Counts the trial's batches, from 0."""
    problem: Problem
    _fetch: Callable[[int, int], Floats] = field(default=lambda *_: np.empty(0), repr=False)

    @cached_property
    def features(self) -> Floats:
        """[rounds, features], or [rounds, items, features], as the model sees them."""
        return self._fetch(self.step, 0).reshape(len(self.actual), *self.problem._feature_shape)

    @cached_property
    def price(self) -> Floats:
        """[resources]"""
        return self._fetch(self.step, 1)

    def _fetch_outcomes(self) -> Floats:
        return self._fetch(self.step, 2).reshape(len(self.actual), -1, self.problem.items)

    def solve(self, cost: ArrayLike) -> Floats:
        """For each round, the decision that maximises its row of `cost` over the items present."""
        return self.problem.solve(cost, self.present)


class LossRole(Role):
    _step: int | None = None

    def check(self) -> None:
        require_call(self.name, self.target, ["batch"], self.keywords())

    def begin(self) -> None:
        self._keywords = self.keywords()

    def handle(self, kind: int, count: int, body: bytes) -> bytes:
        values, shape = doubles(body), (count, self.problem.items)
        predicted, actual, *marks = values[1:].reshape(-1, *shape)
        present = marks[0] != 0 if marks else None
        self._step = int(values[0])
        batch = Batch(predicted, actual, present, self._step, self.problem, self._fetch)
        gradient = shaped(self.target(batch, **self._keywords), shape, self.name)
        return (gradient if present is None else np.where(present, gradient, 0)).tobytes()

    def _fetch(self, step: int, number: int) -> Floats:
        if step != self._step:
            raise RuntimeError("this batch is over; read its arrays before you return")
        return doubles(self.channel.ask(ARRAY, count=number))

    def moment(self) -> str:
        return "" if self._step is None else f"step {self._step}"
