"""Request types, histories, forecasts and limits, from their files to the results."""

import csv
import io
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

TYPES = "type,x,fare,leg1,leg2,ask1,ask2\nlow,1,10,1,0,1,0\ntop,2,50,1,1,1,1\ngone,2,-5,0,0,1,1\n"
FILES = {
    "types.csv": TYPES,
    "rates.csv": "top,gone,low\n" + "0.2,0.1,0.4\n" * 40,
    "past.csv": TYPES + "low,1,10,1,0,1,0\n",
    "hopes.csv": TYPES + "top,2,50,1,1,1,1\n",
    "requests.yaml": """\
problem: {accept: 1}
resources: {total: [12, 6], overdraw: reject}
data: {kind: requests, file: types.csv, rates: rates.csv, features: [x], reward: fare,
       consumption: [leg*]}
""",
    "log.yaml": """\
problem: {accept: 1}
resources: {total: 2}
data: {kind: csv, file: past.csv, order: file, reward: fare, consumption: [leg*]}
feedback: {known: [reward, consumption]}
""",
}
ALL_FILES = ["requests.yaml", "data.history=past.csv", "data.forecast=hopes.csv"]


@pytest.fixture(autouse=True)
def files(ospo):
    for name, text in FILES.items():
        Path(name).write_text(text)


def rounds(ospo, *arguments):
    table = csv.DictReader(io.StringIO(ospo("trial", *arguments).stdout))
    return [{key: float(value) for key, value in row.items()} for row in table]


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ("top,gone,low,odd\n0,0,0,0\n", "rates.csv:1: column 'odd' is not a type"),
        ("top,low\n0,0\n", "rates.csv:1: the type 'gone' of data.file has no column"),
        ("top,gone,low,top\n0,0,0,0\n", "rates.csv:1: the type 'top' has two columns"),
        ("top,gone,low\n0,0,0\n0,-0.1,0\n", "rates.csv:3: the rate of 'gone' is -0.1"),
        ("top,gone,low\n.5,.5,1e-7\n.5,.5,1e-5\n", "rates.csv:3: the rates add up to 1.00001"),
        ("top,gone,low\n0,,0.5\n", "rates.csv:2: column 'gone' is empty"),
        ("top,gone,low\n", "rates.csv: there are no rows"),
    ],
)
def test_bad_rates_are_refused_with_their_line(ospo, rates, message):
    Path("rates.csv").write_text(rates)
    assert message in ospo.refuses("trial", "requests.yaml")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("requests.yaml horizon=41", "rates.csv has only 40 rounds"),
        ("requests.yaml data.rates=null", "data.rates must name"),
        ("requests.yaml data.file=past.csv", "past.csv:5: type 'low' is also on line 2"),
        ("requests.yaml data.history=absent.csv", "data.history=absent.csv"),
        ("requests.yaml data.history=1.5", "a path, or an integer from 0"),
        ("requests.yaml data.history=past.csv loss=true_model", "give a count"),
        ("requests.yaml data.consumption_limit=[ask1]", "gives 1 resource, but"),
        (
            "requests.yaml data.consumption_limit=[ask2,fare]",
            "types.csv:2: the consumption of resource 1 is 1, above its limit of 0",
        ),
        (
            "requests.yaml data.consumption=null resources.consumption=identity resources.total=3",
            "may have no request",
        ),
        ("log.yaml data.forecast=rates", "only data.kind: requests"),
        ("log.yaml data.forecast=past.csv", "show the policy its future"),
        ("log.yaml data.history=copy.csv", "show the policy its future"),
        ("log.yaml data.history=4", "leaves none of the 4 rounds"),
        ("log.yaml data.history=1 horizon=4", "only 3 rounds after data.history"),
        ("log.yaml data.history=legs.csv", "selects 'leg2' where in"),
        ("log.yaml data.features=3", "and not as a number"),
    ],
)
def test_what_cannot_work_is_refused(ospo, arguments, message):
    shutil.copy("past.csv", "copy.csv")
    Path("legs.csv").write_text(TYPES.replace("leg2", "leg3"))
    assert message in ospo.refuses("trial", *arguments.split())


def test_rates_read_the_same_from_a_spreadsheet(ospo):
    plain = rounds(ospo, "requests.yaml")
    sheet = "Low;TOP;gone\r\n" + "0,4;0,2;0,1\r\n" * 40
    Path("rates.csv").write_text(sheet, encoding="utf-16")
    assert rounds(ospo, "requests.yaml") == plain


@pytest.mark.parametrize("items", [[], ["data.item=cabin"]])
@pytest.mark.parametrize("loss", ["tuned", "spo_plus", "ls_pred", "saa", "true_model"])
def test_a_round_with_no_request_earns_and_uses_nothing(ospo, loss, items):
    Path("types.csv").write_text(TYPES.replace("\n", ",cabin\n"))
    played = rounds(ospo, "requests.yaml", f"loss={loss}", "report.holdout=9", *items)
    empty = [row for row in played if row["data_round"] == 0]
    assert len(played) == 40 and empty
    for row in empty:
        assert (row["reward"], row["consumption_1"], row["consumption_2"]) == (0, 0, 0)


