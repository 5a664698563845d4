"""A dual rule in Python, alone and with other plug-ins."""

import csv
import io
from pathlib import Path

import h5py
import numpy as np
import pytest

PROBLEM = """\
problem: {items: 6, accept: 2}
resources: {count: 2, upper: 8, mode: soft}
data: {features: 3}
degree: 4
horizon: 60
"""

PARTS = """\
import numpy as np

class Prices:
    def __init__(self, problem, seed, step=0.01, first=0, noise=0):
        self.problem, self.step, self.noise = problem, step, noise
        self.price = np.full(problem.resources, first)
    def observe(self, outcome):
        excess = outcome.consumed - self.problem.upper + self.noise * np.random.normal()
        self.price = np.maximum(self.price + self.step * excess, 0)

class Faulty(Prices):
    def __init__(self, problem, seed, fault):
        super().__init__(problem, seed)
        self.fault = fault
    def observe(self, outcome):  # observe
        if outcome.round == 7:
            assert self.fault != "raise", "no"  # raise
            self.price = {"shape": [1, 2, 3], "nan": [0, np.nan]}.get(self.fault, [0, 0])

class Blind(Prices):
    def observe(self, outcome):
        self.price = np.isnan([outcome.reward, outcome.consumption[1]]).sum(axis=1)

class Mean:
    def __init__(self, shrink=1, **others):
        self.shrink = shrink
        assert set(others) <= {"spare"}
    def fit(self, X, Y): self.mean = self.shrink * Y.mean(axis=0)
    def predict(self, X): return np.tile(self.mean, (len(X), 1))

class Nothing:
    def __init__(self, problem, seed): self.items = problem.items
    def decide(self, offer): return np.zeros(self.items)
    def observe(self, outcome): pass

def loss(batch, file="batch"):
    names = "features price reward consumption actual".split()
    np.savez(file, **{name: getattr(batch, name) for name in names})
    return batch.predicted - batch.actual
"""
RULE = "duals.rule=parts.py:Prices"


@pytest.fixture(autouse=True)
def _files(ospo):
    Path("parts.py").write_text(PARTS)
    Path("c.yaml").write_text(PROBLEM)


def columns(text, start):
    rows = csv.DictReader(io.StringIO(text))
    return np.array([[float(v) for k, v in row.items() if k.startswith(start)] for row in rows])


@pytest.mark.parametrize(
    "learner",
    [
        "loss=spo_plus model=mlp",
        "loss=ls_pred model=forest resources.mode=hard",
        "loss=ls_pred model=blend feedback.kind=chosen data.history=5 feedback.delay=2",
        "loss=hindsight",
    ],
)
def test_a_price_of_zero_gives_the_bits_of_fcfs(ospo, learner):
    common = ["trial", "c.yaml", "--predictions", *learner.split()]
    python, built_in = ospo(*common, RULE, "parameters.step=0"), ospo(*common, "duals.rule=fcfs")
    assert columns(python.stdout, "decision_").sum() > 20
    assert (python.stdout, python.stderr) == (built_in.stdout, built_in.stderr)


def test_each_decision_is_the_best_at_the_latest_price(ospo):
    out = ospo("trial", "c.yaml", "--predictions", RULE, "parameters.first=0.1").stdout
    price = np.full(2, 0.1)
    for seen, used in zip(columns(out, "price_"), columns(out, "consumption_"), strict=True):
        assert seen.tolist() == price.tolist()
        price = np.maximum(price + 0.01 * (used - 8), 0)
    uses = columns(out, "predicted_consumption_").reshape(-1, 2, 6)
    cost = columns(out, "predicted_reward_") - np.einsum("tk,tkj->tj", columns(out, "price_"), uses)
    best = np.sort(np.maximum(cost, 0))[:, -2:].sum(axis=1)
    assert best.max() > 1
    achieved = (cost * columns(out, "decision_")).sum(axis=1)
    np.testing.assert_allclose(achieved, best, atol=1e-4, equal_nan=False)


def test_a_rule_sees_no_more_than_a_policy(ospo):
    keys = ["duals.rule=parts.py:Blind", "feedback.kind=chosen", "problem.exactly=true"]
    assert (columns(ospo("trial", "c.yaml", *keys).stdout, "price_")[1:] == 6 - 2).all()


