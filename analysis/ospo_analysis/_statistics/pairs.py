"""Paired comparisons: a cell against a baseline cell, seed by seed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._data.distinct import ANY_SEED, INSTANCE, OVERLAP, instances_of
from .._data.keys import CASE, METHOD, ORACLES, Cell, group_rows, is_setting, unaffected
from .._data.results import Results, exact_matches, names_of, remembered
from .._numbers import Floats, Integers, Mask
from .hindsight import settings_of
from .metrics import method_keys, replicates_of, telling_keys
from .samples import Replicates, Samples, ratio_terms

NO_BASELINE = -1
_BLOCK = 500_000  # differences held at once


@dataclass(frozen=True)
class Cells:
    """Trials grouped by everything but the seed and the pooled keys."""

    results: Results
    of_trial: Integers
    table: pd.DataFrame  # a row of key values for each cell

    @staticmethod
    def of(results: Results) -> "Cells":
        return _cells(results)

    def __len__(self) -> int:
        return len(self.table)

    @cached_property
    def examples(self) -> pd.DataFrame:
        """The first trial of each cell."""
        first = np.unique(self.of_trial, return_index=True)[1]
        return self.results.distinct.iloc[first].reset_index(drop=True)

    def column(self, key: str) -> "pd.Series[Any]":
        """Each cell's value of a key, swept or not."""
        return self.examples[key]

    def named(self) -> pd.DataFrame:
        """The table, with the columns that give a cell its look, swept or not."""
        keys = [key for key in ("loss", METHOD) if key in self.results.distinct]
        return self.table.assign(**{key: self.column(key) for key in keys})

    def settings(self) -> Integers:
        """Each cell's setting, numbered from 0."""
        settings = np.zeros(len(self), dtype=np.intp)
        settings[self.of_trial] = settings_of(self.results)
        return settings

    def describe_settings(self, chosen: Mask) -> list[str]:
        """Some of the settings in words. `chosen` has an entry for each."""
        firsts = np.unique(self.settings(), return_index=True)[1]
        table = self.table.iloc[firsts][telling_keys(self.results)]
        return names_of(self.results).describe_some(table, chosen)

    def methods(self) -> Integers:
        """Each cell's method, numbered from 0."""
        return group_rows(self.table, method_keys(self.results))[0]

    def implementable(self) -> Mask:
        return np.array(~self.column("loss").isin(ORACLES), dtype=bool)

    @cached_property
    def overlap(self) -> Floats:
        """For each cell, as `Samples.overlapping` takes it. 0 unless a population is asked for."""
        if OVERLAP not in self.results.distinct:
            return np.zeros(len(self))
        return np.asarray(self.column(OVERLAP), dtype=np.float64)

    def samples(self, values: Floats) -> Samples:
        replicates = replicates_of(self.results.distinct)
        return Samples(values, self.of_trial, len(self), replicates).overlapping(self.overlap)


@remembered
def _cells(results: Results) -> Cells:
    return Cells(results, *group_rows(results.distinct, results.keys))


def best_baselines(cells: Cells, badness: Floats) -> Integers:
    """For each cell, the implementable cell of its setting with the least badness."""
    settings = cells.settings()
    eligible = np.flatnonzero(cells.implementable() & np.isfinite(badness))
    ranked = eligible[np.argsort(badness[eligible], kind="stable")]
    led, first = np.unique(settings[ranked], return_index=True)
    leaders = np.full(settings.max() + 1, NO_BASELINE, dtype=np.intp)
    leaders[led] = ranked[first]
    return leaders[settings]


def _following(cells: Cells, choice: Cell) -> set[str]:
    """The keys that may have to change when a cell takes the chosen values."""
    own = names_of(cells.results).own
    keys = {key for column in own if column in choice for key in own[column]}
    if METHOD in own and METHOD not in choice and ("loss" in choice or "model" in choice):
        keys |= {METHOD, *own[METHOD]} - {"loss", "model"}
    if CASE in choice:  # cases may differ in which keys they have at all
        keys |= {k for k in cells.table if is_setting(k) and unaffected(cells.table, k).any()}
    return keys


