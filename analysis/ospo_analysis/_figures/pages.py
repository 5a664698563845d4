"""The figures of one kind, with their captions, and how a figure is saved."""

import io
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .._data.keys import CASE, Cell, capitalized, floats, is_setting, slug
from .._data.results import describe_shared, pooled_keys
from .._errors import unknown
from .._numbers import Floats
from .._output import write_output
from .._statistics.equivalent_methods import equivalence_sentence
from .._statistics.estimator import Estimator
from .._tables.captions import remarks
from .canvas import Canvas
from .layout import split
from .request import Request
from .style import Style

IMAGE_FORMATS = ("png", "pdf", "svg")
_UNDATED: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@dataclass(frozen=True)
class Plot:
    """A Matplotlib figure, and the caption that goes under it."""

    figure: Figure
    caption: str
    style: Style = field(default_factory=Style)

    def save(self, path: str | os.PathLike[str], dpi: float = 300) -> None:
        """Writes PNG, PDF or SVG, as the name ends."""
        write_output(Path(path), rendered(self, Path(path).suffix[1:].lower(), dpi))


def rendered(plot: Plot, image_format: str, dpi: float = 300) -> bytes:
    if image_format not in IMAGE_FORMATS:
        raise unknown("image format", image_format, IMAGE_FORMATS)
    image = io.BytesIO()
    with plot.style.applied():
        plot.figure.savefig(
            image, format=image_format, dpi=dpi, metadata=_UNDATED.get(image_format)
        )
    return image.getvalue()


def _outlier_note(outliers: Floats) -> str:
    if not outliers.size:
        return ""
    ends = " to ".join(dict.fromkeys(f"{end:.2f}" for end in (outliers.min(), outliers.max())))
    return f"Triangles count the outlying trials ({ends}), which the estimates include."


@dataclass(frozen=True)
class Pages:
    """A kind's figures, each drawn only when it is asked for."""

    request: Request
    estimator: Estimator
    table: pd.DataFrame
    canvas: Canvas
    draw: Callable[[pd.DataFrame, Canvas], Figure]
    subject: str
    remark: str = ""
    kind: str = ""
    spread: bool = True  # whether its bars or bands show the spread over seeds

    @property
    def name(self) -> str:
        """For its files."""
        metric = slug(self.estimator.metric.name)
        if self.kind in ("compare", "prices"):
            return metric
        return f"{self.kind}-{metric}"

    def __len__(self) -> int:
        return sum(1 for _ in split(self.table, self.canvas.layout.page))

    def __iter__(self) -> Iterator[Plot]:
        for page, mask in split(self.table, self.canvas.layout.page):
            with self.canvas.style.applied():
                figure = self.draw(self.table[mask], self.canvas)
            yield Plot(figure, self._caption(page, self.table[mask]), self.canvas.style)

    def _spread_note(self) -> str:
        results = self.request.results
        if not self.spread or (results.distinct["seed"].nunique() < 2 and not pooled_keys(results)):
            return ""
        marks = "Bands" if self.canvas.bands else "Bars"
        if self.estimator.statistic == "median":
            return f"{marks} show interquartile ranges."
        return f"{marks} show {self.estimator.level} bootstrap intervals."

    def _caption(self, page: Cell, points: pd.DataFrame) -> str:
        results, leaders = self.request.results, self.request.leaders
        if CASE in page:  # with the values that come with it
            settings = [key for key in results.keys if is_setting(key)]
            page = {k: points[k].iloc[0] for k in settings if points[k].nunique() == 1} | dict(page)
        context = "; ".join(filter(None, describe_shared(results, page)))
        log = "log" in (self.canvas.style.yscale, "x" not in points and self.canvas.style.xscale)
        hidden = log and "y" in points and (floats(points, "y") <= 0).any()
        metric = self.estimator.metric
        is_users = metric.expression and self.subject.startswith(metric.label)
        sentences = [
            (self.subject if is_users else capitalized(self.subject))
            + (f": {context}." if context else "."),
            self.estimator.explain(results),
            self._spread_note(),
            self.remark,
            leaders.note if leaders and self.kind != "overview" else "",
            "The logarithmic axis leaves out values that are not positive." if hidden else "",
            "" if self.request.said else equivalence_sentence(list(self.canvas.joined.values())),
            _outlier_note(np.concatenate([np.empty(0), *points.get("outliers", [])])),
            *remarks(results, self.estimator.metric),
        ]
        return " ".join(each for each in sentences if each and each not in self.request.said)
