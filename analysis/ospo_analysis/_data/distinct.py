"""Each trial once, under the keys that have a bearing on it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._numbers import Integers, Mask
from .file import DONE, FAILED
from .ignored import ignoring
from .keys import NO_MODEL, group_rows, is_numeric, is_setting

ANY_SEED = -1  # the seed of a trial that draws nothing at random
REPEAT = "repeat"
# A space keeps these two apart from the names of users' measures.
INSTANCE = "pooled instance"  # numbers the combinations of the pooled keys' values
OVERLAP = "log overlap"  # the rounds of its log that a trial takes, over those that it leaves


def _blanked(rows: pd.DataFrame, key: str, mask: Mask) -> "pd.Series[float]":
    blank = {"model": NO_MODEL, "seed": ANY_SEED}.get(key, np.nan if is_numeric(rows, key) else "")
    return rows[key].mask(mask, blank) if mask.any() else rows[key]


def trial_numbers(rows: pd.DataFrame, keys: Sequence[str]) -> Integers:
    """A number for each row, which it shares with its copies."""
    blanked = {key: _blanked(rows, key, ignoring(rows, key)) for key in keys}
    return group_rows(pd.DataFrame(blanked), keys)[0]


def without_ignored(rows: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """The rows, with a blank for each value that has no bearing.

    Methods are compared within a setting. So where only some methods ignore a key of the setting,
    they keep its value, and stand in each setting.
    """
    blanked = {}
    for key in keys:
        mask = ignoring(rows, key)
        if is_setting(key) and mask.any():
            rest = group_rows(rows, [each for each in keys if is_setting(each) and each != key])[0]
            mask &= ~np.isin(rest, rest[~mask])
        blanked[key] = _blanked(rows, key, mask)
    return rows.assign(**blanked)


def best_copies(rows: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Of rows that agree on the keys: one that is done, with the most reports, or else failed."""
    rank = np.select([rows["status"] == DONE, rows["status"] == FAILED], [0, 1], 2)
    lacking = rows.filter(["offline_gap", "fluid_gap", "holdout_loss"]).isna().sum(axis="columns")
    order = np.lexsort((lacking, rank))
    kept = order[np.unique(group_rows(rows, keys)[0][order], return_index=True)[1]]
    return rows.iloc[np.sort(kept)]


def distinct_rows(rows: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """A row for each trial in each setting. REPEAT marks all but one of a trial's rows."""
    kept = best_copies(without_ignored(rows, keys), keys)
    trials = pd.DataFrame({"trial": trial_numbers(kept, keys), "status": np.array(kept["status"])})
    return kept.assign(**{REPEAT: np.array(trials.duplicated())})


def instances_of(trials: pd.DataFrame) -> Integers:
    """Each trial's instance. All are 0 where nothing is pooled."""
    return np.array(trials.get(INSTANCE, np.zeros(len(trials))), dtype=np.intp)


def by_instance(trials: pd.DataFrame, groups: Integers) -> tuple[Integers, int]:
    """Each trial's group once the groups are split by instance, and how many that makes."""
    instances = instances_of(trials)
    found, split = np.unique(
        groups * (instances.max(initial=0) + 1) + instances, return_inverse=True
    )
    return split, len(found)


def count_once(trials: pd.DataFrame, mask: Mask) -> int:
    """How many trials the mask picks, counting once a trial that stands in several settings."""
    return int((mask & ~np.array(trials[REPEAT], dtype=bool)).sum())
