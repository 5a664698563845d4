"""data.generator: its trials against NumPy and HiGHS, its sweeps, and its faults."""

import csv
import io
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import studies

KNOWN = "feedback.known=[reward,consumption]"


@pytest.fixture
def study(ospo):
    """Writes a config for one of the generators, beside a copy of their file."""

    def write(name, more=""):
        shutil.copy(studies.__file__, "study.py")
        Path("study.yaml").write_text(
            f"problem.accept: 1\ndata.generator: study.py:{name}\nhorizon: 60\n{more}"
        )
        return "study.yaml"

    return write


def play(ospo, *arguments):
    """The rounds of a trial by their columns, and its summary."""
    result = ospo("trial", *arguments)
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    lines = [line.split() for line in result.stderr.splitlines()]
    summary = {words[0]: float(words[1]) for words in lines if len(words) == 2}
    return {
        name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]
    }, summary


def dense(arrays):
    """Reward [n, d], consumption [n, m, d] and presence, with a last row for no request."""
    reward, used = np.nan_to_num(np.array(arrays["reward"], float)), arrays["consumption"]
    if sparse.issparse(used):
        used = used.toarray().reshape(*reward.shape, -1).transpose(0, 2, 1)
    parts = reward, np.array(used, float), arrays.get("present", np.ones(reward.shape, bool))
    return [np.concatenate([part, np.zeros_like(part[:1])]) for part in parts]


def budget_of(arrays, horizon):
    return np.array(arrays["upper"]) if "upper" in arrays else np.divide(arrays["total"], horizon)


def highs_bound(reward, used, present, budget, weights=None):
    """The best fractional plan that takes at most one item in each round."""
    rounds, items = reward.shape
    share = np.full(rounds, 1 / rounds) if weights is None else weights / weights.sum()
    one_item = sparse.kron(sparse.eye(rounds), np.ones((1, items)))
    use = np.hstack(list(used * share[:, None, None]))
    plan = linprog(
        -(reward * share[:, None]).ravel(),
        sparse.vstack([one_item, use]),
        np.concatenate([np.ones(rounds), np.broadcast_to(budget, len(use))]),
        bounds=[(0, float(is_there)) for is_there in present.ravel()],
    )
    assert plan.status == 0
    return -plan.fun


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("offers", ["loss=spo_plus"]),
        ("offers", ["loss=true_model", "resources.overdraw=reject"]),
        ("shelves", ["loss=ls_pred", "feedback.kind=chosen", "feedback.delay=2"]),
        ("bundles", ["loss=tuned", KNOWN]),
        ("requests", ["loss=tuned", KNOWN, "data.forecast=rates"]),
    ],
)
def test_the_accounts_and_the_offline_bound_are_numpys_and_highs(ospo, study, name, overrides):
    rounds, summary = play(ospo, study(name), "seed=3", "report.offline_bound=true", *overrides)
    arrays = getattr(studies, name)(3, 60)
    reward, used, present = (part[arrays.get("type", np.arange(60))] for part in dense(arrays))
    taken = np.column_stack([v for k, v in rounds.items() if k.startswith("decision_")])
    taken *= rounds["counted"][:, None]
    played = len(taken)
    assert taken.sum() > 5
    assert not taken[~present[:played]].any()
    assert summary["objective"] == pytest.approx((reward[:played] * taken).sum() / 60, rel=1e-12)
    consumed = np.einsum("tmd,td->m", used[:played], taken) / 60
    assert [summary[f"consumed_{k + 1}"] for k in range(len(consumed))] == pytest.approx(consumed)
    assert np.all(consumed <= budget_of(arrays, 60) + 1e-12)
    bound = highs_bound(reward, used, present, budget_of(arrays, 60))
    assert summary["offline_bound"] == pytest.approx(bound, rel=1e-6)


