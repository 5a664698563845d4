"""The measure that leads, overruns, and unequal seeds: nothing may name the wrong winner."""

import numpy as np
import pytest
from figures import curve
from pytest import approx
from sweeps import named_plan, plan, write

from ospo_analysis import ComparisonWarning, load, plot, ranks, report, summary, table, tune

pytestmark = pytest.mark.usefixtures("no_figures")

METHODS = {"paced": {"loss": "saa"}, "greedy": {"loss": "saa"}}
SOFT = {"resources": {"mode": "soft", "upper": 2.0}}


def rivals(paced=0.2, greedy=0.1, **axes):
    """`greedy` looks the better."""
    trials = named_plan(METHODS, **axes)
    level = np.where(trials.method == "paced", paced, greedy)
    trials["relative_regret"] = level + 0.001 * np.sin(trials.seed * (1 + (level == paced)))
    return trials, trials.method == "greedy"


def stars(results, metric=None):
    found = table(results, metric)
    return found.method[found.best].tolist()


@pytest.mark.parametrize(("sense", "poor_twin"), [("maximize", 0.5), ("minimize", 2)])
@pytest.mark.parametrize("recorded", [False, True])
def test_a_poor_twin_does_not_make_a_winner(loaded, sense, poor_twin, recorded):
    trials, greedy = rivals()
    trials.loc[greedy, "hindsight_objective"] *= poor_twin
    if recorded:
        trials["twin"] = np.where(greedy, 2**62, 2**62 + 1)
    results = loaded(trials, config={"problem": {"sense": sense}})
    assert (table(results).attrs["metric"], stars(results)) == ("objective", ["paced"])
    assert set(summary(results).baseline) == {"paced"}
    with pytest.warns(ComparisonWarning, match="different hindsight twins"):
        assert stars(results, "relative_regret") == []
    with pytest.warns(ComparisonWarning):
        assert report(results, "r.html", metric="relative_regret").startswith(
            "Relative regret cannot rank"
        )


def test_a_recorded_twin_overrules_the_keys(loaded):
    trials = plan(loss=["tuned", "saa"]).assign(twin=7, offline_bound=30.0)
    assert table(loaded(trials)).attrs["metric"] == "relative_regret"
    assert table(loaded(trials.assign(twin=0))).attrs["metric"] == "offline_gap"


@pytest.mark.parametrize(
    ("known", "regret", "metric"),
    [
        (["reward", "consumption"], 0.1, "objective"),
        (["reward"], 0, "objective"),
        (["reward"], 0.1, "relative_regret"),
    ],
)
def test_an_older_file_tells_where_all_is_known(loaded, known, regret, metric):
    trials = plan(loss=["saa"]).assign(relative_regret=regret)
    assert summary(loaded(trials, config={"feedback": {"known": known}})).attrs["metric"] == metric


def test_costs_and_rewards_are_each_ranked_their_own_way(loaded):
    trials, _ = rivals(problem__sense=["maximize", "minimize"])
    found = table(loaded(trials), "objective")
    best = found[found.best].set_index("problem.sense").method
    assert best.to_dict() == {"maximize": "greedy", "minimize": "paced"}


@pytest.mark.parametrize(
    "resources",
    [
        {"upper": 2.0},
        {"lower": [2.0, 1.0]},
        {"total": 2000},
        {"radius": 2.0},
        {"matrix": [[30, 40]], "limits": 100},
    ],
)
def test_a_breach_is_measured_against_its_bound(loaded, resources):
    trials, greedy = rivals()
    config = {"resources": {"mode": "soft", **resources}}
    for infeasibility, best in [(0.1, "greedy"), (0.15, "paced")]:  # 2 / sqrt(T) of 2 is 0.126
        trials["infeasibility"] = infeasibility * greedy
        assert stars(loaded(trials, config=config)) == [best]


def test_a_bound_of_0_takes_its_size_from_the_method_that_strays_most(loaded):
    trials, greedy = rivals()
    trials["infeasibility"] = np.where(greedy, 1e-3, 1e-5)
    found = table(loaded(trials, config={"resources": {"mode": "soft", "upper": 0}}))
    assert found.disqualified.tolist() == [False, True]


