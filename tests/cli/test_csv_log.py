"""CSV logs of both forms: what they mean, how people save them, and what is refused."""

import csv
import io
import random
from pathlib import Path

import pytest
import yaml

WIDE = {"features": ["wind_speed", "x*"], "reward": ["r*"], "consumption": [["cpu*"]]}
LONG = {
    "round": "day",
    "item": "shop",
    "features": ["wind_speed", "sky"],
    "categorical": ["sky"],
    "reward": "sales",
    "consumption": ["cpu"],
}


def wide_table():
    draw = random.Random(1)
    header = ["wind_speed", "x1", "r1", "r2", "r3", "cpu1", "cpu2", "cpu3", "note"]
    rows = [[round(draw.uniform(-300, 3000), 3) for _ in range(8)] + ["ok"] for _ in range(30)]
    return [header, *rows]


def long_table():
    draw = random.Random(2)
    rows = [
        [f"1/{day}/24", shop, draw.choice(["sun", "rain", "gelée"])]
        + [round(draw.uniform(-300, 3000), 3) for _ in range(3)]
        + ["ok"]
        for day in range(1, 31)
        for shop in ["s1", "s2", "s10"]
        if draw.random() < 0.8 or shop == "s2"
    ]
    return [["day", "shop", "sky", "wind_speed", "sales", "cpu", "note"], *rows]


FORMS = {"wide": (WIDE, wide_table), "long": (LONG, long_table)}


