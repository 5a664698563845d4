"""Figures: what is drawn where, in which colour, and into which files."""

import re
from pathlib import Path

import numpy as np
from figures import curve, legend, titles
from pytest import approx
from sweeps import named_plan, plan, write

from ospo_analysis import Style, plot, summary

HORIZONS = [250, 1000, 4000]


def test_default_is_the_horizon_with_panels_by_model_and_noise(loaded):
    results = loaded(plan(horizon=HORIZONS, noise=[0, 0.5]))
    (only,) = plot(results)
    assert titles(only.figure) == [
        "(a) Linear model, noise 0",
        "(b) MLP model, noise 0",
        "(c) Linear model, noise 0.5",
        "(d) MLP model, noise 0.5",
    ]
    means = summary(results.select(loss="spo_plus", model="mlp", noise=0)).ratio_of_means.tolist()
    assert curve(only.figure, 1, "SPO+") == (HORIZONS, approx(means))
    assert curve(only.figure, 0, "SAA") == curve(only.figure, 1, "SAA")
    assert "degree 6. Values are ratios of means across 12 seeds" in only.caption


def test_a_method_keeps_its_colour(loaded):
    every = loaded(plan(horizon=HORIZONS), resources=1)
    colors = legend(plot(every)[0].figure)
    assert len(set(colors.values())) == 3
    for kind in ("traces", "prices", "convergence"):
        assert legend(plot(every, kind)[0].figure).items() >= colors.items()
    other = loaded(plan(loss=["saa", "tuned", "spo_plus"], degree=[1, 2, 4]))
    assert legend(plot(other)[0].figure).items() > {(k, colors[k]) for k in ("SAA", "SPO+")}


def test_any_key_takes_any_place_and_the_rest_make_pages(loaded):
    results = loaded(plan(noise=[0, 0.5], duals__rule=["mirror", "pacing", "pid"]))
    pages = plot(results.select(model="mlp"), x="noise", color="duals.rule", panel="loss")
    assert titles(pages[0].figure) == ["(a) SPO+", "(b) LS prediction", "(c) SAA"]
    pages = plot(results, x="duals.rule", panel="model")
    assert ["noise 0.5" in page.caption for page in pages] == [False, True]
    ticks = pages[0].figure.axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["mirror", "pacing", "pid"]


def test_with_no_axis_each_method_gets_a_row(loaded):
    results = loaded(plan())
    (axes,) = plot(results)[0].figure.axes
    assert [tick.get_text() for tick in axes.get_yticklabels()][::2] == [
        "SPO+ (linear)",
        "LS prediction (linear)",
        "SAA",
    ]
    assert [line.get_xdata()[0] for line in axes.lines] == approx(
        summary(results).ratio_of_means.tolist()
    )


def test_an_outlier_is_marked_on_request_and_leaves_the_scale_alone(loaded):
    trials = plan(loss=["spo_plus"], model=["mlp"], horizon=HORIZONS)
    trials.loc[0, ["relative_regret", "hindsight_objective"]] = [-40, 0.02]
    assert not plot(loaded(trials))[0].figure.axes[0].texts
    for statistic in ("auto", "mean", "median"):
        (only,) = plot(loaded(trials), statistic=statistic, outliers=statistic != "mean")
        (axes,) = only.figure.axes
        assert axes.get_ylim()[0] > -0.05
        assert "v" in [line.get_marker() for line in axes.lines]
        assert [text.get_text() for text in axes.texts] == ["1"]
        assert "outlying trials (-40.00)" in only.caption
        assert (f"({statistic})" in axes.get_ylabel()) == (statistic != "auto")


def test_traces_and_prices_show_the_longest_horizon(loaded):
    results = loaded(plan(loss=["saa"], horizon=[100, 1000]), resources=2)
    (traces,) = plot(results, "traces", statistic="mean")
    mean = summary(results)["mean"].iloc[-1]
    expected = approx(mean * np.array([1.8, 1.6, 1.4, 1.2, 1]))
    assert curve(traces.figure, 0, "SAA") == ([200, 400, 600, 800, 1000], expected)
    assert "T = 1000" in traces.caption
    (prices,) = plot(results, "prices")
    assert titles(prices.figure) == ["(a) Resource 1", "(b) Resource 2"]
    assert curve(prices.figure, 1, "SAA")[1][-1] == approx(13)
    (averaged,) = plot(loaded(plan(loss=["saa"]), resources=5), "prices")
    assert curve(averaged.figure, 0, "SAA")[1][-1] == approx(6.5 * 3)


def test_convergence_gives_a_slope_only_where_a_line_fits(loaded):
    trials = plan(loss=["saa", "true_model"], horizon=HORIZONS)
    trials["relative_regret"] *= trials.horizon**-0.25
    trials.loc[trials.loss == "true_model", "relative_regret"] += 0.003
    figure = plot(loaded(trials), "convergence")[0].figure
    (axes,) = figure.axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert [text.get_text().replace("\N{MINUS SIGN}", "-") for text in axes.texts] == [
        "-0.75 [-0.75, -0.75]"
    ]
    assert (len(figure.legends), axes.get_legend()) == (1, None)


