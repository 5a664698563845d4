"""The Python package as pip gives it: an sdist, its wheel, and a venv with the checkout gone.

pip fetches the build tools, and whichever of the package's dependencies the system lacks.
"""

import os
import re
import shutil
import sys

import pytest

from project import BUILD, SOURCE, copy_tree, run

USE = """
import pickle, sys, numpy as np, pandas as pd, ospo, ospo_analysis, losses

assert ospo.__file__.startswith(sys.prefix) and ospo_analysis.__file__.startswith(sys.prefix)
policy = ospo.Policy(horizon=5, feedback={"known": "reward"}, problem={"items": 3, "accept": 1})
print(pickle.loads(pickle.dumps(policy)).decide(reward=[1, 3, 2]))
assert f"{sys.prefix}/" in next(line for line in open("/proc/self/maps") if "libospo" in line)

log = pd.DataFrame(np.random.default_rng(1).uniform(size=(30, 4)), columns=["x", "r1", "r2", "r3"])
config = {"data": {"file": log, "features": ["x"], "reward": ["r*"]}, "problem.accept": 1}
config["methods"] = {"spo_plus": None, "mine": {"loss": losses.spo_plus}}
print(ospo.run(config, "out.h5", ranks=2, seed="1..3", progress=False))
"""


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    tree, scripts = copy_tree(folder / "tree"), folder / "venv/bin"
    run(sys.executable, "-m", "venv", "--system-site-packages", scripts.parent)
    run(scripts / "pip", "install", "build", "scikit-build-core")
    # Unoptimised, since that compiles several times faster. The wheel is built from the sdist.
    plain = "--config-setting=cmake.define.CMAKE_C_FLAGS_RELEASE=-O0"
    unpacked = ":".join(map(str, SOURCE.glob("deps/*")))
    build = [scripts / "python", "-m", "build", "--no-isolation", plain, "-o", folder, tree]
    run(*build, CMAKE_PREFIX_PATH=unpacked)
    (wheel,) = folder.glob("ospo-*-py3-none-linux_*.whl")
    run(scripts / "pip", "install", wheel)
    shutil.move(tree / "analysis", folder)
    shutil.rmtree(tree)
    return scripts


def test_the_wheel_decides_runs_and_analyses_alone_and_beside_the_analysis(venv, tmp_path):
    shutil.copy(SOURCE / "examples/plugins/losses.py", tmp_path)
    unset = {"OSPO": "", "OSPO_LIBRARY": "", "OSPO_PYTHON": ""}
    said = run(venv / "python", "-c", USE, cwd=tmp_path, **unset)
    assert "[0. 1. 0.]" in said and "6 of 6 trials done" in said
    run(venv / "ospo", "verify", "out.h5", cwd=tmp_path)
    summary = [venv / "ospo-analyze", "summary", "out.h5"]
    alone = run(*summary, cwd=tmp_path)
    run(venv / "pip", "install", "--no-deps", venv.parents[1] / "analysis")
    assert "spo_plus" in alone and run(*summary, cwd=tmp_path) == alone


def test_the_literatures_configs_are_copied_as_the_manual_says_and_run(venv, tmp_path):
    active = {"PATH": f"{venv}:{os.environ['PATH']}", "OSPO_PYTHON": ""}
    copy = re.search(r"^cp -r .*", (SOURCE / "docs/literature.md").read_text(), re.M)[0]
    run("bash", "-c", copy, cwd=tmp_path, **active)
    configs = sorted(tmp_path.glob("literature/*.yaml"))
    assert len(configs) == len(list(SOURCE.glob("configs/literature/*.yaml"))) >= 4
    for config in configs:
        small = ["horizon=20", "seed=1"]
        if config.stem.startswith("fulfilment"):
            small += ["data.parameters.products=10", "data.parameters.basket=2"]
        run("ospo", "run", config, "-o", f"{config.stem}.h5", *small, cwd=tmp_path, **active)


def test_the_wheel_is_typed_and_has_the_programs_version(venv):
    code = "import importlib.metadata as m, ospo; print(m.version('ospo'), ospo.__version__)"
    version = run(BUILD / "ospo", "--version").split()[1]
    assert run(venv / "python", "-c", code).split() == [version, version]
    assert len(list(venv.parent.glob("lib/*/site-packages/ospo*/py.typed"))) == 3


def test_both_packages_ask_for_the_same_dependencies():
    ours, theirs = (
        re.search(r"(?s)\ndependencies = \[(.*?)\]", (folder / "pyproject.toml").read_text())[1]
        for folder in (SOURCE, SOURCE / "analysis")
    )
    assert ours == theirs


def test_without_mpi_only_the_program_is_left_out(tmp_path):
    options = ["-DSKBUILD=2", "-DOSPO_PROGRAM=AUTO", "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON"]
    assert "Leaving out the program" in run("cmake", "-S", SOURCE, "-B", tmp_path, *options)
    assert "libopenmpi-dev" in (tmp_path / "notes/lacking.txt").read_text()
    hidden = [f"-DCMAKE_FIND_ROOT_PATH={tmp_path}", "-DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY"]
    said = run("cmake", "-S", SOURCE, "-B", tmp_path, "-UOSPO_glpk_LIBRARY", *hidden, status=1)
    refusal = said.partition("ospo needs these")[2]
    assert "libglpk-dev" in refusal and "libopenmpi-dev" not in refusal
