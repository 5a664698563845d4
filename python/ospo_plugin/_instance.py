"""Checks the arrays that a generator returns, and lays them out as the rows of a log."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arrays import Floats, Mask, PluginError

_BUDGETS = ("total", "upper", "lower")
_CONSUMPTIONS = ("consumption", "limit", "mean_consumption")
_NAMES = (
    "reward",
    "mean_reward",
    *_CONSUMPTIONS,
    "features",
    "present",
    "type",
    "rates",
    *_BUDGETS,
)
_RATES_SLACK = 1e-6  # as in src/problem/round.h


def _arrays_of(given: object) -> dict[str, Any]:
    """Those that are not None. Each is an array of doubles, or a sparse matrix."""
    if not isinstance(given, Mapping):
        raise PluginError(f"it returned a {type(given).__name__}, not a mapping of arrays")
    for name in given:
        if name not in _NAMES:
            near = difflib.get_close_matches(str(name).lower(), _NAMES, n=1)
            hint = f"did you mean '{near[0]}'?" if near else f"the names are {', '.join(_NAMES)}"
            raise PluginError(f"it returned the unknown name {name!r}; {hint}")
    arrays = {name: _numbers(name, value) for name, value in given.items() if value is not None}
    if "reward" not in arrays:
        raise PluginError("it returned no reward")
    for name in ("limit", "mean_consumption"):
        if name in arrays and "consumption" not in arrays:
            raise PluginError(f"it returned {name}, but no consumption")
    if "total" in arrays and "upper" in arrays:
        raise PluginError("total is the budget of the horizon, and upper of a round: give only one")
    return arrays


def _is_sparse(value: object) -> bool:
    return hasattr(value, "tocsr")


def _numbers(name: str, value: Any) -> Any:
    try:
        if np.iscomplexobj(value):
            raise ValueError("they are complex")
        if not _is_sparse(value):
            is_masked = hasattr(value, "filled")
            return np.asarray(value.astype(float).filled(np.nan) if is_masked else value, float)
        matrix = value.tocsr().astype(np.float64)
        return matrix if name in _CONSUMPTIONS else matrix.toarray()
    except (TypeError, ValueError) as error:
        raise PluginError(f"{name} is no array of numbers: {error}") from None


def _wrong_shape(name: str, array: Any, wanted: str) -> PluginError:
    return PluginError(f"{name} has the shape {array.shape}, not {wanted}")


def _first(faults: Mask) -> tuple[int, ...]:
    return tuple(int(at) for at in np.unravel_index(np.argmax(faults), faults.shape))


class Instance:
    """With request types, a "round" of the arrays is a type."""

    def __init__(self, given: object, history: int) -> None:
        self._arrays = arrays = _arrays_of(given)
        has_rates_alone = "rates" in arrays and "type" not in arrays
        self._history = 0 if has_rates_alone else history
        self._has_types = "type" in arrays or "rates" in arrays
        self._unit = "types" if self._has_types else "rounds"
        reward = arrays["reward"]
        if reward.ndim != 2 or reward.size == 0:
            raise _wrong_shape("reward", reward, f"[{self._unit}, items]")
        self.rounds, self.items = reward.shape
        self.resources = self._count_resources()
        self.features = self._count_features()
        self._present = self._find_present()
        self.per_item = self._present is not None
        self.uses = 0
        """Where the consumption stays sparse, the (resource, amount) pairs in each row of it."""
        self.rows = self._lay_out()
        """Of each array: a row for each round, or for each item on offer in one."""
        self._check_rows()
        self.has_own_rates = "rates" in arrays
        self.types = self._read_types()
        self.rates = self._read_rates()
        self.budgets = [self._read_budget(name) for name in _BUDGETS]

    def row_indices(self) -> list[Any]:
        """With a row for each item: the first row of each round, and each row's item."""
        if self._present is None:
            return []
        return [np.append(0, self._present.sum(axis=1).cumsum()), np.nonzero(self._present)[1]]

    def _require(self, name: str, shape: tuple[int, ...], axes: str) -> Any:
        array = self._arrays[name]
        if array.shape != shape:
            raise _wrong_shape(name, array, f"[{self._unit}{axes}] = {shape}")
        return array

    def _count_resources(self) -> int:
        consumption = self._arrays.get("consumption")
        if consumption is None:
            return 0
        if consumption.ndim != 3 and not _is_sparse(consumption):
            wanted = f"[{self._unit}, resources, items] = ({self.rounds}, m, {self.items})"
            raise _wrong_shape("consumption", consumption, wanted)
        return int(consumption.shape[1])

    def _count_features(self) -> int:
        features = self._arrays.get("features")
        if features is None:
            return 0
        if features.shape[:-1] not in ((self.rounds,), (self.rounds, self.items)):
            wanted = f"({self.rounds}, p) or ({self.rounds}, {self.items}, p)"
            raise _wrong_shape("features", features, wanted)
        return int(features.shape[-1])

    def _find_present(self) -> Mask | None:
        """None where a row is a whole round, so that each item gets a model of its own."""
        arrays, shape = self._arrays, (self.rounds, self.items)
        if "present" in arrays:
            present = self._require("present", shape, ", items")
            if (faults := (present != 0) & (present != 1)).any():
                at, item = _first(faults)
                raise PluginError(f"present[{at}, {item}] is neither 0 nor 1{self._when(at)}")
            return np.asarray(present != 0)
        if self.features > 0:
            return np.ones(shape, bool) if arrays["features"].ndim == 3 else None
        return np.ones(shape, bool) if _is_sparse(arrays.get("consumption")) else None

    def _lay_out(self) -> dict[str, Any]:
        arrays, present = self._arrays, self._present
        rows: dict[str, Any] = {}
        for name in ("reward", "mean_reward"):
            if name in arrays:
                reward = self._require(name, (self.rounds, self.items), ", items")
                rows[name] = reward if present is None else reward[present]
        for name in _CONSUMPTIONS:
            if name in arrays:
                rows[name] = self._consumption_rows(name)
        if self.features > 0:
            features = arrays["features"]
            if present is not None:
                features = features[present if features.ndim == 3 else np.nonzero(present)[0]]
            rows["features"] = features
        return rows

    def _consumption_rows(self, name: str) -> Any:
        present = self._present
        if not _is_sparse(self._arrays[name]):
            shape = (self.rounds, self.resources, self.items)
            dense = self._require(name, shape, ", resources, items")
            return dense if present is None else dense.transpose(0, 2, 1)[present]
        matrix = self._require(
            name, (self.rounds * self.items, self.resources), " * items, resources"
        )
        if present is None:
            return matrix.toarray().reshape(self.rounds, self.items, -1).transpose(0, 2, 1)
        matrix = matrix[np.flatnonzero(present)]
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        # A fault is named in the dense array.
        stands_alone = not self._arrays.keys() & {"limit", "mean_consumption"}
        if stands_alone and self.resources > 0 and np.isfinite(matrix.data).all():
            return self._pairs(matrix)
        return matrix.toarray()

    def _pairs(self, matrix: Any) -> Floats:
        counts = np.diff(matrix.indptr)
        self.uses = int(counts.max(initial=1))
        pairs = np.zeros((len(counts), self.uses, 2))
        pairs[np.arange(self.uses) < counts[:, None]] = np.column_stack(
            [matrix.indices, matrix.data]
        )
        return pairs

    def _when(self, at: int) -> str:
        return f", for type {at}" if self._has_types else self._in_round(at)

    def _in_round(self, at: int) -> str:
        if at < self._history:
            return f", in round {at + 1} of the history"
        return f", in round {at - self._history + 1}"

    def _fault(self, name: str, place: tuple[int, ...], cause: str) -> PluginError:
        """Names an entry of `rows` as the generator's own array has it."""
        given, (at, *rest) = self._arrays[name], place
        if self._present is not None:
            at, item = (int(index[at]) for index in np.nonzero(self._present))
            if name != "features":
                rest = [*rest, item]
            elif given.ndim == 3:
                rest = [item, *rest]
        index = (at * self.items + rest[1], rest[0]) if _is_sparse(given) else (at, *rest)
        return PluginError(f"{name}[{', '.join(map(str, index))}] {cause}{self._when(at)}")

    def _check_rows(self) -> None:
        for name, rows in self.rows.items():
            if not np.isfinite(rows).all():
                place = _first(~np.isfinite(rows))
                raise self._fault(name, place, "is NaN" if np.isnan(rows[place]) else "is infinite")
        if "limit" in self.rows:
            used, limit = self.rows["consumption"], self.rows["limit"]
            if (faults := used > limit).any():
                place = _first(faults)
                cause = f"is {used[place]}, above its limit of {limit[place]}"
                raise self._fault("consumption", place, cause)

    def _read_types(self) -> Any:
        """A round with no request gets the number of types."""
        types = self._arrays.get("type")
        if types is None:
            return np.empty(0, int)
        if types.ndim != 1 or types.size == 0:
            raise _wrong_shape("type", types, "[rounds]")
        if (faults := ~((types >= -1) & (types < self.rounds) & (types == types.round()))).any():
            (at,) = _first(faults)
            raise PluginError(
                f"type[{at}] is {types[at]:g}{self._in_round(at)}; the types are 0 to "
                f"{self.rounds - 1}, and -1 is no request"
            )
        return np.where(types < 0, self.rounds, types).astype(int)

    def _read_rates(self) -> Floats:
        """As [1 or rounds, types]. Without rates, the frequencies say if a round may be empty."""
        if not self._has_types:
            return np.empty(0)
        if not self.has_own_rates:
            counts = np.bincount(self.types, minlength=self.rounds + 1)[None, :-1]
            return np.asarray(counts / len(self.types))
        given = self._arrays["rates"]
        rates: Floats = np.atleast_2d(given)
        turns = len(self.types) or max(len(rates), 1)
        if rates.shape not in ((1, self.rounds), (turns, self.rounds)):
            wanted = f"[types] = ({self.rounds},) or [rounds, types] = ({turns}, {self.rounds})"
            raise _wrong_shape("rates", given, wanted)
        self._check_rates(rates)
        return rates

    def _check_rates(self, rates: Floats) -> None:
        def when(at: int) -> str:
            return self._in_round(at) if len(rates) > 1 else ""

        if (faults := ~(rates >= 0)).any():
            at, kind = _first(faults)
            raise PluginError(f"rates has {rates[at, kind]} for type {kind}{when(at)}: no chance")
        sums = rates.sum(axis=1)
        if (faults := sums > 1 + _RATES_SLACK).any():
            (at,) = _first(faults)
            raise PluginError(
                f"rates add up to {sums[at]:.9g}{when(at)}, but a round has at most one request"
            )
        chances = np.column_stack([rates, 1 - sums])
        row = np.arange(len(self.types)) if len(rates) > 1 else 0
        if (faults := chances[row, self.types] <= 0).any():
            (at,) = _first(faults)
            kind = int(self._arrays["type"][at])
            raise PluginError(f"type[{at}] is {kind}{self._in_round(at)}, whose rate is 0")

    def _read_budget(self, name: str) -> Floats:
        if name not in self._arrays:
            return np.empty(0)
        budget: Floats = np.atleast_1d(self._arrays[name])
        if budget.ndim != 1 or (self.resources and len(budget) not in (1, self.resources)):
            raise _wrong_shape(name, budget, f"[resources] = ({self.resources or self.items},)")
        if np.isnan(budget).any():
            raise PluginError(f"{name}[{_first(np.isnan(budget))[0]}] is NaN")
        return budget
