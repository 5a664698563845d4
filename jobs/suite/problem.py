"""What a conversion gives, and how that is written."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

Keys = dict[str, Any]

# Axes that let the rivals of `tuned` use its dual rule, or a lower rate. A preset ignores them.
SAME_HELP = ["duals.rule=mirror,resolve", "training.rate=0.01,0.001"]


@dataclass(frozen=True)
class Statement:
    """A problem in ospo's terms. `tables` has the table for each key that names a file."""

    tables: dict[str, pd.DataFrame]
    keys: Keys
    sweep: Keys = field(default_factory=dict)


@dataclass(frozen=True)
class Problem:
    """`convert` takes the paths of `files`. `optimum` is the published one, over all rounds.

    Where that is not the offline bound of the problem itself, it is that of `relax`.
    """

    name: str
    files: tuple[str, ...]
    convert: Callable[..., Statement]
    optimum: float
    relax: Callable[..., Statement] | None = None


def write(name: str, statement: Statement, folder: Path) -> Path:
    """Writes the tables and the config, and returns the config's path."""
    keys: Keys = {"name": name, "data.kind": "csv"}
    for key, table in statement.tables.items():
        keys[key] = f"{name}.csv" if key == "data.file" else f"{name}.{key.split('.')[1]}.csv"
        table.to_csv(folder / keys[key], index=False)
    keys |= statement.keys
    keys["report.offline_bound"] = True
    keys["cases"] = {name: {}}
    keys["sweep"] = {"loss": ["tuned", "spo_plus", "ls_pred", "saa"], "seed": "1..5"}
    keys["sweep"] |= statement.sweep
    config = folder / f"{name}.yaml"
    config.write_text(yaml.safe_dump(keys, sort_keys=False, default_flow_style=None, width=100))
    return config
