"""A DataFrame reaches a policy with its own values and labels."""

import datetime
import decimal
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ospo

pytestmark = pytest.mark.filterwarnings("ignore::ospo.RunWarning")

WITNESS = """
import json

class Witness:
    def __init__(self, problem, seed):
        self.problem, self.rounds = problem, []

    def decide(self, offer):
        self.rounds.append(dict(zip(self.problem.feature_names, offer.features.tolist())))
        self.rounds[-1]["reward"] = offer.reward.tolist()
        with open(%r, "w") as file:
            json.dump(self.rounds, file)
        return [0] * self.problem.items

    def observe(self, outcome):
        pass
"""


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(log, keys=None, **data):
    data = {"file": log, "order": "file", "features": ["x"], "reward": "pay"} | data
    config = {"data": data, "problem.accept": 1} | (keys or {"loss": "hindsight"})
    return ospo.run(config, "out.h5", overwrite=True, progress=False).trials


def seen(log, **data):
    """A row for each round, and a column for each feature that the policy was given."""
    Path("witness.py").write_text(WITNESS % str(Path("seen.json").resolve()))
    run(log, {"policy": "witness.py:Witness", "feedback.known": "reward"}, **data)
    return pd.DataFrame(json.loads(Path("seen.json").read_text()))


def arrow_types():
    try:
        import pyarrow  # noqa: F401
    except ImportError:
        return []
    return ["int64[pyarrow]", "float[pyarrow]", "bool[pyarrow]"]


def random_numbers(draw, rows):
    """Columns of each type of number, and what each stands for."""
    reals = draw.normal(size=rows) * 10.0 ** draw.integers(-12, 12, rows)
    columns = {}
    for bits in (8, 16, 32, 64):
        for name in (f"int{bits}", f"uint{bits}"):
            limits = np.iinfo(name)
            columns[name] = draw.integers(limits.min, limits.max, rows, name)
            columns[f"nullable {name}"] = pd.array(columns[name])
    columns |= {name: reals.astype(name) for name in ("float32", "float64")}
    columns["float16"] = draw.normal(size=rows).astype("float16")
    columns["bool"] = draw.uniform(size=rows) < 0.5
    columns |= {name: pd.array(columns[name.lower()]) for name in ("Float32", "Float64")}
    columns["boolean"] = pd.array(columns["bool"])
    columns["sparse"] = pd.arrays.SparseArray(reals * columns["bool"], fill_value=0.0)
    columns["sparse int"] = pd.arrays.SparseArray(columns["int8"])
    columns["object"] = np.array([True, 2, *reals[2:]], object)
    columns["decimal"] = [decimal.Decimal(int(each)) / 1000 for each in columns["int32"]]
    for name, like in zip(arrow_types(), ("int64", "float32", "bool"), strict=False):
        columns[name] = pd.array(columns[like], name)
    values = {name: [float(each) for each in column] for name, column in columns.items()}
    ticks = draw.integers(-(10**9), 10**9, rows)
    columns["timedelta"] = pd.to_timedelta(ticks, unit="ms")
    columns["object timedelta"] = pd.Series(columns["timedelta"].to_pytimedelta(), dtype=object)
    values["timedelta"] = values["object timedelta"] = list(ticks / 1000)
    return {f"n{at}": pair for at, pair in enumerate((columns[k], values[k]) for k in columns)}


def random_labels(draw, rows):
    """Columns of each type that can hold labels, and whether the config must say so."""
    words = draw.choice(["a,b", 'say "x"', "NA", "#1", "1.125", "gr\u00fcn", "x\ny"], rows)
    codes = draw.choice([10, 70, 2**60 + 1, 2**60 + 2], rows)
    months = pd.period_range("2024-01", periods=3, freq="M")[draw.integers(0, 3, rows)]
    categories = [words, codes, codes / 8.0 % 3 + 0.1, months, pd.cut(draw.normal(size=rows), 3)]
    plain = [words, pd.array(words, "string"), codes, pd.array(codes), months, codes % 3 + 1j]
    plain += [pd.arrays.IntervalArray.from_arrays(codes % 5, codes % 5 + 1), codes % 4 == 2]
    columns = {f"c{at}": pd.Categorical(each) for at, each in enumerate(categories)}
    return columns | {f"l{at}": each for at, each in enumerate(plain)}


def random_dates(draw, rows):
    moments = pd.to_datetime(draw.integers(-(10**9), 2 * 10**9, rows), unit="s")
    zoned = moments.tz_localize(datetime.timezone(datetime.timedelta(hours=-7)))
    return {"d0": moments, "d1": zoned, "d2": moments.normalize(), "d3": moments.date}


@pytest.mark.parametrize("seed", range(3))
def test_random_frames_of_every_type_arrive_exactly(seed):
    draw, rows = np.random.default_rng(seed), 12
    numbers = random_numbers(draw, rows)
    labels, dates = random_labels(draw, rows), random_dates(draw, rows)
    frame = pd.DataFrame({name: column for name, (column, _) in numbers.items()} | labels | dates)
    frame["pay"] = draw.integers(1000, 9999, rows) / 1000
    frame = frame.iloc[:, draw.permutation(frame.shape[1])]
    keys = {"decimal": "comma", "encoding": "cp1251"}  # which are for the CSV files beside it
    got = seen(frame, features=["n*", "c*", "l*", "d*"], categorical=["l*"], **keys)

    assert got["reward"].tolist() == [[each] for each in frame["pay"]]
    for name, (_, values) in numbers.items():
        assert got[name].tolist() == values, frame[name].dtype
    for name in labels:
        coded = got.filter(regex=f"^{name}=")
        assert (coded.sum(axis="columns") == 1).all()
        assert coded.idxmax(axis="columns").tolist() == [f"{name}={each}" for each in frame[name]]
    for name in dates:
        moments = pd.DatetimeIndex(frame[name])
        weekdays = got.filter(regex=f"^{name}_.*day$").to_numpy().argmax(axis=1)
        assert weekdays.tolist() == moments.day_of_week.tolist()
        if name in ("d0", "d1"):
            day = (moments - moments.normalize()) / pd.Timedelta(days=1)
            np.testing.assert_allclose(got[f"{name}_day_sin"], np.sin(2 * np.pi * day), atol=1e-9)


