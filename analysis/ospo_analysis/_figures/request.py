"""What a figure is asked to show, and the keys that it must tell apart."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._data.keys import METHOD, Cell, is_setting, levels, varying_within
from .._data.results import Results, at_largest, names_of
from .._statistics.equivalent_methods import JOINT, equivalent_throughout
from .._statistics.estimator import Estimator
from .._statistics.metrics import TRACES_ALONE, Metric, telling_keys
from .._statistics.pairs import Cells
from .._statistics.reference import is_unfair
from .._statistics.samples import CONFIDENCE
from .._statistics.standings import Standings
from .._statistics.summary import BEST, find_baselines
from .canvas import Canvas
from .layout import Layout, Placement, line_layout
from .leaders import Leaders
from .style import Style


@dataclass(frozen=True)
class Request:
    results: Results
    metric: str | None = None
    placement: Placement = Placement()
    statistic: str = "auto"
    confidence: float = CONFIDENCE
    resources: tuple[int, ...] = ()
    style: Style = field(default_factory=Style)
    outliers: bool = False  # whether to mark them
    said: frozenset[str] = frozenset()  # sentences that captions need not repeat
    leaders: Leaders | None = None  # where the methods are too many to draw

    @property
    def one_model(self) -> bool:
        """Whether the losses that have a model all have the same one."""
        return len(levels(self.results.distinct, "model")) < 2

    def estimator(self, metric: Metric) -> Estimator:
        return Estimator.choose(metric, self.statistic, self.confidence)

    def canvas(self, layout: Layout, x_label: str, y_label: str, **more: Any) -> Canvas:
        names, more["one_model"] = names_of(self.results), self.one_model
        keys = dict.fromkeys(["loss", METHOD, layout.color, *layout.series])
        palette = self.shown(names.planned).filter(keys).drop_duplicates()
        return Canvas(layout, names, palette, self.style, x_label, y_label, **more)

    def standings(self) -> Standings:
        """By the metric asked for, or by the leading one where that is a trace."""
        if self.leaders:
            return self.leaders.standings
        metric = None if self.metric in TRACES_ALONE else self.metric
        statistic = (
            "auto" if self.statistic == "median" or metric != self.metric else self.statistic
        )
        estimator = Estimator.for_tests(self.results, metric, statistic, self.confidence)
        return Standings.of(self.results, estimator)

    def with_leaders(
        self, most: int, standings: Standings | None = None, baseline: str | Cell | None = None
    ) -> "Request":
        """Narrowed to the leaders, if a panel would have more than `most` methods."""
        placed = self.placement.x, *(self.placement.panel or ())
        owner = METHOD if METHOD in self.results.keys else "loss"
        keys = [key for key in (owner, *self.variants()) if key not in placed]
        if self.leaders or owner in placed or self.placement.x == METHOD:
            return self
        if len(self.results.distinct[keys].drop_duplicates()) <= most:
            return self
        standings = standings or self.standings()
        if is_unfair(self.results, standings.estimator.metric):  # it has no leaders
            standings = replace(self, metric=None, statistic="auto").standings()
        cells = np.arange(len(standings.cells))
        named = np.zeros(len(cells), dtype=bool)
        if baseline is not None and baseline != BEST:
            badness = standings.sign * standings.estimate.value
            named = np.isin(cells, find_baselines(standings.cells, baseline, badness)[0])
        return replace(self, leaders=Leaders.of(standings, keys, named))

    def shown(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of the methods to draw."""
        return table[self.leaders.among(table)] if self.leaders else table

    def joining_equivalents(
        self, table: pd.DataFrame, canvas: Canvas, metric: Metric
    ) -> tuple[pd.DataFrame, Canvas]:
        """With one line, under both names, for methods that differ only by rounding throughout."""
        key = canvas.layout.color
        if key not in (METHOD, "loss") or key not in self.results.keys or self.leaders:
            return table, canvas
        equivalent = equivalent_throughout(Cells.of(self.results), metric, key)
        joined: dict[str, str] = {}
        for other, first in equivalent.items():
            own, added = (canvas.names.value_label(key, each) for each in (first, other))
            joined[first] = JOINT.join([joined.get(first, own), added])
        return table[~table[key].isin(equivalent)], replace(canvas, joined=joined)

    def free_keys(self, *taken: str | None) -> list[str]:
        """The swept keys that need a place: not those that all trials ignore, or a name implies."""
        trials, keys = self.results.distinct, self.results.keys
        own, telling = names_of(self.results).own, telling_keys(self.results)

        def implied(key: str) -> bool:
            owners = [each for each in own if each in keys and key in own[each]]
            return any(not varying_within(trials, each, key) for each in owners) or (
                is_setting(key) and key not in telling
            )

        return [
            key for key in keys if key not in taken and levels(trials, key) and not implied(key)
        ]

    def variants(self) -> list[str]:
        """The axes that belong to single methods."""
        own = names_of(self.results).own[METHOD] if METHOD in self.results.keys else ()
        return [key for key in self.free_keys() if key in own and not is_setting(key)]

    def line_layout(self, table: pd.DataFrame, x: str | None, *, together: bool = False) -> Layout:
        keys, variants = self.free_keys(x), self.variants()
        together = together or self.one_model
        return line_layout(table, keys, self.placement, variants=variants, models_together=together)

    def at_largest(self) -> "Request":
        """Narrowed to each case's longest horizon and highest degree, but for keys with a place."""
        results = self.results
        for key in ("horizon", "degree"):
            if key in results.keys and key not in self.placement.named():
                results = at_largest(results, key)
        return replace(self, results=results)
