"""Logs that could be read in more than one way: each gives the right numbers, or is refused."""

import csv
import io
import itertools
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml


def config(*texts, **data):
    names = [f"log{at}.csv" for at in range(len(texts))]
    for name, text in zip(names, texts, strict=True):
        Path(name).write_text(text)
    data = {"kind": "csv", "file": names, "order": "file", "features": ["x"], "reward": "r"} | data
    keys = {"problem": {"accept": 1, "exactly": True}, "loss": "hindsight", "data": data}
    keys |= {"resources": {"upper": 1000}} if "consumption" in data else {}
    Path("c.yaml").write_text(yaml.safe_dump(keys))
    return "c.yaml"


def played(ospo, path, column="reward"):
    result = ospo("trial", path)
    rows = csv.DictReader(io.StringIO(result.stdout))
    return [float(row[column]) for row in rows], result.stderr


@pytest.mark.parametrize(
    "spelling", ["use_{}", "{}_kg", "Use {} (kg)", "use{}", "v2_{}_t"], ids=lambda text: text
)
def test_consumption_goes_to_the_item_of_its_name(ospo, spelling):
    uses = {"tea": 10, "ice": 20, "tea_top": 30}
    header = ["x", *(f"pay_{item}" for item in uses), *map(spelling.format, uses)]
    text = ",".join(header) + "\n1,9,1,2,10,20,30\n2,1,8,3,10,20,30\n"
    for order in itertools.permutations(uses):
        reward = [f"pay_{item}" for item in order]
        path = config(text, reward=reward, consumption=[[spelling.format("*")]])
        used, said = played(ospo, path, "consumption_1")
        assert used == [10, 20] and "warning" not in said


def test_a_limit_goes_to_the_resource_of_its_name(ospo):
    text = "x,r,use_ram,use_cpu,ram_max,cpu_max\n1,5,30,2,40,3\n"
    path = config(text, consumption=["use_*"], consumption_limit=["ram_max", "cpu_max"])
    assert played(ospo, path, "consumption_1")[0] == [2]


def test_columns_that_do_not_match_are_shown_in_pairs(ospo):
    text = "x,pay_tea,pay_ice,use_the,use_glace\n1,9,1,10,20\n"
    keys = {"reward": ["pay_tea", "pay_ice"]}
    plan = ospo("plan", config(text, **keys, consumption=[["use_*"]]))
    assert "pay_tea with use_glace, pay_ice with use_the; name them alike" in plan.stderr
    plan = ospo("plan", config(text, **keys, consumption=[["use_the", "use_glace"]]))
    assert "pay_tea with use_the" in plan.stdout and "paired" not in plan.stderr


@pytest.mark.parametrize(
    ("texts", "rewards"),
    [
        (["x;r\n1;7,-\n2;2.300,--\n3;-4,\u2013\n4;0,25\n"], [7, 2300, -4, 0.25]),
        (["x;r\n1;CHF 1'200.\u2014\n2;CHF 3.-\n3;CHF 2.50-\n"], [1200, 3, -2.5]),
        (["x,r\n1,3.125\n", "x;r\n2;0,5\n"], [3.125, 0.5]),
        (["x;r\n1;3.5\n", "x;r\n2;1.000,5\n"], [3.5, 1000.5]),
        (["x;r\n1;3,125\n", "x;r\n2;0,5\n"], [3.125, 0.5]),
    ],
)
def test_amounts_and_each_files_decimal_mark(ospo, texts, rewards):
    assert played(ospo, config(*texts))[0] == rewards


def test_thousands_on_another_files_word_get_a_warning(ospo):
    rewards, said = played(ospo, config("x;r\n1;3.125\n", "x;r\n2;0,5\n"))
    assert rewards == [3125, 0.5] and "log0.csv:2: '3.125' is read as thousands" in said


ITEMS = {"round": "day", "item": "sku"}


