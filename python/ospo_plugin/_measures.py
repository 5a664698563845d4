"""Hosts the function of report.measures."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ._arrays import Floats, Mask, PluginError, doubles, numbers
from ._channel import ARRAY
from ._problem import Problem, Rounds
from ._role import Role, require_call

_COUNTED, _EARNED, _DECISIONS, _CONSUMED, _PRICE, _FEATURES, _PRESENT, _OUTCOMES = range(8)
_MOST, _NAME_BYTES_MOST = 100, 63


class Trial(Rounds):
    """A finished trial, with a row for each round of the horizon. Rewards are as the data has
    them, so a cost is not negated."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem = problem
        self.seed = seed

    def _array(self, number: int, *shape: int) -> Floats:
        values = doubles(self.problem._channel.ask(ARRAY, count=number))
        return values.reshape(self.problem.horizon, *shape)

    @cached_property
    def counted(self) -> Mask:
        """False for a round that was void, or came after play had ended. Its `decisions`, `earned`
        and `consumed` are 0."""
        return self._array(_COUNTED).astype(np.bool_)

    @cached_property
    def decisions(self) -> Floats:
        return self._array(_DECISIONS, self.problem.items)

    @cached_property
    def earned(self) -> Floats:
        return self._array(_EARNED)

    @cached_property
    def consumed(self) -> Floats:
        return self._array(_CONSUMED, self.problem.resources)

    @cached_property
    def price(self) -> Floats:
        """As each decision saw it; NaN for a policy that has none."""
        return self._array(_PRICE, self.problem.resources)

    @cached_property
    def features(self) -> Floats:
        return self._array(_FEATURES, *self.problem._feature_shape)

    @cached_property
    def present(self) -> Mask:
        return self._array(_PRESENT, self.problem.items).astype(np.bool_)

    def _fetch_outcomes(self) -> Floats:
        return self._array(_OUTCOMES, -1, self.problem.items)


def _check_names(measures: object, source: str) -> Mapping[str, object]:
    if not isinstance(measures, Mapping) or not measures:
        raise PluginError(f'{source} must return names and numbers, such as {{"sold": 3}}')
    if len(measures) > _MOST:
        raise PluginError(f"{source} returned more than the limit of {_MOST} measures")
    for name in measures:
        is_plain = isinstance(name, str) and name.isidentifier()
        if not is_plain or len(name.encode()) > _NAME_BYTES_MOST:
            raise PluginError(
                f"a measure needs a name that Python allows, of at most {_NAME_BYTES_MOST} bytes, "
                f"not {name!r}"
            )
    return measures


def _number(name: str, given: object) -> float:
    values = numbers(given, f"the measure {name}")
    if values.size != 1:
        raise PluginError(f"the measure {name} has the shape {values.shape}, and is no one number")
    if not math.isfinite(value := float(values.item())):
        raise PluginError(f"the measure {name} is {'NaN' if math.isnan(value) else 'infinite'}")
    return value


class MeasuresRole(Role):
    def begin(self) -> None:
        require_call(self.name, self.target, ["trial"])

    def handle(self, kind: int, count: int, body: bytes) -> bytes:
        """With a count, only the names are wanted."""
        measures = _check_names(self.target(Trial(self.problem, self.handshake["seed"])), self.name)
        values = [math.nan if count else _number(*measure) for measure in measures.items()]
        return ",".join(measures).encode() + b"\0" + np.array(values).tobytes()
