"""The figures that suit a sweep, for the report and for `plot` into a folder."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from .._data.keys import most_levels
from .._data.results import Results, files_of, pooled_keys
from .._errors import AnalysisError
from .._statistics.metrics import METRICS, choose_metric, has_metric, problem_keys
from .._statistics.traces import lead_traces
from .layout import Placement
from .pages import Pages
from .plots import pages, price_columns
from .request import Request

MOST_METHODS = 12  # that one panel shows legibly


def metrics_of_interest(results: Results, metric: str | None) -> list[str]:
    """The main metric, then the others that are fair, that the sweep asked for or are not all 0."""
    names = [choose_metric(results, metric).text]
    if metric is None:
        names += [
            name
            for name in ("offline_gap", "fluid_gap", "holdout_loss")
            if has_metric(results, name)
        ]
        names += ["infeasibility"] if (results.distinct["infeasibility"] > 1e-12).any() else []
    return list(dict.fromkeys(names))


def about(request: Request, metric: str) -> Request:
    """The request for another metric, which may have no ratio of means."""
    ratio = metric in METRICS and METRICS[metric].reference
    statistic = "auto" if request.statistic == "ratio" and not ratio else request.statistic
    return replace(request, metric=metric, statistic=statistic)


def _has_prices(results: Results) -> bool:
    recorded = all("prices" in file.trace_names for file in files_of(results))
    return recorded and price_columns(results) > 0


def _positive_horizons(results: Results, metric: str) -> int:
    trials = results.distinct
    values = pd.Series(choose_metric(results, metric).values(trials), trials.index)
    return int((values.groupby(trials["horizon"]).mean() > 0).sum())


def convergent_metrics(results: Results, metrics: list[str]) -> list[str]:
    """Those whose rate can be measured: over three horizons or more, and against the optimum."""
    if "horizon" not in results.keys or most_levels(results.distinct, "horizon") < 3:
        return []
    against_optimum = "offline_gap" in metrics or "fluid_gap" in metrics
    return [
        name
        for name in metrics
        if name not in ("objective", "relative_regret" if against_optimum else "")
        and _positive_horizons(results, name) >= 2
    ]


def _profile(request: Request) -> list[Pages]:
    with suppress(AnalysisError):  # too few methods or problems to rank
        if problem_keys(request.results):
            return [pages("profile", replace(request, placement=Placement()))]
    return []


def gallery(request: Request) -> Iterator[Pages]:
    """Each kind of figure that has something to show."""
    request = request.with_leaders(MOST_METHODS)
    results, placement = request.results, request.placement
    main, *others = metrics = metrics_of_interest(results, request.metric)
    if request.leaders:
        yield pages("overview", replace(request, placement=Placement()))
    yield pages("compare", replace(request, metric=main))
    yield from _profile(request)
    for name in others:
        yield pages("compare", about(request, name))

    # The other kinds have x axes of their own.
    request = replace(request, placement=replace(placement, x=None))
    if "horizon" not in request.placement.named():
        fitted = replace(request, statistic="auto") if request.statistic == "median" else request
        for name in convergent_metrics(results, metrics):
            yield pages("convergence", about(fitted, name))
    if main not in ("seconds", "policy_seconds") and request.at_largest().free_keys():
        yield pages("cost", replace(request, metric=main))
    if "horizon" in pooled_keys(results):  # the instances have different rounds
        return
    for name in [*lead_traces(results), *({"infeasibility"} & set(metrics))]:
        yield pages("traces", about(request, name))
    if _has_prices(request.at_largest().results):
        yield pages("prices", about(request, "prices"))
