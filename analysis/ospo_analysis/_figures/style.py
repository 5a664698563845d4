"""A figure's size, type, labels and scales, where a paper asks for its own."""

import math
import textwrap
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

import matplotlib.style
from matplotlib.font_manager import fontManager

from .._data.keys import printable
from .._errors import AnalysisError, unknown
from .._formulas import HiddenFormulas, check_formulas

MM_PER_INCH = 25.4
PAGE_WIDTH, COLUMN_WIDTH = 170.0, 85.0  # mm, in a journal of two columns
SCALES = ("linear", "log")
INK, FAINT = "#222222", "#777777"

Limits = tuple[float | None, float | None]

_FONT_SIZE = 8.0
_FONTS = {"sans": "DejaVu Sans", "serif": "STIXGeneral"}  # both come with Matplotlib
_RC: dict[Any, Any] = {
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "figure.constrained_layout.w_pad": 0.05,
    "legend.frameon": False,
    "legend.borderaxespad": 0.2,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "legend.handletextpad": 0.5,
    "legend.handlelength": 2.8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "ospo",
}


def _check_axis(name: str, limits: Limits, scale: str | None) -> None:
    if scale not in (None, *SCALES):
        raise unknown("scale", str(scale), SCALES)
    ends = [end for end in limits if end is not None]
    if not all(map(math.isfinite, ends)) or (len(ends) == 2 and ends[0] >= ends[1]):
        raise AnalysisError(f"the limits of the {name} axis must be finite, the lower one first")


@dataclass(frozen=True)
class Style:
    """Lengths are in millimetres, and the font's size in points. None leaves the choice to ospo.

    `font` is "sans", "serif" or the name of an installed font. `rename` maps words of the legend,
    the rows and the panels' titles to others. With `math`, what stands between two dollar signs is
    a formula; otherwise a dollar sign is itself.
    """

    width: float | None = None
    height: float | None = None
    font: str = "sans"
    font_size: float = _FONT_SIZE
    xlabel: str | None = None
    ylabel: str | None = None
    xlim: Limits = (None, None)
    ylim: Limits = (None, None)
    xscale: str | None = None
    yscale: str | None = None
    rename: Mapping[str, str] = field(default_factory=dict)
    math: bool = False

    def __post_init__(self) -> None:
        for name, length in (("width", self.width), ("height", self.height)):
            if length is not None and not 30 <= length <= 600:
                raise AnalysisError(f"a figure's {name} must be from 30 to 600 mm, not {length:g}")
        if not 4 <= self.font_size <= 32:
            raise AnalysisError(f"the font size must be from 4 to 32, not {self.font_size:g}")
        installed = sorted({font.name for font in fontManager.ttflist})
        if self.font not in [*_FONTS, *installed]:
            raise unknown("font", self.font, [*_FONTS, *installed])
        if "" in self.rename:
            raise AnalysisError("the words to rename cannot be empty")
        if self.math:
            own = [self.xlabel or "", self.ylabel or "", *self.rename.values()]
            check_formulas(own, drawn=True)
        _check_axis("x", self.xlim, self.xscale)
        _check_axis("y", self.ylim, self.yscale)

    @property
    def zoom(self) -> float:
        """The size of the type against the usual one."""
        return self.font_size / _FONT_SIZE

    @property
    def inches(self) -> float:
        """The width, or else the most that a figure takes."""
        return (self.width or PAGE_WIDTH) / MM_PER_INCH

    @property
    def letters(self) -> int:
        """About how many fit the width, beside the labels of an axis."""
        return max(int(14 * self.inches / self.zoom) - 9, 8)

    @property
    def sets_axes(self) -> bool:
        """Whether it says something that suits one kind of figure only."""
        given = (self.xlabel, self.ylabel, self.xscale, self.yscale, *self.xlim, *self.ylim)
        return any(each is not None for each in given)

    def wrapped(self, text: str, letters: int) -> str:
        """In lines of so many letters, broken neither around an equals sign nor in a formula."""
        formulas = HiddenFormulas()
        text = formulas.hide(printable(text)) if self.math else printable(text)
        lines = textwrap.fill(text.replace(" = ", "\N{NBSP}=\N{NBSP}"), max(letters, 8))
        return formulas.reveal(lines.replace("\N{NBSP}", " "))

    def applied(self) -> AbstractContextManager[None]:
        """Matplotlib's settings, whatever the user's matplotlibrc says."""
        own = {
            "font.family": list(dict.fromkeys([_FONTS.get(self.font, self.font), _FONTS["sans"]])),
            "text.parse_math": self.math,
            "mathtext.fontset": "stix" if self.font == "serif" else "dejavusans",
            "font.size": self.font_size,
            "xtick.labelsize": self.font_size - 0.5,
            "ytick.labelsize": self.font_size - 0.5,
        }
        context: AbstractContextManager[None] = matplotlib.style.context(["default", _RC | own])
        return context
