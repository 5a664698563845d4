"""Logs with so many labels that they reach the models as codes."""

import csv
import io
import random
from pathlib import Path

import pytest
import yaml

ITEMS = 4
EXACT = ["loss=ls_pred", "training.solver=exact", "schedule.period=100"]


def table(rounds, labels):
    """Every label comes, one of the numbers has holes, and the small column stays 0/1."""
    draw = random.Random(labels)
    shops = [at % labels for at in range(rounds * ITEMS)]
    draw.shuffle(shops)
    rows = []
    for at, shop in enumerate(shops):
        x, sky = round(draw.random(), 3), draw.randrange(3)
        row = {"day": at // ITEMS, "item": at % ITEMS, "shop": shop, "sky": sky}
        row["x"] = "" if at % 50 == 7 else x
        rows.append(row | {"r": x + sky + shop % 5 + draw.random(), "v": 1 + draw.random()})
    return rows


def save(rows, **data):
    with Path("log.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    log = {"kind": "csv", "file": "log.csv", "order": "file", "round": "day", "item": "item"}
    log |= {"features": ["shop", "x", "sky"], "categorical": ["shop", "sky"]}
    log |= {"reward": "r", "consumption": ["v"]}
    config = {"problem": {"accept": 2}, "resources": {"upper": 2}, "data": log | data}
    Path("log.yaml").write_text(yaml.safe_dump(config))
    return "log.yaml"


def rewards(result):
    return [float(row["reward"]) for row in csv.DictReader(io.StringIO(result.stdout))]


@pytest.mark.parametrize("extra", [[], ["feedback.known=consumption", "data.history=50"]])
def test_codes_decide_as_columns_of_zeros_and_ones(ospo, extra):
    rows = table(500, 520)
    coded = rewards(ospo("trial", save(rows), *EXACT, *extra))
    wide = [row | {f"is{k}": int(row["shop"] == k) for k in range(520)} for row in rows]
    # The holes would give each of these columns an indicator too, which stays 0.
    by_hand = save(wide, features=["is*", "x", "sky"], categorical=["sky"])
    assert sum(coded) > 0
    assert rewards(ospo("trial", by_hand, *EXACT, *extra)) == pytest.approx(coded)


@pytest.mark.parametrize("feedback", ["full", "chosen", "total"])
def test_later_labels_have_no_bearing_on_earlier_rounds(ospo, feedback):
    rows = table(300, 600)
    late = [row["shop"] for row in rows[800:]]
    changed = rows[:800] + [r | {"shop": s} for r, s in zip(rows[800:], late[::-1], strict=True)]
    method = ["loss=tuned", "training.steps=2", f"feedback.kind={feedback}"]
    before, after = (rewards(ospo("trial", save(each), *method)) for each in (rows, changed))
    assert before[:200] == after[:200]
    assert before != after


def test_labels_are_not_held_to_the_limit_on_features(ospo):
    config = save(table(25_100, 100_400))
    assert len(rewards(ospo("trial", config, "loss=tuned", "horizon=30"))) == 30
    message = ospo.refuses("trial", config, *EXACT, "feedback.kind=chosen")
    assert "one-hot, there are 100405 features; the limit is 100000" in message


def test_a_plug_in_gets_a_feature_for_each_label(ospo):
    Path("mine.py").write_text(
        "import numpy as np\n"
        "class Model:\n"
        "    def fit(self, x, y):\n"
        "        self.targets = y.shape[1]\n"
        "        open('width', 'w').write(str(x.shape[1]))\n"
        "    def predict(self, x):\n"
        "        return np.ones((len(x), self.targets))\n"
    )
    ospo("trial", save(table(150, 600)), "loss=ls_pred", "model=mine.py:Model", "horizon=15")
    assert Path("width").read_text() == str(600 + 1 + 3 + 1)
