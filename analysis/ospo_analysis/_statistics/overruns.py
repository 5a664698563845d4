"""How far methods overrun what the problem allows, which improves their objective unfairly.

A method overruns by breaking a soft bound, or by stopping early where rounds cost. Either is
measured as a share. Every dual method overruns a little, so a small share is only charged for:
relaxing a budget by 1% gains at most 1% of the objective. A large one disqualifies the method.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import yaml

from .._data.keys import floats, listed, records
from .._data.results import Results, config_values, describe_shared, names_of, remembered
from .._numbers import Floats, Integers, Mask
from .hindsight import problems_of
from .metrics import TRACES_ALONE, Metric, method_keys, telling_keys
from .pairs import Cells
from .samples import Samples

# The overrun that disqualifies is 2 / sqrt(T), as the theory's falls, but within these limits.
_TOLERANCE = (0.05, 0.5)
_NEGLIGIBLE = 1e-4  # a share that is not worth a sentence
_UNAFFECTED = {
    "infeasibility",
    "holdout_loss",
    "seconds",
    "policy_seconds",
    "horizon",
    *TRACES_ALONE,
}
_BOUND_KEYS = ("upper", "total", "lower", "limits", "matrix", "radius", "soft", "period")


@dataclass(frozen=True)
class _Bounds:
    """The bounds of a setting that play may pass, in consumption per round."""

    upper: Floats
    lower: Floats
    others: Floats  # the distance from 0 to each face of a polyhedron, or a ball's radius
    period: float  # the rounds over which they hold

    @classmethod
    def of(cls, texts: dict[str, str], horizon: int) -> "_Bounds":
        given = {
            key: np.array([] if text in ("", "none") else yaml.safe_load(text), float, ndmin=1)
            for key, text in texts.items()
            if key in _BOUND_KEYS
        }
        period = float(given["period"][0]) if given["period"].size else horizon
        norms = np.linalg.norm(given["matrix"], axis=-1)
        faces = given["limits"] / np.where(norms > 0, norms, np.inf)
        upper = given["total"] / period if given["total"].size else given["upper"]
        bounds = cls(upper, given["lower"], np.concatenate([faces, given["radius"]]), period)
        if texts["mode"] != "hard":
            return bounds
        return bounds.targets(given["soft"].astype(int) - 1, given["matrix"])

    def targets(self, soft: Integers, matrix: Floats) -> "_Bounds":
        """Those that hard mode leaves to the end. A single number stands for every resource."""
        count = max(self.upper.size, self.lower.size, int(soft.max(initial=0)) + 1)
        is_soft = np.isin(np.arange(count), soft)
        upper = np.where(is_soft, self.upper if self.upper.size else np.inf, np.inf)
        lower = self.lower if self.lower.size else np.full(1, -np.inf)
        rows = np.atleast_2d(matrix)[:, soft].any(axis=1) if matrix.size else []
        lower = np.where(is_soft | (lower > 0), lower, -np.inf)
        return _Bounds(upper, lower, self.others[: len(rows)][rows], self.period)

    def is_empty(self) -> bool:
        return not np.isfinite(np.concatenate([self.upper, self.lower, self.others])).any()

    def size(self) -> float:
        sizes = np.abs(np.concatenate([self.upper, self.lower, self.others]))
        return float(sizes[np.isfinite(sizes)].max(initial=0))

    def excess(self, consumed: Floats) -> Floats:
        """[trial, bound]: how far each bound is passed, as a share of it."""
        shares = []
        for bounds, side in ((self.upper, 1), (self.lower, -1)):
            if bounds.size:
                sizes = np.where(np.isfinite(bounds) & (bounds != 0), np.abs(bounds), self.size())
                shares.append(np.maximum(side * (consumed - bounds), 0) / sizes)
        return np.hstack(shares)


def _breach(results: Results, trials: pd.DataFrame, cells: Integers, bounds: _Bounds) -> Floats:
    """For the trials of one setting: the share by which each passes its method's worst bound."""
    infeasibility = floats(trials, "infeasibility")
    if not bounds.size():  # bounds of 0 have no size, so take the most that any method strayed
        peaks = pd.Series(results.traces("infeasibility", trials).max(axis=1))
        return infeasibility / float(peaks.groupby(cells).mean().max())
    consumed = trials.filter(regex=r"^consumed_\d+$").dropna(axis="columns")
    # The horizon's average hides a period that passes a bound.
    has_periods = bounds.period < floats(trials, "horizon").max()
    sizes = {bounds.upper.size, bounds.lower.size}
    if bounds.others.size or has_periods or not consumed.size or sizes - {0, 1, consumed.shape[1]}:
        return infeasibility / bounds.size()
    excess = bounds.excess(np.asarray(consumed, dtype=np.float64))
    worst = np.asarray(pd.DataFrame(excess).groupby(cells).transform("mean")).argmax(axis=1)
    return np.asarray(excess[np.arange(len(excess)), worst])


