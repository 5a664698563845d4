"""What every figure has around its data: a grid of titled panels, labels and one legend."""

import math
import re
import string
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._data.keys import PROBLEM_KEYS, Cell
from .._data.names import Names
from .._errors import AnalysisError
from .layout import Layout, panels_across, split
from .line_styles import Look, look_of
from .style import MM_PER_INCH, Style

Axes = Any  # Matplotlib has types only from version 3.8
Panels = list[tuple[Axes, pd.DataFrame]]  # each with its points
Lines = list[tuple[Look, pd.DataFrame]]

_LEAST_PANEL = 1.5  # inches of width, with type of the usual size


@dataclass(frozen=True)
class Canvas:
    """What a figure needs beside its points."""

    layout: Layout
    names: Names
    palette: pd.DataFrame  # the planned methods, among which the looks are shared out
    style: Style
    x_label: str
    y_label: str
    joined: Mapping[Any, str] = field(default_factory=dict)  # labels with their equivalents'
    one_model: bool = False
    log_x: bool = False
    log_y: bool = False
    tick_each_x: bool = False
    dense: bool = False  # too many points to mark each
    steps: bool = False
    bands: bool = True  # or error bars
    lines: bool = True
    decorate: Callable[[Axes, Lines], None] | None = None
    margin: float = 0  # inches that `decorate` takes beside each panel
    guide: Line2D | None = None  # a further entry of the legend

    @property
    def shared(self) -> bool:
        """Whether the panels have the same scales, as different problems do not."""
        return not set(self.layout.panel) & set(PROBLEM_KEYS)

    def look(self, series: Cell) -> Look:
        if self.one_model and self.layout.color != "model":  # dashes can then tell losses apart
            series = {key: value for key, value in series.items() if key != "model"}
        return look_of(series, self.layout.color, self.palette)

    def renamed(self, text: str) -> str:
        """With the user's words in place of whole words of ours."""
        if not (words := sorted(self.style.rename, key=len, reverse=True)):
            return text
        pattern = rf"(?<!\w)(?:{'|'.join(map(re.escape, words))})(?!\w)"
        return re.sub(pattern, lambda found: self.style.rename[found[0]], text)

    def label(self, cell: Cell, letters: int) -> str:
        text, color = self.names.describe(cell), self.layout.color
        if cell.get(color) in self.joined:
            own = self.names.value_label(color, cell[color])
            text = text.replace(own, self.joined[cell[color]], 1)
        return self.style.wrapped(self.renamed(self.names.capitalized(text)), letters)


def _across(cells: Sequence[Cell], keys: Sequence[str], most: int) -> int:
    across = panels_across(cells, keys[0]) if keys[1:] else len(cells)
    if not 1 < across <= most or across == len(cells) == 4:
        return min(most, 2 if len(cells) == 4 else 3, len(cells))
    return across


def grid(
    points: pd.DataFrame, canvas: Canvas, *, height: float | None = None, labels: float = 0
) -> tuple[Figure, Panels]:
    """The figure and its panels. `height` is a panel's, and `labels` the width of the rows' labels.

    Both are in inches, with type of the usual size.
    """
    style, keys = canvas.style, canvas.layout.panel
    panels = list(split(points, keys))
    room = style.inches / style.zoom - labels
    words = (word for cell, _ in panels for word in canvas.label(cell, 999).split())
    least = max(_LEAST_PANEL + canvas.margin, (max(map(len, words), default=0) + 4) / 14)
    most = min(max(int(room / least), 1), 4)
    across = _across([cell for cell, _ in panels], keys, most)
    down = math.ceil(len(panels) / across)
    width = style.inches * (0.72 if across == 1 and not style.width and labels < 1.6 else 1)
    letters = int(14 * (width / style.zoom - labels - 0.3) / across) + 4 * (across > 2)
    titles = [canvas.label(cell, letters - 4) for cell, _ in panels]
    if height is None:
        height = min(0.55 * width / style.zoom / across + 0.35, 2.8) * (0.85 if down > 2 else 1)
    height += 0.13 * (not canvas.shared) + 0.13 * max(title.count("\n") for title in titles)
    inches = style.height / MM_PER_INCH if style.height else (height * down + 0.36) * style.zoom
    figure = Figure(figsize=(width, inches), layout="constrained")
    shared: dict[str, Any] = {"sharex": canvas.shared, "sharey": canvas.shared or labels > 0}
    every = figure.subplots(down, across, squeeze=False, **shared).ravel()
    for number, axes in enumerate(every):
        if number >= len(panels):
            axes.remove()
            every[number - across].tick_params(labelbottom=True)
        elif len(panels) > 1:
            letter = string.ascii_lowercase[number] if len(panels) <= 26 else number + 1
            axes.set_title(f"({letter}) {titles[number]}")
    return figure, [(axes, points[mask]) for axes, (_, mask) in zip(every, panels, strict=False)]


def label_axes(panels: Panels, style: Style, x_label: str, y_label: str) -> None:
    """The user's labels, or else these."""
    first = panels[0][0]
    down, across = first.get_gridspec().get_geometry()
    width, height = first.figure.get_size_inches() / style.zoom
    x_label = style.wrapped(
        x_label if style.xlabel is None else style.xlabel, int(15 * width / across)
    )
    y_label = style.wrapped(
        y_label if style.ylabel is None else style.ylabel, int(13 * height / down)
    )
    for number, (axes, _) in enumerate(panels):
        if number + across >= len(panels):
            axes.set_xlabel(x_label)
        if number % across == 0:
            axes.set_ylabel(y_label)


def add_legend(figure: Figure, handles: list[Line2D], labels: list[str], style: Style) -> None:
    """Above the panels, in as few rows as fit the width."""
    renderer: Any = FigureCanvasAgg(figure).get_renderer()
    counts = sorted({math.ceil(len(labels) / rows) for rows in range(1, len(labels) + 1)})
    for columns in reversed(counts):
        # Matplotlib leaves out an entry whose label starts with "_", so labels go in afterwards.
        legend = figure.legend(handles, [" "] * len(labels), loc="upper center", ncol=columns)
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)
        box = legend.get_window_extent(renderer)
        if box.width <= 0.98 * figure.bbox.width or columns == 1:
            break
        legend.remove()
    width, height = figure.get_size_inches()
    strip = box.height / figure.dpi + 0.03
    if not style.height:
        height += strip
    elif strip > 0.6 * height:
        raise AnalysisError("the legend leaves no room for the panels; make the figure larger")
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - strip / height))
