"""Loaded sweeps: their trials, traces, configs and provenance."""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from .._errors import AnalysisError, IncompleteWarning
from .._numbers import Floats, Mask
from .definitions import effective
from .distinct import INSTANCE, REPEAT, distinct_rows, trial_numbers
from .file import DONE, FAILED, ResultsFile, read_file
from .folded import is_folded, unfolded
from .keys import (
    CASE,
    METHOD,
    Cell,
    applies,
    group_rows,
    is_setting,
    levels,
    value_text,
    varying_within,
)
from .matching import matching_rows, selected_rows
from .merge import merge, shared_values
from .names import Names

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Tuning:
    """How `tune` chose each method's settings."""

    keys: tuple[str, ...]  # whose values were chosen
    method_keys: tuple[str, ...]  # that name a method
    choices: pd.DataFrame
    note: str  # for a caption
    in_earlier_sweep: bool = False  # the files hold the winners alone


@dataclass(frozen=True)
class Sweep:
    """What every selection from the same files shares."""

    files: tuple[ResultsFile, ...]
    rows: pd.DataFrame  # every planned one
    key_columns: tuple[str, ...]  # in the order in which tables give them
    names: Names
    tuning: Tuning | None = None
    pooled: tuple[str, ...] = ()  # the keys whose values are instances of one setting


class Results:
    """The trials of one or more results files. `load` makes one."""

    trials: pd.DataFrame
    """Each finished row of the files, copies included."""
    distinct: pd.DataFrame
    """What is analysed: `trials` without the copies, under labels, and blank in ignored keys."""
    failures: pd.DataFrame
    """The keys and the `reason` of each failed trial."""
    missing: int
    """How many trials are planned and not yet run."""
    keys: tuple[str, ...]
    """The columns whose values differ between cells: swept keys, less the seed and any pooled."""

    def __init__(self, sweep: Sweep, selected: Mask) -> None:
        self._sweep = sweep
        self._files = sweep.files
        self._selected = selected
        self._answers: dict[object, Any] = {}
        rows, key_columns = sweep.rows[selected], sweep.key_columns
        self.trials = rows[rows["status"] == DONE].drop(columns=["status", "reason"])
        self.failures = rows[rows["status"] == FAILED][[*key_columns, "reason"]]
        self.missing = len(rows) - len(self.trials) - len(self.failures)
        swept = [k for k in key_columns if k != "seed" and rows[k].nunique(dropna=False) > 1]
        self.keys = tuple(key for key in swept if key not in sweep.pooled)
        distinct = distinct_rows(sweep.names.labelled(rows), [*swept, "seed"])
        if sweep.pooled:
            distinct[INSTANCE] = group_rows(distinct, sweep.pooled)[0]
        self.distinct = distinct[distinct["status"] == DONE].drop(columns=["status", "reason"])
        self._distinct_failures = distinct[(distinct["status"] == FAILED) & ~distinct[REPEAT]]

    def __repr__(self) -> str:
        return f"<Results of {self.name}: {self.progress}>"

    @property
    def failed(self) -> int:
        """How many trials failed."""
        return len(self.failures)

    @property
    def progress(self) -> str:
        """The counts of finished, missing and failed trials, in words."""
        done, planned = len(self.trials), len(self.trials) + self.missing + self.failed
        return (
            f"{done:,} of {planned:,} trials done, {self.missing:,} missing, {self.failed:,} failed"
        )

    @property
    def name(self) -> str:
        """The names in the configs."""
        return ", ".join(dict.fromkeys(file.name for file in self._files))

    @property
    def config(self) -> dict[str, Any]:
        """The resolved config of the first file."""
        return self._files[0].config

    @property
    def configs(self) -> list[dict[str, Any]]:
        """The resolved config of each file, as numbered by the column `file`."""
        return [file.config for file in self._files]

    @property
    def runs(self) -> pd.DataFrame:
        """A row for each launch: its time, hosts, ranks, kernel and versions."""
        launches = [file.runs.assign(file=number) for number, file in enumerate(self._files)]
        return pd.concat(launches, ignore_index=True)

    @property
    def choices(self) -> pd.DataFrame:
        """After `tune`, the values chosen for each method in each setting. Otherwise empty."""
        return self._sweep.tuning.choices if self._sweep.tuning else pd.DataFrame()

    def select(self, where: Cell | None = None, /, **values: object) -> "Results":
        """The trials with the given value, or one of the given values, of each key.

        A method or a case goes by its name or its label. A choice of `model` keeps the losses that
        have none, and a choice of any key keeps the trials that ignore it. Text is read as
        `ospo` reads it, so `seed="1..3"` is a range.
        """
        wanted = {**(where or {}), **values}
        sweep = self._sweep
        unswept = {
            key: shared_values(sweep.files, sweep.rows, key)
            for key in wanted
            if key not in sweep.key_columns and any(key in f.fixed_values for f in sweep.files)
        }
        rows, keys = sweep.rows.assign(**unswept), [*sweep.key_columns, *unswept]
        selected = self._selected & selected_rows(rows, keys, sweep.names, wanted)
        if not selected.any():
            raise AnalysisError(f"no trial has those values of {' and '.join(wanted)} together")
        return Results(sweep, selected)

    def traces(self, name: str, trials: pd.DataFrame | None = None) -> Floats:
        """Reads a trace for each row of `trials`, which is `self.trials` or some of its rows.

        The shape is [trial, point], and [trial, point, resource] for "prices". The trace "round"
        gives each point's round. A shorter trace repeats its last point.
        """
        rows = self.trials if trials is None else trials
        if rows.empty:
            raise AnalysisError("no finished trials to read the traces of")
        source, trial = np.array(rows["file"]), np.array(rows["trial"])
        blocks: dict[int, Floats] = {
            number: self._files[number].read_trace(name, trial[source == number])
            for number in np.unique(source).tolist()
        }
        if len(blocks) == 1:
            return blocks.popitem()[1]
        points, *resources = np.max([block.shape[1:] for block in blocks.values()], axis=0)
        traces = np.full((len(rows), points, *resources), np.nan)
        for number, block in blocks.items():
            padded = block[:, np.minimum(np.arange(points), block.shape[1] - 1)]
            traces[(source == number, *map(slice, padded.shape[1:]))] = padded
        return traces


