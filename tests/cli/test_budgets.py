"""Periods, soft targets and max-min fairness, against HiGHS and against accounts kept here."""

import io
import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

ITEMS, RESOURCES = 3, 3
FEATURES = ("period", "soft", "max_min")
MIXES = [mix for size in (1, 2, 3) for mix in itertools.combinations(FEATURES, size)]
MIXES += [("period", "soft", "piecewise")]


class Problem:
    """A seeded log, and a config with the features named. The third resource takes both signs."""

    def __init__(self, seed, mix):
        draw = np.random.default_rng(
            [seed, *((*FEATURES, "piecewise").index(name) for name in mix)]
        )
        self.horizon = int(draw.integers(20, 50))
        self.reward = draw.uniform(-0.3, 1, (self.horizon, ITEMS))
        self.consumption = draw.uniform(0, 1, (self.horizon, RESOURCES, ITEMS))
        self.consumption[:, 2] -= 0.45
        self.accept = int(draw.integers(1, 3))
        self.period = int(draw.integers(6, 16)) if "period" in mix else self.horizon
        self.upper = np.array([draw.uniform(0.2, 0.4), draw.uniform(0.3, 0.6), 0.1])
        self.lower = np.full(RESOURCES, -np.inf)
        self.soft, self.matrix, self.prices = [], np.zeros((0, RESOURCES)), None
        if "soft" in mix:
            self.soft, self.upper[2], self.lower[1] = [3], 0, draw.uniform(0.1, 0.3)
        if seed % 2:
            self.matrix = np.array([[1, 1, 0], [0, 0.5, 1]])
        if "max_min" in mix:
            self.prices = draw.uniform(0.5, 4, RESOURCES) * [1, 1, seed % 3 - 1]
        self.is_piecewise = "piecewise" in mix
        self.limits = np.array([0.65, 0.2])[: len(self.matrix)]

    def write(self, units=(1, 1, 1)):
        units = np.array(units, float)
        consumption = self.consumption * units[:, None]
        table = np.hstack([self.reward, consumption.reshape(self.horizon, -1)])
        names = [f"{block}{j}" for block in "rabc" for j in range(ITEMS)]
        pd.DataFrame(table, columns=names).assign(x=1).to_csv("log.csv", index=False)
        config = {
            "problem.accept": self.accept,
            "data": {"kind": "csv", "file": "log.csv", "order": "file", "reward": ["r*"]},
            "data.consumption": [["a*"], ["b*"], ["c*"]],
            "data.features": ["x"],
            "resources.total": list(self.upper * units * self.period),
            "resources.lower": list(self.lower * units),
            "report.offline_bound": True,
            "loss": "saa",
        }
        if self.period < self.horizon:
            config["resources.period"] = self.period
        if self.soft:
            config["resources.soft"] = self.soft
        if len(self.matrix):
            config["resources.matrix"] = (self.matrix / units).tolist()
            config["resources.limits"] = list(self.limits)
        if self.prices is not None:
            config["utility"] = {"kind": "max_min", "prices": list(self.prices / units)}
        if self.is_piecewise:  # the lesser of 2 v and 0.6 - 2 v, of the first resource
            config["utility"] = {"kind": "piecewise_linear", "breakpoints": [[0.15 * units[0]]]}
            config["utility"]["slopes"] = [[2 / units[0], -2 / units[0]], [0, 0], [0, 0]]
        Path("c.yaml").write_text(json.dumps(config).replace("-Infinity", "-.inf"))

    def periods(self):
        rounds = np.arange(self.horizon)
        return [rounds[first : first + self.period] for first in rounds[:: self.period]]

    def faces(self, hard_only=False):
        rows = np.vstack([np.eye(RESOURCES), -np.eye(RESOURCES), self.matrix])
        limits = np.concatenate([self.upper, -self.lower, self.limits])
        kept = np.isfinite(limits)
        if hard_only:
            kept &= (limits >= 0) & ~rows[:, np.array(self.soft, int) - 1].any(axis=1)
        return rows[kept], limits[kept]

    def optimum(self):
        """The variables are each item of each round, and then the utility."""
        horizon, (faces, offsets) = self.horizon, self.faces()
        uses = self.consumption.transpose(1, 0, 2).reshape(RESOURCES, -1)
        rows, limits = [np.kron(np.eye(horizon), np.ones(ITEMS))], [np.full(horizon, self.accept)]
        for rounds in self.periods():
            inside = np.repeat(np.isin(np.arange(horizon), rounds), ITEMS)
            rows.append(faces @ uses * inside)
            limits.append(offsets * len(rounds))
        rows = [np.column_stack([row, np.zeros(len(row))]) for row in rows]
        for k in np.flatnonzero(self.prices if self.prices is not None else []):
            rows.append(np.append(-self.prices[k] * uses[k] / horizon, 1)[None])
            limits.append([0])
        for slope, intercept in [(2, 0), (-2, 0.6)] * self.is_piecewise:
            rows.append(np.append(-slope * uses[0] / horizon, 1)[None])
            limits.append([intercept])
        level = (None, None) if self.prices is not None or self.is_piecewise else (0, 0)
        cost = np.append(self.reward.ravel() / horizon, 1)
        bounds = [(0, 1)] * self.reward.size + [level]
        answer = linprog(-cost, np.vstack(rows), np.concatenate(limits), bounds=bounds)
        assert answer.status in (0, 2)
        return -answer.fun if answer.status == 0 else np.nan


