"""The kinds of figure: what each shows, and its caption."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .._data.keys import (
    CASE,
    METHOD,
    axis_label,
    is_setting,
    levels,
    plural,
    unaffected,
)
from .._data.results import Results, names_of, pooled_keys
from .._errors import AnalysisError, unknown
from .._formulas import check_formulas
from .._statistics.estimator import Estimator
from .._statistics.metrics import Metric, choose_metric, is_complete
from .._statistics.pairs import Cells
from .._statistics.samples import CONFIDENCE, check_confidence
from .._statistics.summary import slopes
from .._statistics.traces import choose_trace
from .._tables.ranks import Ranking
from .canvas import Canvas
from .draw import draw_lines, draw_rows
from .layout import MAX_COLORS, Layout, Placement, default_x, is_word_axis, row_layout
from .notes import SLOPES_MARGIN, show_slopes, show_tags, slope_guide
from .overview import overview
from .pages import Pages, Plot
from .points import along, cell_means, cell_points, profile_points, trace_points
from .request import Request
from .style import Style

_MOST_RESOURCES = 4  # shown apart; more are averaged


def _noun(key: str) -> str:
    return {"horizon": "the horizon", "degree": "the polynomial degree"}.get(key, key)


def _points(request: Request, estimator: Estimator) -> pd.DataFrame:
    return request.shown(cell_points(request.results, estimator, outliers=request.outliers))


def _compare(request: Request) -> Pages:
    estimator = request.estimator(choose_metric(request.results, request.metric))
    points = _points(request, estimator)
    label = estimator.metric.label
    unplaced = request.free_keys(*request.placement.named(), *request.variants())
    x = request.placement.x or default_x(points, unplaced)
    if x == METHOD:
        layout = row_layout(points, request.free_keys(), request.placement)
        rows = request.canvas(layout, "", estimator.axis_label(), bands=False)
        return Pages(request, estimator, points, rows, draw_rows, f"{label} of each method")

    layout = request.line_layout(points, x)
    canvas = request.canvas(layout, axis_label(x), estimator.axis_label(), tick_each_x=True)
    values = levels(points, x) or levels(request.results.trials, x)
    if is_word_axis(points, x):
        canvas = replace(canvas, lines=False, bands=False)
    else:
        canvas = replace(canvas, log_x=bool(0 < 10 * values[0] <= values[-1]))

    def draw(page: pd.DataFrame, canvas: Canvas) -> Figure:
        if canvas.lines:
            return draw_lines(along(page, x, values), canvas)
        return draw_lines(page, canvas, x)

    remark = ""
    if not is_setting(x) and x != "model" and unaffected(points, x).any():
        shown = "is a flat line" if canvas.lines else "has the same point at each value"
        remark = f"A method that ignores {x} {shown}."
    return Pages(request, estimator, points, canvas, draw, f"{label} against {_noun(x)}", remark)


def _convergence(request: Request) -> Pages:
    results = request.results
    if (
        request.placement.x not in (None, "horizon")
        or "horizon" in replace(request.placement, x=None).named()
    ):
        raise AnalysisError("a convergence figure has the horizon on its x axis")
    if "linear" in (request.style.xscale, request.style.yscale):
        raise AnalysisError(
            "a convergence figure has logarithmic axes; --kind compare takes others"
        )
    fits = slopes(
        results, request.metric, statistic=request.statistic, confidence=request.confidence
    )
    metric = choose_metric(results, fits.attrs["metric"])
    estimator = request.estimator(metric)
    every = _points(request, estimator)
    every = every.drop(columns="anchor", errors="ignore")
    keys = [key for key in results.keys if key != "horizon"]
    fit = fits.rename(columns={"low": "least", "high": "most"})[
        [*keys, "slope", "least", "most", "fits"]
    ]
    points = every.merge(fit, on=keys) if keys else every.merge(fit, how="cross")
    points = points[points["y"] > 0]
    if points.empty:
        raise AnalysisError(f"no {metric.label} is positive, as a logarithmic axis needs")
    style: dict[str, Any] = {"log_x": True, "log_y": True, "tick_each_x": True, "bands": False}
    rate = 0.5 if metric.bound else -0.5  # a total grows where its share of the rounds falls
    style.update(decorate=partial(show_slopes, rate=rate), guide=slope_guide(rate))
    style["margin"] = SLOPES_MARGIN * points["fits"].any()
    layout = request.line_layout(points, "horizon")
    canvas = request.canvas(layout, axis_label("horizon"), estimator.axis_label(), **style)
    remark = (
        "Where a straight line fits three points or more, its slope and the interval stand "
        f"beside it. The theorems' slope is {2 * rate:g}/2."
    )
    if len(points) < len(every):
        remark += f" Points that are not positive ({len(every) - len(points)}) are left out."
    subject = f"{metric.label} against the horizon, on logarithmic scales"

    def draw(page: pd.DataFrame, canvas: Canvas) -> Figure:
        return draw_lines(along(page, "horizon", ()), canvas)

    return Pages(request, estimator, points, canvas, draw, subject, remark)


def _cpu_time(results: Results) -> tuple[str, str, str]:
    """The column of a method's cost, its axis label, and what it counts."""
    if is_complete(results, "policy_seconds"):
        remark = "The time is the method's alone, without making the data and the bounds."
        return "policy_seconds", "CPU time of the method, per trial (s)", remark
    remark = (
        "Trials that ospo 1.1.0 or earlier ran lack policy_seconds, so the time is the whole "
        "trial's. It includes making the data, and charges a shared bound to whichever method "
        "came first."
    )
    return "seconds", "CPU time per trial (s)", remark


