"""The papers' rules in configs/literature, against other computations of them, and their job."""

import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

optimize = pytest.importorskip("scipy.optimize")


@pytest.fixture
def literature(source):
    return source / "configs/literature"


def test_li_and_yes_prices_minimise_their_dual(literature):
    module = runpy.run_path(str(literature / "online_lp.py"))
    made, remaining, left = module["independent"](3, 30, 2), np.array([2.0, 3.0]), 20
    rule = module["LpOfThePast"](SimpleNamespace(resources=2), 1)
    for reward, consumption in zip(made["reward"], made["consumption"], strict=True):
        rule.observe(
            SimpleNamespace(
                reward=reward, consumption=consumption, remaining=remaining, rounds_left=left
            )
        )

    def dual(prices):
        surplus = made["reward"][:, 0] - prices @ made["consumption"][:, :, 0].T
        return prices @ remaining / left + surplus.clip(0).mean(axis=-1)

    grid = np.mgrid[0:20:0.1, 0:20:0.1].reshape(2, -1).T
    assert rule.price.max() > 0 and dual(rule.price) <= dual(grid).min() + 1e-9


def test_dual_descent_is_mirror_without_its_ball(ospo, literature):
    small = [literature / "dual_descent.yaml", "horizon=100", "seed=1..2"]
    ospo("run", *small, "-o", "theirs.h5", "method=descent")
    zeta = 1024  # so large that no price reaches it; zeta times the step is 1 / sqrt(100)
    keys = ["rule=mirror", f"zeta={zeta}", f"step={0.1 / zeta!r}"]
    mirror = [f"methods.pacing.duals.{key}" for key in keys]
    ospo("run", *small, "-o", "ours.h5", "method=pacing", *mirror)
    theirs, ours = (
        [float(trial["objective"]) for trial in ospo.export(file)]
        for file in ("theirs.h5", "ours.h5")
    )
    assert min(theirs) > 0 and theirs == pytest.approx(ours, rel=1e-9)


def test_ts_updates_mix_solves_its_linear_program(literature):
    module = runpy.run_path(str(literature / "pricing.py"))
    draw = np.random.default_rng(1)
    for _ in range(30):
        chances, rate = draw.random(4), draw.random()
        revenue, mix = chances * module["PRICES"], module["best_mix"](chances, rate)
        best = optimize.linprog(-revenue, [chances, np.ones(4)], [rate, 1])
        assert mix.min() >= 0 and mix.sum() == pytest.approx(1)
        assert mix[:4] @ chances <= rate + 1e-12 and mix[:4] @ revenue == pytest.approx(-best.fun)


@pytest.mark.slow
def test_the_job_reports_on_every_config(ospo, source, literature):
    for folder in ("jobs", "slurm", "configs/literature"):
        shutil.copytree(source / folder, Path("tree", folder))
    Path("tree/analysis").symlink_to(source / "analysis")
    for config in Path("tree/configs/literature").glob("fulfilment*.yaml"):
        few = "{products: [10, 20], basket: [1, 2]}"
        config.write_text(re.sub(r"\{products: .*\}", few, config.read_text()))
    command = ["tree/jobs/literature.sh", "-o", "my results", "horizon=40", "seed=1..2"]
    environment = ospo.environment({"OSPO": str(ospo.path), "OSPO_PYTHON": sys.executable})
    subprocess.run(command, env=environment, check=True, stdin=subprocess.DEVNULL, timeout=600)
    report = Path("my results/report.md").read_text()
    figures = re.findall(r"^!\[.*\]\((.*)\)$", report, re.M)
    assert sorted(figures) == sorted(f"{config.stem}.png" for config in literature.glob("*.yaml"))
    assert all(Path("my results", figure).read_bytes().startswith(b"\x89PNG") for figure in figures)
    for rival in ("Vera and Banerjee", "Li and Ye", "Dual descent", "TS-update"):
        assert re.search(rf"^\|.*{rival}", report, re.M), rival
