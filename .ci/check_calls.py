"""Checks that no files of src/ use each other's symbols in a circle, by `nm` of their objects."""

import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path


def objects(source: Path, build: Path) -> dict[str, Path]:
    """The object of each C file, but not those that CMake keeps of deleted files."""
    built = list(build.glob(f"CMakeFiles/*.dir/{source.name}/**/*.c.o"))
    found = {}
    for path in sorted(source.rglob("*.c")):
        name = path.relative_to(source.parent).as_posix()
        if matches := [file for file in built if file.as_posix().endswith(f".dir/{name}.o")]:
            found[name] = matches[0]
    return found


def symbols(file: Path, which: str) -> set[str]:
    command = ["nm", "--portability", "--extern-only", which, str(file)]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return {line.split()[0] for line in listing.splitlines()}


def uses(files: dict[str, Path]) -> dict[str, dict[str, str]]:
    """For each file, the files that it uses, each with one of the symbols used."""
    owner = {symbol: name for name in files for symbol in symbols(files[name], "--defined-only")}
    return {
        name: {owner[s]: s for s in sorted(symbols(file, "--undefined-only")) if s in owner}
        for name, file in files.items()
    }


def circles(graph: dict[str, dict[str, str]]) -> list[str]:
    """Describes a circle, cuts it, and looks again."""
    found = []
    while True:
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            files = error.args[1][::-1]
            steps = [f"{a} uses {graph[a].pop(b)} of {b}" for a, b in pairwise(files)]
            found.append("a circle of calls:\n  " + "\n  ".join(steps))
        else:
            return found


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit("usage: check_calls.py SOURCE_FOLDER BUILD_FOLDER")
    files = objects(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
    if not files:
        sys.exit(f"{sys.argv[2]} holds no objects of {sys.argv[1]}; build first")
    sys.exit("\n".join(circles(uses(files))) or None)


if __name__ == "__main__":
    main()
