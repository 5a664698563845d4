"""Times a round of ospo.Policy beside the same round in C, taking turns on one core.

Then plays a long horizon of `tuned`, for its worst round and the size of its saved state.
"""

import ctypes
import statistics
import sys
import time

import numpy as np
from numpy.typing import NDArray

import ospo
from timing import PROGRAM, take_one_core

ROUNDS, TURNS, FEATURES, ITEMS, RESOURCES = 5000, 9, 5, 10, 3
LONG_ROUNDS = 50_000
METHODS = {
    "spo_plus, linear": {"loss": "spo_plus", "model": "linear"},
    "spo_plus, mlp": {"loss": "spo_plus", "model": "mlp"},
    "tuned": {"loss": "tuned"},
}
PROBLEM = {
    "horizon": ROUNDS,
    "data.features": FEATURES,
    "problem.items": ITEMS,
    "resources": {"count": RESOURCES, "upper": 1, "mode": "soft"},
}

Floats = NDArray[np.float64]


def from_python(policy: ospo.Policy, arrays: list[Floats]) -> Floats:
    decisions = []
    for features, reward, consumption in zip(*arrays, strict=True):
        decisions.append(policy.decide(features))
        policy.observe(reward, consumption)
    return np.array(decisions)


def from_c(policy: ospo.Policy, arrays: list[Floats]) -> Floats:
    decisions = np.zeros((ROUNDS, ITEMS))
    pointers = (ctypes.c_void_p(array.ctypes.data) for array in (*arrays, decisions))
    play_rounds = ctypes.CDLL(str(PROGRAM.with_name("liblive_round.so"))).play_rounds
    policy._handle.call(play_rounds, ctypes.c_size_t(ROUNDS), *pointers)
    return decisions


def draw_rounds(rounds: int) -> list[Floats]:
    draw = np.random.default_rng(1)
    features = draw.normal(size=(rounds, FEATURES))
    reward = features @ draw.normal(size=(FEATURES, ITEMS)) + draw.normal(size=(rounds, ITEMS))
    return [features, reward, draw.uniform(size=(rounds, RESOURCES, ITEMS))]


def time_worst_round(name: str, method: dict[str, object]) -> None:
    policy = ospo.Policy({**PROBLEM, **method, "horizon": LONG_ROUNDS})
    costs, sizes = [], []
    for features, reward, consumption in zip(*draw_rounds(LONG_ROUNDS), strict=True):
        start = time.process_time()
        policy.decide(features)
        policy.observe(reward, consumption)
        costs.append(1e3 * (time.process_time() - start))
        if len(costs) in (100, LONG_ROUNDS):
            sizes.append(len(policy.save()) / 1e6)
    mean, worst = statistics.mean(costs), max(costs)
    figures = (mean, float(np.quantile(costs, 0.999)), worst)
    print(
        f"{name:18}" + "".join(f"{figure:8.3g}" for figure in figures),
        f"{worst / mean:7.0f}" + "".join(f"{size:10.3g}" for size in sizes),
    )


def compare_with_c() -> None:
    arrays = draw_rounds(ROUNDS)
    print(f"CPU microseconds a round, training included: the median of {TURNS} turns of {ROUNDS}")
    print(f"{'':18}{'C':>8}{'Python':>8}{'more':>8}{'ratio':>8}")
    for name, method in METHODS.items():
        turns = []
        for _ in range(TURNS):
            costs, decisions = [], []
            for play in (from_c, from_python):
                policy = ospo.Policy({**PROBLEM, **method})
                start = time.process_time()
                decisions.append(play(policy, arrays))
                costs.append(1e6 * (time.process_time() - start) / ROUNDS)
            if not np.array_equal(decisions[0], decisions[1]):
                sys.exit(f"{name}: Python and C decided differently")
            turns.append([*costs, costs[1] - costs[0], costs[1] / costs[0]])
        medians = map(statistics.median, zip(*turns, strict=True))
        print(f"{name:18}" + "".join(f"{median:8.1f}" for median in medians))


def main() -> None:
    print(take_one_core())
    compare_with_c()
    print(f"\nCPU milliseconds a round over {LONG_ROUNDS:,} rounds, and megabytes saved")
    print(f"{'':18}{'mean':>8}{'99.9%':>8}{'worst':>8}{'ratio':>8}{'after 100':>10}{'at end':>10}")
    time_worst_round("tuned", {"loss": "tuned"})
    time_worst_round("tuned_v1", {"loss": "tuned_v1"})


if __name__ == "__main__":
    main()
