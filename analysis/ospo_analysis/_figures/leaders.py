"""The order of all methods, and the few that figures show where there are too many to draw."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._data.keys import group_rows, joined, plural
from .._numbers import Mask
from .._statistics.standings import Standings

_LEADERS = 8  # with the baseline; `line_styles.py` has as many colours


def in_order(standings: Standings) -> pd.DataFrame:
    """A row for each method, from the best mean rank down, and then those that are never ranked.

    `cell` is one of its cells. Its ranks in the settings have the mean `rank`, and run from `first`
    to `last`. `best` counts the settings in which it leads or is not clearly worse.
    """
    row, names = standings.rows()
    ranked, cell = standings.ranked[standings.representative], np.arange(len(row))
    badness = np.where(ranked, standings.contest.score[standings.representative], np.inf)
    cells = pd.DataFrame({"row": row, "cell": cell, "ranked": ranked, "best": standings.best()})
    cells = cells.assign(badness=badness, place=standings.cells.settings())
    cells = cells[row >= 0]
    cells = cells.assign(rank=cells.groupby("place")["badness"].rank())
    methods = cells.groupby("row").agg(
        cell=("cell", "first"),
        ranked=("ranked", "any"),
        best=("best", "sum"),
        rank=("rank", "mean"),
        first=("rank", "min"),
        last=("rank", "max"),
    )
    methods.loc[~methods["ranked"], ["rank", "first", "last"]] = np.nan
    methods["name"] = [names[each] for each in methods.index]
    return methods.sort_values("rank", kind="stable").reset_index(drop=True)


@dataclass(frozen=True)
class Leaders:
    standings: Standings
    order: pd.DataFrame  # from `in_order`
    lines: pd.DataFrame  # for each line to draw, the values of the keys that tell lines apart
    note: str  # for a caption

    @classmethod
    def of(cls, standings: Standings, keys: Sequence[str], baseline: Mask) -> "Leaders":
        """The best methods, the best one among the `baseline` cells, and the benchmarks."""
        order, cells = in_order(standings), standings.cells
        line, lines = group_rows(cells.named(), keys)
        implementable = cells.implementable()
        ranking = list(dict.fromkeys(line[order["cell"]][implementable[order["cell"]]].tolist()))
        most_wins = np.bincount(line[standings.leader[standings.leader >= 0]], minlength=1).argmax()
        chosen = [each for each in ranking if each in line[baseline]] or line[baseline].tolist()
        shown = list(dict.fromkeys([*chosen[:1], int(most_wins), *ranking]))[:_LEADERS]
        benchmarks = np.unique(line[~implementable])[:2].tolist()
        parts = [f"the leaders by {standings.estimator.metric.label}"]
        parts += ["the baseline"] * bool(chosen) + ["the benchmarks"] * bool(benchmarks)
        note = f"Of {plural(len(lines), 'method')}, it shows {joined(parts)}."
        return cls(standings, order, lines.iloc[sorted({*shown, *benchmarks})], note)

    def among(self, table: pd.DataFrame) -> Mask:
        """The rows of a table that belong to the lines to draw."""
        keys = list(self.lines.columns)
        groups = group_rows(pd.concat([self.lines, table[keys]], ignore_index=True), keys)[0]
        return np.isin(groups[len(self.lines) :], groups[: len(self.lines)])