def remembered(
    function: Callable[Concatenate[Results, _Arguments], _Answer],
) -> Callable[Concatenate[Results, _Arguments], _Answer]:
    """Keeps a function's answers with the results, since every caption of a report asks again."""

    @wraps(function)
    def answer(results: Results, /, *values: _Arguments.args, **named: _Arguments.kwargs) -> Any:
        question = (function, values, tuple(named.items()))
        if question not in results._answers:
            results._answers[question] = function(results, *values, **named)
        return results._answers[question]

    return answer


def config_values(results: Results, key: str, trials: pd.DataFrame) -> list[str]:
    """A key's value in each of some trials, whatever sets it. Empty where nothing does."""
    values = np.full(len(trials), "", dtype=object)
    for number, file in enumerate(results._files):
        own = np.asarray(trials["file"] == number)
        part = replace(file, rows=file.rows.iloc[np.asarray(trials["trial"])[own]])
        values[own] = list(map(value_text, effective(part, key).tolist()))
    return list(values)


def files_of(results: Results) -> tuple[ResultsFile, ...]:
    return results._files


def names_of(results: Results) -> Names:
    return results._sweep.names


def selection_of(results: Results) -> Mask:
    """Which of the planned rows are selected."""
    return results._selected


def tuning_of(results: Results) -> Tuning | None:
    return results._sweep.tuning


def as_tuned(results: Results, kept: Mask, tuning: Tuning) -> Results:
    """The selected rows among `kept`, as a sweep in which the tuned keys are no columns."""
    sweep = results._sweep
    keys = tuple(key for key in sweep.key_columns if key not in tuning.keys)
    names = Names(sweep.files, sweep.rows, keys)
    sweep = replace(sweep, key_columns=keys, names=names, tuning=tuning)
    return Results(sweep, results._selected & kept)


def pooled_keys(results: Results) -> tuple[str, ...]:
    return results._sweep.pooled


def as_pooled(results: Results, keys: tuple[str, ...]) -> Results:
    return Results(replace(results._sweep, pooled=keys), results._selected)


def planned_rows(results: Results) -> pd.DataFrame:
    """The keys, `file` and `trial` of every row of the files, selected or not."""
    return results._sweep.rows[[*results._sweep.key_columns, "file", "trial"]]


def with_column(results: Results, name: str, values: Floats) -> Results:
    """With a value for each planned row, and without the rows where that is NaN."""
    sweep = replace(results._sweep, rows=results._sweep.rows.assign(**{name: values}))
    return Results(sweep, results._selected & np.isfinite(values))


