"""Which key goes where in a figure. Every swept key gets a place, so cells are never pooled."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ._errors import AnalysisError, unknown
from ._keys import Cell, group_rows, is_numeric, is_setting, levels, records, unaffected
from ._stats import Mask

METHOD = "method"  # as an x axis: a row for each method
MAX_PANELS = 36
MAX_COLORS = 24
_USUAL_PANELS = 8
_USUAL_COLORS = 10
_USUAL_ROWS = 40


@dataclass(frozen=True)
class Placement:
    """What the user asked for. None leaves the choice to the defaults."""

    x: str | None = None
    color: str | None = None
    panel: tuple[str, ...] | None = None

    def named(self) -> list[str]:
        named = [self.x, self.color, *(self.panel or ())]
        return [key for key in named if key is not None and key != METHOD]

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


def default_x(table: pd.DataFrame, keys: Sequence[str]) -> str:
    """The horizon, the degree or another number that has enough values for a curve; or METHOD."""
    numeric = [key for key in keys if is_numeric(table, key) and not table[key].isna().any()]
    usual = [key for key in ("horizon", "degree") if key in numeric]
    for key in [*usual, *sorted(numeric, key=lambda key: -_count(table, key))]:
        if _count(table, key) >= 3:
            return key
    return METHOD


def _default_color(table: pd.DataFrame, free: Sequence[str]) -> str | None:
    if "loss" in free:
        return "loss"
    never = ("model", "problem.kind")
    few = [key for key in free if _count(table, key) <= _USUAL_COLORS and key not in never]
    return min(few, key=is_setting, default=None)


def _panels(
    table: pd.DataFrame, free: Sequence[str], asked: tuple[str, ...] | None
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The keys of the panels, and those left for the pages."""
    panel = list(asked or ())
    if asked is None:
        for key in sorted(free, key=lambda key: (key != "model", key != "noise")):
            fits = math.prod(_count(table, each) for each in [*panel, key]) <= _USUAL_PANELS
            if fits and key != "problem.kind":
                panel.append(key)
        panel.sort(key=lambda key: _count(table, key) == 1)
    if (count := math.prod(_count(table, key) for key in panel)) > MAX_PANELS:
        raise AnalysisError(f"that makes {count} panels, and a figure takes {MAX_PANELS}")
    return tuple(panel), tuple(key for key in free if key not in panel)


def line_layout(
    table: pd.DataFrame, keys: Sequence[str], asked: Placement, *, models_together: bool = False
) -> Layout:
    """For figures of lines. `keys` are those that the x axis has not taken."""
    free = [key for key in keys if key not in asked.named()]
    color = asked.color or _default_color(table, free)
    if color and _count(table, color) > MAX_COLORS:
        raise AnalysisError(f"{color} has more values than the {MAX_COLORS} colours of a figure")
    series = [color] if color else []
    models_together = models_together or asked.panel is not None or not color
    if "model" in free and models_together:
        series.append("model")
    free = [key for key in free if key not in series]
    return Layout(color or "loss", tuple(series), *_panels(table, free, asked.panel))


def row_layout(table: pd.DataFrame, keys: Sequence[str], asked: Placement) -> Layout:
    """For a figure with a row for each method."""
    free = [key for key in keys if key not in (asked.panel or ())]
    rows = [key for key in free if not is_setting(key) or key == asked.color]
    rows = rows or free[:1]
    while len(rows) > 1 and len(group_rows(table, rows)[1]) > _USUAL_ROWS:
        rows.remove([key for key in rows if key != asked.color][-1])
    free = [key for key in free if key not in rows]
    return Layout(asked.color or "loss", tuple(rows), *_panels(table, free, asked.panel))


def split(table: pd.DataFrame, keys: Sequence[str]) -> Iterator[tuple[Cell, Mask]]:
    """Each combination of the keys' values that has rows, the last key slowest, with those rows.

    A row on which a key has no bearing, such as a loss with no model, goes with each of its values.
    """
    if not keys:
        yield {}, np.ones(len(table), dtype=bool)
        return
    *inner, key = keys
    everywhere = unaffected(table, key)
    values: list[Any] = levels(table, key)
    if not values or (key != "model" and everywhere.any()):
        values.append(None)
    for value in values:
        own = everywhere if value is None else np.asarray(table[key] == value, dtype=bool)
        rows = np.flatnonzero(own | everywhere if key == "model" else own)
        for cell, inside in split(table.iloc[rows], inner):
            mask = np.zeros(len(table), dtype=bool)
            mask[rows[inside]] = True
            yield {**cell, key: value}, mask


def series_of(table: pd.DataFrame, layout: Layout) -> Iterator[tuple[Cell, Mask]]:
    """Each line or row, with its value of the colour's key."""
    groups, values = group_rows(table, list(dict.fromkeys([*layout.series, layout.color])))
    for number, series in enumerate(records(values, list(values.columns))):
        yield series, groups == number
