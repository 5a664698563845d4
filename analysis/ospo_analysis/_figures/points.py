"""The numbers that figures show, as the tables of points that `draw.py` takes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._data.distinct import instances_of
from .._data.keys import floats, unaffected
from .._data.results import Results
from .._numbers import Floats
from .._statistics.estimator import Estimator
from .._statistics.metrics import find_outliers, replicates_of
from .._statistics.pairs import Cells
from .._statistics.samples import Samples, ratio_terms
from .._tables.ranks import Ranking

_MOST_POINTS = 200  # of a trace; more would not show


def cell_points(results: Results, estimator: Estimator, *, outliers: bool = False) -> pd.DataFrame:
    """A point for each cell, without x.

    The mean of a ratio always has its outliers, since they can carry it off the scale.
    """
    cells, metric = Cells.of(results), estimator.metric
    samples = cells.samples(estimator.terms(cells))
    points = cells.named()
    points["y"], points["low"], points["high"] = estimator.estimate(samples)
    if outliers or estimator.statistic == "mean":
        outlying = find_outliers(results.distinct, metric, cells.of_trial)
        counts = np.bincount(cells.of_trial[outlying], minlength=len(cells))
        wild = metric.values(results.distinct)[outlying]
        wild = wild[np.argsort(cells.of_trial[outlying], kind="stable")]
        points["outliers"] = pd.Series(np.split(wild, np.cumsum(counts)[:-1]), dtype=object)
        if estimator.statistic == "mean":
            points["anchor"] = np.where(counts > 0, samples.interquartile_mean(), np.nan)
    return points[np.isfinite(floats(points, "y"))]


def cell_means(results: Results, column: str) -> "pd.Series[float]":
    """By the index that `cell_points` has."""
    return pd.Series(Cells.of(results).samples(floats(results.distinct, column)).mean())


def along(points: pd.DataFrame, key: str, values: Sequence[float]) -> pd.DataFrame:
    """The points with a key as x. One that ignores the key is `flat`: it stands at every value."""
    blank = unaffected(points, key)
    parts = [points[~blank].assign(x=points[key][~blank], flat=False)]
    for place, value in enumerate(values if blank.any() else ()):
        copy = points[blank].assign(x=value, flat=True)
        if place and "outliers" in copy:  # an outlier is marked once
            copy["outliers"] = copy["outliers"].map(lambda outliers: outliers[:0])
        parts.append(copy)
    return pd.concat(parts).sort_index(kind="stable").sort_values("x", kind="stable")


def _over_rounds(
    trials: pd.DataFrame, rounds: Floats, traces: Floats, estimator: Estimator, overlap: float
) -> pd.DataFrame:
    """rounds and traces are [seed, point]. Seeds may differ in their rounds, across files."""
    distinct = np.diff(rounds, axis=1, prepend=0) > 0
    shared, seeds = np.unique(rounds[distinct], return_counts=True)
    shared = shared[seeds == len(rounds)]
    shared = shared[:: -max(1, len(shared) // _MOST_POINTS)][::-1]
    kept = distinct & np.isin(rounds, shared)
    replicates = (own := replicates_of(trials)) and own.at(np.nonzero(kept)[0])
    samples = Samples(traces[kept], np.searchsorted(shared, rounds[kept]), len(shared), replicates)
    y, low, high = estimator.estimate(samples.overlapping(overlap))
    return pd.DataFrame({"x": shared, "y": y, "low": low, "high": high})


def _trace_terms(results: Results, trials: pd.DataFrame, estimator: Estimator) -> Floats:
    """A ratio of means takes the reference of the whole trial, as an early one is often near 0."""
    if estimator.statistic != "ratio":
        return results.traces(estimator.metric.name, trials)
    regret = results.traces("regret", trials)
    points = regret.shape[1]
    parts = (instances_of(trials)[:, None] * points + np.arange(points)).ravel()
    reference = np.repeat(floats(trials, estimator.metric.reference), points)
    return ratio_terms(regret.ravel(), reference, parts, parts.max() + 1).reshape(regret.shape)


def trace_points(results: Results, cells: pd.DataFrame, estimator: Estimator) -> pd.DataFrame:
    """The points of a trace for each row of `cells`, whose column `cell` numbers it in the sweep.

    Prices are those of the row's `resource`, from 1, or without that column their average.
    """
    every = Cells.of(results)
    of_trial, overlap = every.of_trial, every.overlap
    lines = []
    for cell in cells.to_dict("records"):
        trials = results.distinct[of_trial == cell["cell"]]
        traces = _trace_terms(results, trials, estimator)
        if "resource" in cell:
            traces = traces[:, :, cell["resource"] - 1 : cell["resource"]]
        if traces.ndim == 3:
            with np.errstate(invalid="ignore"):
                traces = np.nansum(traces, axis=2) / np.isfinite(traces).sum(axis=2)
        rounds = results.traces("round", trials)
        lines.append(
            _over_rounds(trials, rounds, traces, estimator, overlap[cell["cell"]]).assign(**cell)
        )
    return pd.concat(lines, ignore_index=True)


def profile_points(ranking: Ranking) -> pd.DataFrame:
    """For each method, the share y of the problems in which it is within x of the best."""
    distances, ratios = ranking.distances()
    start, end = float(ratios), float(distances[np.isfinite(distances)].max())
    end = max(end**1.05, 1.01) if ratios else 1.05 * end or 1.0
    even = np.geomspace(start, end, _MOST_POINTS) if ratios else np.linspace(0, end, _MOST_POINTS)
    methods = ranking.standings.cells.named().iloc[ranking.grid[0]].to_dict("records")
    lines = []
    for method, own in zip(methods, distances.T, strict=True):
        x = np.union1d(even, own[np.isfinite(own)])
        steps = pd.DataFrame({"x": x, "y": ranking.average(own[:, None] <= x)})
        lines.append(steps.assign(low=np.nan, high=np.nan, **method))
    return pd.concat(lines, ignore_index=True)
