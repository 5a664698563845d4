"""Figures and the report of more methods than a panel can show, and the figure of cost."""

import re
from pathlib import Path

import numpy as np
import pytest
from figures import legend, row_labels
from sweeps import named_plan, plan

from ospo_analysis import plot, report

COUNT = 40
ORDER = [f"m{(7 * place + 3) % COUNT}" for place in range(COUNT)]  # the best first


def many(**axes):
    methods = {f"m{n}": {"loss": "saa"} for n in range(COUNT)} | {"seer": {"loss": "hindsight"}}
    trials = named_plan(methods, seeds=4, **axes)
    trials["relative_regret"] *= trials.method.map({n: 1 + p for p, n in enumerate(ORDER)}).fillna(
        0
    )
    return trials


@pytest.mark.parametrize("horizons", [[100], [100, 200]])
def test_the_overview_has_every_method_in_order(loaded, horizons):
    (overview,) = plot(loaded(many(horizon=horizons)), "overview")
    labels = [tick.get_text() for axes in overview.figure.axes for tick in axes.get_yticklabels()]
    assert labels == [*(f"{p}. {name}" for p, name in enumerate(ORDER, 1)), "seer (not ranked)"]


def test_a_figure_of_too_many_methods_shows_the_leaders_in_their_own_colours(loaded):
    results = loaded(many(horizon=[100, 200, 400]))
    (figure,) = plot(results)
    colors = legend(figure.figure)
    assert set(colors) == {*ORDER[:8], "seer"} and len(set(colors.values())) == 9
    assert "Of 41 methods, it shows the leaders" in figure.caption
    assert len(row_labels(plot(results.select(horizon=100), x="method")[0].figure)) == COUNT + 1


def test_the_report_draws_the_leaders_and_the_baseline(loaded, monkeypatch):
    drawn = []
    monkeypatch.setattr("ospo_analysis._report.page._figure", lambda p, _: drawn.append(p) or "")
    report(loaded(many()), "a.html", baseline=ORDER[30])
    overview, compare, *others = drawn
    shown = {*ORDER[:7], ORDER[30], "seer"}
    assert "every method" in overview.caption and set(row_labels(compare.figure)) == shown
    assert others and all(set(legend(each.figure)) == shown for each in others)
    table = Path("a.html").read_text().partition("Methods in order")[2].partition("</table>")[0]
    assert re.findall(r"<td>(\w+)</td>", table) == [*ORDER, "seer"]


@pytest.mark.parametrize("column", ["policy_seconds", "seconds"])
def test_cost_is_the_methods_own_time_where_every_trial_has_it(loaded, column):
    trials = plan(["spo_plus", "saa"], ["mlp"])
    trials["policy_seconds"] = trials.loss.map({"spo_plus": 5.0, "saa": 3.0})
    if column == "seconds":  # an older file that has grown
        trials.loc[trials.seed < 3, "policy_seconds"] = np.nan
    (cost,) = plot(loaded(trials), "cost")
    drawn = sorted(line.get_xdata()[0] for line in cost.figure.axes[0].lines)
    assert drawn == pytest.approx(sorted(trials.groupby("loss")[column].mean()))
    assert ("lack policy_seconds" in cost.caption) == (column == "seconds")
