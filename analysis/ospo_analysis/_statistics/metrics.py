"""The outcomes that can be summarised, and the choice among them."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._data.distinct import INSTANCE, OVERLAP, by_instance, instances_of
from .._data.file import LATER_COLUMNS
from .._data.keys import (
    CASE,
    PROBLEM_KEYS,
    capitalized,
    floats,
    is_numeric,
    is_setting,
    printable,
    varying_within,
)
from .._data.results import Results
from .._errors import AnalysisError, fill_in_advice, unknown
from .._numbers import Floats, Integers, Mask
from .expression import Expression, columns_of, evaluate, parse_expression
from .hindsight import regret_misleads
from .samples import Estimate, Replicates, Samples, ratio_terms

# A trial is an outlier where it lies this far beyond its cell's quartiles, on both measures.
OUTLIER_SPREADS = 3.0  # interquartile ranges: Tukey's far fence
OUTLIER_DISTANCE = 0.5  # of the reference


LOWER, HIGHER, BY_SENSE, UNSTATED = "lower", "higher", "by sense", ""  # which values are better
TRACES_ALONE = ("regret", "prices")  # metrics of figures, which are no columns
_OFFLINE, _FLUID = "report.offline_bound=true", "report.fluid_bound=true"
# Numbers that say how a trial was stored, and nothing of how it went.
_BOOKKEEPING = ("rank", "run", "twin", "used_keys", "file", "trial", INSTANCE, OVERLAP)


@dataclass(frozen=True)
class Metric:
    name: str
    label: str
    reference: str = ""  # for a ratio, the column that the objective is measured against
    bound: str = ""  # for a total regret, likewise
    floor: float = -np.inf
    needs: str = ""  # the setting that adds it to a file
    better: str = LOWER
    expression: Expression | None = None  # of a metric that the user defines

    @property
    def text(self) -> str:
        """As `choose_metric` reads it."""
        usual = UNSTATED if self.expression else (_built_in(self.name) or self).better
        return self.name if self.better == usual else f"{self.better}:{self.name}"

    @property
    def title(self) -> str:
        """The label at the start of a heading. A user's own words stay as they were written."""
        return self.label if self.expression else capitalized(self.label)

    @property
    def columns(self) -> frozenset[str]:
        """The columns and the built-in metrics that it is made of."""
        return columns_of(self.expression or self.name)

    @property
    def is_shortfall(self) -> bool:
        """Whether it is a regret or a gap."""
        return bool(self.reference or self.bound)

    @property
    def measures_earnings(self) -> bool:
        """Whether it is the objective, or a known function of that."""
        return self.better == BY_SENSE or self.is_shortfall

    def values(self, trials: pd.DataFrame) -> Floats:
        """Of each trial, or NaN."""
        if self.expression:
            return evaluate(self.expression, lambda name: _column(name).values(trials))
        if self.bound in trials:
            return floats(trials, "horizon") * shortfalls(trials, self)
        return floats(trials, self.name) if self.name in trials else np.full(len(trials), np.nan)


METRICS = {
    metric.name: metric
    for metric in [
        Metric("relative_regret", "relative regret", reference="hindsight_objective"),
        Metric("offline_gap", "offline gap", reference="offline_bound", needs=_OFFLINE),
        Metric("fluid_gap", "fluid gap", reference="fluid_bound", needs=_FLUID),
        Metric("total_regret", "total regret", bound="offline_bound", needs=_OFFLINE),
        Metric("fluid_regret", "fluid regret", bound="fluid_bound", needs=_FLUID),
        Metric("infeasibility", "infeasibility", floor=0),
        Metric("holdout_loss", "holdout loss", floor=0, needs="report.holdout=N"),
        Metric("objective", "objective", better=BY_SENSE),
        Metric("reward", "reward per round", better=BY_SENSE),
        Metric("consumed", "consumption per round"),
        Metric("policy_seconds", "CPU seconds of the method", floor=0),
        Metric("seconds", "CPU seconds per trial", floor=0),
    ]
}
_REPORTS = {"offline_bound": _OFFLINE, "offline_slack": _OFFLINE, "fluid_bound": _FLUID}


def _built_in(name: str) -> Metric | None:
    if resource := re.fullmatch(r"consumed_([1-9]\d*)", name):
        return Metric(name, f"consumption of resource {resource[1]} per round")
    return METRICS.get(name)


def _column(name: str) -> Metric:
    return _built_in(name) or Metric(name, name, needs=_REPORTS.get(name, ""))


def has_metric(results: Results, name: str) -> bool:
    return bool(np.isfinite(_column(name).values(results.distinct)).any())


def is_complete(results: Results, name: str) -> bool:
    """Whether every finished trial has a report's value."""
    return has_metric(results, name) and not np.isnan(_column(name).values(results.distinct)).any()


def fill_in_note(results: Results, metric: Metric) -> str:
    """How to get a metric that some trials lack, or nothing."""
    if not metric.needs or is_complete(results, metric.name):
        return ""
    return capitalized(fill_in_advice(metric.needs)) + "."


def _lead_metric(results: Results) -> str:
    """The measure that every output leads with, as the closing table of `ospo run` does."""
    if has_metric(results, "relative_regret") and not regret_misleads(results).any():
        return "relative_regret"
    return "offline_gap" if is_complete(results, "offline_gap") else "objective"


