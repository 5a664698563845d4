"""What should not matter to a learner: the rewards' level, and features that say nothing."""

import json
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


def awkward_case(seed, rounds=1500):
    """A log in time order, whose outcomes keep to an exact law for long, and then may break it."""
    draw = np.random.default_rng(seed)
    items, late = draw.choice([1, 3]), np.arange(rounds) >= draw.choice([0, 600, rounds])
    counts = draw.poisson(2, (rounds, 2))
    amount = 10.0 ** draw.integers(-4, 7) * draw.lognormal(0, 0.5, rounds)
    labels = np.eye(4)[draw.choice(4, rounds, p=[0.8, 0.15, 0.049, 0.001])]
    features = np.column_stack([counts, counts.sum(axis=1), amount, late, labels])
    laws = [amount, counts.sum(axis=1), labels[:, 1], np.ones(rounds), late * amount]

    def block():
        kept = ~late[:, None] | (draw.random((rounds, items)) < 0.7)
        return np.column_stack([laws[at] for at in draw.integers(len(laws), size=items)]) * kept

    reward, use = block(), block()
    names = [f"x{at}" for at in range(9)] + [f"{part}{j}" for part in "rv" for j in range(items)]
    table = np.hstack([features, reward, use])
    np.savetxt(f"{seed}.csv", table, "%.10g", ",", header=",".join(names), comments="")
    return {
        "data.file": f"{seed}.csv",
        "resources.upper": 0.4 * use.mean() or 1,
        "problem.accept": int(min(items, draw.integers(1, 3))),
        "feedback.kind": str(draw.choice(["full", "full", "chosen", "total"])),
    }


def test_outcomes_without_noise_fail_no_trial(ospo):
    data = {"kind": "csv", "order": "file", "features": ["x*"], "reward": ["r*"]}
    config = {
        "data": data | {"consumption": [["v*"]]},
        "resources.overdraw": "reject",
        "cases": {f"log{seed}": awkward_case(seed) for seed in range(40)},
    }
    Path("c.yaml").write_text(json.dumps(config))
    ospo("run", "c.yaml", "-o", "out.h5", "loss=tuned", "seed=1")
    assert np.isfinite([float(row["objective"]) for row in ospo.export("out.h5")]).sum() == 40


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
