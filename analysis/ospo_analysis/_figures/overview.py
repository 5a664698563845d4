"""Every method in order, in columns of rows: the figure for a sweep with too many lines to draw."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .._data.keys import floats, plural
from .._errors import AnalysisError
from .._statistics.reference import require_ranking
from .canvas import Canvas
from .layout import Layout, Placement
from .leaders import in_order
from .pages import Pages
from .request import Request
from .scales import set_ticks, value_limits, within
from .style import FAINT, INK, MM_PER_INCH

_MOST_METHODS = 120  # in one figure
_ONE_COLUMN = 30  # methods
_PAGE = "overview_page"


def _draw(points: pd.DataFrame, canvas: Canvas) -> Figure:
    style, log = canvas.style, canvas.style.xscale == "log"
    across = 2 if len(points) > _ONE_COLUMN and style.letters > 60 else 1
    down = math.ceil(len(points) / across)
    labels = [
        style.wrapped(canvas.renamed(label), int(0.62 * style.letters / across))
        for label in points["label"]
    ]
    heights = np.array([label.count("\n") + 1.2 for label in labels])  # in lines of type
    columns = [slice(start, start + down) for start in range(0, len(points), down)]
    tallest = max(heights[rows].sum() for rows in columns)
    inches = style.height / MM_PER_INCH if style.height else (0.5 + 0.115 * tallest) * style.zoom
    figure = Figure(figsize=(style.inches, inches), layout="constrained")
    limits = within(style.xlim, value_limits(points, log=log, from_zero=False), log=log)
    for axes, rows in zip(figure.subplots(1, across, squeeze=False)[0], columns, strict=True):
        own, places = points.iloc[rows], np.cumsum(heights[rows]) - heights[rows] / 2
        axes.hlines(places, floats(own, "low"), floats(own, "high"), color=FAINT, linewidth=0.8)
        faces = np.where(own["best"] > 0, INK, "white")
        axes.scatter(floats(own, "y"), places, 11, faces, edgecolors=INK, linewidths=0.6, zorder=3)
        axes.set(xscale="log" if log else "linear", xlim=limits, ylim=(tallest, 0))
        axes.set_yticks(places, labels[rows], fontsize="small")
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="both")
        axes.set_xlabel(style.wrapped(style.xlabel or canvas.x_label, style.letters // across - 10))
        set_ticks(axes.xaxis, 4, log=log)
    return figure


def overview(request: Request) -> Pages:
    """By value in a sweep of one setting, and otherwise by mean rank."""
    if request.placement != Placement():
        raise AnalysisError("an overview has a row for each method, and places no other key")
    if request.style.yscale == "log" or request.style.ylim != (None, None):
        raise AnalysisError("an overview has its values on the x axis")
    standings = request.standings()
    require_ranking(request.results, standings.estimator.metric)
    order, estimator = in_order(standings), standings.estimator
    if (settings := int(standings.cells.settings().max()) + 1) == 1:
        y, low, high = (each[order["cell"]] for each in standings.estimate)
        x_label, subject = estimator.axis_label(), f"{estimator.metric.label} of every method"
        remark = "A filled point marks the best method, and those not clearly worse."
    else:
        y, low, high = (floats(order, column) for column in ("rank", "first", "last"))
        x_label = "Mean rank"
        subject = f"every method's mean rank by {estimator.metric.label}"
        remark = (
            f"A bar runs from its best rank in the {plural(settings, 'setting')} to its worst. A "
            "filled point marks a method that is best in some setting, or not clearly worse."
        )
    labels = [
        f"{place}. {name}" if ranked else f"{name} (not ranked)"
        for place, (name, ranked) in enumerate(zip(order["name"], order["ranked"], strict=True), 1)
    ]
    points = order.assign(y=y, low=low, high=high, label=labels)
    points[_PAGE] = np.arange(len(points)) // _MOST_METHODS
    canvas = request.canvas(Layout("", (), (), (_PAGE,)), x_label, "", bands=False)
    return Pages(request, estimator, points, canvas, _draw, subject, remark, spread=settings == 1)
