"""The report: what its finding claims, and the page in a browser."""

import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from figures import curve
from pytest import approx
from sweeps import plan, write

from ospo_analysis import plot, report
from ospo_analysis._report.finding import find
from ospo_analysis._statistics.estimator import Estimator
from ospo_analysis._statistics.standings import Standings

MARKUP = "<script>document.title='x'</script><i id=\"injected\">&amp;"


@pytest.fixture
def finding(loaded):
    def of(trials):
        results = loaded(trials)
        return find(Standings.of(results, Estimator.for_tests(results, None, "auto", 0.95)))

    return of


def test_a_clear_winner_is_named_and_oracles_do_not_compete(finding):
    found = finding(plan(loss=["spo_plus", "saa", "true_model"], horizon=[100, 500, 1000]))
    assert found.headline == (
        "Among implementable methods, SPO+ (MLP) has the lowest relative regret in all 3 settings."
    )
    assert found.detail.startswith("At T = 1000,")
    assert "over SPO+ (linear)" in found.detail
    assert "12 of 12 seeds" in found.detail


def test_a_noisy_rival_blocks_the_claim_though_its_mean_is_the_worst(finding):
    trials = plan(horizon=[100, 1000])
    noisy = (trials.loss == "saa") & (trials.horizon == 1000)
    trials.loc[noisy, "relative_regret"] += 2.0 * (-1) ** trials.seed[noisy]
    found = finding(trials)
    assert found.headline == (
        "SPO+ (MLP) clearly has the lowest relative regret in 1 of 2 settings. In the other one, "
        "no method is clearly ahead."
    )
    assert "over SAA" in found.detail
    assert "SPO+ (MLP) leads at T = 100. No method clearly leads at T = 1000." in found.detail


def test_settings_are_named_in_few_words(finding):
    trials = plan(["spo_plus", "saa"], ["mlp"], horizon=[100, 200, 500, 1000], noise=[0, 0.5])
    turned = (trials.horizon <= 200) | (trials.horizon == 500) & (trials.noise == 0)
    trials.loc[turned & (trials.loss == "saa"), "relative_regret"] /= 100
    assert (
        "SAA leads at T = 100 and 200; T = 500, noise 0. "
        "SPO+ (MLP) leads at T = 1000; T = 500, noise 0.5."
    ) in finding(trials).detail


def test_methods_that_are_one_in_some_settings_are_not_called_so_in_all(finding):
    trials = plan(["ls_pred", "saa"], ["mlp"], horizon=[100, 1000])
    trials.loc[trials.horizon == 100, "relative_regret"] = 0.2 + 0.01 * np.sin(trials.seed)
    assert "one, in 1 of 2 settings: LS prediction (MLP) / SAA." in " ".join(
        finding(trials).caveats
    )


def test_a_metric_that_is_unfair_to_the_methods_has_no_figure(loaded):
    report(loaded(plan(["saa", "tuned"]).assign(offline_bound=30.0)), "r.html")
    subjects = re.findall('<img alt="([^"]*)"', Path("r.html").read_text())
    assert [subject[:11] for subject in subjects] == ["Offline gap"] * 2


def test_the_finding_the_figure_and_the_tables_give_one_number(loaded):
    trials = plan(loss=["spo_plus", "saa"], model=["mlp"])
    trials.loc[0, ["relative_regret", "hindsight_objective"]] = [-40, 0.02]
    own = trials[trials.loss == "spo_plus"]
    ratio = np.average(own.relative_regret, weights=own.hindsight_objective)
    results = loaded(trials)
    assert f"the best relative regret is {ratio:.3f}" in report(results, "r.html").lower()
    assert plot(results)[0].figure.axes[0].lines[0].get_xdata() == approx([ratio])
    assert curve(plot(results, "traces")[0].figure, 0, "SPO+ (MLP)")[1][-1] == approx(ratio)
    page = Path("r.html").read_text()
    assert len(re.findall(rf">{ratio:.3f}<", page)) == 3
    assert page.count("ratios of means") == 1
    assert f"{-own.relative_regret.mean():.3f}" not in page
    assert "Triangles" not in page


def test_a_poor_twin_is_pointed_out_where_it_is_poor(analyze):
    trials = plan(loss=["saa"], horizon=[100, 1000])
    trials["offline_bound"] = trials.hindsight_objective * np.where(trials.horizon == 100, 2, 1.01)
    write("a.h5", trials)
    assert "understate" not in analyze("table", "a.h5", "--metric", "offline_gap").out
    printed = " ".join(analyze("table", "a.h5").out.split())
    assert "understate the loss at T = 100: the hindsight policy falls short" in printed
    assert "by up to 50%" in printed


