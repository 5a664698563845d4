"""The second step of tuning: the config that runs only the winners, on fresh seeds."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd
import yaml

from ._data.definitions import Definition, labels, presets
from ._data.distinct import without_ignored
from ._data.file import ResultsFile
from ._data.folded import AXIS, folded_label, folded_name
from ._data.ignored import ignored_keys
from ._data.keys import CASE, METHOD, applies, describe, is_setting, ranges, records, value_text
from ._data.results import Results, files_of
from ._errors import AnalysisError
from ._statistics.tuning import winning_rows

FRESH_SEEDS = 40
_MOST_METHODS = 1000  # in a config
_SECTIONS = ("name", "presets", "methods", "cases", "sweep")
# The keys that reach a preset from outside its method.
_OF_DATA = [f"training.{key}" for key in ("window", "forgetting", "standardize", "item_intercepts")]
_RANGE = re.compile(r"(\d+)\.\.(\d+)")


def _fresh_seeds(used: set[int], seeds: str | None) -> str:
    if seeds is None:
        return f"{max(used) + 1}..{max(used) + FRESH_SEEDS}"
    ends = _RANGE.fullmatch(seeds.strip().removeprefix("seed="))
    if not ends or int(ends[1]) > int(ends[2]):
        raise AnalysisError(f"give the fresh seeds as a range, such as 101..140, and not '{seeds}'")
    if again := [seed for seed in used if int(ends[1]) <= seed <= int(ends[2])]:
        raise AnalysisError(
            f"the tuning sweep has the seeds {ranges(again)}; those from {max(used) + 1} are fresh"
        )
    return ends[0]


def _uses(file: ResultsFile, rows: pd.DataFrame, key: str) -> bool:
    """Whether a key has a bearing on any of the rows. Those of the setting are always kept."""
    if is_setting(key):
        return True
    part = replace(file, rows=rows)
    return any(key not in names.split(",") for names in ignored_keys(part, [key]).unique())


def _entry(file: ResultsFile, section: str, name: object) -> Definition:
    entries = {value_text(k): v for k, v in (file.config.get(section) or {}).items()}
    given = entries.get(value_text(name)) or {}
    return {key.removeprefix(AXIS): value for key, value in given.items() if key != "label"}


def _as_given(value: object, given: object) -> object:
    """A column's value as the config wrote it: a text column also holds numbers and vectors."""
    for each in [*given, given] if isinstance(given, list) else [given]:
        if value in (each, value_text(each)):
            return each
    return yaml.safe_load(value) if isinstance(value, str) and value.startswith("[") else value


def _fixed_settings(file: ResultsFile) -> Definition:
    """The keys under `sweep` that have one value."""
    sweep = _of_setting(file.config.get("sweep", {}))
    return {k: v for k, v in sweep.items() if not isinstance(v, list) and ".." not in str(v)}


def _reaches(file: ResultsFile, row: "pd.Series[Any]", key: str) -> bool:
    """Whether a key of the sweep or of the case bears on the row's kind of method."""
    if "policy" in _entry(file, "methods", row.get(METHOD)) and key in ("loss", "model"):
        return False
    if row["loss"] in presets(file) and key not in _OF_DATA:
        return not key.startswith(("model", "schedule.", "duals.", "training."))
    return key != "model" or applies(key, row[key])


def _keys_of(file: ResultsFile, rows: pd.DataFrame) -> Definition:
    """What the sweep, the case and the method give some rows of one method in one case.

    A column gives the list of its values. A key that they do not use is left out.
    """
    first, fixed = rows.iloc[0], ("seed", *_fixed_settings(file))
    outer = {key: value for key, value in file.config.get("sweep", {}).items() if key not in fixed}
    outer |= _entry(file, "cases", first.get(CASE))
    keys = {key: value for key, value in outer.items() if _reaches(file, first, key)}
    chosen = {}
    for key, given in (keys | _entry(file, "methods", first.get(METHOD))).items():
        if not _uses(file, rows, key):
            continue
        if key not in file.key_columns or (key in ("loss", "model") and isinstance(given, str)):
            chosen[key] = given
        elif values := [each for each in rows[key].unique().tolist() if applies(key, each)]:
            whole = file.rows[key].dtype.kind in "iu"  # blanks have made floats of them
            chosen[AXIS + key] = [int(each) if whole else _as_given(each, given) for each in values]
    return chosen


def _products(rows: pd.DataFrame, keys: list[str]) -> Iterator[pd.DataFrame]:
    """The rows in parts, each of which has every combination of its values of the keys."""
    varying = [key for key in keys if rows[key].nunique(dropna=False) > 1]
    whole = math.prod(rows[key].nunique(dropna=False) for key in varying)
    if not varying or len(rows[varying].drop_duplicates()) == whole:
        yield rows
        return
    for part in _split(rows, varying[:1]):
        yield from _products(part, varying[1:])


def _split(rows: pd.DataFrame, keys: list[str]) -> Iterator[pd.DataFrame]:
    cells = [repr(cell) for cell in records(rows, [key for key in keys if key in rows])]
    return (part for _, part in rows.groupby(pd.Series(cells, rows.index), sort=False))


