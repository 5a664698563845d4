"""A table as LaTeX that fits the page: long labels wrap, and a large table becomes several.

Widths are in ems of the table's type, and are upper bounds for Computer Modern.
"""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from .._data.keys import printable
from .latex_letters import DEFINITIONS, spelt
from .sheet import Column, Sheet

ARTICLE_WIDTH = 121.2  # mm: the text of LaTeX's article class, 345 pt

# Each size's ems in ARTICLE_WIDTH: the least among articles of 10, 11 and 12 points.
_SIZES = {r"\small": 35.6, r"\footnotesize": 38.8}
_GAP = 0.7  # between columns
_SPREAD = 0.88  # the size of a spread beside that of its cell
_LINES = 38  # in one tabular, which TeX cannot break across pages
_WIDTHS = {
    **dict.fromkeys("il.,:;'![]|", 0.28),
    **dict.fromkeys(" fj-", 0.34),
    **dict.fromkeys("Irst()", 0.4),
    **dict.fromkeys("acegoz0123456789/*$_{}\\", 0.5),
    **dict.fromkeys("bdhknpquvxyJS", 0.56),
    **dict.fromkeys("ABCDEFGHKLNOPQRTUVXYZw+=<>&±", 0.79),
    **dict.fromkeys("m#%", 0.84),
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)


def _greek_letter(name: str) -> str:
    size = "CAPITAL" if name[0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {size} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")


_SYMBOLS = {"±": "pm", "≤": "le", "≥": "ge", "≈": "approx", "∞": "infty", "√": "surd"}
_SYMBOLS |= {_greek_letter(name): name for name in _GREEK.split()}
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: f"$\\{name}$" for character, name in _SYMBOLS.items()}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "\N{MINUS SIGN}": "$-$",
        "[": "{[}",  # after \\ or a rule, a bare [ or * would be read as its argument
        "*": "{*}",
    }
)
_NUMBERS = re.compile(r"[-+]?[\d.]+|\[[-+]?[\d.]+, [-+]?[\d.]+\]")


def _escaped(text: str) -> str:
    escaped = unicodedata.normalize("NFC", printable(text)).translate(_ESCAPES)
    escaped = re.sub(r"-(?=-)|[!?`](?=`)|'(?=')", r"\g<0>{}", escaped)  # TeX joins these pairs
    return "".join(map(spelt, escaped))


def _text_width(text: str) -> float:
    return sum(_WIDTHS.get(unicodedata.normalize("NFD", each)[0], 1.03) for each in text)


def _breakable(text: str, width: float) -> str:
    """Escaped, with a possible line break after each letter of a word wider than `width`."""
    return " ".join(
        r"\allowbreak{}".join(map(_escaped, word)) if _text_width(word) > width else _escaped(word)
        for word in text.split(" ")
    )


def _wrapped(text: str, width: float, *, anchor: str = "t", right: bool = False) -> str:
    if _text_width(text) <= width:
        return _escaped(text)
    ragged = r"\raggedleft" if right else r"\raggedright"
    return rf"\parbox[{anchor}]{{{width:.2f}em}}{{{ragged}\strut {_breakable(text, width)}\strut}}"


def _lines(text: str, width: float) -> int:
    """A line that wraps is at least half full."""
    return 1 if _text_width(text) <= width else math.ceil(2 * _text_width(text) / width)


def _compact(spread: str) -> str:
    """Such as "±.004"."""
    return spread.replace("± 0.", "±.").replace("± ", "±")


def _entry_width(column: Column, row: int) -> float:
    cell, bold, spread = column.entry(row)
    if not column.numeric:
        return _text_width(cell)
    cell, spread = (each.replace("-", "+") for each in (cell, _compact(spread)))
    return _text_width(cell) * (1.15 if bold else 1) + _SPREAD * _text_width(spread) + 0.2


@dataclass(frozen=True)
class _Fitted:
    column: Column
    width: float

    @classmethod
    def of(cls, column: Column, most: float) -> "_Fitted":
        """Words wrap at `most`. A heading over numbers takes up to about four lines."""
        cells = max(_entry_width(column, row) for row in range(len(column.cells)))
        if not column.numeric:
            return cls(column, min(max(cells, _text_width(column.heading)), most))
        word = max(map(_text_width, column.heading.split(" ")))
        whole = _text_width(column.heading)
        return cls(column, max(cells, min(max(word, min(whole, 4.5), whole / 4), most)))

    def heading(self) -> str:
        return _wrapped(self.column.heading, self.width, anchor="b", right=self.column.numeric)

    def cell(self, row: int) -> str:
        cell, bold, spread = self.column.entry(row)
        if not (self.column.numeric and _NUMBERS.fullmatch(cell)):
            return _wrapped(cell, self.width)
        text = rf"$\mathbf{{{cell}}}$" if bold else f"${cell}$"
        spread = _compact(spread).replace("±", r"{\pm}")
        return rf"{text}\,{{\scriptsize${spread}$}}" if spread else text


