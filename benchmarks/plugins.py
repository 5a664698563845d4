"""Times what ospo adds to a plug-in.

Everything runs on one core, in turns, and the figures are the CPU time of all the processes.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean, median

from timing import PROGRAM, mean_seconds, output, sweep, take_one_core

TURNS, ROUNDS = 5, 50_000
PROBLEM = "problem: {items: 10, accept: 3}\nresources: {count: 3, upper: 20, mode: soft}\n"
MODELS = ("LinearRegression", "DecisionTreeRegressor", "RandomForestRegressor")

EMPTY = """
import numpy as np

class Empty:
    def __init__(self, problem, seed): self.nothing = np.zeros(problem.items)
    def decide(self, offer): return self.nothing
    def observe(self, outcome): pass
"""

TIMED = """
from time import process_time
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression
from sklearn.tree import DecisionTreeRegressor

class Timed:
    def __init__(self, name, log):
        few = {"n_estimators": 10} if "Forest" in name else {}
        self.model, self.log, self.seconds = globals()[name](**few), log, 0
    def timed(self, method, *arguments):
        start = process_time()
        result = method(*arguments)
        self.seconds += process_time() - start
        return result
    def fit(self, X, Y): self.timed(self.model.fit, X, Y)
    def predict(self, X): return self.timed(self.model.predict, X)
    def __del__(self):
        with open(self.log, "w") as file: file.write(str(self.seconds))
"""

# SPO+ on a network of 128 units, with ten Adam steps on 32 rounds after every tenth round.
METHOD = """
import numpy as np

class Prices:
    def __init__(self, problem, seed):
        self.upper, self.price = problem.upper, np.zeros(problem.resources)
    def observe(self, outcome):
        self.price = np.maximum(self.price + 2e-4 * (outcome.consumed - self.upper), 0)

class Whole(Prices):
    def __init__(self, problem, seed):
        super().__init__(problem, seed)
        self.draw, self.rounds, self.steps = np.random.default_rng(seed), 0, 0
        p, self.shape = problem.features, (1 + problem.resources, problem.items)
        self.x, self.y = np.zeros((problem.horizon, p)), np.zeros((problem.horizon, *self.shape))
        sizes = [(p, 128), (1, 128), (128, self.y[0].size), (1, self.y[0].size)]
        reaches = [p**-0.5, p**-0.5, 128**-0.5, 128**-0.5]
        self.weights = [self.draw.uniform(-r, r, size) for r, size in zip(reaches, sizes)]
        self.first, self.second = ([np.zeros(size) for size in sizes] for _ in range(2))
        self.scale = np.zeros(self.shape[0])
    def best(self, cost):
        return 1.0 * ((cost >= np.partition(cost, -3)[:, -3:-2]) & (cost > 0))
    def forward(self, x):
        w1, b1, w2, b2 = self.weights
        hidden = np.maximum(x @ w1 + b1, 0)
        self.charge = np.append(1, -self.price)
        return hidden, (self.charge * self.scale) @ (hidden @ w2 + b2).reshape(-1, *self.shape)
    def decide(self, offer):
        return self.best(self.forward(offer.features[None])[1])[0]
    def observe(self, outcome):
        super().observe(outcome)
        t, self.rounds = self.rounds, self.rounds + 1
        self.x[t] = outcome.features
        self.y[t, 0], self.y[t, 1:] = outcome.reward, outcome.consumption
        if self.rounds % 10 == 0:
            self.scale = abs(self.y[: self.rounds]).mean(axis=(0, 2))
            for rows in self.draw.integers(self.rounds, size=(10, 32)):
                self.train(self.x[rows], self.y[rows])
    def train(self, x, y):
        hidden, predicted = self.forward(x)
        actual = self.charge @ y
        slope = 2 * (self.best(2 * predicted - actual) - self.best(actual)) / len(x)
        outer = ((self.charge * self.scale)[:, None] * slope[:, None]).reshape(len(x), -1)
        inner = (outer @ self.weights[2].T) * (hidden > 0)
        gradients = x.T @ inner, inner.sum(axis=0), hidden.T @ outer, outer.sum(axis=0)
        self.steps += 1
        rate = 0.01 * (1 - 0.999**self.steps) ** 0.5 / (1 - 0.9**self.steps)
        for w, m, v, g in zip(self.weights, self.first, self.second, gradients):
            m += 0.1 * (g - m)
            v += 0.001 * (g * g - v)
            w -= rate * m / (np.sqrt(v) + 1e-8)
"""


GENERATOR = """
from time import process_time
import numpy as np