def test_a_figure_for_a_column(analyze, loaded):
    results = loaded(plan(horizon=HORIZONS, noise=[0, 0.5]))
    asked = {"xlabel": "Orders", "ylim": (0.01, None), "yscale": "log", "xscale": "linear"}
    style = Style(width=85, font="serif", font_size=7, rename={"SAA": "Mean"}, **asked)
    (only,) = plot(results, style=style)
    only.save("a.pdf")
    figure, axes = only.figure, only.figure.axes[-1]
    assert (axes.get_xscale(), axes.get_yscale(), axes.get_ylim()[0]) == ("linear", "log", 0.01)
    assert (axes.get_xlabel(), axes.xaxis.label.get_fontsize()) == ("Orders", 7)
    assert list(legend(figure)) == ["SPO+", "LS prediction", "Mean"]
    with style.applied():
        box = figure.get_tightbbox(figure.canvas.get_renderer())
    assert 0 <= box.x0 < box.x1 <= 85 / 25.4
    assert b"STIXGeneral" in Path("a.pdf").read_bytes()
    options = "-o a.svg --where seed=1..3 --width 3in --height 5cm --panel none --ylim -1,2"
    printed = analyze("plot", "sweep.h5", "--where", "noise=0", *options.split())
    assert "across 3 seeds" in printed.err
    assert re.search(r'width="216pt" height="141\.7\d*pt"', Path("a.svg").read_text())


def test_lines_differ_in_more_than_colour(loaded):
    same = {"loss": "spo_plus", "model": "mlp"}
    sizes = {"training.hidden": [8, 16]}
    methods = {"a": same | sizes, "b": same | sizes, "c": same, "d": {"loss": "own.py:Policy"}}
    losses = "spo_plus ls_cost ls_pred perturbation_gradient fenchel_young log_link saa tuned own"
    for trials in (
        named_plan(methods, defaults={"training.hidden": 4}, seeds=2),
        plan(loss=losses.split(), seeds=2),
    ):
        trials["relative_regret"] += trials.index / 100
        lines = (
            plot(loaded(trials), "traces", metric="relative_regret", panel=())[0]
            .figure.legends[0]
            .get_lines()
        )
        assert len({(line.get_marker(), line.get_fillstyle()) for line in lines}) == len(lines) > 5


def test_cost_joins_points_along_the_swept_knob(loaded):
    trials = plan(loss=["saa"], schedule__beta=[2, 1, 1.5])
    trials["seconds"] = 6 / trials["schedule.beta"]
    (only,) = plot(loaded(trials), "cost")
    assert curve(only.figure, 0, "SAA")[0] == approx([6, 4, 3])
    assert "schedule.beta" in only.caption
    assert [tag.get_text() for tag in only.figure.axes[0].texts] == ["1", "1.5", "2"]


def test_a_folder_gets_every_figure_that_applies(analyze):
    trials = plan(loss=["saa"], horizon=HORIZONS, seeds=1)
    trials["infeasibility"] = 0.1
    printed = analyze("plot", write("a.h5", trials, resources=1), "--format", "svg")
    kinds = ["", "convergence-", "traces-"]
    names = [kind + metric for kind in kinds for metric in ("relative_regret", "infeasibility")]
    expected = {f"figures/{name}.svg" for name in [*names, "prices"]} | {"figures/captions.txt"}
    assert set(printed.out.split()) == set(map(str, Path("figures").iterdir())) == expected


def test_each_format_is_what_its_name_says_and_repeats_exactly(analyze):
    write("a.h5", plan(loss=["saa"], duals__rule=[r"$\oops$", "b"]))
    for name, start in {"a.png": b"\x89PNG", "a.PDF": b"%PDF", "a.svg": b"<?xml"}.items():
        analyze("plot", "a.h5", "-o", name, "--dpi", 50)
        first = Path(name).read_bytes()
        analyze("plot", "a.h5", "-o", name, "--dpi", 50)
        assert first.startswith(start)
        assert first == Path(name).read_bytes()
    assert b"/Type3" not in Path("a.PDF").read_bytes()


def test_many_cases_share_a_figure_and_not_a_scale(loaded):
    cases = {f"c{n}": {"horizon": 10 * 2**n} for n in range(9)}
    results = loaded(named_plan({"a": {"loss": "saa"}, "b": {"loss": "tuned"}}, cases, seeds=2))
    (only,) = plot(results, "traces", metric="relative_regret")
    assert titles(only.figure)[::8] == ["(a) c0", "(i) c8"]
    assert only.figure.axes[0].get_gridspec().get_geometry() == (3, 3)
    assert only.figure.axes[0].get_xlim()[1] < 11 < 2560 < only.figure.axes[8].get_xlim()[1]
