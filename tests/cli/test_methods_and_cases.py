"""Named methods and cases, presets, and trials that are known by their effective settings."""

import json
import re
from pathlib import Path

import h5py
import pytest
import yaml

import results_file as rf

NAMED = """\
resources: {count: 3}
methods:
  paper: {loss: spo_plus, model: mlp}
  paced: {loss: tuned, duals.rule: pacing, label: "Tuned, paced"}
  small: {loss: ls_pred, model: mlp, training: {hidden: [16, 64]}}
  saa:
cases:
  short: {horizon: 30, resources.upper: 10}
  long: {horizon: 60, resources.upper: [20, 30, 40]}
sweep: {seed: 1..2}
"""
TUNED = (
    "loss=log_link model=robust_blend schedule.beta=1.5 duals.guard=1.5 training.hidden=32 "
    "training.steps=20 training.rate=0.04 training.rate_decay=0.005 training.averaging=0.7 "
    "training.weight_decay=auto"
)


def write(text, name="c.yaml"):
    Path(name).write_text(text)
    return name


def checksums(rows, **keys):
    return [row["checksum"] for row in rows if keys.items() <= row.items()]


def warnings(result):
    return re.findall(r"^ospo: warning: (.*)$", result.stderr, re.MULTILINE)


def test_each_method_and_case_equals_its_keys_spelled_out(ospo):
    result = ospo("run", write(NAMED), "-o", "a.h5", ranks=2)
    rows = ospo.export("a.h5")
    assert warnings(result) == []
    assert len(rows) == 2 * 5 * 2
    assert list(rows[0])[3:9] == ["loss", "model", "seed", "method", "case", "training.hidden"]
    methods = {
        ("paper", "128"): "loss=spo_plus model=mlp",
        ("paced", "32"): f"{TUNED} duals.rule=pacing",
        ("small", "16"): "loss=ls_pred model=mlp training.hidden=16",
        ("small", "64"): "loss=ls_pred model=mlp training.hidden=64",
        ("saa", "128"): "loss=saa",
    }
    cases = {
        "short": "horizon=30 resources.upper=10",
        "long": "horizon=60 resources.upper=[20,30,40]",
    }
    plain = write("resources.count: 3\nsweep: {seed: 1..2}", "plain.yaml")
    for (method, hidden), keys in methods.items():
        for case, setting in cases.items():
            ospo("run", plain, *keys.split(), *setting.split(), "-o", "b.h5", "--overwrite")
            own = checksums(rows, method=method, case=case, **{"training.hidden": hidden})
            assert own == checksums(ospo.export("b.h5"))
    assert {(row["loss"], row["model"]) for row in rows if row["method"] == "paced"} == {
        ("tuned", "none")
    }


def test_labels_name_methods_in_the_table_and_the_status(ospo):
    table = ospo("run", write(NAMED), "-o", "a.h5").stdout
    assert re.search(r"^horizon +30 +60\ncase +short +long\npaper ", table, re.MULTILINE)
    assert re.search(r"^Tuned, paced .*\nsmall +training.hidden=16 ", table, re.MULTILINE)
    rf.forget("a.h5", [2])
    assert re.search(r"^short +Tuned, paced +1 +0 +1$", ospo("status", "a.h5").stdout, re.MULTILINE)
    paced = json.loads(ospo("status", "a.h5", "--format=json").stdout)["methods"][1]
    assert [paced[key] for key in ("method", "label", "case", "left")] == [
        "paced",
        "Tuned, paced",
        "short",
        1,
    ]


def test_a_new_label_reaches_a_complete_file_and_runs_nothing(ospo):
    ospo("run", write(NAMED), "-o", "a.h5")
    kept = rf.done_trials("a.h5")
    assert "nothing is left" in ospo("run", "c.yaml", "methods.saa.label=Mean", "-o", "a.h5").stderr
    assert rf.done_trials("a.h5") == kept
    with h5py.File("a.h5") as file:
        assert yaml.safe_load(file.attrs["config"])["methods"]["saa"]["label"] == "Mean"


