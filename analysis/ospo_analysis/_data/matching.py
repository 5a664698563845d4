"""The rows that have the values that a user asks for."""

import os
import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from .._errors import AnalysisError, unknown
from .._numbers import Mask
from .distinct import trial_numbers
from .ignored import ignoring
from .keys import CASE, METHOD, Cell, is_numeric, unaffected, value_label, value_text
from .names import Names

_TRUTHS = dict.fromkeys(("yes", "on"), "true") | dict.fromkeys(("no", "off"), "false")
_RANGE = re.compile(r"\s*([-+]?\d[\d_e]*)\s*\.\.\s*([-+]?\d[\d_e]*)\s*")


def _plain(text: str) -> object:
    """One form for all the ways in which ospo lets a value be written."""
    text = text.strip()
    if text.startswith("[") and text.endswith("]"):
        items = tuple(map(_plain, text[1:-1].split(",")))
        return items[0] if len(items) == 1 else items
    try:
        return float(text)
    except ValueError:
        word = re.sub("[- ]", "_", text.lower()).replace("+", "_plus")
        return _TRUTHS.get(word, word)


def _spellings(key: str, value: object) -> set[object]:
    """With a value's label, and an input's name without its folder or its hash."""
    text = value_text(value)
    spellings = {_plain(text), _plain(value_label(key, value))}
    spellings |= {float(text == "true")} if text in ("true", "false") else set()
    return spellings | {_plain(re.sub(r"^.*/| \([0-9a-f]{8}\)$", "", text))}


def _matches(key: str, wanted: object, present: Sequence[object]) -> list[object]:
    text = value_text(wanted)
    if exact := [each for each in present if value_text(each) == text]:
        return exact
    if ends := _RANGE.fullmatch(text):
        first, last = map(_plain, ends.groups())
        if isinstance(first, float) and isinstance(last, float):
            if last < first:
                raise AnalysisError(f"{key}: the range {text} is empty, since it runs backwards")
            numbers = ((each, _plain(value_text(each))) for each in present)
            return [each for each, n in numbers if isinstance(n, float) and first <= n <= last]
    forms = {_plain(text), _plain(os.path.abspath(os.path.expanduser(text)))}
    named = [each for each in present if _spellings(key, each) & forms]
    # Files that are read together know a log by its name and its hash, and not by its folder.
    hashed = re.escape(os.path.basename(text)) + r" \([0-9a-f]{8}\)"
    return named or [each for each in present if re.fullmatch(hashed, value_text(each))]


def _having(frame: pd.DataFrame, names: Names, key: str, wanted: object) -> Mask:
    if key not in frame:
        raise unknown("key", key, frame.columns)
    present = frame[key].drop_duplicates().tolist()
    found: list[object] = []
    matches: Sequence[object]
    for value in (
        wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    ):
        if key in (METHOD, CASE):
            matches = [name for name in names.require(key, value_text(value)) if name in present]
        else:
            matches = _matches(key, value, present)
        if not matches:
            choices = sorted(present) if is_numeric(frame, key) else present
            raise unknown(key, value_text(value), map(value_text, choices))
        found += matches
    return np.array(frame[key].isin(found), dtype=bool)


def matching_rows(frame: pd.DataFrame, names: Names, where: Cell) -> Mask:
    """The rows with one of the values given for each key."""
    mask = np.ones(len(frame), dtype=bool)
    for key, wanted in where.items():
        mask &= _having(frame, names, key, wanted)
    return mask


def selected_rows(rows: pd.DataFrame, keys: Sequence[str], names: Names, where: Cell) -> Mask:
    """As `matching_rows`, but a trial on which a key has no bearing goes with any value of it."""
    mask = np.ones(len(rows), dtype=bool)
    for key, wanted in where.items():
        chosen = _having(rows[list(keys)], names, key, wanted)
        if key == "model":
            chosen |= unaffected(rows, key)
        if (indifferent := ignoring(rows, key)).any():
            trials = trial_numbers(rows, keys)
            chosen |= indifferent & ~np.isin(trials, trials[chosen])  # else a copy stands for it
        mask &= chosen
    return mask
