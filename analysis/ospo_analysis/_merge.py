"""The trials of several files as one table, in which trials that differ never look alike."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ._file import DONE, FAILED, ResultsFile
from ._keys import group_rows, is_setting, value_text


def _differing_keys(fixed: Sequence[dict[str, Any]], columns: Sequence[str]) -> list[str]:
    """The unswept keys on which the files differ.

    Of the keys of the problem, only enough to tell the files apart: `problem.kind` will do for a
    knapsack beside a path.
    """
    names = dict.fromkeys(["problem.kind", "data.file", *(key for each in fixed for key in each)])
    keys = []
    problems: list[tuple[str, ...]] = [()] * len(fixed)
    for key in names:
        values = [value_text(each.get(key)) for each in fixed]
        if key in columns or key.startswith("report.") or len(set(values)) == 1:
            continue
        if is_setting(key):
            finer = [(*known, value) for known, value in zip(problems, values, strict=True)]
            if len(set(finer)) == len(set(problems)):
                continue
            problems = finer
        keys.append(key)
    return keys


def _scalar(value: object) -> object:
    return np.nan if value is None else value if type(value) in (int, float) else value_text(value)


def _without_repeats(rows: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Of a trial that several files plan, the first that is done, or else the first that failed."""
    groups = group_rows(rows, keys)[0]
    rank = np.select([rows["status"] == DONE, rows["status"] == FAILED], [0, 1], 2)
    order = np.argsort(rank, kind="stable")
    kept = order[np.unique(groups[order], return_index=True)[1]]
    return rows.iloc[np.sort(kept)].reset_index(drop=True)


def merge(files: Sequence[ResultsFile]) -> tuple[pd.DataFrame, list[str]]:
    """Every planned trial, and the columns that hold its parameters."""
    fixed = [file.fixed_values() for file in files]
    keys = list(dict.fromkeys(key for file in files for key in file.key_columns))
    keys += _differing_keys(fixed, keys)
    frames = []
    for number, (file, values) in enumerate(zip(files, fixed, strict=True)):
        defaults = {"problem.sense": "maximize"} | values
        absent = [key for key in [*keys, "problem.sense"] if key not in file.rows]
        added = {key: _scalar(defaults.get(key)) for key in absent}
        frames.append(file.rows.assign(**added, file=number, trial=np.arange(len(file.rows))))
    rows = pd.concat(frames, ignore_index=True)
    rows = rows[[*keys, *(column for column in rows if column not in keys)]].copy()
    if len(files) == 1:
        return rows, keys
    for key in keys:
        if rows[key].dtype == object:  # numbers in one file, words in another
            rows[key] = rows[key].map(value_text)
    return _without_repeats(rows, [key for key in keys if not key.startswith("report.")]), keys
