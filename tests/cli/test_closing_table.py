"""The table that ends a run never puts the wrong method first without saying so."""

import re
from pathlib import Path

import numpy as np
import pytest

import results_file as rf

RULES = """\
horizon: 200
loss: saa
resources: {count: 2, upper: 8}
sweep: {duals.rule: [fcfs, mirror], seed: 1..4}
"""
LOG = "data: {kind: csv, file: log.csv, features: [x], reward: [r*], consumption: [[v*]]}\n"


def run(ospo, config, *keys):
    Path("a.yaml").write_text(config)
    return ospo("run", "a.yaml", *keys, "-o", "a.h5", "--overwrite")


def figures(table, rule):
    """The rule's mean and marks, in each table."""
    found = re.findall(rf"duals.rule={rule} +(-?[\d.]+)(?: \([\d.]+\))?(\S*)", table)
    return [(float(mean), marks) for mean, marks in found]


def means(column):
    return rf.read("a.h5", f"trials/{column}").reshape(2, -1).mean(axis=1)


def write_log(scale=1.0):
    draws = np.random.default_rng(1).uniform(1, 2, (200, 5)) * [1, scale, scale, 1, 1]
    np.savetxt("log.csv", draws, delimiter=",", header="x,r1,r2,v1,v2", comments="")


@pytest.mark.parametrize(
    ("keys", "title", "column"),
    [
        (["report.offline_bound=true"], "Offline gap", "offline_gap"),
        ([], "Objective (higher is better)", "objective"),
    ],
)
def test_methods_with_twins_of_their_own_are_not_ranked_by_regret(ospo, keys, title, column):
    table = run(ospo, RULES, *keys).stdout
    assert table.startswith(title)
    assert "do not share a hindsight twin" in table
    for rule, mean in zip(("fcfs", "mirror"), means(column), strict=True):
        assert figures(table, rule) == [(pytest.approx(mean, abs=1e-4), "")]


def test_regret_is_shown_unless_all_is_known(ospo):
    keys = ("duals.rule=mirror", "loss=saa,ls_pred", "report.offline_bound=true")
    assert run(ospo, RULES, *keys).stdout.startswith("Relative regret")
    table = run(ospo, RULES, *keys, "feedback.known=[reward,consumption]").stdout
    assert table.startswith("Offline gap")
    assert "the whole outcome is known" in table


def test_ending_a_minimisation_early_is_no_win(ospo):
    config = RULES + "problem: {kind: grid_path, sense: minimize}\n"
    result = run(ospo, config)
    assert result.stdout.startswith("Objective (lower is better)")
    assert "rounds not played cost nothing" in result.stdout
    cost, played = figures(result.stdout, "fcfs")
    assert cost[1] == "!"
    assert played[0] == pytest.approx(means("rounds_played")[0], abs=0.1)
    warning = "a.yaml:5: a cost is minimised under a hard budget"
    assert warning in result.stderr
    assert warning in ospo("plan", "a.yaml").stderr
    for keys in (["resources.mode=soft"], ["resources.upper=null"], ["problem.sense=maximize"]):
        assert "hard budget" not in ospo("plan", "a.yaml", *keys).stderr


def test_ignoring_a_soft_constraint_is_no_win(ospo):
    write_log()
    config = "problem: {accept: 2, sense: minimize}\nresources: {mode: soft, lower: 1.5}\n"
    table = run(ospo, config + LOG + "sweep: {duals.rule: [fcfs, mirror], seed: 1..3}").stdout
    cost, infeasibility = figures(table, "fcfs")
    assert cost == (pytest.approx(means("objective")[0], abs=1e-4), "!")
    assert infeasibility == (pytest.approx(means("infeasibility")[0], abs=1e-4), "")
    assert figures(table, "mirror")[0][1] == ""
    assert "Disqualified for breaking a soft constraint" in table


def test_a_log_speaks_of_itself_and_no_error_shows_as_zero(ospo):
    write_log(scale=1e-7)
    config = LOG + "problem: {accept: 1}\nresources: {upper: 1}\n"
    config += "sweep: {loss: saa, duals.rule: [fcfs, mirror], seed: 1..3}"
    for order in ("shuffle", "file"):
        table = run(ospo, config, f"data.order={order}").stdout
        assert "speaks of that log alone" in table
        assert figures(table, "fcfs")[0][0] == pytest.approx(means("objective")[0], rel=0.01)
        errors = re.findall(r"\(([\d.]+)\)", table)
        assert len(errors) == (2 if order == "shuffle" else 0)
        assert all(float(error) > 0 for error in errors)
    assert "that log alone" not in run(ospo, RULES).stdout
