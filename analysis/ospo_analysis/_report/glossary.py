"""The terms that a report uses, defined."""

from collections.abc import Iterable

from .._data.results import pooled_keys
from .._statistics.logs import is_population
from .._statistics.metrics import problem_keys
from .._statistics.standings import Standings

Entries = Iterable[tuple[str, str]]

_METRICS = {
    "offline_gap": (
        "Offline gap",
        "How far the objective falls short of the offline bound, as a share of that bound. The "
        "bound is the most that any plan could earn (or the least that it could cost) knowing "
        "every round in advance. No policy knows that, so with noisy data even the best has a "
        "gap.",
    ),
    "fluid_gap": (
        "Fluid gap",
        "How far the objective falls short of the fluid bound, as a share of that bound. The bound "
        "is the offline bound of the mean outcomes, so it does not gain from knowing the noise.",
    ),
    "total_regret": ("Total regret", "The horizon times the shortfall from the offline bound."),
    "fluid_regret": (
        "Fluid regret",
        "The horizon times the shortfall from the fluid bound: the offline bound of the means.",
    ),
    "relative_regret": (
        "Relative regret",
        "How far the objective falls short of the hindsight policy's, as a share of it. The "
        "hindsight policy sees each round's outcome before it decides, but must find its prices "
        "as it goes, like the method that it is compared with. So it is not optimal, and regret "
        "can be negative.",
    ),
    "infeasibility": (
        "Infeasibility",
        "The distance from the average consumption to what the constraints allow; 0 if they are "
        "met.",
    ),
    "holdout_loss": (
        "Holdout loss",
        "The excess cost of the final model's decisions on fresh rounds, as a share of the best "
        "decisions' value.",
    ),
}


def glossary(standings: Standings, metrics: list[str]) -> Entries:
    estimator = standings.estimator
    risk = f"{100 * (1 - estimator.confidence):g}%"
    yield (
        "Trial, seed",
        "A trial is one method playing T rounds, the horizon. Its seed fixes every random draw, so "
        "methods with the same seed face the same rounds.",
    )
    yield ("Setting", "One combination of the swept values that describe the problem.")
    yield (
        "Objective",
        "The average reward (or cost) per round, with the utility of the consumption if there is "
        "one.",
    )
    yield (
        "Price",
        "What a method charges itself for a unit of a resource, so as to make the budget last. The "
        "dual settings are the keys that say how and when prices are updated.",
    )
    yield from (
        _METRICS[name] for name in dict.fromkeys([*metrics, "relative_regret"]) if name in _METRICS
    )
    if estimator.statistic == "ratio" or not estimator.metric.reference:
        yield (
            "Ratio of means",
            "The mean shortfall over the seeds, divided by the mean of the reference that it falls "
            "short of. Unlike the mean of each trial's ratio, it stays steady where a trial's "
            "reference is near 0.",
        )
    units = "seeds"
    luck = "the seeds, and not for other problems or other data"
    if is_population(standings.results):
        luck = "the seeds and of a log's rows, and not for other problems"
    if pooled_keys(standings.results):
        units, luck = "instances' means", "the instances, and of the seeds that they share"
    yield (
        f"{estimator.level} interval",
        f"A bootstrap (BCa) interval over the {units}, widened to contain Student's. It allows for "
        f"the luck of {luck}.",
    )
    yield (
        "Clear, clearly worse",
        "Methods are compared seed by seed. A difference is clear where its interval excludes 0 "
        "after Holm's correction, which counts every two methods of every setting. If no methods "
        f"truly differ, the chance of finding any clear difference is at most {risk}.",
    )
    yield (
        "Implementable",
        "A method that uses only what a real policy could know. The true model and the hindsight "
        "policy are not.",
    )
    if problem_keys(standings.results):
        yield (
            "Performance profile",
            "For each method, the share of the problems in which it comes within a given factor, "
            "or distance, of the best method for that problem.",
        )
