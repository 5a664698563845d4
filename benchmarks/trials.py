"""The trials that every side of the benchmark plays, and how a peer is driven.

A peer plays SPO+ alone. It leaves out the hindsight twin and the traces, which ospo's time
includes, and draws its own random numbers, so objectives agree only within their errors.
"""

import itertools
import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

FEATURES, DEGREE, NOISE = 5, 6, 0.5
PERIOD, STEPS, BATCH, HIDDEN = 10, 10, 32, 128
RATE, DUAL_SCALE = 0.01, 0.25
ACCEPT, GRID = 3, 4


@dataclass(frozen=True)
class Case:
    problem: str  # knapsack or path
    model: str  # linear or mlp
    horizon: int  # a multiple of PERIOD

    @property
    def knapsack(self) -> bool:
        return self.problem == "knapsack"

    @property
    def items(self) -> int:
        return 10 if self.knapsack else 2 * GRID * (GRID - 1)

    @property
    def resources(self) -> int:
        return 3 if self.knapsack else self.items

    @property
    def blocks(self) -> int:
        """What is predicted of each item: its reward and, in the knapsack, its consumption."""
        return 1 + self.resources if self.knapsack else 1

    @property
    def budget(self) -> float:
        return 20.0 if self.knapsack else 0.6


def grid_paths() -> list[list[float]]:
    """Every corner-to-corner path, as 0 or 1 for each edge. Trying all 20 is the fastest oracle."""
    side = GRID - 1
    paths = []
    for downs in itertools.combinations(range(2 * side), side):
        path, row, column = [0.0] * (2 * GRID * side), 0, 0
        for move in range(2 * side):
            if move in downs:
                path[GRID * side + row * GRID + column] = 1.0
                row += 1
            else:
                path[row * side + column] = 1.0
                column += 1
        paths.append(path)
    return paths


# Plays a block of trials that the number selects, and returns their objectives.
Player = Callable[[int], list[float]]


def serve(name: str, prepare: Callable[[Case], Player]) -> None:
    """Prints the peer's name, then answers each line `PROBLEM MODEL HORIZON BLOCK` with JSON."""
    print(json.dumps(name), flush=True)
    players: dict[Case, Player] = {}
    for line in sys.stdin:
        problem, model, horizon, block = line.split()
        case = Case(problem, model, int(horizon))
        started = time.process_time()
        if case not in players:
            players[case] = prepare(case)
        prepared = time.process_time()
        objectives = players[case](int(block))
        seconds = time.process_time() - prepared
        answer = {"objectives": objectives, "seconds": seconds, "setup": prepared - started}
        print(json.dumps(answer), flush=True)
