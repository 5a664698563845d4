"""Hosts a model: anything with fit(X, Y) and predict(X)."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._arrays import DOUBLE, Floats, PluginError
from ._channel import FIT
from ._estimator import Estimator, as_targets, is_estimator, last_step
from ._role import Role, arguments_of, require_call


class ModelRole(Role):
    _fits = 0
    _is_fitted = False

    def check(self) -> None:
        require_call(self.name, self.target, [], self.keywords())
        self.begin()

    def begin(self) -> None:
        # Where the whole outcome is known, nothing is asked of it.
        self._inputs: int = self.handshake.get("inputs", 0)
        self._targets: int = self.handshake.get("targets", 0)
        self._is_weighted = self.handshake.get("weighted")
        keywords = self.keywords()
        self._model: Any = self.target(**keywords)
        self._check_methods(self._model)
        if is_estimator(self._model):
            self._model = Estimator(self._model, lambda: self.target(**keywords), self._targets)

    def _check_methods(self, model: object) -> None:
        kind = type(model).__name__
        require_call(f"{kind}.fit", getattr(model, "fit", None), ["X", "Y"])
        require_call(f"{kind}.predict", getattr(model, "predict", None), ["X"])
        if not self._is_weighted:
            return
        _, last = last_step(model)
        try:
            require_call(f"{type(last).__name__}.fit", last.fit, ["X", "Y"], {"sample_weight": 1})
        except PluginError as error:
            raise PluginError(f"training.forgetting weights the rounds, but {error}") from None

    def keywords(self) -> dict[str, Any]:
        makers = {"feature_names": self._feature_names, "target_names": self._target_names}
        wanted = makers.keys() & arguments_of(self.target).keys()
        return {**{name: makers[name]() for name in sorted(wanted)}, **super().keywords()}

    def _feature_names(self) -> list[str]:
        known = self.handshake.get("inputs", 0) - self.problem.features
        return self.problem.feature_names + [f"known_{at + 1}" for at in range(known)]

    def _target_names(self) -> list[str]:
        problem = self.problem
        endings = [""] if problem.per_item else [f"_{item}" for item in problem.item_names]
        blocks = [] if self.handshake.get("reward_known") else ["reward"]
        kind = "rest" if self.handshake["limited"] else "consumption"
        last = ["share"] if self.handshake["limited"] else []
        resources = self.handshake.get("targets", 0) // len(endings) - len(blocks) - len(last)
        blocks += [f"{kind}_{k + 1}" for k in range(resources)] + last
        return [block + ending for block in blocks for ending in endings]

    def handle(self, kind: int, count: int, body: bytes) -> bytes:
        if kind != FIT:
            return self._predict(np.ndarray((count, self._inputs), DOUBLE, bytearray(body)))
        values = np.frombuffer(body, np.float32).astype(np.float64)
        self._fits += 1
        if count:
            size = count * self._inputs
            inputs = values[:size].reshape(count, self._inputs)
            targets = values[size:-count].reshape(count, self._targets)
            weights = {"sample_weight": values[-count:]} if self._is_weighted else {}
            self._model.fit(inputs, targets, **weights)
            self._is_fitted = True
        return b""

    def _predict(self, inputs: Floats) -> bytes:
        shape = (len(inputs), self._targets)
        if not (self._is_fitted and len(inputs)):
            return np.zeros(shape).tobytes()
        return as_targets(self._model.predict(inputs), shape).tobytes()

    def end(self) -> None:
        if isinstance(self._model, Estimator):
            self._model.check_worked()

    def moment(self) -> str:
        return f"update {self._fits}" if self._fits else ""
