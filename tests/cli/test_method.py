"""The method's results, against a separate implementation and against itself."""

import math
import statistics
from collections import defaultdict
from pathlib import Path

import pytest

from conftest import SOURCE

# Mean relative regret (standard error) and mean infeasibility over 120 trials, at T = 1000 and
# noise 0.5, from a separate NumPy implementation of the method with its own random numbers.
EXPECTED = {
    ("knapsack", 6): {
        ("true_model", "none"): (0.025, 0.011, 0),
        ("saa", "none"): (0.680, 0.008, 0),
        ("ls_pred", "linear"): (0.337, 0.008, 0),
        ("ls_cost", "linear"): (0.360, 0.009, 0),
        ("spo_plus", "linear"): (0.214, 0.008, 0),
        ("ls_pred", "mlp"): (0.228, 0.008, 0),
        ("ls_cost", "mlp"): (0.223, 0.008, 0),
        ("spo_plus", "mlp"): (0.085, 0.010, 0),
    },
    ("longest_path", 2): {
        ("true_model", "none"): (0.046, 0.000, 0),
        ("saa", "none"): (0.194, 0.001, 0),
        ("ls_pred", "linear"): (0.067, 0.000, 0),
        ("ls_cost", "linear"): (0.067, 0.000, 0),
        ("spo_plus", "linear"): (0.063, 0.001, 0),
        ("ls_pred", "mlp"): (0.059, 0.000, 0),
        ("ls_cost", "mlp"): (0.059, 0.000, 0),
        ("spo_plus", "mlp"): (0.066, 0.000, 0),
    },
    ("longest_path", 6): {
        ("true_model", "none"): (0.026, 0.001, 0),
        ("saa", "none"): (0.367, 0.004, 0.0089),
        ("ls_pred", "linear"): (0.151, 0.002, 0.0076),
        ("ls_cost", "linear"): (0.151, 0.002, 0.0076),
        ("spo_plus", "linear"): (0.102, 0.002, 0),
        ("ls_pred", "mlp"): (0.091, 0.002, 0),
        ("ls_cost", "mlp"): (0.091, 0.002, 0),
        ("spo_plus", "mlp"): (0.063, 0.001, 0),
    },
}

# The same on the knapsack at degree 6, from a separate implementation of plain Adam at rate 0.002.
EXPECTED_PLAIN = {"saa": 0.66, "ls_pred": 0.64, "ls_cost": 0.60, "spo_plus": 0.58}


def sweep(ospo, config, *overrides, **options):
    """Each method's values of every column, in the order of the seeds."""
    ospo(
        "run", SOURCE / f"configs/{config}.yaml", "-o", "a.h5", "--overwrite", *overrides, **options
    )
    methods = defaultdict(lambda: defaultdict(list))
    for row in ospo.export("a.h5"):
        for column in ("objective", "relative_regret", "infeasibility", "offline_gap"):
            methods[row["loss"], row["model"]][column].append(float(row.get(column, "nan")))
    return methods


def standard_error(values):
    return statistics.stdev(values) / math.sqrt(len(values))


@pytest.mark.parametrize(
    ("config", "degree"),
    [
        pytest.param(*cell, marks=[] if "knapsack" in cell else pytest.mark.slow)
        for cell in EXPECTED
    ],
)
def test_regret_matches_a_separate_implementation(ospo, config, degree):
    methods = sweep(ospo, config, "horizon=1000", f"degree={degree}", "noise=0.5", "seed=1..120")
    assert set(methods) == set(EXPECTED[config, degree])
    for method, (regret, error, infeasibility) in EXPECTED[config, degree].items():
        ours = methods[method]["relative_regret"]
        allowed = 3 * math.hypot(error, standard_error(ours)) + 0.005
        assert abs(statistics.mean(ours) - regret) <= allowed, method
        ours = methods[method]["infeasibility"]
        allowed = 3 * math.sqrt(2) * standard_error(ours) + 0.0001
        assert abs(statistics.mean(ours) - infeasibility) <= allowed, method


def leads(methods, better, worse):
    """How much lower the regret is, on each seed."""
    pairs = zip(methods[better]["relative_regret"], methods[worse]["relative_regret"], strict=True)
    return [theirs - ours for ours, theirs in pairs]


def clearly_below(methods, better, worse):
    lead = leads(methods, better, worse)
    return statistics.mean(lead) > 3 * standard_error(lead)


