"""What the tests of the build, the packages and the docs share."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("OSPO", SOURCE / "build/ospo")).resolve().parent

MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}


def run(*command, cwd=None, status=0, **variables):
    """Returns stdout and stderr together. Keywords in capitals go to the environment."""
    inherited = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    result = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env={**inherited, **MPI, **{key: str(value) for key, value in variables.items()}},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=800,
    )
    assert result.returncode == status, f"{command} exited {result.returncode}:\n{result.stdout}"
    return result.stdout


def needs(*programs):
    if absent := [program for program in programs if not shutil.which(program)]:
        pytest.skip(f"needs {', '.join(absent)}")


def cached(name):
    """A variable of the build under test."""
    return re.search(rf"^{name}:\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.M)[1]


def copy_tree(target):
    """The source tree, without what builds and runs have left in it."""

    def left_behind(folder, names):
        pattern = r"build.*|deps|results|\.git|.*\.h5" if Path(folder) == SOURCE else r"__pycache__"
        return [name for name in names if re.fullmatch(rf"{pattern}|\..*_cache", name)]

    return shutil.copytree(SOURCE, target, ignore=left_behind)


def add_command(path, script):
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


def built_tree(target):
    """A copy of the source, with the program under test and the other commands in its build/."""
    tree = copy_tree(target)
    build = tree / "build"
    build.mkdir()
    for built in [BUILD / "ospo", *BUILD.glob("libospo.*")]:
        (build / built.name).symlink_to(built)
    python = shlex.quote(sys.executable)
    add_command(build / "python3", f'exec {python} "$@"')
    add_command(build / "ospo-analyze", f'exec {python} -m ospo_analysis "$@"')
    return tree


def run_in(tree, *command, **options):
    path = f"{tree}/build:{os.environ['PATH']}"
    packages = f"{tree}/analysis:{tree}/python"
    return run(*command, cwd=tree, PATH=path, PYTHONPATH=packages, MPLBACKEND="Agg", **options)