@pytest.mark.usefixtures("no_figures")
def test_the_page_says_what_was_run(loaded):
    config = {
        "problem": {"kind": "grid_path", "rows": 4, "columns": 5, "sense": "maximize"},
        "resources": {"upper": 0.6, "mode": "soft", "consumption": "identity"},
        "data": {"kind": "polynomial", "features": 5},
        "duals": {"rule": "mirror"},
    }
    report(loaded(plan(loss=["saa"], noise=[0, 0.5], seeds=3), config=config), "r.html")
    page = Path("r.html").read_text()
    for words in (
        "1 method ran in 2 settings, on seeds 1 to 3.",
        "In each of 1000 rounds, a method picks a path across a grid of 4 by 5 nodes",
        "degree 6 in 5 random features, with noise 0 or 0.5",
        "each edge must be at most 0.6 a round on average. The budget is soft",
        "<dt>SAA</dt><dd>Sample average approximation",
        "<dt>Relative regret</dt>",
    ):
        assert words in page


def test_one_seed_supports_no_claim(finding):
    assert finding(plan(seeds=1)).headline.startswith("No method is shown")


def test_one_method_is_described_and_not_ranked(finding):
    headline = finding(plan(loss=["saa", "true_model"], horizon=[100, 1000])).headline
    assert re.fullmatch(r"The relative regret of SAA is 0\.601 at T = 1000, .*", headline)


def test_a_key_without_effect_makes_no_rival(finding):
    trials = plan(loss=["tuned", "ls_pred"], training__rate=[0.01, 0.1])
    trials["offline_bound"] = 30.0
    assert finding(trials).headline == "Tuned has the lowest offline gap."


def test_what_weakens_a_finding_is_said(finding):
    trials = plan(loss=["tuned", "saa"], seeds=6)
    trials.loc[0, "status"] = 2
    found = finding(trials)
    assert found.headline.startswith("Among the trials that finished, Tuned")
    for caveat in ("1 trial failed", "only 5 seeds", "offline_bound=true"):
        assert caveat in " ".join(found.caveats)


@pytest.fixture
def page(loaded):
    trials = plan(loss=["spo_plus", "saa"], model=["mlp"], data__file=[MARKUP, "b"])
    trials.loc[0, ["status", "reason"]] = [2, MARKUP]
    report(loaded(trials, config={"name": MARKUP}, inputs=f"data.file 1 0 {MARKUP}"), "report.html")
    return Path("report.html").read_text()


def test_page_is_in_order_escaped_and_self_contained(page):
    sections = re.findall("<h2>(.*?)</h2>", page)
    assert sections == [
        "Finding",
        "What was run",
        "Figures",
        "Tables",
        "Terms",
        "Config",
        "Provenance",
    ]
    assert f"<h1>{html.escape(MARKUP)}</h1>" in page
    assert "<script" not in page
    assert {link[:5] for link in re.findall('src="(.*?)"', page)} == {"data:"}
    assert {link[0] for link in re.findall('href="(.*?)"', page)} == {"#"}
    assert "0123abc" in page


# Frames give the page exact widths, below the least that a headless window takes.
PROBE = """<iframe width=360 srcdoc="{0}"></iframe><iframe width=1280 srcdoc="{0}"></iframe>
<pre id=facts></pre><script>
onload = () => facts.textContent = JSON.stringify([frames[0], frames[1]].map(({{document}}) => ({{
  title: document.querySelector("h1").textContent,
  injected: document.querySelectorAll("#injected").length,
  images: [...document.images].map(image => image.naturalWidth > 0),
  overflow: document.documentElement.scrollWidth > document.documentElement.clientWidth,
}})));
</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_page_in_chromium(page, tmp_path):
    Path("probe.html").write_text(PROBE.format(html.escape(page)))
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    options = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={tmp_path}/profile"]
    command = ["chromium", *options, *offline, "--dump-dom", (tmp_path / "probe.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout
    facts = json.loads(html.unescape(re.search('<pre id="facts">(.*?)</pre>', dom)[1]))
    assert facts == [{"title": MARKUP, "injected": 0, "images": [True] * 4, "overflow": False}] * 2