def test_each_resource_has_its_own_unit(loaded):
    trials, greedy = rivals()
    trials["consumed_1"], trials["consumed_2"] = np.where(greedy, 990, 1005), 1 + 0.5 * greedy
    trials["infeasibility"] = np.where(greedy, 0.5, 5)
    results = loaded(trials, config={"resources": {"mode": "soft", "upper": [1000, 1]}})
    assert table(results).disqualified.tolist() == [False, True]
    assert stars(results, "consumed_1") == ["paced"]
    assert "consumption of resource 1" in report(results, "r.html", metric="consumed_1")


def test_a_small_breach_cannot_buy_a_small_lead(loaded):
    trials, greedy = rivals(greedy=0.19)
    assert stars(loaded(trials, config=SOFT)) == ["greedy"]
    trials["infeasibility"] = 0.08 * greedy
    results = loaded(trials, config=SOFT)
    assert stars(results) == ["paced"]
    assert report(results, "r.html").startswith("No method is shown to have the lowest")
    assert "paced comes first. Its relative regret is 0.200" in report(results, "r.html")


def test_the_last_round_of_a_hard_budget_is_no_breach(loaded):
    trials, greedy = rivals()
    trials["infeasibility"] = 1.0 * greedy
    kept = {"resources": {"mode": "hard", "overdraw": "keep", "upper": 2.0}}
    assert stars(loaded(trials, config=kept)) == ["greedy"]


def test_every_output_shows_a_breach_and_none_rewards_it(analyze, loaded):
    trials, greedy = rivals(horizon=[500, 1000])
    trials["infeasibility"] = 1.75 * greedy
    results = loaded(trials, config=SOFT)
    assert ranks(results)[["method", "mean_rank", "disqualified"]].to_numpy().tolist() == [
        ["paced", 1, 0],
        ["greedy", 2, 2],
    ]
    assert set(summary(results).baseline) == {"paced"}
    profile = plot(results, "profile")[0]
    assert max(curve(profile.figure, 0, "greedy")[1]) == 0
    assert "greedy at T = 500 (infeasibility 1.75)" in profile.caption
    assert report(results, "r.html").startswith("The relative regret of paced is")
    for command in ("table", "ranks", "summary"):
        for form in ("text", "csv", "markdown", "latex"):
            assert analyze(command, "sweep.h5", "--format", form).out.count("1.75") > 0
    assert stars(loaded(trials.assign(infeasibility=1.0), config=SOFT)) == []


@pytest.mark.parametrize(
    ("sense", "sign", "best"),
    [("minimize", 1, "paced"), ("maximize", -1, "paced"), ("maximize", 1, "greedy")],
)
def test_stopping_early_wins_nothing_where_rounds_cost(loaded, sense, sign, best):
    trials, greedy = rivals()
    trials["hindsight_objective"] *= sign
    trials["rounds_played"] = np.where(greedy, 700, 995)
    assert stars(loaded(trials, config={"problem": {"sense": sense}}), "objective") == [best]


def test_tuning_does_not_choose_the_value_that_breaks_the_constraint(loaded):
    trials = plan(["spo_plus"], ["mlp"], training__rate=[0.01, 0.1])
    careless = trials["training.rate"] == 0.1
    trials.loc[careless, ["relative_regret", "infeasibility"]] = [-0.9, 1.0]
    assert tune(loaded(trials, config=SOFT), seed="1..4").choices["training.rate"][0] == 0.01


@pytest.mark.parametrize("statistic", ["mean", "ratio"])
def test_missing_the_hard_seeds_makes_no_leader(loaded, statistic):
    trials, greedy = rivals(paced=0.1, greedy=0.15, horizon=[500, 1000])
    hard = trials.seed > 6
    trials.loc[hard, "relative_regret"] += 0.5
    trials.loc[hard, "hindsight_objective"] *= 10
    trials.loc[hard & greedy, "status"] = 2
    results = loaded(trials)
    found = table(results, statistic=statistic)
    assert found.value[1] < found.value[0]
    assert found.best.tolist() == [True, False] * 2
    assert ranks(results, statistic=statistic).method[0] == "paced"
    assert summary(results, statistic=statistic).difference[1] == approx(0.05, abs=0.001)


def test_without_a_shared_seed_there_is_no_leader(analyze):
    trials, greedy = rivals()
    trials.loc[greedy, "seed"] += 100
    assert stars(load(write("a.h5", trials))) == []
    assert "no seed in common" in " ".join(analyze("table", "a.h5").out.split())
