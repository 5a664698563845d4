"""The checks of the include order and of circles of calls fail on a tree that breaks them."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def check(source):
    command = [sys.executable, ROOT / ".ci/check_includes.py", source]
    return subprocess.run(command, capture_output=True, text=True)


def test_this_tree_keeps_the_order():
    result = check(ROOT / "src")
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    ("file", "line", "message"),
    [
        ("base/a.c", '#include "kernels/kernels.h"', "a.c:2: base/ may not include kernels/"),
        ("store/a.h", "#  include <cli/commands.h>", "a.h:2: store/ may not include cli/"),
        ("learn/deep/a.c", '#include "../../policy/policy.h"', "may not include policy/"),
        ("policy/a.c", "#include <mpi.h>", "libospo, which may not include mpi.h"),
        ("learn/a.c", "#include <immintrin.h>", "only kernels/ may include immintrin.h"),
        ("extra/a.c", "", "extra is not one of the layers"),
    ],
)
def test_a_breach_is_named(tmp_path, file, line, message):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(f'#include "base/error.h"\n{line}\n')
    result = check(tmp_path)
    assert result.returncode == 1
    assert message in result.stderr


def compile_calls(folder, calls):
    """For each name, a file whose one function calls those that are listed."""
    objects = folder / "build/CMakeFiles/some.dir/src"
    objects.mkdir(parents=True)
    (folder / "src").mkdir()
    for name, callees in calls.items():
        body = "".join(f"void {callee}(void); {callee}();" for callee in callees)
        source = folder / f"src/{name}.c"
        source.write_text(f"void {name}(void) {{{body}}}\n")
        subprocess.run(["cc", "-c", source, "-o", objects / f"{name}.c.o"], check=True)


def check_calls(folder):
    command = [sys.executable, ROOT / ".ci/check_calls.py", folder / "src", folder / "build"]
    return subprocess.run(command, capture_output=True, text=True)


def test_a_circle_of_calls_is_named_until_a_file_of_it_goes(tmp_path):
    compile_calls(tmp_path, {"a": "bd", "b": "cd", "c": "a", "d": ""})
    result = check_calls(tmp_path)
    assert result.returncode == 1
    assert sorted(line.strip() for line in result.stderr.splitlines()[1:]) == [
        "src/a.c uses b of src/b.c",
        "src/b.c uses c of src/c.c",
        "src/c.c uses a of src/a.c",
    ]
    (tmp_path / "src/c.c").unlink()
    assert check_calls(tmp_path).returncode == 0


def test_the_check_of_calls_needs_objects(tmp_path):
    result = check_calls(tmp_path)
    assert result.returncode == 1
    assert "build first" in result.stderr
