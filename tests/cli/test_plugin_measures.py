"""report.measures: a user's columns of the results file."""

import csv
import io
import json
from pathlib import Path

import h5py
import numpy as np
import pytest

CONFIG = """\
problem: {items: 4, accept: 2}
resources: {count: 2, upper: 5, overdraw: reject}
horizon: 40
methods: {saa: {}, paper: {loss: spo_plus}}
sweep: {seed: 1..3}
"""

MEASURES = """\
import json
import numpy as np
open("ran", "w")

def measures(trial):
    left = trial.problem.budget - trial.consumed.sum(axis=0)
    each = {f"left_{k}": amount for k, amount in enumerate(left)}
    return {"sold": trial.decisions.sum(), "drawn": np.random.normal(), **each}

def dump(trial):
    names = "counted decisions earned consumed price features reward consumption present".split()
    with open("trial.json", "w") as file:
        json.dump({name: getattr(trial, name).tolist() for name in names}, file)
    return {"seed_again": trial.seed}

def faulty(trial):  # faulty
    assert trial.seed != 1, "no"  # raise
    return {2: {"a": [1, 2]}, 3: {"a": np.nan}, 4: {"b": 1}, 5: 7}.get(trial.seed, {"a": 1})

def clashes(trial): return {"objective": 1}
def spaced(trial): return {"a b": 1}
def broken(trial): return {"a": trial.decision}  # broken
"""
KEY = "report.measures=m.py:measures"
LINE = {text.rpartition("# ")[2]: at + 1 for at, text in enumerate(MEASURES.splitlines())}


@pytest.fixture(autouse=True)
def _files(ospo):
    Path("m.py").write_text(MEASURES)
    Path("c.yaml").write_text(CONFIG)


def table(text):
    rows = list(csv.DictReader(io.StringIO(text)))
    return lambda start: np.array(
        [[float(cell) for name, cell in row.items() if name.startswith(start)] for row in rows]
    )


@pytest.mark.parametrize("more", ["feedback.delay=2", "resources.overdraw=void"])
def test_a_measure_gets_the_rounds_that_ospo_trial_prints(ospo, more):
    keys = ["c.yaml", "method=paper", "seed=2", "problem.sense=minimize", "problem.exactly=true"]
    played = ospo("trial", *keys, more, "--predictions", "report.measures=m.py:dump")
    assert "seed_again          2\n" in played.stderr
    rounds = table(played.stdout)
    trial = {name: np.array(a) for name, a in json.loads(Path("trial.json").read_text()).items()}
    counted, count = rounds("counted"), len(rounds("counted"))
    assert 0 < counted.sum() < 40 and trial["present"].all()
    assert trial["counted"].tolist() == [*counted[:, 0], *[0] * (40 - count)]
    starts = {"decisions": "decision_", "earned": "reward", "consumed": "consumption_"}
    for name, start in starts.items():
        assert np.array_equal(trial[name].reshape(40, -1)[:count], rounds(start) * counted)
        assert not trial[name][count:].any()
    starts = {"price": "price_", "reward": "actual_reward", "consumption": "actual_consumption"}
    for name, start in starts.items():
        assert np.array_equal(trial[name].reshape(40, -1)[:count], rounds(start))
    assert np.array_equal(trial["features"], table(ospo("generate", *keys).stdout)("x"))


def test_measures_are_columns_with_the_same_bits_however_they_come(ospo):
    counts = "sweep.resources.count=1,2"
    ospo("run", "c.yaml", "-o", "three.h5", KEY, counts, ranks=3)
    rows = ospo.results("three.h5")
    assert list(rows[0])[-4:] == ["sold", "drawn", "left_0", "left_1"]
    for row in rows:
        assert (row["left_1"] == "nan") == (row["resources.count"] == "1")
        assert float(row["left_0"]) == pytest.approx(40 * (5 - float(row["consumed_1"])))
    ospo("run", "c.yaml", "-o", "root.h5", KEY, counts, "--io=root", ranks=2)
    assert ospo.results("root.h5") == rows

    ospo("run", "c.yaml", "-o", "a.h5", "sweep.resources.count=1", "seed=2")
    ospo("run", "c.yaml", "-o", "a.h5", "sweep.resources.count=1", KEY)
    ospo("run", "c.yaml", "-o", "a.h5", counts, KEY)
    assert ospo.results("a.h5") == rows
    ospo("run", "c.yaml", "-o", "a.h5", counts, KEY, "--rerun", "seed=3")
    assert ospo.results("a.h5") == rows
    assert "0 different" in ospo("verify", "a.h5", "--run-plugins").stdout
    with h5py.File("a.h5", "r+") as file:
        assert file.attrs["measure_columns"] == "sold,drawn,left_0,left_1"
        file["trials/sold"][0] += 1
    assert "1 damaged" in ospo("verify", "a.h5", status=None).stdout


