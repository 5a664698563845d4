"""What a sweep's methods and cases are called, and which keys their names stand for."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._errors import unknown
from .._numbers import Mask
from .definitions import labels, own_keys
from .distinct import without_ignored
from .file import ResultsFile
from .keys import (
    CASE,
    METHOD,
    Cell,
    capitalized,
    describe,
    group_rows,
    is_setting,
    joined,
    levels,
    printable,
    records,
    unaffected,
    value_label,
    varying_within,
)
from .paths import short_paths

_NO_CASE = "no case"


def _plain_methods(rows: pd.DataFrame) -> "pd.Series[str]":
    """Each row's loss and model in words, for a file without methods beside one with them."""
    groups, methods = group_rows(rows, ["loss", "model"])
    words = pd.Series(
        [describe(each) for each in records(methods, ["loss", "model"])], dtype=object
    )
    return words.iloc[groups].set_axis(rows.index)


def _unique_labels(given: dict[str, str]) -> dict[str, str]:
    """Each name's label, or else the name. Labels that read alike get their names in brackets."""
    wanted = {name: printable(label).strip() or printable(name) for name, label in given.items()}
    wanted = {name: unicodedata.normalize("NFC", label) for name, label in wanted.items()}
    uses = Counter(wanted.values())
    unique: dict[str, str] = {}
    for name, label in wanted.items():
        text = label if uses[label] == 1 or label == name else f"{label} ({printable(name)})"
        while text in unique.values():
            text += "'"
        unique[name] = text
    return unique


class Names:
    """Labels for the columns `method` and `case`, of which a sweep may have either or none."""

    planned: pd.DataFrame
    """Every planned row under its labels, with blanks for the keys that it ignores."""
    own: dict[str, frozenset[str]]
    """For each of the two columns, the keys that go with its names."""

    def __init__(self, files: Sequence[ResultsFile], rows: pd.DataFrame, keys: Sequence[str]):
        self._given: dict[str, dict[str, str]] = {}
        for column in (METHOD, CASE):
            if column in keys:
                given = self._given[column] = {}
                for file in files:
                    for name, label in labels(file, column).items():
                        given[name] = given.get(name) or label
        self._labels = {column: _unique_labels(given) for column, given in self._given.items()}
        parts = {METHOD: {"loss", "model"}, CASE: set()}
        self.own = {column: own_keys(files, column) | parts[column] for column in self._given}
        self.planned = without_ignored(self.labelled(rows), keys)
        self._short = {
            key: short_paths(rows[key].unique())
            for key in keys
            if key not in self._given and rows[key].dtype.kind == "O"
        }
        self._axes = {
            key: varying_within(self.planned, METHOD, key)
            for key in keys
            if METHOD in keys and key not in (METHOD, "seed") and not is_setting(key)
        }

    def labelled(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows with labels in place of names."""
        columns = {}
        for column, known in self._labels.items():
            text = rows[column].map(known)
            if text.isna().any():
                plain = (
                    _plain_methods(rows) if column == METHOD else pd.Series(_NO_CASE, rows.index)
                )
                text = text.fillna(plain.mask(plain.isin(known.values()), plain + " (unnamed)"))
            columns[column] = text
        return rows.assign(**columns)

    def find(self, column: str, text: str) -> list[str]:
        """The names that the text means: by name, or else by label, or else in any letter case."""
        given, shown = self._given.get(column, {}), self._labels.get(column, {})
        if text in given:
            return [text]
        spellings = {name: (name, given[name] or name, shown[name]) for name in given}
        return [name for name, each in spellings.items() if text in each] or [
            name for name, each in spellings.items() if text.lower() in map(str.lower, each)
        ]

    def choices(self, column: str) -> list[str]:
        """The names, then the labels."""
        shown = self._labels.get(column, {})
        return list(dict.fromkeys([*shown, *shown.values()]))

    def labels(self) -> list[str]:
        """Of every method and case."""
        return [label for known in self._labels.values() for label in known.values()]

    def require(self, column: str, text: str) -> list[str]:
        if not (names := self.find(column, text)):
            raise unknown(column, text, self.choices(column))
        return names

    def shortened(self, key: str, value: object) -> object:
        """A key's value, but a path keeps only the folders that tell it from the others."""
        return self._short.get(key, {}).get(value, value)

    def value_label(self, key: str, value: object) -> str:
        return value_label(key, self.shortened(key, value))

    def describe(self, cell: Cell) -> str:
        """A cell in words. A method's label stands for every key but the axes that it has."""
        cell = {key: self.shortened(key, value) for key, value in cell.items()}
        if METHOD not in cell:
            return describe(cell)
        implied = [key for key, methods in self._axes.items() if cell[METHOD] not in methods]
        return describe({key: value for key, value in cell.items() if key not in implied})

    def describe_some(self, settings: pd.DataFrame, chosen: Mask) -> list[str]:
        """The chosen rows of a table of settings, in few phrases.

        "T = 100 and 200" stands for all the rows that have those values.
        """
        keys, some = list(settings.columns), pd.Series(chosen, settings.index)
        whole = {
            key: np.array(some.groupby(settings[key]).transform("all").eq(True))
            for key in keys
            if key != CASE and not unaffected(settings, key).any()
        }
        key = max(whole, key=lambda key: whole[key].sum(), default=None)
        if key is None or whole[key].sum() < 2:
            return list(map(self.describe, records(settings[chosen], keys)))
        first, *others = levels(settings[whole[key]], key)
        words = [self.describe({key: first}), *(self.value_label(key, each) for each in others)]
        rest = records(settings[chosen & ~whole[key]], keys)
        return [joined(words), *map(self.describe, rest)]

    def capitalized(self, text: str) -> str:
        """With a capital first letter, unless it starts with a label, which stays as written."""
        every = self.labels()
        if any(text.startswith(each) and not text[len(each) :][:1].isalnum() for each in every):
            return text
        return capitalized(text)
