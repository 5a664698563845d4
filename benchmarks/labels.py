"""Times a categorical feature of many labels against one of 20, on logs that are otherwise alike.

A round has 8 items, and a label adds its own amount to an item's reward.
"""

import argparse
import random
import resource
import tempfile
from pathlib import Path

from timing import measure, take_one_core

ITEMS = 8
ROWS = 20_000
METHODS = {
    "tuned": ["loss=tuned"],
    "spo_plus, linear": ["loss=spo_plus", "model=linear"],
    "spo_plus, mlp": ["loss=spo_plus", "model=mlp"],
    "ls_pred, exact": ["loss=ls_pred", "training.solver=exact"],
    "ls_pred, forest": ["loss=ls_pred", "model=forest"],
}
CONFIG = """\
problem: {{accept: 2}}
resources: {{upper: 1}}
data: {{kind: csv, file: {log}, round: day, item: item, features: [x, y, label],
       categorical: [label], reward: value, consumption: [size]}}
"""


def write_problem(folder: Path, rows: int, labels: int) -> Path:
    draws = random.Random(1)
    effects = [draws.random() for _ in range(labels)]
    log = folder / f"{rows}_{labels}.csv"
    with log.open("w") as file:
        file.write("day,item,x,y,label,value,size\n")
        for row in range(rows):
            x, y, noise, size = (draws.random() for _ in range(4))
            label = draws.randrange(labels)
            value = x * y + effects[label] + noise
            day, item = divmod(row, ITEMS)
            file.write(f"{day},{item},{x:.3f},{y:.3f},L{label},{value:.3f},{x + size:.3f}\n")
    config = log.with_suffix(".yaml")
    config.write_text(CONFIG.format(log=log.name))
    return config


def compare(folder: Path) -> None:
    few, many = (write_problem(folder, ROWS, labels) for labels in (20, 2000))
    print(f"{ROWS:,} rows, with 20 labels and with 2,000. The target for tuned is a ratio of 3.")
    print(f"{'':18}{'CPU seconds':>16}{'ratio':>8}{'peak MB':>16}{'ratio':>8}")
    for name, method in METHODS.items():
        pairs = zip(measure(few, method), measure(many, method), strict=True)
        print(f"{name:18}" + "".join(f"{a:8.3g}{b:8.3g}{b / a:8.1f}" for a, b in pairs))


def play_large(folder: Path) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
    for rows, labels in ((500_000, 10_000), (1_000_000, 50_000)):
        seconds, peak = measure(write_problem(folder, rows, labels), METHODS["tuned"])
        print(f"{rows:,} rows with {labels:,} labels: {seconds:.0f} s and {peak:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--large", action="store_true", help="run tuned on up to a million rows, under a 2 GB cap"
    )
    play = play_large if parser.parse_args().large else compare
    print(take_one_core())
    with tempfile.TemporaryDirectory() as name:
        play(Path(name))


if __name__ == "__main__":
    main()
