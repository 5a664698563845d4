"""Tables of estimates, as DataFrames."""

from typing import Any

import numpy as np
import pandas as pd

from .._data.distinct import INSTANCE, OVERLAP
from .._data.keys import (
    CASE,
    METHOD,
    Cell,
    group_rows,
    is_setting,
    levels,
    most_levels,
    records,
    value_label,
)
from .._data.results import Results, names_of
from .._errors import AnalysisError, unknown
from .._numbers import Floats, Integers
from .caveats import caveat_columns, caveats, warn_if_unfair
from .contest import Contest
from .estimator import Estimator
from .metrics import (
    UNSTATED,
    find_outliers,
    gap_terms,
    method_keys,
    rate_metric,
    replicates_of,
    worse_signs,
)
from .pairs import NO_BASELINE, Cells, Paired, best_baselines, chosen_baselines, counts_of, share_of
from .samples import CONFIDENCE, Samples, line_fits, slope_terms

BEST = "best"


def _named(results: Results, text: str) -> Cell:
    """What a baseline given as one word means: a method, or else a loss."""
    names = names_of(results)
    if names.find(METHOD, text):
        return {METHOD: text}
    losses = levels(results.trials, "loss")
    spellings = [each.lower() for loss in losses for each in (loss, value_label("loss", loss))]
    if METHOD in names.own and text.lower() not in spellings:
        raise unknown("method or loss", text, dict.fromkeys([*names.choices(METHOD), *losses]))
    return {"loss": text}


def described(table: pd.DataFrame, results: Results, estimator: Estimator) -> pd.DataFrame:
    """The table with `attrs`. `whole_keys` have integer values, though blanks make them floats."""
    whole = [key for key in table if key in results.keys and results.trials[key].dtype.kind in "iu"]
    table.attrs.update(
        metric=estimator.metric.text,
        statistic=estimator.statistic,
        notes=caveats(results, estimator.metric),
        whole_keys=whole,
    )
    return table


def find_baselines(
    cells: Cells, baseline: str | Cell, badness: Floats
) -> tuple[Integers, list[str]]:
    """Each cell's baseline, and the keys that name it."""
    if baseline == BEST:
        return best_baselines(cells, badness), method_keys(cells.results)
    choice = _named(cells.results, baseline) if isinstance(baseline, str) else baseline
    keys = [key for key in cells.results.keys if key in choice or not is_setting(key)]
    return chosen_baselines(cells, choice, badness), keys


def _estimates(cells: Cells, estimator: Estimator, *, every: bool) -> pd.DataFrame:
    """With `every`, the other statistics stand beside the estimator's."""
    metric, trials = estimator.metric, cells.results.distinct
    samples = cells.samples(estimator.terms(cells))
    table = cells.table.assign(**counts_of(cells.results, samples))
    centre = "ratio_of_means" if estimator.statistic == "ratio" else "mean"
    table[centre], table["low"], table["high"] = estimator.estimate(samples)
    if every:
        table["median"] = samples.quartiles().value
        table["iqm"] = samples.interquartile_mean()
    if every and metric.reference:
        grouping = (trials, metric, cells.of_trial)
        table["ratio_of_means"] = cells.samples(gap_terms(*grouping)).mean()
        outlying = cells.of_trial[find_outliers(*grouping)]
        table["outliers"] = np.bincount(outlying, minlength=len(cells))
    return table


def _badness(cells: Cells, estimator: Estimator, baseline: str | Cell) -> Floats:
    """By which a baseline is picked. Only a leader is the best, but any cell may be named."""
    contest = Contest.of(cells, estimator)
    if baseline == BEST:
        return np.where(contest.leader == NO_BASELINE, np.nan, contest.score)
    own = cells.samples(estimator.terms(cells)).mean() * worse_signs(
        cells.examples, estimator.metric
    )
    badness = np.where(np.isfinite(contest.score), contest.score, own)
    return np.where(contest.disqualified, np.inf, badness)


def _comparisons(cells: Cells, estimator: Estimator, baseline: str | Cell) -> dict[str, Any]:
    results, sign = cells.results, worse_signs(cells.results.distinct, estimator.metric)
    baselines, keys = find_baselines(cells, baseline, _badness(cells, estimator, baseline))
    named = np.unique(baselines[baselines != NO_BASELINE])
    names = map(names_of(results).describe, records(cells.table.iloc[named], keys))
    name_of = dict(zip(named.tolist(), names, strict=True))
    differences = estimator.paired(cells).samples_against(baselines)
    difference, low, high = differences.mean_interval(estimator.confidence)
    worse = Paired(cells, sign * estimator.metric.values(results.distinct)).against(baselines)
    return {
        "baseline": [name_of.get(cell, "") for cell in baselines.tolist()],
        "pairs": differences.sizes,
        "difference": difference,
        "difference_low": low,
        "difference_high": high,
        "won": np.nan if estimator.metric.better == UNSTATED else share_of(worse < 0, worse),
    }