def trial(ospo, *overrides):
    """The table of rounds, and the summary."""
    result = ospo("trial", "c.yaml", *overrides)
    figures = [line.split() for line in result.stderr.splitlines() if not line.startswith("ospo")]
    return pd.read_csv(io.StringIO(result.stdout)), {name: float(text) for name, text in figures}


@pytest.mark.parametrize("mix", MIXES, ids="+".join)
def test_the_bound_is_that_of_highs_and_no_feasible_policy_beats_it(ospo, mix):
    finite = 0
    for seed, rule in enumerate(["mirror", "entropic", "pacing", "pid", "resolve", "marginal"]):
        problem = Problem(seed, mix)
        problem.write()
        _, summary = trial(ospo, f"duals.rule={rule}", "feedback.known=[reward,consumption]")
        optimum = problem.optimum()
        if np.isnan(optimum):
            assert np.isnan(summary.get("offline_bound", np.nan))
            assert summary["infeasibility"] > 0
            continue
        finite += 1
        assert summary["offline_bound"] == pytest.approx(optimum, rel=1e-6)
        assert summary["offline_slack"] <= 2e-6
        assert summary["infeasibility"] > 0 or summary["objective"] <= summary["offline_bound"]
    assert finite >= 3


def counted_by_hand(problem, consumed, overdraw):
    faces, offsets = problem.faces(hard_only=True)
    counted = np.zeros(problem.horizon, bool)
    for rounds in problem.periods():
        used = np.zeros(RESOURCES)
        for t in rounds:
            fits = (faces @ (used + consumed[t]) <= offsets * len(rounds)).all()
            counted[t] = fits or overdraw == "keep"
            used += consumed[t] * counted[t]
            if not fits and overdraw != "reject":
                break
    return counted


@pytest.mark.parametrize("delay", [0, 3, 20])
@pytest.mark.parametrize("overdraw", ["void", "keep", "reject"])
def test_the_accounts_are_those_kept_by_hand(ospo, overdraw, delay):
    problem = Problem(0, FEATURES)
    problem.reward += 0.5
    problem.upper[0] = 0.1
    problem.write()
    settings = [f"resources.overdraw={overdraw}", f"feedback.delay={delay}", "schedule.period=1"]
    rounds, summary = trial(ospo, *settings, "duals.rule=fcfs")
    decisions = np.zeros_like(problem.reward)
    decisions[: len(rounds)] = rounds.filter(like="decision")
    consumed = np.einsum("tkj,tj->tk", problem.consumption, decisions)
    counted = counted_by_hand(problem, consumed, overdraw)
    assert 0 < counted.sum() < problem.horizon or delay == 20
    assert list(rounds.counted) == list(counted[: len(rounds)])
    assert summary["rounds_played"] == counted.sum()

    consumed *= counted[:, None]
    least = min((problem.prices * consumed.mean(axis=0))[problem.prices != 0])
    earned = (problem.reward * decisions).sum(axis=1) @ counted / problem.horizon
    assert summary["objective"] == pytest.approx(earned + least)
    strayed = 0
    for own in problem.periods():
        average = consumed[own].mean(axis=0)
        strayed += len(own) * np.linalg.norm(average - average.clip(problem.lower, problem.upper))
    assert summary["infeasibility"] == pytest.approx(strayed / problem.horizon)