@pytest.mark.parametrize("more", [[], ["resources.consumption=identity", "resources.count=6"]])
def test_a_loss_trains_at_the_rules_price_and_has_the_rounds_parts(ospo, more):
    keys = ["loss=parts.py:loss", RULE, "parameters.step=0.1", "parameters.file=kept", *more]
    out = ospo("trial", "c.yaml", "--predictions", *keys, "resources.upper=0.2").stdout
    batch = np.load("kept.npz")
    assert batch["price"].tolist() == columns(out, "price_")[50].tolist() and batch["price"].any()
    cost = batch["reward"] - batch["price"] @ batch["consumption"]
    np.testing.assert_allclose(cost, batch["actual"], rtol=1e-4, atol=1e-4, equal_nan=False)
    log = ospo("generate", "c.yaml", *more).stdout
    rewards = columns(out, "actual_reward_").astype(np.float32).tolist()
    rows = [rewards.index(reward) for reward in batch["reward"].tolist()]
    features = np.loadtxt(io.StringIO(log), delimiter=",", skiprows=1)[rows, 1:4]
    np.testing.assert_allclose(batch["features"], features, atol=1e-5, equal_nan=False)


def test_each_plug_in_gets_the_parameters_that_it_takes(ospo):
    both = ["c.yaml", "loss=ls_pred", "model=parts.py:Mean", RULE, "--predictions"]
    out = ospo("trial", *both, "parameters.shrink=0", "parameters.step=0", "parameters.spare=1")
    assert not columns(out.stdout, "predicted_").any() and not columns(out.stdout, "price_").any()
    refusal = ospo.refuses("plan", "c.yaml", "loss=parts.py:loss", RULE, "parameters.stpe=1")
    assert "parameters.stpe=1: none of the method's plug-ins has an argument 'stpe'" in refusal
    refusal = ospo.refuses("plan", "c.yaml", "loss=parts.py:loss", "model=parts.py:Mean")
    assert "write loss: ls_pred and put your loss in the model's fit" in refusal


def test_the_twin_runs_the_rule_and_any_ranks_give_the_same_bits(ospo):
    Path("c.yaml").write_text(
        PROBLEM + "duals.rule: parts.py:Prices\nparameters: {noise: 3}\nmethods:\n"
        "  paper: {loss: spo_plus, parameters.step: [0.01, 0.02]}\n"
        "  mean: {model: 'parts.py:Mean', parameters: {step: 0.01, shrink: 0.9}}\n"
        "  idle: {policy: 'parts.py:Nothing', parameters.step: 0.01}\n"
        "  best: {loss: hindsight, parameters.step: 0.01}\nsweep: {seed: 1..3}\n"
    )
    ospo("run", "c.yaml", "-o", "three.h5", ranks=3)
    ospo("run", "c.yaml", "-o", "a.h5", "seed=2")
    ospo("run", "c.yaml", "-o", "a.h5")
    rows = ospo.results("a.h5")
    assert rows == ospo.results("three.h5")
    ospo("run", "c.yaml", "-o", "a.h5", "--rerun", "method=mean,seed=3")
    assert rows == ospo.results("a.h5")
    twins = np.array([row["hindsight_objective"] for row in rows]).reshape(5, 3).tolist()
    assert twins[0] == twins[2] == twins[3] == [row["objective"] for row in rows[-3:]] != twins[1]
    with h5py.File("a.h5") as file:
        hashes = file["trials/twin"][::3].tolist()
    assert hashes[0] == hashes[2] == hashes[3] == hashes[4] != hashes[1]


def test_a_fault_in_a_rule_fails_its_trial_with_its_line(ospo):
    keys = ["duals.rule=parts.py:Faulty", "sweep.parameters.fault=raise,shape,nan,sound"]
    assert "3 of 4 trials failed" in ospo("run", "c.yaml", "-o", "a.h5", *keys, status=1).stderr
    line = {text.rpartition("# ")[2]: at + 1 for at, text in enumerate(PARTS.splitlines())}
    with h5py.File("a.h5") as file:
        assert file["trials/reason"].asstr()[:].tolist() == [
            f"parts.py:{line['raise']}: round 7: AssertionError: no",
            f"parts.py:{line['observe']}: round 7: price has the shape (3,), not (2,)",
            f"parts.py:{line['observe']}: round 7: price is NaN",
            "",
        ]
