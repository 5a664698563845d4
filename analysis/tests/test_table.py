"""A paper's table and the ranks: their numbers, their bold, and LaTeX that fits the page."""

import csv
import io
import re
import shutil
import subprocess
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from figures import curve
from pytest import approx
from scipy import stats
from sweeps import named_plan, plan, write

from ospo_analysis import AnalysisError, plot, ranks, table


def test_the_value_is_the_ratio_of_means_with_the_jackknifes_error(loaded):
    trials = plan(loss=["saa"], seeds=60)
    yardstick = trials.hindsight_objective.to_numpy()
    shortfall = trials.relative_regret.to_numpy() * yardstick
    (row,) = table(loaded(trials)).to_dict("records")
    left_out = (shortfall.sum() - shortfall) / (yardstick.sum() - yardstick)
    assert row["value"] == approx(shortfall.sum() / yardstick.sum())
    assert row["standard_error"] == approx(np.sqrt(59 * left_out.var()), rel=0.01)
    assert table(loaded(trials), statistic="mean").value[0] == approx(trials.relative_regret.mean())


def test_bold_is_what_holms_procedure_leaves(loaded):
    """Evenly spread differences have no skew, so that the interval is Student's."""
    losses, size = ["spo_plus", "ls_pred", "saa"], 15
    trials = plan(loss=losses, model=["mlp"], horizon=range(100, 112), seeds=size)
    spread = stats.norm.ppf((trials.seed - 0.5) / size)
    worse = trials.loss.map({"spo_plus": 0, "ls_pred": 1, "saa": -1})
    trials["relative_regret"] = 0.3 + 0.01 * (
        worse * spread + (worse != 0) * (trials.horizon - 99) * (0.11 - 0.03 * worse)
    )
    grid = trials.pivot(index=["horizon", "loss"], columns="seed", values="relative_regret")
    p_values = {
        (horizon, *pair): stats.ttest_rel(*(grid.loc[horizon, loss] for loss in pair)).pvalue
        for horizon in range(100, 112)
        for pair in combinations(losses, 2)
    }
    rejected = set()
    for test in sorted(p_values, key=p_values.get):
        if p_values[test] > 0.05 / (len(p_values) - len(rejected)):
            break
        rejected.add(test)
    found = table(loaded(trials), statistic="mean")
    tests = [(row.horizon, "spo_plus", row.loss) for row in found.itertuples()]
    assert found.best.tolist() == [test not in rejected for test in tests]
    assert any(p_values.get(test, 1) < 0.05 and test not in rejected for test in tests)
    assert rejected


def test_methods_are_rows_and_settings_are_columns_and_sections(analyze):
    write(
        "a.h5", plan(["spo_plus", "saa", "true_model"], ["mlp"], horizon=[250, 1000], noise=[0, 1])
    )
    lines = analyze("table", "a.h5", "--format", "markdown", "--spread", "none").out.splitlines()
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    assert cells[0] == ["", "Method", "T = 250", "T = 1000"]
    assert cells[2] == ["Noise 0", "SPO+ (MLP)", "**0.150**", "**0.075**"]
    assert cells[7] == ["", "True model", "0.040", "0.020"]
    assert "Holm's correction for 4 comparisons" in lines[-1]
    turned = analyze("table", "a.h5", "--rows", "settings", "--spread", "interval").out
    assert re.search(r"Setting +SPO\+ \(MLP\) +SAA +True model\n", turned)
    assert re.search(r"T = 250 +\*0\.150 \[0\.1\d\d, 0\.1\d\d\]", turned)


def test_equivalent_methods_share_a_row_and_a_small_steady_lead_is_no_rounding(analyze):
    trials = plan(["ls_cost", "ls_pred", "spo_plus"], ["mlp"])
    flipped = (trials.loss == "ls_pred") * (trials.seed > 8) * (-1) ** trials.seed
    trials["relative_regret"] = 0.1 + 0.01 * np.sin(trials.seed) + 1e-4 * flipped
    trials.loc[trials.loss == "spo_plus", "relative_regret"] += 1e-4
    text = analyze("table", write("a.h5", trials)).out
    assert re.search(r"\nLS cost / LS prediction +\*0\.\d+ ± [\d.]+\nSPO\+ +0\.", text)


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize(("consumption", "one"), [("identity", True), ("predicted", False)])
def test_the_least_squares_are_one_where_consumption_is_known(loaded, named, consumption, one):
    methods = {loss: {"loss": loss, "model": "mlp"} for loss in ("ls_cost", "ls_pred", "spo_plus")}
    trials = named_plan(methods) if named else plan(list(methods), ["mlp"])
    drift = 0.01 * (trials.loss == "ls_pred") * (-1) ** trials.seed
    trials["relative_regret"] = np.where(trials.loss == "spo_plus", 0.3, 0.1) + drift
    results = loaded(trials, config={"resources": {"consumption": consumption}})
    assert len(plot(results, "traces")[0].figure.legends[0].get_texts()) == 3 - one


def cases_with(regrets):
    """A case for each row of regrets, and a method for each column."""
    methods = {name: {"loss": "saa"} for name in "abc"}
    trials = named_plan(methods, {f"c{n}": {} for n in range(len(regrets))}, seeds=4)
    place = trials.case.str[1:].astype(int), trials.method.map("abc".index)
    trials["relative_regret"] = np.array(regrets)[place] * (1 + 0.01 * (-1) ** trials.seed)
    trials["hindsight_objective"] = 20.0
    return trials


REGRETS = [[0.1, 0.2, 0.4], [0.3, 0.1, 0.2], [0.2, 0.2, 0.3], [0.1, 0.15, 0.12]]


