"""Equivalent methods: they differ only by rounding, and so count as one."""

from typing import Any

import numpy as np
import pandas as pd

from .._data.definitions import definitions, parameter
from .._data.keys import METHOD, floats, group_rows, listed
from .._data.results import Results, files_of, remembered
from .._numbers import Floats, Integers, Mask
from .metrics import Metric
from .pairs import Cells, Paired, pairs_within, share_of
from .samples import Samples

JOINT = " / "  # between the names of equivalent methods

# Rounding leaves a trial alone until it flips one decision, and then moves it a little either way.
_SAME = 1e-7  # of the objective
_NEAR = 1e-3  # of the objective, as a root mean square over seeds
_LEAST_SAME = 0.2  # of the seeds
_CHANCE = 0.001  # a difference with a lower p-value is no accident of rounding


def _shortened(name: str) -> str:
    first, *others = name.split(JOINT)
    return name if len(others) < 2 else f"{first}{JOINT}{len(others):,} others"


def equivalence_sentence(names: list[str], where: str = "") -> str:
    """`names` are the joint names of equivalent methods."""
    if not names:
        return ""
    groups = listed([_shortened(name) for name in names], most=2)
    return f"Methods that differ only by rounding count as one{where}: {groups}."


def _one_least_squares(cells: Cells, first: Integers, second: Integers) -> Mask:
    """The pairs of `ls_cost` and `ls_pred` that need not predict consumption: they are one loss.

    Over many steps of training, rounding can take them far apart on single seeds.
    """
    trials, keys = cells.results.distinct, cells.results.keys
    known, own_keys = np.zeros(len(cells), dtype=bool), np.full(len(cells), "", dtype=object)
    for number, file in enumerate(files_of(cells.results)):
        own = np.array(trials["file"] == number)
        rows, places = trials["trial"][own], cells.of_trial[own]
        given = parameter(file, "resources.consumption") == "identity"
        given |= parameter(file, "feedback.known").astype(str).str.contains("consumption")
        known[places] = given.iloc[rows]
        if methods := definitions(file, METHOD):
            rest = {name: repr(sorted((k | {"loss": ""}).items())) for name, k in methods.items()}
            own_keys[places] = file.rows[METHOD].iloc[rows].map(rest)
    squares = known & np.array(cells.column("loss").isin(["ls_cost", "ls_pred"]))
    others = [key for key in keys if key not in ("loss", METHOD)]
    alike = group_rows(cells.table.assign(own=own_keys), [*others, "own"])[0]
    return np.array(squares[first] & squares[second] & (alike[first] == alike[second]))


def _by_chance(
    cells: Cells, values: Floats, first: Integers, second: Integers
) -> tuple[Mask, Mask]:
    """For each pair: whether chance explains its differences; and whether rounding plainly does."""
    size = np.maximum(cells.samples(np.abs(values)).mean()[first], np.finfo(float).tiny)
    paired = Paired(cells, values)
    chance, rounding = np.zeros((2, len(first)), dtype=bool)
    for block in paired.blocks(len(first)):
        with np.errstate(over="ignore"):
            apart = paired.differences(first[block], second[block]) / size[block, None]
            near = Samples.of_rows(apart**2).mean() < _NEAR**2
            samples, same = Samples.of_rows(apart), share_of(np.abs(apart) < _SAME, apart)
            chance[block] = (samples.sizes > 0) & ((same == 1) | (samples.p_value() > _CHANCE))
        rounding[block] = near & (same >= _LEAST_SAME) & (samples.sizes > 1)
    return chance, rounding


def representatives(cells: Cells, metric: Metric) -> Integers:
    """For each cell, the first implementable cell of its setting that it is one with, or itself."""
    return _representatives(cells.results, metric)


@remembered
def _representatives(results: Results, metric: Metric) -> Integers:
    cells = Cells.of(results)
    chosen = np.arange(len(cells))
    if metric.columns & {"seconds", "policy_seconds"}:  # the same decisions may cost more or less
        return chosen
    first, second = pairs_within(cells.settings(), cells.implementable())
    equivalent, rounding = _by_chance(cells, floats(results.distinct, "objective"), first, second)
    equivalent &= rounding | _one_least_squares(cells, first, second)
    values = metric.values(results.distinct)
    if not metric.is_shortfall and np.isfinite(values).any():
        by_chance, by_rounding = _by_chance(cells, values, first, second)
        equivalent &= by_chance & (by_rounding | (metric.expression is None))
    for one, other in zip(first[equivalent].tolist(), second[equivalent].tolist(), strict=True):
        if chosen[one] == one and chosen[other] == other:
            chosen[other] = one
    return chosen


def equivalent_throughout(cells: Cells, metric: Metric, key: str) -> dict[Any, Any]:
    """The values of a key that are equivalent to another value in every cell, with that value."""
    values = cells.column(key)
    pairs = pd.DataFrame({"own": values, "first": values[representatives(cells, metric)].tolist()})
    counts = values.value_counts()
    return {
        own: first
        for (own, first), count in pairs.value_counts(sort=False).items()
        if own != first and count == counts[own] == counts[first]
    }