def distinct_failures(results: Results) -> pd.DataFrame:
    """The failed trials, as `Results.distinct` gives the finished ones."""
    return results._distinct_failures


def exact_matches(results: Results, where: Cell) -> Mask:
    """The rows of `distinct` that have the values given, or have a copy that has them."""
    keys = results._sweep.key_columns
    numbers = pd.Series(trial_numbers(results.trials, keys), index=results.trials.index)
    matching = matching_rows(results.trials[list(keys)], names_of(results), where)
    return np.array(numbers[results.distinct.index].isin(numbers[matching]), dtype=bool)


def at_largest(results: Results, key: str) -> Results:
    """Narrowed to a key's largest finished value: in each case, and each method that sets it."""
    names, rows = names_of(results), results._sweep.rows
    owners = [column for column, own in names.own.items() if column == CASE or key in own]
    owners = [column for column in owners if column not in pooled_keys(results)]
    finished = rows[key].where(results._selected & (rows["status"] == DONE))
    largest = finished.groupby([rows[each] for each in owners] or np.zeros(len(rows)))
    kept = np.array(rows[key] == largest.transform("max"), dtype=bool)
    return Results(results._sweep, results._selected & kept)


def describe_shared(results: Results, more: Cell | None = None) -> tuple[str, str]:
    """The method and the setting that all trials share, with `more` values, in words."""
    sweep = results._sweep
    trials = sweep.names.planned.loc[results.distinct.index]
    usual = [CASE, "horizon", METHOD, "loss", "model"]
    usual += ["degree", "noise"] if any(levels(trials, "degree")) else []
    shared = {
        key: next(iter(levels(trials, key)), None)
        for key in sweep.key_columns
        if key not in ("seed", *results.keys, *sweep.pooled)
        and (key in usual or sweep.rows[key].nunique() > 1)
    } | dict(more or {})
    ordered = [key for key in sweep.key_columns if applies(key, shared.get(key))]
    method = sweep.names.describe({key: shared[key] for key in ordered if not is_setting(key)})
    return method, sweep.names.describe({key: shared[key] for key in ordered if is_setting(key)})


def _in_table_order(keys: Sequence[str]) -> tuple[str, ...]:
    """The case leads the setting, and the method its loss and model."""
    first = [key for key in (CASE, "horizon", "degree", "noise", METHOD) if key in keys]
    return tuple(dict.fromkeys([*first, *keys]))


def _as_winners(results: Results) -> Results:
    """With each method under its label alone, whichever values won in a setting."""
    trials, settings = results._sweep.names.planned, list(filter(is_setting, results.keys))
    keys = [key for key in results.keys if key != METHOD and not is_setting(key)]
    if not (tuned := [key for key in keys if varying_within(trials, METHOD, key)]):
        return results
    choices = group_rows(trials, [*settings, METHOD, *tuned])[1]
    varied = set().union(*(varying_within(trials, METHOD, key) for key in tuned))
    note = f"Each method has the {' and '.join(tuned)} that an earlier sweep chose for the setting."
    choices = choices[choices[METHOD].isin(varied)].reset_index(drop=True)
    tuning = Tuning(tuple(tuned), (METHOD,), choices, note, in_earlier_sweep=True)
    return as_tuned(results, results._selected, tuning)


def load(path: str | os.PathLike[str], *paths: str | os.PathLike[str]) -> Results:
    """Reads results files, finished or not, but leaves their traces on disk.

    Keys on which the files' configs differ become columns. A trial that several files hold counts
    once. Files that disagree on a trial, or define one method, case or preset in two ways, are
    refused. Warns with `IncompleteWarning` where trials are missing or failed.
    """
    files = [read_file(Path(each).expanduser()) for each in (path, *paths)]
    of_winners = all(map(is_folded, files))
    files = [unfolded(file) if is_folded(file) else file for file in files]
    planned, key_columns = merge(files)
    names = Names(files, planned, key_columns)
    sweep = Sweep(tuple(files), planned, _in_table_order(key_columns), names)
    results = Results(sweep, np.ones(len(planned), dtype=bool))
    if of_winners:
        results = _as_winners(results)
    if results.missing or results.failed:
        warnings.warn(f"{results.name}: {results.progress}", IncompleteWarning, stacklevel=2)
    return results