def _titles(file: ResultsFile, rows: pd.DataFrame, column: str) -> tuple[str, str]:
    """The name and the label of the rows' method or case. A loss with its model is given both."""
    first = rows.iloc[0]
    if column in rows:
        return first[column], labels(file, column)[first[column]] or first[column]
    if column == CASE:
        return "", ""
    parts = {key: first[key].rpartition("/")[2] for key in ("loss", "model")}
    words = (text for key, text in parts.items() if applies(key, text))
    return re.sub(r"\W+", "_", "_".join(words)), describe(parts)


def _chosen_values(file: ResultsFile, rows: pd.DataFrame) -> Definition:
    """The values that rows with one winner have in the columns that describe a method."""
    keys = _keys_of(file, rows)
    fixed = {key: keys[key] for key in _tunable(file) if key in keys}
    return fixed | {key: keys[AXIS + key][0] for key in _tunable(file) if AXIS + key in keys}


def _with_same_winners(
    file: ResultsFile, rows: pd.DataFrame, owners: list[str]
) -> Definition | None:
    """The sweep as it was, but with one value of each method's keys; if that is enough."""

    def untuned(keys: Definition | None) -> Definition:
        return {k: v for k, v in (keys or {}).items() if k.removeprefix(AXIS) not in _tunable(file)}

    methods = {}
    for own in _split(rows, owners):
        first, *others = (
            _chosen_values(file, each) for each in _split(own, [CASE, *_tunable(file)])
        )
        if any(each != first for each in others):
            return None
        name, label = _titles(file, own, METHOD)
        given = untuned((file.config.get("methods") or {}).get(name))
        kept = {k: v for k, v in given.items() if _uses(file, own, k.removeprefix(AXIS))}
        methods[name] = ({"label": label} if label != name else {}) | kept | first
    cases = {name: untuned(keys) for name, keys in (file.config.get("cases") or {}).items()}
    sweep = untuned(file.config.get("sweep"))
    return {"methods": methods} | ({"cases": cases} if cases else {}) | {"sweep": sweep}


def _of_setting(keys: Definition) -> Definition:
    return {key: value for key, value in keys.items() if is_setting(key.removeprefix(AXIS))}


def _tunable(file: ResultsFile) -> list[str]:
    return [key for key in file.key_columns if key != "seed" and not is_setting(key)]


def _folded(file: ResultsFile, rows: pd.DataFrame, owners: list[str]) -> Definition:
    """An entry for each method in each part of the sweep that has one winner."""
    settings, methods = list(filter(is_setting, file.key_columns)), {}
    for own in _split(rows, [*owners, CASE]):
        (method, label), (case, case_label) = (_titles(file, own, c) for c in (METHOD, CASE))
        parts = (p for same in _split(own, _tunable(file)) for p in _products(same, settings))
        for number, part in enumerate(parts, 1):
            title = {"label": folded_label(label, case_label, number)}
            methods[folded_name(method, case, number)] = title | _keys_of(file, part)
    if len(methods) > _MOST_METHODS:
        raise AnalysisError(
            f"the winners need {len(methods):,} entries, and a config holds {_MOST_METHODS:,}; "
            "--pool gives several settings one winner, and --where takes some of them"
        )
    return {"methods": methods, "sweep": _fixed_settings(file)}


def _shared(file: ResultsFile, rows: pd.DataFrame) -> Definition:
    """The keys outside the sweep, without those that only the losers used."""
    shared: Definition = {"name": f"{file.name}-winners"}
    for section, keys in file.config.items():
        if section in _SECTIONS:
            continue
        if not isinstance(keys, dict):
            shared[section] = keys
        elif used := {k: v for k, v in keys.items() if _uses(file, rows, f"{section}.{k}")}:
            shared[section] = used
    return shared | {key: file.config[key] for key in ["presets"] if key in file.config}


def winners(
    results: Results,
    *,
    seeds: str | None = None,
    metric: str | None = None,
    statistic: str = "auto",
) -> str:
    """The config, as YAML, that runs each method at the values that did best in these results.

    The choice is that of `tune`. `seeds` is a range such as "101..140", with no seed of the file;
    by default, the 40 after its last.
    """
    file, *others = files_of(results)
    if others:
        raise AnalysisError("the winners' config is made from one file of tuning seeds")
    fresh = _fresh_seeds(set(file.rows["seed"].tolist()), seeds)
    kept, note = winning_rows(results, metric, statistic)
    cell_keys = [key for key in file.key_columns if key != "seed"]
    cells = without_ignored(file.rows, cell_keys)
    rows = cells[kept].drop_duplicates(cell_keys)
    owners = [METHOD] if METHOD in rows else ["loss", "model"]
    places = list(dict.fromkeys([*owners, *filter(is_setting, cell_keys)]))
    planned = cells.merge(rows[owners].drop_duplicates())
    is_whole = len(planned[places].drop_duplicates()) == len(rows[places].drop_duplicates())
    sections = _with_same_winners(file, rows, owners) if is_whole else None
    if sections is None:
        sections = _folded(file, rows, owners)
        note += (
            "\nMETHOD@CASE@N is one method in a part of the sweep. ospo-analyze joins the parts."
        )
    sections["sweep"]["seed"] = fresh
    config = json.loads(json.dumps(_shared(file, rows) | sections))  # a copy that needs no anchors
    text: str = yaml.safe_dump(config, default_flow_style=None, sort_keys=False, allow_unicode=True)
    return "".join(f"# {line}\n" for line in note.splitlines()) + text