def _cost(request: Request) -> Pages:
    estimator = request.estimator(choose_metric(request.results, request.metric))
    request = request.at_largest()
    points = _points(request, estimator)
    column, x_label, remark = _cpu_time(request.results)
    points = points.assign(x=cell_means(request.results, column)[points.index])
    free = [key for key in request.free_keys(*request.placement.named()) if not is_setting(key)]
    knobs = [key for key in free if not is_word_axis(points, key)]
    knob = request.placement.x or max(knobs, key=lambda k: len(levels(points, k)), default=None)
    if knob == METHOD:
        raise AnalysisError("in a cost figure, x names the swept key along which points are joined")
    layout = request.line_layout(points, knob, together=True)
    style: dict[str, Any] = {"log_x": bool(points["x"].min() > 0), "bands": False, "lines": False}
    if knob:
        points["tag"] = [
            names_of(request.results).value_label(knob, value) for value in points[knob].tolist()
        ]
        points = points if is_word_axis(points, knob) else points.sort_values(knob, kind="stable")
        style.update(lines=True, decorate=show_tags)
        remark += f" A line joins the values of {_noun(knob)}, which are written on the longest."
    canvas = request.canvas(layout, x_label, estimator.axis_label(), **style)
    subject = f"{estimator.metric.label} against CPU time"
    return Pages(request, estimator, points, canvas, draw_lines, subject, remark)


def _profile(request: Request) -> Pages:
    if request.placement != Placement():
        raise AnalysisError("a profile has one panel, and a line for each method")
    results = request.results
    estimator = Estimator.for_tests(results, request.metric, request.statistic, request.confidence)
    ranking = Ranking.of(request.standings())
    points, ratios = request.shown(profile_points(ranking)), ranking.distances()[1]
    methods = [key for key in request.free_keys() if not is_setting(key)]
    layout = Layout(METHOD if METHOD in points else "loss", tuple(methods), (), ())
    label, nouns = estimator.metric.label, f"{ranking.noun}s"
    canvas = request.canvas(
        layout,
        f"{'Ratio to' if ratios else 'Distance from'} the best {label}",
        f"Share of {nouns}",
        log_x=ratios,
        dense=True,
        steps=True,
    )
    remark = (
        f"Each line gives the share of the {plural(ranking.count, ranking.noun)} in which a method "
        f"is within that {'factor' if ratios else 'distance'} of the best one, so higher is better."
    )
    remark = " ".join(filter(None, [remark, *ranking.notes()]))
    subject = f"performance profile of the {label}"
    return Pages(request, estimator, points, canvas, draw_lines, subject, remark, spread=False)