def test_a_missing_cell_of_any_type_is_missing():
    cells = {"Int64": 4, "Float32": 4, "boolean": True, "float64": 4, "object": 4, "string": "4"}
    cells |= {"timedelta64[ns]": pd.Timedelta(4, "s"), "datetime64[ns]": pd.Timestamp(0)}
    columns = [pd.Series([cell, None], dtype=dtype) for dtype, cell in cells.items()]
    frame = pd.DataFrame({f"x{at}": column for at, column in enumerate(columns)}).assign(pay=[1, 2])
    marks = seen(frame, features=["x*"]).filter(like="_missing")
    assert marks.to_numpy().tolist() == [[0] * len(cells), [1] * len(cells)]


def test_frames_and_files_share_their_labels_and_keep_their_numbers():
    Path("more.csv").write_text("x;pay\nFALSE;0,5\n")
    past = pd.DataFrame({"x": [1.0, 0.0], "pay": [4, 9]})
    log = pd.DataFrame({"x": [True, False], "pay": ["1.25", 2.125]})
    got = seen([log, "more.csv"], history=past, categorical=["x"]).iloc[-3:]
    assert got["reward"].tolist() == [[1.25], [2.125], [0.5]]
    assert got.filter(regex="^x=").to_numpy().tolist() == [[1, 0], [0, 1], [0, 1]]
    with pytest.raises(ospo.BadInput, match="'x' is a category either here or in the DataFrame"):
        run(log.astype({"x": "category"}), history=past)


def test_each_timestamp_is_one_round():
    moments = pd.to_datetime([0, 1, 86_400 * 10**9, 1], unit="ns")
    log = pd.DataFrame({"at": moments, "sku": list("aaab"), "x": 1, "pay": [1, 2, 4, 8]})
    assert run(log, round="at", item="sku")["horizon"].tolist() == [3]
    with pytest.raises(ospo.BadInput, match=r"iloc\[1\] and iloc\[3\] are both item 'a'"):
        run(log.assign(sku="a"), round="at", item="sku")


def test_the_margins_of_a_pivot_table_and_infinities_are_refused():
    sales = pd.DataFrame({"day": list("mmttww"), "sku": list("ababab"), "pay": [1, 2, 3, 5, 8, 9]})
    table = sales.pivot_table("pay", "day", "sku", aggfunc="sum", margins=True)
    for log, message in [
        (table, r"iloc\[3\]: the row that begins 'All' holds the sums"),
        (table[:3], "'All' holds the sums of the other items"),
        (table[:3].assign(All=np.inf), r"iloc\[0\]: column 'All' has '.?inf'"),
    ]:
        with pytest.raises(ospo.BadInput, match=message):
            run(log, features=[], reward=["a", "b", "All"])


def test_an_index_may_lack_a_spare_name():
    log = pd.DataFrame({"x": 1, "pay": [5, 7], "index": 0, "level_0": 0}, index=["a", "b"])
    assert run(log)["objective"].tolist() == [6]


def test_polars_and_arrow_convert_themselves():
    polars, _ = pytest.importorskip("polars"), pytest.importorskip("pyarrow")
    log = polars.DataFrame({"x": ["b", "a", "b"], "id": [2**60, None, 2**60 + 1], "pay": [5, 7, 3]})
    log = log.with_columns(polars.col("x").cast(polars.Categorical))
    for table in (log, log.lazy(), log.to_arrow()):
        got = seen(table, features=["x", "id"], categorical=["id"])
        assert got["x=b"].tolist() == [1, 0, 1] and got[f"id={2**60}"].tolist() == [1, 0, 0]


def frame_of_release():
    return pd.DataFrame(
        {
            "sku": [1.0, 2.5] * 3,
            "x": np.float32([0.1, 0.7, np.nan, 0.2, 0.9, 0.4]),
            "open": [True, False, False] * 2,
            "sky": pd.Categorical(["sun", None, " rain"] * 2),
            "due": pd.date_range("2024-02-27", periods=6, freq="8h", tz="UTC"),
            "pay": ["$1,200.5", "$3", "$4", "$1", "$50", "$9"],
            "use": pd.array([1, 2, 3, 2, 1, 1]),
        },
        index=pd.date_range("2024-01-01", periods=3, name="day").repeat(2),
    )


def config_of_release():
    data = {"file": frame_of_release(), "round": "day", "item": "sku", "reward": "pay"}
    data |= {"features": ["x", "open", "sky", "due"], "categorical": ["sky"]}
    data |= {"consumption": ["use"]}
    return {"data": data, "resources.upper": 2, "loss": "saa", "problem.accept": 1}


def test_results_that_release_1_1_0_made_from_a_frame_resume():
    shutil.copy(Path(__file__).parents[2] / "tests/fixtures/release_1_1_0_frame.h5", "old.h5")
    results = ospo.run(config_of_release(), "old.h5", seed="1..2", progress=False)
    assert len(results.trials) == 2 and results.runs["ospo_version"][0] == "1.1.0"
    changed = {"data.file": frame_of_release().astype({"open": "category"})}
    with pytest.raises(ospo.BadInput, match="ospo 1.1.0 misread it"):
        ospo.run(config_of_release(), "old.h5", changed, seed="1..2", progress=False)
