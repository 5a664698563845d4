"""How a metric's values over seeds become one figure with an interval."""

from dataclasses import dataclass

import numpy as np

from .._data.file import LATER_COLUMNS
from .._data.keys import floats, joined, plural
from .._data.results import Results, pooled_keys
from .._errors import AnalysisError, unknown
from .._numbers import Floats, Integers
from .metrics import Metric, bounded_mean, choose_metric, gap_terms, shortfalls, worse_signs
from .pairs import Cells, Paired
from .samples import Estimate, Samples, check_confidence

STATISTICS = ("auto", "mean", "ratio", "median")


@dataclass(frozen=True)
class Estimator:
    metric: Metric
    statistic: str
    confidence: float

    @classmethod
    def choose(cls, metric: Metric, statistic: str, confidence: float) -> "Estimator":
        """With "auto": the ratio of means for a relative measure, and the mean for any other."""
        check_confidence(confidence)
        if statistic not in STATISTICS:
            raise unknown("statistic", statistic, STATISTICS)
        if statistic == "ratio" and not metric.reference:
            raise AnalysisError(f"{metric.name} is no ratio, so it has no ratio of means")
        if statistic == "auto":
            statistic = "ratio" if metric.reference else "mean"
        return cls(metric, statistic, confidence)

    @classmethod
    def for_tests(
        cls, results: Results, metric: str | None, statistic: str, confidence: float
    ) -> "Estimator":
        """As `choose`, for comparisons and fits, which need a statistic with a standard error."""
        if statistic == "median":
            raise AnalysisError("comparisons and slopes take the mean or the ratio of means")
        return cls.choose(choose_metric(results, metric), statistic, confidence)

    @property
    def name(self) -> str:
        return "ratio of means" if self.statistic == "ratio" else self.statistic

    @property
    def level(self) -> str:
        return f"{100 * self.confidence:g}%"

    def terms(self, cells: Cells) -> Floats:
        """The value that each trial gives to `estimate`."""
        trials = cells.results.distinct
        if self.statistic == "ratio":
            return gap_terms(trials, self.metric, cells.of_trial)
        return self.metric.values(trials)

    def paired(self, cells: Cells) -> Paired:
        """For differences of the statistic between cells."""
        if self.metric.reference:
            return self.badness(cells)
        return Paired(cells, self.metric.values(cells.results.distinct))

    def badness(self, cells: Cells, charge: Floats | float = 0.0) -> Paired:
        """As `paired`, but higher is always worse, and each objective is worsened by `charge`."""
        trials, metric = cells.results.distinct, self.metric
        if self.statistic == "ratio":
            return Paired(
                cells, shortfalls(trials, metric) + charge, floats(trials, metric.reference)
            )
        if metric.reference:
            size = np.abs(floats(trials, metric.reference))
            charge = charge / np.where(size > 0, size, np.inf)
        if metric.bound:
            charge = charge * floats(trials, "horizon")
        return Paired(cells, worse_signs(trials, metric) * metric.values(trials) + charge)

    def estimate(self, samples: Samples) -> Estimate:
        if self.statistic == "median":
            return samples.quartiles()
        return bounded_mean(samples, self.metric, self.confidence)

    def axis_label(self) -> str:
        """With the statistic, unless that is the metric's usual one."""
        usual = self.statistic == ("ratio" if self.metric.reference else "mean")
        return self.metric.title + ("" if usual else f" ({self.statistic})")

    def explain(self, results: Results) -> str:
        """A caption's sentence on what the estimates are."""
        metric, trials = self.metric, results.distinct
        partial = (
            metric.needs or metric.expression or metric.name in LATER_COLUMNS
        )  # in some trials
        samples = Cells.of(results).samples(
            metric.values(trials) if partial else np.ones(len(trials))
        )
        if samples.sizes.max() == 1:
            return "One seed, so no intervals."
        kind, seeds = f"{self.statistic}s", _counted(samples.seeds, "seed")
        meaning = ""
        if self.statistic == "ratio":
            against = metric.reference.replace("_", " ")
            kind, meaning = "ratios of means", f": mean shortfall over mean {against}"
        if not (keys := pooled_keys(results)):
            return f"Values are {kind} across {seeds}{meaning}."
        own = "ratio of means" if meaning else "mean"
        return (
            f"Values are {'medians' if self.statistic == 'median' else 'means'} across "
            f"{_counted(samples.instances, 'instance')} (the values of {joined(keys)}), of each "
            f"one's {own} on {seeds}{meaning}. Intervals take the instances as a sample."
        )


def _counted(sizes: Integers, noun: str) -> str:
    """Such as "8 to 10 seeds", for the cells that have any."""
    least, most = sizes[sizes > 0].min(), int(sizes.max())
    return (f"{least:,} to " if least < most else "") + plural(most, noun)
