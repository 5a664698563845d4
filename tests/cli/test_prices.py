"""The prices of tuned: against the simple rules, and where the answer is known."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import random_problems
from conftest import SOURCE

KNOWN = {"feedback.known": ["reward", "consumption"], "problem.accept": 1}
LOG = {"data.kind": "csv", "data.file": "log.csv", "data.reward": ["r*"]}
LOG |= {"data.consumption": [["v*"]], "loss": "tuned", "report.offline_bound": True}


def run(ospo, config, *overrides):
    if config is not None:
        Path("c.yaml").write_text(json.dumps(config))
    Path("a.h5").unlink(missing_ok=True)
    ospo("run", "c.yaml", "-o", "a.h5", *overrides)
    return pd.read_csv(io.StringIO(ospo("export", "a.h5").stdout))


def write_log(name, **columns):
    pd.DataFrame(columns).to_csv(name, index=False)


def test_tuned_is_never_far_behind_the_best_simple_rule(ospo):
    """One problem for each region and kind of budget. The best rule is picked for each problem
    after the fact, on two seeds, so some of its lead is luck."""
    rules = ["fcfs", "mirror", "pacing"]
    first = 20 * len(random_problems.KINDS)
    scales = random_problems.write_config(range(first, first + len(random_problems.KINDS)), rules)
    scores = random_problems.scores(run(ospo, None, "seed=1..2"), scales)
    lead = scores.tuned - scores[rules].max(axis=1)
    assert lead.notna().sum() == len(random_problems.KINDS)
    assert lead.min() >= -0.25, lead.nsmallest(3)
    assert lead.mean() >= -0.02
    assert (scores.tuned.mean() > scores[rules].mean()).all()


def test_the_price_is_near_the_expected_worth_of_the_last_unit(ospo):
    """Requests of one kind pay 10, for one of `stock` half-units, so dp does not apply.
    The rule doubles the variance of the demand, and takes a tenth of a deviation off the price."""
    rounds, chance = 100, 0.3
    Path("types.csv").write_text("type,r,v\nonly,10,0.5\n")
    write_log("rates.csv", only=[chance] * rounds)
    data = {"data.kind": "requests", "data.file": "types.csv", "data.rates": "rates.csv"}
    config = {**LOG, **KNOWN, **data, "data.forecast": "rates"}
    Path("c.yaml").write_text(json.dumps({**config, "resources.total": 1}))
    for stock in (18, 25, 30, 35, 45):
        rows = pd.read_csv(
            io.StringIO(ospo("trial", "c.yaml", f"resources.total={stock / 2}").stdout)
        )
        price = rows.filter(like="price").iloc[0, 0] / 2
        short = norm.sf(stock - 0.5, rounds * chance, np.sqrt(2 * rounds * chance * (1 - chance)))
        # A bid far from the price is placed to within half a cell of the curve, here up to 0.5.
        assert price == pytest.approx(10 * short - np.sqrt(short * (1 - short)), abs=0.5)


def test_a_forced_decision_makes_the_most_of_a_budget_that_cannot_last(ospo):
    """The small item lasts longest, and the large one earns most from a unit."""
    noise = np.random.default_rng(1).uniform(0.9, 1.1, (4, 400))
    write_log("log.csv", r0=noise[0], r1=4 * noise[1], v0=noise[2], v1=2 * noise[3])
    config = {**LOG, **KNOWN, "problem.exactly": True, "resources.upper": 0.6}
    trials = run(ospo, {**config, "report.offline_bound": False}, "seed=1..3")
    assert trials.objective.min() >= 0.95 * 0.6 * 2


@pytest.mark.parametrize(("rows", "bias", "most"), [(600, 1, 1), (600, 0.8, 2), (30, 1, 2)])
def test_a_forecast_counts_for_what_it_is_worth(ospo, rows, bias, most):
    draw = np.random.default_rng(2)
    write_log("log.csv", r=draw.lognormal(0, 0.4, 600), v=draw.uniform(0.5, 1.5, 600))
    write_log("old.csv", r=bias * draw.lognormal(0, 0.4, rows), v=draw.uniform(0.5, 1.5, rows))
    config = {**LOG, **KNOWN, "resources.upper": 0.2}
    without = run(ospo, config, "seed=1..20").offline_gap.mean()
    assert (
        run(ospo, config, "seed=1..20", "data.forecast=old.csv").offline_gap.mean()
        <= most * without
    )


def test_a_right_forecast_of_a_change_keeps_its_gain(ospo):
    draw = np.random.default_rng(3)
    for name in ("log.csv", "old.csv"):
        write_log(name, r=np.repeat([1, 3], 300) * draw.lognormal(0, 0.3, 600), v=np.ones(600))
    config = {**LOG, **KNOWN, "resources.upper": 0.2, "data.order": "file"}
    assert run(ospo, config).offline_gap[0] > 0.1
    assert run(ospo, config, "data.forecast=old.csv").offline_gap[0] < 0.03


def test_a_budget_is_spent_in_the_rich_seasons(ospo):
    """A rule that follows each season spends evenly, as pacing does."""
    draw, rounds = np.random.default_rng(4), np.arange(4000)
    season = np.exp(0.4 * np.sin(2 * np.pi * rounds / 800))
    write_log("log.csv", r=season * draw.lognormal(0, 0.3, 4000), v=np.ones(4000))
    config = {**LOG, **KNOWN, "resources.upper": 0.3, "data.order": "file"}
    paced = run(ospo, config, "loss=saa", "duals.rule=pacing", "schedule.period=1").offline_gap[0]
    assert run(ospo, config).offline_gap[0] < 0.25 * paced


def test_a_budget_is_held_back_while_rewards_grow(ospo):
    """A price that only follows the past lags behind, and does worse than even spending."""
    draw = np.random.default_rng(7)
    write_log("log.csv", r=np.linspace(1, 3, 2000) * draw.lognormal(0, 0.5, 2000), v=np.ones(2000))
    config = {**LOG, **KNOWN, "resources.upper": 0.2, "data.order": "file"}
    paced = run(ospo, config, "loss=saa", "duals.rule=pacing", "schedule.period=1").offline_gap[0]
    assert run(ospo, config).offline_gap[0] < paced


def test_two_rounds_of_many_items_give_a_price_that_refuses_some(ospo):
    rewards = np.random.default_rng(5).uniform(1, 2, (50, 100))
    items = {f"r{j}": own for j, own in enumerate(rewards)} | {f"v{j}": 1 for j in range(50)}
    write_log("log.csv", **items)
    config = {**LOG, **KNOWN, "problem.accept": 50, "resources.upper": 25}
    Path("c.yaml").write_text(json.dumps(config))
    prices = pd.read_csv(io.StringIO(ospo("trial", "c.yaml").stdout)).price_1
    assert rewards.min() < prices[2] < rewards.max()


def test_items_that_lose_money_are_taken_to_meet_a_target(ospo):
    """The best plan takes the half that loses least, and loses 0.125 a round."""
    write_log("log.csv", r=-np.random.default_rng(6).uniform(0, 1, 1000), v=np.ones(1000))
    config = {**LOG, **KNOWN, "resources.upper": 1, "resources.lower": 0.5}
    trials = run(ospo, config, "seed=1..3")
    assert trials.infeasibility.max() < 0.01
    assert trials.objective.min() > -0.135


@pytest.mark.parametrize(("aim", "due"), [("minimum", 0.9), ("max_min", 1)])
def test_items_that_tie_are_shared_out(ospo, aim, due):
    """Most rounds are worth nothing to anyone. Each buyer must come within 5% of its due."""
    draw = np.random.default_rng(8)
    shares = np.array([0.03, 0.05, 0.07, 0.15, 0.3, 0.4])
    rewards = draw.lognormal(0, 1, (6, 5000)) * (draw.random((6, 5000)) < 0.02)
    write_log("log.csv", **{f"r{j}": own for j, own in enumerate(rewards)})
    config = {**LOG, **KNOWN, "resources.consumption": "identity", "resources.upper": 1}
    del config["data.consumption"]
    if aim == "minimum":
        config["resources.lower"] = list(due * shares)
    else:
        config["utility"] = {"kind": "max_min", "prices": list(10 / shares)}
    trials = run(ospo, config, "seed=1..5")
    assert (trials.filter(like="consumed_").to_numpy() >= 0.95 * due * shares).all()


def test_dp_decides_where_it_is_better(ospo):
    """True rates keep dp's revenue on two legs."""
    Path("types.csv").write_text("type,r,a,b\ncheap,40,1,0\nother,50,0,1\nthrough,150,1,1\n")
    early, late = [[0.5, 0.4, 0.1]] * 30, [[0.1, 0.2, 0.6]] * 20
    pd.DataFrame(early + late, columns=["cheap", "other", "through"]).to_csv("r.csv", index=False)
    data = {"data.kind": "requests", "data.file": "types.csv", "data.rates": "r.csv"}
    config = {**LOG, **KNOWN, **data, "data.consumption": [["a"], ["b"]], "data.forecast": "rates"}
    trials = run(ospo, {**config, "resources.total": [20, 18]}, "loss=tuned,tuned_v2", "seed=1..40")
    revenue = trials.pivot(index="seed", columns="loss", values="objective")
    assert (revenue.tuned == revenue.tuned_v2).mean() >= 0.9


