"""The example configs, the offline bound as users see it, and the two studies."""

import math
import re
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

CONFIGS = Path(__file__).resolve().parents[2] / "configs"
EXAMPLES = sorted((CONFIGS / "examples").glob("*.yaml"))
MEASURES = [
    "horizon",
    "objective",
    "infeasibility",
    "offline_bound",
    "offline_gap",
    "fluid_gap",
    "holdout_loss",
]


def run(ospo, config, *overrides, output="results.h5", ranks=None):
    ospo("run", config, "-o", output, *overrides, ranks=ranks)
    table = pd.DataFrame(ospo.results(output))
    return table.astype({name: float for name in MEASURES if name in table})


@pytest.mark.parametrize("config", EXAMPLES, ids=lambda path: path.stem)
def test_example_runs_and_no_feasible_policy_beats_the_bound(ospo, config):
    table = run(ospo, config, "seed=1..2", "horizon=100", "report.offline_bound=true")
    assert len(table) >= 6
    assert np.isfinite(table[["objective", "offline_bound"]]).all(axis=None)
    assert (table.offline_gap[table.infeasibility == 0] >= 0).all()
    if "mode: hard" in config.read_text():
        assert (table.infeasibility == 0).all()


@pytest.mark.parametrize(
    "problem",
    [
        "{kind: knapsack}\nresources: {count: 3, upper: 5}",
        "{kind: knapsack}\nresources: {upper: 20}\nutility: {kind: leftover, prices: [1, 0.1]}",
        "{kind: grid_path}\nresources: {consumption: identity, upper: 0.3}",
        "{kind: grid_path, sense: minimize}\nresources: {count: 2, upper: 60}",
    ],
)
def test_no_policy_exceeds_the_bound_in_hard_mode(ospo, problem):
    Path("hard.yaml").write_text(f"problem: {problem}\nreport: {{offline_bound: true}}\n")
    axes = ["horizon=1,7,200", "degree=3,6", "loss=spo_plus,true_model,hindsight", "seed=1..10"]
    table = run(ospo, "hard.yaml", *axes)
    sign = -1 if "minimize" in problem else 1
    assert len(table) == 180
    assert (sign * table.objective <= sign * table.offline_bound).all()


def test_heavy_tails_leave_the_bound_tight(ospo):
    trial = ["degree=20", "horizon=300", "seed=5", "noise=0.5", "loss=saa", "model=null"]
    config = [CONFIGS / "knapsack.yaml", *trial, "report.offline_bound=true"]
    (row,) = run(ospo, *config).itertuples()
    assert 0 < float(row.offline_slack) <= 1e-6
    shown = dict(line.split() for line in ospo("trial", *config).stderr.splitlines())
    assert float(shown["offline_slack"]) == float(row.offline_slack)
    header = ospo("export", "results.h5").stdout.splitlines()[0]
    assert ",offline_gap,seconds,rank,checksum,offline_slack,reward,policy_seconds," in header


@pytest.mark.parametrize("key", ["offline_bound", "fluid_bound"])
def test_plan_counts_the_memory_of_the_bounds_search(ospo, key):
    """The rounds take 8 MB, and the search has room for thousands of plans of 2,000 resources."""
    Path("many.yaml").write_text("resources: {count: 2000, upper: 20}\n")

    def megabytes(bound):
        plan = ospo("plan", "many.yaml", "loss=saa", "horizon=50", f"report.{key}={bound}")
        amount, unit = re.search(r"# memory: +([\d.]+) (\w+)", plan.stdout).groups()
        return float(amount) * {"MB": 1, "GB": 1000}[unit]

    assert 500 < megabytes("true") - megabytes("false") < 1500


def test_hindsight_meets_the_bound_where_there_are_no_resources(ospo):
    config = CONFIGS / "examples" / "shortest_path.yaml"
    table = run(ospo, config, "loss=hindsight", "report.offline_bound=true")
    assert table.offline_gap.between(0, 1e-11).all()


def test_no_basis_carries_from_one_trial_to_the_next(ospo):
    config = CONFIGS / "examples" / "lp.yaml"
    together = run(ospo, config, "horizon=40", "seed=1..3", ranks=2)
    alone = run(ospo, config, "horizon=40", "seed=3", "loss=ls_pred", output="alone.h5")
    same = together[(together.seed == "3") & (together.loss == "ls_pred")]
    assert list(same.objective) == list(alone.objective)


