"""Policies, models and losses in Python give the built-in methods' numbers, in a sweep like any."""

import csv
import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

PROBLEM = """\
problem: {kind: knapsack, items: 6, accept: 2}
resources: {count: 2, upper: 8}
data: {features: 3}
degree: 4
horizon: 60
"""

NOISY = """\
import random
import numpy as np

shared = np.random.default_rng(0)  # which one trial must not leave for the next

class Noisy:
    def __init__(self, problem, seed, spread=1):
        self.problem, self.spread, self.own = problem, spread, np.random.default_rng(seed)
        self.total = np.zeros(problem.items)
    def decide(self, offer):
        size = self.problem.items
        noise = self.own.normal(size=size) + shared.normal(size=size) + np.random.normal(size=size)
        shift = random.random() + hash("text") % 7
        return self.problem.solve(self.total / offer.round + self.spread * noise - shift)
    def observe(self, outcome):
        self.total += outcome.reward
"""

RECORDER = """\
import json
import numpy as np

def plain(thing, names):
    return {name: np.asarray(getattr(thing, name)).tolist() for name in names.split()}

class Recorder:
    def __init__(self, problem, seed, **parameters):
        self.problem, self.file = problem, open("seen.jsonl", "w", buffering=1)
        names = "horizon items resources features budget lower hard sense feedback delay history"
        self.note("problem", plain(problem, names) | {"seed": seed, "parameters": parameters})
    def note(self, kind, values):
        print(json.dumps({"kind": kind, **values}), file=self.file)
    def start(self):
        self.note("start", {})
    def decide(self, offer):
        self.note("offer", plain(offer, "round features present used reward consumption limit"))
        return list(offer.solve(np.arange(1, self.problem.items + 1)))
    def observe(self, outcome):
        names = "round features decision reward consumption earned consumed rejected"
        self.note("outcome", plain(outcome, names))
"""


@pytest.fixture
def folder(ospo, source, tmp_path):
    """The working folder, with the examples and the plug-ins above."""
    shutil.copytree(source / "examples/plugins", tmp_path, dirs_exist_ok=True)
    Path("noisy.py").write_text(NOISY)
    Path("recorder.py").write_text(RECORDER)
    Path("c.yaml").write_text(PROBLEM)
    return tmp_path


def rounds(ospo, *arguments):
    """The columns of `ospo trial`, as a function of their prefix."""
    rows = list(csv.DictReader(io.StringIO(ospo("trial", "c.yaml", *arguments).stdout)))
    return lambda start: np.array(
        [[float(cell) for name, cell in row.items() if name.startswith(start)] for row in rows]
    )


def seen(kind=None):
    lines = map(json.loads, Path("seen.jsonl").read_text().splitlines())
    return [line for line in lines if kind in (None, line["kind"])]


@pytest.mark.parametrize("more", ["resources.mode=hard", "resources.mode=soft"])
def test_dual_descent_makes_the_built_in_decisions(ospo, folder, more):
    common = ["feedback.known=[reward,consumption]", "horizon=300", "seed=4", more]
    built_in = rounds(ospo, *common, "duals.step=0.002", "duals.zeta=3")
    own = ["policy=mirror_descent.py:DualDescent", "parameters.step=0.002", "parameters.zeta=3"]
    python = rounds(ospo, *common, *own)
    assert len(np.unique(built_in("price_"))) > 20
    assert np.array_equal(python("decision_"), built_in("decision_"))
    np.testing.assert_allclose(python("price_"), built_in("price_"), atol=1e-12, equal_nan=False)


def write_item_log():
    generator = np.random.default_rng(1)
    lines = ["round,item,x,y,cost,use"]
    for number in range(80):
        for item in generator.permutation(4)[: generator.integers(2, 5)]:
            x, y, noise = generator.normal(size=3)
            lines.append(f"{number},{item},{100 * x},{y},{3 + x + noise},{1 + abs(y)}")
    Path("items.csv").write_text("\n".join(lines))
    Path("c.yaml").write_text(
        "problem: {accept: 1, exactly: true, sense: minimize}\n"
        "resources: {upper: 1.6, mode: soft}\n"
        "data: {kind: csv, file: items.csv, round: round, item: item, features: [x, y],\n"
        "       reward: [cost], consumption: [[use]]}\n"
    )


@pytest.mark.parametrize("case", ["plain", "resolve", "items"])
def test_linear_regression_matches_the_exact_solver(ospo, folder, case):
    pytest.importorskip("sklearn")
    common = ["--predictions", "loss=ls_pred", "resources.mode=soft"]
    if case == "resolve":
        common += ["duals.rule=resolve", "training.window=35", "training.forgetting=0.95"]
    if case == "items":
        write_item_log()
        common += ["training.item_intercepts=false", "duals.rule=resolve"]
    exact = rounds(ospo, *common, "training.solver=exact")
    python = rounds(ospo, *common, "model=with_sklearn.py:least_squares")
    size = abs(exact("predicted_")).mean()
    assert size > 0.5 and exact("price_").max() > 0
    np.testing.assert_allclose(
        python("predicted_"), exact("predicted_"), atol=1e-3 * size, equal_nan=False
    )
    assert np.array_equal(python("decision_"), exact("decision_"))


