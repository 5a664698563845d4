"""Sweeps of the program whose plain averages name the wrong winner, through the analysis."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "analysis"))
analysis = pytest.importorskip("ospo_analysis")

LEAST_SQUARES = {"loss": "ls_pred", "training.solver": "exact"}
RULES = {rule: LEAST_SQUARES | {"duals.rule": rule} for rule in ("fcfs", "resolve")}


@pytest.fixture
def swept(ospo):
    def run(name="sweep", **config):
        Path(f"{name}.yaml").write_text(yaml.safe_dump({"sweep": {"seed": "1..8"}} | config))
        ospo("run", f"{name}.yaml", "-o", f"{name}.h5")
        return analysis.load(f"{name}.h5")

    return run


def stars(results):
    table = analysis.table(results)
    return table.attrs["metric"], table.method[table.best].tolist()


def write_log(seed):
    values = np.random.default_rng(seed).uniform(0.5, 1.5, (400, 7))
    np.savetxt("log.csv", values, delimiter=",", header="x,r1,r2,r3,v1,v2,v3", comments="")
    return {"kind": "csv", "file": "log.csv", "features": ["x"], "reward": ["r*"]}


@pytest.mark.parametrize(("bound", "metric"), [(True, "offline_gap"), (False, "objective")])
def test_dual_rules_are_not_compared_by_regret(swept, bound, metric):
    results = swept(
        problem={"items": 6, "accept": 2},
        resources={"count": 2, "upper": 10},
        report={"offline_bound": bound},
        methods=RULES,
        horizon=400,
    )
    assert stars(results) == (metric, ["resolve"])
    (traces,) = analysis.plot(results, "traces")
    assert traces.caption.startswith("Objective over the first t rounds")
    ends = [
        line.get_ydata()[-1] for line in traces.figure.axes[0].lines if len(line.get_ydata()) > 2
    ]
    assert sorted(ends) == pytest.approx(sorted(analysis.table(results, "objective").value))


def test_running_out_is_no_way_to_minimise(swept):
    results = swept(
        problem={"kind": "grid_path", "sense": "minimize"},
        resources={"count": 1, "upper": 12},
        methods=RULES,
        degree=2,
        horizon=400,
    )
    table = analysis.table(results).set_index("method")
    assert table.value.idxmin() == "fcfs"
    assert table.disqualified["fcfs"]
    assert not table.best["fcfs"]


def test_ignoring_a_lower_bound_earns_no_star(swept):
    results = swept(
        problem={"accept": 3, "sense": "minimize"},
        resources={"mode": "soft", "lower": 2},
        data=write_log(1) | {"consumption": [["v*"]]},
        methods=RULES,
    )
    assert analysis.table(results).set_index("method").value.idxmin() == "fcfs"
    assert stars(results) == ("objective", ["resolve"])


@pytest.mark.parametrize(
    "resources",
    [
        {"upper": [1e6, 0], "soft": [2]},
        {"upper": [1e6, 0], "soft": [2], "overdraw": "keep"},
        {"total": [1e8, 200], "soft": [2], "period": 200},
    ],
)
def test_missing_a_target_beside_a_large_budget_earns_no_star(swept, resources):
    draw = np.random.default_rng(1)
    table = np.column_stack([draw.uniform(1, 2, (1000, 2)), draw.uniform(-4, 8, 1000)])
    np.savetxt("bids.csv", table, delimiter=",", header="value,spend,debt", comments="")
    results = swept(
        problem={"accept": 1},
        resources=resources,
        feedback={"known": ["reward", "consumption"]},
        data={"kind": "csv", "file": "bids.csv", "reward": "value"}
        | {"consumption": [["spend"], ["debt"]]},
        methods={rule: {"duals.rule": rule} for rule in RULES},
    )
    assert analysis.table(results).set_index("method").value.idxmax() == "fcfs"
    assert stars(results) == ("objective", ["resolve"])


def test_a_log_speaks_for_itself_unless_halves_of_it_were_played(swept):
    sweep = {"loss": ["saa", "ls_pred"], "horizon": [200, 400], "seed": "1..8"}
    results = swept(problem={"accept": 1}, data=write_log(2), sweep=sweep)
    alone, widened = map(analysis.table, (results, analysis.population(results)))
    assert (set(alone.scope), set(widened.scope)) == ({"this log"}, {"population"})
    assert widened.standard_error.tolist() == pytest.approx(3 * alone.standard_error[:2])


@pytest.mark.parametrize(("feedback", "rows"), [("total", 2), ("full", 1)])
def test_two_files_give_a_row_each_where_their_key_was_used(swept, feedback, rows):
    for value in ("always", "never"):
        swept(
            value,
            loss="saa",
            horizon=100,
            feedback={"kind": feedback},
            training={"standardize": value},
        )
    assert len(analysis.summary(analysis.load("always.h5", "never.h5"))) == rows


SOFT = {"mode": "soft", "count": 2}
PATH = {"kind": "grid_path", "sense": "minimize"}


@pytest.mark.parametrize(
    ("problem", "resources", "key", "values"),
    [
        ({}, SOFT, "upper", [[5, 900], [20, 900], [28, 900], [32, 900], [36, 900], [90, 900]]),
        ({}, SOFT, "total", [1000, 4000, 6000, 7000, 20000]),
        ({}, SOFT, "lower", [1, 45, 55, 65, 80]),
        ({}, SOFT, "radius", [10, 30, 45, 90]),
        ({}, SOFT | {"matrix": [[3, 4]]}, "limits", [50, 150, 220, 500]),
        ({}, SOFT, "upper", [0, 900]),
        (PATH, {"count": 1, "overdraw": "keep"}, "upper", [12, 90, 130, 170, 220, 900]),
    ],
)
def test_the_closing_table_marks_what_the_analysis_disqualifies(
    ospo, problem, resources, key, values
):
    methods = {
        f"m{number}": {"loss": loss, "duals.rule": rule}
        for number, (loss, rule) in enumerate(
            [("saa", "fcfs"), ("saa", "mirror"), ("hindsight", "fcfs")]
        )
    }
    sweep = {"seed": "1..3", f"resources.{key}": values}
    config = {"horizon": 200, "problem": problem, "resources": resources, "methods": methods}
    Path("a.yaml").write_text(yaml.safe_dump(config | {"sweep": sweep}))
    first_table = (
        ospo("run", "a.yaml", "-o", "a.h5").stdout.split("\nInfeas")[0].split("\nRounds")[0]
    )
    table = analysis.table(analysis.load("a.h5"))
    assert 0 < table.disqualified.sum() < 2 * len(values)
    for method in methods:
        rows = " ".join(re.findall(rf"^ *{method} (.*)", first_table, re.MULTILINE))
        marks = re.findall(r"[\d.]+(?: \([\d.]+\))?(!?)", rows)
        assert [bool(mark) for mark in marks] == table.disqualified[table.method == method].tolist()


def test_a_report_claims_no_learning_and_no_lack_of_budget_for_known_instances(swept, monkeypatch):
    monkeypatch.setenv("OSPO_PYTHON", sys.executable)
    Path("draw.py").write_text(
        "import numpy as np\n"
        "def offers(seed, horizon):\n"
        "    reward = np.random.default_rng(seed).random((horizon, 1))\n"
        "    return {'reward': reward, 'consumption': np.ones((horizon, 1, 1)), 'upper': 0.5}\n"
    )
    results = swept(
        horizon=20,
        problem={"accept": 1},
        feedback={"known": ["reward", "consumption"]},
        data={"generator": "draw.py:offers"},
    )
    analysis.report(results, "report.html")
    page = Path("report.html").read_text()
    assert "Any budgets are the generator" in page
    assert "Learns nothing" in page
