"""Which keys have no bearing on which rows of a file.

A file says so of its own columns in `/trials/ignored`, and of every key in `used_keys`. The rules
here are those of ospo 1.0.0, which recorded neither, and hold for its files alone.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._numbers import Mask
from .definitions import effective, from_preset
from .file import ResultsFile
from .keys import is_setting

IGNORED = "ignored"
USED_KEYS = "used_keys"

_ADAM = ("steps", "batch", "epochs", "rate", "rate_decay", "averaging", "weight_decay")
_DATA = ("standardize", "window", "forgetting")
_SQUARES = ("ls_cost", "ls_pred")
_UNPERTURBED = ("spo_plus", *_SQUARES, "log_link")
_PART_KEYS = ("hidden", "layers", "trees", "leaf_size", "perturbation", "warm_start", "samples")
_TRAINING = ("solver", *_ADAM, *_PART_KEYS)

# A section, keys of it, and the values that other keys must all have for those to be ignored.
_RULES: list[tuple[str, Sequence[str], dict[str, Sequence[str]]]] = [
    ("training", (*_TRAINING, *_DATA), {"loss": ("true_model", "hindsight")}),
    ("training", (*_TRAINING, "standardize"), {"loss": ("saa",)}),
    ("training", ("hidden", "layers"), {"model": ("linear", "forest")}),
    ("training", ("trees", "leaf_size"), {"model": ("linear", "mlp")}),
    ("training", ("solver",), {"model": ("mlp", "forest")}),
    ("training", ("solver",), {"loss": ("spo_plus", "log_link")}),
    ("training", ("solver",), {"loss": ("perturbation_gradient", "fenchel_young")}),
    ("training", (*_ADAM, "perturbation", "warm_start", "samples"), {"model": ("forest",)}),
    ("training", _ADAM, {"loss": _SQUARES, "model": ("linear",), "training.solver": ("exact",)}),
    ("training", ("perturbation", "warm_start", "samples"), {"loss": _UNPERTURBED}),
    ("training", ("warm_start",), {"loss": ("fenchel_young",)}),
    ("training", ("samples",), {"loss": ("perturbation_gradient",)}),
    (
        "duals",
        ("momentum", "integral", "derivative"),
        {"duals.rule": ("mirror", "entropic", "pacing", "resolve")},
    ),
    (
        "duals",
        ("memory", "iterations", "caution"),
        {"duals.rule": ("mirror", "entropic", "pacing", "pid")},
    ),
    ("duals", ("step", "scale", "gradient_bound", "zeta"), {"duals.rule": ("resolve",)}),
    ("duals", ("scale",), {"duals.step": ("theory",)}),
    ("duals", ("gradient_bound",), {"duals.step": ("adaptive",)}),
]

# A key, and the one that takes its place when it is a number above the bound.
_REPLACED = {
    "schedule.period": ("schedule.beta", 0),
    "training.steps": ("training.epochs", 0),
    "duals.scale": ("duals.step", -1),
    "duals.gradient_bound": ("duals.step", -1),
}


def _by_rule(file: ResultsFile, key: str) -> Mask:
    mask = from_preset(file, key).notna()
    section, _, name = key.partition(".")
    for rule_section, names, conditions in _RULES:
        if section == rule_section and name in names:
            met = [effective(file, other).isin(values) for other, values in conditions.items()]
            mask |= np.all(met, axis=0)
    if key in _REPLACED:
        other, bound = _REPLACED[key]
        mask |= pd.to_numeric(effective(file, other), errors="coerce") > bound
    return np.array(mask, dtype=bool)


def _unused(file: ResultsFile, key: str) -> Mask:
    """The rows whose line of `used_keys` lacks the key."""
    lines = file.attributes[USED_KEYS].split("\n")
    lacking = [number for number, line in enumerate(lines) if key not in line.split(",")]
    return np.asarray(file.rows[USED_KEYS].isin(lacking), dtype=bool)


def _ignores(file: ResultsFile, key: str) -> Mask | None:
    """The rows that ignore a key, beyond those of `/trials/ignored`."""
    swept = key in file.key_columns
    if "." not in key or is_setting(key) or key.startswith("parameters."):
        return None
    if USED_KEYS in file.rows:
        return None if swept else _unused(file, key)
    if file.attributes.get("ospo_version") != "1.0.0":  # 1.1.0 tells of its columns alone
        return None if swept else np.asarray(from_preset(file, key).notna(), dtype=bool)
    return None if swept and IGNORED in file.rows else _by_rule(file, key)


def ignored_keys(file: ResultsFile, keys: Sequence[str]) -> "pd.Series[str]":
    """For each row, those of `keys` that it ignores, with commas between."""
    names = file.rows[IGNORED] if IGNORED in file.rows else pd.Series("", index=file.rows.index)
    for key in keys:
        if (mask := _ignores(file, key)) is not None:
            names = names.mask(mask, names + f",{key}")
    return names.map({each: each.lstrip(",") for each in names.unique()})


def ignoring(rows: pd.DataFrame, key: str) -> Mask:
    """The rows that ignore a key."""
    if IGNORED not in rows:
        return np.zeros(len(rows), dtype=bool)
    lists = [each for each in rows[IGNORED].unique() if key in each.split(",")]
    return np.array(rows[IGNORED].isin(lists), dtype=bool)
