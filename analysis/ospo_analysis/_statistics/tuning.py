"""Choosing each method's settings on some seeds, so as to report on the others."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._data.distinct import ANY_SEED
from .._data.keys import METHOD, floats, group_rows, ranges, records, varying_within
from .._data.matching import matching_rows
from .._data.results import Results, Tuning, as_tuned, names_of, selection_of, tuning_of
from .._errors import AnalysisError
from .._numbers import Mask
from .estimator import Estimator
from .logs import is_population, log_words, refuse_tuning
from .metrics import UNSTATED, choose_metric, method_keys, setting_keys
from .overruns import overruns_of
from .pairs import Cells
from .reference import require_ranking
from .samples import CONFIDENCE


def _tuned_keys(results: Results) -> list[str]:
    """A method is a name under `methods:`, or else a loss with a model. The rest can be tuned."""
    keys = method_keys(results)
    if METHOD in results.distinct:
        return [k for k in keys if k != METHOD and varying_within(results.distinct, METHOD, k)]
    return [key for key in keys if key not in ("loss", "model")]


def _choose(trial: Results, candidates: pd.DataFrame, estimator: Estimator) -> pd.DataFrame:
    """The best candidate of each `contest` that keeps the constraint and has the most seeds."""
    cells = Cells.of(trial)
    overruns = overruns_of(trial, estimator.metric)
    samples = cells.samples(estimator.terms(cells))
    firsts = trial.distinct.index[np.unique(cells.of_trial, return_index=True)[1]]
    alone = np.arange(len(cells)), np.ones(len(cells), dtype=bool)
    outcomes = {
        "seeds": samples.sizes,
        "value": samples.mean(),
        "disqualified": overruns.disqualified,
        "badness": estimator.badness(cells, overruns.charge()).on_shared_seeds(*alone),
    }
    table = candidates.drop_duplicates("place").sort_values("place")
    table = table.join(pd.DataFrame(outcomes, np.asarray(candidates["place"][firsts])), on="place")
    table["seeds"] = table["seeds"].fillna(0).astype(int)
    table["candidates"] = table.groupby("contest")["place"].transform("size")
    order = np.lexsort((table["badness"], -table["seeds"], floats(table, "disqualified")))
    return table.iloc[order].drop_duplicates("contest")


@dataclass(frozen=True)
class _Choice:
    kept: Mask  # the planned rows of the winners, on every seed
    idle: Mask  # those of methods with no finished trial in their setting
    tuning: Tuning


def _choice(results: Results, seeds: set[int], metric: str | None, statistic: str) -> _Choice:
    """Each method's best values in each setting, on these seeds."""
    estimator = Estimator.for_tests(results, metric, statistic, CONFIDENCE)
    if estimator.metric.better == UNSTATED:
        require_ranking(results, estimator.metric)
    names, tuned = names_of(results), _tuned_keys(results)
    if tuning_of(results):
        raise AnalysisError("these results are tuned already")
    if is_population(results):
        raise refuse_tuning()
    if not tuned:
        raise AnalysisError(
            "there is nothing to tune: no method has several values of a key such as training.rate"
        )
    planned = names.planned
    named = [METHOD] if METHOD in planned else ["loss", "model"]
    owners = [*setting_keys(results), *named]
    place = pd.Series(group_rows(planned, [*owners, *tuned])[0], planned.index)
    contest = group_rows(planned, owners)[0]
    candidates = planned.assign(place=place, contest=contest).loc[results.trials.index]
    chosen = _choose(results.select(seed=sorted(seeds)), candidates, estimator)
    contested = chosen[chosen["candidates"] > 1].sort_values("contest")
    unseeded = contested["contest"].isin(candidates["contest"][candidates["seed"] == ANY_SEED])
    for faulty, fault in [
        (unseeded, "ignores the seed, so no seed is left that it was not tuned on"),
        (contested["seeds"] == 0, f"has no {estimator.metric.label} on the seeds to tune on"),
    ]:
        for cell in records(contested[faulty], owners):
            raise AnalysisError(f"{names.describe(cell)} {fault}")

    choices = contested[[*owners, *tuned, "candidates", "seeds", "value"]].reset_index(drop=True)
    choices = choices.rename(columns={"value": estimator.metric.name})
    note = (
        f"In each setting, each method has the {' and '.join(tuned)} with the best "
        f"{estimator.metric.label} on seeds {ranges(seeds)}."
    )
    return _Choice(
        np.array(place.isin(chosen["place"]), dtype=bool),
        ~np.isin(contest, chosen["contest"]),
        Tuning(tuple(tuned), tuple(named), choices, note),
    )


def _log_warning(results: Results) -> str:
    warning = " All seeds of a log draw on the same rows, so these are not fresh data."
    return warning if log_words(results) else ""


def tune(
    results: Results, *, seed: object, metric: str | None = None, statistic: str = "auto"
) -> Results:
    """The trials of the other seeds, each method at the values that did best on these seeds.

    `seed` is as in `Results.select`, such as "1..10". The choice is made in each setting, and
    `choices` of the result lists it.
    """
    choose_metric(results, metric)  # refuses a sweep with nothing finished
    names, seeds = names_of(results), results.trials[["seed"]]
    tuning_seeds = set(seeds["seed"][matching_rows(seeds, names, {"seed": seed})])
    choice = _choice(results, tuning_seeds, metric, statistic)
    if not (others := set(seeds["seed"]) - tuning_seeds):
        raise AnalysisError("tuning takes every finished seed, and leaves none to report on")
    note = f"{choice.tuning.note} The results are of the other seeds, {ranges(others)}."
    held_out = ~names.planned["seed"].isin(tuning_seeds)  # as is a trial that ignores the seed
    # A method with no finished trial keeps its rows, which count as missing or failed.
    kept = (choice.kept | choice.idle) & np.array(held_out, dtype=bool)
    return as_tuned(results, kept, replace(choice.tuning, note=note + _log_warning(results)))


def winning_rows(results: Results, metric: str | None, statistic: str) -> tuple[Mask, str]:
    """The selected rows of the values that do best on all the seeds; and a note that says so."""
    if results.missing:
        raise AnalysisError(f"the tuning sweep is unfinished: {results.progress}; run it again")
    choice = _choice(results, set(results.trials["seed"]), metric, statistic)
    selected, names = selection_of(results), names_of(results)
    for cell in records(names.planned[choice.idle & selected].head(1), results.keys):
        raise AnalysisError(
            f"every trial of {names.describe(cell)} failed, so it has no winner; --where can leave "
            "it out"
        )
    return choice.kept & selected, choice.tuning.note + _log_warning(results)
