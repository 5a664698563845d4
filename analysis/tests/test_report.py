"""The report: what its finding claims, and the page in a browser."""

import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from sweeps import plan

from ospo_analysis import report
from ospo_analysis._finding import find
from ospo_analysis._metrics import choose_metric

MARKUP = "<script>document.title='x'</script><i id=\"injected\">&amp;"


@pytest.fixture
def finding(loaded):
    def of(trials):
        results = loaded(trials)
        return find(results, choose_metric(results, None), 0.95)

    return of


def test_a_clear_winner_is_named_and_oracles_do_not_compete(finding):
    found = finding(plan(loss=["spo_plus", "saa", "true_model"], horizon=[100, 500, 1000]))
    assert found.headline == (
        "Among implementable methods, SPO+ (MLP) has the lowest mean relative regret in all 3 "
        "settings."
    )
    assert found.detail.startswith("At T = 1000,")
    assert "over SPO+ (linear)" in found.detail
    assert "12 of 12 seeds" in found.detail


def test_a_noisy_rival_blocks_the_claim_though_its_mean_is_the_worst(finding):
    trials = plan(horizon=[100, 1000])
    noisy = (trials.loss == "saa") & (trials.horizon == 1000)
    trials.loc[noisy, "relative_regret"] += 2.0 * (-1) ** trials.seed[noisy]
    found = finding(trials)
    assert "in 1 of 2 settings. In the other one, no method is clearly ahead." in found.headline
    assert "over SAA" in found.detail
    assert "SPO+ (MLP) leads at T = 100. No method clearly leads at T = 1000." in found.detail


def test_equal_methods_are_seldom_told_apart(finding):
    trials = plan(horizon=range(100, 700), seeds=20)
    trials["relative_regret"] = np.random.default_rng(1).normal(0.2, 0.05, len(trials))
    assert np.mean([verdict.clear for verdict in finding(trials).verdicts]) <= 0.05


def test_one_seed_supports_no_claim(finding):
    assert finding(plan(seeds=1)).headline.startswith("No method is shown")


def test_one_method_is_described_and_not_ranked(finding):
    headline = finding(plan(loss=["saa", "true_model"], horizon=[100, 1000])).headline
    assert re.fullmatch(r"SAA has a mean relative regret of 0\.599 at T = 1000, .*", headline)


def test_a_key_without_effect_makes_no_rival(finding):
    trials = plan(loss=["tuned", "ls_pred"], training__rate=[0.01, 0.1])
    trials["offline_bound"] = 30.0
    assert finding(trials).headline == "Tuned has the lowest mean offline gap."


def test_what_weakens_a_finding_is_said(finding):
    trials = plan(loss=["tuned", "saa"], seeds=6)
    trials.loc[trials.loss == "tuned", "infeasibility"] = 0.1
    trials.loc[0, "status"] = 2
    found = finding(trials)
    assert found.headline.startswith("Among the trials that finished, Tuned")
    assert "does not rank dual settings fairly" in found.headline
    for caveat in ("1 trial failed", "less feasible", "only 5 seeds", "offline_bound=true"):
        assert caveat in " ".join(found.caveats)


@pytest.fixture
def page(loaded):
    trials = plan(loss=["spo_plus", "saa"], model=["mlp"], data__file=[MARKUP, "b"])
    trials.loc[0, ["status", "reason"]] = [2, MARKUP]
    report(loaded(trials, config={"name": MARKUP}, inputs=f"data.file 1 0 {MARKUP}"), "report.html")
    return Path("report.html").read_text()


def test_page_is_in_order_escaped_and_self_contained(page):
    sections = re.findall("<h2>(.*?)</h2>", page)
    assert sections == ["Finding", "Figures", "Tables", "Config", "Provenance"]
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
    assert facts == [{"title": MARKUP, "injected": 0, "images": [True] * 3, "overflow": False}] * 2
