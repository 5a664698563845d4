"""Configs and overrides, through `ospo plan` and `ospo options`. PyYAML is the second reader."""

import re
from pathlib import Path

import pytest
import yaml

CLEAN = """\
name: café
problem:
  kind: knapsack
  items: 10
resources: {count: 3, upper: [10, 20, 30]}
training:
  rate: 0.001
sweep:
  horizon: [100, 10000]
  loss: [spo_plus, ls_cost, saa]
  model: [linear, mlp]
  seed: 1..40
"""


def write(content, name="c.yaml"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def resolved(ospo, content, *overrides):
    return yaml.safe_load(ospo("plan", write(content), *overrides).stdout)


SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.encode("utf-16"),
    "utf16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "no last line end": CLEAN.rstrip(),
    "document marks": f"%YAML 1.1\n---\n{CLEAN}...\n---\n",
    "unseen tabs": CLEAN.replace("sweep:\n", "sweep:\t\n\t\n\t# a note\n"),
    "no-break spaces": CLEAN.replace("  ", "\xa0\xa0").replace("rate: ", "rate:\xa0"),
    "numbers": CLEAN.replace("0.001", "1e-3").replace("[100, 10000]", "[1E2, 10_000]"),
    "quoted numbers": CLEAN.replace("0.001", '"0.001"').replace("1..40", "'1..40'"),
    "choices": CLEAN.replace("spo_plus, ls_cost", "SPO+, LS-Cost").replace("mlp", "MLP"),
    "dotted": CLEAN.replace("training:\n  rate", "training.rate"),
    "listed seeds": CLEAN.replace("1..40", str(list(range(1, 41)))),
    "empty sections": CLEAN + "utility:\nreport: {}\nduals: ~\n",
    "merges": "x-a: &a {kind: knapsack, items: 4}\nx-b: &b {kind: grid_path}\n"
    + CLEAN.replace("kind: knapsack", "<<: [*a, *b]"),
    "aliases": CLEAN.replace("items: 10", "items: &d 10").replace("[10, 20", "[*d, 20"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_config_reads_the_same_however_it_was_saved(ospo, form):
    assert resolved(ospo, SAVED[form]) == resolved(ospo, CLEAN)


def test_the_plan_is_a_config_with_its_facts_as_comments(ospo):
    text = ospo("plan", write(CLEAN), "training.rate=1e-5", "duals.zeta=1e20").stdout
    config = yaml.safe_load(text)
    assert config["training"]["rate"] == 1e-5
    assert config["duals"]["zeta"] == 1e20
    assert config["resources"]["upper"] == [10, 20, 30]
    assert config["sweep"]["horizon"] == [100, 10000]
    assert config["sweep"]["seed"] == "1..40"
    assert "rows" not in config["problem"]
    assert re.search(r"^# trials: +400 ", text, re.MULTILINE)
    assert ospo("plan", write(text, "frozen.yaml")).stdout == text


@pytest.mark.parametrize(
    "name",
    [
        "no",
        "1e3",
        "007",
        "1:30",
        "2026-01-31",
        "a: b # c",
        "*x",
        "it's",
        'a "b" \\',
        "a,b",
        "=",
        "\u2028é",
    ],
)
def test_text_stays_text(ospo, name):
    assert resolved(ospo, CLEAN, f"name={name}")["name"] == name
    assert resolved(ospo, yaml.safe_dump({"name": name}))["name"] == name


def test_a_bare_no_is_a_name_or_false_as_its_key_needs(ospo):
    config = resolved(ospo, "name: no\nreport: {prices: no, offline_bound: Yes}")
    assert config["name"] == "no"
    assert (config["report"]["prices"], config["report"]["offline_bound"]) == (False, True)


@pytest.mark.parametrize(
    ("overrides", "section", "key", "value"),
    [
        (["horizon=500,1000"], "sweep", "horizon", [500, 1000]),
        (["sweep.horizon=[500, 1000]"], "sweep", "horizon", [500, 1000]),
        (["horizon=7", "horizon=8"], "sweep", "horizon", 8),
        (["loss=saa", "model=none"], "sweep", "loss", "saa"),
        (["horizon=null"], "sweep", "horizon", 1000),
        (["seed=50,1..9"], "sweep", "seed", [50, "1..9"]),
        (["training.rate=0.003"], "training", "rate", 0.003),
        (["training.rate=0.003,0.01"], "sweep", "training.rate", [0.003, 0.01]),
        (["resources.upper=[1,2,inf]"], "resources", "upper", [1, 2, float("inf")]),
        (["resources.upper=10,20"], "sweep", "resources.upper", [10, 20]),
        (["resources.upper=[1,2,3],5"], "sweep", "resources.upper", [[1, 2, 3], 5]),
    ],
)
def test_an_override_replaces_an_axis_or_a_value(ospo, overrides, section, key, value):
    assert resolved(ospo, CLEAN, *overrides)[section][key] == value


@pytest.mark.parametrize("order", [1, -1])
def test_an_axis_takes_the_place_of_a_value(ospo, order):
    lines = ["training: {rate: 0.5}", "sweep: {training: {rate: [1, 2]}}"]
    config = resolved(ospo, "\n".join(lines[::order]))
    assert config["sweep"]["training.rate"] == [1, 2]
    assert "rate" not in config["training"]


def test_paths_start_from_the_config_or_the_command_line(ospo, tmp_path):
    folder = tmp_path / "my configs"
    folder.mkdir()
    for place in (tmp_path, folder):
        (place / "log.csv").write_text("x,r\n1,2\n2,3\n3,1\n")
    content = "data: {kind: csv, file: ./log.csv, features: x, reward: r}\nproblem.accept: 1"
    write(content, folder / "c.yaml")

    def plan(*overrides):
        result = ospo("plan", "my configs/c.yaml", *overrides, env={"HOME": str(folder)})
        return yaml.safe_load(result.stdout)

    assert plan()["data"]["file"] == str(folder / "log.csv")
    assert plan()["sweep"]["horizon"] == 3
    assert "degree" not in plan()["sweep"]
    assert plan("data.file=log.csv")["data"]["file"] == str(tmp_path / "log.csv")
    assert plan("data.file=~/log.csv")["data"]["file"] == str(folder / "log.csv")
    assert "c.yaml:1: " in ospo.refuses("plan", write(content.replace("log.", "no.")))


def alias_bomb(leaf):
    levels = [f"x-{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]" for k in range(1, 20)]
    return "\n".join([f"x-0: &a0 {leaf}", *levels])


REFUSED = {
    "": "c.yaml is empty",
    "# only a note\n---\n": "c.yaml is empty",
    "name: a\n---\nname: b": "c.yaml:2: a second document",
    "sweep:\n\tseed: 1": "c.yaml:2: a tab in the indentation",
    "sweep:\n  seed: 1\n\thorizon: 2": "c.yaml:3: a tab in the indentation",
    "```yaml\nseed: 1\n```": "c.yaml:1: a Markdown fence",
    "\nname: Опыт".encode("cp1251"): "c.yaml:2: the file is not UTF-8",
    "name: café #".encode() + b"\xff": "save the file as UTF-8",
    "- a": "c.yaml:1: a config is lines of KEY: VALUE",
    "name: a\nsweep: {seed: [1, 2}": "c.yaml:2: not valid YAML",
    "name: a\nloss: \x01": "c.yaml:2: not valid YAML",
    "problem: {items:10}": "c.yaml:1: ",
    "\ntraining:\n  rat: 1": "c.yaml:3: unknown key 'training.rat'; did you mean 'training.rate'?",
    "sweeps: {seed: 1}": "c.yaml:1: unknown key 'sweeps'; did you mean 'sweep'?",
    "sweep: {seeds: 1}": "did you mean 'seed'?",
    "data: {noise: 1}": "did you mean 'noise'?",
    "base: &b {rate: 1}\ntraining: *b": "starts with x-",
    "utility: balance": "utility is a section",
    "seed: 1\n\nseed: 2": "c.yaml:3: duplicate key 'seed', first given on line 1",
    "duals: {step: 1}\nduals: {zeta: 1}": "c.yaml:2: duplicate key 'duals'",
    "duals.step: 1\nduals: {step: 1}": "c.yaml:2: duplicate key 'duals.step'",
    "training: {steps: many}": "c.yaml:1: training.steps must be an integer",
    "training: {rate: -1}": "training.rate must be a number above 0",
    "training:\n  rate:": "c.yaml:2: training.rate has no value",
    "noise: 0,5": "write decimals with a point",
    "sweep:\n  loss:\n  - saa\n  - spoplus": "c.yaml:4: loss must be ",
    "horizon: [1, 2]": "not a list; to try several, put 'horizon: ...' under sweep",
    "seed: 1..4": "not a range",
    "sweep: {seed: 4..1}": "runs backwards",
    "sweep: {seed: 1-4}": "a range is FIRST..LAST",
    "sweep: {seed: 1...4}": "a range is FIRST..LAST",
    "sweep: {seed: []}": "seed is an empty list",
    "sweep: {seed: [1..9, 20, 5]}": "seed lists 5 twice",
    "sweep: {loss: [SPO+, spo_plus]}": "loss lists spo_plus twice",
    "sweep: {horizon: [auto, 1000]}": "c.yaml:1: horizon lists 1000 twice",
    "sweep: {name: [a, b]}": "name cannot be an axis",
    "data: {kind: csv}\ndegree: 2": "c.yaml:2: degree applies only where data.kind is polynomial",
    "name: *nowhere": "has no anchor",
    "x-a: &a [*a]": "has no anchor",
    "training: {<<: 3}": "<< merges a section",
    "name: !include other.yaml": "the tag !include",
    'name: "a\\0b"': "NUL",
    "? [a]\n: 1": "a key must be a name",
    "\nresources: {count: 3, upper: [1, 2]}": "c.yaml:2: ",
    "resources.upper: [1, 2]\nsweep: {resources.count: [2, 3]}": "resources.count=3",
}


@pytest.mark.parametrize("content", REFUSED)
def test_a_refusal_names_the_line_and_the_cause(ospo, content):
    assert REFUSED[content] in ospo.refuses("plan", write(content))


LIMITS = {
    "larger than the limit of 8 MiB": lambda: "#" * (9 << 20),
    "limit of 32 levels": lambda: "name: " + "[" * 100_000,
    "limit of 1000000 values": lambda: alias_bomb("1"),
    "limit of 8 MiB of text": lambda: alias_bomb("a" * 10_000),
    "limit of 1000 anchors": lambda: "".join(f"x-{k}: &a{k} 1\n" for k in range(1001)),
    "limit of 100000000": lambda: "sweep: {seed: 0..4e9, horizon: 1..1e9, training.steps: 1..1e9}",
    "for each seed, more than the limit of 1000000": lambda: "sweep: {horizon: 1..1000001}",
    "limit of 16 GiB": lambda: "horizon: 1e9",
    "data.features must be": lambda: "data.features: 1e9",
}


@pytest.mark.parametrize("limit", LIMITS)
def test_input_past_a_limit_is_refused(ospo, limit):
    assert limit in ospo.refuses("plan", write(LIMITS[limit]()))


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("horizn=5", "did you mean 'horizon'?"),
        ("model=none", "the loss spo_plus needs a model"),
        ("seed=", "seed has no value"),
        ("seed=1,,2", "a value is missing"),
        ("noise=0.5,.5", "twice"),
        ("resources.upper=[1,2", "a [ is not closed"),
        ("resources.upper=[1,2]", "resources.upper"),
        ("problem.rows=3", "applies only where problem.kind is grid_path, and here it is knapsack"),
    ],
)
def test_a_refusal_quotes_the_override(ospo, override, cause):
    message = ospo.refuses("plan", write(CLEAN), override)
    assert message.startswith(f"ospo: override {override}: ")
    assert cause in message