def test_the_plan_spells_out_a_preset_and_is_itself_a_config(ospo):
    text = ospo("plan", write(NAMED)).stdout
    assert ospo("plan", write(text, "frozen.yaml")).stdout == text
    config = yaml.safe_load(ospo("plan", write("resources.upper: 5\nloss: tuned")).stdout)
    assert "duals" not in config
    assert "hidden" not in config["training"]
    assert "duals.step" not in config["presets"]["tuned"]
    assert config["presets"]["tuned"]["duals.rule"] == "marginal"
    assert config["presets"]["tuned"]["training.hidden"] == 32


@pytest.mark.parametrize("name", ["no", "007", "a, b", "=1+1", "it's <b>", "é.x", "*"])
def test_names_stay_text(ospo, name):
    write(
        yaml.safe_dump(
            {"methods": {name: {"loss": "saa", "label": name * 2}, "b": {}}, "horizon": 5}
        )
    )
    ospo("run", "c.yaml", f"method={name}", "-o", "a.h5")
    assert ospo.export("a.h5")[0]["method"] == ("'" if name.startswith("=") else "") + name
    with h5py.File("a.h5") as file:
        assert yaml.safe_load(file.attrs["config"])["methods"] == {
            name: {"loss": "saa", "label": name * 2}
        }


def test_picks_grow_into_the_whole_sweep(ospo):
    ospo("run", write(NAMED), "method=saa,paper", "case=long", "-o", "a.h5")
    assert [(row["method"], row["case"]) for row in ospo.export("a.h5")[::2]] == [
        ("saa", "long"),
        ("paper", "long"),
    ]
    assert "running 16 of 20" in ospo("run", "c.yaml", "-o", "a.h5").stderr
    ospo("run", "c.yaml", "-o", "fresh.h5")
    assert rf.contents("a.h5") == rf.contents("fresh.h5")
    assert "method (was paced, now paper)" in ospo.refuses(
        "run", "c.yaml", "method=paper", "-o", "a.h5"
    )


def test_a_plain_sweep_grows_into_named_methods(ospo, knapsack):
    ospo("run", knapsack, "loss=saa", "-o", "a.h5")
    assert "running 6 of 12" in ospo("run", knapsack, "method=saa,tuned", "-o", "a.h5").stderr


def test_cases_may_have_logs_of_their_own_lengths(ospo):
    for name, rounds in (("a", 20), ("b", 30)):
        write(
            "x,r1,r2\n" + "".join(f"{i % 7},{i % 5},{i % 3}\n" for i in range(rounds)),
            f"{name}.csv",
        )
    write(
        "data: {kind: csv, features: [x], reward: [r*]}\nproblem.accept: 1\nproblem.rows: 2\n"
        "cases:\n  a: {data.file: a.csv}\n  b: {data.file: b.csv}\n"
        "  path: {problem.kind: grid_path, horizon: 9,"
        " data: {kind: polynomial, features: 2, reward: ~}}\n"
        "methods: {saa: , ls_pred: }"
    )
    ospo("run", "c.yaml", "case=a", "-o", "a.h5")
    assert "running 2 of 4" in ospo("run", "c.yaml", "case=a,b", "-o", "a.h5", ranks=2).stderr
    assert "running 2 of 6" in ospo("run", "c.yaml", "-o", "a.h5", ranks=2).stderr
    rows = ospo.export("a.h5")[::2]
    assert [(row["horizon"], row["ignored"]) for row in rows] == [
        ("20", "degree,noise"),
        ("30", "degree,noise"),
        ("9", ""),
    ]
    assert "6 trials, 0 different" in ospo("verify", "a.h5").stdout