@pytest.mark.parametrize("known", ["[]", "[reward]", "[consumption]", "[reward,consumption]"])
def test_the_fluid_bound_is_highs_on_the_means_of_what_is_unknown(ospo, study, known):
    _, summary = play(ospo, study("offers"), "report.fluid_bound=true", f"feedback.known={known}")
    arrays = studies.offers(1, 60)
    parts = [arrays[p if p in known else f"mean_{p}"] for p in ("reward", "consumption")]
    bound = highs_bound(*parts, np.ones((60, 3), bool), budget_of(arrays, 60))
    assert summary["fluid_bound"] == pytest.approx(bound, rel=1e-6)
    assert summary["fluid_gap"] == pytest.approx(1 - summary["objective"] / bound, abs=1e-6)


@pytest.mark.parametrize("by_round", [False, True])
@pytest.mark.parametrize("known", ["[]", "[reward,consumption]"])
def test_for_request_types_it_is_the_lp_on_expected_demand(ospo, study, by_round, known):
    given = [f"data.parameters.by_round={by_round}", f"feedback.known={known}", "data.history=7"]
    _, summary = play(ospo, study("requests"), "report.fluid_bound=true", *given)
    arrays = studies.requests(1, 60, by_round, history=7)
    rates = np.broadcast_to(arrays["rates"], (67, 4))[7:]
    weights = np.column_stack([rates, 1 - rates.sum(axis=1)])
    reward, used, present = (np.concatenate([part[None]] * 60) for part in dense(arrays))
    if known == "[]":
        alike = rates[:, :2] / rates[:, :2].sum(axis=1, keepdims=True)
        reward[:, :2] = np.einsum("tk,tkd->td", alike, reward[:, :2])[:, None]
    parts = (part.reshape(300, *part.shape[2:]) for part in (reward, used, present))
    bound = highs_bound(*parts, budget_of(arrays, 60), weights.ravel())
    assert summary["fluid_bound"] == pytest.approx(bound, rel=1e-6)


def test_constant_rates_need_one_row_and_types_need_no_features(ospo):
    Path("types.csv").write_text("type,fare,seats\nlow,1,1\nhigh,5,1\n")
    Path("one.csv").write_text("low,high\n0.5,0.25\n")
    Path("all.csv").write_text("low,high\n" + "0.5,0.25\n" * 40)
    Path("a.yaml").write_text(
        "data: {kind: requests, file: types.csv, rates: one.csv,\n"
        "       reward: fare, consumption: [seats]}\n"
        "problem.accept: 1\nresources.total: 14\nreport.fluid_bound: true\n"
        "horizon: 40\nloss: tuned\n"
    )
    given = ["a.yaml", KNOWN, "data.forecast=rates"]
    assert ospo("trial", *given).stdout == ospo("trial", *given, "data.rates=all.csv").stdout
    assert play(ospo, *given)[1]["fluid_bound"] == pytest.approx((10 * 5 + 4 * 1) / 40)
    # With nothing known, all rounds look alike: 14 seats go at the mean fare of a seat.
    assert play(ospo, "a.yaml")[1]["fluid_bound"] == pytest.approx(14 * (1.75 / 0.75) / 40)
    assert "learns only the means" in ospo("plan", "a.yaml").stderr
    assert ospo("plan", "a.yaml", "data.features=[]").stderr == ""


def test_the_polynomials_fluid_bound_is_the_offline_bound_without_noise(ospo, knapsack):
    _, noisy = play(ospo, knapsack, "report.fluid_bound=true", "report.offline_bound=true")
    _, calm = play(ospo, knapsack, "report.offline_bound=true", "noise=0")
    assert noisy["fluid_bound"] == calm["offline_bound"] < noisy["offline_bound"]


def test_it_is_added_to_a_finished_sweep(ospo, study):
    config = study("offers", "sweep: {seed: 1..2, loss: [saa, true_model]}")
    for report in "offline_bound=false", "offline_bound=true", "fluid_bound=true":
        ospo("run", config, "-o", "a.h5", f"report.{report}")
    ospo("run", config, "-o", "b.h5", "report.offline_bound=true", "report.fluid_bound=true")
    assert ospo.results("a.h5") == ospo.results("b.h5")
    assert all(float(row["fluid_bound"]) > 0 for row in ospo.export("a.h5"))