@pytest.mark.slow
def test_plain_adam_matches_a_separate_implementation(ospo):
    """Its figures have two digits, and no standard error, which is taken to be ours."""
    methods = sweep(ospo, "knapsack_plain", "horizon=1000", "noise=0.5", "seed=1..120")
    for loss, regret in EXPECTED_PLAIN.items():
        ours = methods[loss, "none" if loss == "saa" else "linear"]["relative_regret"]
        allowed = 3 * math.sqrt(2) * standard_error(ours) + 0.005
        assert abs(statistics.mean(ours) - regret) <= allowed, loss
    ours = leads(methods, ("ls_cost", "linear"), ("ls_pred", "linear"))
    theirs = EXPECTED_PLAIN["ls_pred"] - EXPECTED_PLAIN["ls_cost"]
    assert abs(statistics.mean(ours) - theirs) <= 3 * math.sqrt(2) * standard_error(ours) + 0.01
    assert clearly_below(methods, ("spo_plus", "linear"), ("ls_cost", "linear"))
    assert clearly_below(methods, ("ls_pred", "mlp"), ("ls_pred", "linear"))
    assert clearly_below(methods, ("spo_plus", "mlp"), ("ls_pred", "mlp"))
    assert clearly_below(methods, ("spo_plus", "mlp"), ("ls_cost", "mlp"))


def warnings_of(result):
    return [line for line in result.stderr.splitlines() if "no rule" in line]


@pytest.mark.parametrize("command", [["plan"], ["run", "-o", "a.h5"], ["trial"]])
def test_a_forest_warns_once_of_a_loss_that_it_has_no_rule_for(ospo, command):
    Path("c.yaml").write_text(
        "training.trees: 2\nmodel: forest\n"
        "sweep: {horizon: [20, 30], loss: [fenchel_young, spo_plus, ls_cost, ls_pred, log_link]}\n"
    )
    (line,) = warnings_of(ospo(*command, "c.yaml"))
    assert line.endswith(
        "c.yaml:2: the forest has no rule for the loss fenchel_young, "
        "and splits by decision error, as for spo_plus"
    )


def test_a_forest_warns_of_decision_losses_with_per_item_features(ospo):
    rows = "".join(f"{day},{item},{day * item},{item}\n" for day in range(4) for item in range(3))
    Path("log.csv").write_text("day,item,x,r\n" + rows)
    Path("c.yaml").write_text(
        "data: {kind: csv, file: log.csv, round: day, item: item, features: [x], reward: r}\n"
        "sweep: {loss: [spo_plus, perturbation_gradient, ls_cost], model: [linear, forest]}\n"
    )
    lines = warnings_of(ospo("plan", "c.yaml"))
    for line, loss in zip(lines, ["spo_plus", "perturbation_gradient"], strict=True):
        assert f"{loss} with per-item features" in line
        assert line.endswith("as for ls_cost")


def test_the_ablation_config_is_the_preset(ospo):
    shared = ("horizon=300", "seed=1..3")
    (spelled,) = sweep(ospo, "ablation", *shared).values()
    preset = sweep(ospo, "tuned", *shared, "loss=tuned_v1")
    assert preset == {("tuned_v1", "none"): spelled}
    (blended,) = sweep(
        ospo, "ablation", *shared, "model=robust_blend", "duals.rule=marginal"
    ).values()
    assert sweep(ospo, "tuned", *shared, "loss=tuned") == {("tuned", "none"): blended}


@pytest.mark.slow
def test_the_preset_beats_the_papers_best(ospo):
    methods = sweep(ospo, "tuned", "loss=tuned,spo_plus,true_model", "model=mlp", "seed=1001..1060")
    gap = {loss: statistics.mean(trials["offline_gap"]) for (loss, _), trials in methods.items()}
    assert gap["tuned"] <= 0.7 * gap["spo_plus"]
    assert gap["tuned"] < gap["true_model"]


def test_the_preset_runs_on_every_kind_of_problem(ospo):
    examples = sorted((SOURCE / "configs/examples").glob("*.yaml"))
    assert len(examples) > 10
    for example in examples:
        overrides = ("loss=tuned", "horizon=150", "seed=1")
        (trials,) = sweep(ospo, f"examples/{example.stem}", *overrides).values()
        assert all(map(math.isfinite, trials["objective"])), example


def test_the_portable_kernels_give_the_same_regret(ospo):
    overrides = ("horizon=500", "degree=4", "noise=0.5", "model=mlp", "seed=1..8")
    fast = sweep(ospo, "longest_path", *overrides)
    portable = sweep(ospo, "longest_path", *overrides, env={"OSPO_KERNEL": "portable"})
    for method, trials in fast.items():
        ours, theirs = trials["relative_regret"], portable[method]["relative_regret"]
        assert abs(statistics.mean(ours) - statistics.mean(theirs)) <= standard_error(ours), method
    assert fast["true_model", "none"]["objective"] == portable["true_model", "none"]["objective"]
