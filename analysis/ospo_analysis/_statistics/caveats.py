"""What a reader must know before trusting a metric's values, in words and as columns."""

import warnings
from typing import Any

import numpy as np

from .._data.distinct import count_once
from .._data.keys import plural
from .._data.results import Results, tuning_of
from .._errors import ComparisonWarning
from .logs import log_note, log_words, scopes
from .metrics import TRACES_ALONE, Metric, fill_in_note
from .overruns import overruns_of
from .reference import choice_note, is_unfair, reference_note


def left_out_note(results: Results, metric: Metric) -> str:
    trials = results.distinct
    is_column = metric.expression or metric.name not in TRACES_ALONE
    undefined = is_column and count_once(trials, ~np.isfinite(metric.values(trials)))
    if not undefined:
        return ""
    note = f"Left out for having no finite value: {plural(undefined, 'trial')}."
    return f"{note} {fill_in_note(results, metric)}".rstrip()


def caveats(results: Results, metric: Metric) -> list[str]:
    """The sentences that go with every output."""
    tuning = tuning_of(results)
    notes = [
        tuning.note if tuning else "",
        left_out_note(results, metric),
        reference_note(results, metric),
        *overruns_of(results, metric).notes(),
        log_note(results),
    ]
    return list(filter(None, notes))


def caveat_columns(results: Results, metric: Metric) -> dict[str, Any]:
    """For a table with a row for each cell, which a program may read without its caption."""
    overruns = overruns_of(results, metric)
    columns: dict[str, Any] = dict(overruns.measures)
    if columns:
        columns["disqualified"] = overruns.disqualified
    return columns | ({"scope": scopes(results)} if log_words(results) else {})


def warn_if_unfair(results: Results, metric: Metric) -> None:
    """For a function of the API, whose caller may never see a caption."""
    if is_unfair(results, metric):
        warnings.warn(choice_note(results, metric), ComparisonWarning, stacklevel=3)
