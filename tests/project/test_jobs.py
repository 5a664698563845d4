"""The jobs that measure the manual's figures run to their last line, at sizes too small to time.

`--install` and `--regions` need several GB of other libraries, so they are not run.
"""

import random
import re
import sys

import pytest
import yaml

from project import BUILD, add_command, built_tree, run_in

# What these assignments of each script in benchmarks/ become.
SMALL = {
    "compare.py": {"SEEDS_PER_TURN": "2"},
    "feedback.py": {"HORIZONS": "[50, 100]", "SUITE": "['credit']"},
    "growth.py": {"ROUNDS, ENOUGH_SECONDS": "20, 0"},
    "labels.py": {"ROWS": "160"},
    "live_round.py": {
        "ROUNDS, TURNS, FEATURES, ITEMS, RESOURCES": "30, 1, 5, 10, 3",
        "LONG_ROUNDS": "120",
    },
    "offline.py": {"CASES": "[(10, 2, 200)]", "SEEDS, TURNS": "range(1, 3), 1"},
    "plugins.py": {"TURNS, ROUNDS": "1, 500", "MODELS": "['LinearRegression']"},
    "prices.py": {"INSTANCES": "[(40, 3), (10, 1)]"},
    "report.py": {
        "TRIALS": "6",
        "METHODS": "{rule: {'duals.rule': rule} for rule in ('mirror', 'pid')}",
        "SETTINGS": "{'1 setting': {'horizon': [20], 'noise': [0.5]}}",
    },
    "sparse.py": {
        "ROWS, OFFERED, SEEDS": "160, 8, 1",
        "NAMES": "(20, 40)",
        "HORIZON, INSTANCES": "20, [(10, 2)]",
    },
    "tuned.py": {
        "SUITE": "'credit'",
        "HELD_OUT": "['credit']",
        "KNAPSACK_SETTINGS": "['noise=0']",
        "PATH_SETTINGS": "[]",
        "COST_SETTINGS": "['horizon=30']",
        "ABLATIONS": "['duals.guard=0']",
    },
    "weights.py": {"ROUNDS, ITEMS, FEATURES": "20, 48, 8"},
}

# Each benchmark's arguments, and a pattern for the end of what it prints.
BENCHMARKS = {
    "--compare": ("--horizon 20 --turns 1 --problem path --model mlp", r"path, mlp: N GFLOP"),
    "--ratios": ("--turns 1", r"4 methods against 1 +N +N +N +one turn +0.5 +(met|missed)"),
    "--growth": ("", r"hindsight, offline bound( +N){5}"),
    "--feedback": ("--suite suite", r"\| credit( \| N){4} \|[\s\S]*\| tuned \| N ± N"),
    "--floor": ("suite/credit.yaml --seeds 2", r"\| credit( \| N ± N .*?){3}"),
    "--weights": ("", r"With real weights a trial takes as long as N"),
    "--offline": ("", r"10 +2 +200( +N){3} +(0e\+00|\de-1\d)"),
    "--prices": ("--only fulfilment dense --seeds 2", r"Mirrokni: percent short \| N ± N"),
    "--labels": ("", r"ls_pred, forest( *N){6}"),
    "--sparse": ("", r"baskets of up to 2: N ms"),
    "--live": ("", r"tuned_v1( *N){6}"),
    "--plugins": ("", r"A trial with LinearRegression: N s"),
}


def assign(script, values):
    text = script.read_text()
    for name, value in values.items():
        statement = rf"^{name}(: .*)? = .*(\n[ \])}}].*)*"
        text, count = re.subn(statement, f"{name} = {value}", text, flags=re.M)
        assert count == 1, f"{script.name} no longer assigns {name}"
    script.write_text(text)


def shorten(file):
    """To two seeds of 30 rounds."""
    text = re.sub(r"\b(horizon(?:: |=))(\d{3,}|\[[\d, ]+\])", r"\g<1>30", file.read_text())
    file.write_text(re.sub(r"\b(seed(?:: |=))\d+\.\.\d\d+", r"\g<1>1..2", text))


