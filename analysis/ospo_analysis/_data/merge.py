"""The trials of several files as one table, in which trials that differ never look alike."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .copies import check_agreement, confirmed_ignored
from .definitions import check_definitions, own_keys, parameter
from .distinct import best_copies
from .file import ResultsFile
from .ignored import IGNORED, ignored_keys
from .keys import CASE, METHOD, is_setting, value_text

_HOLDOUT = "report.holdout"  # the one report whose value changes a result
_NO_HOLDOUT = {"", "0"}


def _differing_keys(files: Sequence[ResultsFile], columns: Sequence[str]) -> list[str]:
    """The unswept keys on which the files differ.

    Of the keys of the problem, only enough to tell the files apart: `problem.kind` will do for a
    knapsack beside a path, and none is needed where each file has cases of its own.
    """
    fixed = [file.fixed_values for file in files]
    overridden = own_keys(files, METHOD) | own_keys(files, CASE)
    names = dict.fromkeys(["problem.kind", "data.file", *(key for each in fixed for key in each)])
    keys = []
    cases = [tuple(file.rows[CASE].unique()) if CASE in file.rows else () for file in files]
    named_apart = all(cases) and len(set().union(*cases)) == sum(map(len, cases))
    problems: list[tuple[str, ...]] = cases if named_apart else [()] * len(fixed)
    for key in names:
        values = [value_text(each.get(key)) for each in fixed]
        # A config leaves out a method's key that none of its trials uses.
        compared = set(values) if is_setting(key) else set(values) - {""}
        if key == _HOLDOUT:
            compared -= _NO_HOLDOUT
        if key in columns or (key.startswith("report.") and key != _HOLDOUT) or len(compared) < 2:
            continue
        if is_setting(key) and key not in overridden:
            finer = [(*known, value) for known, value in zip(problems, values, strict=True)]
            if len(set(finer)) == len(set(problems)):
                continue
            problems = finer
        keys.append(key)
    return keys


def shared_values(files: Sequence[ResultsFile], rows: pd.DataFrame, key: str) -> list[str]:
    """Each merged row's value of a key that is no column."""
    values = [list(map(value_text, parameter(file, key).tolist())) for file in files]
    return [values[file][trial] for file, trial in zip(rows["file"], rows["trial"], strict=True)]


def _trial_keys(rows: pd.DataFrame, keys: Sequence[str]) -> list[str]:
    """The keys that tell trials apart. A trial with a report stands for the same one without."""
    holdouts = set(map(value_text, rows[_HOLDOUT].unique().tolist())) if _HOLDOUT in keys else set()
    several = len(holdouts - _NO_HOLDOUT) > 1
    return [key for key in keys if not key.startswith("report.") or (key == _HOLDOUT and several)]


def _each_trial_once(
    files: Sequence[ResultsFile], rows: pd.DataFrame, keys: Sequence[str]
) -> pd.DataFrame:
    for key in keys:
        if rows[key].dtype.kind == "O":  # numbers in one file, words in another
            rows[key] = rows[key].map(value_text)
    check_agreement(files, rows, _trial_keys(rows, keys))
    return best_copies(rows, _trial_keys(rows, keys)).reset_index(drop=True)


def merge(files: Sequence[ResultsFile]) -> tuple[pd.DataFrame, list[str]]:
    """Every planned trial, and the columns that hold its parameters."""
    check_definitions(files)
    keys = list(dict.fromkeys(key for file in files for key in file.key_columns))
    keys += _differing_keys(files, keys)
    frames = []
    for number, file in enumerate(files):
        added = {key: parameter(file, key) for key in keys if key not in file.rows}
        added["problem.sense"] = parameter(file, "problem.sense", "maximize")
        added[IGNORED] = ignored_keys(file, keys)
        frames.append(file.rows.assign(**added, file=number, trial=np.arange(len(file.rows))))
    rows = pd.concat(frames, ignore_index=True)
    rows = rows[[*keys, *(column for column in rows if column not in keys)]].copy()
    if len(files) > 1:
        rows = _each_trial_once(files, rows, keys)
    if (rows[IGNORED] == "").all():
        return rows.drop(columns=IGNORED), keys
    return rows.assign(**{IGNORED: confirmed_ignored(rows, keys)}), keys
