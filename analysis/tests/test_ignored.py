"""Keys that a trial ignores: it counts once, is not labelled by them, and is still compared."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from figures import curve, legend, row_labels, titles
from pytest import approx
from scipy import stats
from sweeps import named_plan, plan, write

from ospo_analysis import load, plot, report, summary

FACTORS = 1 + 0.2 * np.sin(np.arange(1, 13))
RATES = [0.001, 0.01, 0.1]


@pytest.fixture(params=["recorded", "inferred"])
def rates(request):
    """SPO+ has regret 0.1, 0.2 and 0.3 at the three rates, and SAA 0.6."""
    trials = plan(loss=["spo_plus", "saa"], model=["linear"], training__rate=RATES)
    learner = trials.loss == "spo_plus"
    trials.loc[learner, "relative_regret"] *= 4 + np.log10(trials["training.rate"][learner])
    if request.param == "recorded":
        trials["ignored"] = np.where(learner, "", "training.rate")
    return trials


def test_a_repeat_counts_once(loaded, rates):
    results = loaded(rates)
    assert (len(results.trials), len(results.distinct)) == (72, 48)
    assert results.trials["training.rate"].unique().tolist() == RATES
    found = summary(results, baseline="saa")
    assert found.seeds.tolist() == [12] * 4
    assert found["training.rate"].fillna(0).tolist() == [*RATES, 0]
    assert set(found.baseline) == {"SAA"}
    assert found.difference[:3].tolist() == approx(np.array([-0.5, -0.4, -0.3]) * FACTORS.mean())
    low, high = stats.t.interval(0.95, 11, 0.6 * FACTORS.mean(), stats.sem(0.6 * FACTORS))
    assert (found.low[3], found.high[3]) == approx((low, high))


def test_a_trial_that_ignores_a_key_meets_the_best_value_of_it(loaded, rates):
    found = summary(loaded(rates), baseline="spo_plus")
    assert found.baseline[3] == "SPO+ (linear), training.rate = 0.001"
    assert found.difference[3] == approx(0.5 * FACTORS.mean())


def test_any_finished_copy_stands_for_the_trial(loaded, rates):
    rates.loc[(rates.loss == "saa") & (rates["training.rate"] < 0.1), "status"] = 0
    assert summary(loaded(rates)).query("loss == 'saa'").seeds.tolist() == [12]


def test_a_selection_keeps_one_copy_and_no_label(analyze, loaded, rates):
    assert len(loaded(rates).select({"training.rate": 0.1}).trials) == 24
    printed = analyze("summary", "sweep.h5", "--where", "loss=saa", "--where", "training.rate=0.1")
    assert "training.rate" not in printed.out


def test_as_the_x_axis_it_gives_a_flat_line(loaded, rates):
    (only,) = plot(loaded(rates), statistic="mean")
    assert curve(only.figure, 0, "SAA") == (RATES, approx([0.6 * FACTORS.mean()] * 3))
    assert curve(only.figure, 0, "SPO+ (linear)")[1] == approx(
        np.array([0.1, 0.2, 0.3]) * FACTORS.mean()
    )
    assert only.figure.axes[0].get_xscale() == "log"
    assert "ignores training.rate is a flat line" in only.caption
    alone = plot(loaded(rates).select(loss="saa"), x="training.rate", statistic="mean")[0]
    assert curve(alone.figure, 0, "SAA") == curve(only.figure, 0, "SAA")


def test_as_a_panel_it_shows_the_method_in_each(loaded, rates):
    results = loaded(rates)
    figure = plot(results, "traces", panel="training.rate")[0].figure
    assert len(figure.axes) == 3
    assert curve(figure, 0, "SAA") == curve(figure, 2, "SAA")
    assert list(legend(figure)) == ["SPO+ (linear)", "SAA"]
    apart = plot(results, "traces", panel=["loss", "training.rate"], color="model")[0].figure
    assert [title[4:] for title in titles(apart) if "SAA" in title] == ["SAA"]
    assert row_labels(plot(results, x="method")[0].figure)[3:] == ["SAA"]


@pytest.mark.usefixtures("no_figures")
def test_outliers_failures_and_time_count_once(loaded, rates):
    saa = rates.loss == "saa"
    rates.loc[saa & (rates.seed == 1), "relative_regret"] = -40
    rates.loc[saa & (rates.seed == 2), ["status", "reason"]] = [2, "diverged"]
    rates["seconds"] = 1.0
    results = loaded(rates)
    finding = report(results, "r.html", statistic="mean")
    assert "Outlying trials (1)" in finding
    assert "1 trial failed" in finding
    page = Path("r.html").read_text()
    assert "47 distinct; 12 seeds; 47.0 s of CPU" in page
    assert page.count("diverged") == 1
    assert [text.get_text() for text in plot(results, outliers=True)[0].figure.axes[0].texts] == [
        "1"
    ]


@pytest.mark.usefixtures("no_figures")
def test_a_preset_is_not_labelled_by_the_duals(loaded):
    results = loaded(plan(loss=["tuned", "saa"], duals__rule=["mirror", "pid"]))
    labels = ["Tuned", "SAA, duals.rule = mirror", "SAA, duals.rule = pid"]
    assert row_labels(plot(results)[0].figure) == labels
    alone = report(results.select(loss="tuned"), "r.html")
    assert alone.startswith("The relative regret of Tuned is 0.050")
    assert "dual" not in alone


def test_one_key_may_switch_another_off(loaded):
    trials = plan(loss=["saa"], duals__rule=["mirror", "pid"], duals__momentum=[0.1, 0.9])
    found = summary(loaded(trials), baseline={"duals.rule": "mirror"})
    assert found["duals.momentum"].fillna(0).tolist() == [0, 0.1, 0.9]
    assert found.pairs.tolist() == [0, 12, 12]


def test_rows_that_differ_are_not_taken_for_copies(loaded):
    trials = plan(loss=["saa", "tuned"], training__rate=[0.01, 0.1])
    trials.loc[0, "relative_regret"] = 0.5
    assert summary(loaded(trials)).loss.tolist() == ["saa", "saa", "tuned"]


def test_a_key_that_applies_is_kept_though_it_changed_nothing(loaded):
    assert len(summary(loaded(plan(loss=["spo_plus"], model=["mlp"], training__rate=RATES)))) == 3
    own = named_plan(
        {"t": {"loss": "tuned", "duals.rule": ["pacing", "pid"]}}, defaults={"duals.rule": "mirror"}
    )
    assert summary(loaded(own))["duals.rule"].tolist() == ["pacing", "pid"]


def test_files_that_differ_in_an_ignored_key_pool_their_seeds():
    def file(name, rate, seeds):
        trials = plan(loss=["spo_plus", "saa"], model=["mlp"], seeds=seeds)
        return write(name, trials, {"training": {"rate": rate}})

    found = summary(load(file("a.h5", 0.01, [1, 2, 3]), file("b.h5", 0.1, [3, 4])))
    assert found.seeds.tolist() == [3, 2, 4]


@pytest.mark.usefixtures("no_figures")
def test_a_method_that_ignores_part_of_the_setting_stands_in_each(loaded):
    trials = plan(loss=["spo_plus", "saa"], model=["linear"], data__history=[0, 50])
    trials["ignored"] = np.where(trials.loss == "saa", "data.history", "")
    trials.loc[(trials.loss == "spo_plus") & (trials["data.history"] == 0), "relative_regret"] *= 7
    trials.loc[(trials.loss == "saa") & (trials.seed == 1), "relative_regret"] = np.nan
    results = loaded(trials)
    found = summary(results).query("loss == 'saa'")
    assert found.baseline.tolist() == ["SAA", "SPO+ (linear)"]
    assert "no finite value: 1 trial." in report(results, "r.html")
    assert len(summary(results.select(loss="saa"))) == 1


def test_a_trial_that_ignores_the_seed_is_one_value_and_meets_every_seed(loaded):
    trials = plan(loss=["spo_plus", "saa", "true_model"], model=["linear"], seeds=3)
    trials["relative_regret"] = [0.1, 0.2, 0.6, *[0.5] * 3, *[0.25] * 3]
    trials["hindsight_objective"] = 20.0
    trials["ignored"] = np.where(trials.loss == "spo_plus", "", "seed")
    results = loaded(trials)
    found = summary(results, baseline="saa")
    assert (found.seeds.tolist(), found.pairs.tolist()) == ([3, 1, 1], [3, 0, 1])
    assert found.low.isna().tolist() == [False, True, True]
    assert (found.difference[0], found.won[0]) == approx((-0.2, 2 / 3))
    back = summary(results, baseline="spo_plus")
    assert (back.pairs[1], back.difference[1]) == (3, approx(0.2))


@pytest.mark.parametrize(
    ("version", "used_keys", "seeds"),
    [
        ("1.0.0", None, [4]),
        ("1.1.0", None, [2, 2]),
        ("1.2.0", "horizon,training.standardize", [2, 2]),
        ("1.2.0", "horizon,presets.tuned.training.standardize", [4]),
    ],
)
def test_the_file_says_which_keys_a_trial_used(version, used_keys, seeds):
    for value, own in {"always": [1, 2], "never": [3, 4]}.items():
        trials = plan(loss=["saa"], seeds=own)
        trials = trials.assign(used_keys=1) if used_keys else trials
        with h5py.File(write(value, trials, {"training": {"standardize": value}}), "r+") as file:
            file.attrs.update(ospo_version=version, used_keys=f"horizon\n{used_keys}\n")
    assert summary(load("always", "never")).seeds.tolist() == seeds


def test_copies_that_differ_between_files_are_both_kept():
    first = write("a.h5", plan(loss=["saa"]), {"training": {"rate": 0.1}})
    other = write("b.h5", plan(loss=["saa"]).assign(relative_regret=0.3), {"training": {"rate": 1}})
    assert summary(load(first, other))["training.rate"].tolist() == [0.1, 1]
