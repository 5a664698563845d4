"""Times rounds that offer few of many items, and items that use few of many resources."""

import random
import runpy
import tempfile
from pathlib import Path

from timing import PROGRAM, ROOT, mean_seconds, measure, take_one_core

ROWS, OFFERED, SEEDS = 20_000, 8, 3
NAMES = (20, 40, 2000, 50_000)  # from 40 on, the rounds are packed

SHELF = """\
problem: {accept: 3}
resources: {upper: 1.2, mode: soft}
data: {kind: csv, round: day, item: product, features: [x1, x2, x3], reward: profit,
       consumption: [space, cash]}
methods: {tuned: }
"""
FULFILMENT = """\
problem: {{accept: 1}}
resources: {{total: {total}, overdraw: reject}}
feedback: {{known: [reward, consumption]}}
duals: {{rule: fcfs}}
data: {{kind: requests, file: types.csv, rates: rates.csv, item: way, reward: reward,
       consumption: [stock*]}}
"""
HORIZON, INSTANCES = 1000, [(40, 3), (30, 5)]  # products and basket


def write_shelf(path: Path, names: int) -> int:
    """Writes a log in which every product has its own mean profit, and gives its rows."""
    draws = random.Random(1)
    worth = [draws.gauss(0, 0.5) for _ in range(names)]
    rows = max(ROWS, names)
    lines = ["day,product,x1,x2,x3,profit,space,cash"]
    for day in range(rows // OFFERED):
        tour = range(day * OFFERED, (day + 1) * OFFERED)
        for product in tour if tour[-1] < names else draws.sample(range(names), OFFERED):
            x = [draws.random() for _ in range(3)]
            profit = 1 + x[0] * x[1] + worth[product] + draws.gauss(0, 0.3)
            numbers = (*x, profit, x[1] * draws.uniform(0.5, 1.5), x[2] * draws.uniform(0.5, 1.5))
            lines.append(f"{day},p{product}," + ",".join(f"{value:.5f}" for value in numbers))
    path.write_text("\n".join(lines) + "\n")
    return rows


def time_names(folder: Path) -> None:
    print(
        f"\ntuned, with {OFFERED} items a round. The ratios are to {NAMES[0]} names, for each row."
    )
    line = "{:>8}{:>8}{:>10}{:>8}{:>8}{:>8}".format
    print(line("names", "rows", "seconds", "ratio", "MB", "ratio"))
    config = folder / "shelf.yaml"
    config.write_text(SHELF)
    usual = None
    for names in NAMES:
        rows = write_shelf(folder / "shelf.csv", names)
        log = f"data.file={folder / 'shelf.csv'}"
        seconds = mean_seconds(PROGRAM, config, log, f"seed=1..{SEEDS}")
        _, megabytes = measure(config, [log])
        usual = usual or (seconds / rows, megabytes)
        time = (f"{seconds:.3f}", f"{seconds / rows / usual[0]:.2f}")
        print(line(names, rows, *time, f"{megabytes:.0f}", f"{megabytes / usual[1]:.2f}"))


def write_fulfilment(folder: Path, products: int, basket: int) -> Path:
    """Writes an instance as request types, so that no trial's time includes Python's."""
    instance = runpy.run_path(str(ROOT / "configs/literature/fulfilment.py"))["instance"]
    made = instance(HORIZON, products, basket)
    present = made["present"]
    uses = made["consumption"][present.ravel()].toarray().astype(int)
    lines = ["type,way,reward," + ",".join(f"stock{k}" for k in range(uses.shape[1]))]
    for kind, way, amounts in zip(*present.nonzero(), uses.tolist(), strict=True):
        lines.append(",".join(map(str, (f"t{kind}", way, made["reward"][kind, way], *amounts))))
    (folder / "types.csv").write_text("\n".join(lines) + "\n")
    (kinds,) = present.any(axis=1).nonzero()
    names = ",".join(f"t{kind}" for kind in kinds)
    rates = ",".join(f"{rate:.9g}" for rate in made["rates"][kinds])
    (folder / "rates.csv").write_text("\n".join([names] + [rates] * HORIZON) + "\n")
    config = folder / "fulfilment.yaml"
    config.write_text(FULFILMENT.format(total=made["total"].tolist()))
    return config


def time_fulfilment(folder: Path) -> None:
    print(f"\nfcfs on {HORIZON} rounds of order fulfilment. The target for 40, 3 is 3 ms.")
    for products, basket in INSTANCES:
        seconds = mean_seconds(PROGRAM, write_fulfilment(folder, products, basket), "seed=1..100")
        print(f"{products} products, baskets of up to {basket}: {1000 * seconds:.2f} ms a trial")


def main() -> None:
    print(take_one_core())
    with tempfile.TemporaryDirectory() as name:
        time_names(Path(name))
        time_fulfilment(Path(name))


if __name__ == "__main__":
    main()