def test_an_edited_function_is_noticed_and_a_results_file_runs_no_code(ospo):
    ospo_analysis = pytest.importorskip("ospo_analysis")
    ospo("run", "c.yaml", "-o", "a.h5", KEY)
    Path("ran").unlink()
    for command in ("status", "export", "verify"):
        ospo(command, "a.h5")
    assert "add --run-plugins" in ospo.refuses("trial", "a.h5")
    assert "report.measures (was" in ospo.refuses("run", "c.yaml", "-o", "a.h5")
    sold = [float(row["sold"]) for row in ospo.export("a.h5")]
    assert ospo_analysis.load("a.h5").trials["sold"].tolist() == sold
    assert not Path("ran").exists()

    Path("m.py").write_text(MEASURES.replace('"sold"', '"taken"'))
    refusal = ospo.refuses("run", "c.yaml", "-o", "a.h5", KEY)
    assert "(report.measures) has changed" in refusal and "--rerun seed=1..3," in refusal
    ospo("run", "c.yaml", "-o", "a.h5", KEY, "--rerun", "seed=1..3")
    assert [float(row["taken"]) for row in ospo.export("a.h5")] == sold


def test_a_fault_in_a_measure_fails_its_trial_with_its_line(ospo):
    keys = ["report.measures=m.py:faulty", "method=saa", "seed=1..6"]
    assert "5 of 6 trials failed" in ospo("run", "c.yaml", "-o", "a.h5", *keys, status=1).stderr
    with h5py.File("a.h5") as file:
        reasons = file["trials/reason"].asstr()[:]
    starts = [
        f"m.py:{LINE['raise']}: AssertionError: no",
        f"m.py:{LINE['faulty']}: the measure a has the shape (2,)",
        f"m.py:{LINE['faulty']}: the measure a is NaN",
        "report.measures returned 'b', which is no column",
        f"m.py:{LINE['faulty']}: faulty must return names and numbers",
    ]
    assert [reason[: len(start)] for reason, start in zip(reasons, starts, strict=False)] == starts


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("clashes", "'objective' is the name of one of ospo's own results"),
        ("spaced", "a name that Python allows"),
        ("broken", f"m.py:{LINE['broken']}: AttributeError"),
    ],
)
def test_a_function_that_cannot_work_is_refused_before_any_trial(ospo, name, message):
    refused = ospo("run", "c.yaml", "-o", "a.h5", f"report.measures=m.py:{name}", status=2)
    assert message in refused.stderr.splitlines()[-1] and not Path("a.h5").exists()


EVERYTHING = """\
import numpy as np
open("ran", "w")

def offers(seed, horizon):
    x = np.random.normal(size=(horizon, 5, 2))
    present = np.arange(5) % 4 != np.arange(horizon)[:, None] % 4
    return {"features": x, "present": present, "reward": 2 + x[..., 0],
            "consumption": 1 + abs(x[:, None, :, 1]), "upper": [0.7]}

class Prices:
    def __init__(self, problem, seed, step): self.step, self.price = step, 0
    def observe(self, outcome):
        excess = outcome.consumed[0] - 0.7
        self.price = max(self.price + self.step * np.random.random() * excess, 0)

def loss(batch, power):
    assert np.allclose(batch.reward, (2 + batch.features[..., 0]) * batch.present, atol=1e-5)
    return (batch.predicted - batch.actual) ** power

def measures(trial):
    assert np.allclose(trial.reward, (2 + trial.features[..., 0]) * trial.present)
    return {"earned": np.sum(trial.reward * trial.decisions) / trial.problem.horizon}
"""


def test_every_kind_of_plug_in_from_one_file_in_one_trial(ospo):
    Path("all.py").write_text(EVERYTHING)
    Path("c.yaml").write_text(
        "problem: {accept: 1}\nhorizon: 30\ndata: {generator: 'all.py:offers'}\n"
        "training: {standardize: never}\nreport: {measures: 'all.py:measures'}\n"
        "methods:\n  best: {loss: hindsight}\n  mine: {loss: 'all.py:loss', duals.rule: "
        "'all.py:Prices', parameters: {step: [0.1, 1], power: 1}}\nsweep: {seed: 1..3}\n"
    )
    ospo("run", "c.yaml", "-o", "three.h5", ranks=3)
    ospo("run", "c.yaml", "-o", "a.h5", "seed=3", "report.measures=null")
    ospo("run", "c.yaml", "-o", "a.h5")
    rows = ospo.results("a.h5")
    assert rows == ospo.results("three.h5") and len({row["earned"] for row in rows}) == 9
    for row in rows:
        assert float(row["earned"]) == pytest.approx(float(row["reward"]), rel=1e-12)