def test_it_is_refused_without_means(ospo, study):
    config, asked = study("shelves"), "report.fluid_bound=true"
    assert "needs it to give means or rates" in ospo.refuses("plan", config, asked)
    ospo("generate", config, "-o", "log.csv")
    assert "which a log does not have" in ospo.refuses("plan", "log.replay.yaml", asked)


def test_true_model_predicts_the_means_and_no_other_method_sees_them(ospo, study):
    config = study("offers")
    rounds, _ = play(ospo, config, "--predictions", "loss=true_model", "resources.mode=soft")
    column = next(name for name in rounds if name.startswith("predicted") and name.endswith("1"))
    assert np.array_equal(rounds[column], studies.offers(1, 60)["mean_reward"][:, 0])
    with open("study.py", "a") as file:
        file.write(
            "def bare(seed, horizon):\n"
            "    return {k: v for k, v in offers(seed, horizon).items() if 'mean' not in k}\n"
        )
    bare = "data.generator=study.py:bare"
    assert (
        ospo("trial", config, "loss=tuned").stdout
        == ospo("trial", config, "loss=tuned", bare).stdout
    )
    assert "need it to give mean_reward" in ospo.refuses("plan", config, bare, "loss=true_model")


def test_a_sparse_consumption_gives_the_bits_of_a_dense_one(ospo, study):
    config = study(
        "bundles", "sweep: {loss: [tuned, hindsight], data.parameters.sparse: [true, false]}"
    )
    ospo("run", config, "-o", "a.h5", KNOWN)
    objectives = [row["objective"] for row in ospo.export("a.h5")]
    assert objectives[:2] == objectives[2:]


LATER = ["data.history=10", "data.parameters.spare=20", "report.holdout=20"]


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("offers", ["loss=spo_plus", "model=mlp", *LATER]),
        ("shelves", ["loss=tuned", "feedback.kind=total", *LATER]),
        ("bundles", ["loss=tuned", KNOWN]),
        ("requests", ["loss=ls_pred", "data.parameters.by_round=true", *LATER]),
        ("rewards", ["loss=saa", "resources.consumption=identity", "resources.upper=0.2"]),
    ],
)
def test_its_log_replays_to_the_same_bits(ospo, study, name, overrides):
    config = study(name)
    ospo("generate", config, "-o", "log.csv", *overrides)
    _, drawn = play(ospo, config, *overrides)
    _, replayed = play(ospo, "log.replay.yaml")
    assert replayed == drawn
    assert ("holdout_loss" in drawn) == (LATER[0] in overrides)


def test_it_serves_other_regions(ospo, study):
    Path("two.lp").write_text("max\n obj: a + b\nst\n c: a + b + c <= 2\nbinary\n a b c\nend\n")
    config = study("rewards")
    Path(config).write_text(
        Path(config).read_text().replace("problem.accept: 1", "loss: hindsight")
    )
    _, summary = play(ospo, config, "problem.kind=lp", "problem.file=two.lp")
    best_two = np.sort(studies.rewards(1, 60)["reward"].clip(0))[:, 1:]
    assert summary["objective"] == pytest.approx(best_two.sum() / 60)
    grid = ["problem.kind=grid_path", "problem.rows=2", "problem.columns=2"]
    assert "has 4 items, but" in ospo.refuses("plan", config, *grid)
    assert play(ospo, config, *grid, "data.parameters.items=4")[1]["rounds_played"] == 60


COUNTED = """
def counted(seed, horizon, stocks):
    import os
    with open("calls", "a") as calls:
        print(os.getppid(), seed, horizon, stocks, file=calls)
    return offers(seed, horizon, stocks)
"""

SWEEP = """\
data.parameters: {stocks: [1, 3]}
report: {offline_bound: true, fluid_bound: true}
methods: {saa: {}, ls_pred: {duals.step: [0.1, 1]}}
sweep.seed: 1..3
"""


