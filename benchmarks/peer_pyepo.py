"""The PyTorch trial with PyEPO's SPO+ loss.

PyEPO calls its solver once for each sample. It gets direct oracles here, which are far quicker
than the general solvers that it ships with.
"""

from importlib.metadata import version
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyepo import EPO
from pyepo.func import SPOPlus
from pyepo.model.opt import optModel
from torch import Tensor

import peer_torch
import trials
from trials import Case, Player

Vector = NDArray[np.float32]
PATHS = np.array(trials.grid_paths(), dtype=np.float32)


class Region(optModel):  # type: ignore[misc]
    modelSense = EPO.MAXIMIZE

    def __init__(self, case: Case) -> None:
        self.knapsack = case.knapsack
        self.cost = np.zeros(case.items, dtype=np.float32)
        super().__init__()

    def _getModel(self) -> tuple[Any, list[int]]:
        return None, list(range(len(self.cost)))

    def setObj(self, cost: Vector) -> None:
        self.cost = cost

    def solve(self) -> tuple[Vector, float]:
        if self.knapsack:
            decision = (self.cost > 0).astype(np.float32)
            decision[self.cost.argsort()[: -trials.ACCEPT]] = 0
        else:
            decision = PATHS[PATHS.dot(self.cost).argmax()]
        return decision, float(decision.dot(self.cost))


def prepare(case: Case) -> Player:
    loss = SPOPlus(Region(case), processes=1)

    def backward(predicted: Tensor, cost: Tensor, best: Tensor) -> None:
        loss(predicted, cost, best, (cost * best).sum(1, keepdim=True)).backward()

    return peer_torch.player(case, backward)


if __name__ == "__main__":
    trials.serve(f"PyEPO {version('pyepo')}", prepare)
