"""What a file says of each trial's settings: the keys that it used, and its hindsight twin."""

import shutil
from pathlib import Path

import h5py
import numpy as np

import results_file as rf


def used_keys(path):
    with h5py.File(path) as file:
        lines = file.attrs["used_keys"].splitlines()
        return [set(lines[line].split(",")) for line in file["trials/used_keys"][:]]


def test_a_key_that_changes_the_numbers_is_listed(ospo, knapsack):
    sweep = ("loss=saa,spo_plus,hindsight,tuned", "model=linear", "horizon=80", "seed=1")

    def run(*keys):
        ospo("run", knapsack, *sweep, "feedback.kind=total", *keys, "-o", "a.h5", "--overwrite")
        return rf.read("a.h5", "traces/objective")

    before, used = run(), used_keys("a.h5")
    for change in ("training.standardize=always", "training.rate=0.5", "duals.scale=3", "noise=0"):
        differs = (run(change) != before).any(axis=1)
        assert differs.any()
        assert all(change.split("=")[0] in used[row] for row in np.flatnonzero(differs)), change
    assert ["training.rate" in keys for keys in used[:3]] == [False, True, False]
    assert "presets.tuned.duals.rule" in used[3]
    assert "duals.rule" not in used[3]


def test_twins_are_equal_where_hindsight_plays_alike(ospo, knapsack):
    sweep = ("loss=saa,ls_pred", "model=linear", "horizon=80", "seed=1")
    rules = ("duals.rule=fcfs,mirror", "duals.scale=0.25,3", "training.rate=0.01,0.1")
    ospo("run", knapsack, *sweep, *rules, "-o", "a.h5")
    ospo("run", knapsack, *sweep, "report.holdout=5", "-o", "b.h5")
    twin, objective = (
        np.concatenate([rf.read(path, f"trials/{name}") for path in ("a.h5", "b.h5")])
        for name in ("twin", "hindsight_objective")
    )
    assert len(set(twin)) == 3
    assert ((twin[:, None] == twin) == (objective[:, None] == objective)).all()
    ospo("run", knapsack, *sweep, "feedback.known=[reward,consumption]", "-o", "c.h5")
    assert not rf.read("c.h5", "trials/twin").any()


def test_a_twin_knows_a_log_by_its_contents(ospo):
    Path("a.csv").write_text("x,r\n1,2\n2,-1\n3,4\n")
    shutil.copy("a.csv", "copy.csv")
    Path("b.csv").write_text("x,r\n1,2\n2,-1\n3,5\n")
    Path("a.yaml").write_text(
        "problem: {accept: 1}\ndata: {kind: csv, features: [x], reward: [r]}\n"
        "sweep: {loss: saa, data.file: [a.csv, copy.csv, b.csv]}\n"
    )
    ospo("run", "a.yaml", "-o", "a.h5")
    first, copy, other = rf.read("a.h5", "trials/twin")
    assert first == copy != other
