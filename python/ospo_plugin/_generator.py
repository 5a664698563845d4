"""Hosts a generator: a function from a seed to the arrays of an instance."""

from __future__ import annotations

from typing import Any, cast

import numpy as np

from ._instance import Instance
from ._role import Role, arguments_of, require_call

_REWARD, _CONSUMPTION = 1, 2


def _pack(arrays: list[Any]) -> bytes:
    """As doubles, one after another. Fresh memory is slow, so each is copied only once."""
    packed = bytearray(8 * sum(array.size for array in arrays))
    rest = np.frombuffer(packed)
    for array in arrays:
        rest[: array.size].reshape(array.shape)[...] = array
        rest = rest[array.size :]
    return cast("bytes", packed)


class GeneratorRole(Role):
    def keywords(self) -> dict[str, Any]:
        named = arguments_of(self.target)
        sizes: dict[str, Any] = {
            key: self.handshake[key] for key in ("horizon", "history") if key in named
        }
        return {**sizes, **super().keywords()}

    def check(self) -> None:
        require_call(self.name, self.target, [], self.keywords())

    def begin(self) -> None:
        self.check()

    def moment(self) -> str:
        return f"seed {self.handshake['seed']}"

    def handle(self, kind: int, count: int, body: bytes) -> bytes:
        """Gives what src/plugin/generator.c takes, in its order."""
        instance = Instance(self.target(**self.keywords()), self.handshake["history"])
        rows, budgets = instance.rows, instance.budgets
        sizes = [
            instance.rounds,
            instance.items,
            instance.resources,
            instance.features,
            instance.per_item,
            len(rows["reward"]),
            instance.uses,
            "limit" in rows,
            _REWARD * ("mean_reward" in rows) + _CONSUMPTION * ("mean_consumption" in rows),
            len(instance.rates),
            instance.has_own_rates,
            len(instance.types),
            *map(len, budgets),
            "horizon" in arguments_of(self.target),
        ]
        order = ("features", "limit", "reward", "consumption", "mean_reward", "mean_consumption")
        arrays = [
            *instance.row_indices(),
            *(rows[name] for name in order if name in rows),
            instance.rates,
            instance.types,
            *budgets,
        ]
        return _pack([np.array(sizes, np.uint64).view(np.float64), *arrays])
