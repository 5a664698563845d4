"""`reward`, `consumed`, `policy_seconds` and the trace `objective`, in new and old files."""

import io
import shutil
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest

import results_file as rf

EXTRA = ("trials/reward", "trials/consumed", "traces/objective")
NEW = (*EXTRA, "trials/policy_seconds")
CASES = """\
horizon: 60
loss: saa
report: {trace_points: 7}
cases:
  stops: {resources: {count: 3, upper: 3}}
  delayed: {resources: {count: 1, upper: 20}, feedback.delay: 3}
  cost: {problem: {kind: grid_path, sense: minimize}}
  balance:
    problem: {kind: grid_path, rows: 2, columns: 3}
    resources: {consumption: identity, upper: 0.6, mode: soft}
    utility: {kind: balance}
"""


@pytest.mark.parametrize(("ranks", "writer"), [(None, "parallel"), (2, "root")])
def test_the_averages_follow_from_the_rounds(ospo, ranks, writer):
    Path("a.yaml").write_text(CASES)
    ospo("run", "a.yaml", "-o", "a.h5", "--io", writer, ranks=ranks)
    reward, consumed, objective = (rf.read("a.h5", name) for name in EXTRA)
    assert rf.read("a.h5", "trials/rounds_played")[0] < 60
    for row, case in enumerate(rf.read("a.h5", "trials/case")):
        played = ospo("trial", "a.h5", f"case={case.decode()}", "--timing")
        rounds = np.genfromtxt(io.StringIO(played.stdout), delimiter=",", names=True)
        used = [name for name in rounds.dtype.names if name.startswith("consumption_")]
        sums = np.zeros((60, 1 + len(used)))
        sums[: len(rounds)] = np.transpose(
            [rounds[n] * rounds["counted"] for n in ["reward", *used]]
        )
        means = sums.cumsum(axis=0) / np.arange(1, 61)[:, None]
        values = means[:, 0] + (case == b"balance") * (means[:, 1:] * (1 - means[:, 1:])).sum(
            axis=1
        )
        at = rf.read("a.h5", "traces/round")[row] - 1
        assert objective[row] == pytest.approx(values[at], rel=1e-12)
        assert [reward[row], *consumed[row, : len(used)]] == pytest.approx(means[-1], rel=1e-12)
        assert np.isnan(consumed[row, len(used) :]).all()
        summary = dict(line.split() for line in played.stderr.splitlines())
        assert float(summary["policy_seconds"]) > 0
        assert float(summary["reward"]) == reward[row]
        for k in range(len(used)):
            assert float(summary[f"consumed_{k + 1}"]) == consumed[row, k]


@pytest.mark.parametrize("name", [*EXTRA, "trials/twin", "trials/used_keys"])
def test_damage_to_a_new_column_is_found_and_repaired(ospo, run, name):
    whole = rf.contents("a.h5")
    parts = [rf.read("a.h5", part)[4].tobytes() for part in EXTRA]
    assert rf.read("a.h5", "trials/extra_checksum")[4] == zlib.crc32(b"".join(parts))
    rf.flip_byte("a.h5", name, 4)
    ospo("verify", "a.h5", status=1)
    run()
    assert rf.contents("a.h5") == whole


def test_a_method_is_not_charged_for_the_bound(ospo, knapsack):
    keys = ("loss=saa,spo_plus", "model=mlp", "horizon=1000", "seed=1..5", "report.holdout=50000")
    ospo("run", knapsack, *keys, "report.offline_bound=true", "-o", "a.h5")
    own, whole = (rf.read("a.h5", f"trials/{name}") for name in ("policy_seconds", "seconds"))
    assert ((own > 0) & (own < whole)).all()
    assert np.median(own[:5] / whole[:5]) < 0.25


@pytest.mark.parametrize("fixture", ["release_1_0_0.h5", "methods_and_cases.h5"])
def test_an_old_file_gains_the_columns_when_it_grows(ospo, source, fixture):
    path = shutil.copy(source / "tests/fixtures" / fixture, "old.h5")
    with h5py.File(path) as file:
        Path("old.yaml").write_text(file.attrs["config"])
        assert "reward" not in file["trials"]
    untouched, kept = rf.fingerprint(path), rf.done_trials(path)
    seeds = sorted(set(rf.read(path, "trials/seed").tolist()))
    ospo("run", "old.yaml", "-o", path)
    assert rf.fingerprint(path) == untouched
    ospo("run", "old.yaml", f"seed={','.join(map(str, seeds))},99", "-o", path)
    assert kept.items() < rf.done_trials(path).items()
    is_new = rf.read(path, "trials/seed") == 99
    for name in NEW:
        assert np.isnan(rf.read(path, name)[~is_new]).all()
        assert np.isfinite(rf.read(path, name)[is_new].reshape(is_new.sum(), -1)[:, 0]).all()
    assert (rf.read(path, "trials/twin") > 0).all()
    assert " 0 damaged" in ospo("verify", path, "--sample=0").stdout


def test_an_old_file_resumes_verifies_and_takes_a_bound(ospo, run):
    with h5py.File("a.h5", "r+") as file:
        for name in (*NEW, "trials/extra_checksum", "trials/twin", "trials/used_keys", "resource"):
            del file[name]
    assert " 0 different" in ospo("verify", "a.h5").stdout
    kept = rf.read("a.h5", "trials/checksum")
    rf.forget("a.h5", [7])
    run()
    assert (rf.read("a.h5", "trials/checksum") == kept).all()
    run("report.offline_bound=true")
    assert np.flatnonzero(np.isfinite(rf.read("a.h5", "trials/reward"))).tolist() == [7]
    assert "30 trials, 0 different" in ospo("verify", "a.h5", "--sample=30").stdout
