"""A table as a reader sees it, and how it is written as text, Markdown or HTML."""

import html
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from .._data.keys import printable
from .._formulas import HiddenFormulas


@dataclass(frozen=True)
class Column:
    heading: str
    cells: list[str]
    numeric: bool = True
    bold: Sequence[bool] = ()
    spreads: Sequence[str] = ()  # such as "± 0.004", in smaller type after each cell

    def entry(self, row: int) -> tuple[str, bool, str]:
        """A row's cell, whether it is bold, and its spread."""
        spread = self.spreads[row] if self.spreads else ""
        return self.cells[row], bool(self.bold and self.bold[row]), spread


@dataclass(frozen=True)
class Sheet:
    labels: list[Column]  # they say what a row is about
    values: list[Column]
    caption: str = ""
    sections: Sequence[str] = ()  # each row's subheading

    @property
    def columns(self) -> list[Column]:
        return [*self.labels, *self.values]

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    def subheading(self, row: int, *, first: int = 0) -> str:
        """The subheading that stands above a row, or nothing, in a table that starts at `first`."""
        starts = self.sections and (row == first or self.sections[row] != self.sections[row - 1])
        return self.sections[row] if starts else ""


def keeping_formulas(sheet: Sheet, write: Callable[[Sheet], str]) -> str:
    """What `write` gives, but that the formulas between dollar signs pass as they are."""
    formulas = HiddenFormulas()

    def hidden(texts: Sequence[str]) -> list[str]:
        return [formulas.hide(printable(text)) for text in texts]

    labels, values = (
        [
            replace(each, heading=hidden([each.heading])[0], cells=hidden(each.cells))
            for each in part
        ]
        for part in (sheet.labels, sheet.values)
    )
    (caption,), sections = hidden([sheet.caption]), hidden(sheet.sections)
    sheet = replace(sheet, labels=labels, values=values, caption=caption, sections=sections)
    return formulas.reveal(write(sheet))


def _aligned(sheet: Sheet, escape: Callable[[str], str], bold: str) -> list[tuple[str, ...]]:
    """The heading and the rows, each cell padded to its column's width."""
    padded = []
    for column in sheet.columns:
        escaped = {cell: escape(cell) for cell in {column.heading, *column.cells}}
        texts = [escaped[column.heading]]
        for cell, is_bold, spread in map(column.entry, range(len(sheet))):
            texts.append(f"{(bold if is_bold else '{}').format(escaped[cell])} {spread}".rstrip())
        width = max(3, *map(len, texts))
        padded.append(
            [text.rjust(width) if column.numeric else text.ljust(width) for text in texts]
        )
    return list(zip(*padded, strict=True))


def _without_sections(sheet: Sheet) -> Sheet:
    """With the subheadings as a first column."""
    if not sheet.sections:
        return sheet
    first = Column("", [sheet.subheading(row) for row in range(len(sheet))], numeric=False)
    return replace(sheet, labels=[first, *sheet.labels], sections=())


def as_text(sheet: Sheet) -> str:
    rows = _aligned(_without_sections(sheet), printable, "*{}")
    rows.insert(1, tuple("-" * len(cell) for cell in rows[0]))
    lines = ["  ".join(row).rstrip() for row in rows]
    caption = printable(sheet.caption).replace("Bold marks", "A star marks")
    return "\n".join([*lines, "", textwrap.fill(caption, 100)]) + "\n"


def _markdown(text: str) -> str:
    escaped = re.sub(r"([\\`*_|<>&~$])", r"\\\1", printable(text))
    return escaped.replace("](", "]\\(")


def as_markdown(sheet: Sheet) -> str:
    sheet = _without_sections(sheet)
    rows = _aligned(sheet, _markdown, "**{}**")
    rules = [
        "-" * (len(heading) - 1) + (":" if column.numeric else "-")
        for heading, column in zip(rows[0], sheet.columns, strict=True)
    ]
    rows.insert(1, tuple(rules))
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    return "\n".join([*lines, "", _markdown(sheet.caption)]) + "\n"


def _html_cell(column: Column, row: int) -> str:
    cell, bold, spread = column.entry(row)
    if not column.numeric:
        return f"<td>{html.escape(cell)}</td>"
    cell, spread = (html.escape(each.replace("-", "\N{MINUS SIGN}")) for each in (cell, spread))
    small = f" <small>{spread}</small>" if spread else ""
    return f'<td class="number">{f"<b>{cell}</b>" if bold else cell}{small}</td>'


def as_html(sheet: Sheet, most_rows: int) -> str:
    """Without the caption."""
    starts = {True: '<th class="number">', False: "<th>"}
    heading = "".join(f"{starts[c.numeric]}{html.escape(c.heading)}</th>" for c in sheet.columns)
    rows = []
    for row in range(min(len(sheet), most_rows)):
        if text := html.escape(sheet.subheading(row)):
            rows.append(f'<tr class="section"><td colspan="{len(sheet.columns)}">{text}</td></tr>')
        rows.append(f"<tr>{''.join(_html_cell(column, row) for column in sheet.columns)}</tr>")
    body = "\n".join(rows)
    table = f"<table><thead><tr>{heading}</tr></thead><tbody>\n{body}\n</tbody></table>"
    return f'<div class="scroll" tabindex="0">{table}</div>'
