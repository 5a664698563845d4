"""Checks the suite's public files, turns them into logs and configs, and runs those into one
report. It downloads nothing, and writes nothing into FOLDER. Run again, it resumes."""

import argparse
import csv
import fnmatch
import subprocess
import sys
import tempfile
from pathlib import Path

import ospo_analysis

from . import airline, files, logs
from .problem import SAME_HELP, Problem, write

PROBLEMS = logs.PROBLEMS + airline.PROBLEMS


def choose(patterns: str) -> list[Problem]:
    names = [problem.name for problem in PROBLEMS]
    chosen: set[str] = set()
    for pattern in patterns.split(","):
        if not (found := fnmatch.filter(names, pattern)):
            raise argparse.ArgumentTypeError(f"'{pattern}' is none of {', '.join(names)}")
        chosen.update(found)
    return [problem for problem in PROBLEMS if problem.name in chosen]


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="jobs/suite.sh", description=__doc__)
    add = parser.add_argument
    add("folder", metavar="FOLDER", type=Path, help="where the public files are")
    add("overrides", metavar="KEY=VALUE", nargs="*", help="for every problem, as in seed=1..3")
    add("-o", "--output", type=Path, default=Path("results/suite"), help="default: %(default)s")
    add("--only", type=choose, default="*", metavar="NAMES", help="as in ads,'airline*'")
    add("--same-help", action="store_true", help=f"give the rivals {' '.join(SAME_HELP)}")
    add("--convert-only", action="store_true", help="write the logs and configs, and stop")
    add("--optima", action="store_true", help="only print each offline optimum beside the known")
    add("--overwrite", action="store_true", help="start the results files anew")
    add("--ranks", type=int, default=1, help="default: one for each core, up to 8")
    add("--ospo", default="ospo", help=argparse.SUPPRESS)
    add("--check-only", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_intermixed_args()
    if arguments.output.resolve().is_relative_to(arguments.folder.resolve()):
        parser.error(f"{arguments.output} is within FOLDER; name another place with -o")
    return arguments


def call(*command: object) -> str:
    """The program's output. One that fails has said why, and ends this one."""
    done = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        sys.exit(done.returncode)
    return done.stdout


def optimum(problem: Problem, arguments: argparse.Namespace) -> float:
    paths = [arguments.folder / name for name in problem.files]
    with tempfile.TemporaryDirectory() as scratch:
        config = write(problem.name, (problem.relax or problem.convert)(*paths), Path(scratch))
        results = config.with_suffix(".h5")
        call(arguments.ospo, "run", config, "-q", "-o", results, "loss=hindsight", "seed=1")
        (row,) = csv.DictReader(call(arguments.ospo, "export", results).splitlines())
    return float(row["offline_bound"]) * int(row["horizon"])


def run(configs: list[Path], arguments: argparse.Namespace) -> None:
    launcher = ["mpirun", "-n", arguments.ranks] if arguments.ranks > 1 else []
    words = SAME_HELP * arguments.same_help + arguments.overrides
    words += ["--overwrite"] * arguments.overwrite
    results = [config.with_suffix(".h5") for config in configs]
    for config, file in zip(configs, results, strict=True):
        print(call(*launcher, arguments.ospo, "run", config, "-o", file, *words), end="")
    report(results, arguments.output / "report.html")


def report(results: list[Path], page: Path) -> None:
    try:
        loaded = ospo_analysis.load(*results)
        print(ospo_analysis.report(loaded, page, metric="offline_gap"), page, sep="\n")
    except ospo_analysis.AnalysisError as error:
        sys.exit(f"jobs/suite.sh: {error}")


def main() -> None:
    arguments = parse()
    needed = [name for problem in arguments.only for name in problem.files]
    if complaints := files.complaints(arguments.folder, needed):
        print(
            *complaints, "Fetch these, or leave them out with --only.", sep="\n\n", file=sys.stderr
        )
        sys.exit(2)
    if arguments.check_only:
        return
    if arguments.optima:
        print(f"{'problem':24}{'offline bound':>16}{'known optimum':>16}")
        for problem in arguments.only:
            print(f"{problem.name:24}{optimum(problem, arguments):16.7g}{problem.optimum:16.7g}")
        return
    arguments.output.mkdir(parents=True, exist_ok=True)
    configs = []
    for problem in arguments.only:
        statement = problem.convert(*(arguments.folder / name for name in problem.files))
        configs.append(write(problem.name, statement, arguments.output))
    print(f"Wrote {len(configs)} configs and their logs to {arguments.output}", flush=True)
    if not arguments.convert_only:
        run(configs, arguments)


if __name__ == "__main__":
    main()
