"""Plug-ins as people write them: with helpers, late imports, large globals and estimators."""

import csv
import io
import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

FIRST = """\
import numpy as np
{imports}
class First:
    def __init__(self, problem, seed): self.items, self.price = problem.items, np.array([7.0])
    def decide(self, offer):
        {inside}
        return 1.0 * (np.arange(self.items) < count)
    def observe(self, outcome): pass
"""


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def objectives(ospo, file="a.h5"):
    return [row["objective"] for row in ospo.export(file)]


HELPERS = {
    "at the top": ("from helper import count", "pass", "helper.py", "count = {}"),
    "late": ("", "from lab.inner import count", "lab/deep.py", "count = {}"),
    "data": (
        "import pathlib; count = int(pathlib.Path(__file__).with_name('n').read_text())",
        "pass",
        "n",
        "{}",
    ),
}


def write_namesakes(kind):
    imports, inside, helper, text = HELPERS[kind]
    for folder, count in {"p/a": 1, "p/b": 3}.items():
        write({f"{folder}/m.py": FIRST.format(imports=imports, inside=inside)})
        write({f"{folder}/{helper}": text.format(count)})
        write({f"{folder}/lab/inner.py": "from .deep import count"})
    methods = "methods: {a: {policy: 'a/m.py:First'}, b: {policy: 'b/m.py:First'}}"
    write({"p/c.yaml": f"horizon: 5\n{methods}\n"})
    return Path(helper), text


@pytest.mark.parametrize("kind", HELPERS)
def test_a_plug_in_is_known_by_its_folder_and_its_helpers(ospo, kind):
    helper, text = write_namesakes(kind)
    ospo("run", "p/c.yaml", "-o", "a.h5")
    one, three = objectives(ospo)
    assert one != three
    shutil.move("p", "moved")
    assert "nothing is left" in ospo("run", "moved/c.yaml", "-o", "a.h5").stderr
    if kind == "data":
        return
    ("moved/b" / helper).write_text(text.format(1))
    message = ospo.refuses("run", "moved/c.yaml", "-o", "a.h5")
    assert "b/m.py:First (a module that it imports) has changed" in message
    assert "--rerun method=b," in message
    assert "ran 1 trial" in ospo("run", "moved/c.yaml", "-o", "a.h5", "--rerun", "method=b").stderr
    assert objectives(ospo) == [one, one]


def test_a_file_that_records_no_helpers_resumes(ospo):
    """As one of release 1.1.0 does. That ran only the first of two plug-ins with equal files."""
    write_namesakes("at the top")
    for methods in (["method=a"], []):
        ospo("run", "p/c.yaml", "-o", "a.h5", "--overwrite", *methods)
        with h5py.File("a.h5", "r+") as file:
            lines = file.attrs["inputs"].splitlines(keepends=True)
            file.attrs["inputs"] = "".join(line for line in lines if line.startswith("policy"))
        if methods:
            assert "0 different" in ospo("verify", "a.h5", "--run-plugins").stdout
            assert "ran 3 trials" in ospo("run", "p/c.yaml", "-o", "a.h5", "seed=1,2").stderr
    assert "ran 1 trial" in ospo("run", "p/c.yaml", "-o", "a.h5").stderr


def test_a_running_sweep_keeps_the_helpers_that_it_began_with(ospo):
    inside = "open('helper.py', 'w').write('count = 3'); seed == 2 and __import__('os')._exit(1)"
    code = FIRST.format(imports="from helper import count", inside=inside)
    write({"m.py": code.replace("seed):", "seed): globals()['seed'] = seed;")})
    write({"helper.py": "count = 1", "c.yaml": "horizon: 5\npolicy: m.py:First\n"})
    ospo("run", "c.yaml", "-o", "a.h5", "seed=1..3", status=1)
    write({"helper.py": "count = 1"})
    ospo("run", "c.yaml", "-o", "b.h5", "seed=3")
    assert objectives(ospo)[-1:] == objectives(ospo, "b.h5")


@pytest.mark.parametrize(
    "draw",
    [
        "import noisy; count = 3 * np.random.random()",
        pytest.param("import torch; count = 3 * torch.rand(1).item()", marks=pytest.mark.slow),
    ],
)
def test_a_late_import_leaves_the_random_numbers_alone(ospo, draw):
    if "torch" in draw:
        pytest.importorskip("torch")
    write({"m.py": FIRST.format(imports="", inside=draw), "c.yaml": "policy: m.py:First\n"})
    write({"noisy.py": "import numpy as np\nnp.random.seed(5)\n"})
    run = ["run", "c.yaml", "-o", "a.h5", "horizon=30", "seed=1..3"]
    ospo(*run)
    before = objectives(ospo)
    ospo(*run, "--rerun", "seed=2,3")
    assert objectives(ospo) == before


def test_what_a_file_holds_is_freed_after_each_trial(ospo):
    top = (
        "import typing, weakref, held\nTABLE, count = np.ones(9), 1\n"
        "held.all.append(weakref.ref(TABLE))\n"
        "class Node:\n    def best(self): pass\nBest = typing.Optional[Node]\n"
    )
    inside = "assert sum(table() is not None for table in held.all) == 1"
    write({"m.py": FIRST.format(imports=top, inside=inside), "held.py": "all = []"})
    write({"c.yaml": "policy: m.py:First\nhorizon: 2\n"})
    ospo("run", "c.yaml", "-o", "a.h5", "seed=1..4")


