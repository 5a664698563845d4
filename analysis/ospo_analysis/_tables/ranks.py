"""Methods compared across cases or data sets: mean ranks, and performance profiles."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._data.keys import CASE, group_rows, listed, plural
from .._data.results import Results
from .._errors import AnalysisError
from .._numbers import Floats, Integers, Mask, number
from .._statistics.estimator import Estimator
from .._statistics.logs import log_words, scopes
from .._statistics.metrics import BY_SENSE, problem_keys, setting_keys
from .._statistics.overruns import overruns_of
from .._statistics.reference import require_ranking
from .._statistics.samples import CONFIDENCE, critical_rank_difference
from .._statistics.standings import Standings
from .._statistics.summary import described
from .captions import overrun_text, remarks, subject
from .sheet import Column, Sheet


@dataclass(frozen=True)
class Ranking:
    """The implementable methods, in the settings where each of them has a value."""

    standings: Standings
    names: list[str]
    grid: Integers  # [setting, method]: the cell
    problem: Integers  # of each setting: its case or data set, or else the setting itself
    left_out: list[str]  # the other settings

    @classmethod
    def of(cls, standings: Standings) -> "Ranking":
        cells, results = standings.cells, standings.results
        require_ranking(results, standings.estimator.metric)
        row, names = standings.rows()
        known = cells.implementable() & np.isfinite(standings.estimate.value)
        used = np.flatnonzero(known & (row >= 0))
        methods, column = np.unique(row[used], return_inverse=True)
        setting = cells.settings()
        grid = np.full((setting.max() + 1, len(methods)), -1)
        grid[setting[used], column] = used
        scored = np.isfinite(standings.contest.score[standings.representative[grid]])
        complete = (grid >= 0).all(axis=1) & scored.any(axis=1)
        if len(methods) < 2 or complete.sum() < 2:
            raise AnalysisError(
                "ranks need two methods with different results, and two cases or settings in which "
                "every method has a value on the same seeds, and some method keeps the constraint; "
                "--where can leave a method out"
            )
        firsts = cells.table.iloc[np.unique(setting, return_index=True)[1]]
        problem = group_rows(firsts[complete], problem_keys(results) or setting_keys(results))[0]
        left_out = cells.describe_settings(~complete)
        return cls(standings, [names[each] for each in methods], grid[complete], problem, left_out)

    @property
    def noun(self) -> str:
        keys = problem_keys(self.standings.results)
        return "case" if CASE in keys else "problem" if keys else "setting"

    @property
    def count(self) -> int:
        return int(self.problem.max()) + 1

    def disqualified(self) -> Mask:
        """[setting, method]"""
        cells = self.standings.representative[self.grid]
        disqualified: Mask = self.standings.contest.disqualified[cells]
        return disqualified

    def badness(self) -> Floats:
        """[setting, method], on shared seeds. It is infinite for a method that is disqualified."""
        score = self.standings.contest.score[self.standings.representative[self.grid]]
        return np.where(np.isnan(score), np.inf, score)

    def average(self, values: Floats | Mask) -> Floats:
        """Over the settings, which is the first axis, with the same weight for each problem."""
        weights = 1 / (self.count * np.bincount(self.problem)[self.problem])
        return np.asarray(np.tensordot(weights, values, axes=1), dtype=np.float64)

    def mean_ranks(self) -> Floats:
        """1 is the best, and methods that tie share the mean of their ranks."""
        return self.average(np.array(pd.DataFrame(self.badness()).rank(axis="columns")))

    def distances(self) -> tuple[Floats, bool]:
        """[setting, method]: how far each value is from the best; and whether that is a ratio.

        Ratios need positive values. Otherwise it is the difference, which for the objective is a
        share of the best.
        """
        badness, sign = self.badness(), self.standings.sign[self.grid]
        ranked = np.isfinite(badness)
        values, best = sign * badness, sign * badness.min(axis=1, keepdims=True)
        if (values[ranked] > 0).all():
            return np.where(ranked, np.abs(values / best) ** sign, np.inf), True
        scale = np.abs(best) if self.standings.estimator.metric.better == BY_SENSE else 1.0
        return np.abs(values - best) / np.where(scale > 0, scale, 1.0), False

    def notes(self) -> list[str]:
        several, lack = len(self.grid) > self.count, "some method has no value there"
        if self.standings.contest.disqualified.any():
            lack = f"all methods are disqualified or {lack}"
        return [
            "A method that is disqualified in a setting ranks last there."
            if self.disqualified().any()
            else "",
            f"Each {self.noun} counts once, whatever its number of settings." if several else "",
            f"Left out, since {lack}: {listed(self.left_out)}." if self.left_out else "",
        ]

    def frame(self) -> pd.DataFrame:
        """A row for each method, from the best mean rank down."""
        badness, standings = self.badness(), self.standings
        frame = pd.DataFrame(
            {
                "method": self.names,
                "statistic": self.standings.estimator.name,
                "settings": len(self.grid),
                "mean_rank": self.mean_ranks(),
                "first": (badness == badness.min(axis=1, keepdims=True)).sum(axis=0),
                "best": self.standings.best()[self.grid].sum(axis=0),
            }
        )
        overruns = overruns_of(standings.results, standings.estimator.metric)
        for name, means in overruns.measures.items():
            frame[name] = self.average(means[self.grid])
            frame["disqualified"] = self.disqualified().sum(axis=0)
        if log_words(standings.results):
            frame["scope"] = max(scopes(standings.results), key=lambda scope: scope != "population")
        frame = frame.sort_values("mean_rank", kind="stable", ignore_index=True)
        return described(frame, self.standings.results, self.standings.estimator)

    def critical_difference(self) -> float:
        """NaN for the settings of one problem, which share their data and are no sample."""
        if self.noun == "setting" or self.count < 2:
            return math.nan
        confidence = self.standings.estimator.confidence
        return critical_rank_difference(len(self.names), self.count, confidence)

    def sheet(self) -> Sheet:
        frame, results, estimator = self.frame(), self.standings.results, self.standings.estimator
        critical = number(self.critical_difference(), 2)
        sentences = [
            f"Methods ranked by {subject(results, estimator.metric)} in "
            f"{plural(self.count, self.noun)}; 1 is the best, and ties share their ranks.",
            estimator.explain(results),
            f"The counts are of the {plural(len(self.grid), 'setting')} in which a method comes "
            "first, and in which it is first or not clearly worse.",
            critical
            and f"If the {self.noun}s are an independent sample of problems, mean ranks that "
            f"differ by more than {critical} differ clearly (Nemenyi's test at {estimator.level} "
            "confidence).",
            *self.notes(),
            self.standings.seeds_note(),
            self.standings.equivalence_note(),
            *remarks(results, estimator.metric),
        ]
        values = [
            Column("Mean rank", [number(each, 2) for each in frame["mean_rank"]]),
            Column("First", list(map(str, frame["first"]))),
            Column("Not clearly worse", list(map(str, frame["best"]))),
        ]
        if self.disqualified().any():
            values.append(Column("Disqualified", list(map(str, frame["disqualified"]))))
            for name in frame.filter(["infeasibility", "rounds_played"]).columns:
                means = [overrun_text(name, each) for each in frame[name].tolist()]
                values.append(Column(f"Mean {name.replace('_', ' ')}", means))
        labels = [Column("Method", frame["method"].tolist(), numeric=False)]
        return Sheet(labels, values, " ".join(filter(None, sentences)))


def ranks(
    results: Results,
    metric: str | None = None,
    *,
    statistic: str = "auto",
    confidence: float = CONFIDENCE,
) -> pd.DataFrame:
    """A row for each implementable method, with its mean rank over the cases or settings.

    `first` counts the settings in which it has the best value, and `best` those in which it is not
    clearly worse than the method that has.
    """
    estimator = Estimator.for_tests(results, metric, statistic, confidence)
    return Ranking.of(Standings.of(results, estimator)).frame()
