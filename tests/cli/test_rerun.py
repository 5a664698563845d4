"""Changing what a file has: --rerun, other builds, presets that it keeps, and added reports."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml

import results_file as rf

NAMED = """\
resources: {count: 3, upper: 20}
methods:
  mine: {loss: ls_pred, training.rate: 0.02}
  tuned:
sweep: {horizon: 40, seed: 1..3}
"""


def launches():
    return rf.read("a.h5", "trials/run")


@pytest.mark.parametrize(
    ("terms", "chosen"),
    [
        ("loss=saa", lambda row: row["loss"] == "saa"),
        (
            "loss=saa,ls_pred,seed=2..3",
            lambda row: row["loss"] != "spo_plus" and row["seed"] != "1",
        ),
        ("model=none horizon=50", lambda row: row["loss"] == "saa" and row["horizon"] == "50"),
        ("training.hidden=128", lambda row: row["model"] == "mlp"),
    ],
)
def test_rerun_runs_the_matching_trials_alone(ospo, run, terms, chosen):
    whole = rf.contents("a.h5")
    run("--rerun", terms, ranks=2)
    assert launches().tolist() == [int(chosen(row)) for row in ospo.export("a.h5")]
    assert rf.contents("a.h5") == whole


def test_rerun_refuses_what_selects_nothing(ospo, knapsack, run):
    before = rf.fingerprint("a.h5")
    for terms, cause in [
        ("loss=log_link", "selects no trial"),
        ("training.trees=32", "selects no trial"),
        ("saa", "KEY=VALUE"),
        ("los=saa", "did you mean 'loss'?"),
    ]:
        assert cause in ospo.refuses("run", knapsack, "-o", "a.h5", "--rerun", terms)
    assert "would drop" in ospo.refuses(
        "run", knapsack, "-o", "a.h5", "seed=1", "--rerun", "seed=1..3"
    )
    assert rf.fingerprint("a.h5") == before


def test_rerun_takes_repeats_along(run):
    run("training.trees=1,2")
    run("training.trees=1,2", "--rerun", "loss=saa")
    assert launches()[rf.read("a.h5", "trials/loss") == b"saa"].tolist() == [2] * 12


def test_a_method_that_is_redefined_is_refused_until_it_is_run_again(ospo):
    Path("c.yaml").write_text(NAMED)
    ospo("run", "c.yaml", "-o", "a.h5")
    Path("c.yaml").write_text(NAMED.replace("0.02", "0.03"))
    message = ospo.refuses("run", "c.yaml", "-o", "a.h5")
    assert "training.rate (was 0.02, now 0.03)" in message
    assert "--rerun" in message
    assert "2 finished" in ospo.refuses(
        "run", "c.yaml", "-o", "a.h5", "--rerun", "method=mine,seed=1"
    )
    ospo("run", "c.yaml", "-o", "a.h5", "--rerun", "method=mine")
    ospo("run", "c.yaml", "-o", "fresh.h5")
    assert rf.contents("a.h5") == rf.contents("fresh.h5")
    assert launches().tolist() == [1, 1, 1, 0, 0, 0]


def test_a_file_keeps_its_definition_of_a_preset(ospo):
    Path("c.yaml").write_text(NAMED)
    Path("old.yaml").write_text(NAMED + "presets: {tuned: {loss: ls_cost, training.steps: 3}}")
    ospo("run", "old.yaml", "-o", "a.h5")
    ospo("run", "old.yaml", "-o", "old.h5", "seed=1..4")
    ospo("run", "c.yaml", "-o", "new.h5", "seed=1..4")
    assert rf.contents("old.h5") != rf.contents("new.h5")
    for flags in ([], ["--rerun", "method=tuned,seed=1"]):
        stderr = ospo("run", "c.yaml", "-o", "a.h5", "seed=1..4", *flags, ranks=2).stderr
        assert "earlier definition of the preset tuned" in stderr
        assert rf.contents("a.h5") == rf.contents("old.h5")
    ospo("run", "c.yaml", "-o", "a.h5", "seed=1..4", "--rerun", "loss=tuned")
    assert rf.contents("a.h5") == rf.contents("new.h5")
    assert "would drop" in ospo.refuses("run", "old.yaml", "-o", "a.h5", "seed=1..4")


def test_a_rebuilt_program_says_which_methods_came_from_which_build(ospo, run):
    """The copy differs from the program in its hash alone, as after an edit on the same commit."""
    first = rf.read("a.h5", "runs")["build"][0].decode()
    second = "0123456789abcdef"
    code = ospo.path.read_bytes()
    assert code.count(bytes.fromhex(first)) == 1
    ospo.path = Path(shutil.copy(ospo.path, "rebuilt")).resolve()
    ospo.path.write_bytes(code.replace(bytes.fromhex(first), bytes.fromhex(second)))
    assert re.search(
        f"build {first}.*: spo_plus/linear; .*saa. This is .*build {second}", run().stderr
    )
    stderr = run("--rerun", "loss=ls_pred").stderr
    assert "--rerun loss=spo_plus,saa runs" in stderr
    methods = json.loads(ospo("status", "a.h5", "--format=json").stdout)["methods"]
    builds = {entry["method"]: [build["build"] for build in entry["builds"]] for entry in methods}
    assert (builds["saa"], builds["ls_pred/mlp"]) == ([first], [second])
    assert re.search(r"^ls_pred/mlp +6 +0 +0 +0 +6$", ospo("status", "a.h5").stdout, re.MULTILINE)
    assert "warning" not in run("--rerun", "loss=spo_plus,saa").stderr


@pytest.mark.parametrize(
    "report",
    [
        ["report.offline_bound=true"],
        ["report.holdout=20"],
        ["report.prices=true"],
        ["report.trace_points=150"],
        ["report.offline_bound=true", "seed=1..4", "training.trees=1,2"],
    ],
)
def test_a_report_is_filled_in(ospo, knapsack, run, report):
    assert "filling in the report" in run(*report, ranks=2).stderr
    ospo("run", knapsack, *report, "-o", "fresh.h5")
    assert rf.contents("a.h5") == rf.contents("fresh.h5")
    assert rf.done_trials("a.h5")
    assert "nothing is left" in run(*report[1:]).stderr, "the file keeps its report"
    assert rf.contents("a.h5") == rf.contents("fresh.h5")


def test_the_offline_bound_takes_no_training_and_cannot_be_dropped(ospo, knapsack, run):
    seconds = rf.read("a.h5", "trials/seconds")
    run("report.offline_bound=true", "--io", "root", ranks=2)
    assert rf.read("a.h5", "trials/seconds").tolist() == seconds.tolist()
    assert not launches().any()
    message = ospo.refuses("run", knapsack, "-o", "a.h5", "report.offline_bound=false")
    assert "report.offline_bound (was true, now false)" in message


def test_a_file_with_the_bound_but_no_slack_gains_it_with_new_work(ospo, knapsack, run):
    run("report.offline_bound=true")
    with h5py.File("a.h5", "r+") as file:
        slack = file["trials/offline_slack"][:]
        del file["trials/offline_slack"]
    assert (slack <= 1e-6).all()
    before = rf.fingerprint("a.h5")
    ospo("verify", "a.h5")
    assert "offline_slack" not in ospo.export("a.h5")[0]
    assert "nothing is left" in run().stderr
    assert rf.fingerprint("a.h5") == before
    rf.forget("a.h5", [1])
    assert "running 1 of 30" in run().stderr
    after = rf.read("a.h5", "trials/offline_slack")
    assert np.flatnonzero(~np.isnan(after)).tolist() == [1]
    assert after[1] == slack[1]
    assert len(rf.done_trials("a.h5")) == 30


NO_PLAN = """\
problem: {kind: grid_path, rows: 3, columns: 3, sense: minimize}
resources: {consumption: identity, upper: 0.1, mode: soft}
sweep: {horizon: 20, seed: 1..2}
"""


@pytest.mark.parametrize("key", ["offline_bound", "fluid_bound"])
def test_a_bound_that_is_rightly_nan_counts_as_filled(ospo, key):
    Path("c.yaml").write_text(NO_PLAN)
    ospo("run", "c.yaml", "-o", "a.h5")
    for output in ("a.h5", "fresh.h5"):
        sweep = ("run", "c.yaml", f"report.{key}=true", "-o", output)
        ospo(*sweep)
        assert np.isnan(rf.read(output, f"trials/{key}")).all()
        ospo("status", output, "--check")
        assert "nothing is left" in ospo(*sweep).stderr
        assert "filling" not in ospo(*sweep, "seed=1..3").stderr
    assert rf.contents("a.h5") == rf.contents("fresh.h5")


def test_a_file_that_release_1_1_0_left_unfilled_is_completed(ospo):
    """That release had no mark but NaN."""
    Path("c.yaml").write_text(NO_PLAN)
    sweep = ("run", "c.yaml", "report.offline_bound=true", "report.holdout=5", "-o", "a.h5")
    ospo(*sweep)
    whole = rf.contents("a.h5")
    with h5py.File("a.h5", "r+") as file:
        file.attrs["filling"] = 1
        file["trials/holdout_loss"][0] = np.nan
        file["trials/checksum"][0] = rf.checksum(rf.checksummed(file), 0)
    ospo("status", "a.h5", "--check", status=75)
    ospo(*sweep)
    ospo("status", "a.h5", "--check")
    assert rf.contents("a.h5") == whole


def test_the_default_number_of_points_counts_where_a_config_gives_it(ospo, knapsack):
    ospo("run", knapsack, "report.trace_points=10", "-o", "a.h5")
    assert "nothing is left" in ospo("run", knapsack, "-o", "a.h5").stderr
    knapsack.write_text(knapsack.read_text() + "report: {trace_points: 100}\n")
    ospo("run", knapsack, "-o", "a.h5")
    assert rf.read("a.h5", "traces/round").shape == (30, 100)


def test_a_leftover_copy_of_another_sweep_is_ignored(ospo, knapsack, run):
    ospo("run", knapsack, "report.holdout=9", "-o", "other.h5")
    run("report.holdout=1e9", "--time-limit", "1", status=75)
    shutil.copy("other.h5", "a.h5.ospo-fill")
    run("report.holdout=1e9", "--time-limit", "1", status=75)
    assert np.isnan(rf.read("a.h5", "trials/holdout_loss")).all()


def test_the_keys_of_a_failure_can_be_pasted_into_a_shell(ospo):
    name = "it's $(touch x) `a` *.csv"
    for file in (name, "b.csv"):
        Path(file).write_text("x,r\n" + "1,2\n3,1\n" * 20)
    config = {
        "data": {"kind": "csv", "features": ["x"], "reward": ["r"]},
        "problem": {"accept": 1},
        "resources": {"count": 0},
        "training": {"rate": 1e30},
        "sweep": {"data.file": [name, "b.csv"], "loss": "ls_pred", "model": "mlp"},
    }
    Path("c.yaml").write_text(yaml.safe_dump(config))
    ospo("run", "c.yaml", "-o", "a.h5", status=1)
    keys = re.search(r"trial 0 \((.*?\.csv')\): ", ospo("status", "a.h5").stdout)[1]
    words = subprocess.check_output(["bash", "-c", f"printf '%s\\n' {keys}"], text=True)
    assert words.endswith(f"{name}\n")
    assert not Path("x").exists()
    assert "diverged" in ospo("trial", "a.h5", *words.splitlines(), status=1).stderr


def test_a_stop_while_filling_loses_nothing(ospo, knapsack, run):
    objectives = rf.read("a.h5", "trials/objective")
    run("report.holdout=1e9", "--time-limit", "1", status=75)
    assert rf.read("a.h5", "trials/objective").tolist() == objectives.tolist()
    assert len(rf.done_trials("a.h5")) == 30
    assert "unfilled: 30 " in ospo("status", "a.h5", "--check", status=75).stdout
    ospo("verify", "a.h5")


def test_a_report_is_not_put_beside_results_that_this_build_does_not_give(ospo, run):
    with h5py.File("a.h5", "r+") as file:
        file["trials/objective"][4] = 123
        file["trials/checksum"][4] = rf.checksum(rf.checksummed(file), 4)
    assert "1 trial could not be filled in" in run("report.holdout=5", status=1).stderr
    assert np.flatnonzero(np.isnan(rf.read("a.h5", "trials/holdout_loss"))).tolist() == [4]
    assert rf.read("a.h5", "trials/objective")[4] == 123
    assert len(rf.done_trials("a.h5")) == 30


@pytest.mark.parametrize("fixture", ["release_1_0_0.h5", "methods_and_cases.h5"])
def test_an_earlier_file_opens_verifies_resumes_and_grows(ospo, source, fixture):
    """The fixtures are never made again: every later version must read them as they are."""
    portable = {"env": {"OSPO_KERNEL": "portable"}}
    shutil.copy(source / "tests/fixtures" / fixture, "a.h5")
    with h5py.File("a.h5") as file:
        Path("c.yaml").write_text(file.attrs["config"])
    whole, before = rf.done_trials("a.h5"), rf.fingerprint("a.h5")
    assert "12 trials, 0 different" in ospo("verify", "a.h5", "--sample=12", **portable).stdout
    ospo("trial", "a.h5", "loss=tuned", "seed=2")
    assert "nothing is left" in ospo("run", "c.yaml", "-o", "a.h5").stderr
    assert rf.fingerprint("a.h5") == before
    rf.forget("a.h5", [1])
    assert "running 1 of 12" in ospo("run", "c.yaml", "-o", "a.h5", **portable).stderr
    ospo("run", "c.yaml", "seed=1..3", "-o", "a.h5", ranks=2, **portable)
    grown = rf.done_trials("a.h5")
    assert len(grown) == 18
    assert all(grown[key][0] == checksum for key, (checksum, _) in whole.items())
    assert len(whole.items() - grown.items()) == 1
    with h5py.File("a.h5") as file:
        assert yaml.safe_load(file.attrs["config"])["presets"]["tuned"]["loss"] == "log_link"


def test_an_older_file_is_told_which_methods_have_been_corrected(ospo, source):
    """Release 1.0.0 wrote the fixture, with equal and with unequal budgets."""
    portable = {"env": {"OSPO_KERNEL": "portable"}}
    shutil.copy(source / "tests/fixtures/release_1_0_0_corrected.h5", "a.h5")
    with h5py.File("a.h5") as file:
        Path("c.yaml").write_text(file.attrs["config"])
    report = ospo("verify", "a.h5", "--sample=99", **portable).stdout
    assert "8 trials, 0 different\ncorrected: 5 more" in report
    stderr = ospo("run", "c.yaml", "-o", "a.h5").stderr
    said = re.findall(r"corrected (\w+ \w+).* results of (.*)\. Add --rerun (\S+)", stderr)
    assert said == [
        ("the prices", "saa; ls_pred/linear", "loss=saa,ls_pred"),
        ("ls_pred where", "ls_pred/linear", "loss=ls_pred"),
    ]
    assert "warning" not in ospo("run", "c.yaml", "-o", "a.h5", "--rerun", said[0][2]).stderr
    ospo("run", "c.yaml", "-o", "fresh.h5")
    assert rf.contents("a.h5") == rf.contents("fresh.h5")
