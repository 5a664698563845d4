"""What the names of a file's methods, cases and presets stand for."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._errors import AnalysisError
from .file import ResultsFile
from .keys import CASE, METHOD, is_setting, value_text

Definition = dict[str, Any]  # values under dotted keys

_SECTIONS = {METHOD: "methods", CASE: "cases"}

# What `loss: tuned` is in a file that does not say: ospo 1.0.0 recorded no presets.
_FIRST_PRESETS: dict[str, Definition] = {
    "tuned": {
        "loss": "log_link",
        "model": "mlp",
        "schedule.beta": 1.5,
        "duals.rule": "resolve",
        "duals.memory": "auto",
        "duals.iterations": 4,
        "duals.caution": 15,
        "duals.guard": 1.5,
        "training.hidden": 32,
        "training.layers": 1,
        "training.steps": 20,
        "training.batch": 32,
        "training.epochs": 0,
        "training.rate": "auto",
        "training.rate_decay": 0.005,
        "training.averaging": 0.7,
        "training.weight_decay": "auto",
    }
}


def _section(file: ResultsFile, name: str) -> dict[str, Definition]:
    section = file.config.get(name) or {}
    if not isinstance(section, Mapping) or not all(
        isinstance(entry or {}, Mapping) for entry in section.values()
    ):
        raise AnalysisError(f"{file.path}: damaged: the config's {name} are not names with keys")
    return {value_text(each): dict(entry or {}) for each, entry in section.items()}


def _used(file: ResultsFile, column: str) -> list[str]:
    return list(file.rows[column].unique()) if column in file.key_columns else []


def labels(file: ResultsFile, column: str) -> dict[str, str]:
    """The label of each method or each case that the file has rows of; empty where it has none."""
    entries = _section(file, _SECTIONS[column])
    return {name: value_text(entries.get(name, {}).get("label")) for name in _used(file, column)}


def definitions(file: ResultsFile, column: str) -> dict[str, Definition]:
    """The keys of each method or each case that the file has rows of."""
    entries = _section(file, _SECTIONS[column])
    return {
        name: {
            key: file.by_contents(key, value)
            for key, value in entries.get(name, {}).items()
            if key != "label"
        }
        for name in _used(file, column)
    }


def presets(file: ResultsFile) -> dict[str, Definition]:
    """The keys of each preset that the file has rows of."""
    known = _FIRST_PRESETS | _section(file, "presets")
    return {name: known[name] for name in _used(file, "loss") if name in known}


def own_keys(files: Sequence[ResultsFile], column: str) -> frozenset[str]:
    """The keys that some method, or some case, sets for itself."""
    entries = (entry for file in files for entry in definitions(file, column).values())
    return frozenset(key for entry in entries for key in entry)


def _scalar(key: str, value: object) -> object:
    if isinstance(value, list) and len(value) == 1 and not is_setting(key):
        return _scalar(key, value[0])  # an axis of one value: a method's keys take no vectors
    return np.nan if value is None else value if type(value) in (int, float) else value_text(value)


def parameter(file: ResultsFile, key: str, default: object = None) -> "pd.Series[Any]":
    """Each row's value of a key: its column's, or else its method's, its case's or the config's."""
    if key in file.key_columns:
        return file.rows[key]
    values = pd.Series(_scalar(key, file.fixed_values.get(key, default)), index=file.rows.index)
    for column in (CASE, METHOD):
        entries = definitions(file, column).items()
        if own := {name: _scalar(key, entry[key]) for name, entry in entries if key in entry}:
            names = file.rows[column]
            given = names.map(pd.Series(own, dtype=object))
            values = values.astype(object).mask(names.isin(own), given)
    return values.infer_objects()


def from_preset(file: ResultsFile, key: str) -> "pd.Series[Any]":
    """Each row's value of a key where its preset decides it, else NaN."""
    fixed = {name: entry[key] for name, entry in presets(file).items() if key in entry}
    values = file.rows["loss"].map(fixed).astype(object)
    # A method's `loss` names its preset, and is no change to it.
    changed = [name for name, entry in definitions(file, METHOD).items() if key in entry]
    return values.mask(file.rows[METHOD].isin(changed)) if changed and key != "loss" else values


def effective(file: ResultsFile, key: str) -> "pd.Series[Any]":
    """As `parameter`, with presets spelt out."""
    preset = from_preset(file, key)
    return preset.where(preset.notna(), parameter(file, key))


def _is_axis(file: ResultsFile, column: str, name: str, key: str) -> bool:
    return key in file.key_columns and file.rows[key][file.rows[column] == name].nunique() > 1


def _difference(kind: str, name: str, files: Sequence[ResultsFile]) -> tuple[str, list[str]] | None:
    """A key on which two files' definitions of a name differ, with its value in each."""
    if kind == "preset":  # a file may list more keys than another, at their defaults
        first, second = (presets(file)[name] for file in files)
        keys = [key for key in first if key in second]
    else:  # the values of an axis are in a column, which keeps them apart
        first, second = (definitions(file, kind)[name] for file in files)
        keys = [k for k in first | second if not any(_is_axis(f, kind, name, k) for f in files)]
    for key in keys:
        values = [value_text(_scalar(key, each.get(key))) or "not set" for each in (first, second)]
        if values[0] != values[1]:
            return key, values
    return None


def check_definitions(files: Sequence[ResultsFile]) -> None:
    """Refuses files that give one name to two different methods, cases or presets."""
    for kind in (METHOD, CASE, "preset"):
        holders: dict[str, list[ResultsFile]] = {}
        for file in files:
            for name in presets(file) if kind == "preset" else definitions(file, kind):
                for earlier in holders.setdefault(name, []):
                    if difference := _difference(kind, name, (earlier, file)):
                        key, (one, other) = difference
                        raise AnalysisError(
                            f"the {kind} '{name}' has two definitions: {key} is {one} in "
                            f"{earlier.path} and {other} in {file.path}; analyse the files apart"
                            + ("" if kind == "preset" else ", or run one under another name")
                        )
                holders[name].append(file)
