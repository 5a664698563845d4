"""ospo trial and ospo generate."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


def table(text):
    return pd.read_csv(io.StringIO(text), float_precision="round_trip")


def summary(result):
    lines = [line.split() for line in result.stderr.splitlines()]
    return {words[0]: float(words[1]) for words in lines if len(words) == 2}


def test_rounds_follow_from_the_log_and_add_up_to_the_summary(ospo, knapsack):
    overrides = ["horizon=200", "resources.upper=8", "duals.zeta=0.01"]
    result = ospo("trial", knapsack, *overrides)
    played = table(result.stdout)
    log = table(ospo("generate", knapsack, *overrides).stdout)[: len(played)]
    decisions = played.filter(like="decision_").to_numpy()
    for column, block in [("reward", "r_"), ("consumption_1", "v1_"), ("consumption_3", "v3_")]:
        expected = (log.filter(like=block).to_numpy() * decisions).sum(axis=1)
        np.testing.assert_allclose(played[column], expected, rtol=1e-12, equal_nan=False)
    assert decisions.sum(axis=1).max() == 3
    assert list(played.counted) == [1] * (len(played) - 1) + [0]
    counted = played[played.counted == 1]
    assert summary(result)["objective"] == pytest.approx(counted.reward.sum() / 200, rel=1e-12)
    assert counted.filter(like="consumption_").sum().max() <= 8 * 200
    assert played.filter(like="consumption_").sum().max() > 8 * 200
    assert played.filter(like="price_").to_numpy().max() > 0


def test_a_trial_is_the_one_that_a_sweep_runs(ospo, knapsack):
    ospo("run", knapsack, "-o", "sweep.h5", "horizon=50", "loss=ls_pred", "model=linear")
    row = ospo.export("sweep.h5")[2]
    figures = summary(ospo("trial", knapsack, "loss=ls_pred", f"seed={row['seed']}"))
    assert figures["objective"] == float(row["objective"])
    assert figures["relative_regret"] == float(row["relative_regret"])


@pytest.mark.parametrize("command", ["trial", "generate"])
def test_of_a_sweep_the_first_trial_is_taken_and_named(ospo, knapsack, command):
    result = ospo(command, knapsack)
    note = result.stderr.splitlines()[0]
    assert "first of 30 trials" in note
    picked = ospo(command, knapsack, *note.split(": ")[-1].split())
    assert picked.stdout == result.stdout
    assert "first of" not in picked.stderr


@pytest.mark.parametrize(
    ("config", "overrides"),
    [
        ("knapsack", ["horizon=120", "seed=7", "resources.upper=[10,20,30]"]),
        ("knapsack", ["model=mlp", "degree=3", "problem.items=12", "data.features=11"]),
        ("knapsack", ["report.holdout=20", "training.standardize=always", "data.drift=0.5"]),
        ("knapsack", ["problem.items=1", "problem.accept=1", "loss=saa"]),
        ("grid_path", ["problem.sense=minimize", "report.offline_bound=true"]),
    ],
)
def test_a_generated_log_replays_bit_for_bit(ospo, request, config, overrides):
    config = request.getfixturevalue(config)
    original = ospo("trial", config, *overrides)
    Path("a: b").mkdir()
    ospo("generate", config, *overrides, "-o", "a: b/#1 log.csv")
    replayed = ospo("trial", "a: b/#1 log.replay.yaml")
    assert replayed.stdout == original.stdout
    assert summary(replayed) == summary(original)
    assert "objective" in summary(replayed)


def test_without_a_file_the_config_goes_to_stderr(ospo, knapsack):
    one = ["horizon=50", "loss=spo_plus", "model=linear", "seed=2"]
    generated = ospo("generate", knapsack, *one)
    Path("log.csv").write_text(generated.stdout)
    Path("replay.yaml").write_text(generated.stderr)
    assert ospo("trial", "replay.yaml").stdout == ospo("trial", knapsack, *one).stdout
    assert "already replays a log" in ospo.refuses("generate", "replay.yaml")


def test_a_log_for_true_model_still_replays(ospo, knapsack):
    assert "true_model" in ospo("generate", knapsack, "loss=true_model", "-o", "log.csv").stderr
    assert summary(ospo("trial", "log.replay.yaml"))["relative_regret"] == 0


@pytest.mark.parametrize("existing", ["log.csv", "log.replay.yaml"])
def test_generate_overwrites_nothing(ospo, knapsack, existing):
    Path(existing).write_text("mine")
    assert f"{existing} exists" in ospo.refuses("generate", knapsack, "-o", "log.csv")
    assert [path.name for path in Path().glob("log*")] == [existing]
    assert Path(existing).read_text() == "mine"


@pytest.mark.parametrize("command", ["trial", "generate"])
def test_a_full_disk_is_a_failure(ospo, knapsack, command):
    with Path("/dev/full").open("w") as full:
        assert "cannot write" in ospo(command, knapsack, stdout=full, status=1).stderr


def test_item_names_stay_text(ospo):
    Path("log.csv").write_text('day,item,x,r\n1,=1+1,0,1\n1,"a,""b""\nc",0,2\n')
    Path("log.yaml").write_text(
        "data: {kind: csv, file: log.csv, round: day, item: item, features: [x], reward: r}\n"
        "problem: {accept: 1}\n"
    )
    columns = list(table(ospo("trial", "log.yaml").stdout))
    assert columns[4:] == ["decision_=1+1", 'decision_a,"b"\nc']


REGIONS = {
    "edges.txt": ("dag", "s m10\ns m2\nm2 t\nm10 t\nm2 m10\n"),
    "parallel.txt": ("dag", "a b\na b\nb c\na c\n"),
    "region.lp": (
        "lp",
        "Maximize\n obj: z + x(2,1) + Z + r_z\nSubject To\n c: z + x(2,1) + Z + r_z <= 2\n"
        "Bounds\n z <= 1\n x(2,1) <= 1\n Z <= 1\n r_z <= 1\nEnd\n",
    ),
}


@pytest.mark.parametrize("file", REGIONS)
def test_a_region_that_names_its_items_replays(ospo, file):
    kind, contents = REGIONS[file]
    Path(file).write_text(contents)
    Path("named.yaml").write_text(
        f"problem: {{kind: {kind}, file: {file}}}\n"
        "resources: {count: 2, upper: 15, mode: soft}\n"
        "sweep: {horizon: 40}\n"
    )
    ospo("generate", "named.yaml", "-o", "log.csv")
    assert ospo("trial", "log.replay.yaml").stdout == ospo("trial", "named.yaml").stdout
