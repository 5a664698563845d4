"""Total regret, users' columns and expressions as the metric."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from sweeps import named_plan, plan, write

from ospo_analysis import AnalysisError, ComparisonWarning, plot, ranks, report, slopes, table, tune
from ospo_analysis._statistics.equivalent_methods import equivalence_sentence


def measured(**axes):
    """SPO+ has the least regret, and SAA accepts the most."""
    trials = plan(model=["linear"], **{"horizon": [100, 400, 1600]} | axes)
    trials["offline_bound"] = trials.hindsight_objective
    trials["fluid_bound"] = trials.hindsight_objective + 1
    trials["accepted"] = 100 * trials.relative_regret + trials.seed
    trials["yield"] = trials["overlap"] = 2.0
    return trials


def means(trials, values):
    return values.groupby([trials.horizon, trials.loss], sort=False).mean().tolist()


def best(found):
    return set(found.loss[found.best])


@pytest.mark.parametrize("sense", ["maximize", "minimize"])
def test_total_regret_is_the_horizon_times_the_shortfall(loaded, sense):
    trials = measured()
    results = loaded(trials, config={"problem": {"sense": sense}})
    total = trials.horizon * trials.relative_regret * trials.hindsight_objective
    fluid = total + trials.horizon * (1 if sense == "maximize" else -1)
    assert table(results, "total_regret").value.tolist() == approx(means(trials, total))
    assert table(results, "fluid_regret").value.tolist() == approx(means(trials, fluid))
    assert best(table(results, "total_regret")) == {"spo_plus"}
    assert slopes(results, "total_regret").slope.tolist() == approx([0.5] * 3)


def test_an_expression_has_the_values_of_numpy(loaded):
    trials = measured()
    text = "lower: -max(accepted, 20) / sqrt(horizon) + 'yield' ** 2 * log(abs(total_regret))"
    total = trials.horizon * trials.relative_regret * trials.hindsight_objective
    values = -np.maximum(trials.accepted, 20) / np.sqrt(trials.horizon) + 4 * np.log(total)
    assert table(loaded(trials), text).value.tolist() == approx(means(trials, values))


def test_the_direction_of_a_column_is_never_guessed(loaded, no_figures):
    results = loaded(measured(training__rate=[0.1, 1]))
    assert best(table(results, "higher:accepted")) == {"saa"}
    assert best(table(results, "lower:accepted")) == {"spo_plus"}
    with pytest.warns(ComparisonWarning, match="write 'higher:accepted' or 'lower:accepted'"):
        assert not best(table(results, "accepted"))
    with pytest.warns(ComparisonWarning):
        assert report(results, "r.html", metric="accepted").startswith("accepted cannot rank")
    for ranking in (
        lambda: ranks(results, "accepted"),
        lambda: tune(results, seed=1, metric="accepted"),
        lambda: plot(results, "overview", metric="accepted"),
    ):
        with pytest.raises(AnalysisError, match="no direction"):
            ranking()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("acepted", "did you mean 'accepted'"),
        ("1 - acepted / horizon", "unknown column 'acepted'; did you mean 'accepted'"),
        ("sqr(accepted)", "did you mean 'sqrt'"),
        ("max(accepted)", "max takes two"),
        ("accepted ^ 2", "is not allowed"),
        ("accepted +", "cannot be read"),
        ("open('made', 'w')", "unknown function 'open'"),
        ("accepted.mean()", "is not allowed"),
        ("accepted[0]", "is not allowed"),
        ("loss + 1", "unknown column 'loss'"),
        ("1 + 2", "names no column"),
        ("-" * 400 + "accepted", "at most 300"),
        ("9 ** 9 ** 9 ** 9 * accepted", "no finished trial has a value"),
        ("2 * holdout_loss", "report.holdout=N"),
        ("high:accepted", "did you mean 'higher'"),
        ("higher:total_regret", "lower is better"),
    ],
)
def test_a_bad_metric_is_named(analyze, text, message):
    assert message in analyze("table", write("a.h5", measured()), "--metric", text, status=2).err
    assert not Path("made").exists()


def test_every_command_takes_an_expression(analyze):
    path, metric = write("a.h5", measured(seeds=4)), ("--metric", "higher:accepted / horizon")
    for command in ("table", "ranks", "summary", "summary --slopes"):
        for form in ("text", "csv", "markdown", "latex"):
            printed = analyze(*command.split(), path, *metric, "--format", form).out
            assert command + form == "summarylatex" or "slopes" in command or "accepted" in printed
    assert "SAA has the highest accepted / horizon" in analyze("report", path, *metric).out
    analyze("plot", path, *metric, "--kind", "compare", "--format", "svg")
    assert Path("figures/accepted-horizon.svg").exists()


def test_without_a_fair_regret_slopes_are_of_the_gap_and_nothing_is_ranked(loaded):
    methods = {"a": {"loss": "saa"}, "b": {"loss": "ls_pred", "duals.rule": "pacing"}}
    methods["a"]["duals.rule"] = "mirror"
    trials = named_plan(methods, horizon=[100, 400])
    with pytest.raises(AnalysisError, match=re.escape("report.offline_bound=true")):
        slopes(loaded(trials))
    for metric in ("relative_regret", "lower:100 * relative_regret"):
        with pytest.raises(AnalysisError, match="cannot rank"):
            ranks(loaded(trials), metric)
    trials["offline_bound"] = trials.hindsight_objective.where(trials.seed > 1)
    assert slopes(loaded(trials)).attrs["metric"] == "offline_gap"


def test_many_equivalent_methods_take_few_words():
    groups = [" / ".join(f"{letter}{k}" for k in range(30)) for letter in "abcde"]
    assert equivalence_sentence(groups).endswith(": a0 / 29 others; b0 / 29 others and 3 more.")


def test_figures_of_many_methods_pick_no_leaders_by_a_column_without_direction(loaded):
    methods = {f"m{number}": {"loss": "saa"} for number in range(26)}
    trials = named_plan(methods, seeds=3)
    trials["accepted"] = trials.method.str[1:].astype(float)
    trials["relative_regret"] += trials.accepted / 100
    results = loaded(trials)
    assert "leaders by relative regret" in plot(results, metric="accepted")[0].caption
    assert "leaders by accepted" in plot(results, metric="higher:accepted")[0].caption