def chosen_baselines(cells: Cells, choice: Cell, badness: Floats) -> Integers:
    """For each cell, the one that has the chosen values and otherwise agrees with it.

    A method agrees with every value of a key that it ignores, as a loss with no model does with
    every model. A chosen method or case brings its own keys, which agree where they can. Of several
    such cells, the least bad is taken.
    """
    table = cells.table
    eligible = np.unique(cells.of_trial[exact_matches(cells.results, choice)])
    eligible = eligible[np.argsort(badness[eligible], kind="stable")]
    following = _following(cells, choice)
    free = [key for key in cells.results.keys if key not in choice]
    loose = [
        k for k in free if k in following or (not is_setting(k) and unaffected(table, k).any())
    ]
    families = group_rows(table, [key for key in free if key not in loose])[0]
    codes = np.zeros((len(cells), len(loose)), dtype=np.intp)  # of the values; -1 for a blank
    for place, key in enumerate(loose):
        codes[:, place] = np.where(unaffected(table, key), -1, pd.factorize(table[key])[0])
    binding = np.array([key not in following for key in loose], dtype=bool)

    def baseline(cell: int) -> int:
        candidates = eligible[families[eligible] == families[cell]]
        if cell in candidates:
            return cell
        differ = (codes[candidates] != codes[cell]) & (codes[candidates] >= 0) & (codes[cell] >= 0)
        agreeing = ~differ[:, binding].any(axis=1)
        if not agreeing.any():
            return NO_BASELINE
        return int(candidates[agreeing][differ[agreeing].sum(axis=1).argmin()])

    return np.array([baseline(cell) for cell in range(len(cells))], dtype=np.intp)


@remembered
def _pairing(results: Results) -> tuple[Replicates, Integers]:
    """The columns on which cells are paired; and [cell, column], the trial there or else -1."""
    cells, trials = Cells.of(results), results.distinct
    own = pd.DataFrame({"instance": instances_of(trials), "seed": np.array(trials["seed"])})
    seeded = own["seed"] != ANY_SEED
    columns = group_rows(own[seeded | ~own["instance"].isin(own["instance"][seeded])], list(own))[1]
    own, numbered = own.reset_index(names="trial"), columns.reset_index(names="column")
    places = pd.concat(
        [own[seeded].merge(numbered), own[~seeded].drop(columns="seed").merge(numbered)]
    )
    source = np.full((len(cells), len(columns)), -1, dtype=np.intp)
    source[cells.of_trial[places["trial"]], places["column"]] = places["trial"]
    return Replicates(*np.array(columns, dtype=np.intp).T), source


def pairing_words(results: Results) -> str:
    return "instance and seed" if INSTANCE in results.distinct else "seed"


def pair_noun(results: Results) -> str:
    """What is counted where one method does better than another."""
    return "trial" if INSTANCE in results.distinct else "seed"


def counts_of(results: Results, samples: Samples) -> dict[str, Integers]:
    """The columns that say what each cell's value rests on."""
    if INSTANCE not in results.distinct:
        return {"seeds": samples.sizes}
    return {"seeds": samples.seeds, "instances": samples.instances, "trials": samples.sizes}


