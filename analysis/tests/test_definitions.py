"""Several files at once: one definition for each name, and which build ran what."""

import re
from pathlib import Path

import numpy as np
import pytest
from sweeps import named_plan, plan, write

from ospo_analysis import AnalysisError, load, report, summary

MLP = {"loss": "spo_plus", "model": "mlp"}


def test_two_definitions_of_a_method_are_refused(analyze):
    write("a.h5", named_plan({"mine": MLP | {"training.rate": 0.1}}))
    write("b.h5", named_plan({"mine": MLP}))
    message = analyze("summary", "a.h5", "b.h5", status=2).err
    assert re.search(
        r"method 'mine' .* training.rate is 0.1 in \S*a.h5 and not set in \S*b.h5", message
    )


def test_two_definitions_of_a_case_are_refused():
    def file(name, upper):
        return write(name, named_plan({"m": MLP}, {"tight": {"resources.upper": upper}}))

    assert len(load(file("a.h5", 10), file("b.h5", 10.0)).trials) == 12
    with pytest.raises(
        AnalysisError, match=r"case 'tight' .* resources.upper is 10 in .* and 5 in"
    ):
        load("a.h5", file("c.h5", 5))


def test_a_case_knows_its_log_by_the_contents():
    def file(name, digest, log):
        trials = named_plan({"m": MLP}, {"shop": {"data.file": log}})
        return write(name, trials, inputs=f"data.file {digest} 0 {log}\n")

    first = file("a.h5", "11", "/one/log.csv")
    assert len(load(first, file("b.h5", "11", "/two/log.csv")).trials) == 12
    with pytest.raises(AnalysisError, match="case 'shop' has two definitions"):
        load(first, file("c.h5", "22", "/one/log.csv"))


def test_a_preset_is_compared_on_the_keys_that_both_give():
    def file(name, seeds, **changes):
        tuned = {"loss": "log_link", "duals.caution": 15.0, "training.solver": "adam"} | changes
        return write(name, plan(loss=["tuned"], seeds=seeds), {"presets": {"tuned": tuned}})

    first = write("a.h5", plan(loss=["tuned"], seeds=[1, 2]))
    assert summary(load(first, file("b.h5", [3]))).seeds.tolist() == [3]
    changed = file("c.h5", [4], **{"training.hidden": 64})
    with pytest.raises(AnalysisError, match=r"preset 'tuned' .* training.hidden is 32 in .* 64 in"):
        load("b.h5", first, changed)
    assert len(load(write("d.h5", plan(loss=["saa"])), changed).trials) == 13


def test_a_label_or_a_longer_axis_is_no_new_definition():
    def file(name, entry):
        return write(name, named_plan({"m": MLP | entry}, defaults={"training.hidden": 128}))

    first = file("a.h5", {"training.hidden": [16, 64]})
    results = load(
        first,
        file("b.h5", {"training.hidden": [64, 256], "label": "Mine"}),
        file("c.h5", {"training.hidden": 8}),
    )
    found = summary(results)
    assert found["training.hidden"].tolist() == [8, 16, 64, 256]
    assert set(results.distinct.method) == {"Mine"}


def test_a_key_that_every_case_sets_does_not_hide_another_difference():
    def file(name, upper, count):
        trials = named_plan({"m": MLP}, {"tight": {"resources.upper": 5}})
        return write(name, trials, {"resources": {"upper": upper, "count": count}})

    results = load(file("a.h5", 10, 2), file("b.h5", 20, 3))
    assert results.keys == ("resources.count",)


def test_a_key_that_one_file_does_not_use_is_no_difference():
    learner = write("a.h5", plan(loss=["spo_plus"]), {"training": {"rate": 0.01}})
    assert load(learner, write("b.h5", plan(loss=["saa"]))).keys == ("loss", "model")


def builds_table():
    provenance = Path("r.html").read_text().partition('id="provenance"')[2]
    return re.findall(r"<tr><td>(\w+)</td><td>(ospo .*?)</td><td[^>]*>(\d+)</td>", provenance)


@pytest.mark.usefixtures("no_figures")
def test_the_report_says_which_build_ran_which_method(loaded):
    trials = named_plan({"a": MLP, "b": {"loss": "saa"}})
    trials["run"] = np.where(trials.method == "a", 0, np.where(trials.seed < 5, 1, 2))
    finding = report(loaded(trials, builds=["", "f00d", "beef"]), "r.html")
    program = "ospo 1.0.0, commit 0123abc"
    assert builds_table() == [
        ("a", program, "12"),
        ("b", f"{program}, build f00d", "4"),
        ("b", f"{program}, build beef", "8"),
    ]
    assert "3 builds" in finding
    assert "Several builds ran b. " in finding
    assert "build" not in report(loaded(trials, builds=["f00d"] * 3), "r.html")
    assert builds_table() == []


@pytest.mark.usefixtures("no_figures")
def test_a_report_that_is_partly_filled_in(analyze, loaded):
    trials = plan(loss=["tuned", "saa"])
    trials["offline_bound"] = np.where(trials.seed <= 5, 30.0, np.nan)
    advice = "the same ospo run command again with report.offline_bound=true fills it in"
    results = loaded(trials)
    assert summary(results).attrs["metric"] == "objective"
    assert advice in report(results, "r.html")
    assert "across 5 seeds" in Path("r.html").read_text()
    assert advice in report(results, "r.html", metric="offline_gap")
    assert (
        advice in analyze("summary", write("a.h5", plan()), "--metric", "offline_gap", status=2).err
    )
    trials["offline_bound"] = 30.0
    assert summary(load("sweep.h5", write("b.h5", trials))).attrs["metric"] == "offline_gap"