@pytest.mark.parametrize("delay", [0, 3, 20])
def test_a_known_consumption_never_overdraws_a_period(ospo, delay):
    problem = Problem(1, ("period", "soft"))
    problem.reward += 0.5
    problem.upper[0] = 0.15
    problem.write()
    settings = ["feedback.known=consumption", f"feedback.delay={delay}", "schedule.period=1"]
    rounds, summary = trial(ospo, *settings, "duals.rule=fcfs")
    assert summary["rounds_played"] == problem.horizon
    for own in problem.periods():
        spent = rounds.consumption_1[own].sum()
        assert spent <= problem.upper[0] * len(own)
        assert spent > 0 or own[0] <= delay or len(own) < problem.period


@pytest.mark.parametrize("rule", ["mirror", "entropic", "pacing", "pid", "resolve", "marginal"])
def test_a_resources_unit_changes_nothing(ospo, rule):
    problem, plays = Problem(2, FEATURES), []
    for units in ((1, 1, 1), (1024, 1 / 256, 8)):
        problem.write(units)
        plays.append(trial(ospo, f"duals.rule={rule}", "schedule.period=2"))
    (rounds, summary), (scaled_rounds, scaled) = plays
    assert rounds.filter(like="decision").to_numpy().any()
    assert rounds.filter(like="decision").equals(scaled_rounds.filter(like="decision"))
    assert scaled["objective"] == pytest.approx(summary["objective"], rel=1e-12)
    assert scaled["offline_bound"] == pytest.approx(summary["offline_bound"], rel=1e-6)


@pytest.mark.parametrize("rule", ["mirror", "pacing", "auto", "marginal"])
def test_a_period_as_long_as_the_horizon_is_no_period(ospo, rule):
    problem = Problem(3, ("soft", "max_min"))
    problem.write()
    plain, whole = (
        ospo("trial", "c.yaml", f"duals.rule={rule}", f"resources.period={period}")
        for period in ("none", problem.horizon)
    )
    assert (plain.stdout, plain.stderr) == (whole.stdout, whole.stderr)


def test_with_every_resource_soft_the_mode_is_soft(ospo):
    Problem(1, ("period",)).write()
    listed, mode = (
        ospo("trial", "c.yaml", key) for key in ("resources.soft=[1,2,3]", "resources.mode=soft")
    )
    assert (listed.stdout, listed.stderr) == (mode.stdout, mode.stderr)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("resources: {upper: [1, 2], soft: [3]}", "it has 3 and the problem has 2 resources"),
        ("resources: {upper: [1, 2], soft: [1.5]}", "it has 1.5"),
        ("resources: {radius: 1, soft: [1]}", "a ball bounds all the resources together"),
        ("resources: {upper: [1, -2]}", "or list the resource in resources.soft"),
        ("resources: {period: 7}", "there is none: give resources.total"),
        ("resources: {count: 2}\nutility: {kind: max_min}", "needs utility.prices"),
        ("utility: {kind: max_min, prices: [0, 0]}", "has none left"),
    ],
)
def test_what_makes_no_sense_is_refused_with_its_line(ospo, keys, cause):
    Path("c.yaml").write_text(f"horizon: 10\n{keys}\n")
    message = ospo.refuses("plan", "c.yaml")
    assert cause in message
    assert "c.yaml" in message


def test_a_list_of_modes_points_to_the_soft_key(ospo):
    Path("c.yaml").write_text("horizon: 10\nresources: {upper: [1, 2]}\n")
    plan = ospo("plan", "c.yaml", "resources.mode=[hard,soft]")
    assert "as in resources.soft: [2]" in plan.stderr
    assert "resources.mode: [hard, soft]" in plan.stdout
    assert "resources.soft" not in ospo("plan", "c.yaml", "resources.mode=hard,soft").stderr
    assert "resources.soft" in ospo.refuses("plan", "c.yaml", "resources.mode=[hard,hard,soft]")
    Path("c.yaml").write_text("resources: {upper: [1, 2], mode: [hard, soft]}\n")
    assert "resources.soft" in ospo.refuses("plan", "c.yaml")