def _metric_names(trials: pd.DataFrame) -> list[str]:
    numbers = [name for name in trials.columns if is_numeric(trials, name)]
    own = [n for n in numbers if not n.endswith("checksum") and n not in _BOOKKEEPING]
    return list(dict.fromkeys([*METRICS, *own, *_REPORTS]))


def _read_metric(trials: pd.DataFrame, text: str) -> Metric:
    stated = re.fullmatch(rf"\s*({LOWER}|{HIGHER})\s*:(.*)", text, re.DOTALL)
    better, name = (stated[1], stated[2].strip()) if stated else (UNSTATED, text.strip())
    if metric := _built_in(name):
        if metric.is_shortfall and better == HIGHER:
            raise AnalysisError(f"{name} is a shortfall, so lower is better")
        if metric.better == BY_SENSE and better:
            raise AnalysisError(f"problem.sense says which {name} is better; leave out '{better}:'")
        return replace(metric, better=better or metric.better)
    if wrong := re.match(r"(\w+)\s*:", name):
        raise unknown("direction", wrong[1], [HIGHER, LOWER])
    expression = parse_expression(name, _metric_names(trials))
    return Metric(name, printable(name), better=better, expression=expression)


def choose_metric(results: Results, text: str | None) -> Metric:
    """A metric, column or expression, perhaps after "higher:" or "lower:".

    Without one, the metric that compares these methods fairly.
    """
    if results.distinct.empty:
        raise AnalysisError(f"no finished trials to analyse: {results.progress}")
    metric = _read_metric(results.distinct, _lead_metric(results) if text is None else text)
    for part in [*map(_column, sorted(metric.columns)), metric]:
        if not np.isfinite(part.values(results.distinct)).any():
            advice = f"; {fill_in_advice(part.needs)}" if part.needs else ""
            if part.name in LATER_COLUMNS and not has_metric(results, "reward"):
                advice = "; ospo 1.1.0 and earlier did not record it"
            raise AnalysisError(f"no finished trial has a value of {part.name}{advice}")
    return metric


def rate_metric(results: Results) -> str:
    """The regret or gap whose slope against the horizon is fitted, where none is named."""
    lead = choose_metric(results, None)
    if lead.is_shortfall:
        return lead.name
    for name in ("fluid_gap", "offline_gap"):
        if has_metric(results, name):
            return name
    raise AnalysisError(
        "a slope is fitted to a regret or a gap, and relative regret cannot compare these methods: "
        f"{fill_in_advice(_OFFLINE)}, or name a metric with --metric"
    )


def worse_signs(trials: pd.DataFrame, metric: Metric) -> Floats:
    """For each trial, 1 where a higher value is worse, else -1."""
    by_sense = (metric.better == BY_SENSE) & np.asarray(trials["problem.sense"] != "minimize")
    return np.where(by_sense | (metric.better == HIGHER), -1.0, 1.0)


def method_keys(results: Results) -> list[str]:
    return [key for key in results.keys if not is_setting(key)]


def setting_keys(results: Results) -> list[str]:
    return [key for key in results.keys if is_setting(key)]


def telling_keys(results: Results) -> list[str]:
    """The keys that tell settings apart, without those that a case's name implies."""
    keys = setting_keys(results)
    if CASE not in keys:
        return keys
    return [key for key in keys if key == CASE or varying_within(results.distinct, CASE, key)]


def problem_keys(results: Results) -> list[str]:
    """The swept keys that tell cases or data sets apart."""
    keys = [key for key in PROBLEM_KEYS if key in results.keys]
    return [CASE] if CASE in keys else keys


def shortfalls(trials: pd.DataFrame, metric: Metric) -> Floats:
    """How much worse each trial's objective is than what a regret or a gap measures it against."""
    excess = floats(trials, "objective") - floats(trials, metric.reference or metric.bound)
    return worse_signs(trials, METRICS["objective"]) * excess


def gap_terms(trials: pd.DataFrame, metric: Metric, groups: Integers) -> Floats:
    """Values whose mean in each instance of each group is a ratio metric's ratio of means."""
    references = floats(trials, metric.reference)
    return ratio_terms(shortfalls(trials, metric), references, *by_instance(trials, groups))


def replicates_of(trials: pd.DataFrame) -> Replicates | None:
    """As `Samples` takes them: none unless keys are pooled."""
    if INSTANCE not in trials:
        return None
    return Replicates(instances_of(trials), np.array(trials["seed"], dtype=np.intp))


def find_outliers(trials: pd.DataFrame, metric: Metric, groups: Integers) -> Mask:
    """The trials whose ratio is wild, as when the reference came out near 0."""
    if not metric.reference:
        return np.zeros(len(trials), dtype=bool)
    values, (groups, count) = metric.values(trials), by_instance(trials, groups)
    _, low, high = Samples(values, groups, count).quartiles()
    reach = np.maximum(OUTLIER_SPREADS * (high - low), OUTLIER_DISTANCE)
    outside = (values < (low - reach)[groups]) | (values > (high + reach)[groups])
    return np.array(outside & np.isfinite(values), dtype=bool)


def bounded_mean(samples: Samples, metric: Metric, confidence: float) -> Estimate:
    """The mean and its interval, which stops at the least value that the metric can take."""
    estimate = samples.mean_interval(confidence)
    return estimate._replace(low=np.maximum(estimate.low, metric.floor))
