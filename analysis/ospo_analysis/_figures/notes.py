"""What some figures write on a panel beside its lines: outliers, slopes and tags."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from .._data.keys import floats, printable
from .._numbers import interval, number
from .canvas import Axes, Lines
from .style import FAINT, INK

OUTLIER_MARK: dict[str, Any] = {"color": INK, "fillstyle": "none", "markeredgewidth": 0.6}
SLOPES_MARGIN = 1.2  # inches
_GUIDE: dict[str, Any] = {"color": FAINT, "linewidth": 0.5, "zorder": 1}
_TAG_ROOM = 0.06  # of a panel
_BESIDE = 1.07  # of a panel: so far out that a slope's marker is not taken for a point


def _outlier_counts(points: pd.DataFrame) -> tuple[list[int], list[int]]:
    """For each point, how many outlying trials lie below it, and how many above."""
    pairs = list(zip(points.get("outliers", []), floats(points, "y"), strict=False))
    below = [int((values < y).sum()) for values, y in pairs]
    return below, [len(values) - count for (values, _), count in zip(pairs, below, strict=True)]


def has_outliers(points: pd.DataFrame) -> bool:
    return any(map(any, _outlier_counts(points)))


def with_outlier_strips(
    limits: tuple[float, float], points: pd.DataFrame, *, log: bool
) -> tuple[float, float]:
    """The limits, widened on each side that has outliers, so that their marks cover no data."""
    ends = np.log(limits) if log else np.array(limits)
    ends += np.ptp(ends) * 0.08 * np.array([-1, 1]) * list(map(any, _outlier_counts(points)))
    low, high = (np.exp(ends) if log else ends).tolist()
    return low, high


def mark_outliers(axes: Axes, points: pd.DataFrame, *, sideways: bool = False) -> None:
    """At each x, a triangle on either edge with the number of trials that lie out on that side."""
    place = axes.get_yaxis_transform() if sideways else axes.get_xaxis_transform()
    for side, counts in enumerate(_outlier_counts(points)):
        totals: Counter[float] = Counter()
        for x, count in zip(floats(points, "x").tolist(), counts, strict=False):
            totals[x] += count
        for x, count in (+totals).items():
            edge = (0.05, 0.95)[side]
            at = (edge, x) if sideways else (x, edge)
            axes.plot(*at, ("<>" if sideways else "v^")[side], transform=place, **OUTLIER_MARK)
            offset = {"xytext": (3.5, -0.5), "textcoords": "offset points"}
            axes.annotate(count, at, xycoords=place, fontsize="small", va="center", **offset)


def slope_guide(rate: float) -> Line2D:
    return Line2D([], [], label=f"Slope {2 * rate:g}/2".replace("-", "\N{MINUS SIGN}"), **_GUIDE)


def _apart(places: list[float], room: float) -> list[float]:
    """Ascending places from 0 to 1, moved until `room` parts each from the next."""
    moved = list(places)
    for row in range(len(moved)):
        moved[row] = max(moved[row], moved[row - 1] + room if row else room / 2)
    for row in reversed(range(len(moved))):
        moved[row] = min(moved[row], moved[row + 1] - room if moved[row + 1 :] else 1 - room / 2)
    return moved


def show_slopes(axes: Axes, lines: Lines, rate: float) -> None:
    """A guide at the theorems' rate, and beside each straight line its marker and its slope."""
    rounds = np.concatenate([floats(line, "x") for _, line in lines])
    ends = np.array([rounds.min(), rounds.max()])
    low, high = axes.get_ylim()
    guide = ends**rate
    axes.plot(ends, guide * min(1.15 * low / guide.min(), high / guide.max()), **_GUIDE)

    fitted = [(look, line.iloc[-1]) for look, line in lines if line["fits"].all()]
    fitted.sort(key=lambda each: each[1]["y"])
    heights = [float(np.log(last["y"] / low) / np.log(high / low)) for _, last in fitted]
    points = 0.7 * 72 * axes.figure.get_figheight() / axes.get_gridspec().nrows  # of the panel
    room = min(axes.title.get_fontsize() / points, 1 / max(len(fitted), 1))
    for (look, last), height in zip(fitted, _apart(heights, room), strict=True):
        text = f"{number(last['slope'], 2)} {interval(last['least'], last['most'], 2)}".strip()
        style = look.line() | {"linestyle": "", "clip_on": False, "transform": axes.transAxes}
        axes.add_line(Line2D([_BESIDE], [height], **style))
        axes.annotate(
            text.replace("-", "\N{MINUS SIGN}"),
            (_BESIDE, height),
            xycoords="axes fraction",
            xytext=(5, -0.5),
            textcoords="offset points",
            va="center",
            fontsize="small",
        )


def show_tags(axes: Axes, lines: Lines) -> None:
    """The column `tag` beside the points of the widest line; on every line, tags would collide."""
    widest = max((line for _, line in lines), key=lambda line: np.ptp(floats(line, "x")))
    points = np.column_stack([floats(widest, "x"), floats(widest, "y")])
    places = (axes.transData - axes.transAxes).transform(points)  # as shares of the panel
    offset = {"xytext": (4, 4), "textcoords": "offset points"}
    shown: list[int] = []
    for row, tag in enumerate(widest["tag"]):
        if all(np.abs(places[row] - places[other]).max() > _TAG_ROOM for other in shown):
            axes.annotate(printable(tag), tuple(points[row]), fontsize="small", color=INK, **offset)
            shown.append(row)
