"""Makes an estimator in the style of scikit-learn into a model of every column of the targets."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import Floats, PluginError, numbers, shaped

_CLASSES_MOST = 64


def is_estimator(model: object) -> bool:
    return hasattr(model, "get_params")


def last_step(model: Any) -> tuple[str, Any]:
    """The step of a pipeline that fits the targets, and the prefix of its arguments."""
    prefix = ""
    while is_estimator(model) and isinstance(getattr(model, "steps", None), list):
        name, model = model.steps[-1]
        prefix += f"{name}__"
    return prefix, model


def _gives_chances(model: Any) -> bool:
    try:
        kind = model.__sklearn_tags__().estimator_type
    except AttributeError:
        kind = getattr(model, "_estimator_type", None)
    return kind == "classifier" and hasattr(model, "predict_proba")


def as_targets(predicted: object, shape: tuple[int, int]) -> Floats:
    targets = numbers(predicted, "predict")
    is_column = shape[1] == 1 and targets.ndim == 1  # many models drop an axis of length 1
    return shaped(targets[:, None] if is_column else targets, shape, "predict")


class _Regressor:
    """One estimator. Until it has first worked, a ValueError is taken to mean too few rows, and it
    predicts their mean."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self.complaint: ValueError | None = None
        """Why it has never worked."""
        self._has_worked = False

    def fit(self, inputs: Floats, targets: Floats, weights: Floats | None) -> None:
        self._mean = np.average(targets, axis=0, weights=weights).reshape(-1)
        self.complaint = None
        keywords = {} if weights is None else {f"{last_step(self.model)[0]}sample_weight": weights}
        try:
            self._fit(inputs, targets, keywords)
        except ValueError as error:
            self._excuse(error)

    def predict(self, inputs: Floats) -> Floats:
        shape = (len(inputs), len(self._mean))
        try:
            if not self.complaint:
                return as_targets(self._predict(inputs), shape)
        except ValueError as error:
            self._excuse(error)
        return np.broadcast_to(self._mean, shape)

    def _fit(self, inputs: Floats, targets: Floats, keywords: dict[str, Floats]) -> None:
        self.model.fit(inputs, targets, **keywords)

    def _predict(self, inputs: Floats) -> object:
        predicted = self.model.predict(inputs)
        self._has_worked = True
        return predicted

    def _excuse(self, error: ValueError) -> None:
        """scikit-learn's error for a wrong parameter is a TypeError too."""
        if self._has_worked or isinstance(error, TypeError):
            raise error
        self.complaint = error


class _Classifier(_Regressor):
    """Each value of the target is a class, and it predicts their mean under its chances."""

    def _fit(self, inputs: Floats, targets: Floats, keywords: dict[str, Floats]) -> None:
        self._values, classes = np.unique(targets, return_inverse=True)
        if len(self._values) > _CLASSES_MOST:
            raise PluginError(
                f"{type(self.model).__name__} is a classifier, but a target has more than "
                f"{_CLASSES_MOST} different values; use a regressor"
            )
        if len(self._values) > 1:
            self.model.fit(inputs, classes, **keywords)

    def _predict(self, inputs: Floats) -> object:
        if len(self._values) == 1:
            return np.full(len(inputs), self._values[0])
        chances = self.model.predict_proba(inputs)
        self._has_worked = True
        return chances @ self._values


class Estimator:
    """Fits all the columns together where the estimator can, and else one copy for each."""

    def __init__(self, first: Any, make: Callable[[], Any], columns: int) -> None:
        self._make, self._columns = make, columns
        self._whole = None if _gives_chances(first) else _Regressor(first)
        self._apart: list[_Regressor] = (
            [] if self._whole else [_Classifier(make()) for _ in range(columns)]
        )
        warnings.filterwarnings("ignore", "A column-vector y was passed")

    def fit(self, inputs: Floats, targets: Floats, sample_weight: Floats | None = None) -> None:
        if self._whole:
            self._whole.fit(inputs, targets, sample_weight)
            if not self._whole.complaint:
                self._apart = []
                return
            self._apart = [_Regressor(self._make()) for _ in range(self._columns)]
        for part, column in zip(self._apart, targets.T, strict=True):
            part.fit(inputs, np.ascontiguousarray(column), sample_weight)
        if self._whole and not all(part.complaint for part in self._apart):
            self._whole = None  # so it was the columns that it refused, and not the rows

    def predict(self, inputs: Floats) -> Floats:
        if self._whole:
            return self._whole.predict(inputs)
        return np.hstack([part.predict(inputs) for part in self._apart])

    def check_worked(self) -> None:
        """At the end of a trial: the mean must not pass for the estimator."""
        parts = self._apart or filter(None, [self._whole])
        complaints = [part.complaint for part in parts]
        if all(complaints) and complaints and complaints[0]:
            raise complaints[0]
