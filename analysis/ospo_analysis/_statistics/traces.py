"""The traces that can be drawn, and the one that a figure leads with."""

from .._data.results import Results
from .._errors import AnalysisError, unknown
from .metrics import METRICS, Metric, choose_metric, has_metric

TRACES = {
    "relative_regret": METRICS["relative_regret"],
    "regret": Metric("regret", "regret per round"),
    "objective": METRICS["objective"],
    "infeasibility": METRICS["infeasibility"],
}


def _has_objective_trace(results: Results) -> bool:
    """It came with the column `reward`. Trials that an earlier release ran have neither."""
    return has_metric(results, "reward") and bool(results.distinct["reward"].notna().all())


def lead_traces(results: Results) -> list[str]:
    """The trace that compares the methods fairly, or none where the files lack it."""
    if choose_metric(results, None).name == "relative_regret":
        return ["relative_regret"]
    return ["objective"] if _has_objective_trace(results) else []


def choose_trace(results: Results, name: str | None) -> Metric:
    """The trace named, or else the one that compares the methods fairly."""
    name = name or next(iter(lead_traces(results)), "objective")
    if name not in TRACES:
        raise unknown("trace", name, TRACES)
    if name == "objective" and not _has_objective_trace(results):
        raise AnalysisError(
            "trials that ospo 1.1.0 or earlier ran have no trace of the objective: run the sweep "
            "into a new file, or give --metric relative_regret, which shows each method against "
            "its own hindsight twin"
        )
    return TRACES[name]
