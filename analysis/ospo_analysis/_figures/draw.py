"""Drawing a table of points as lines or as rows.

A table of points has the key columns and x, y, low and high. It may have `outliers`, an array of
trials' values for each point; and `anchor`, the value that the scale must show where the point's
own may be wild.
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from .._data.keys import floats, is_setting, unaffected
from .._errors import AnalysisError
from .canvas import Axes, Canvas, Lines, Panels, add_legend, grid, label_axes
from .layout import series_of, split
from .line_styles import Look
from .notes import OUTLIER_MARK, has_outliers, mark_outliers, with_outlier_strips
from .scales import is_log, set_ticks, spaced, tick_text, value_limits, within
from .style import FAINT

_MARKS = 4  # on a dense line


def _line(look: Look, canvas: Canvas) -> dict[str, Any]:
    style = look.line()
    if not canvas.lines:
        style.update(linestyle="", markersize=1.25 * style["markersize"])
    return style


def _draw_series(axes: Axes, lines: Lines, place: int, canvas: Canvas) -> None:
    look, points = lines[place]
    x, y, low, high = (floats(points, column) for column in ("x", "y", "low", "high"))
    if canvas.bands and len(points) > 1:
        alpha = min(0.15, 0.6 / len(lines))  # many bands must not hide their lines
        axes.fill_between(x, low, high, color=look.color, alpha=alpha, linewidth=0)
    elif np.isfinite(low).any():
        axes.vlines(x, low, high, color=look.color, linewidth=0.8)
    style = _line(look, canvas)
    if canvas.dense and len(points) > 1:
        places = np.log(x) if axes.get_xscale() == "log" else x
        turn = (place + 0.5) / len(lines)  # staggers the lines' marks
        wanted = places[0] + np.ptp(places) * (np.arange(_MARKS) + turn) / _MARKS
        style["markevery"] = np.unique(np.searchsorted(places, wanted)).tolist()
    if "flat" in points and points["flat"].all() and len(points) > 1:
        style["markevery"] = [0]  # one estimate, not one at each x
    if axes.get_yscale() == "log":
        y = np.where(y > 0, y, np.nan)
    axes.plot(x, y, drawstyle="steps-post" if canvas.steps else "default", **style)


def _legend(figure: Figure, points: pd.DataFrame, canvas: Canvas) -> None:
    handles, labels = [], []
    for series, _ in series_of(points, canvas.layout):
        handles.append(Line2D([], [], **_line(canvas.look(series), canvas)))
        letters = min(canvas.style.letters - 2, 56)
        labels.append(canvas.label(series, letters) or f"No {canvas.layout.color}")
    if canvas.guide:
        handles.append(canvas.guide)
        labels.append(str(canvas.guide.get_label()))
    if has_outliers(points):
        handles.append(Line2D([], [], marker="v", linestyle="", **OUTLIER_MARK))
        labels.append("Outliers")
    add_legend(figure, handles, labels, canvas.style)


def _as_positions(points: pd.DataFrame, key: str, canvas: Canvas) -> tuple[pd.DataFrame, list[str]]:
    """Points over the words of `key`, side by side within each word, and the words."""
    layout, parts, words = canvas.layout, [], []
    for place, (cell, mask) in enumerate(split(points, [key])):
        part = points[mask].assign(x=float(place))
        if place and not is_setting(key) and "outliers" in part:
            blank = unaffected(part, key)  # a point that ignores the key marks its outliers once
            part["outliers"] = part["outliers"].mask(blank, part["outliers"].map(lambda o: o[:0]))
        parts.append(part)
        words.append(canvas.renamed(canvas.names.value_label(key, cell[key])))
    placed = pd.concat(parts, ignore_index=True)
    series = list(series_of(placed, layout))
    for number, (_, mask) in enumerate(series):
        placed.loc[mask, "x"] += (number - (len(series) - 1) / 2) * min(0.12, 0.7 / len(series))
    return placed, words


def _scaled(panels: Panels, points: pd.DataFrame, canvas: Canvas) -> Panels:
    """The axes whose scales must be set, with the points that each must show."""
    return [(panels[0][0], points)] if canvas.shared else panels


def _scale_y(axes: Axes, points: pd.DataFrame, canvas: Canvas) -> None:
    log = is_log(canvas.style.yscale, canvas.log_y)
    axes.set_yscale("log" if log else "linear")
    usual = value_limits(points, log=log, from_zero=canvas.bands)
    axes.set_ylim(within(canvas.style.ylim, with_outlier_strips(usual, points, log=log), log=log))
    inches = axes.figure.get_figheight() / axes.get_gridspec().nrows / canvas.style.zoom
    set_ticks(axes.yaxis, int(np.clip(3.5 * inches, 3, 7)), log=log)


def _scale_x(axes: Axes, points: pd.DataFrame, canvas: Canvas, words: list[str]) -> None:
    style, across = canvas.style, axes.get_gridspec().ncols
    inches = (axes.figure.get_figwidth() / style.zoom - 0.5) / across - canvas.margin
    letters = max(int(14 * inches) - 2, 8)
    if words:
        if style.xscale == "log" or style.xlim != (None, None):
            raise AnalysisError("the x axis has words, so it takes no limits and no logarithm")
        axes.set_xticks(
            range(len(words)), [canvas.style.wrapped(w, letters // len(words)) for w in words]
        )
        axes.set_xlim(-0.5, len(words) - 0.5)
        return
    positions, log = np.unique(floats(points, "x")), is_log(style.xscale, canvas.log_x)
    if log and positions[0] <= 0:
        raise AnalysisError(f"a logarithmic x axis cannot show {positions[0]:g}")
    axes.set_xscale("log" if log else "linear")
    axes.update_datalim([(positions[0], 1), (positions[-1], 1)], updatey=False)
    axes.autoscale_view(scaley=False)
    low, high = axes.set_xlim(within(style.xlim, axes.get_xlim(), log=log))
    longest = len(f"{high:,.0f}") if high >= 1000 else 4
    longest = max(longest, len(tick_text(float(f"{low:.0e}"))) if log else 0)
    set_ticks(axes.xaxis, int(np.clip(letters / (longest + 1.5), 2, 6)), log=log)
    shown = positions[(low <= positions) & (positions <= high)]
    if canvas.tick_each_x and len(shown) > 1:
        ticks = spaced(shown, log=log, letters=letters)
        if len(ticks) >= min(len(shown), 3):
            axes.set_xticks(ticks)
            axes.xaxis.set_minor_locator(NullLocator())


def draw_lines(points: pd.DataFrame, canvas: Canvas, word_key: str | None = None) -> Figure:
    """A line for each series. With `word_key`, that key's values are the x axis."""
    words: list[str] = []
    if word_key:
        points, words = _as_positions(points, word_key, canvas)
    figure, panels = grid(points, canvas)
    for axes, shown in _scaled(panels, points, canvas):
        _scale_y(axes, shown, canvas)
        _scale_x(axes, shown, canvas, words)
    for axes, inside in panels:
        axes.grid(axis="y")
        lines: Lines = [(canvas.look(s), inside[m]) for s, m in series_of(inside, canvas.layout)]
        for place in reversed(range(len(lines))):  # the first method on top
            _draw_series(axes, lines, place, canvas)
        mark_outliers(axes, inside)
        if axes.get_ylim()[0] < 0 and (floats(points, "low") < 0).any():
            axes.axhline(0, color=FAINT, linewidth=0.5, zorder=1)
        if canvas.decorate:
            canvas.decorate(axes, lines)
    label_axes(panels, canvas.style, canvas.x_label, canvas.y_label)
    _legend(figure, points, canvas)
    return figure


