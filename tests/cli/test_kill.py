"""SIGKILL at any moment costs no done trial. OSPO_KILLS=50 runs the full campaign."""

import os
import random
import shutil
import time
from pathlib import Path

import numpy as np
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


MEASURE = "def sold(trial): return {'sold': trial.decisions.sum(), 'earned': trial.earned.sum()}"
CHANGES = {
    "offline_bound": ["report.offline_bound=true"],
    "fluid_bound": ["report.fluid_bound=true"],
    "holdout": ["report.holdout=10"],
    "prices": ["report.prices=true"],
    "trace_points": ["report.trace_points=150"],
    "measures": ["report.measures=m.py:sold"],
    "with_new_seeds": ["report.prices=true", "report.offline_bound=true", "seed=1..4"],
    "rerun": ["--rerun", "seed=2"],
}
# A linear model ignores the trees, so half of the rows are copies.
SMALL = ("loss=ls_pred", "model=linear", "horizon=50", "training.trees=1,2")


def objectives(path):
    """Of the done trials, each of which must match both of its checksums."""
    done = rf.read(path, "trials/status") == rf.DONE
    return dict(zip(rf.done_trials(path), rf.read(path, "trials/objective")[done], strict=True))


@pytest.mark.parametrize("ranks", [None, 2])
@pytest.mark.parametrize("change", CHANGES)
def test_kills_between_the_writes_of_a_change(ospo, knapsack, fault, change, ranks):
    """Checks the file before every write of every rank, and resumes after a kill at some."""
    Path("m.py").write_text(MEASURE)
    sweep = ("run", knapsack, *SMALL, *CHANGES[change], "-o", "a.h5")
    ospo("run", knapsack, *SMALL, "-o", "start.h5")
    known = objectives("start.h5")
    selected = {key for key in known if change == "rerun" and key[5] == 2}

    def check_whole(path):
        now = objectives(path)
        assert known.keys() - now.keys() <= selected
        assert all(now[key] == known[key] for key in known.keys() & now.keys())

    shutil.copy("start.h5", "a.h5")
    ospo(*sweep, ranks=ranks, env=fault("snapshot"))
    uninterrupted, snapshots = rf.contents("a.h5"), list(Path().glob("*.snapshot"))
    for snapshot in {path.read_bytes(): path for path in snapshots}.values():
        check_whole(snapshot)
    kills = sorted(tuple(map(int, path.stem.split("-"))) for path in snapshots)
    if KILLS < 50:  # one of the last, since laying out the file takes the early ones
        kills = random.Random(f"{change}{ranks}").sample(kills[-30:], 1)
    for rank, write in kills:
        shutil.copy("start.h5", "a.h5")
        ospo(*sweep, ranks=ranks, env=fault(f"kill {write}", rank), status=None)
        check_whole("a.h5")
        assert "damaged" not in ospo(*sweep).stderr
        assert rf.contents("a.h5") == uninterrupted
        assert not list(Path().glob("a.h5.*"))


@pytest.mark.parametrize("ranks", [None, 3])
def test_kills_at_random_moments_of_filling_in(ospo, knapsack, ranks):
    """What a killed launch had filled in is kept too."""
    draw, copy = random.Random(ranks or 1), Path("a.h5.ospo-fill")
    before = ("run", knapsack, "loss=ls_pred", "model=linear", "horizon=20")
    before += (f"seed=1..{KILLS * 10}",)
    ospo(*before, "-o", "a.h5")
    known = objectives("a.h5")
    Path("m.py").write_text("import time\ndef slow(trial): time.sleep(0.03); return {'one': 1}")
    after = (
        *before,
        "report.measures=m.py:slow",
        "report.offline_bound=true",
        "report.prices=true",
    )

    def reported():
        return np.isfinite(rf.read(copy, "trials/offline_bound"))

    seconds = {}
    for _ in range(KILLS // 6):
        so_far = reported().sum() if copy.exists() else 0
        process = ospo.start(*after, "-o", "a.h5", ranks=ranks)

        def has_progressed(so_far=so_far):
            time.sleep(0.02)
            return copy.exists() and reported().sum() > so_far

        kill_after(ospo, process, has_progressed, draw.uniform(0, 0.1))
        assert objectives("a.h5") == known
        if copy.exists():
            rows = np.flatnonzero(reported())
            seconds = dict(zip(rows, rf.read(copy, "trials/seconds")[rows], strict=True))
    ospo(*after, "-o", "a.h5")
    assert rf.read("a.h5", "trials/seconds")[list(seconds)].tolist() == list(seconds.values())
    ospo(*after, "-o", "uninterrupted.h5", ranks=2)
    assert rf.contents("a.h5") == rf.contents("uninterrupted.h5")
