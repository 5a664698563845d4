"""What should not matter to a learner: the rewards' level, and features that say nothing."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

ROUNDS, ITEMS = 400, 4
EXACTLY_ONE = "problem.accept=1", "problem.exactly=true"
LEARNERS = {
    "tuned": ["loss=tuned"],
    "exact": ["loss=ls_pred", "training.solver=exact"],
    "network": ["loss=log_link", "model=mlp", "training.hidden=16"],
    "spo_plus": ["loss=spo_plus"],
}


def shortfall(ospo, features, means, outcomes, *settings, shift=0.0, seeds=4):
    """Of the mean reward from that of the best mean, as a share of random play's."""
    names = [f"x{at}" for at in range(features.shape[1])] + [f"r{at}" for at in range(ITEMS)]
    table = np.hstack([features, outcomes + shift])
    np.savetxt("log.csv", table, "%.4f", ",", header=",".join(names), comments="")
    Path("c.yaml").write_text("data: {kind: csv, file: log.csv, features: [x*], reward: [r*]}\n")
    Path("out.h5").unlink(missing_ok=True)
    ospo("run", "c.yaml", "-o", "out.h5", *EXACTLY_ONE, *settings, f"seed=1..{seeds}")
    earned = np.mean([float(row["objective"]) for row in ospo.export("out.h5")]) - shift
    best = outcomes[np.arange(len(means)), means.argmax(axis=1)].mean()
    return (best - earned) / (best - outcomes.mean())


def linear_rounds(draw, rounds=ROUNDS):
    features = draw.normal(size=(rounds, 2))
    means = features @ np.array([[1, -1, 0, 0], [0, 0, 1, -1]])
    return features, means, means + draw.normal(0, 0.5, means.shape)


@pytest.mark.parametrize(
    ("learner", "kind", "rule"),
    [("tuned", "chosen", rule) for rule in ("thompson", "optimism", "inverse_gap", "epsilon")]
    + [("tuned", "chosen", "greedy"), ("tuned", "full", "thompson")]
    + [("exact", "chosen", rule) for rule in ("thompson", "optimism", "inverse_gap")]
    + [("network", "chosen", "thompson"), ("spo_plus", "chosen", "optimism")],
)
def test_the_level_of_the_rewards_does_not_matter(ospo, learner, kind, rule):
    rounds = linear_rounds(np.random.default_rng(1))
    settings = [*LEARNERS[learner], f"feedback.kind={kind}", f"exploration.rule={rule}"]
    plain, *shifted = (shortfall(ospo, *rounds, *settings, shift=by) for by in (0, 1000, -30))
    assert plain < 0.35
    assert shifted == pytest.approx([plain, plain], abs=0.08)


@pytest.mark.parametrize("kind", ["full", "chosen"])
@pytest.mark.parametrize("spread", [0, 1], ids=["constant", "noise"])
def test_idle_features_cost_little(ospo, kind, spread):
    draw = np.random.default_rng(2)
    features, *rest = linear_rounds(draw, 1000)
    padded = np.hstack([features, draw.normal(3, spread, (len(features), 10))])
    settings = "loss=tuned", f"feedback.kind={kind}"
    plain, idle = (shortfall(ospo, each, *rest, *settings) for each in (features, padded))
    assert idle < plain + 0.08


def test_features_past_the_ridges_columns_are_learned(ospo):
    """Only the last 2 of 520 features vary, so they share columns. The network does not train."""
    features, *rest = linear_rounds(np.random.default_rng(3))
    wide = np.hstack([np.zeros((ROUNDS, 518)), features])
    settings = "loss=ls_pred", "training.steps=0", "training.hidden=1", "schedule.beta=1.5"
    robust, plain = (
        shortfall(ospo, wide, *rest, *settings, f"model={model}", seeds=1)
        for model in ("robust_blend", "blend")
    )
    assert robust < 0.75 * plain


def test_no_seed_of_the_four_prices_collapses(ospo, source):
    config = source / "configs/literature/pricing.yaml"
    ospo("run", config, "-o", "out.h5", "method=tuned", "seed=1..20")
    gaps = [float(row["fluid_gap"]) for row in ospo.export("out.h5")]
    assert len(gaps) == 40
    assert np.mean(gaps) < 0.025
    assert max(gaps) < 0.1


def test_ts_update_solves_its_linear_program(source):
    pricing = runpy.run_path(source / "configs/literature/pricing.py")
    draw = np.random.default_rng(4)
    for _ in range(20):
        chances, rate = draw.random(4), draw.random()
        revenue, mix = chances * pricing["PRICES"], pricing["best_mix"](chances, rate)[:-1]
        assert mix @ chances <= rate + 1e-12
        assert mix @ revenue == pytest.approx(-linprog(-revenue, [chances, [1] * 4], [rate, 1]).fun)