def plan_packing(ospo, rows, columns, *overrides):
    """The plan's line on core-hours, for binaries under so many knapsack rows."""
    weights = np.random.default_rng(1).integers(500, 1000, (rows, columns))
    names = [f"x{at}" for at in range(columns)]
    lines = [
        " + ".join(map("{} {}".format, row, names)) + f" <= {row.sum() // 2}" for row in weights
    ]
    Path("packing.lp").write_text(
        "\n".join(["Maximize", names[0], "Subject To", *lines, "Binary", *names, "End"])
    )
    Path("packing.yaml").write_text("problem: {kind: lp, file: packing.lp}\n")
    plan = ospo("plan", "packing.yaml", "degree=1", *overrides).stdout
    return next(line for line in plan.splitlines() if "core-hours" in line)


def test_plan_times_a_region_or_says_that_it_cannot_tell(ospo):
    assert "rough estimate" in plan_packing(ospo, 1, 10)
    # One solve of this would take hours.
    assert "cannot tell the time of 200 trials" in plan_packing(ospo, 40, 300, "horizon=1..200")


def test_glpk_never_prints_and_leaves_no_file(ospo, tmp_path):
    Path("scratch").mkdir()
    Path("loud.mod").write_text('var x binary;\ns.t. c: x <= 1;\nprintf "LOUD";\ndisplay 7;\n')
    Path("loud.yaml").write_text("problem: {kind: lp, file: loud.mod}\nhorizon: 2\n")
    result = ospo("trial", "loud.yaml", env={"TMPDIR": str(tmp_path / "scratch")})
    assert result.stdout.startswith("round,")
    assert len(result.stdout.splitlines()) == 3
    assert "LOUD" not in result.stdout + result.stderr
    assert not list(Path("scratch").iterdir())


def test_a_bad_region_is_refused_before_the_sweep_starts(ospo):
    Path("open.lp").write_text("max\n x + y\nst\n x <= 1\nend\n")
    Path("open.yaml").write_text("problem: {kind: lp, file: open.lp}\n")
    message = ospo.refuses("run", "open.yaml", "-o", "open.h5", ranks=2)
    assert "open.lp: the region is unbounded" in message
    assert not Path("open.h5").exists()


def test_an_input_that_release_1_0_0_read_another_way_is_not_blamed_on_the_user_alone(ospo):
    Path("m.lp").write_text("max\n x\nst\n x <= 1\nend\n")
    Path("m.yaml").write_text("problem: {kind: lp, file: m.lp}\nhorizon: 2\nloss: saa\n")
    ospo("run", "m.yaml", "-o", "m.h5")
    Path("m.lp").write_text("max\n x\nst\n x <= 2\nend\n")
    assert "misread" not in ospo.refuses("trial", "m.h5")
    with h5py.File("m.h5", "r+") as file:
        file["runs"][0, "ospo_version"] = b"1.0.0"
    for command in (("trial", "m.h5"), ("verify", "m.h5"), ("run", "m.yaml", "-o", "m.h5")):
        assert "ospo 1.0.0 misread it" in ospo(*command, status=2).stderr


def test_elmachtoub_and_grigas_is_met_within_one_point(ospo):
    published = {
        ("2", "spo_plus"): 10.68,
        ("2", "ls_pred"): 10.65,
        ("6", "spo_plus"): 8.33,
        ("6", "ls_pred"): 12.93,
    }
    table = run(ospo, CONFIGS / "elmachtoub_grigas.yaml")
    measured = 100 * table.groupby(["degree", "loss"]).holdout_loss.mean()
    assert measured.to_dict() == pytest.approx(published, abs=1)


def test_gap_and_infeasibility_fall_at_the_rate_of_the_theorems(ospo):
    table = run(ospo, CONFIGS / "convergence.yaml", "horizon=250,4000", "noise=0.5")
    for mode, measure in (("hard", "fluid_gap"), ("soft", "infeasibility")):
        short, long = table[table["resources.mode"] == mode].groupby("horizon")[measure].mean()
        assert math.log(long / short) / math.log(16) < -0.5
