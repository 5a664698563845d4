"""The check of the include order passes on this tree, and fails on one that breaks the order."""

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
