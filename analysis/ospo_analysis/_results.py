"""Loaded sweeps: their trials, traces, configs and provenance."""

import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._errors import AnalysisError, IncompleteWarning, unknown
from ._file import DONE, FAILED, ResultsFile, read_file
from ._keys import (
    Cell,
    describe,
    is_numeric,
    is_setting,
    records,
    unaffected,
    value_label,
    value_text,
)
from ._merge import merge
from ._stats import Floats, Mask


def _spellings(key: str, value: object) -> set[object]:
    text = value_text(value)
    try:
        return {float(text)}
    except ValueError:
        return {text.lower(), value_label(key, value).lower()}


def matching_rows(frame: pd.DataFrame, where: Cell, *, exact: bool = False) -> Mask:
    """The rows with one of the values given for each key. Unless exact, no model is any model."""
    mask = np.ones(len(frame), dtype=bool)
    for key, wanted in where.items():
        if key not in frame:
            raise unknown("key", key, frame.columns)
        present = frame[key].drop_duplicates().tolist()
        several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        found = []
        for value in wanted if several else [wanted]:
            spellings = _spellings(key, value)
            matches = [each for each in present if _spellings(key, each) & spellings]
            if not matches:
                choices = sorted(present) if is_numeric(frame, key) else present
                raise unknown(key, value_text(value), map(value_text, choices))
            found += matches
        chosen = np.asarray(frame[key].isin(found), dtype=bool)
        mask &= chosen if exact or key != "model" else chosen | unaffected(frame, key)
    return mask


class Results:
    """The trials of one or more results files. `load` makes one."""

    trials: pd.DataFrame
    """A row for each finished trial."""
    failures: pd.DataFrame
    """The keys and the `reason` of each failed trial."""
    missing: int
    """How many trials are planned and not yet run."""
    keys: tuple[str, ...]
    """The columns whose values differ between cells: every swept key but the seed."""

    def __init__(
        self,
        files: Sequence[ResultsFile],
        planned: pd.DataFrame,
        key_columns: Sequence[str],
        selected: Mask,
    ) -> None:
        self._files = tuple(files)
        self._planned = planned
        self._key_columns = tuple(key_columns)
        self._selected = selected
        rows = planned[selected]
        self.trials = rows[rows["status"] == DONE].drop(columns=["status", "reason"])
        self.failures = rows[rows["status"] == FAILED][[*key_columns, "reason"]]
        self.missing = len(rows) - len(self.trials) - len(self.failures)
        self.keys = tuple(
            key for key in key_columns if key != "seed" and rows[key].nunique(dropna=False) > 1
        )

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

    def select(self, where: Cell | None = None, /, **values: object) -> "Results":
        """The trials with the given value, or one of the given values, of each key.

        A choice of `model` keeps the losses that have none.
        """
        wanted = {**(where or {}), **values}
        parameters = self._planned[list(self._key_columns)]
        selected = self._selected & matching_rows(parameters, wanted)
        if not selected.any():
            raise AnalysisError(f"no trial has those values of {' and '.join(wanted)} together")
        return Results(self._files, self._planned, self._key_columns, selected)

    def traces(self, name: str, trials: pd.DataFrame | None = None) -> Floats:
        """Reads a trace for each row of `trials`, which is `self.trials` or some of its rows.

        The shape is [trial, point], and [trial, point, resource] for "prices". The trace "round"
        gives each point's round. A shorter trace repeats its last point.
        """
        rows = self.trials if trials is None else trials
        if rows.empty:
            raise AnalysisError("no finished trials to read the traces of")
        source, trial = np.asarray(rows["file"]), np.asarray(rows["trial"])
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


def files_of(results: Results) -> tuple[ResultsFile, ...]:
    return results._files


def planned_trials(results: Results) -> pd.DataFrame:
    """Every trial of the files, selected or not."""
    return results._planned


def describe_shared(results: Results, more: Cell | None = None) -> tuple[str, str]:
    """The method and the setting that all trials share, with `more` values, in words."""
    first = records(results.trials.iloc[:1], results._key_columns)[0]
    usual = ["horizon", "loss", "model", *(("degree", "noise") if first["degree"] else ())]
    shared = {
        key: value
        for key, value in first.items()
        if key not in ("seed", *results.keys)
        and (key in usual or results._planned[key].nunique() > 1)
    } | dict(more or {})
    ordered = [key for key in results._key_columns if key in shared]
    method = describe({key: shared[key] for key in ordered if not is_setting(key)})
    return method, describe({key: shared[key] for key in ordered if is_setting(key)})


def load(path: str | os.PathLike[str], *paths: str | os.PathLike[str]) -> Results:
    """Reads results files, finished or not, but leaves their traces on disk.

    Keys on which the files' configs differ become columns. A trial that several files hold counts
    once. Warns with `IncompleteWarning` where trials are missing or failed.
    """
    files = [read_file(Path(each).expanduser()) for each in (path, *paths)]
    planned, key_columns = merge(files)
    results = Results(files, planned, key_columns, np.ones(len(planned), dtype=bool))
    if results.missing or results.failed:
        warnings.warn(f"{results.name}: {results.progress}", IncompleteWarning, stacklevel=2)
    return results
