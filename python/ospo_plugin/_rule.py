"""Hosts a dual rule: a policy with no `decide`, of which only the price is read."""

from __future__ import annotations

import math

import numpy as np

from ._arrays import PluginError, numbers
from ._policy import PolicyRole


class RuleRole(PolicyRole):
    _METHODS = ("observe", "start")

    def _price(self) -> bytes:
        price = getattr(self._policy, "price", None)
        if price is None:
            raise PluginError(f"{self.name} has no price; set self.price in __init__")
        values, shape = numbers(price, "price"), (self.problem.resources,)
        if values.shape != shape and (values.shape, shape) != ((), (1,)):
            raise PluginError(f"price has the shape {values.shape}, not {shape}")
        if not math.isfinite(values.sum()):
            raise PluginError(f"price is {'NaN' if np.isnan(values).any() else 'infinite'}")
        return values.tobytes()