@pytest.mark.parametrize(("ranks", "io"), [(None, "parallel"), (3, "parallel"), (2, "root")])
def test_a_repeat_keeps_its_row_and_is_computed_once(ospo, knapsack, ranks, io):
    sweep = ("loss=tuned,saa", "duals.rule=mirror,pid", "horizon=50")
    result = ospo("run", knapsack, *sweep, "-o", "a.h5", "--io", io, ranks=ranks)
    assert "running 9 of 12" in result.stderr
    assert "ran 9 trials" in result.stderr
    assert (
        len(re.findall(r"^tuned +none +-?\d", result.stdout, re.MULTILINE))
        == result.stdout.count("tuned")
        == 1
    )
    rows = ospo.export("a.h5")
    assert [row["ignored"] for row in rows[::3]] == ["duals.rule", "", "duals.rule", ""]
    assert [row["duals.rule"] for row in rows[::3]] == ["mirror", "mirror", "pid", "pid"]
    assert len(rf.done_trials("a.h5")) == 12
    assert len(set(rf.done_trials("a.h5").values())) == 9
    whole = rf.contents("a.h5")
    for rows in ([0, 7], [1, 7]):
        rf.forget("a.h5", rows)
        stderr = ospo("run", knapsack, *sweep, "-o", "a.h5").stderr
        assert ("nothing is left" if rows == [0, 7] else "running 1 of 12") in stderr
        assert rf.contents("a.h5") == whole
    rf.flip_byte("a.h5", "trials/ignored", 0)
    assert "key columns damaged" in ospo("verify", "a.h5", status=1).stdout


def test_a_failure_is_copied_to_its_repeats(ospo, knapsack):
    ospo("run", knapsack, *rf.DIVERGING, "training.trees=1,2", "-o", "a.h5", status=1)
    assert [b"diverge" in reason for reason in rf.read("a.h5", "trials/reason")] == [False] * 6 + [
        True
    ] * 6
    ospo("verify", "a.h5")


def test_a_key_that_old_trials_ignore_does_not_stop_growth(ospo, knapsack):
    sweep = ("run", knapsack, "loss=ls_pred", "horizon=50", "-o", "a.h5")
    ospo(*sweep, "model=linear")
    assert "running 3 of 6" in ospo(*sweep, "model=linear,forest", "training.trees=8").stderr
    message = ospo.refuses(*sweep, "model=linear,forest", "training.trees=9")
    assert "3 finished trials" in message
    assert "training.trees (was 8, now 9)" in message


@pytest.mark.parametrize(
    ("config", "overrides", "expected"),
    [
        ("\ntraining.trees: 8", [], "c.yaml:2: no trial uses training.trees"),
        ("loss: saa", ["training.rate=0.01"], "override training.rate=0.01: no trial uses"),
        ("duals.rule: pid", [], "no trial uses duals.rule"),
        ("resources.upper: 1\nduals: {rule: resolve, scale: 2}", [], "no trial uses duals.scale"),
        ("loss: tuned\ntraining.rate: 1", [], "the preset tuned has its own"),
        (
            "methods:\n  a: {loss: saa, model: mlp}",
            [],
            "c.yaml:2: no trial of the method a uses its model",
        ),
        ("cases: {a: {horizon: 5}, b: {}}", ["horizon=9"], "cases.a.horizon="),
        ("training.trees: 8\nmethods: {a: {}, b: {model: forest}}", ["method=a"], None),
        ("sweep: {model: [linear, mlp]}", ["loss=saa"], None),
        ("methods: {a: {model: mlp, training.hidden: [4, 8]}}", ["training.hidden=4"], None),
    ],
)
def test_a_key_that_no_trial_uses_gets_a_warning(ospo, config, overrides, expected):
    for command in (["plan"], ["run", "-o", "a.h5", "-q"]):
        said = warnings(ospo(*command, write(config), *overrides))
        assert [expected in line for line in said] == ([True] if expected else [])


