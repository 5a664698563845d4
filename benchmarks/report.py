"""Measures the time and the memory of a report on 100 methods and 200,000 trials."""

import argparse
import itertools
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from timing import PROGRAM, ROOT, output, take_one_core

TRIALS = 200_000
METHODS = {
    f"{rule}_{number}": {"loss": "saa", "duals.rule": rule, "duals.scale": 0.02 * 1.25**number}
    for rule, number in itertools.product(["mirror", "entropic", "pacing", "pid"], range(25))
}
# Short trials, since the report's work depends on their number alone.
SETTINGS: dict[str, dict[str, list[float]]] = {
    "1 setting": {"horizon": [100], "noise": [0.5]},
    "20 settings": {"horizon": [40, 60, 80, 100], "noise": [0, 0.1, 0.2, 0.3, 0.5]},
}


def run_sweep(axes: dict[str, list[float]], results: Path) -> None:
    seeds = TRIALS // (len(METHODS) * len(axes["horizon"]) * len(axes["noise"]))
    config = {
        "problem": {"items": 2, "accept": 1},
        "resources": {"count": 1, "upper": 1, "overdraw": "reject"},
        "data": {"features": 1},
        "report": {"offline_bound": True},
        "methods": METHODS,
        "sweep": {**axes, "degree": 2, "seed": f"1..{seeds}"},
    }
    results.with_suffix(".yaml").write_text(yaml.safe_dump(config))
    output(PROGRAM, "run", results.with_suffix(".yaml"), "-o", results)


def report_cost(results: Path) -> tuple[float, float]:
    """CPU seconds, and the most megabytes in memory."""
    command = [sys.executable, "-m", "ospo_analysis", "report", str(results)]
    command += ["-o", str(results.with_suffix(".html"))]
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "analysis")}
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"the report on {results} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", dest="folder", type=Path, help="keep the sweeps and the pages here")
    kept = parser.parse_args().folder
    print(take_one_core())
    with tempfile.TemporaryDirectory() as scratch:
        folder = kept or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name, axes in SETTINGS.items():
            results = folder / f"{name.replace(' ', '-')}.h5"
            run_sweep(axes, results)
            seconds, megabytes = report_cost(results)
            print(f"{name}: {seconds:.0f} s of CPU, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
