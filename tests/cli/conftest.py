"""The fixtures that the tests of the program share. Each test runs in its own empty folder."""

import csv
import io
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("OSPO", SOURCE / "build" / "ospo")).resolve()
TIMEOUT = 180
# tests/stack.sh gives the launcher of another MPI.
MPIEXEC = shlex.split(os.environ.get("MPIEXEC", "mpirun --oversubscribe --bind-to none"))

# Columns that say how a trial was run, and not what came of it.
CIRCUMSTANCES = ("seconds", "policy_seconds", "rank")

KNAPSACK = """\
name: small-knapsack
problem: {kind: knapsack, items: 10, accept: 3}
resources: {count: 3, upper: 20, mode: hard}
data: {kind: polynomial, features: 5}
sweep:
  horizon: [50, 100]
  degree: 6
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  model: [linear, mlp]
  seed: 1..3
"""

PATH = """\
name: small-path
problem: {kind: grid_path, rows: 4, columns: 4}
resources: {consumption: identity, upper: 0.6, mode: soft}
utility: {kind: balance}
data: {kind: polynomial, features: 5}
sweep:
  horizon: 60
  degree: [1, 4]
  noise: 0.5
  loss: [spo_plus, saa]
  model: linear
  seed: 1..3
"""


class Program:
    """Runs ospo: alone, or under mpirun where `ranks` is given."""

    path = PROGRAM

    def __init__(self):
        self.started = []

    def command(self, *arguments, ranks=None):
        launcher = [*MPIEXEC, "-n", ranks] if ranks else []
        return [str(word) for word in (*launcher, self.path, *arguments)]

    @staticmethod
    def environment(extra=None):
        return {
            "OSPO_PYTHON": sys.executable,
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            "OMPI_MCA_mpi_yield_when_idle": "1",
            "OMPI_MCA_odls_base_sigkill_timeout": "0",
            "OMPI_MCA_btl": "self,vader",
            "OMPI_MCA_oob_tcp_if_include": "lo",
            **os.environ,
            **(extra or {}),
        }

    def start(self, *arguments, ranks=None, env=None, **options):
        """A Popen in a session of its own, with text pipes. It is killed when the test ends."""
        defaults = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
            "text": True,
        }
        process = subprocess.Popen(
            self.command(*arguments, ranks=ranks),
            env=self.environment(env),
            start_new_session=True,
            **{**defaults, **options},
        )
        self.started.append(process)
        return process

    def __call__(self, *arguments, status=0, **options):
        """Runs to the end and asserts the exit status, unless that is None."""
        process = self.start(*arguments, **options)
        stdout, stderr = process.communicate(timeout=TIMEOUT)
        assert status in (None, process.returncode), f"exit {process.returncode}: {stderr}"
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)

    def refuses(self, *arguments, **options):
        """Asserts exit status 2, one message and no results; returns the message."""
        result = self(*arguments, status=2, **options)
        messages = [line for line in result.stderr.splitlines() if line.startswith("ospo: ")]
        assert len(messages) == 1, result.stderr
        assert result.stdout == ""
        return messages[0]

    def export(self, file):
        """The done trials, as dictionaries of text."""
        return list(csv.DictReader(io.StringIO(self("export", file).stdout)))

    def results(self, file):
        """The same, without the columns that may differ between runs."""
        rows = self.export(file)
        return [{k: v for k, v in row.items() if k not in CIRCUMSTANCES} for row in rows]

    @staticmethod
    def members(process):
        """The live processes of one that `start` made: it, and its ranks."""
        parents, found = {}, set()
        for entry in Path("/proc").glob("[0-9]*"):
            try:
                state, parent, _, session = (
                    (entry / "stat").read_text().rpartition(")")[2].split()[:4]
                )
            except OSError:
                continue
            if state != "Z":
                parents[int(entry.name)] = int(parent)
                found |= {int(entry.name)} if int(session) == process.pid else set()
        # MPICH gives each rank a session of its own.
        while children := {pid for pid, parent in parents.items() if parent in found} - found:
            found |= children
        return sorted(found)

    def kill(self, process):
        """SIGKILL for the launcher and every rank at once, as a scheduler does it."""
        while members := self.members(process):
            for pid in members:
                try:
                    os.kill(pid, signal.SIGKILL)
                except ProcessLookupError:
                    continue
            time.sleep(0.01)
        process.communicate()

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + TIMEOUT
        while not condition():
            assert time.monotonic() < deadline, "timed out"
            time.sleep(0.02)


@pytest.fixture
def ospo(tmp_path, monkeypatch):
    """The program, with tmp_path as the working folder."""
    monkeypatch.chdir(tmp_path)
    program = Program()
    yield program
    for process in program.started:
        if process.returncode is None:
            program.kill(process)


@pytest.fixture
def knapsack(tmp_path):
    """A config of 30 short trials."""
    path = tmp_path / "knapsack.yaml"
    path.write_text(KNAPSACK)
    return path


@pytest.fixture
def run(ospo, knapsack):
    """Runs the knapsack sweep into a.h5, which starts complete."""

    def run(*arguments, **options):
        return ospo("run", knapsack, "-o", "a.h5", *arguments, **options)

    run()
    return run


@pytest.fixture
def grid_path(tmp_path):
    """A config of 12 short trials."""
    path = tmp_path / "path.yaml"
    path.write_text(PATH)
    return path


@pytest.fixture
def source():
    """The root of the source tree."""
    return SOURCE


@pytest.fixture
def shared_data():
    """The folder of outside data beside the source tree. Skips the test where it is absent."""
    folder = SOURCE.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def fault(tmp_path_factory):
    """Gives the environment for one of the faults in faults.c, on all ranks or on one."""
    library = tmp_path_factory.mktemp("faults") / "faults.so"
    code = Path(__file__).with_name("faults.c")
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library, code], check=True)

    def environment(name, rank=None):
        return {
            "LD_PRELOAD": str(library),
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
            "FAULT": name,
            **({} if rank is None else {"FAULT_RANK": str(rank)}),
        }

    return environment