@pytest.mark.parametrize(
    ("generator", "keys", "most"),
    [
        ("fulfilment.py:orders", {"data.parameters": {"products": 20, "basket": 2}}, 0.5),
        ("online_lp.py:independent", {"horizon": 100}, 1.05),
        ("online_lp.py:degenerate", {"horizon": 100}, 1.05),
        ("dual_descent.py:requests", {"horizon": 200, "data.parameters.resources": 20}, 1.05),
        ("dual_descent.py:requests", {"horizon": 200, "data.parameters.resources": 200}, 1.05),
    ],
)
def test_tuned_matches_the_simple_rules_on_published_problems(ospo, generator, keys, most):
    rivals = {
        rule: {"loss": "saa", "duals.rule": rule, "schedule.period": 1}
        for rule in ("fcfs", "mirror", "pacing")
    }
    config = {
        **KNOWN,
        "horizon": 500,
        "data.generator": f"{SOURCE}/configs/literature/{generator}",
        "resources.overdraw": "reject",
        "report.offline_bound": True,
        "methods": {"tuned": None, **rivals},
    }
    seeds = "seed=1..3" if "fulfilment" in generator else "seed=1..20"
    gaps = run(ospo, config | keys, seeds).groupby("method").offline_gap.mean()
    assert gaps.tuned <= most * gaps[list(rivals)].min()