@pytest.mark.parametrize("case", ["plain", "items"])
def test_spo_plus_in_python_trains_as_the_built_in_one(ospo, folder, case):
    if case == "items":
        write_item_log()
    common = ["--predictions", "training.batch=20"]
    built_in = rounds(ospo, *common, "loss=spo_plus")
    python = rounds(ospo, *common, "loss=losses.py:spo_plus")
    assert abs(built_in("predicted_")).mean() > 0.1
    np.testing.assert_allclose(
        python("predicted_"), built_in("predicted_"), atol=1e-4, equal_nan=False
    )


def test_a_policy_sees_what_the_referee_shows(ospo, folder):
    keys = ["policy=recorder.py:Recorder", "feedback.delay=2", "data.history=3", "seed=7"]
    keys += ["resources.overdraw=reject", "feedback.known=[reward]"]
    played = rounds(ospo, *keys, "problem.sense=minimize", "resources.lower=-1")
    assert seen("problem") == [
        {"kind": "problem", "horizon": 60, "items": 6, "resources": 2, "features": 3, "seed": 7}
        | {"budget": [480, 480], "lower": [-1, -1], "hard": True, "sense": "minimize"}
        | {"feedback": "full", "delay": 2, "history": 3, "parameters": {}}
    ]
    order = [(line["kind"], line.get("round")) for line in seen()[1:]]
    assert order[:12] == [("offer", 0), ("outcome", 0)] * 3 + [("start", None)] + [
        *[("offer", 1), ("offer", 2), ("offer", 3), ("outcome", 1), ("offer", 4)]
    ]
    offers, outcomes = seen("offer")[3:], seen("outcome")[3:]
    assert len(outcomes) == 59
    for offer, outcome in zip(offers, outcomes, strict=False):
        at = outcome["round"] - 1
        assert offer["consumption"] is None and offer["limit"] is None
        assert (offer["reward"], offer["features"]) == (outcome["reward"], outcome["features"])
        assert outcome["decision"] == played("decision_")[at].tolist() == [0, 0, 0, 0, 1, 1]
        assert outcome["earned"] == -played("reward")[at, 0]
        assert outcome["rejected"] == (played("counted")[at, 0] == 0)
        assert outcome["consumed"] == played("consumption_")[at].tolist()
        assert np.dot(outcome["consumption"], outcome["decision"]).tolist() == outcome["consumed"]
    assert any(outcome["rejected"] for outcome in outcomes)


@pytest.mark.parametrize(("kind", "shown"), [("chosen", 2), ("total", 0)])
def test_what_a_policy_was_not_shown_is_nan(ospo, folder, kind, shown):
    played = rounds(ospo, "policy=recorder.py:Recorder", f"feedback.kind={kind}", "horizon=5")
    assert seen("problem")[0]["feedback"] == kind
    outcome = seen("outcome")[0]
    assert np.isfinite(outcome["reward"]).sum() == shown
    assert np.isfinite(outcome["consumption"]).sum() == 2 * shown
    assert outcome["earned"] == played("reward")[0, 0]


KEEPER = """\
import numpy as np

class Model:
    def fit(self, X, Y):
        self.mean = Y.mean(axis=0)
        np.save("targets.npy", Y)
    def predict(self, X):
        return np.tile(self.mean, (len(X), 1))

def loss(batch):
    np.save("actual.npy", batch.actual)
    return batch.predicted - batch.actual
"""


@pytest.mark.parametrize("kind", ["chosen", "total"])
def test_a_model_and_a_loss_get_outcomes_that_are_filled_in(ospo, folder, kind):
    Path("keeper.py").write_text(KEEPER)
    Path("c.yaml").write_text("problem: {items: 6, accept: 2, exactly: true}\nhorizon: 21\n")
    log = np.loadtxt(io.StringIO(ospo("generate", "c.yaml").stdout), delimiter=",", skiprows=1)
    truth, feedback = log[:20, -6:], f"feedback.kind={kind}"

    played = rounds(ospo, "loss=ls_pred", "model=keeper.py:Model", feedback)
    targets, chosen = np.load("targets.npy"), played("decision_")[:20] == 1
    assert np.isfinite(targets).all()
    np.testing.assert_allclose((targets * chosen).sum(axis=1), played("reward")[:20, 0], rtol=1e-5)
    shown = np.isclose(targets, truth, rtol=1e-6)
    assert np.array_equal(shown, chosen & (kind == "chosen"))

    rounds(ospo, "loss=keeper.py:loss", feedback)
    assert np.isfinite(np.load("actual.npy")).all() and np.load("actual.npy").all()