class Paired:
    """A value of each trial, laid out so that any two cells can be compared seed by seed.

    With `references`, a cell's statistic is the ratio of its values' mean to theirs, taken afresh
    on the seeds that are compared. Where keys are pooled, each seed of each instance is a column.
    """

    def __init__(self, cells: Cells, values: Floats, references: Floats | None = None) -> None:
        self._cells = cells
        columns, self._source = _pairing(cells.results)
        self._instance = columns.instance
        self._replicates = columns if INSTANCE in cells.results.distinct else None
        # A trial that ignores the seed stands in each column of its instance.
        self._copies = np.zeros(self._source.shape, dtype=bool)
        self._copies[:, 1:] = self._source[:, 1:] == self._source[:, :-1]
        self._grid = self._laid_out(values)
        self._references = None if references is None else self._laid_out(references)

    def _laid_out(self, values: Floats) -> Floats:
        """[cell, seed]"""
        finite = np.append(np.where(np.isfinite(values), values, np.nan), np.nan)
        return np.asarray(finite[self._source])

    def _terms(self, cells: Integers, seeds: Mask) -> Floats:
        """[cell, seed]: values whose mean is each cell's statistic on its row of `seeds`."""
        values = np.where(seeds, self._grid[cells], np.nan)
        if self._references is None:
            return values
        instances = int(self._instance.max()) + 1
        parts = (np.arange(len(cells))[:, None] * instances + self._instance).ravel()
        references = self._references[cells].ravel()
        terms = ratio_terms(values.ravel(), references, parts, len(cells) * instances)
        return np.where(np.isfinite(terms), terms, np.nan).reshape(values.shape)

    def samples(self, matrix: Floats) -> Samples:
        """A group for each row of a [row, seed] matrix, such as `differences`."""
        return Samples.of_rows(matrix, self._replicates)

    def has_values(self) -> Mask:
        every = np.arange(len(self._grid))
        return np.asarray(np.isfinite(self._terms(every, np.isfinite(self._grid))).any(axis=1))

    def on_shared_seeds(self, groups: Integers, members: Mask) -> Floats:
        """Each member's statistic on the seeds that all members of its group have; else NaN."""
        lacking = np.zeros((groups.max() + 1, self._grid.shape[1]), dtype=bool)
        np.logical_or.at(lacking, groups[members], np.isnan(self._grid[members]))
        shared = ~lacking[groups] & members[:, None]
        return self.samples(self._terms(np.arange(len(groups)), shared)).mean()

    def differences(self, first: Integers, second: Integers) -> Floats:
        """[pair, seed]: the first cell's value less the second's, and NaN where either has none."""
        shared = np.isfinite(self._grid[first]) & np.isfinite(self._grid[second])
        differences: Floats = self._terms(first, shared) - self._terms(second, shared)
        differences[self._copies[first] & self._copies[second]] = np.nan
        return differences

    def blocks(self, pairs: int) -> Iterator[slice]:
        """Few enough pairs at a time to hold their differences. There is at least one block."""
        step = max(1, _BLOCK // self._grid.shape[1])
        return (slice(start, start + step) for start in range(0, max(pairs, 1), step))

    def p_values(self, first: Integers, second: Integers) -> Floats:
        """Of the pairs that share enough seeds for a test."""
        p_values = []
        for block in self.blocks(len(first)):
            samples = self.samples(self.differences(first[block], second[block]))
            samples = samples.overlapping(self._cells.overlap[first[block]])
            p_values.append(samples.p_value()[samples.sizes > 1])
        return np.concatenate(p_values)

    def against(self, baselines: Integers) -> Floats:
        """As `differences`, for each cell. One that is its own baseline, or has none, gets NaN."""
        own = np.arange(len(baselines))
        differences = self.differences(own, baselines)
        differences[(baselines == own) | (baselines == NO_BASELINE)] = np.nan
        return differences

    def samples_against(self, baselines: Integers) -> Samples:
        overlap = np.maximum(self._cells.overlap, self._cells.overlap[baselines])
        overlap = np.where(baselines == NO_BASELINE, 0.0, overlap)
        return self.samples(self.against(baselines)).overlapping(overlap)


def share_of(outcome: Mask, differences: Floats) -> Floats:
    """For each pair of cells, the share of their common seeds with an outcome."""
    return Samples.of_rows(np.where(np.isnan(differences), np.nan, outcome)).mean()


def pairs_within(groups: Integers, eligible: Mask) -> tuple[Integers, Integers]:
    """Every two eligible cells of one group, the earlier first, in the order of the later."""
    cells = pd.DataFrame({"group": groups[eligible], "cell": np.flatnonzero(eligible)})
    pairs = cells.merge(cells, on="group").query("cell_x < cell_y")
    pairs = pairs.sort_values(["cell_y", "cell_x"])
    return np.array(pairs["cell_x"], dtype=np.intp), np.array(pairs["cell_y"], dtype=np.intp)