def test_a_sweep_has_the_same_bits_however_it_is_run(ospo, study):
    config = study("counted", SWEEP)
    with open("study.py", "a") as file:
        file.write(COUNTED)
    ospo("run", config, "-o", "one.h5")
    assert len(Path("calls").read_text().splitlines()) == 6
    whole = ospo.results("one.h5")
    assert [row["data.parameters.stocks"] for row in whole[:6]] == list("111333")
    small_step, large_step = (
        [row["objective"] for row in whole[6:] if float(row["duals.step"]) == step]
        for step in (0.1, 1)
    )
    assert small_step != large_step
    assert len({row["offline_bound"] for row in whole}) == 6

    ospo("run", config, "-o", "three.h5", ranks=3)
    assert max(Counter(Path("calls").read_text().splitlines()).values()) == 1
    assert ospo.results("three.h5") == whole

    ospo("run", config, "-o", "grown.h5", "seed=2")
    ospo("run", config, "-o", "grown.h5")
    assert ospo.results("grown.h5") == whole

    Path("study.py").write_text(Path("study.py").read_text().replace("0.3, 0.6", "0.1, 0.2"))
    assert "study.py:counted" in ospo.refuses("run", config, "-o", "one.h5")
    ospo("run", config, "-o", "one.h5", "--rerun", "seed=1..3")
    ospo("run", config, "-o", "edited.h5")
    assert ospo.results("one.h5") == ospo.results("edited.h5") != whole


def test_reading_a_results_file_never_runs_it(ospo, study):
    study("offers")
    with open("study.py", "a") as file:
        file.write("open('ran', 'w').close()\n")
    Path("both.yaml").write_text(
        "cases: {own: {data.generator: 'study.py:offers'}, paper: {}}\nhorizon: 20\nloss: saa\n"
    )
    ospo("run", "both.yaml", "-o", "a.h5")
    Path("ran").unlink()
    for command in "status", "export":
        ospo(command, "a.h5")
    assert "run again: 1 trial, 0 different" in ospo("verify", "a.h5").stdout
    for command in "trial", "generate":
        assert "--run-plugins" in ospo.refuses(command, "a.h5")
    assert not Path("ran").exists()
    assert "run again: 2 trials, 0 different" in ospo("verify", "a.h5", "--run-plugins").stdout


@pytest.mark.slow
def test_the_analysis_never_runs_it(ospo, study, source):
    config = study(
        "offers", "report.offline_bound: true\nsweep: {loss: saa, duals.scale: [1, 2]}\n"
    )
    with open("study.py", "a") as file:
        file.write(f"open({str(Path('ran').resolve())!r}, 'w').close()\n")
    ospo("run", config, "-o", "a.h5", "seed=1..3")
    Path("ran").unlink()
    environment = ospo.environment({"PYTHONPATH": str(source / "analysis"), "OSPO": str(ospo.path)})
    for command, output in ("report", "a.html"), ("summary", "a.csv"), ("winners", "a.yaml"):
        analyze = [sys.executable, "-m", "ospo_analysis", command, "a.h5", "-o", output]
        subprocess.run(analyze, env=environment, check=True)
    assert "6 of 6 trials done" in Path("a.html").read_text()
    assert "study.py:offers" in Path("a.yaml").read_text()
    assert not Path("ran").exists()


FAULTY = """\
import numpy as np
from scipy.sparse import csr_matrix

def faulty(seed, horizon, fault):
    a = {"reward": np.ones((horizon, 2)), "consumption": np.ones((horizon, 3, 2)), "upper": 0.5}
    if seed == 2:
        exec(fault)
    return a
"""

