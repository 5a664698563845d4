"""Tuning in two steps gives what tuning within one larger sweep does, and runs no loser."""

import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "analysis"))
analysis = pytest.importorskip("ospo_analysis")

POLICY = """\
import numpy as np

class Sometimes:
    def __init__(self, problem, seed, every, word):
        self.items, self.every, self.round = problem.items, every, 0

    def decide(self, arrival):
        self.round += 1
        return np.eye(self.items)[0] * (self.round % self.every == 0)

    def observe(self, outcome):
        pass
"""
NAMED = """\
problem: {accept: 1}
report: {offline_bound: true}
methods:
  mine: {policy: "policy.py:Sometimes", parameters: {every: [1, 3], word: "007"}, label: Mine}
  paced: {loss: tuned, model: linear, duals.rule: [pacing, fcfs], label: "Tuned @ pace"}
  small: {loss: ls_pred, model: [linear, mlp]}
  saa:
cases:
  drawn:
    label: Synthetic data
    horizon: [20, 60]
    problem.items: 3
    resources.count: 2
    sweep.resources.upper: [[2, 2], [30, 40]]
    training.steps: 3
  log:
    data: {kind: csv, file: log.csv, features: [x], reward: [r*], consumption: [[v*]]}
    resources.upper: 0.5
sweep: {seed: 1..3, training.rate: [0.001, 0.1]}
"""
PLAIN = """\
resources: {count: 2, upper: 10}
sweep:
  {horizon: [20, 80], degree: [1, 6], loss: [spo_plus, saa], model: [linear, mlp], seed: 1..3,
   training.rate: [0.003, 0.03, 0.3]}
"""


def two_steps(ospo, config, narrowed=lambda results: results):
    """The config of the winners, after checking its results against those of `tune`."""
    study = Path("my study")
    study.mkdir()
    (study / "a.yaml").write_text(config)
    (study / "policy.py").write_text(POLICY)
    values = np.random.default_rng(1).uniform(0.5, 1.5, (40, 5))
    np.savetxt(study / "log.csv", values, delimiter=",", header="x,r1,r2,v1,v2", comments="")
    ospo("run", study / "a.yaml", "-o", "a.h5")
    text = analysis.winners(narrowed(analysis.load("a.h5")), seeds="4..5")
    Path("elsewhere").mkdir()
    Path("elsewhere/b.yaml").write_text(text)
    assert "warning" not in ospo("run", "elsewhere/b.yaml", "-o", "b.h5").stderr
    with pytest.raises(analysis.AnalysisError, match="has the seeds 3"):
        analysis.winners(analysis.load("a.h5"), seeds="3..9")
    assert yaml.safe_load(analysis.winners(analysis.load("a.h5")))["sweep"]["seed"] == "4..43"

    ospo("run", study / "a.yaml", "-o", "a.h5", "seed=1..5")
    expected = analysis.tune(narrowed(analysis.load("a.h5")), seed="1..3")
    found = analysis.load("b.h5")
    assert sorted(found.trials.objective) == sorted(expected.distinct.objective)
    return text, found, expected


def test_winners_that_differ_by_case_keep_their_labels(ospo):
    text, found, expected = two_steps(ospo, NAMED)
    assert "mine@drawn@2" in text
    keys = ["case", "horizon", "resources.upper", "method", "value", "best"]
    tables = [analysis.table(each)[keys].values.tolist() for each in (found, expected)]
    assert sorted(tables[0]) == sorted(tables[1])


def test_one_winner_keeps_the_sweep_as_it_was(ospo):
    text, found, _ = two_steps(
        ospo, NAMED, lambda found: analysis.pool(found, "case", "horizon", "resources.upper")
    )
    assert list(yaml.safe_load(text)["methods"]) == ["mine", "paced", "small", "saa"]
    assert set(analysis.table(found).case) == {"Synthetic data", "log"}


@pytest.mark.parametrize("where", [{}, {"degree": 6}])
def test_losses_and_models_become_methods(ospo, where):
    _, found, _ = two_steps(ospo, PLAIN, lambda found: found.select(where))
    assert set(analysis.ranks(found).method) == {"SPO+ (linear)", "SPO+ (MLP)", "SAA"}
