"""Tuning on some seeds, and how often a finding names a winner where there is none."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from sweeps import named_plan, plan, write

from ospo_analysis import AnalysisError, report, table, tune
from ospo_analysis._report.finding import find
from ospo_analysis._statistics.estimator import Estimator
from ospo_analysis._statistics.standings import Standings

NULL_SWEEPS = int(os.environ.get("OSPO_NULL_SWEEPS", "12"))


def rates():
    """0.1 is the best rate on seeds 1 to 4, but only at T = 1000, and the worst on the others."""
    trials = plan(["spo_plus", "saa"], ["mlp"], horizon=[250, 1000], training__rate=[0.01, 0.1])
    fast = (trials.loss == "spo_plus") & (trials["training.rate"] == 0.1)
    lucky = (trials.seed <= 4) & (trials.horizon == 1000)
    trials.loc[fast, "relative_regret"] *= np.where(lucky, 0.5, 2)[fast]
    return trials


def test_the_choice_sees_only_its_seeds_and_the_table_only_the_others(loaded):
    trials = rates()
    tuned = tune(loaded(trials), seed="1..4")
    assert tuned.choices[["horizon", "loss", "training.rate", "candidates"]].values.tolist() == [
        [250, "spo_plus", 0.01, 2],
        [1000, "spo_plus", 0.1, 2],
    ]
    found = table(tuned, statistic="mean")
    rest = trials.query("seed > 4 and horizon == 1000 and `training.rate` == 0.1")
    assert found.seeds.tolist() == [8] * 4
    assert found.value.tolist()[2:] == approx(
        rest.groupby("loss", sort=False).relative_regret.mean().tolist()
    )


@pytest.mark.usefixtures("no_figures")
def test_a_named_methods_own_axis_is_tuned(loaded):
    methods = {"a": {"loss": "spo_plus", "model": ["linear", "mlp"]}, "b": {"loss": "saa"}}
    tuned = tune(loaded(named_plan(methods)), seed=[1, 2])
    assert tuned.choices[["method", "model"]].values.tolist() == [["a", "mlp"]]
    assert report(tuned, "r.html").startswith("a has the lowest")
    assert "Tuned values" in Path("r.html").read_text()


def test_every_command_lists_the_choices(analyze):
    write("a.h5", rates())
    for command in ("table", "ranks", "summary", "table --format csv", "plot -o a.svg"):
        printed = analyze(*command.split(), "a.h5", "--tune-on", "seed=1..3,4")
        assert re.search(r"T = 1000 +SPO\+ \(MLP\) +0\.1 +2\n", printed.out + printed.err)
    assert "on seeds 1 to 4. The results are of the other seeds, 5 to 12." in printed.err


def test_what_cannot_be_tuned_is_refused(loaded):
    with pytest.raises(AnalysisError, match="nothing to tune"):
        tune(loaded(plan()), seed=1)
    with pytest.raises(AnalysisError, match="leaves none"):
        tune(loaded(rates()), seed="1..99")
    trials = rates()
    trials[["ignored", "relative_regret", "hindsight_objective"]] = ["seed", 0.1, 20.0]
    with pytest.raises(AnalysisError, match="ignores the seed"):
        tune(loaded(trials), seed=1)


@pytest.mark.slow
@pytest.mark.parametrize("tuned", [False, True])
def test_equal_methods_seldom_give_a_winner(loaded, tuned):
    """Two methods in 20 settings, with skewed regret and a yardstick that varies.

    Without the correction, two sweeps in three would have a winner.
    """
    axes = {"training__rate": [0.001, 0.003, 0.01, 0.03, 0.1]} if tuned else {}
    trials = plan(["spo_plus", "saa"], ["mlp"], horizon=range(100, 120), seeds=20, **axes)
    random, winners = np.random.default_rng(1), 0
    world = trials.groupby(["horizon", "seed"]).ngroup()
    rate = trials.get("training.rate", 0) * (trials.loss != "saa")  # saa's rows are copies
    trial = trials.groupby([world, "loss", rate + 0 * world]).ngroup()
    for _ in range(NULL_SWEEPS):
        trials["hindsight_objective"] = random.gamma(8, size=len(trials))[world]
        shared, own = random.lognormal(-2, 0.5, (2, len(trials)))
        trials["relative_regret"] = shared[world] + own[trial]
        results = tune(loaded(trials), seed="1..10") if tuned else loaded(trials)
        standings = Standings.of(results, Estimator.for_tests(results, None, "auto", 0.95))
        winners += not find(standings).headline.startswith("No method is shown")
    print(f"a winner in {winners} of {NULL_SWEEPS} sweeps")
    assert winners <= stats.binom.ppf(0.999, NULL_SWEEPS, 0.05)
