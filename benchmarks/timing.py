"""What the benchmarks share: one core, and the results of a sweep."""

import csv
import io
import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = ROOT / "build/ospo"


def output(*command: object) -> str:
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if result.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{result.stderr}")
    return result.stdout


def take_one_core() -> str:
    """Keeps this process and its children on one core, and says what will run on what."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    os.environ.update(OMPI_MCA_pml="ob1", OMPI_MCA_ess_singleton_isolated="1")
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = name[1] if name else platform.machine()
    return f"{output(PROGRAM, '--version').strip()} on one core of {processor}"


def sweep(program: Path, config: Path, *overrides: str) -> list[dict[str, str]]:
    """Runs the config, and gives a row for each trial."""
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder, "results.h5")
        output(program, "run", config, "-o", results, *overrides)
        return list(csv.DictReader(io.StringIO(output(program, "export", results))))


def mean_seconds(program: Path, config: Path, *overrides: str) -> float:
    """The CPU time of a trial, which leaves out the program's start."""
    return statistics.mean(float(row["seconds"]) for row in sweep(program, config, *overrides))


def measure(config: Path, overrides: list[str]) -> tuple[float, float]:
    """The CPU seconds of one trial, and the peak megabytes of its process."""
    results = config.with_suffix(".h5")
    results.unlink(missing_ok=True)
    command = [str(PROGRAM), "run", str(config), "-o", str(results), *overrides]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        assert process.stderr
        said = process.stderr.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"ospo failed:\n{said}")
    (trial,) = csv.DictReader(io.StringIO(output(PROGRAM, "export", results)))
    return float(trial["seconds"]), usage.ru_maxrss / 1024