def test_a_policy_observes_past_decisions_that_it_did_not_make(ospo, folder):
    Path("past.csv").write_text("x,w1,w2,sales\n1,1,1,7\n2,0,1,3\n")
    Path("log.csv").write_text("x,r1,r2\n3,1,2\n4,2,1\n")
    Path("c.yaml").write_text(
        "feedback: {kind: total}\nproblem: {accept: 2}\ndata: {kind: csv, file: log.csv, "
        "features: [x], reward: [r*], history: past.csv, decision: [w*], earned: sales}\n"
    )
    rounds(ospo, "policy=recorder.py:Recorder")
    assert [line["kind"] for line in seen()[1:5]] == ["outcome", "outcome", "start", "offer"]
    past = seen("outcome")[:2]
    assert [(o["round"], o["decision"], o["earned"]) for o in past] == [
        (0, [1, 1], 7),
        (0, [0, 1], 3),
    ]
    assert np.isnan(past[0]["reward"]).all()


def test_a_policy_may_ask_about_the_problem(ospo, folder):
    Path("types.csv").write_text("type,r,v\ncheap,1,2\ndear,5,3\n")
    Path("rates.csv").write_text("cheap,dear\n0.5,0.25\n0,1\n")
    Path("c.yaml").write_text(
        "data: {kind: requests, file: types.csv, rates: rates.csv, forecast: rates, features: [],\n"
        "       reward: [r], consumption: [[v]]}\nfeedback: {known: [reward, consumption]}\n"
        "resources: {upper: 2}\nutility: {kind: leftover, prices: 3}\nproblem: {accept: 1}\n"
    )
    Path("asks.py").write_text(
        "class Asks:\n"
        "    def __init__(self, problem, seed):\n"
        "        forecast = problem.forecast\n"
        "        assert forecast.rates.tolist() == [[0.5, 0.25], [0, 1]]\n"
        "        assert forecast.reward.tolist() == [[1], [5]]\n"
        "        assert forecast.consumption.tolist() == [[[2]], [[3]]]\n"
        "        assert problem.project([7]).tolist() == [2]\n"
        "        (low, slope), (high, _) = problem.utility([0.5]), problem.utility([1.5])\n"
        "        assert high - low == slope[0] == -3\n"
        "        assert list(problem.solve([[1], [-1], [2]], [[1], [1], [0]]).flat) == [1, 0, 0]\n"
        "    def decide(self, offer): return offer.solve(offer.reward)\n"
        "    def observe(self, outcome): pass\n"
    )
    assert rounds(ospo, "policy=asks.py:Asks")("consumption_").sum() <= 4


def test_parameters_arrive_as_they_were_written(ospo, folder):
    Path("c.yaml").write_text(
        PROBLEM + "methods:\n  mine:\n    policy: recorder.py:Recorder\n    parameters:\n"
        "      {count: 3, real: 3.0, small: 1e-3, text: '3', word: no, none: null, flag: True,\n"
        "       big: 9007199254740993, top: -.inf, odd: 'a\"b\\ .inf ü', widths: [[64, 1.5]],\n"
        "       table: {a: [1, x], 2: ~}}\n"
    )
    expected = {"count": 3, "real": 3.0, "small": 0.001, "text": "3", "word": "no", "none": None}
    expected |= {"flag": True, "big": 2**53 + 1, "top": -np.inf, "odd": 'a"b\\ .inf ü'}
    expected |= {"widths": [64, 1.5], "table": {"a": [1, "x"], "2": None}}
    Path("resolved.yaml").write_text(ospo("plan", "c.yaml").stdout)
    for config in ("c.yaml", "resolved.yaml"):
        ospo("trial", config, "horizon=1")
        given = seen("problem")[0]["parameters"]
        assert repr(sorted(given.items())) == repr(sorted(expected.items()))
    for latin_1 in ("caf\udce9", "[[1, caf\udce9]]", "{caf\udce9: 1}"):
        override = f"methods.mine.parameters.word={latin_1}"
        refused = ospo("plan", "c.yaml", override, status=2, errors="replace")
        assert "must be text in UTF-8" in refused.stderr
    for name in ("caf\udce9", "a\u2028b", "a\x85b", "a\xa0b"):
        refused = ospo("plan", "c.yaml", f"parameters.{name}=1", status=2, errors="replace")
        assert "a name that Python allows" in refused.stderr
    assert "größe" in ospo("plan", "c.yaml", "parameters.größe=1").stdout


SWEEP = (
    PROBLEM
    + """\
report: {prices: true, holdout: 5}
methods:
  paper: {loss: spo_plus}
  mine: {policy: "noisy.py:Noisy", parameters: {spread: [1, 2.5]}}
  trained: {loss: "losses.py:spo_plus"}
sweep: {seed: 1..5}
"""
)


