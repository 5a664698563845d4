"""Where relative regret can compare methods: it needs one hindsight twin that they all share."""

import numpy as np
import pandas as pd

from .._data.definitions import presets
from .._data.distinct import by_instance
from .._data.keys import METHOD, floats, group_rows, is_setting, levels
from .._data.results import Results, config_values, files_of, names_of, remembered, tuning_of
from .._numbers import Integers, Mask

TWIN = "twin"  # the column that says which hindsight twin a trial has
_PRICING = ("duals.", "schedule.")
_ROUNDING = 1e-6  # of a twin's objective


@remembered
def settings_of(results: Results) -> Integers:
    """Each trial's setting, numbered from 0."""
    return group_rows(results.distinct, list(filter(is_setting, results.keys)))[0]


@remembered
def problems_of(results: Results) -> Integers:
    """As `settings_of`, but with each pooled instance apart."""
    return by_instance(results.distinct, settings_of(results))[0]


def _any_in_setting(results: Results, trials: Mask) -> Mask:
    return np.asarray(np.bincount(settings_of(results), trials) > 0)


def _pricing_differs(results: Results) -> bool:
    """Whether the methods' keys set prices differently, for files that record no twins."""
    trials = results.distinct
    swept = [key for key in results.keys if len(levels(trials, key)) > 1]
    tuned = tuning.keys if (tuning := tuning_of(results)) else ()
    if any(key.startswith(_PRICING) for key in [*swept, *tuned]):
        return True
    named = [name for file in files_of(results) for name in presets(file)]
    if "loss" in results.keys and trials["loss"].isin(named).any():
        return True
    if METHOD not in results.keys:
        return False
    methods = trials.drop_duplicates(["file", METHOD])
    keys = [key for key in names_of(results).own[METHOD] if key.startswith(_PRICING)]
    return any(len(set(config_values(results, key, methods)) - {""}) > 1 for key in keys)


def _objectives_differ(results: Results) -> Mask:
    """The settings whose twins disagree on most seeds. CPU kernels can part a twin on a few."""
    trials, settings = results.distinct, settings_of(results)
    twins = trials["hindsight_objective"].groupby(
        [problems_of(results), np.asarray(trials["seed"])]
    )
    low, high = twins.transform("min"), twins.transform("max")
    return np.asarray((high - low > _ROUNDING * high.abs()).groupby(settings).mean() > 0.5)


@remembered
def twins_differ(results: Results) -> Mask:
    """For each setting, whether its methods have different hindsight twins."""
    trials, settings = results.distinct, settings_of(results)
    if TWIN in trials and trials[TWIN].notna().all():
        twins = trials[TWIN].groupby(problems_of(results)).transform("nunique")
        return _any_in_setting(results, np.asarray(twins > 1))
    methods = group_rows(trials, results.keys)[0]
    several = np.asarray(pd.Series(methods).groupby(settings).nunique() > 1)
    return np.asarray(several & (_objectives_differ(results) | _pricing_differs(results)))


@remembered
def all_is_known(results: Results) -> Mask:
    """For each setting, whether outcomes are seen before deciding, so that regret says nothing."""
    trials, problems = results.distinct, problems_of(results)
    firsts = trials.iloc[np.unique(problems, return_index=True)[1]]
    known = pd.Series(config_values(results, "feedback.known", firsts), dtype=object)
    identity = np.array(config_values(results, "resources.consumption", firsts)) == "identity"
    # Without resources no consumption need be known, and a built-in method is its own twin.
    no_regret = np.bincount(problems, floats(trials, "relative_regret") != 0) == 0
    rest = known.str.contains("consumption") | identity | no_regret
    everything = np.asarray(known.str.contains("reward") & rest, dtype=bool)[problems]
    if TWIN in trials:
        own = np.asarray((trials[TWIN] == 0).fillna(value=False), dtype=bool)
        everything = everything | own
    return _any_in_setting(results, everything)


def regret_misleads(results: Results) -> Mask:
    """The settings in which relative regret cannot rank the methods."""
    return twins_differ(results) | all_is_known(results)