def _breaches(cells: Cells) -> tuple[Floats, Floats]:
    """Each trial's breach, and the rounds over which its bounds hold."""
    results = cells.results
    trials, settings = results.distinct, problems_of(results)
    shares, periods = np.zeros(len(trials)), floats(trials, "horizon").copy()
    infeasible = np.flatnonzero(floats(trials, "infeasibility") > 0)
    if not len(infeasible):
        return shares, periods
    places, firsts = np.unique(settings[infeasible], return_index=True)
    examples = trials.iloc[infeasible[firsts]]
    texts = {
        key: config_values(results, f"resources.{key}", examples)
        for key in ("mode", "overdraw", *_BOUND_KEYS)
    }
    for row, (setting, horizon) in enumerate(zip(places, examples["horizon"], strict=True)):
        bounds = _Bounds.of({key: values[row] for key, values in texts.items()}, horizon)
        if texts["mode"][row] == "hard" and texts["overdraw"][row] == "keep" and bounds.is_empty():
            continue  # the last round's excess, which the problem allows
        own = settings == setting
        shares[own] = _breach(results, trials[own], cells.of_trial[own], bounds)
        periods[own] = np.minimum(periods[own], bounds.period)
    return shares, periods


def _skipped_rounds(results: Results) -> Floats:
    """Each trial's rounds not played over those played, in the settings where rounds cost."""
    trials, settings = results.distinct, problems_of(results)
    if "rounds_played" not in trials:
        return np.zeros(len(trials))
    cost = np.where(trials["problem.sense"] == "minimize", 1, -1) * floats(trials, "objective")
    costly = Samples(cost, settings, int(settings.max()) + 1).mean()[settings] > 0
    played = floats(trials, "rounds_played")
    return np.where(costly, (floats(trials, "horizon") - played) / np.maximum(played, 1), 0)


@dataclass(frozen=True)
class Overruns:
    cells: Cells
    breach: Floats  # of each trial
    period: Floats  # of each trial: the rounds over which a breach is measured
    skipped: Floats  # of each trial
    charged: bool = True  # not in a metric whose unit is not the objective's

    def charge(self) -> Floats:
        """For each trial, the part of its objective that it may owe to overrunning."""
        objective = floats(self.cells.results.distinct, "objective")
        return np.asarray((self.breach + self.skipped) * np.abs(objective) * self.charged)

    def _too_large(self, shares: Floats, rounds: Floats) -> Mask:
        tolerance = np.clip(2 / np.sqrt(rounds), *_TOLERANCE)
        return np.asarray(self.cells.samples(shares - tolerance).mean() > 0)

    def _breaking(self) -> Mask:
        return self._too_large(self.breach, self.period)

    def _stopping(self) -> Mask:
        return self._too_large(self.skipped, floats(self.cells.results.distinct, "horizon"))

    @cached_property
    def disqualified(self) -> Mask:
        """The cells that get no star, no lead and the last rank."""
        too_large = self._breaking() | self._stopping()
        return too_large & self.cells.implementable()

    @cached_property
    def measures(self) -> dict[str, Floats]:
        """Each cell's mean of the columns that show an overrun, where some cell has one."""
        shares = {"infeasibility": self.breach, "rounds_played": self.skipped}
        return {
            name: self.cells.samples(floats(self.cells.results.distinct, name)).mean()
            for name, share in shares.items()
            if (share > 0).any()
        }

    def _named(self, chosen: Mask, amounts: list[str]) -> str:
        results = self.cells.results
        table, describe = self.cells.table[chosen], names_of(results).describe
        methods = map(describe, records(table, method_keys(results)))
        settings = map(describe, records(table, telling_keys(results)))
        return listed(
            [
                f"{method or describe_shared(results)[0]}{setting and ' at '}{setting} ({amount})"
                for method, setting, amount in zip(methods, settings, amounts, strict=True)
            ]
        )

    def notes(self) -> list[str]:
        measures, disqualified, notes = self.measures, self.disqualified, []
        competing = self.cells.implementable() & ~disqualified & self.charged
        if (breaking := self._breaking() & disqualified).any():
            amounts = [f"infeasibility {each:.3g}" for each in measures["infeasibility"][breaking]]
            notes.append(
                f"Disqualified for breaking the soft constraint: {self._named(breaking, amounts)}."
            )
        if (stopping := self._stopping() & disqualified).any():
            horizons = self.cells.samples(floats(self.cells.results.distinct, "horizon")).mean()
            rounds = measures["rounds_played"][stopping], horizons[stopping]
            amounts = [
                f"{played:,.0f} of {of:,.0f} rounds" for played, of in zip(*rounds, strict=True)
            ]
            notes.append(
                "Disqualified for stopping early, which lowers a cost: "
                f"{self._named(stopping, amounts)}."
            )
        if (self.cells.samples(self.breach).mean()[competing] > _NEGLIGIBLE).any():
            most = measures["infeasibility"][competing].max()
            notes.append(
                "Comparisons charge a method 1% of its objective for each 1% by which it passes a "
                f"soft bound (infeasibility up to {most:.2g})."
            )
        if (self.cells.samples(self.skipped).mean()[competing] > _NEGLIGIBLE).any():
            notes.append("Comparisons charge a method for the rounds that it did not play.")
        return notes


@remembered
def _overruns(results: Results) -> Overruns:
    cells = Cells.of(results)
    return Overruns(cells, *_breaches(cells), _skipped_rounds(results))


def overruns_of(results: Results, metric: Metric) -> Overruns:
    """The overruns that bear on a metric: any that may count what a method earns or consumes."""
    if metric.measures_earnings:
        return _overruns(results)
    if not metric.columns <= _UNAFFECTED:
        return replace(_overruns(results), charged=False)
    none = np.zeros(len(results.distinct))
    return Overruns(Cells.of(results), none, floats(results.distinct, "horizon"), none)
