"""Keys whose values are instances of one setting."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from sweeps import named_plan, plan, write

from ospo_analysis import AnalysisError, plot, pool, slopes, summary, table, tune
from ospo_analysis._statistics.samples import Replicates, Samples

KEYS = ("data.parameters.size", "data.parameters.load")


def instances(seeds=5, **axes):
    """Six instances, whose scales and gaps differ far more than the two methods do."""
    axes |= {"data__parameters__size": [1, 10, 100], "data__parameters__load": [1, 2]}
    trials = plan(["spo_plus", "ls_pred"], ["linear"], seeds, **axes)
    size, load = (trials[key] for key in KEYS)
    noise = np.random.default_rng(1).normal(0, 0.002, len(trials))
    gap = 0.1 * load + 0.05 * np.log10(size) + 0.02 * (trials.loss == "ls_pred") + noise
    trials["relative_regret"] = gap * np.sqrt(1000 / trials.horizon)
    trials["hindsight_objective"] *= size
    trials["offline_bound"] = trials.hindsight_objective
    return trials


def test_a_gap_is_the_mean_of_each_instances_own_whatever_its_seeds(loaded):
    trials = instances()
    trials.loc[(trials[KEYS[0]] == 100) & (trials.seed > 2), "status"] = 2
    results = loaded(trials)
    sums = results.trials.groupby(["loss", *KEYS], sort=False)[["objective", "offline_bound"]].sum()
    gaps = (1 - sums.objective / sums.offline_bound).groupby("loss", sort=False)
    found = table(pool(results, *KEYS), "offline_gap")
    assert found.value.tolist() == approx(gaps.mean()[found.loss].tolist())
    assert found.standard_error.tolist() == approx(gaps.sem()[found.loss].tolist(), rel=1e-3)
    assert found[["seeds", "instances", "trials"]].values.tolist() == [[5, 6, 24]] * 2
    assert found.high[0] > found.value[1]  # only pairing can tell the two apart
    assert found.best.tolist() == [True, False]


def test_instances_of_one_seed_give_one_figure_with_intervals(loaded, analyze):
    results = pool(loaded(instances(seeds=1)), *KEYS)
    own = results.trials.query("loss == 'spo_plus'").relative_regret
    low, high = stats.t.interval(0.95, 5, own.mean(), own.sem())
    assert summary(results).loc[0, ["low", "high"]].tolist() == approx([low, high])
    (figure,) = plot(results)
    assert "across 6 instances" in figure.caption
    assert "95% bootstrap intervals" in figure.caption
    printed = analyze("report", "sweep.h5", "--pool", KEYS[0], "--pool", KEYS[1]).out
    assert "does better on 6 of 6 trials" in printed
    assert "only 6 instances" in printed


def test_a_trial_that_ignores_the_seed_meets_the_seeds_of_its_instance(loaded):
    trials = instances()
    fixed = trials.loss == "ls_pred"
    trials["ignored"] = np.where(fixed, "seed", "")
    trials["hindsight_objective"] = trials["offline_bound"] = 20.0
    trials.loc[fixed, "relative_regret"] = 0.1 * trials[KEYS[1]]
    found = summary(pool(loaded(trials), *KEYS), baseline="ls_pred")
    assert found.pairs[0] == 30
    assert found.difference[0] == approx(0.05, abs=0.002)


def test_slopes_and_tuning_are_of_the_pooled_setting(loaded):
    results = pool(loaded(instances(horizon=[250, 1000, 4000], training__rate=[0.1, 1])), *KEYS)
    assert slopes(results).slope.tolist() == approx([-0.5] * 4, abs=0.01)
    tuned = tune(results, seed="1..2")
    assert len(tuned.choices) == 6
    assert table(tuned).trials.tolist() == [18] * 6


def test_a_pooled_case_takes_its_keys_with_it(loaded, analyze):
    cases = {"short": {"horizon": 100}, "long": {"horizon": 400}}
    trials = named_plan({"a": {"loss": "saa"}, "b": {"loss": "ls_pred"}}, cases, noise=[0, 1])
    assert table(pool(loaded(trials), "case")).instances.tolist() == [2] * 4
    path = write("a.h5", trials)
    assert "did you mean 'noise'" in analyze("table", path, "--pool", "nois", status=2).err
    with pytest.raises(AnalysisError, match="describes a method"):
        pool(loaded(trials), "method")


@pytest.mark.parametrize(
    ("count", "seeds", "spreads"),
    [
        (30, 10, (1, 0, 1)),  # of instances, of seeds that they share, and of single trials
        (30, 10, (1, 1, 1)),
        (30, 10, (0.1, 1, 0.3)),
        (5, 20, (1, 0.5, 1)),
        (40, 1, (1, 0, 1)),
        (30, 10, (0, 0, 1)),
    ],
)
def test_intervals_cover_the_mean_of_the_population(count, seeds, spreads):
    random, sweeps = np.random.default_rng(count + seeds), 2000
    shapes = (sweeps, count, 1), (sweeps, 1, seeds), (sweeps, count, seeds)
    values = sum(random.normal(0, s, shape) for s, shape in zip(spreads, shapes, strict=True))
    values[random.random(values.shape) < 0.05] = np.nan
    replicates = Replicates(*np.indices((count, seeds)).reshape(2, -1))
    samples = Samples.of_rows(values.reshape(sweeps, -1), replicates)
    _, low, high = samples.mean_interval()
    covered = np.mean((low < 0) & (high > 0))
    assert 0.93 < covered < 0.98
    assert 0.93 < np.mean(samples.p_value() > 0.05) < 0.98


def test_a_generators_parameter_goes_by_its_own_name_in_a_figure(loaded):
    (drawn,) = plot(loaded(instances()), x=KEYS[0])
    panel = drawn.figure.axes[0]
    assert (panel.get_xlabel(), panel.get_title("left")) == ("size", "(a) Load = 1")