def with_days(*days):
    rows = (f"{day},{'ab'[at % 2]},1,{3**at}\n" for at, day in enumerate(days))
    return "day,sku,x,r\n" + "".join(rows)


@pytest.mark.parametrize(
    ("one", "other", "rounds"),
    [
        ("2023-05-17", "2023-05-17T00:00:00.000", 1),
        ("2023-05-17 08:00", "17.5.2023 8:00 AM", 1),
        ("2023-05-17T08:00:00Z", "2023-05-17 10:00+02:00", 1),
        ("8:30", "08:30:00", 1),
        ("2023-10-29 02:30+02:00", "2023-10-29 02:30+01:00", 2),
        ("2023-10-29 02:30 CEST", "2023-10-29 02:30 CET", 2),
        ("2023-05-17 08:00:00.000000001", "2023-05-17 08:00:00.000000002", 2),
    ],
)
def test_a_moment_is_one_round_however_it_is_spelt(ospo, one, other, rounds):
    assert len(played(ospo, config(with_days(one, other), **ITEMS))[0]) == rounds


@pytest.mark.parametrize(
    ("texts", "keys", "message"),
    [
        (["x;r\n1;3,125\n", "x,r\n2,0.5\n"], {}, "log0.csv:2: column 'r' has '3,125', which may"),
        (["x,r\n1,3.125\n", 'x,r\n2,"0,5"\n'], {}, "no other cell of its file tells"),
        ([with_days("2023-05-06", "5/6/2023")], ITEMS, "written in several ways"),
        ([with_days("2023-05-06", "2023-05-06 00:00")], {"round": "day"}, "is also on line 2"),
        (["d,x,r\nSum,1,7\na,1,3\nb,1,4\n"], {}, ":2: the row that begins 'Sum' holds the sums"),
        (["d,x,r\nAverage,1,3.5\na,1,3\nb,1,4\n"], {}, "holds the means of those below"),
        (["d,x,r\n,1,7\nw1,1,3\nw2,1,4\n"], {}, "holds the sums of those below"),
        (["d,x,r\na,1,3\nb,1,4\nSubtotal,1,7\nc,1,2\n"], {}, ":4: the row that begins 'Subtotal'"),
        (["x,r_a,r_b,r_All\n1,2,3,5\n"], {"reward": "r_*"}, "'r_All' holds the sums"),
        (["x,r_a,r_b,r_mean\n1,2,3,2.5\n"], {"reward": "r_*"}, "'r_mean' holds the means"),
        (["day,sku,x,r\n1,Total,1,5\n1,a,1,2\n1,b,1,3\n"], ITEMS, "'Total' holds the sums"),
        (
            ["day,sku,x,r\nAll,a,1,5\nAll,b,1,9\n1,a,1,2\n1,b,1,1\n2,a,1,3\n2,b,1,8\n"],
            ITEMS,
            "the round 'All' holds the sums",
        ),
        (
            ["x,r\n23/11/05,1\n23/11/06,2\n"],
            {},
            ":2: column 'x' has '23/11/05', which may have the y",
        ),
        (["x,r\n23-Nov-05,1\n23-Nov-06,2\n"], {}, "may have the year first or last"),
        (["x,r\n1/31/05,1\n1/31/66,2\n1/31/70,4\n"], {}, "centuries are not clear"),
    ],
)
def test_what_is_ambiguous_or_a_total_is_refused(ospo, texts, keys, message):
    assert message in ospo.refuses("plan", config(*texts, **keys))


def test_items_that_differ_in_a_final_period_get_a_warning(ospo):
    path = config("day,sku,x,r\n1,Acme Ltd,1,2\n2,Acme Ltd.,1,3\n", **ITEMS)
    assert "which are read as two labels" in played(ospo, path)[1]