def text(table, number=str, **dialect):
    out = io.StringIO()
    rows = [[number(c) if isinstance(c, float) else c for c in row] for row in table]
    csv.writer(out, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return out.getvalue()


def save(data, contents, **config):
    Path("log.csv").write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    config = {
        "problem": {"accept": 1},
        "data": {"kind": "csv", "file": "log.csv", "order": "file", **data},
        **config,
    }
    Path("log.yaml").write_text(yaml.safe_dump(config))
    return "log.yaml"


def rounds(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def with_header(table, change):
    return [[change(name) for name in table[0]], *table[1:]]


def with_notes(table, note):
    return [table[0], *[[*row[:-1], note] for row in table[1:]]]


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


SAVED = {
    "bom": lambda t: text(t).encode("utf-8-sig"),
    "utf16_tabs": lambda t: text(t, delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "utf16_no_bom": lambda t: text(t).encode("utf-16-be"),
    "cp1252": lambda t: text(with_notes(t, "café €")).encode("cp1252"),
    "cr": lambda t: text(t, lineterminator="\r"),
    "no_last_newline": lambda t: text(t).rstrip(),
    "semicolons": lambda t: text(t, lambda x: str(x).replace(".", ","), delimiter=";"),
    "german_thousands": lambda t: text(t, german, delimiter=";"),
    "quoted_decimal_commas": lambda t: text(t, german),
    "english_thousands": lambda t: text(t, "{:,}".format),
    "exponents": lambda t: text(t, "{:.9E}".format),
    "pipes": lambda t: text(t, delimiter="|"),
    "all_quoted": lambda t: text(t, quoting=csv.QUOTE_ALL),
    "padded": lambda t: text(t).replace(",", " ,\u00a0"),
    "upper_header": lambda t: text(with_header(t, str.upper)),
    "spaced_header": lambda t: text(with_header(t, lambda n: n.replace("_", " ").title())),
    "title": lambda t: 'Report "Q1", x-ray, cpu load\n\n' + text(t),
    "title_with_open_quote": lambda t: '"Report\n' + text(t),
    "sep_line": lambda t: "sep=;\n" + text(t, delimiter=";"),
    "empty_rows": lambda t: "\n" + text(t, lineterminator="\n\n,,,\n \n"),
    "trailing_delimiter": lambda t: text([t[0], *[[*row, ""] for row in t[1:]]]),
    "dropped_empty_notes": lambda t: text([*t[:3], *[row[:-1] for row in t[3:]]]),
    "index_column": lambda t: text([[k or "", *row] for k, row in enumerate(t)]),
    "columns_reversed": lambda t: text([row[::-1] for row in t]),
    "notes_that_fit_a_glob": lambda t: text(t).replace("note", "Remarks"),
    "multiline_notes": lambda t: text(with_notes(t, 'a, "b";\n1,2')),
    "bare_quote": lambda t: text(t).replace("ok", '5" disk'),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_way_of_saving_gives_the_same_trial(ospo, form):
    data, table = FORMS[form]
    budget = {"resources": {"upper": 700, "mode": "soft"}}
    clean = ospo("trial", save(data, text(table()), **budget))
    assert len({row["price_1"] for row in rounds(clean)}) > 1
    for name, saved in SAVED.items():
        result = ospo("trial", save(data, saved(table()), **budget), status=None)
        assert (result.stdout.lower(), result.stderr) == (clean.stdout, clean.stderr), name


def test_hindsight_takes_the_best_column_of_each_row(ospo):
    table = wide_table()
    played = rounds(ospo("trial", save(WIDE, text(table)), "loss=hindsight"))
    assert len(played) == 30
    for row, logged in zip(played, table[1:], strict=True):
        best = logged.index(max(logged[2:5]))
        assert logged[best] > 0
        assert float(row["reward"]) == logged[best]
        assert float(row["consumption_1"]) == logged[best + 3]
        assert row[f"decision_{table[0][best]}"] == "1"


@pytest.mark.parametrize("loss", ["spo_plus", "ls_pred", "saa", "hindsight"])
def test_an_absent_item_is_never_chosen(ospo, loss):
    table = long_table()
    config = save(LONG, text(table))
    played = rounds(ospo("trial", config, f"loss={loss}", "problem.accept=3", "data.order=shuffle"))
    chosen = 0
    for row in played:
        sales = {r[1]: r[4] for r in table if r[0] == f"1/{row['data_round']}/24"}
        shops = [shop for shop in ["s1", "s2", "s10"] if row[f"decision_{shop}"] == "1"]
        assert set(shops) <= set(sales)
        assert float(row["reward"]) == pytest.approx(sum(sales[shop] for shop in shops))
        chosen += len(shops)
    assert chosen > 20


def test_a_category_is_its_one_hot_columns(ospo):
    table = long_table()
    skies = list(dict.fromkeys(row[2] for row in table[1:]))
    coded = [table[0] + ["is1", "is2", "is3"]]
    coded += [row + [row[2] == sky for sky in skies] for row in table[1:]]
    by_hand = {**LONG, "features": ["wind_speed", "is*"]}
    del by_hand["categorical"]
    expected = ospo("trial", save(by_hand, text(coded))).stdout
    assert ospo("trial", save(LONG, text(table))).stdout == expected


def test_the_seed_shuffles_and_a_horizon_takes_the_first_rounds(ospo):
    config = save({**WIDE, "order": "shuffle"}, text(wide_table()))

    def order(*overrides):
        return [int(row["data_round"]) for row in rounds(ospo("trial", config, *overrides))]

    assert sorted(order()) == order("data.order=file") == list(range(1, 31))
    assert order() != order("seed=2")
    assert order("horizon=7", "loss=saa") == order()[:7]


@pytest.mark.parametrize("form", FORMS)
def test_later_rounds_have_no_bearing_on_earlier_ones(ospo, form):
    data, make = FORMS[form]
    table = make()
    changed = table[:-3] + [[c * 1e3 if isinstance(c, float) else c for c in r] for r in table[-3:]]
    before = rounds(ospo("trial", save(data, text(table))))
    after = rounds(ospo("trial", save(data, text(changed))))
    assert before[:27] == after[:27]
    assert before != after


def test_holdout_comes_from_beyond_the_horizon(ospo):
    table = wide_table()

    def holdout_loss(table):
        result = ospo("trial", save(WIDE, text(table)), "horizon=20", "report.holdout=5")
        return dict(line.split() for line in result.stderr.splitlines())["holdout_loss"]

    assert holdout_loss(table) == holdout_loss(table[:26])
    assert holdout_loss(table) != holdout_loss(table[:21] + table[26:])


def test_a_file_sorted_by_item_keeps_its_rounds_in_order(ospo):
    data = {"round": "day", "item": "item", "features": ["x"], "reward": "r"}
    log = "day,item,x,r\n{1},a,0,2\n{2},a,0,3\n{0},b,0,1\n{1},b,0,0\n"
    for days in [(9, 10, 11), ("2023-12-31", "2024-01-01", "2024-02-01")]:
        played = rounds(ospo("trial", save(data, log.format(*days)), "loss=hindsight"))
        assert [row["reward"] for row in played] == ["1", "2", "3"]
    config = save(data, log.format("mon", "tue", "wed"))
    assert "sort them by day" in ospo.refuses("trial", config)
    ospo("trial", config, "data.order=shuffle")


@pytest.mark.parametrize(
    ("log", "point", "comma"),
    [('x,r\n1,"1,234"\n', "1234", "1.234"), ("x;r\n1;1.234\n", "1.234", "1234")],
)
def test_an_ambiguous_number_needs_the_decimal_mark(ospo, log, point, comma):
    config = save({"features": ["x"], "reward": "r"}, log, loss="hindsight")
    message = ospo.refuses("trial", config)
    assert "log.csv:2: column 'r' has '1" in message
    assert "data.decimal" in message
    assert rounds(ospo("trial", config, "data.decimal=point"))[0]["reward"] == point
    assert rounds(ospo("trial", config, "data.decimal=comma"))[0]["reward"] == comma


def test_a_code_page_is_asked_for_only_where_it_matters(ospo):
    data = {"round": "day", "item": "item", "features": ["température"], "reward": "r"}
    ospo("trial", save(data, "day,item,TEMPÉRATURE,r\n1,a,0,1\n".encode("cp1252")))
    config = save({**data, "features": ["x"]}, "day,item,x,r\n1,чай,0,1\n".encode("cp1251"))
    message = ospo.refuses("trial", config)
    assert "log.csv:2:" in message
    assert "data.encoding" in message
    assert "decision_чай" in ospo("trial", config, "data.encoding=windows-1251").stdout


SMALL = {"features": ["x"], "reward": ["r*"]}
ITEMS = {**SMALL, "round": "day", "item": "item"}
GOOD = "x,r1,r2\n1,2,3\n4,5,6\n"

REFUSED = [
    (SMALL, "", "log.csv: the file is empty"),
    (SMALL, "x,r1\n\n", "log.csv: there are no rows"),
    (SMALL, "Title\n\nx,r1,r2\n1,2,3\n\n4,,6\n", "log.csv:6: column 'r1' is empty"),
    (SMALL, 'x,r1,n\n1,2,"a\nb"\n3,n/a,c\n', "log.csv:4: column 'r1' has 'n/a', which is not a"),
    (SMALL, "x,r1\n1,NaN\n", "log.csv:2: column 'r1' has 'NaN'"),
    (SMALL, "x,r1\n1,1e999\n", "log.csv:2: column 'r1' has '1e999', which is too large"),
    (SMALL, "x,r1\nrain,5\n", "add it to data.categorical"),
    (SMALL, "x;r1\n1;0.5\n1;0,5\n", "log.csv:3: column 'r1' has '0,5', but column 'r1' on line 2"),
    (SMALL, "x,r1,n\n1,2,\n1,2,345,\n", "log.csv:3: 4 cells, but the header has 3"),
    (SMALL, "x,r1,n\n1,22,3\n1,2", "log.csv:3: the row ends after 2 of the header's 3 cells"),
    (SMALL, 'x,r1,n\n1,2,"a\n3,4,"b"\n', "log.csv:2: cell 3 opens a quote"),
    (SMALL, 'x,r1,n\n1,2,"a\n3,4,b\n', "log.csv:2: cell 3 opens a quote that never closes"),
    (SMALL, "n,x,r1\na,1,2\nTotal,1,2\n", "log.csv:3: the last row is headed 'Total'"),
    (SMALL, "y,r1\n1,2\n", "no column is called 'x'; there are y, r1"),
    (SMALL, "x,x,r1\n1,2,3\n", "'x' fits two columns"),
    (SMALL, "x,r1,r1\n1,2,3\n", "'r*' fits two columns"),
    (SMALL, "round,x,r1\n1,2,3\n", "'r*' matches 'round' as well as 'r1'"),
    (SMALL, b"PK\x03\x04", "pandas.read_csv("),
    ({**SMALL, "file": "gone.csv"}, "", "gone.csv: No such file"),
    ({**SMALL, "features": ["*"]}, GOOD, "'r1' is in both data.features and data.reward"),
    ({**SMALL, "consumption": [["x", "r1"]]}, GOOD, "both data.features and data.consumption"),
    ({**SMALL, "consumption": [["r1"]]}, GOOD, "has 1 columns and data.reward has 2"),
    ({**SMALL, "reward": ["r*", "r1"]}, GOOD, "selects 'r1' for two items"),
    ({**SMALL, "categorical": ["r1"]}, GOOD, "'r1' is not a feature"),
    ({"reward": ["r*"], "features": 2}, GOOD, "data.features as a list"),
    ({"features": ["x"]}, GOOD, "needs data.reward"),
    ({**SMALL, "item": "x"}, GOOD, "data.item needs data.round"),
    (
        {**SMALL, "round": "day"},
        "day,x,r\n1,2,3\n1,2,3\n",
        "log.csv:3: round '1' is also on line 2",
    ),
    (ITEMS, "day,item,x,r\n1,a,0,1\n2,a,0,1\n1,a,0,2\n", "lines 2 and 4 are both item 'a'"),
    (ITEMS, "day,item,x,r\n1,a,0,1\n,b,0,1\n", "log.csv:3: column 'day' is empty"),
    (ITEMS, "day,item,x,r1,r2\n1,a,0,1,2\n", "but a row is one item"),
]


@pytest.mark.parametrize(("data", "log", "expected"), REFUSED)
def test_a_bad_log_is_refused_with_its_cause(ospo, data, log, expected):
    assert expected in ospo.refuses("trial", save(data, log))


@pytest.mark.parametrize(
    ("override", "expected"),
    [
        ("horizon=3", "has only 2 rounds"),
        ("report.holdout=1", "set horizon to 1 or less"),
        ("report.holdout=2", "has only 2 rounds"),
        ("loss=true_model", "which a log does not have"),
        ("degree=2", "polynomial"),
        ("problem.items=5", "the log has 2"),
    ],
)
def test_what_a_log_cannot_give_is_refused(ospo, override, expected):
    assert expected in ospo.refuses("trial", save(SMALL, GOOD), override)


def test_a_log_past_a_limit_is_refused(ospo):
    log = "day,item,x,r\n" + "".join(f"1,{k},{k},1\n" for k in range(100_001))
    message = ospo.refuses("trial", save(ITEMS, log))
    assert "log.csv:100002: there are more items than the limit of 100000" in message
    log = "day,item,x,r\n" + "".join(f"{k // 1000},{k % 1000},{k},1\n" for k in range(1_000_001))
    message = ospo.refuses("trial", save({**ITEMS, "categorical": ["x"]}, log))
    assert "csv:1000002: the categorical 'x' has more values than the limit of 1000000" in message
    with Path("log.csv").open("wb") as file:
        file.truncate(2**32 + 1)
    assert "larger than the limit" in ospo.refuses("trial", "log.yaml")
