"""One results file, as docs/results-file.md describes it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import yaml
from numpy.typing import NDArray

from .._errors import AnalysisError, fill_in_advice, unknown
from .._numbers import Floats, Integers

FORMAT_VERSION = 1
WAITING, DONE, FAILED = 0, 1, 2
_KEYS = ("horizon", "degree", "noise", "loss", "model", "seed")
_OUTCOMES = ("objective", "hindsight_objective", "relative_regret", "infeasibility", "seconds")
_NOT_VALUES = ("name", "sweep", "methods", "cases", "presets")  # of the config
LATER_COLUMNS = ("reward", "consumed", "policy_seconds")  # NaN in a file of 1.0.0 or 1.1.0
_MOST_RESOURCES = 64  # that get a column each
_BLOCK = 2_000_000  # numbers read at once
_REQUIRED = (*_KEYS, *_OUTCOMES, "reason", "checksum")


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        path.open("rb").close()
    except OSError as error:
        raise AnalysisError(f"{path}: {error.strerror}") from None
    if not h5py.is_hdf5(path):
        raise AnalysisError(f"{path}: not an HDF5 file; give the output of `ospo run`")
    try:
        # Writers take no HDF5 lock, and some cluster file systems refuse one.
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, yaml.YAMLError) as error:
        cause = " ".join(str(error).split())
        raise AnalysisError(f"{path}: damaged or cut short: {cause}") from error


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _decoded(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind not in "SO":
        return values
    codes, distinct = pd.factorize(values.astype(object))
    return np.array(np.array([_text(value) for value in distinct], dtype=object)[codes])


def _flattened(mapping: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in mapping.items():
        if isinstance(value, Mapping):
            flat.update(_flattened(value, f"{prefix}{key}."))
        else:
            flat[f"{prefix}{key}"] = value
    return flat


@dataclass(frozen=True, eq=False)
class ResultsFile:
    """All of a file but its traces, as it stood when it was read."""

    path: Path
    attributes: dict[str, str]
    config: dict[str, Any]
    key_columns: list[str]
    rows: pd.DataFrame  # every planned trial
    runs: pd.DataFrame
    trace_names: tuple[str, ...]

    @property
    def name(self) -> str:
        return str(self.config.get("name", self.path.stem))

    @cached_property
    def _inputs(self) -> dict[tuple[str, str], str]:
        """Each input's name and hash, by its key and its path."""
        lines = (line.split(" ", 3) for line in self.attributes.get("inputs", "").splitlines())
        # A shorter line is the rest of a path with a line break.
        whole = (fields for fields in lines if len(fields) == 4)
        return {(key, path): f"{Path(path).name} ({digest[:8]})" for key, digest, _, path in whole}

    def by_contents(self, key: str, value: object) -> object:
        """A key's value, but the path of an input gives way to its name and hash."""
        return self._inputs.get((key, str(value)), value)

    @cached_property
    def fixed_values(self) -> dict[str, Any]:
        """The keys that are no column, under their dotted names. An input is known by its hash."""
        given = _flattened({k: v for k, v in self.config.items() if k not in _NOT_VALUES})
        values = given | {key: text for (key, _), text in self._inputs.items()}
        for (key, path), text in self._inputs.items():
            if given.get(key) == path:  # of several, as where a case has a log of its own
                values[key] = text
        return {key: value for key, value in values.items() if key not in self.key_columns}

    def read_trace(self, name: str, rows: Integers) -> Floats:
        if name not in self.trace_names:
            if name == "prices":
                advice = fill_in_advice("report.prices=true")
                raise AnalysisError(f"{self.path}: no trace of prices; {advice}")
            raise unknown("trace", name, self.trace_names)
        wanted, place = np.unique(rows, return_inverse=True)
        with _opened(self.path) as file:
            now, then = file["trials/checksum"][:], np.array(self.rows["checksum"])
            if len(now) != len(then) or (now[wanted] != then[wanted]).any():
                raise AnalysisError(f"{self.path}: replaced since it was loaded; load it again")
            dataset = file["traces"][name]
            # Slices of adjacent rows: HDF5 is slow to select a long list of rows.
            spans = np.split(wanted, np.flatnonzero(np.diff(wanted) > 1) + 1)
            blocks = [dataset[span[0] : span[-1] + 1] for span in spans]
        return np.asarray(np.concatenate(blocks)[place], dtype=np.float64)


def _check_format(path: Path, attributes: Mapping[str, str]) -> None:
    if attributes.get("format") != "ospo-results":
        raise AnalysisError(f"{path}: an HDF5 file, but not a results file of ospo")
    if attributes["format_version"] != str(FORMAT_VERSION):
        raise AnalysisError(
            f"{path}: format version {attributes['format_version']}, but this ospo-analysis reads "
            f"version {FORMAT_VERSION}; install a later one"
        )


def _read_consumed(dataset: Any) -> dict[str, Floats]:
    """The sum over the resources and, unless they are many, `consumed_1` and so on."""
    trials, resources = dataset.shape
    columns = {"consumed": np.full(trials, np.nan)}
    step = max(1, _BLOCK // max(resources, 1))
    for start in range(0, trials, step):
        block = dataset[start : start + step]  # NaN past a trial's own resources
        known = np.isfinite(block).any(axis=1)
        columns["consumed"][start : start + step] = np.where(known, np.nansum(block, 1), np.nan)
    if resources <= _MOST_RESOURCES:
        columns |= {f"consumed_{k}": each for k, each in enumerate(dataset[:].T, 1)}
    return columns


def _read_rows(group: Any, key_columns: list[str]) -> pd.DataFrame:
    status = group["status"][:]  # first: a writer sets it last
    names = dict.fromkeys([*key_columns, *_REQUIRED, *group])
    columns = {name: _decoded(group[name][:]) for name in names if group[name].ndim == 1}
    lacking = {name: np.full(len(status), np.nan) for name in LATER_COLUMNS if name not in columns}
    consumed = _read_consumed(group["consumed"]) if "consumed" in group else {}
    return pd.DataFrame(columns | lacking | consumed | {"status": status})


def read_file(path: Path) -> ResultsFile:
    with _opened(path) as file:
        attributes = {name: _text(value) for name, value in file.attrs.items()}
        _check_format(path, attributes)
        config = dict(yaml.safe_load(attributes["config"]))
        key_columns = attributes["key_columns"].split(",")
        rows = _read_rows(file["trials"], key_columns)
        launches = file["runs"][:]
        runs = pd.DataFrame({field: _decoded(launches[field]) for field in launches.dtype.names})
        traces = tuple(file["traces"])
    return ResultsFile(path.absolute(), attributes, config, key_columns, rows, runs, traces)
