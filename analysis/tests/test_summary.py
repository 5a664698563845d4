"""Tables: their numbers, their pairing and their formats."""

import csv
import io
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx
from scipy import stats
from sweeps import plan, write

from ospo_analysis import AnalysisError, slopes, summary


def row(table, **values):
    (found,) = table[(table[list(values)] == list(values.values())).all(axis=1)].to_dict("records")
    return found


def test_pairs_are_by_seed_and_only_where_both_finished(loaded):
    trials = plan(loss=["spo_plus", "ls_pred"], model=["mlp"], seeds=4)
    trials["relative_regret"] = [0.1, 0.5, 0.3, 0.9, 0.2, 0.4, 0.3, 0.0]
    trials.loc[7, "status"] = 2
    found = row(summary(loaded(trials.iloc[::-1]), baseline="ls_pred"), loss="spo_plus")
    low, high = stats.t.interval(0.95, 2, 0, stats.sem([-0.1, 0.1, 0]))
    assert (found["seeds"], found["pairs"], found["won"]) == (4, 3, approx(1 / 3))
    assert (found["mean"], found["median"], found["iqm"]) == approx((0.45, 0.4, 0.4))
    assert found["difference"] == approx(0)
    assert (found["difference_low"], found["difference_high"]) == approx((low, high))


def test_which_cell_is_the_baseline(loaded):
    results = loaded(plan(loss=["spo_plus", "ls_pred", "saa", "true_model"], horizon=[100, 1000]))

    def baselines(choice):
        return summary(results, baseline=choice).query("horizon == 1000").baseline.tolist()

    assert baselines("best") == ["SPO+ (MLP)"] * 6
    assert baselines("saa") == ["SAA"] * 6
    linear, mlp = "LS prediction (linear)", "LS prediction (MLP)"
    assert baselines("ls_pred") == [linear, mlp, linear, mlp, mlp, mlp]
    assert baselines({"loss": "ls_pred", "model": "linear"}) == [linear] * 6
    assert baselines({"model": "linear"})[1::2] == ["SPO+ (linear)", linear, ""]
    assert "baseline" not in summary(results, baseline=None)
    found = row(summary(results, baseline={"horizon": 100}), horizon=1000, loss="saa")
    assert found["difference"] == approx(found["mean"] * (1 - np.sqrt(10)))


@pytest.mark.parametrize(("sense", "sign"), [("maximize", 1), ("maximize", -1), ("minimize", 1)])
def test_ratio_of_means_withstands_an_outlier(loaded, sense, sign):
    trials = plan(loss=["saa"], seeds=10)
    trials["relative_regret"] = [-20, *[0.2] * 9]
    trials["hindsight_objective"] = sign * np.array([0.1, *[10] * 9])
    found = row(summary(loaded(trials, config={"problem": {"sense": sense}})), outliers=1)
    assert (found["mean"], found["iqm"]) == approx((-1.82, 0.2))
    assert found["ratio_of_means"] == approx((18 - 2) / 90.1)


def test_a_higher_objective_wins_unless_it_is_a_cost(loaded):
    for sense in ("maximize", "minimize"):
        table = summary(loaded(plan(), config={"problem": {"sense": sense}}), "objective")
        assert set(table.baseline) == {"SPO+ (MLP)"}
        assert row(table, loss="saa")["won"] == 0


@pytest.mark.parametrize(
    ("axes", "bounded", "metric", "note"),
    [
        ({}, True, "relative_regret", None),
        ({"duals__rule": ["mirror", "pacing"]}, True, "offline_gap", "is the offline gap"),
        ({"loss": ["spo_plus", "tuned"]}, True, "offline_gap", "is the offline gap"),
        ({"loss": ["spo_plus", "tuned"]}, False, "objective", "report.offline_bound=true"),
    ],
)
def test_dual_settings_are_compared_by_offline_gap(analyze, axes, bounded, metric, note):
    trials = plan(**axes)
    if bounded:
        trials["offline_bound"] = 1.05 * trials.hindsight_objective
    printed = analyze("summary", write("a.h5", trials), "--format", "csv")
    assert {line["metric"] for line in csv.DictReader(io.StringIO(printed.out))} == {metric}
    assert note in printed.err if note else printed.err == ""


@pytest.mark.parametrize(
    ("slack", "metric", "warns"),
    [(0.02, "offline_gap", True), (0.02, "objective", False), (1e-6, "offline_gap", False)],
)
def test_a_loose_offline_bound_is_pointed_out(analyze, slack, metric, warns):
    trials = plan(loss=["saa"])
    trials["offline_bound"] = 30.0
    trials["offline_slack"] = 1e-8
    trials.loc[:2, "offline_slack"] = [slack, slack / 2, np.nan]
    printed = analyze("summary", write("a.h5", trials), "--metric", metric, "--format", "csv").err
    note = "loose in 2 trials (offline_slack up to 0.02)"
    assert note in printed if warns else printed == ""


