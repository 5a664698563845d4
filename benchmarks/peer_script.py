"""A PyTorch script of your own as a peer, on the knapsack: peer_script.py FILE.

FILE defines trial(model, loss, horizon, seed), which returns the mean reward.
"""

import runpy
import sys
from pathlib import Path

import torch

import trials
from trials import Case, Player


def prepare(case: Case) -> Player:
    trial = runpy.run_path(sys.argv[1])["trial"]
    torch.set_num_threads(1)
    trial(case.model, "spo_plus", 5 * trials.PERIOD, 0)
    return lambda block: [trial(case.model, "spo_plus", case.horizon, block)]


if __name__ == "__main__":
    trials.serve(f"{Path(sys.argv[1]).name}, PyTorch {torch.__version__}", prepare)