def test_a_users_file_never_stands_in_for_one_of_pythons(ospo):
    write({f"{name}.py": "raise SystemExit(9)" for name in ("signal", "struct", "fractions")})
    write({"graphlib.py": "count = 1", "c.yaml": "policy: m.py:First\nhorizon: 2\n"})
    imports = "import statistics\nfrom graphlib import count"  # the first imports fractions
    write({"m.py": FIRST.format(imports=imports, inside="pass")})
    ospo("trial", "c.yaml")


def test_a_policys_prices_can_be_added_to_a_finished_sweep(ospo):
    code = FIRST.format(imports="count = 0", inside="pass")
    write({"m.py": code, "none.py": code.replace("self.price", "self.other")})
    write({"c.yaml": "horizon: 5\nresources: {count: 1, upper: 10}\n"})
    run = ["run", "c.yaml", "-o", "a.h5", "sweep.policy=m.py:First,none.py:First"]
    ospo(*run)
    ospo(*run, "report.prices=true")
    with h5py.File("a.h5") as file:
        priced, unpriced = file["traces/prices"]
    assert (priced == 7).all() and np.isnan(unpriced).all()
    assert "nothing is left" in ospo(*run).stderr


ESTIMATORS = """\
import json
import numpy as np
from sklearn.base import BaseEstimator
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

class OneColumn(BaseEstimator):
    "Refuses what LightGBM does."
    def __init__(self, least=2): self.least = least
    def fit(self, X, y):
        if y.ndim > 1: raise ValueError("y should be a 1d array")
        if len(y) < self.least: raise ValueError("too few samples")  # few
        self.ridge = Ridge().fit(X, y)
    def predict(self, X): return self.ridge.predict(X)

def piped():
    return make_pipeline(FunctionTransformer(), make_pipeline(Ridge()))

def named(feature_names, target_names):
    with open("names.json", "w") as file: json.dump([feature_names, target_names], file)
    return Ridge()
"""


@pytest.fixture
def predict(ospo):
    pytest.importorskip("sklearn")
    write({"e.py": ESTIMATORS, "c.yaml": "problem: {items: 3, accept: 1}\nhorizon: 12\n"})

    def predict(name, *keys):
        common = ["c.yaml", "--predictions", "loss=ls_pred", "schedule.period=1"]
        rows = csv.DictReader(
            io.StringIO(ospo("trial", *common, f"model=e.py:{name}", *keys).stdout)
        )
        table = [{name: float(cell) for name, cell in row.items()} for row in rows]
        return [
            np.array([[v for k, v in row.items() if k.startswith(start)] for row in table])
            for start in ("predicted_", "actual_")
        ]

    return predict


def test_an_estimator_may_take_one_column_and_refuse_few_rows(ospo, predict):
    (each, actual), (whole, _) = predict("OneColumn", "parameters.least=3"), predict("Ridge")
    np.testing.assert_allclose(each[3:], whole[3:], rtol=1e-5, equal_nan=False)
    np.testing.assert_allclose(each[2], actual[:2].mean(axis=0), rtol=1e-5, equal_nan=False)
    near, _ = predict("KNeighborsRegressor")
    np.testing.assert_allclose(near[4], actual[:4].mean(axis=0), rtol=1e-5, equal_nan=False)
    assert not np.allclose(near[11], actual[:11].mean(axis=0))
    keys = ["loss=ls_pred", "model=e.py:OneColumn", "parameters.least=99"]
    line = 1 + next(at for at, text in enumerate(ESTIMATORS.splitlines()) if "# few" in text)
    never = ospo("trial", "c.yaml", *keys, status=1).stderr
    assert f"e.py:{line}: update 1: ValueError: too few samples" in never


def test_a_pipelines_last_step_gets_the_weights(predict):
    piped, plain = (predict(name, "training.forgetting=0.5")[0] for name in ("piped", "Ridge"))
    assert np.array_equal(piped, plain) and piped.any()


def test_a_classifier_predicts_the_mean_under_its_chances(predict):
    from sklearn.linear_model import LogisticRegression

    x, sold = np.arange(12) % 5 - 2.0, np.array([0, 0, 0, 1, 0, 0, 1, 0, 1, 1, 0, 0])
    write({"log.csv": "x,r\n" + "".join(f"{a},{2.5 * b}\n" for a, b in zip(x, sold, strict=True))})
    data = "data: {kind: csv, file: log.csv, features: [x], reward: [r], order: file}"
    write({"c.yaml": f"{data}\nproblem: {{accept: 1}}\ntraining: {{standardize: never}}\n"})
    predicted, _ = predict("LogisticRegression")
    chance = LogisticRegression().fit(x[:11, None], sold[:11]).predict_proba(x[11:, None])[0, 1]
    assert predicted[11, 0] == pytest.approx(2.5 * chance, rel=1e-5) and not predicted[:4].any()


def test_a_model_can_learn_its_columns_names(predict):
    rows = ["size,colour,at,tea,ice,a,b", "1,red,09:00,1,2,1,1", ",blue,10:30,2,1,1,1"]
    data = "file: log.csv, features: [size, colour, at], reward: [tea, ice], consumption: [[a, b]]"
    data += ", categorical: [colour]"
    problem = "problem: {accept: 1}\nresources: {upper: 1}\nfeedback: {known: [consumption]}"
    write({"log.csv": "\n".join(rows), "c.yaml": f"data: {{kind: csv, {data}}}\n{problem}\n"})
    predict("named")
    features, targets = json.loads(Path("names.json").read_text())
    times = [f"at_{each}" for each in ("day_sin", "day_cos", "half_day_sin", "half_day_cos")]
    assert features == [
        *["size", "colour=red", "colour=blue", *times, "size_missing", "at_missing"],
        *["known_1", "known_2"],
    ]
    assert targets == ["reward_tea", "reward_ice"]