FAULTS = {
    "1 / 0": "faulty.py:7: seed 2: ZeroDivisionError",
    "a['rewards'] = 1": "unknown name 'rewards'; did you mean 'reward'?",
    "del a['reward']": "it returned no reward",
    "a['reward'] = np.ones(horizon)": "reward has the shape (9,), not [rounds, items]",
    "a['reward'] = 'high'": "reward is no array of numbers",
    "a['reward'][4, 1] = np.nan": "faulty.py:4: seed 2: reward[4, 1] is NaN, in round 5",
    "a['consumption'] = np.ones((9, 2, 3))": "consumption has the shape (9, 2, 3), not",
    "a['present'] = a['reward']; a['consumption'][6, 2, 1] = np.inf": "consumption[6, 2, 1] is inf",
    "v = np.ones((18, 3)); v[7, 2] = np.nan; a['consumption'] = csr_matrix(v)": (
        "consumption[7, 2] is NaN, in round 4"
    ),
    "a['limit'] = a['consumption'].copy(); a['limit'][1, 2, 0] = 0": (
        "consumption[1, 2, 0] is 1.0, above its limit of 0.0, in round 2"
    ),
    "a['features'] = np.ones((8, 2))": "features has the shape (8, 2), not (9, p) or (9, 2, p)",
    "a['present'] = a['reward'] / 2": "present[0, 0] is neither 0 nor 1, in round 1",
    "a['upper'] = [1, 2]": "upper has the shape (2,), not [resources] = (3,)",
    "a['total'] = 1": "give only one",
    "a['type'] = np.arange(1, 10)": "type[8] is 9, in round 9; the types are 0 to 8",
    "a['rates'] = np.full(9, 0.2)": "rates add up to 1.8",
    "a.update(rates=np.eye(9)[0], type=np.ones(9))": "type[0] is 1, in round 1, whose rate is 0",
    "a.update(reward=np.ones((8, 2)), consumption=np.ones((8, 3, 2)))": (
        "faulty.py:4: it gave 8 rounds, but horizon is 9"
    ),
    "a['consumption'] = np.ones((9, 4, 2))": "has 4 resources, but the results have room for 3",
}


def faulty_sweep():
    Path("faulty.py").write_text(FAULTY)
    faults = "".join(f'\n  - "{fault}"' for fault in FAULTS)
    Path("faulty.yaml").write_text(
        "problem.accept: 1\ndata.generator: faulty.py:faulty\nhorizon: 9\nloss: saa\n"
        f"sweep.seed: 1..3\nsweep.data.parameters.fault:{faults}\n"
    )
    return "faulty.yaml"


def test_a_fault_at_a_later_seed_fails_that_trial_alone(ospo):
    import h5py

    ospo("run", faulty_sweep(), "-o", "a.h5", status=1)
    assert [row["seed"] for row in ospo.export("a.h5")] == ["1", "3"] * len(FAULTS)
    with h5py.File("a.h5") as file:
        reasons = [reason.decode() for reason in file["trials/reason"][1::3]]
    for reason, expected in zip(reasons, FAULTS.values(), strict=True):
        assert expected in reason


def test_resources_count_makes_room_for_a_seed_with_more(ospo):
    larger = f'data.parameters.fault="{list(FAULTS)[-1]}"'
    ospo("run", faulty_sweep(), "-o", "a.h5", larger, "resources.count=4")
    assert [row["consumed_4"] == "nan" for row in ospo.export("a.h5")] == [True, False, True]


def test_a_sweep_that_grows_keeps_its_room(ospo):
    larger = f'data.parameters.fault="{list(FAULTS)[-1]}"'
    for seeds in "2", "1..3":
        ospo("run", faulty_sweep(), "-o", "a.h5", larger, f"seed={seeds}")
    assert [row["consumed_4"] == "nan" for row in ospo.export("a.h5")] == [True, False, True]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        (["data.parameters.stock=1"], "unexpected keyword argument 'stock'"),
        (["data.parameters.stocks=0", "data.parameters.spare=-1"], "it gave 59 rounds"),
        (["report.holdout=5"], "0 rounds beyond the horizon, but report.holdout needs 5"),
        (["data.forecast=rates"], "it gave no rates"),
        (["data.generator=null", "data.parameters.a=1"], "only where data.kind is generator"),
    ],
)
def test_the_plan_refuses(ospo, study, overrides, expected):
    assert expected in ospo.refuses("plan", study("offers"), *overrides)
