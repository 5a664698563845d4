"""Seeds that shuffle one log: what they speak of, and the interval that covers the log's luck."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from sweeps import plan, write

from ospo_analysis import AnalysisError, plot, population, report, summary, table, tune

LOG = {"data": {"kind": "csv", "file": "shop.csv", "order": "shuffle"}}


def sweep(horizon=(500, 1000), **axes):
    return plan(["spo_plus", "saa"], ["mlp"], horizon=horizon, **axes)


@pytest.mark.usefixtures("no_figures")
def test_every_output_says_that_it_speaks_of_the_log_alone(analyze, loaded):
    results = loaded(sweep(), config=LOG)
    for command in ("summary", "table", "ranks"):
        for form in ("text", "markdown", "latex"):
            printed = analyze(command, "sweep.h5", "--format", form).out
            assert "this log alone" in " ".join(printed.split())
        assert ",this log\n" in analyze(command, "sweep.h5", "--format", "csv").out
    assert "this log alone" in plot(results)[0].caption
    assert "this log alone" in table(results).attrs["notes"][0]
    assert report(results, "r.html").startswith("On this log alone, SPO+")
    assert report(population(results), "r.html").startswith("SPO+")
    requests = loaded(sweep(), config={"data": {"kind": "requests", "file": "fares.csv"}})
    assert table(requests).attrs["notes"] == []


@pytest.mark.parametrize(
    ("log_rounds", "history", "overlap"), [(None, 0, 1), (2000, 0, 1 / 3), (None, 100, 6 / 5)]
)
def test_the_interval_is_nadeau_and_bengios(loaded, log_rounds, history, overlap):
    trials = sweep()
    results = loaded(trials, config={"data": LOG["data"] | {"history": history}})
    found = summary(population(results, log_rounds).select(horizon=500)).query("loss == 'saa'")
    half = trials[trials.horizon == 500].pivot(
        index="seed", columns="loss", values="relative_regret"
    )
    for prefix, values in {"": half.saa, "difference_": half.saa - half.spo_plus}.items():
        error = np.sqrt((1 / 12 + overlap) * values.var())
        ends = found[[f"{prefix}low", f"{prefix}high"]].iloc[0].tolist()
        assert ends == approx(stats.t.interval(0.95, 11, values.mean(), error))


def test_what_cannot_support_it_is_refused(analyze, loaded):
    in_order = {"data": LOG["data"] | {"order": "file"}}
    for trials, config, options, message in [
        (sweep(), None, "", "no finished trial replays one"),
        (sweep([1000]), LOG, "", "horizon=500,1000"),
        (sweep(), LOG, "--where horizon=1000", "may take all of it"),
        (sweep(), in_order, "", "data.order=shuffle"),
        (sweep(), LOG, "--log-rounds 800", "a trial takes 1000 rounds"),
        (sweep(data__file=["a", "b"]), LOG, "--log-rounds 2000", "one log"),
        (sweep(training__rate=[1, 2]), LOG, "--tune-on 1..3", "tuned on the same log"),
    ]:
        file = write("a.h5", trials, config)
        assert message in analyze("table", file, "--population", *options.split(), status=2).err
    with pytest.raises(AnalysisError, match="tuned on the same log"):
        tune(population(loaded(sweep(training__rate=[1, 2]), config=LOG)), seed=1)


def winners(loaded, advantage, logs=400, rounds=100, seeds=15):
    """The share of logs on which one method is clearly the better, without and with the correction.

    Each row of a log favours a method by `advantage`, plus noise of deviation 1.
    """
    random = np.random.default_rng(0)
    rows = random.normal(advantage, 1, (logs, 1, rounds))
    played = random.permuted(np.repeat(rows, seeds, axis=1), axis=2)
    gains = np.stack([played[:, :, : rounds // 2].mean(axis=2), played.mean(axis=2)], axis=1)
    gains += random.normal(0, 0.02, gains.shape)  # the luck of training
    trials = sweep([rounds // 2, rounds], data__file=list(map(str, range(logs))), seeds=seeds)
    own = gains[trials["data.file"].astype(int), 1 * (trials.horizon == rounds), trials.seed - 1]
    trials["relative_regret"] = 0.5 + 0.1 * own * (trials.loss == "saa")
    results = loaded(trials, config=LOG, points=1)
    found = (
        summary(each, baseline="spo_plus")
        for each in (results.select(horizon=rounds), population(results))
    )
    rivals = (each.query("loss == 'saa'") for each in found)
    return [((each.difference_low > 0) | (each.difference_high < 0)).mean() for each in rivals]


def test_tied_methods_differ_at_no_more_than_the_stated_level(loaded):
    alone, corrected = winners(loaded, advantage=0)
    assert alone > 0.4
    assert corrected <= stats.binom.ppf(0.95, 400, 0.05) / 400


def test_a_real_difference_is_still_found(loaded):
    """Of four standard errors, which a test on the rows themselves finds 98% of the time."""
    assert winners(loaded, advantage=0.4, logs=100)[1] > 0.85