def test_a_total_is_spread_over_the_rounds_after_the_history(ospo):
    played = rounds(ospo, "log.yaml", "data.history=1", "loss=hindsight", "resources.total=1")
    assert (played[0]["data_round"], played[0]["reward"]) == (2, 50)
    assert sum(row["consumption_1"] * row["counted"] for row in played) == 1


@pytest.mark.parametrize(
    "keys",
    [
        "feedback.known=[reward,consumption]",
        "feedback.known=reward feedback.delay=3",
        "feedback.delay=3 data.consumption_limit=[ask*]",
        "feedback.delay=3 data.history=30",
    ],
)
def test_each_printed_round_is_its_own_and_they_add_up(ospo, keys):
    keys = ["requests.yaml", "loss=ls_pred", "report.holdout=20", *keys.split()]
    played = rounds(ospo, *keys, "--predictions")
    for row in played:
        assert row["actual_reward_fare"] == [0, 10, 50, -5][int(row["data_round"])]
        assert row["reward"] == row["decision_fare"] * row["actual_reward_fare"]
        if "known" in " ".join(keys):
            assert row["predicted_reward_fare"] == row["actual_reward_fare"]
    ospo("run", *keys, "-o", "a.h5")
    (result,) = ospo.export("a.h5")
    counted = [row for row in played if row["counted"]]
    assert sum(row["reward"] for row in counted) / 40 == float(result["objective"])
    assert sum(row["consumption_1"] for row in counted) <= 12
    assert len(counted) == int(result["rounds_played"])
    if "consumption]" in keys[-1]:
        assert float(result["holdout_loss"]) == 0


def test_resume_verify_and_trial_cover_every_file(ospo):
    run = ["run", *ALL_FILES, "-o", "a.h5"]
    ospo(*run, "seed=1")
    ospo(*run, "seed=1..2")
    ospo("run", *ALL_FILES, "-o", "b.h5", "seed=1..2")
    assert ospo.results("a.h5") == ospo.results("b.h5")
    assert rounds(ospo, "a.h5", "seed=2") == rounds(ospo, *ALL_FILES, "seed=2")
    keys = {"file": "types.csv", "rates": "rates.csv", "history": "past.csv"}
    for key, name in (keys | {"forecast": "hopes.csv"}).items():
        Path("moved.csv").write_text(FILES[name])
        Path(name).write_text(FILES[name].replace("10", "11").replace("0.4", "0.3"))
        for command in ([*run, "seed=1..2"], ["trial", "a.h5"]):
            assert f"{name} (data.{key})" in ospo.refuses(*command)
        failed = ospo("verify", "a.h5", status=None)
        assert failed.returncode != 0 and f"{name} (data.{key})" in failed.stdout + failed.stderr
        if key == "rates":
            ospo("verify", "a.h5", "data.rates=moved.csv")
        Path(name).write_text(FILES[name])


def test_a_count_or_a_word_is_a_setting_and_not_a_file(ospo):
    run = ["run", "requests.yaml", "-o", "a.h5", "duals.rule=resolve", "data.forecast=rates"]
    ospo(*run, "data.history=0,1e2")
    without, with_history = ospo.results("a.h5")
    assert (without["data.history"], with_history["data.history"]) == ("0", "100")
    assert without["objective"] != with_history["objective"]
    assert "data.history" in ospo.refuses(*run, "data.history=7")
    assert "data.forecast" in ospo.refuses(*run[:-1], "data.history=0,100")
    assert "no trial with" in ospo.refuses("trial", "a.h5", "data.forecast=none")


def test_a_generated_log_has_the_history_too(ospo, knapsack):
    keys = [knapsack, "data.history=30", "report.holdout=5"]
    ospo("generate", *keys, "-o", "drawn.csv")
    drawn, replayed = rounds(ospo, *keys), rounds(ospo, "drawn.replay.yaml")
    assert [row | {"data_round": row["round"] + 30} for row in drawn] == replayed


def test_hdf5_takes_a_history_and_limits_as_csv_does(ospo):
    def save(name, limit=1):
        table = np.loadtxt(f"{name}.csv", delimiter=",", skiprows=1, usecols=range(1, 7))
        with h5py.File(f"{name}.h5", "w") as file:
            file["x"], file["fare"] = table[:, 0], table[:, 1]
            file["legs"], file["asks"] = table[:, None, 2:4], limit * table[:, None, 4:]

    keys = ["log.yaml", "feedback.known=null", "data.features=[x]", "data.consumption_limit=[ask*]"]
    arrays = [*keys, "data.kind=hdf5", "data.file=past.h5", "data.history=hopes.h5"]
    save("past")
    save("hopes")
    assert rounds(ospo, *arrays) == rounds(ospo, *keys, "data.history=hopes.csv")
    save("hopes", limit=0.5)
    assert "hopes.h5: row 0: the consumption of resource 1" in ospo.refuses("trial", *arrays)