def test_null_removes_a_key_that_no_longer_applies(ospo):
    assert "problem.items=null" in ospo.refuses("plan", write(CLEAN), "problem.kind=grid_path")
    config = resolved(ospo, CLEAN, "problem.kind=grid_path", "problem.items=null")
    assert "items" not in config["problem"]


def test_a_missing_config_is_named(ospo):
    assert "absent.yaml: No such file" in ospo.refuses("plan", "absent.yaml")


def test_options_lists_every_key_of_a_plan_with_its_default(ospo):
    listing = ospo("options").stdout
    defaults = dict(re.findall(r"^(\S+) \(default: (.*)\)$", listing, re.MULTILINE))
    config = resolved(ospo, "name: defaults")
    del config["name"], config["sweep"]["horizon"]
    for section, keys in config.items():
        for key, value in keys.items():
            default = defaults[key if section == "sweep" else f"{section}.{key}"]
            assert value == yaml.safe_load(default) or value == float(default)
    assert max(map(len, listing.splitlines())) <= 100
    assert ospo("options", "duals").stdout in listing
    assert "did you mean 'training.rate'?" in ospo.refuses("options", "rate")


def test_options_leads_with_twenty_of_its_keys(ospo):
    lead, listing = ospo("options").stdout.split("\n\n", 1)
    assert all(line.startswith("#") for line in lead.splitlines())
    leading = set(re.findall(r"^#   (\S+) +\S", lead, re.MULTILINE))
    assert len(leading) == 20
    assert leading <= set(re.findall(r"^([a-z]\S*)", listing, re.MULTILINE))
    assert {"data.generator", "loss", "resources.total"} <= leading
    assert ospo("options", "loss").stdout.startswith("loss ")
