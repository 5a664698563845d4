"""Reading files: whole, unfinished, several at once, and not ours."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from sweeps import plan, write

from ospo_analysis import AnalysisError, IncompleteWarning, load, summary


def test_trials_have_real_strings():
    results = load(write("a.h5", plan(data__file=["größe.csv"]), {"name": "no"}))
    assert len(results.trials) == 60
    assert results.trials.loss.unique().tolist() == ["spo_plus", "ls_pred", "saa"]
    assert set(results.trials["data.file"]) == {"größe.csv"}
    assert results.keys == ("loss", "model")
    assert results.config["name"] == "no"
    assert results.runs.kernel.tolist() == ["avx2"]


def test_unfinished_and_failed_trials_are_counted_and_left_out():
    trials = plan()
    trials.loc[:6, "status"] = 0
    trials.loc[20, ["status", "reason"]] = [2, "the model diverged"]
    with pytest.warns(IncompleteWarning, match="52 of 60 trials done, 7 missing, 1 failed"):
        results = load(write("a.h5", trials))
    assert (results.missing, results.failed) == (7, 1)
    assert results.failures.reason.tolist() == ["the model diverged"]
    assert (results.trials.relative_regret > 0).all()
    assert (results.traces("relative_regret")[:, -1] == results.trials.relative_regret).all()
    assert results.select(loss="saa").missing == 0


def test_traces_follow_the_rows_given(loaded):
    results = loaded(plan(), resources=3)
    rows = results.trials.iloc[[40, 3, 4, 3]]
    assert (results.traces("relative_regret", rows)[:, -1] == rows.relative_regret).all()
    assert results.traces("prices", rows)[0, -1].tolist() == [5, 10, 15]


def test_traces_of_a_replaced_file_are_refused(loaded):
    results = loaded(plan())
    write("sweep.h5", plan(loss=("ls_pred", "spo_plus", "saa")))
    with pytest.raises(AnalysisError, match="load it again"):
        results.traces("regret")


def test_a_trial_in_two_files_counts_once_and_done_beats_missing():
    first = plan(seeds=[1, 2, 3])
    first.loc[first.seed == 3, "status"] = 0
    second = write("b.h5", plan(seeds=[2, 3, 4]), {"name": "other", "report": {"prices": True}})
    results = load(write("a.h5", first), second)
    assert results.missing == 0
    assert summary(results).seeds.tolist() == [4] * 5


def test_keys_on_which_files_differ_become_columns():
    swept = write("a.h5", plan(loss=["saa"], duals__step=[0.1, 0.2]))
    fixed = write("b.h5", plan(loss=["saa"]), {"duals": {"step": "adaptive"}})
    assert summary(load(swept, fixed))["duals.step"].tolist() == ["0.1", "0.2", "adaptive"]
    tight = write("c.h5", plan(horizon=[500]), {"resources": {"upper": [10, 10]}})
    loose = write("d.h5", plan(), {"resources": {"upper": 20}})
    assert set(load(tight, loose).trials["resources.upper"]) == {"[10, 10]", "20"}


def test_different_problems_are_named_by_their_kind_alone():
    path = {"problem": {"kind": "grid_path", "rows": 4}, "utility": {"kind": "balance"}}
    results = load(write("a.h5", plan()), write("b.h5", plan(), path))
    assert results.keys == ("loss", "model", "problem.kind")


def test_logs_are_told_apart_by_contents_and_not_by_folder():
    def logged(name, digest, log):
        return write(name, plan(), {"data": {"file": log}}, inputs=f"data.file {digest} 0 {log}\n")

    first = logged("a.h5", "11", "/one/my log.csv")
    assert len(load(first, logged("b.h5", "11", "/two/my log.csv")).trials) == 60
    assert len(load(first, logged("c.h5", "22", "/one/my log.csv")).trials) == 120


def test_traces_of_different_widths_are_padded():
    narrow = write("a.h5", plan(seeds=[1]), points=2, resources=1)
    prices = load(narrow, write("b.h5", plan(seeds=[2]), points=4, resources=2)).traces("prices")
    assert prices[0, :, 0].tolist() == [0.5, 1, 1, 1]
    assert np.isnan(prices[0, :, 1]).all()
    assert prices[-1, :, 1].tolist() == [1, 2, 3, 4]


def test_select(loaded):
    results = loaded(plan(horizon=[100, 1000], training__rate=[0.001, 0.01]))
    chosen = results.select({"training.rate": "1e-3"}, loss=["SPO+", "saa"], model="MLP")
    assert chosen.keys == ("horizon", "loss", "model")
    assert set(chosen.trials.model) == {"mlp", "none"}
    assert len(chosen.trials) == 2 * 2 * 12
    with pytest.raises(AnalysisError, match=r"horizon '500'.*100, 1000"):
        results.select(horizon=500)
    with pytest.raises(AnalysisError, match="did you mean 'horizon'"):
        results.select(horizn=100)


def test_bad_files_are_named_with_the_cause():
    Path("config.yaml").write_text("name: x\n")
    Path("empty.h5").touch()
    Path("short.h5").write_bytes(Path(write("whole.h5", plan())).read_bytes()[:5000])
    h5py.File("foreign.h5", "w").close()
    with h5py.File(write("later.h5", plan()), "r+") as file:
        file.attrs["format_version"] = 2
    with h5py.File(write("gutted.h5", plan()), "r+") as file:
        del file["trials/seconds"]
    for name, cause in {
        "absent.h5": "No such file",
        ".": "Is a directory",
        "config.yaml": "not an HDF5 file",
        "empty.h5": "not an HDF5 file",
        "short.h5": "damaged or cut short",
        "gutted.h5": "damaged or cut short",
        "foreign.h5": "an HDF5 file, but not a results file",
        "later.h5": "format version 2",
    }.items():
        with pytest.raises(AnalysisError, match=f"^{name}: {cause}"):
            load(name)


def test_files_that_disagree_on_a_trial_are_refused_with_it():
    trials = plan(loss=["saa"], seeds=[2, 3, 4])
    trials.loc[trials.seed == 3, "relative_regret"] = 0.5
    with pytest.raises(AnalysisError, match=r"loss=saa seed=3: its objective is .*a.h5 .* 11.5 in"):
        load(write("a.h5", plan(loss=["saa"], seeds=3)), write("b.h5", trials))


def test_holdouts_of_two_sizes_are_both_kept():
    def file(name, rounds):
        trials = plan(loss=["saa"]).assign(holdout_loss=1 / rounds)
        return write(name, trials, {"report": {"holdout": rounds}})

    found = summary(load(file("a.h5", 10), file("b.h5", 100)), "holdout_loss")
    assert found["mean"].tolist() == pytest.approx([0.1, 0.01])


def test_reward_consumption_and_time_are_metrics_and_nan_in_an_older_file():
    with h5py.File(write("new.h5", plan(seeds=[1]).assign(reward=3.0)), "r+") as file:
        file["trials/consumed"] = [[1.0, 2.0]] * 4 + [[5.0, np.nan]]
    results = load("new.h5", write("old.h5", plan(seeds=[2])))
    assert summary(results, "consumed")["mean"].tolist() == [3, 3, 3, 3, 5]
    assert summary(results, "consumed_2").seeds.tolist() == [1, 1, 1, 1, 0]
    assert summary(results, "reward")["mean"].tolist() == [3] * 5
    older = load("old.h5")
    assert older.trials[["reward", "consumed", "policy_seconds"]].isna().all(axis=None)
    with pytest.raises(AnalysisError, match="earlier did not record it"):
        summary(older, "policy_seconds")
