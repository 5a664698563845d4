"""What a reader must know of the choice of metric, and of what a relative one is taken against."""

import numpy as np

from .._data.distinct import count_once
from .._data.keys import floats, listed, plural
from .._data.results import Results, remembered
from .._errors import AnalysisError
from .._numbers import Mask
from .hindsight import all_is_known, regret_misleads, twins_differ
from .metrics import (
    METRICS,
    UNSTATED,
    Metric,
    choose_metric,
    fill_in_note,
    find_outliers,
    gap_terms,
    is_complete,
)
from .pairs import Cells
from .samples import Samples

_LOOSE_SLACK = 1e-4  # an offline bound with more slack can change a printed digit of the gap
_POOR_GAP = 0.1  # of the hindsight policy itself
_POOR_OUTLIERS = 0.05  # of a setting's trials
_OF_TWIN = {"relative_regret", "regret", "hindsight_objective"}


def unfair_settings(results: Results, metric: Metric) -> Mask:
    """The settings in which the metric cannot rank the methods."""
    return regret_misleads(results) & bool(metric.columns & _OF_TWIN) | (metric.better == UNSTATED)


def is_unfair(results: Results, metric: Metric) -> bool:
    return bool(unfair_settings(results, metric).any())


def require_ranking(results: Results, metric: Metric) -> None:
    """For an output that is nothing but a ranking."""
    if is_unfair(results, metric):
        raise AnalysisError(choice_note(results, metric))


def where_phrase(cells: Cells, settings: Mask) -> str:
    """Such as " at T = 100 and 200", or nothing where the sweep has one setting."""
    if len(settings) == 1:
        return ""
    if settings.all():
        return " in every setting"
    return f" at {listed(cells.describe_settings(settings))}"


def _slack_note(results: Results, metric: Metric) -> str:
    trials = results.distinct
    if (
        not metric.columns & {"offline_gap", "total_regret", "offline_bound"}
        or "offline_slack" not in trials
    ):
        return ""
    slack = floats(trials, "offline_slack")
    loose = slack > _LOOSE_SLACK
    if not loose.any():
        return ""
    return (
        f"The offline bound is loose in {plural(count_once(trials, loose), 'trial')} "
        f"(offline_slack up to {slack[loose].max():.2g}), whose {metric.label} may be overstated."
    )


def choice_note(results: Results, metric: Metric) -> str:
    """Why relative regret does not lead, or why the metric cannot rank the methods."""
    if metric.better == UNSTATED:
        return (
            f"No method is marked as the best, since {metric.label} has no direction: write "
            f"'higher:{metric.label}' or 'lower:{metric.label}' to say which is better."
        )
    if not regret_misleads(results).any():
        return ""
    reason = "the methods have different hindsight twins"
    if (all_is_known(results) | ~twins_differ(results)).all():
        reason = "every outcome is known before the decision, so hindsight has no advantage"
    lead, advice = choose_metric(results, None), fill_in_note(results, METRICS["offline_gap"])
    advice = advice and f" The offline gap is easier to read. {advice}"
    if metric.columns & _OF_TWIN:
        where = where_phrase(Cells.of(results), regret_misleads(results))
        return (
            f"Regret cannot rank the methods{where}, so none is marked as the best: {reason}. "
            f"Compare them by {lead.label}.{advice}"
        )
    if metric == lead:
        return f"The measure is the {lead.label}, and not relative regret: {reason}.{advice}"
    return ""


def _poor_note(results: Results, metric: Metric) -> str:
    """Where the hindsight policy is far from the optimum or, without that, erratic or beaten."""
    if metric.name != "relative_regret" or is_unfair(results, metric):
        return ""
    trials, cells = results.distinct, Cells.of(results)
    settings = cells.settings()
    grouping = (settings[cells.of_trial], int(settings.max()) + 1)
    if is_complete(results, "offline_gap"):
        hindsight = trials.assign(objective=trials["hindsight_objective"])
        gaps = Samples(gap_terms(hindsight, METRICS["offline_gap"], grouping[0]), *grouping).mean()
        poor = gaps > _POOR_GAP
        fault = f"falls short of the offline optimum by up to {np.nanmax(gaps):.0%}"
        remedy = "The offline gap is the better guide there."
    else:
        outlying = find_outliers(trials, metric, cells.of_trial).astype(np.float64)
        beaten = cells.samples(gap_terms(trials, metric, cells.of_trial)).mean() < 0
        poor = Samples(outlying, *grouping).mean() > _POOR_OUTLIERS
        poor[settings[beaten & cells.implementable()]] = True
        fault = "is erratic, or is beaten by a method that sees less"
        remedy = "The offline gap does not depend on it. "
        remedy += fill_in_note(results, METRICS["offline_gap"])
    if not poor.any():
        return ""
    return (
        f"Relative regret may understate the loss{where_phrase(cells, poor)}: the hindsight policy "
        f"{fault}. {remedy}"
    )


@remembered
def reference_note(results: Results, metric: Metric) -> str:
    """What a reader must know of the choice of metric and of its reference, or nothing."""
    notes = (note(results, metric) for note in (choice_note, _poor_note, _slack_note))
    return " ".join(filter(None, notes))
