"""A log whose rounds are packed and whose consumption is sparse, as its users see it."""

import csv
import io
import random
from pathlib import Path

import yaml

STOCKS, UNITS = 24, 4
KNOWN = ["feedback.known=[reward,consumption]", "duals.rule=fcfs"]


def orders(rounds, names):
    """For each round, the reward and the stocks of each item on offer. Every name comes."""
    draw = random.Random(names)
    menus = [[name % names for name in range(4 * day, 4 * day + 4)] for day in range(rounds)]
    draw.shuffle(menus)
    return [
        {item: (round(draw.uniform(1, 9), 4), draw.sample(range(STOCKS), 2)) for item in menu}
        for menu in menus
    ]


def save(menus):
    lines = ["day,item,x,r," + ",".join(f"v{k}" for k in range(STOCKS))]
    for day, menu in enumerate(menus):
        for item, (reward, stocks) in menu.items():
            amounts = (int(k in stocks) for k in range(STOCKS))
            lines.append(",".join(map(str, (day, item, round(reward), reward, *amounts))))
    Path("log.csv").write_text("\n".join(lines) + "\n")
    log = {"kind": "csv", "file": "log.csv", "order": "file", "round": "day", "item": "item"}
    log |= {"features": ["x"], "reward": "r", "consumption": ["v*"]}
    resources = {"total": UNITS, "overdraw": "reject"}
    config = {"problem": {"accept": 1}, "resources": resources, "data": log}
    Path("log.yaml").write_text(yaml.safe_dump(config))
    return "log.yaml"


def first_come_first_served(menus):
    left, taken = [UNITS] * STOCKS, []
    for menu in menus:
        fitting = [item for item, (_, stocks) in menu.items() if all(left[k] for k in stocks)]
        taken.append(sorted(fitting, key=lambda item, menu=menu: menu[item][0])[-1:])
        for item in taken[-1]:
            for k in menu[item][1]:
                left[k] -= 1
    return taken


def chosen(result, names):
    rows = csv.DictReader(io.StringIO(result.stdout))
    return [[item for item in range(names) if row[f"decision_{item}"] == "1"] for row in rows]


def test_a_trial_shows_each_item_under_its_own_name(ospo):
    menus = orders(80, 50)
    expected = first_come_first_served(menus)
    assert [] in expected
    assert chosen(ospo("trial", save(menus), *KNOWN), 50) == expected


def test_a_plug_in_gets_arrays_of_full_length(ospo):
    Path("mine.py").write_text("""
class Greedy:
    def __init__(self, problem, seed):
        assert problem.items == 50
    def decide(self, offer):
        assert offer.consumption.shape == (24, 50) and offer.present.sum() == 4
        return offer.solve(offer.reward)
    def observe(self, outcome):
        pass
""")
    menus = orders(80, 50)
    result = ospo("trial", save(menus), *KNOWN, "policy=mine.py:Greedy")
    assert chosen(result, 50) == first_come_first_served(menus)


def test_fifty_thousand_names_are_accepted(ospo):
    config = save(orders(12_500, 50_000))
    ospo(
        "run",
        config,
        "-o",
        "a.h5",
        "loss=tuned",
        "data.consumption=[v0]",
        "schedule.period=5000",
        "duals.memory=100",
    )
    (trial,) = csv.DictReader(io.StringIO(ospo("export", "a.h5").stdout))
    assert float(trial["objective"]) > 0