def summary(
    results: Results,
    metric: str | None = None,
    *,
    baseline: str | Cell | None = BEST,
    confidence: float = CONFIDENCE,
    statistic: str | None = None,
) -> pd.DataFrame:
    """A row for each cell of the sweep: its keys, then estimates over its seeds.

    `baseline` is "best" (each setting's best implementable method), a method's name or label, a
    loss, a mapping from keys to values, or None. A key that a cell ignores is blank in its row.
    Without `statistic`, all are given, and intervals and differences are those of the mean.
    `attrs` of the result has the `metric`, the `statistic` and the `notes` of a caption.
    """
    estimator = Estimator.for_tests(results, metric, statistic or "mean", confidence)
    warn_if_unfair(results, estimator.metric)
    cells = Cells.of(results)
    table = _estimates(cells, estimator, every=statistic is None)
    if baseline is not None and (baseline != BEST or method_keys(results)):
        table = table.assign(**_comparisons(cells, estimator, baseline))
    return described(table.assign(**caveat_columns(results, estimator.metric)), results, estimator)


def _fit(trials: pd.DataFrame, estimator: Estimator) -> tuple[int, pd.DataFrame, bool]:
    """How many horizons have a positive value; each seed's `term` of the slope; and if it fits."""
    metric, pairing = estimator.metric, [key for key in (INSTANCE, "seed") if key in trials]
    finite = trials[np.isfinite(metric.values(trials))]
    trials = finite[
        finite.groupby(pairing)["seed"].transform("size") == trials["horizon"].nunique()
    ]
    (row, horizons), (column, seeds) = group_rows(trials, ["horizon"]), group_rows(trials, pairing)
    every = np.empty((len(horizons), len(seeds)))
    is_ratio = estimator.statistic == "ratio"
    every[row, column] = gap_terms(trials, metric, row) if is_ratio else metric.values(trials)
    replicates = replicates_of(seeds)
    positive = Samples.of_rows(every, replicates).mean() > 0
    if positive.sum() < 2:
        return int(positive.sum()), seeds.assign(term=np.nan), False
    points = np.array(horizons["horizon"], dtype=np.float64)[positive], every[positive]
    fits = bool(positive.all()) and line_fits(*points, estimator.confidence, replicates)
    return int(positive.sum()), seeds.assign(term=slope_terms(*points, replicates)), fits


def slopes(
    results: Results,
    metric: str | None = None,
    *,
    statistic: str = "auto",
    confidence: float = CONFIDENCE,
) -> pd.DataFrame:
    """The exponent a of metric = c T^a, for each cell but for the horizon, with its interval.

    Without `metric` it is of a regret or a gap.
    The fit takes the seeds that finished at every horizon, and the horizons where the statistic,
    "mean" or "ratio", is positive. `fits` says whether the points lie on a line. `attrs` of the
    result names the metric and the statistic.
    """
    if "horizon" not in results.keys:
        raise AnalysisError("a slope needs at least two horizons")
    estimator = Estimator.for_tests(results, metric or rate_metric(results), statistic, confidence)
    if CASE in results.keys and most_levels(results.distinct, "horizon") < 2:
        raise AnalysisError("a slope needs at least two horizons in one case")
    groups, table = group_rows(results.distinct, [key for key in results.keys if key != "horizon"])
    horizons, parts, fits = zip(
        *(_fit(each, estimator) for _, each in results.distinct.groupby(groups)), strict=True
    )
    terms, rows = pd.concat(parts), np.repeat(np.arange(len(parts)), list(map(len, parts)))
    samples = Samples(np.array(terms["term"], dtype=float), rows, len(parts), replicates_of(terms))
    if OVERLAP in results.distinct:  # a seed's longest trial holds the rows of its shorter ones
        samples = samples.overlapping(np.asarray(results.distinct[OVERLAP].groupby(groups).max()))
    table = table.assign(**counts_of(results, samples), horizons=horizons)
    table["slope"], table["low"], table["high"] = samples.mean_interval(confidence)
    table["fits"] = fits
    return described(table, results, estimator)
