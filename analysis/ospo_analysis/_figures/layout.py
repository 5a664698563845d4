"""Which key goes where in a figure. Every swept key gets a place, so cells are never pooled."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._data.keys import (
    CASE,
    METHOD,
    Cell,
    group_rows,
    is_numeric,
    is_setting,
    levels,
    most_levels,
    records,
    unaffected,
)
from .._errors import AnalysisError, unknown
from .._numbers import Mask

MAX_PANELS = 36
MAX_COLORS = 24
_USUAL_PANELS = 8
_USUAL_CASES = 24
_USUAL_COLORS = 10
_USUAL_ROWS = 40


@dataclass(frozen=True)
class Placement:
    """What the user asked for. None leaves the choice to the defaults."""

    x: str | None = None  # METHOD gives a row for each method, with or without that column
    color: str | None = None
    panel: tuple[str, ...] | None = None

    def named(self) -> list[str]:
        named = [None if self.x == METHOD else self.x, self.color, *(self.panel or ())]
        return [key for key in named if key is not None]

    def check(self, swept: Sequence[str]) -> None:
        named = self.named()
        for key in named:
            if key not in swept:
                raise unknown("swept key", key, swept)
            if named.count(key) > 1:
                raise AnalysisError(f"{key} can be only one of the x axis, the colour and a panel")


@dataclass(frozen=True)
class Layout:
    color: str  # may be a key that is not swept
    series: tuple[str, ...]  # the keys that tell apart the lines or rows of a panel
    panel: tuple[str, ...]  # the first runs across, the others down
    page: tuple[str, ...]  # a figure for each combination


def _count(table: pd.DataFrame, key: str) -> int:
    return max(len(levels(table, key)), 1)


def is_word_axis(table: pd.DataFrame, key: str) -> bool:
    """Whether a key's values have no scale. A setting that lacks the key has no place on one."""
    return not is_numeric(table, key) or (is_setting(key) and bool(unaffected(table, key).any()))


def _panel_count(table: pd.DataFrame, keys: Sequence[str]) -> int:
    """Cases need not share their values, so their panels are no product."""
    if CASE in keys:
        others = [key for key in keys if key != CASE]
        return sum(_panel_count(rows, others) for _, rows in table.groupby(CASE))
    return math.prod(_count(table, key) for key in keys)


def _usual_color(table: pd.DataFrame) -> str:
    return METHOD if METHOD in table else "loss"


def default_x(table: pd.DataFrame, keys: Sequence[str]) -> str:
    """The horizon, the degree or another number that has enough values for a curve; or METHOD."""
    numeric = [key for key in keys if not is_word_axis(table, key)]
    usual = [key for key in ("horizon", "degree") if key in numeric]
    for key in [*usual, *sorted(numeric, key=lambda key: -_count(table, key))]:
        if most_levels(table, key) >= 3:
            return key
    return METHOD


def _default_color(table: pd.DataFrame, free: Sequence[str]) -> str | None:
    for key in (METHOD, "loss"):
        if key in free:
            return key
    never = ("model", "problem.kind")
    few = [key for key in free if _count(table, key) <= _USUAL_COLORS and key not in never]
    return min(few, key=is_setting, default=None)


def _panels(
    table: pd.DataFrame, free: Sequence[str], asked: tuple[str, ...] | None
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The keys of the panels, and those left for the pages."""
    panel = list(asked or ())
    if asked is None:
        for key in sorted(free, key=lambda key: (key != CASE, key != "model", key != "noise")):
            fits = _panel_count(table, [*panel, key]) <= (
                _USUAL_CASES if key == CASE else _USUAL_PANELS
            )
            if fits and key != "problem.kind":
                panel.append(key)
        panel.sort(key=lambda key: (_count(table, key) == 1, key == CASE))
    if (count := _panel_count(table, panel)) > MAX_PANELS:
        raise AnalysisError(f"that makes {count} panels, and a figure takes {MAX_PANELS}")
    return tuple(panel), tuple(key for key in free if key not in panel)


def line_layout(
    table: pd.DataFrame,
    keys: Sequence[str],
    asked: Placement,
    *,
    variants: Sequence[str] = (),
    models_together: bool = False,
) -> Layout:
    """For figures of lines. `keys` are those that the x axis has not taken.

    `variants` are the axes of single methods, which give a line for each value.
    """
    free = [key for key in keys if key not in asked.named()]
    color = asked.color or _default_color(table, free)
    if color and _count(table, color) > MAX_COLORS:
        raise AnalysisError(f"{color} has more values than the {MAX_COLORS} colours of a figure")
    series = [color] if color else []
    models_together = models_together or asked.panel is not None or not color
    if "model" in free and models_together:
        series.append("model")
    if METHOD in free and color in ("loss", "model"):
        series.append(METHOD)
    series += [key for key in free if key in variants and key not in series]
    free = [key for key in free if key not in series]
    return Layout(color or _usual_color(table), tuple(series), *_panels(table, free, asked.panel))


def row_layout(table: pd.DataFrame, keys: Sequence[str], asked: Placement) -> Layout:
    """For a figure with a row for each method."""
    free = [key for key in keys if key not in (asked.panel or ())]
    rows = [key for key in free if not is_setting(key) or key == asked.color]
    rows = rows or free[:1]
    while len(rows) > 1 and len(group_rows(table, rows)[1]) > _USUAL_ROWS:
        rows.remove([key for key in rows if key != asked.color][-1])
    free = [key for key in free if key not in rows]
    return Layout(
        asked.color or _usual_color(table), tuple(rows), *_panels(table, free, asked.panel)
    )


def split(table: pd.DataFrame, keys: Sequence[str]) -> Iterator[tuple[Cell, Mask]]:
    """Each combination of the keys' values that has rows, the last key slowest, with those rows.

    A row on which a method's key has no bearing, such as a loss with no model, goes with each of
    its values. Where only such rows are left, they come once, under no value.
    """
    if not keys:
        yield {}, np.ones(len(table), dtype=bool)
        return
    *inner, key = keys
    blank = unaffected(table, key)
    values: list[Any] = levels(table, key)
    if not values or (is_setting(key) and blank.any()):
        values.append(None)
    seen = set()
    for value in values:
        own = blank if value is None else np.array(table[key] == value, dtype=bool)
        rows = np.flatnonzero(own if is_setting(key) else own | blank)
        for cell, inside in split(table.iloc[rows], inner):
            mask = np.zeros(len(table), dtype=bool)
            mask[rows[inside]] = True
            if not blank[mask].all():
                yield {**cell, key: value}, mask
            elif (mark := (repr(cell), mask.tobytes())) not in seen:
                seen.add(mark)
                yield {**cell, key: None}, mask


def panels_across(cells: Sequence[Cell], key: str) -> int:
    """The most values that the first key of the panels has, at one combination of the others."""
    rows = Counter(repr({k: v for k, v in cell.items() if k != key}) for cell in cells)
    return max(rows.values())


def series_of(table: pd.DataFrame, layout: Layout) -> Iterator[tuple[Cell, Mask]]:
    """Each line or row, with its value of the colour's key."""
    groups, values = group_rows(table, list(dict.fromkeys([*layout.series, layout.color])))
    for number, series in enumerate(records(values, list(values.columns))):
        yield series, groups == number
