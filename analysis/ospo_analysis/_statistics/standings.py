"""Who leads each setting, and who is clearly worse: the basis of findings, tables and ranks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._data.distinct import ANY_SEED
from .._data.keys import METHOD, ORACLES, Cell, records, value_label
from .._data.results import Results, describe_shared, names_of
from .._numbers import Floats, Integers, Mask, decimals_for
from .contest import Contest
from .equivalent_methods import JOINT, equivalence_sentence, representatives
from .estimator import Estimator
from .metrics import method_keys, setting_keys, worse_signs
from .pairs import NO_BASELINE, Cells, pairing_words, pairs_within
from .reference import where_phrase
from .samples import Estimate, Samples, holm_confidence

_MOST_DECIMALS = 4  # of a relative measure


@dataclass(frozen=True)
class Standings:
    """Each array has an entry for each cell."""

    cells: Cells
    estimator: Estimator
    sign: Floats  # 1 where a higher value is worse, else -1
    samples: Samples
    estimate: Estimate
    representative: Integers  # the cell that stands for this one: the first that is equivalent
    contest: Contest  # among the cells that stand for themselves
    margin: Floats  # the low end of the corrected interval of how much worse than its leader it is
    comparisons: int  # how many the correction allows for

    @classmethod
    def of(cls, results: Results, estimator: Estimator) -> "Standings":
        """Every two methods of a setting count as a comparison, since either might have led."""
        cells = Cells.of(results)
        samples = cells.samples(estimator.terms(cells))
        representative = representatives(cells, estimator.metric)
        contest = Contest.of(cells, estimator, representative == np.arange(len(cells)))
        tested = contest.ranked & (contest.leader != NO_BASELINE)
        p_values = contest.badness.p_values(*pairs_within(cells.settings(), tested))
        behind = contest.badness.samples_against(np.where(tested, contest.leader, NO_BASELINE))
        return cls(
            cells=cells,
            estimator=estimator,
            sign=worse_signs(cells.examples, estimator.metric),
            samples=samples,
            estimate=estimator.estimate(samples),
            representative=representative,
            contest=contest,
            margin=behind.mean_interval(holm_confidence(p_values, estimator.confidence)).low,
            comparisons=len(p_values),
        )

    @property
    def results(self) -> Results:
        return self.cells.results

    @property
    def ranked(self) -> Mask:
        return self.contest.ranked

    @property
    def leader(self) -> Integers:
        return self.contest.leader

    def by_sense(self, lower: str, higher: str) -> str:
        """The word for the better direction, or nothing where the settings differ in it."""
        return lower if (self.sign > 0).all() else higher if (self.sign < 0).all() else ""

    def best(self) -> Mask:
        """Leaders and those not clearly worse; the leader alone where nothing could be tested."""
        settings, contest = self.cells.settings(), self.contest
        tested = np.isin(settings, settings[np.isfinite(self.margin)])
        leads = contest.leader == np.arange(len(self.cells))
        contested = np.bincount(settings, contest.ranked | contest.disqualified)[settings] > 1
        best = contest.ranked & contested & (leads | tested & ~(self.margin > 0))
        return np.asarray(best[self.representative])

    @cached_property
    def methods(self) -> list[Cell]:
        return list(records(self.cells.table, method_keys(self.results)))

    @cached_property
    def settings(self) -> list[Cell]:
        return list(records(self.cells.table, setting_keys(self.results)))

    @cached_property
    def decimals(self) -> Integers:
        """For each cell's value. A measure with a unit may have another scale in each setting."""
        widths = self.estimate.high - self.estimate.low
        if self.estimator.metric.reference:
            return np.full(len(widths), min(decimals_for(widths), _MOST_DECIMALS))
        by_setting = pd.Series(widths).groupby(self.cells.settings())
        return np.array(by_setting.transform(decimals_for, least=0), dtype=np.intp)

    @property
    def correction(self) -> str:
        test = f"paired by {pairing_words(self.results)}, at {self.estimator.level} confidence"
        if self.comparisons < 2:
            return test
        return f"{test}, with Holm's correction for {self.comparisons:,} comparisons"

    def name(self, members: Sequence[int]) -> str:
        """What the methods of these cells have in common, or else each of them."""
        names = names_of(self.results)
        first, *others = (self.methods[cell] for cell in members)
        common = {k: v for k, v in first.items() if all(other[k] == v for other in others)}
        text = names.describe(common if others else first)
        one_method = all(key in common for key in ("loss", METHOD) if key in first)
        if not others or (text and one_method):
            return text or describe_shared(self.results)[0]
        if METHOD not in first and first.keys() - common.keys() == {"loss"}:
            losses = (names.value_label("loss", each["loss"]) for each in (first, *others))
            return names.describe({**first, "loss": JOINT.join(losses)})
        return JOINT.join(dict.fromkeys(map(names.describe, [first, *others])))

    def joint_name(self, cell: int) -> str:
        return self.name(np.flatnonzero(self.representative == cell).tolist())

    def rows(self) -> tuple[Integers, list[str]]:
        """Each cell's row in a table of methods, and the rows' names.

        Methods that are equivalent wherever either has a value share a row, which the first
        fills: the cells of the others have -1. The benchmarks that are not ranked come last.
        """
        method, known = self.cells.methods(), np.isfinite(self.estimate.value)
        firsts = np.unique(method, return_index=True)[1]
        stands_for = [
            tuple(self.representative[known & (method == each)]) for each in range(len(firsts))
        ]
        members: dict[tuple[int, ...], list[int]] = {}
        for each in np.argsort(~self.cells.implementable()[firsts], kind="stable").tolist():
            members.setdefault(stands_for[each] or (-1 - each,), []).append(each)
        row = np.full(len(firsts), -1)
        row[[group[0] for group in members.values()]] = np.arange(len(members))
        return row[method], [self.name(firsts[group].tolist()) for group in members.values()]

    def equivalence_note(self) -> str:
        standing = np.unique(
            self.representative[self.representative != np.arange(len(self.representative))]
        ).tolist()
        names = [name for name in dict.fromkeys(map(self.joint_name, standing)) if JOINT in name]
        settings = self.cells.settings()
        some, every = len(set(settings[standing])), settings.max() + 1
        return equivalence_sentence(
            names, f", in {some:,} of {every:,} settings" if some < every else ""
        )

    def seeds_note(self) -> str:
        """Where the methods of a setting have different seeds."""
        settings, ranked = self.cells.settings(), self.contest.ranked
        apart = np.bincount(settings, ranked & np.isnan(self.contest.score)) > 0
        if apart.any():
            return (
                f"The methods have no seed in common{where_phrase(self.cells, apart)}, so none "
                "is marked as the best."
            )
        seeded = ranked & np.asarray(self.cells.column("seed") != ANY_SEED)
        sizes = pd.Series(self.samples.sizes[seeded]).groupby(settings[seeded]).nunique()
        return "The best is chosen on the seeds that the methods share." * bool((sizes > 1).any())

    def oracles_note(self) -> str:
        losses = set(self.cells.column("loss"))
        oracles = [value_label("loss", loss).lower() for loss in ORACLES if loss in losses]
        if not oracles or not self.contest.ranked.any():
            return ""
        return f"Benchmarks that see what no real policy can are not ranked: {', '.join(oracles)}."
