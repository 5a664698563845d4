"""Writes small results files, as docs/results-file.md describes them, with known contents."""

import itertools

import h5py
import numpy as np
import pandas as pd
import yaml

LEVELS = {"spo_plus": 0.1, "ls_pred": 0.3, "saa": 0.6, "true_model": 0.02, "tuned": 0.05}
NO_MODEL = ("saa", "true_model", "hindsight", "tuned")
AXES = {"horizon": [1000], "degree": [6], "noise": [0.5]}
RUN = [
    ("time", "S24", "2026-01-31T12:00:00Z"),
    ("hosts", "S64", "node1"),
    ("ranks", "i4", 2),
    ("kernel", "S16", "avx2"),
    ("libraries", "S64", "HDF5 1.10.8"),
]


def plan(loss=("spo_plus", "ls_pred", "saa"), model=("linear", "mlp"), seeds=12, **axes):
    """The trials of a sweep, with regret LEVELS[loss] sqrt(1000 / T), a quarter less for the MLP.

    Each seed scales all its trials by one factor. A key's dots are given as double underscores.
    """
    axes = AXES | {key.replace("__", "."): values for key, values in axes.items()}
    methods = [(each, m) for each in loss for m in (["none"] if each in NO_MODEL else model)]
    cells = [(*cell, *method) for cell in itertools.product(*axes.values()) for method in methods]
    seeds = np.arange(1, seeds + 1) if isinstance(seeds, int) else np.array(seeds)
    trials = pd.DataFrame(cells, columns=[*axes, "loss", "model"])
    trials = trials.merge(pd.DataFrame({"seed": seeds}), how="cross")
    trials.attrs["keys"] = [*AXES, "loss", "model", "seed", *list(axes)[len(AXES) :]]
    level = trials.loss.map(LEVELS).fillna(0.2) * np.where(trials.model == "mlp", 0.75, 1)
    factor = 1 + 0.2 * np.sin(trials.seed)
    trials["relative_regret"] = level * np.sqrt(1000 / trials.horizon) * factor
    trials["hindsight_objective"] = 20.0 + trials.seed % 5
    trials["infeasibility"] = 0.0
    trials["seconds"] = level * trials.horizon / 1e4
    trials["status"] = np.int8(1)
    trials["reason"] = ""
    return trials


def _stored(column):
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy()
    return np.array([text.encode() for text in column])


def _write_traces(group, trials, points, resources):
    share = np.arange(1, points + 1) / points
    group["round"] = np.ceil(np.outer(trials.horizon, share)).astype(np.int64)
    group["relative_regret"] = np.outer(trials.relative_regret, 2 - share)
    group["regret"] = np.outer(trials.relative_regret * trials.hindsight_objective, 2 - share)
    group["infeasibility"] = np.outer(trials.infeasibility, 2 - share)
    if resources:
        group["prices"] = np.outer(trials.seed, share)[:, :, None] * np.arange(1, resources + 1)


def write(path, trials, config=None, points=5, resources=0, inputs=""):
    """The objective follows from the regret. Traces fall in a line from twice their last value."""
    keys = trials.attrs["keys"]
    config = {"name": "test", "problem": {"kind": "knapsack"}, **(config or {})}
    sense = -1 if config["problem"].get("sense") == "minimize" else 1
    trials = trials.reset_index(drop=True)
    yardstick = trials.hindsight_objective
    trials["objective"] = yardstick - sense * trials.relative_regret * yardstick.abs()
    trials["checksum"] = pd.util.hash_pandas_object(trials[keys], index=False).astype(np.uint32)
    if "offline_bound" in trials:
        trials["offline_gap"] = 1 - trials.objective / trials.offline_bound
    outcomes = [name for name in trials if name not in (*keys, "status", "reason")]
    trials.loc[trials.status == 0, outcomes] = 0
    trials.loc[trials.status == 2, ["objective", "relative_regret", "infeasibility"]] = np.nan
    with h5py.File(path, "w") as file:
        file.attrs.update(
            format="ospo-results",
            format_version=1,
            ospo_version="1.0.0",
            git_commit="0123abc",
            config=yaml.safe_dump(config),
            inputs=inputs,
            key_columns=",".join(keys),
        )
        for name in trials:
            file[f"trials/{name}"] = _stored(trials[name])
        _write_traces(file.create_group("traces"), trials, points, resources)
        file["runs"] = np.array([tuple(field[2] for field in RUN)], [field[:2] for field in RUN])
    return path