def _over_time(
    request: Request, estimator: Estimator, resources: Sequence[int], subject: str
) -> Pages:
    if request.placement.x:
        raise AnalysisError("a figure of traces has the round on its x axis")
    if "horizon" in pooled_keys(request.results):
        raise AnalysisError("traces cannot be pooled over instances with different horizons")
    cells = Cells.of(request.results)
    table = request.shown(cells.named().assign(cell=np.arange(len(cells))))
    layout = request.line_layout(table, None)
    if resources:
        table = pd.concat([table.assign(resource=each) for each in resources], ignore_index=True)
        across = layout.panel[:1] if request.placement.panel is None else layout.panel
        layout = replace(
            layout, panel=("resource", *across), page=(*layout.panel[len(across) :], *layout.page)
        )
    canvas = request.canvas(layout, "Round t", estimator.axis_label(), dense=True)
    # Infeasibility dies away within the first few percent of the rounds.
    canvas = replace(canvas, log_x=estimator.metric.name == "infeasibility")

    def draw(page: pd.DataFrame, canvas: Canvas) -> Figure:
        return draw_lines(trace_points(request.results, page, estimator), canvas)

    remark = ""
    if estimator.statistic == "ratio":
        remark = "The shortfall is that of the first t rounds, and the reference the whole trial's."
    return Pages(request, estimator, table, canvas, draw, subject, remark)


def _traces(request: Request) -> Pages:
    metric = choose_trace(request.results, request.metric)
    subject = f"{metric.label} over the first t rounds"
    return _over_time(request.at_largest(), request.estimator(metric), (), subject)


def price_columns(results: Results) -> int:
    """How many resources have prices in the traces of the first trial of some cell."""
    first = np.unique(Cells.of(results).of_trial, return_index=True)[1]
    prices = results.traces("prices", results.distinct.iloc[first])
    return int(np.isfinite(prices).any(axis=(0, 1)).sum())


def _prices(request: Request) -> Pages:
    request = request.at_largest()
    count = price_columns(request.results)
    if not count:
        raise AnalysisError("these trials have no resources, or were run without report.prices")
    for resource in request.resources:
        if not 1 <= resource <= count:
            raise AnalysisError(f"there is no resource {resource}; they count from 1 to {count}")
    resources = request.resources or range(1, count + 1 if 1 < count <= _MOST_RESOURCES else 1)
    averaged = count > 1 and not resources
    subject = (
        f"price over time, averaged over the {count} resources" if averaged else "prices over time"
    )
    estimator = request.estimator(Metric("prices", "mean price" if averaged else "price"))
    return _over_time(request, estimator, list(dict.fromkeys(resources)), subject)


KINDS = {
    "compare": _compare,
    "overview": overview,
    "convergence": _convergence,
    "cost": _cost,
    "profile": _profile,
    "traces": _traces,
    "prices": _prices,
}


def _horizons(results: Results) -> int:
    """How many horizons there are, counted case by case."""
    return len(results.distinct.filter([CASE, "horizon"]).drop_duplicates())


def pages(kind: str, request: Request) -> Pages:
    if kind not in KINDS:
        raise unknown("kind of figure", kind, KINDS)
    check_confidence(request.confidence)
    choose_metric(request.results, "seconds")  # refuses a sweep with nothing finished
    if request.style.math:
        check_formulas(names_of(request.results).labels(), drawn=True)
    request.placement.check(request.results.keys)
    request = request.with_leaders(MAX_COLORS)
    figures = replace(KINDS[kind](request), kind=kind)
    if kind != "cost":
        metric = figures.estimator.metric
        table, canvas = figures.request.joining_equivalents(figures.table, figures.canvas, metric)
        figures = replace(figures, table=table, canvas=canvas)
    shown = figures.request.results
    if "horizon" in shown.keys and _horizons(shown) < _horizons(request.results):
        owner = CASE if CASE in shown.keys else METHOD
        remark = f"{figures.remark} Each {owner} is shown at its longest horizon."
        return replace(figures, remark=remark.lstrip())
    return figures


def plot(
    results: Results,
    kind: str = "compare",
    *,
    metric: str | None = None,
    x: str | None = None,
    color: str | None = None,
    panel: str | Sequence[str] | None = None,
    statistic: str = "auto",
    confidence: float = CONFIDENCE,
    resources: Sequence[int] = (),
    outliers: bool = False,
    style: Style | None = None,
) -> list[Plot]:
    """Draws a "compare", "overview", "convergence", "cost", "profile", "traces" or "prices".

    `x`, `color` and `panel` name swept keys. A swept key that is not the x axis, the colour or a
    panel gives one figure per value; otherwise the list has one entry. Of more methods than it has
    colours, a figure shows the leaders; "overview" has them all.
    """
    keys = None if panel is None else (panel,) if isinstance(panel, str) else tuple(panel)
    placement = Placement(x, color, keys)
    request = Request(results, metric, placement, statistic, confidence, tuple(resources))
    return list(pages(kind, replace(request, style=style or Style(), outliers=outliers)))
