"""A node holds one copy of a log, however many ranks it has; and says when its CPUs idle."""

import re
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest

import results_file as rf

CONFIG = """\
data: {kind: hdf5, file: log.h5, features: [x], reward: [r], consumption: [v]}
resources: {count: 2, upper: 0.5}
sweep: {horizon: 50, loss: ls_pred, model: linear, seed: 1..16}
"""


def write_log(rounds):
    """Returns its megabytes."""
    draw = np.random.default_rng(1)
    with h5py.File("log.h5", "w") as log:
        for name, shape in {"x": (4,), "r": (4,), "v": (4, 2)}.items():
            log[name] = draw.random((rounds, *shape))
    Path("c.yaml").write_text(CONFIG)
    return rounds * 16 * 8 / 1e6


def megabytes_in_use(ospo, env=None):
    """The proportional set size of eight ranks that are all in a trial."""
    sweep = ("run", "c.yaml", "model=mlp", "training.steps=1e8", "-o", "b.h5", "--overwrite")
    process = ospo.start(*sweep, ranks=8, env={"OSPO_PROGRESS_EVERY": "0.2", **(env or {})})
    while "elapsed" not in (line := process.stderr.readline()):
        assert line
    texts = [Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in ospo.members(process)]
    process.send_signal(signal.SIGUSR1)
    process.communicate()
    return sum(int(re.search(r"^Pss: +(\d+)", text, re.MULTILINE)[1]) for text in texts) * 1024e-6


def test_eight_ranks_hold_a_log_once_and_give_the_same_bits(ospo):
    write_log(100)
    without = megabytes_in_use(ospo)
    size = write_log(400_000)
    added = megabytes_in_use(ospo) - without
    print(f"a log of {size:.0f} MB adds {added:.0f} MB")
    assert 0.5 * size < added < 1.7 * size
    assert f"and {size:.3g} MB a node" in ospo("plan", "c.yaml").stdout
    assert "copy" not in ospo("run", "c.yaml", "-o", "eight.h5", ranks=8).stderr
    ospo("run", "c.yaml", "-o", "one.h5")
    assert len(set(rf.read("eight.h5", "trials/rank"))) == 8
    assert rf.contents("eight.h5") == rf.contents("one.h5")


@pytest.mark.parametrize("obstacle", ["no_window", "no_shm"])
def test_ranks_that_cannot_share_a_log_take_copies(ospo, fault, obstacle):
    write_log(10_000)
    stderr = ospo("run", "c.yaml", "-o", "three.h5", ranks=3, env=fault(obstacle)).stderr
    assert "3 ranks each hold a copy" in stderr
    ospo("run", "c.yaml", "-o", "one.h5")
    assert rf.contents("three.h5") == rf.contents("one.h5")


@pytest.mark.parametrize(
    ("cpus", "seeds", "warning"),
    [("2", 9, None), ("72(x2),36", 9, "180 CPUs, and the run uses 1"), ("4", 1, "only 1 trial")],
)
def test_a_job_with_idle_cpus_says_so_first(ospo, knapsack, cpus, seeds, warning):
    sweep = ("run", knapsack, "loss=saa", "model=linear", "horizon=5", f"seed=1..{seeds}")
    stderr = ospo(*sweep, "-o", "a.h5", env={"SLURM_JOB_CPUS_PER_NODE": cpus}).stderr
    assert warning in stderr.partition(": running")[0] if warning else "CPUs" not in stderr
