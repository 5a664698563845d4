"""Rows that stand for one trial must have one result. Those that do not are never counted once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._errors import AnalysisError
from .._numbers import Integers, Mask
from .distinct import trial_numbers
from .file import DONE, ResultsFile
from .ignored import IGNORED
from .keys import METHOD, applies, group_rows, value_text

_RESULTS = (
    "objective",
    "hindsight_objective",
    "infeasibility",
    "rounds_played",
    "offline_bound",
    "holdout_loss",
)
_ROUNDING = 1e-9  # of a result


def _disagreeing(done: pd.DataFrame, trials: Integers) -> pd.DataFrame:
    """[row, result]: whether the rows of its trial differ in it. One that a row lacks does not."""
    copies = done.filter(_RESULTS).groupby(trials)
    low, high = copies.transform("min"), copies.transform("max")
    return high - low > _ROUNDING * high.abs()


def check_agreement(files: Sequence[ResultsFile], rows: pd.DataFrame, keys: Sequence[str]) -> None:
    """Refuses files that have different results for the same values of the keys."""
    done = rows[rows["status"] == DONE]
    trials = group_rows(done, keys)[0]
    disagreeing = _disagreeing(done, trials)
    faulty = np.flatnonzero(disagreeing.any(axis="columns"))
    if not len(faulty):
        return
    result = str(disagreeing.iloc[faulty[0]].idxmax())
    copies = done[trials == trials[faulty[0]]].dropna(subset=[result]).sort_values(result)
    one, other = copies.iloc[0], copies.iloc[-1]
    trial = " ".join(f"{key}={value_text(one[key])}" for key in keys if applies(key, one[key]))
    values = (f"{value_text(row[result])} in {files[row['file']].path}" for row in (one, other))
    count = len(np.unique(trials[faulty]))
    raise AnalysisError(
        f"the files disagree on the trial {trial}: its {result} is {' and '.join(values)}"
        + (f" ({count:,} trials disagree)" if count > 1 else "")
        + "; another build of ospo, CPU or plug-in may have run it, so analyse the files apart"
    )


def _without(names: "pd.Series[str]", key: str, rows: Mask) -> "pd.Series[str]":
    rest = {each: ",".join(k for k in each.split(",") if k != key) for each in names.unique()}
    return names.mask(rows, names.map(rest))


def confirmed_ignored(rows: pd.DataFrame, keys: Sequence[str]) -> "pd.Series[str]":
    """Each row's ignored keys, less those that turn out to change a result of its method."""
    names, finished = rows[IGNORED], np.asarray(rows["status"] == DONE)
    done = rows[finished]
    trials = trial_numbers(done, keys)
    faulty = np.asarray(_disagreeing(done, trials).any(axis="columns"))
    if not faulty.any():
        return names
    methods = group_rows(rows, [key for key in (METHOD, "loss", "model") if key in keys])[0]
    for key in keys:
        varies = np.asarray(done[key].groupby(trials).transform("nunique", dropna=False) > 1)
        names = _without(names, key, np.isin(methods, methods[finished][faulty & varies]))
    return names