def test_a_sweep_gives_the_same_bits_on_any_ranks_and_resumes(ospo, folder):
    Path("c.yaml").write_text(SWEEP)
    ospo("run", "c.yaml", "-o", "three.h5", ranks=3)
    ospo("run", "c.yaml", "-o", "a.h5", "seed=2,4", "parameters.spread=2.5")
    assert "ran 14 trials" in ospo("run", "c.yaml", "-o", "a.h5").stderr
    rows = ospo.results("a.h5")
    assert rows == ospo.results("three.h5")
    mine = [row for row in rows if row["method"] == "mine"]
    assert len({row["objective"] for row in mine}) == 10
    assert {(row["loss"], row["model"]) for row in mine} == {("noisy.py:Noisy", "none")}
    assert {float(row["parameters.spread"]) for row in mine} == {1, 2.5}
    assert [row["hindsight_objective"] for row in rows[:5]] * 4 == [
        row["hindsight_objective"] for row in rows
    ]

    moved = shutil.copytree(folder, folder / "moved", ignore=shutil.ignore_patterns("*.h5"))
    assert "nothing is left" in ospo("run", moved / "c.yaml", "-o", "a.h5").stderr
    message = ospo.refuses("run", "c.yaml", "-o", "a.h5", "parameters.spread=1")
    assert 'parameters (was {"spread": 2.5}, now {"spread": 1})' in message

    Path("noisy.py").write_text(NOISY.replace("- shift", "- 2 * shift"))
    message = ospo.refuses("run", "c.yaml", "-o", "a.h5")
    assert "noisy.py:Noisy (policy) has changed" in message and "--rerun method=mine," in message
    assert "ran 10 trials" in ospo("run", "c.yaml", "-o", "a.h5", "--rerun", "method=mine").stderr
    changed = [
        now["method"] for was, now in zip(rows, ospo.results("a.h5"), strict=True) if was != now
    ]
    assert changed == ["mine"] * 10


def test_a_results_file_runs_code_only_when_asked(ospo, folder):
    Path("c.yaml").write_text(SWEEP)
    Path("noisy.py").write_text(NOISY + "open('ran', 'w')\n")
    ospo("run", "c.yaml", "-o", "a.h5", "seed=1")
    Path("ran").unlink()
    ospo("status", "a.h5")
    ospo("export", "a.h5")
    ospo("generate", "a.h5", "method=mine")
    ospo("trial", "a.h5", "method=paper")
    checked = ospo("verify", "a.h5")
    assert "run again: 1 trial, 0 different" in checked.stdout
    assert "3 trials of plug-ins are not run again; --run-plugins" in checked.stderr
    assert "add --run-plugins" in ospo.refuses("trial", "a.h5", "loss=noisy.py:Noisy")
    assert not Path("ran").exists()

    assert "run again: 4 trials, 0 different" in ospo("verify", "a.h5", "--run-plugins").stdout
    assert Path("ran").exists()
    Path("elsewhere").mkdir()
    Path("noisy.py").rename("elsewhere/noisy.py")
    again = ["a.h5", "--run-plugins", "methods.mine.policy=elsewhere/noisy.py:Noisy"]
    assert "warning" not in ospo("trial", *again, "method=mine", "parameters.spread=2.5").stderr
    Path("elsewhere/noisy.py").write_text(NOISY)
    assert "has changed" in ospo("verify", *again, status=2).stderr


def test_a_module_serves_as_a_plug_in_and_its_time_counts(ospo, folder):
    Path("lab").mkdir()
    Path("lab/__init__.py").write_text("from .slow import Slow\n")
    code = (
        "import time\nclass Slow:\n"
        "    def fit(self, X, Y):\n"
        "        self.mean, until = Y.mean(axis=0), time.process_time() + 0.04\n"
        "        while time.process_time() < until: pass\n"
        "    def predict(self, X): return [self.mean] * len(X)\n"
    )
    Path("lab/slow.py").write_text(code)
    Path("c.yaml").write_text(PROBLEM + "methods: {saa: {}, mine: {model: 'lab:Slow'}}\n")
    run = ["run", "c.yaml", "-o", "a.h5", "resources.mode=soft"]
    ospo(*run, env={"PYTHONPATH": str(folder)})
    saa, mine = ospo.export("a.h5")
    assert float(mine["objective"]) == pytest.approx(float(saa["objective"]), rel=1e-6)
    assert float(mine["seconds"]) > float(mine["policy_seconds"]) >= 5 * 0.04
    Path("lab/slow.py").write_text(code + "# edited\n")
    assert "lab:Slow (model) has changed" in ospo.refuses(*run, env={"PYTHONPATH": str(folder)})