@pytest.mark.parametrize(
    ("config", "overrides", "expected"),
    [
        ("methods: [a, b]", [], "c.yaml:1: each method needs a name and keys"),
        ("methods:\n  a: tuned", [], "c.yaml:2: the method a takes keys"),
        ("methods:\n  a: {los: saa}", [], "c.yaml:2: unknown key 'los'; did you mean 'loss'?"),
        ("methods:\n  a: {seed: 1}", [], "c.yaml:2: seed cannot be a key of a method"),
        ("methods:\n  a: {label: b}\n  b: {}", [], "c.yaml:3: the methods a and b would both be"),
        ('methods: {"a\\nb": {}}', [], "one line of text"),
        ("methods: {a: {duals.step: 1, duals: {step: 2}}}", [], "duplicate key 'duals.step'"),
        ("cases:\n  a: {problem.rows: 3}", [], "c.yaml:2: problem.rows applies only where"),
        ("cases:\n  a: {}\n  b: {resources: {count: 2, upper: [1, 2, 3]}}", [], "c.yaml:3: "),
        ("sweep: {method: a}", [], "methods are defined at the top"),
        ("method: {a: {}}", [], "as in 'methods: {NAME"),
        ("presets: {mine: {}}", [], "a method of your own goes under methods"),
        ("presets: {tuned: {loss: tuned}}", [], "cannot be a preset"),
        ("presets: {tuned: {horizon: 5}}", [], "horizon cannot be a key of a preset"),
        ("methods: {a: {}, b: {}}", ["method=c"], "has no method 'c'; it has a, b"),
        ("methods: {a: {}}", ["method=a,a"], "lists a twice"),
        ("horizon: 5", ["case=a"], "has no case 'a'; it has none"),
        ("methods: {a: {}}", ["methods=a"], "write method=a"),
        ("lr: 0.1", [], "did you mean 'training.rate'?"),
        ("resources: {budget: 3}", [], "did you mean 'resources.upper'?"),
        ("horizon: 5", ["T=100"], "did you mean 'horizon'?"),
        ("sweep: {trials: 40}", [], "did you mean 'seed'?"),
        ("xyzzy: 1", [], "'ospo options' lists the keys"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(ospo, config, overrides, expected):
    assert expected in ospo.refuses("plan", write(config), *overrides)


def test_trial_replays_a_row_of_a_file(ospo):
    ospo("run", write(NAMED), "-o", "a.h5")
    Path("c.yaml").unlink()
    for row in ospo.export("a.h5")[1::3]:
        keys = [f"{key}={row[key]}" for key in list(row)[:9]]
        result = ospo("trial", "a.h5", *keys)
        assert "Taking" not in result.stderr
        assert float(re.search(r"^objective +(\S+)", result.stderr, re.MULTILINE)[1]) == float(
            row["objective"]
        )
    assert "first of 4 trials" in ospo("trial", "a.h5", "duals.rule=pacing").stderr
    assert "no trial with seed=7;" in ospo.refuses("trial", "a.h5", "case=long", "seed=7")


def test_trial_gives_the_predictions_that_decided(ospo):
    ospo("run", write(NAMED), "-o", "a.h5")
    pick = ("trial", "a.h5", "method=paper", "case=long", "seed=2")
    plain = ospo(*pick).stdout.splitlines()
    lines = ospo(*pick, "--predictions").stdout.splitlines()
    assert [line[: len(start)] for line, start in zip(lines, plain, strict=True)] == plain
    items, resources = range(1, 11), range(1, 4)
    for line in lines[11:]:
        row = dict(zip(lines[0].split(","), map(float, line.split(",")), strict=True))
        cost = {
            j: row[f"predicted_reward_{j}"]
            - sum(row[f"price_{k}"] * row[f"predicted_consumption_{k}_{j}"] for k in resources)
            for j in items
        }
        best = {j for j in sorted(items, key=cost.get)[-3:] if cost[j] > 0}
        assert best == {j for j in items if row[f"decision_{j}"]}
        assert row["reward"] == pytest.approx(sum(row[f"actual_reward_{j}"] for j in best))