def test_what_only_resembles_a_total_is_read(ospo):
    text = "x,total_a,total_b,total_c\n1,2,3,5\n2,7,1,4\n"
    rewards, said = played(ospo, config(text, reward="total_*"))
    assert rewards == [5, 7] and "warning" not in said
    text = "x,r_a,r_b,r_both\n1,2,3,5\n2,7,1,8\n5,1,1,2\n"
    assert "'r_both' holds the sums" in played(ospo, config(text, reward="r_*"))[1]
    rewards, said = played(ospo, config("brand,x,r\nTotal,1,2\nAral,1,3\nShell,1,4\n"))
    assert rewards == [2, 3, 4] and "the first row is headed 'Total'" in said


@pytest.mark.parametrize(
    ("short", "full"),
    [
        (["2/14/47", "6/30/68", "1/20/71"], ["1947-02-14", "1968-06-30", "1971-01-20"]),
        (["2/14/70", "6/30/24", "1/20/99"], ["1970-02-14", "2024-06-30", "1999-01-20"]),
        (["14.02.24", "15.02.24", "01.03.24"], ["2024-02-14", "2024-02-15", "2024-03-01"]),
    ],
)
def test_short_years_are_the_log_of_their_full_dates(ospo, short, full):
    for dates in (full, short):  # a resume is refused unless it reads the same numbers
        path = config("x,r\n" + "".join(f"{date},{3**at}\n" for at, date in enumerate(dates)))
        ospo("run", path, "-o", "out.h5")


def netcdf(reward, **attributes):
    with h5py.File("log.nc", "w") as file:
        file["x"] = np.arange(len(reward))
        fill = attributes.pop("fillvalue", None)
        file.create_dataset("r", data=reward, fillvalue=fill).attrs.update(attributes)
    return config(kind="hdf5", file="log.nc")


def test_netcdf_numbers_are_unpacked(ospo):
    packed = netcdf(np.int16([3, -8]), scale_factor=[0.25], add_offset=100, _FillValue=-1)
    assert played(ospo, packed)[0] == [100.75, 98]
    assert played(ospo, netcdf(np.int8([-2, 5]), _Unsigned="true"))[0] == [254, 5]
    assert "scale_factor of 'r' is not" in ospo.refuses("plan", netcdf([1], scale_factor="x"))


@pytest.mark.parametrize(
    ("reward", "attributes"),
    [
        (np.int16([3, -9]), {"_FillValue": -9, "scale_factor": 2}),
        (np.float32([3, -999.9]), {"missing_value": [7, -999.9]}),
        (np.int16([3, 500]), {"valid_range": [0, 100]}),
        (np.float32([3, 9.96921e36]), {"fillvalue": 9.96921e36}),
    ],
)
def test_netcdf_marks_what_is_missing(ospo, reward, attributes):
    assert "r[1] is NaN, or marked as missing" in ospo.refuses("plan", netcdf(reward, **attributes))


def test_two_spellings_of_a_node_are_one(ospo):
    Path("e.csv").write_text("tail,head\nA\u030as,Gen\u00e8ve\nGene\u0300ve,z\nA\u030as,z\n")
    Path("c.yaml").write_text('problem: {kind: dag, file: e.csv, source: "\u00c5s"}\nhorizon: 1\n')
    header = ospo("trial", "c.yaml").stdout.splitlines()[0]
    assert "decision_A\u030as->Gen\u00e8ve,decision_Gen\u00e8ve->z,decision_A\u030as->z" in header


def test_a_slack_with_a_generic_name_gets_a_warning(ospo):
    rows = "R0: C0 + C1 + C2 = 2\nBounds\n C2 <= 1\nBinaries\n C0 C1\nEnd\n"
    Path("m.lp").write_text(f"Maximize\n 0 C0\nSubject To\n {rows}")
    Path("c.yaml").write_text("problem: {kind: lp, file: m.lp}\n")
    assert "C2 may be the slack that Gurobi adds" in ospo("plan", "c.yaml").stderr
    assert "slack" not in ospo("plan", "c.yaml", "problem.decisions=[C0,C1]").stderr