PLUGINS = """
import numpy as np

class Rule:
    def __init__(self, problem, seed):
        self.problem, self.spent, self.price = problem, {}, np.zeros(problem.resources)
        assert list(problem.soft) == [False, False, True]

    def observe(self, outcome):
        period, upper = self.problem.period, self.problem.upper
        own, coming = (outcome.round - 1) // period, outcome.round // period
        self.spent[own] = self.spent.get(own, 0) + outcome.consumed * (not outcome.rejected)
        length = min(period, self.problem.horizon - coming * period)
        assert outcome.rounds_left == coming * period + length - outcome.round
        assert np.allclose(outcome.remaining, upper * length - self.spent.get(coming, 0))
        self.left = outcome.remaining

class Policy(Rule):
    def decide(self, offer):
        assert offer.round == 1 or np.array_equal(offer.remaining, self.left)
        return offer.solve(np.ones(self.problem.items))
"""


@pytest.mark.parametrize("role", ["policy=mine.py:Policy", "duals.rule=mine.py:Rule"])
def test_a_plugin_is_told_what_is_left_of_the_period(ospo, role):
    problem = Problem(0, FEATURES)
    problem.write()
    Path("mine.py").write_text(PLUGINS)
    _, summary = trial(ospo, role, "feedback.known=consumption")
    assert summary["rounds_played"] == problem.horizon
    assert summary["consumed_1"] > 0


def write_flights(rates):
    """One seat for each two rounds, sold at a fare of 1 or 10."""
    Path("fares.csv").write_text("type,fare,seat\nlow,1,1\nhigh,10,1\n")
    pd.DataFrame(rates, columns=["low", "high"]).to_csv("rates.csv", index=False)
    Path("c.yaml").write_text(f"""\
problem: {{accept: 1}}
resources: {{total: 4, period: 8}}
feedback: {{known: [reward, consumption]}}
horizon: {len(rates)}
report: {{offline_bound: true, fluid_bound: true}}
schedule: {{period: 1}}
data: {{kind: requests, file: fares.csv, rates: rates.csv, forecast: rates, reward: fare,
        consumption: [seat]}}
""")


@pytest.mark.parametrize("rule", ["dlp", "bayes", "dp", "resolve", "auto", "marginal"])
def test_a_rule_with_a_forecast_plans_to_the_end_of_the_period(ospo, rule):
    """The days have no high fares; then 5, which come last; and on a half day with 2 seats, 3."""
    low, high = [1, 0], [0, 1]
    write_flights([low] * 8 + [low] * 3 + [high] * 5 + [low] + [high] * 3)
    _, summary = trial(ospo, f"duals.rule={rule}")
    best = (4 + 40 + 20) / 20
    assert summary["offline_bound"] == pytest.approx(best)
    assert summary["fluid_bound"] == pytest.approx(best)
    assert summary["infeasibility"] == 0
    # A search over prices may leave a seat where all the fares tie.
    assert summary["objective"] >= best - (4 / 20 if rule == "resolve" else 1e-12)


def test_the_fluid_bound_takes_each_period_at_its_own_rates(ospo):
    write_flights([[0.5, 0.25]] * 8 + [[0.25, 0.75]] * 8 + [[0.25, 0]] * 4)
    assert trial(ospo)[1]["fluid_bound"] == pytest.approx((2 + 20 + 40 + 1) / 20)


def test_the_bound_is_loose_for_stock_that_is_carried(ospo):
    """The manual's battery holds 1 and starts empty. It may buy or sell 1 at each price."""
    rows = "".join(f"{-price},{price},1,-1\n" for price in (1, 2, 9, 8))
    Path("battery.csv").write_text(f"buy,sell,in,out\n{rows}")
    Path("c.yaml").write_text("""\
problem: {accept: 1}
resources: {total: 1, lower: 0}
feedback: {known: [reward, consumption]}
data: {kind: csv, file: battery.csv, order: file, reward: [buy, sell], consumption: [[in, out]]}
report: {offline_bound: true}
""")
    plans = itertools.product((-1, 0, 1), repeat=4)
    best = max(-np.dot(plan, (1, 2, 9, 8)) for plan in plans if set(np.cumsum(plan)) <= {0, 1})
    assert (best, 4 * trial(ospo)[1]["offline_bound"]) == pytest.approx((8, 14))
