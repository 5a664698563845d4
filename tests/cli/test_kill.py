"""SIGKILL at any moment costs no done trial. OSPO_KILLS=50 runs the full campaign."""

import os
import random
import shutil
import time
from pathlib import Path

import pytest

import results_file as rf

KILLS = int(os.environ.get("OSPO_KILLS", "6"))


def check_survivors(known):
    """The file is absent, or it opens with every trial that was ever done, whole and unchanged."""
    now = rf.done_trials("a.h5") if Path("a.h5").exists() else {}
    assert known.items() <= now.items()
    return now


def kill_after(ospo, process, condition, delay):
    """Returns whether the job was still at work."""
    while process.poll() is None and not condition():
        time.sleep(0.0005)
    time.sleep(delay)
    alive = process.poll() is None
    ospo.kill(process)
    assert alive or process.returncode == 0
    return alive


def test_kills_at_random_moments(ospo, knapsack, fault):
    """A launch dies as it creates or grows the file, starts its trials, or marks some done."""
    draw = random.Random(20)
    draft = Path("a.h5.ospo-draft")
    known, seeds, launches, kills = {}, 0, 0, 0

    def sweep():
        return ("run", knapsack, "horizon=200,300", "report.trace_points=20", f"seed=1..{seeds}")

    def has_progressed():
        time.sleep(0.02)
        return rf.count("a.h5", rf.DONE) > len(known)

    while kills < KILLS:
        moment = ("draft", "start", "progress")[launches % 3]
        launches += 1
        seeds += 40 if 10 * seeds - len(known) < 300 else moment == "draft"
        draft.unlink(missing_ok=True)
        io, ranks = draw.choice(["parallel", "parallel", "root"]), draw.choice([None, 2, 3, 4])
        env = fault(f"kill {draw.randint(1, 20)}", 0) if moment == "draft" else None
        process = ospo.start(*sweep(), "-o", "a.h5", "--io", io, ranks=ranks, env=env)
        if moment == "draft":
            process.communicate()
            assert draft.exists()
            kills += 1
        elif moment == "start":
            kills += kill_after(ospo, process, process.stderr.readline, draw.uniform(0, 0.3))
        else:
            kills += kill_after(ospo, process, has_progressed, draw.uniform(0, 0.1))
        known = check_survivors(known)
    print(f"{kills} kills in {launches} launches; {len(known)} trials were done by then")
    assert known
    ospo(*sweep(), "-o", "a.h5", ranks=2)
    check_survivors(known)
    ospo(*sweep(), "-o", "uninterrupted.h5", ranks=2)
    assert rf.contents("a.h5") == rf.contents("uninterrupted.h5")


@pytest.mark.parametrize("task", ["create", "resume", "grow"])
def test_kills_between_writes(ospo, knapsack, fault, task):
    """Steps through the writes of a launch: a few of them, or each in the full campaign."""
    sweep = ("run", knapsack, "loss=saa", "seed=1..4" if task == "grow" else "seed=1..3")
    ospo(*sweep, "-o", "uninterrupted.h5")
    ospo("run", knapsack, "loss=saa", "-o", "start.h5")
    rf.forget("start.h5", [1])
    known = {} if task == "create" else rf.done_trials("start.h5")
    draw = random.Random(task)
    write = kills = 0
    while True:
        write += 1 if KILLS >= 50 else draw.randint(1, 8 if task == "resume" else 20)
        Path("a.h5").unlink(missing_ok=True)
        if task != "create":
            shutil.copy("start.h5", "a.h5")
        if ospo(*sweep, "-o", "a.h5", env=fault(f"kill {write}"), status=None).returncode == 0:
            break
        kills += 1
        check_survivors(known)
        ospo(*sweep, "-o", "a.h5")
        assert rf.contents("a.h5") == rf.contents("uninterrupted.h5")
    print(f"{task}: {kills} kills")
    assert kills >= 2
