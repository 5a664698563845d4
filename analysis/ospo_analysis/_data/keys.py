"""Config keys as columns: which name a method and which a setting, and how their values read."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._numbers import Floats, Integers, Mask

Cell = Mapping[str, Any]  # a value for each of some keys

METHOD, CASE = "method", "case"  # the columns that hold the names in a config
PROBLEM_KEYS = (CASE, "data.file", "problem.file", "problem.kind")  # each value is another problem
NO_MODEL = "none"
ORACLES = ("true_model", "hindsight")  # they see what no real policy can

_SETTING_GROUPS = frozenset(
    {
        CASE,
        "horizon",
        "degree",
        "noise",
        "problem",
        "resources",
        "utility",
        "data",
        "feedback",
        "report",
    }
)
_LOSS_NAMES = {
    "spo_plus": "SPO+",
    "ls_cost": "LS cost",
    "ls_pred": "LS prediction",
    "perturbation_gradient": "Perturbation gradient",
    "fenchel_young": "Fenchel-Young",
    "log_link": "Log link",
    "saa": "SAA",
    "true_model": "True model",
    "hindsight": "Hindsight",
    "tuned": "Tuned",
    "tuned_v1": "Tuned v1",
    "tuned_v2": "Tuned v2",
}
_MODEL_NAMES = {"mlp": "MLP"}
_AXIS_LABELS = {"horizon": "Horizon T (rounds)", "degree": "Polynomial degree", "noise": "Noise"}


def is_setting(key: str) -> bool:
    """Whether a key describes the problem faced, as against the method that faces it."""
    return key.partition(".")[0] in _SETTING_GROUPS


def is_numeric(frame: pd.DataFrame, key: str) -> bool:
    return frame[key].dtype.kind in "iuf"


def floats(frame: pd.DataFrame, column: str) -> Floats:
    """A copy, like every array taken from pandas here: `np.asarray` gives read-only views."""
    return np.array(frame[column], dtype=np.float64)


def records(frame: pd.DataFrame, keys: Sequence[str]) -> list[dict[str, Any]]:
    """A dictionary a row, also where there are no keys."""
    columns = {key: frame[key].tolist() for key in keys}
    return [{key: columns[key][row] for key in keys} for row in range(len(frame))]


def applies(key: str, value: object) -> bool:
    """False for the filler that stands where a key has no bearing on a trial."""
    return not (pd.isna(value) or value == "" or (key == "model" and value == NO_MODEL))


def unaffected(frame: pd.DataFrame, key: str) -> Mask:
    """The rows on which a key has no bearing."""
    fillers = [value for value in frame[key].dropna().unique() if not applies(key, value)]
    return np.array(frame[key].isna() | frame[key].isin(fillers), dtype=bool)


def levels(frame: pd.DataFrame, key: str) -> list[Any]:
    """A key's values: numbers ascending, text in the sweep's order."""
    values = [value for value in frame[key].drop_duplicates().tolist() if applies(key, value)]
    return sorted(values) if is_numeric(frame, key) else values


def varying_within(frame: pd.DataFrame, column: str, key: str) -> set[Any]:
    """The values of a column among whose rows a key has several values.

    A blank counts as a value of a setting's key, but not of a method's.
    """
    rows = frame if is_setting(key) else frame[~unaffected(frame, key)]
    owners = rows[[column, key]].drop_duplicates()[column]
    return set(owners[owners.duplicated()])


def most_levels(frame: pd.DataFrame, key: str) -> int:
    """How many values a key has; with cases, the most that it has in one case."""
    if CASE not in frame or key == CASE:
        return len(levels(frame, key))
    return max((len(levels(rows, key)) for _, rows in frame.groupby(CASE)), default=0)


def slug(text: str) -> str:
    """For a file's name."""
    return re.sub(r"[^\w.]+", "-", text).strip("-.")[:80]


def group_rows(frame: pd.DataFrame, keys: Sequence[str]) -> tuple[Integers, pd.DataFrame]:
    """Each row's group, and a row of key values for each group, in the order of `levels`."""
    groups = np.zeros(len(frame), dtype=np.intp)
    for key in keys:
        codes, values = pd.factorize(frame[key], sort=is_numeric(frame, key))
        groups = np.unique(groups * (len(values) + 1) + codes + 1, return_inverse=True)[1]
    first = np.unique(groups, return_index=True)[1]
    return groups, frame.iloc[first][list(keys)].reset_index(drop=True)


def value_text(value: object) -> str:
    """A value as a config spells it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.12g}"
    if isinstance(value, list):
        return f"[{', '.join(map(value_text, value))}]"
    return "" if value is None else str(value)


def value_label(key: str, value: object) -> str:
    """A value as a paper spells it."""
    text = value_text(value)
    return {"loss": _LOSS_NAMES, "model": _MODEL_NAMES}.get(key, {}).get(text, text)


def _own_name(key: str) -> str:
    """A parameter of a plug-in or of a generator goes by the name that its author gave it."""
    return re.sub(r"^(data\.)?parameters\.", "", key)


def axis_label(key: str) -> str:
    return _AXIS_LABELS.get(key, _own_name(key))


def _term(key: str, value: object) -> str:
    text = value_label(key, value)
    if key in ("loss", METHOD, CASE):
        return text
    if key == "model":
        return f"{text} model"
    if key in ("degree", "noise", "resource"):
        return f"{key} {text}"
    return f"{'T' if key == 'horizon' else _own_name(key)} = {text}"


def describe(cell: Cell) -> str:
    """Such as "SPO+ (MLP), duals.rule = pacing" or "T = 1000, noise 0.5"."""
    keys = sorted(cell, key=lambda key: key not in (METHOD, CASE))
    terms = {key: _term(key, cell[key]) for key in keys if applies(key, cell[key])}
    if "loss" in terms and "model" in terms:
        del terms["model"]
        terms["loss"] += f" ({value_label('model', cell['model'])})"
    return ", ".join(terms.values())


def printable(text: str) -> str:
    """Without line breaks or a terminal's control codes."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int = 4) -> str:
    """With semicolons between, since an item may hold commas."""
    more = f" and {len(items) - most:,} more" if items[most:] else ""
    return "; ".join(items[:most]) + more


def joined(words: Sequence[str], joint: str = "and") -> str:
    """Such as "a, b and c"."""
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def ranges(numbers: Iterable[int]) -> str:
    """Such as "1 to 10, 15"."""
    values = np.unique(list(numbers))
    runs = np.split(values, np.flatnonzero(np.diff(values) > 1) + 1)
    words = [f"{r[0]} to {r[-1]}" if len(r) > 2 else ", ".join(map(str, r)) for r in runs]
    return ", ".join(words if len(words) <= 8 else [*words[:6], "...", words[-1]])


def capitalized(text: str) -> str:
    """With a capital first letter, unless it starts with a dotted key."""
    return text if "." in text.partition(" ")[0] else text[:1].upper() + text[1:]
