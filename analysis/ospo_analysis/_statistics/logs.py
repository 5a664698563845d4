"""What the seeds of a log speak of: that log alone, or the population that it came from."""

import numpy as np
import pandas as pd

from .._data.distinct import INSTANCE, OVERLAP
from .._data.keys import floats, group_rows, is_setting
from .._data.results import (
    Results,
    config_values,
    planned_rows,
    pooled_keys,
    remembered,
    tuning_of,
    with_column,
)
from .._errors import AnalysisError
from .._numbers import Floats, Mask
from .pairs import Cells

_LOG_KEYS = ("data.file", "data.round", "data.item")  # they decide how many rounds a log has
_ADVICE = "run the sweep with the log's whole horizon and half of it, as in horizon=500,1000"


def _replays(results: Results, trials: pd.DataFrame) -> Mask:
    """A table of request types is a file too, but each seed draws its own requests."""
    files, kinds = (np.array(config_values(results, k, trials)) for k in ("data.file", "data.kind"))
    return np.asarray((files != "") & ~np.isin(kinds, ["requests", "polynomial"]))


@remembered
def replayed_cells(results: Results) -> Mask:
    """The cells whose trials all replay one log. Pooled logs are a sample of their own."""
    cells = Cells.of(results)
    replayed = _replays(results, cells.examples)
    if not pooled_keys(results):
        return replayed
    trials = results.distinct.assign(cell=cells.of_trial).drop_duplicates(["cell", INSTANCE])
    logs = pd.Series(config_values(results, "data.file", trials), trials.index)
    return np.asarray(replayed & (logs.groupby(trials["cell"]).nunique() == 1))


def is_population(results: Results) -> bool:
    return OVERLAP in results.distinct


def scopes(results: Results) -> list[str]:
    """What each cell's numbers speak of."""
    of_log = "population" if is_population(results) else "this log"
    return [of_log if replayed else "population" for replayed in replayed_cells(results)]


@remembered
def log_words(results: Results) -> str:
    """Either "this log" or "these logs"; or nothing, where no seed replays a log."""
    logs = set(
        config_values(results, "data.file", Cells.of(results).examples[replayed_cells(results)])
    )
    return "" if not logs else "this log" if len(logs) == 1 else "these logs"


def log_note(results: Results) -> str:
    if not (logs := log_words(results)):
        return ""
    if is_population(results):
        return (
            f"Intervals and tests also cover the luck of {logs} as a sample of independent rounds, "
            "by Nadeau and Bengio's correction. Horizons that take a whole log are left out."
        )
    return (
        f"All seeds of a log replay the same rows, so its results speak of {logs} alone. Another "
        "sample of the same data may rank the methods differently; --population allows for that."
    )


def _rounds_taken(results: Results, trials: pd.DataFrame) -> Floats:
    """Of its log: the horizon, and the rounds that a history or a holdout sets aside."""
    taken = floats(trials, "horizon")
    for key in ("data.history", "report.holdout"):
        texts = config_values(results, key, trials)
        taken = taken + [int(text) if text.isdecimal() else 0 for text in texts]
    return taken


def _log_sizes(results: Results, trials: pd.DataFrame, given: int | None) -> Floats:
    """A file does not record its logs' sizes, but each has the most rounds that a trial takes."""
    identity = pd.DataFrame({key: config_values(results, key, trials) for key in _LOG_KEYS})
    logs = group_rows(identity, _LOG_KEYS)[0]
    least = np.asarray(pd.Series(_rounds_taken(results, trials)).groupby(logs).transform("max"))
    if given is None:
        return least
    if logs.max() > 0:
        raise AnalysisError(f"--log-rounds suits files of one log; with several, {_ADVICE}")
    if given < least.max():
        raise AnalysisError(f"--log-rounds is {given}, but a trial takes {least.max():.0f} rounds")
    return np.full(len(trials), float(given))


def refuse_tuning() -> AnalysisError:
    return AnalysisError("no interval for the population covers values tuned on the same log")


def refuse_pooling() -> AnalysisError:
    return AnalysisError("--population is for one log at a time, and does not go with --pool")


def population(results: Results, log_rounds: int | None = None) -> Results:
    """The trials that take a part of their log, with intervals that cover the log's own luck.

    Each seed of a shuffled log then plays another subsample, and their spread tells how far the
    whole log may be from the population that it was drawn from (Nadeau and Bengio, 2003). A log's
    size is `log_rounds`, or else that of the sweep's longest horizon.
    """
    if tuning_of(results):
        raise refuse_tuning()
    if pooled_keys(results):
        raise refuse_pooling()
    rows = planned_rows(results)
    of_row = group_rows(rows, ["file", *filter(is_setting, rows.columns)])[0]
    settings = rows.iloc[np.unique(of_row, return_index=True)[1]]
    chosen = np.isin(np.arange(len(settings)), of_row[results.trials.index])
    replays = _replays(results, settings)
    if not (replays & chosen).any():
        raise AnalysisError(
            "--population is for a log, and no finished trial replays one; seeds that draw their "
            "own data speak of the population already"
        )
    if (
        replays & chosen & (np.array(config_values(results, "data.order", settings)) == "file")
    ).any():
        raise AnalysisError(
            "--population needs data.order=shuffle: otherwise all seeds play the same rounds"
        )
    taken = _rounds_taken(results, settings[replays])
    left = _log_sizes(results, settings[replays], log_rounds) - taken
    overlap = np.zeros(len(settings))
    overlap[replays] = np.where(left > 0, taken / np.maximum(left, 1), np.nan)
    logs = pd.Series(config_values(results, "data.file", settings))[replays & chosen]
    for log in sorted(set(logs) - set(logs[np.isfinite(overlap[replays & chosen])])):
        raise AnalysisError(
            f"--population needs trials that take a part of {log}, and these may take all of it: "
            f"{_ADVICE}, or give its size with --log-rounds"
        )
    return with_column(results, OVERLAP, overlap[of_row])