def write_table(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")


def write_suite(folder):
    """Made-up files, under the names that jobs/suite.sh gives the real ones."""
    folder.mkdir()
    draw = random.Random(1).random
    features = [draw() for _ in range(40)]
    write_table(folder / "credit.csv", "x,pay,use", ((x, x - draw() / 2, draw()) for x in features))
    labels = ((x, int(x < 0.5), int(x >= 0.5)) for x in features)
    write_table(folder / "letters.csv", "x,is_A,is_B", labels)
    write_table(folder / "fares.csv", "type,fare,leg_1,leg_2", [("a", 1, 1, 0), ("b", 3, 1, 1)])
    write_table(folder / "rates.csv", "a,b", [(0.5, 0.3)] * 12)
    both = {"problem.accept": 1, "resources.overdraw": "reject", "report.offline_bound": True}
    credit = {"data.kind": "csv", "data.file": "credit.csv", "data.features": ["x"]}
    credit |= {"data.reward": "pay", "data.consumption": ["use"], "resources.total": 5}
    airline = {"data.kind": "requests", "data.file": "fares.csv", "data.rates": "rates.csv"}
    airline |= {"data.forecast": "rates", "data.reward": "fare", "data.consumption": ["leg_*"]}
    airline |= {"feedback.known": ["reward", "consumption"], "resources.total": [4, 3]}
    for name, keys in ("credit", credit), ("airline_tiny", airline):
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(both | keys))


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    """With a cmake that does nothing, since the program is built."""
    tree = built_tree(tmp_path_factory.mktemp("jobs") / "ospo")
    add_command(tree / "build/cmake", "exit 0")
    (tree / "build/CMakeCache.txt").write_text("CMAKE_BUILD_TYPE:STRING=Release\n")
    run_in(tree, "cc", "-O2", "benchmarks/peak.c", "-o", "build/peak")
    shared = ["-shared", "-fPIC", "-Iinclude", f"-L{BUILD}", f"-Wl,-rpath,{BUILD}"]
    run_in(tree, "cc", "benchmarks/live_round.c", *shared, "-lospo", "-o", "build/liblive_round.so")
    for script, values in SMALL.items():
        assign(tree / "benchmarks" / script, values)
    assign(tree / "jobs/suite/airline.py", {"DLP_BOUNDS": "{'tiny': 0}"})
    for pattern in "benchmarks/*.py", "configs/*.yaml", "jobs/scaling.sh":
        for file in tree.glob(pattern):
            shorten(file)
    write_suite(tree / "suite")
    return tree


def job(tree, command, **options):
    return run_in(tree, *command.split(), OSPO_PYTHON=sys.executable, **options)


def assert_prints(said, pattern):
    """N stands for a number."""
    assert re.search(re.sub(r"\bN\b", r"[-+]?\\d[-+\\de.,]*", pattern), said), said


@pytest.mark.parametrize("flag", BENCHMARKS)
def test_a_benchmark(tree, flag):
    if flag == "--plugins":
        pytest.importorskip("sklearn")
    arguments, ending = BENCHMARKS[flag]
    assert_prints(job(tree, f"jobs/benchmark.sh {flag} {arguments}"), ending)


def test_the_benchmark_of_regions_says_how_to_get_its_peer(tree):
    assert "has no PyEPO: add --install" in job(tree, "jobs/benchmark.sh --regions", status=2)


def test_every_benchmark_is_tried(tree):
    listed = re.findall(r"^  (--\w+)", job(tree, "jobs/benchmark.sh --help"), re.M)
    assert set(listed) == {*BENCHMARKS, "--regions"}


def test_the_benchmark_of_reports(tree):
    assert_prints(job(tree, "python3 benchmarks/report.py"), r"1 setting: N s of CPU, N MB")


def test_the_tables_of_tuned(tree):
    said = job(tree, "jobs/tuned.sh --suite suite --seeds 1..2 --ranks 1")
    assert said.count("\n|---") == 8
    for row in "`credit`", "`tuned`", "Knapsack, `noise=0`", "Path", "`duals.guard=0`", "`tiny`":
        assert_prints(said, rf"\n\| {row} \| N")


def test_scaling(tree):
    said = job(tree, "jobs/scaling.sh", RANKS=4, SEEDS=2, REPEATS=1, TRIALS=400)
    assert_prints(said, r"32 trials in N s, with the same checksums as on 2")
    assert_prints(said, r"400: run N s[\s\S]* root: N")
    assert_prints(said, r"one root serves N ranks[\s\S]* ranks: +up to N")