def _span(columns: list[_Fitted]) -> float:
    return sum(each.width + _GAP for each in columns) - _GAP


def _labels(sheet: Sheet, room: float) -> list[_Fitted]:
    """The label columns within `room`, as one column if they are too many."""
    natural = [_Fitted.of(column, room) for column in sheet.labels]
    for most in (room, 0.7 * room, 0.5 * room):
        if _span(labels := [_Fitted.of(column, most) for column in sheet.labels]) <= room:
            return labels
    rows = zip(*(each.column.cells for each in natural), strict=True)
    heading = "; ".join(each.column.heading for each in natural)
    return [_Fitted.of(Column(heading, list(map("; ".join, rows)), numeric=False), room)]


def _side_by_side(sheet: Sheet, room: float) -> list[list[_Fitted]]:
    """The columns of each tabular: the labels, then as even a share of the values as will fit."""
    values = [_Fitted.of(column, 0.3 * room) for column in sheet.values]
    widest = max((each.width + _GAP for each in values), default=0)
    spare = room - _span(values) - _GAP  # what the labels may take, for one tabular to hold all
    labels = _labels(sheet, spare if spare > 0.22 * room else max(min(room / 2, room - widest), 2))

    def packed(most: int) -> list[list[_Fitted]]:
        parts = [list(labels)]
        for each in values:
            count = len(parts[-1]) - len(labels)
            if count and (count == most or _span([*parts[-1], each]) > room + 1e-9):
                parts.append(list(labels))
            parts[-1].append(each)
        return parts

    fewest = packed(len(values))
    even = packed(math.ceil(len(values) / len(fewest)))
    return even if len(even) == len(fewest) else fewest


def _pages(sheet: Sheet, columns: list[_Fitted]) -> Iterator[range]:
    """The rows of each tabular. A section that fits one is kept whole."""
    heights = [
        max(_lines(each.column.cells[row], each.width) for each in columns)
        + 1.5 * bool(sheet.subheading(row)) * _lines(sheet.subheading(row), _span(columns))
        for row in range(len(sheet))
    ]
    room = _LINES - max(_lines(each.column.heading, each.width) for each in columns)
    start = section = 0
    for row in range(len(sheet)):
        section = row if sheet.subheading(row) else section
        while row > start and sum(heights[start : row + 1]) > room:
            end = section if section > start else row
            yield range(start, end)
            start = end
    yield range(start, len(sheet))


def _tabular(sheet: Sheet, columns: list[_Fitted], rows: range) -> Iterator[str]:
    alignment = "".join("r" if each.column.numeric else "l" for each in columns)
    yield rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}"
    yield r"\toprule"
    yield " & ".join(each.heading() for each in columns) + r" \\"
    for row in rows:
        subheading = sheet.subheading(row, first=rows[0])
        if subheading or row == rows[0]:
            yield r"\midrule"
        if subheading:
            text = _wrapped(subheading, 0.9 * _span(columns))
            yield rf"\multicolumn{{{len(columns)}}}{{@{{}}l@{{}}}}{{\itshape {text}}} \\"
        yield " & ".join(each.cell(row) for each in columns) + r" \\"
    yield r"\bottomrule"
    yield r"\end{tabular}\par\medskip"


def as_latex(sheet: Sheet, width: float = ARTICLE_WIDTH, *, note: bool = True) -> str:
    """Tabulars for the booktabs package, in text `width` mm wide, with no float around them.

    The caption is a note beneath them or, without `note`, a comment.
    """
    sheet = replace(sheet, caption=printable(sheet.caption))
    layouts = {
        size: _side_by_side(sheet, ems * width / ARTICLE_WIDTH) for size, ems in _SIZES.items()
    }

    def crowding(size: str) -> tuple[int, int]:
        first = layouts[size][0][0]
        return len(layouts[size]), sum(_text_width(c) > first.width for c in first.column.cells)

    size = min(layouts, key=crowding)
    start = [] if note else [f"% {line}" for line in textwrap.wrap(sheet.caption, 98)]
    start.append(rf"\par\smallskip\begingroup\centering{size}")
    lines = [rf"\setlength{{\tabcolsep}}{{{_GAP / 2}em}}"]
    for columns in layouts[size]:
        for rows in _pages(sheet, columns):
            lines += _tabular(sheet, columns, rows)
    if note:
        room = _SIZES[r"\footnotesize"] * width / ARTICLE_WIDTH
        lines.append(
            rf"\footnotesize\raggedright {_breakable(sheet.caption, 0.9 * room)}\par\medskip"
        )
    if any(r"\ospoletter" in line for line in lines):
        start += DEFINITIONS
    return "\n".join([*start, *lines, r"\endgroup"]) + "\n"
