"""Paired comparisons: a cell against a baseline cell, seed by seed."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ._keys import NO_MODEL, ORACLES, Cell, group_rows, is_setting
from ._results import Results, matching_rows
from ._stats import Estimate, Floats, Integers, Mask, Samples

NO_BASELINE = -1


@dataclass(frozen=True)
class Cells:
    """Trials grouped by everything but the seed."""

    results: Results
    of_trial: Integers
    table: pd.DataFrame  # a row of key values for each cell

    @classmethod
    def of(cls, results: Results) -> "Cells":
        return cls(results, *group_rows(results.trials, results.keys))

    def __len__(self) -> int:
        return len(self.table)

    def column(self, key: str) -> "pd.Series[Any]":
        """Each cell's value of a key, swept or not."""
        first = np.unique(self.of_trial, return_index=True)[1]
        return self.results.trials[key].iloc[first].reset_index(drop=True)

    def settings(self) -> Integers:
        """Each cell's setting, numbered from 0."""
        return group_rows(self.table, [key for key in self.results.keys if is_setting(key)])[0]

    def implementable(self) -> Mask:
        return np.asarray(~self.column("loss").isin(ORACLES), dtype=bool)

    def samples(self, values: Floats) -> Samples:
        return Samples(values, self.of_trial, len(self))


def best_baselines(cells: Cells, badness: Floats) -> Integers:
    """For each cell, the implementable cell of its setting with the least badness."""
    settings = cells.settings()
    eligible = np.flatnonzero(cells.implementable() & np.isfinite(badness))
    ranked = eligible[np.argsort(badness[eligible], kind="stable")]
    led, first = np.unique(settings[ranked], return_index=True)
    leaders = np.full(settings.max() + 1, NO_BASELINE, dtype=np.intp)
    leaders[led] = ranked[first]
    return leaders[settings]


def chosen_baselines(cells: Cells, choice: Cell, badness: Floats) -> Integers:
    """For each cell, the one that has the chosen values and otherwise agrees with it.

    A loss with no model agrees with every model. Of several such cells, the least bad is taken.
    """
    eligible = np.unique(cells.of_trial[matching_rows(cells.results.trials, choice, exact=True)])
    free = [key for key in cells.results.keys if key not in choice and key != "model"]
    families = group_rows(cells.table, free)[0].tolist()
    models = cells.column("model").tolist()
    ranked: dict[int, list[int]] = defaultdict(list)
    for cell in eligible[np.argsort(badness[eligible], kind="stable")].tolist():
        ranked[families[cell]].append(cell)

    def baseline(family: int, model: str) -> int:
        any_model = "model" in choice or model == NO_MODEL
        agreeing = (c for c in ranked[family] if any_model or models[c] in (model, NO_MODEL))
        return next(agreeing, NO_BASELINE)

    return np.array(list(map(baseline, families, models)), dtype=np.intp)


@dataclass(frozen=True)
class Comparison:
    """For each cell, over the seeds that it shares with its baseline."""

    pairs: Integers
    difference: Estimate  # the cell's value less the baseline's
    below: Floats  # the share of seeds on which the cell's value is the lower
    above: Floats


def compare(cells: Cells, values: Floats, baselines: Integers, confidence: float) -> Comparison:
    """A cell that is its own baseline, or has none, gets no pairs."""
    seeds, seed = np.unique(np.asarray(cells.results.trials["seed"]), return_inverse=True)
    baseline = baselines[cells.of_trial]
    trials = pd.Index(cells.of_trial * len(seeds) + seed)
    partner = trials.get_indexer(pd.Index(baseline * len(seeds) + seed))
    paired = (partner >= 0) & (baseline != cells.of_trial)
    with np.errstate(invalid="ignore"):
        difference = np.where(paired, values - values[partner], np.nan)
    samples = cells.samples(difference)

    def share(outcome: Mask) -> Floats:
        return cells.samples(np.where(np.isfinite(difference), outcome, np.nan)).mean()

    interval = samples.mean_interval(confidence)
    return Comparison(samples.sizes, interval, share(difference < 0), share(difference > 0))