def test_trials_without_a_finite_value_are_counted(analyze):
    trials = plan(loss=["saa"])
    trials.loc[:1, "relative_regret"] = [np.nan, -np.inf]
    printed = " ".join(analyze("summary", write("a.h5", trials)).out.split())
    assert "Left out for having no finite value: 2 trials." in printed


def test_slopes(loaded):
    trials = plan(loss=["saa", "true_model"], horizon=[100, 400, 1600])
    trials.loc[trials.loss == "true_model", "relative_regret"] *= -1
    trials.loc[0, "status"] = 0
    table = slopes(loaded(trials))
    assert (row(table, loss="saa")["slope"], row(table, loss="saa")["seeds"]) == (approx(-0.5), 11)
    assert np.isnan(row(table, loss="true_model")["slope"])
    with pytest.raises(AnalysisError, match="two horizons"):
        slopes(loaded(plan()))


def test_an_outlier_does_not_bend_a_slope(loaded):
    trials = plan(loss=["saa"], horizon=[100, 400, 1600])
    trials.loc[0, ["relative_regret", "hindsight_objective"]] = [-20, 1e-3]
    results = loaded(trials)
    assert slopes(results).slope[0] == approx(-0.5, abs=0.01)
    assert slopes(results, statistic="mean").slope[0] > 0


def test_formats_follow_the_name_and_keep_text_as_text(analyze, loaded):
    table = summary(loaded(plan(loss=["saa"], data__file=["=cmd|<b>_50%\\x", "b"], seeds=5)))
    for name in ("t.csv", "t.md", "t.tex", "t.txt"):
        assert analyze("summary", "sweep.h5", "-o", name).out == f"{name}\n"
    first = next(csv.DictReader(io.StringIO(Path("t.csv").read_text())))
    assert first["data.file"] == "'=cmd|<b>_50%\\x"
    assert float(first["low"]) == table.low[0]
    assert r"| =cmd\|\<b\>\_50%\\x |" in Path("t.md").read_text()
    latex = Path("t.tex").read_text()
    assert r"=cmd\textbar{}\textless{}b\textgreater{}\_50\%\textbackslash{}x" in latex
    assert f"[{table.low[0]:.3f}, {table.high[0]:.3f}]" in Path("t.txt").read_text()


def test_a_large_summary_reads_no_trace(analyze, monkeypatch):
    write("a.h5", plan(horizon=range(100, 600), seeds=40), points=1)
    read, get = set(), h5py.Dataset.__getitem__

    def watched(dataset, *arguments):
        read.add(dataset.parent.name)
        return get(dataset, *arguments)

    monkeypatch.setattr(h5py.Dataset, "__getitem__", watched)
    assert analyze("summary", "a.h5", "--format", "csv").out.count("\n") == 1 + 100_000 // 40
    assert read == {"/", "/trials"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("summary --metric offline_gap", "report.offline_bound=true"),
        ("summary --metric relative", "did you mean 'relative_regret'"),
        ("summary --baseline sa", "did you mean 'saa'"),
        ("summary --confidence 95", "from 0.5 to 0.999"),
        ("summary --where loss", "not KEY=VALUE"),
        ("summary -o a.h5", "will not be overwritten"),
        ("summary -o a.h5/table.csv", "is not a folder"),
        ("table -o t.xlsx", "ends in .txt, .csv, .md, .tex"),
        ("table --statistic median", "the mean or the ratio of means"),
        ("table --tune-on horizon=100", "as in seed=1..10"),
        ("table --where seed=3..1", "runs backwards"),
        ("table --where seed=50..60", "unknown seed '50..60'"),
        ("plot --width 85", "a length in mm"),
        ("plot --font nonesuch", "unknown font"),
        ("plot --ylabel gap", "add --kind"),
        ("plot -o a.png --xlim 2,1", "the lower one first"),
        ("plot -o a.png --xlim 0,1 --xscale log", "must be positive"),
        ("report -o a.h5", "will not be overwritten"),
        ("report -o .", "is a folder"),
        ("plot -o a.h5", "is not a folder"),
        ("plot -o a.jpg", "ends in .png, .pdf or .svg"),
        ("plot --x horizon", "unknown swept key 'horizon'"),
        ("plot --x loss --color loss", "only one of"),
        ("plot --kind prices", "report.prices=true"),
        ("plot --kind convergence", "two horizons"),
    ],
)
def test_bad_requests_are_refused_and_change_nothing(analyze, arguments, message):
    before = Path(write("a.h5", plan())).read_bytes()
    command, *options = arguments.split()
    printed = analyze(command, "a.h5", *options, status=2)
    assert message in printed.err
    assert printed.out == ""
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


@pytest.mark.parametrize("command", ["summary", "table", "ranks", "plot", "report"])
def test_a_sweep_with_nothing_finished(analyze, command):
    trials = plan()
    trials["status"] = np.int8(0)
    assert "0 of 60 trials done" in analyze(command, write("a.h5", trials), status=2).err