def draw_rows(points: pd.DataFrame, canvas: Canvas) -> Figure:
    """A row for each series, with its estimate and interval along the horizontal axis."""
    style = canvas.style
    if style.yscale == "log" or style.ylim != (None, None):
        raise AnalysisError(
            "this figure has a row for each method, so its values are on the x axis"
        )
    rows = [series for series, _ in series_of(points, canvas.layout)]
    labels = [canvas.label(series, min(int(0.65 * style.letters), 48)) for series in rows]
    place = {repr(series): row for row, series in enumerate(rows)}
    tallest = max(label.count("\n") for label in labels) + 1
    margin = max(len(line) for label in labels for line in label.split("\n")) / 16
    height = 0.3 + len(labels) * (0.06 + 0.12 * tallest)
    figure, panels = grid(points, canvas, height=height, labels=margin)
    first, log = panels[0][0], style.xscale == "log"
    inches = (figure.get_figwidth() / style.zoom - margin) / first.get_gridspec().ncols
    for axes, shown in _scaled(panels, points, canvas):
        axes.set_xscale("log" if log else "linear")
        usual = value_limits(shown, log=log, from_zero=not canvas.shared)
        axes.set_xlim(within(style.xlim, with_outlier_strips(usual, shown, log=log), log=log))
        set_ticks(axes.xaxis, int(np.clip(2.2 * inches, 3, 8)), log=log)
    first.set_ylim(len(labels) - 0.4, -0.6)
    first.set_yticks(range(len(labels)), labels)
    for axes, inside in panels:
        axes.grid(axis="both")
        axes.tick_params(axis="y", length=0)
        for series, mask in series_of(inside, canvas.layout):
            look, point, row = canvas.look(series), inside[mask], place[repr(series)]
            if point["low"].notna().all():
                axes.hlines(row, point["low"], point["high"], color=look.color)
            axes.plot(floats(point, "y"), [row], **look.line())
            mark_outliers(axes, point.assign(x=row), sideways=True)
    label_axes(panels, style, canvas.y_label, "")
    return figure
