"""The numbers that figures show, as the tables of points that `_draw` takes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ._errors import AnalysisError, unknown
from ._keys import floats, plural
from ._metrics import Metric, bounded_mean, find_outliers, pooled_terms
from ._pairs import Cells
from ._results import Results
from ._stats import Estimate, Floats, Samples

STATISTICS = ("auto", "mean", "ratio", "median")
_MOST_POINTS = 200  # of a trace; more would not show


@dataclass(frozen=True)
class Estimator:
    """A metric, and how its values over seeds become a point with an interval."""

    metric: Metric
    statistic: str
    confidence: float

    @classmethod
    def choose(
        cls, results: Results, metric: Metric, statistic: str, confidence: float
    ) -> "Estimator":
        """With "auto": the mean, unless outliers make the ratio of means the steadier guide."""
        if statistic not in STATISTICS:
            raise unknown("statistic", statistic, STATISTICS)
        if statistic == "ratio" and not metric.yardstick:
            raise AnalysisError(f"{metric.name} is no ratio, so it has no ratio of means")
        if statistic == "auto":
            cells = Cells.of(results)
            wild = find_outliers(results.trials, metric, cells.of_trial, len(cells)).any()
            statistic = "ratio" if wild else "mean"
        return cls(metric, statistic, confidence)

    def estimate(self, samples: Samples) -> Estimate:
        if self.statistic == "median":
            return samples.quartiles()
        return bounded_mean(samples, self.metric, self.confidence)

    def axis_label(self) -> str:
        label = self.metric.label[0].upper() + self.metric.label[1:]
        return label + {"ratio": "\n(ratio of means)", "median": " (median)"}.get(
            self.statistic, ""
        )

    def explain(self, results: Results) -> str:
        """A caption's sentence on what the points and their intervals are."""
        sizes = np.bincount(Cells.of(results).of_trial)
        seeds = plural(int(sizes.max()), "seed")
        if sizes.min() < sizes.max():
            seeds = f"{sizes.min():,} to {seeds}"
        if sizes.max() == 1:
            return "One seed, so no intervals."
        if self.statistic == "median":
            return f"Medians over {seeds}, with interquartile ranges."
        centre = "Means"
        if self.statistic == "ratio":
            centre = "Ratios of means (mean shortfall over mean yardstick)"
        return f"{centre} over {seeds}, with {100 * self.confidence:g}% bootstrap intervals."


def cell_points(results: Results, estimator: Estimator) -> pd.DataFrame:
    """A point for each cell, with its mean CPU time, and without x."""
    cells, metric = Cells.of(results), estimator.metric
    grouping = (results.trials, metric, cells.of_trial, len(cells))
    values = floats(results.trials, metric.name)
    samples = cells.samples(pooled_terms(*grouping) if estimator.statistic == "ratio" else values)
    points = cells.table.assign(loss=cells.column("loss"))
    points["y"], points["low"], points["high"] = estimator.estimate(samples)
    points["seconds"] = cells.samples(floats(results.trials, "seconds")).mean()

    outlying = find_outliers(*grouping)
    counts = np.bincount(cells.of_trial[outlying], minlength=len(cells))
    wild = values[outlying][np.argsort(cells.of_trial[outlying], kind="stable")]
    points["outliers"] = pd.Series(np.split(wild, np.cumsum(counts)[:-1]), dtype=object)
    if estimator.statistic == "mean":
        points["anchor"] = np.where(counts > 0, samples.interquartile_mean(), np.nan)
    return points[np.isfinite(floats(points, "y"))]


def _over_rounds(rounds: Floats, traces: Floats, estimator: Estimator) -> pd.DataFrame:
    """rounds and traces are [seed, point]. Seeds may differ in their rounds, across files."""
    distinct = np.diff(rounds, axis=1, prepend=0) > 0
    shared, seeds = np.unique(rounds[distinct], return_counts=True)
    shared = shared[seeds == len(rounds)]
    shared = shared[:: -max(1, len(shared) // _MOST_POINTS)][::-1]
    kept = distinct & np.isin(rounds, shared)
    samples = Samples(traces[kept], np.searchsorted(shared, rounds[kept]), len(shared))
    y, low, high = estimator.estimate(samples)
    return pd.DataFrame({"x": shared, "y": y, "low": low, "high": high})


def trace_points(
    results: Results, cells: pd.DataFrame, estimator: Estimator, trace: str
) -> pd.DataFrame:
    """The points of a trace for each row of `cells`, whose column `cell` numbers it in the sweep.

    Prices are those of the row's `resource`, from 1, or without that column their average.
    """
    of_trial = Cells.of(results).of_trial
    lines = []
    for cell in cells.to_dict("records"):
        trials = results.trials[of_trial == cell["cell"]]
        traces = results.traces(trace, trials)
        if "resource" in cell:
            traces = traces[:, :, cell["resource"] - 1 : cell["resource"]]
        if traces.ndim == 3:
            with np.errstate(invalid="ignore"):
                traces = np.nansum(traces, axis=2) / np.isfinite(traces).sum(axis=2)
        lines.append(
            _over_rounds(results.traces("round", trials), traces, estimator).assign(**cell)
        )
    return pd.concat(lines, ignore_index=True)