def polynomial(seed, horizon):
    start, draw = process_time(), np.random.default_rng(seed)
    x = draw.normal(size=(horizon, 5))
    mean = 1 + (1 + x @ draw.integers(2, size=(5, 40)) / 5**0.5) ** 6
    outcome = (mean * draw.uniform(0.5, 1.5, mean.shape)).reshape(horizon, 4, 10)
    with open(f"{__file__}.seconds", "w") as file: file.write(str(process_time() - start))
    return {"features": x, "reward": outcome[:, 0], "consumption": outcome[:, 1:]}
"""


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def bare_round_trip() -> float:
    """Eight bytes go round between two copies of dd, which only read and write."""
    there, back = os.pipe(), os.pipe()
    os.write(there[1], bytes(8))
    start = children_seconds()
    command = ["dd", "bs=8", f"count={ROUNDS}", "status=none"]
    ends = ((there[0], back[1]), (back[0], there[1]))
    for copy in [subprocess.Popen(command, stdin=source, stdout=sink) for source, sink in ends]:
        copy.wait()
    for descriptor in (*there, *back):
        os.close(descriptor)
    return (children_seconds() - start) / ROUNDS


def trial_seconds(folder: Path, *keys: str) -> float:
    return mean_seconds(PROGRAM, folder / "c.yaml", "degree=6", *keys)


def time_policy(folder: Path) -> None:
    keys = (f"policy={folder}/empty.py:Empty", f"horizon={ROUNDS}")
    turns = [(trial_seconds(folder, *keys) / ROUNDS, bare_round_trip()) for _ in range(TURNS)]
    rounds, trips = (1e6 * median(column) for column in zip(*turns, strict=True))
    ratio = median(one / other for one, other in turns)
    print(
        f"A round of an empty policy: {rounds:.1f} us, or {ratio:.1f} round trips of {trips:.1f} us"
    )


def time_model(folder: Path, name: str) -> None:
    log = folder / "inside"
    keys = ("loss=ls_pred", f"model={folder}/timed.py:Timed", f"parameters.name={name}")
    whole = trial_seconds(folder, *keys, f'parameters.log="{log}"', "horizon=1000")
    outside = 1 - float(log.read_text()) / whole
    print(f"A trial with {name}: {whole:.2f} s, of which {outside:.1%} is outside the model")


def time_rule(folder: Path) -> None:
    """Each side has its own hindsight twin, which under a rule in Python runs that rule too."""
    common = (folder / "c.yaml", "degree=6", "horizon=1000", "seed=1..3")
    sides = (
        ("loss=spo_plus", "model=mlp", f"duals.rule={folder}/method.py:Prices"),
        (f"policy={folder}/method.py:Whole",),
    )
    turns = [[sweep(PROGRAM, *common, *keys) for keys in sides] for _ in range(TURNS)]
    for column in ("seconds", "policy_seconds", "objective"):
        pairs = [[mean(float(row[column]) for row in rows) for rows in turn] for turn in turns]
        rule, whole = map(median, zip(*pairs, strict=True))
        ratio = median(one / other for one, other in pairs)
        print(f"SPO+ with an MLP, {column}: {rule:.3f} with a rule in Python, ", end="")
        print(f"{whole:.3f} all in NumPy, a ratio of {ratio:.2f}")


def time_generator(folder: Path) -> None:
    """Against the same rounds as a log. The plan draws the first seed, so the last is timed."""
    drawn = (folder / "c.yaml", f"data.generator={folder}/draw.py:polynomial", "horizon=1000")
    method = ("loss=spo_plus", "model=mlp")
    output(PROGRAM, "generate", *drawn, *method, "seed=8", "-o", folder / "log.csv")
    turns = []
    for _ in range(2 * TURNS):
        whole = float(sweep(PROGRAM, *drawn, *method, "seed=1..8")[-1]["seconds"])
        own = float((folder / "draw.py.seconds").read_text())
        shuffled = (folder / "log.replay.yaml", "data.order=shuffle", "seed=1..8")
        turns.append((whole, own, float(sweep(PROGRAM, *shuffled)[-1]["seconds"])))
    whole, own, log = (1e3 * median(column) for column in zip(*turns, strict=True))
    added = median((whole - own) / log - 1 for whole, own, log in turns)
    print(f"SPO+ with an MLP: {log:.1f} ms on a log, and {whole:.1f} ms on a generator ", end="")
    print(f"that takes {own:.1f} ms itself; ospo adds {added:.1%}")


def main() -> None:
    print(take_one_core())
    os.environ["OSPO_PYTHON"] = sys.executable
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = {"c.yaml": PROBLEM, "empty.py": EMPTY, "timed.py": TIMED, "method.py": METHOD}
        files["draw.py"] = GENERATOR
        for file, text in files.items():
            (folder / file).write_text(text)
        time_policy(folder)
        time_rule(folder)
        time_generator(folder)
        for model in MODELS:
            time_model(folder, model)


if __name__ == "__main__":
    main()