def test_mean_ranks_and_the_critical_difference(analyze, loaded):
    found = ranks(loaded(cases_with(REGRETS))).set_index("method").loc[list("abc")]
    assert found.mean_rank.tolist() == approx(stats.rankdata(REGRETS, axis=1).mean(axis=0))
    assert found["first"].tolist() == [3, 2, 0]
    critical = 2.343 * np.sqrt(3 * 4 / (6 * 4))  # Demsar (2006), table 5
    assert f"more than {critical:.2f} differ" in " ".join(analyze("ranks", "sweep.h5").out.split())


def test_ranks_weigh_cases_alike_and_leave_out_an_incomplete_one(analyze, loaded):
    methods = {"a": {"loss": "spo_plus", "model": "mlp"}, "b": {"loss": "saa"}}
    trials = named_plan(methods, {"x": {"horizon": [1, 2, 3]}, "y": {}, "z": {}})
    trials.loc[(trials.case == "y") & (trials.method == "b"), "relative_regret"] /= 100
    trials.loc[(trials.case == "z") & (trials.method == "b"), "status"] = 0
    assert ranks(loaded(trials)).mean_rank.tolist() == approx([1.5, 1.5])
    assert "no value there: z" in " ".join(analyze("ranks", "sweep.h5").out.split())
    with pytest.raises(AnalysisError, match="two cases or settings"):
        ranks(loaded(plan()))


@pytest.mark.parametrize(("shift", "label"), [(0, "Ratio to"), (-0.2, "Distance from")])
def test_the_profile_counts_the_cases_within_each_distance(loaded, shift, label):
    regrets = np.array(REGRETS) + shift
    figure = plot(loaded(cases_with(regrets)), "profile")[0].figure
    best = regrets.min(axis=1, keepdims=True)
    distances = regrets - best if shift else regrets / best
    assert figure.axes[0].get_xlabel().startswith(label)
    for name, own in zip("abc", distances.T, strict=True):
        x, y = curve(figure, 0, name)
        for probe in np.linspace(x[0], x[-1], 23)[1:-1] + 1e-9:
            assert y[np.searchsorted(x, probe) - 1] == approx(np.mean(own <= probe))


LABELS = [r"\input{x} $&#^_~% <b>|", "[1] *λ ≤ é --", "=cmd", "W" * 120, "long label " * 15]


def test_labels_stay_text_in_each_format(analyze):
    methods = {f"m{n}": {"loss": "saa", "label": label} for n, label in enumerate(LABELS[:3])}
    trials = named_plan(methods)
    trials["relative_regret"] *= trials.method.str[1].astype(int) + 1
    write("a.h5", trials)
    for name in ("t.csv", "t.md", "t.tex"):
        analyze("table", "a.h5", "-o", name)
    rows = list(csv.DictReader(io.StringIO(Path("t.csv").read_text())))
    assert [(row["method"], row["best"]) for row in rows][::2] == [
        (LABELS[0], "true"),
        ("'=cmd", "false"),
    ]
    assert r"| \\input{x} \$\&#^\_\~% \<b\>\| |" in Path("t.md").read_text()
    assert r"\textbackslash{}input\{x\} \$\&\#" in Path("t.tex").read_text()


def awkward_tables(analyze):
    """The arguments of tables that are wide, long, or have long labels and large numbers."""
    paper = plan(
        ["spo_plus", "ls_pred", "saa", "true_model"], horizon=[100, 200, 500, 1000], noise=[0, 0.5]
    )
    methods = {f"m{n}": {"loss": "saa", "label": label} for n, label in enumerate(LABELS)}
    cases = {f"c{n}": {"label": label} for n, label in enumerate([*LABELS, *"abcdefghijklmnop"])}
    named = named_plan(methods, cases, seeds=3)
    named["relative_regret"] *= named.method.str[1].astype(int) - 1.5
    named["hindsight_objective"] *= -1e7
    keys = {f"training__key_number_{n}": [0.001, 0.01] for n in range(6)}
    write("paper.h5", paper)
    write("named.h5", named)
    write("keys.h5", plan(["spo_plus"], ["mlp"], seeds=4, **keys))
    requests = [
        "table paper.h5",
        "table paper.h5 --spread interval --rows settings",
        "summary paper.h5",
        "summary paper.h5 --slopes",
        "table named.h5 --metric objective",
        "table named.h5 --rows methods --spread interval",
        "ranks named.h5",
        "summary named.h5 --metric objective",
        "summary keys.h5",
        "table keys.h5 --tune-on seed=1..2",
    ]
    return [analyze(*each.split(), "--format", "latex").out for each in requests]


def compiled(body, options):
    Path("paper.tex").write_text(
        rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}"
        f"\\begin{{document}}\n{body}\\end{{document}}\n"
    )
    command = ["pdflatex", "-draftmode", "-no-shell-escape", "-interaction=nonstopmode", "paper"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=300)
    assert done.returncode == 0, done.stdout
    return Path("paper.log").read_text(errors="replace")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_every_table_compiles_without_an_overfull_box(analyze):
    tables = awkward_tables(analyze)
    floated = rf"\begin{{table}}\caption{{A table}}{tables[0]}\end{{table}}"
    narrow = [
        analyze("table", file, "--format", "latex", "--width", "229pt").out
        for file in ("paper.h5", "named.h5")
    ]
    for options, parts in {"10pt": tables, "12pt": tables, "twocolumn": narrow}.items():
        log = compiled("\n".join([*parts, floated] if parts is tables else parts), options)
        assert re.findall("Overfull.*|Float too large.*|Missing character.*", log) == []
    assert "Overfull" in compiled(tables[0], "twocolumn")
