"""A DataFrame as the typed file of a log, whose format src/data/readers/frame.h describes."""

import datetime
import decimal
import importlib
import io
import math
import numbers
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._errors import BadInput

if TYPE_CHECKING:
    import pandas as pd

_NUMBERS, _LABELS, _CATEGORY = 1, 2, 4
_CONVERSIONS = ("to_pandas", "toPandas", "__arrow_c_stream__", "collect", "compute")


def is_pandas(value: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")  # whoever has a frame has imported it
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def is_frame(value: object) -> bool:
    """Whether it is pandas' DataFrame, or a table that can become one."""
    kind = type(value)
    has_columns = hasattr(kind, "columns") or hasattr(kind, "schema")
    return is_pandas(value, "DataFrame") or (
        has_columns and any(hasattr(kind, method) for method in _CONVERSIONS)
    )


def _convert(table: Any) -> Any:
    kind = type(table)
    if hasattr(kind, "__arrow_c_stream__"):
        pyarrow = importlib.import_module("pyarrow")
        # Otherwise one null makes floats of a column of identifiers, and merges the large ones.
        return pyarrow.table(table).to_pandas(integer_object_nulls=True)
    return getattr(table, next(name for name in _CONVERSIONS if hasattr(kind, name)))()


def as_pandas(what: str, table: Any) -> "pd.DataFrame":
    """A lazy table takes two steps."""
    for _ in range(2):
        if is_frame(table) and not is_pandas(table, "DataFrame"):
            try:
                table = _convert(table)
            except ImportError as error:
                message = f"{what} needs pyarrow to become a pandas DataFrame: {error}"
                raise BadInput(message) from None
    if not is_pandas(table, "DataFrame"):
        raise BadInput(f"{what} gave a {type(table).__name__}; convert it to a pandas DataFrame")
    return table


@dataclass
class _Column:
    numbers: NDArray[np.float64] | None = None
    labels: list[str] | None = None
    codes: NDArray[np.int32] | None = None
    is_category: bool = False

    @property
    def kind(self) -> int:
        has_numbers, has_labels = self.numbers is not None, self.labels is not None
        return _NUMBERS * has_numbers + _LABELS * has_labels + _CATEGORY * self.is_category


def _text(value: object) -> str:
    """As the program would have it from a cell of a CSV file."""
    if isinstance(value, bytes):
        value = value.decode(errors="backslashreplace")
    text = str(value).strip(" \t").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\0", "\\0").encode(errors="backslashreplace").decode()


def _number(value: object) -> float:
    """A duration is its seconds. NaN for what is no number."""
    if isinstance(value, np.timedelta64):
        return float(value / np.timedelta64(1, "s"))
    if isinstance(value, datetime.timedelta):  # pandas' own has nanoseconds too
        exact = getattr(value, "asm8", None)
        return value.total_seconds() if exact is None else _number(exact)
    if not isinstance(value, numbers.Real | decimal.Decimal | np.bool_):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.inf


def _holds_moments(cells: Any) -> bool:
    return bool(cells.dtype.name.startswith("datetime64"))


def _distinct(column: "pd.Series") -> tuple[NDArray[np.intp], Any]:
    """The code of each cell, which is -1 where it is missing, and the cells that they stand for."""
    import pandas as pd

    try:
        codes, cells = pd.factorize(column.array)
    except (TypeError, NotImplementedError):  # lists and the like
        codes, cells = pd.factorize(column.astype(object).map(str).mask(column.isna()).array)
    if isinstance(cells, pd.Categorical):
        cells = cells.categories.take(cells.codes)
    return codes, pd.Index(cells) if _holds_moments(cells) else cells


def _typed(column: "pd.Series") -> _Column:
    if column.dtype.name.startswith("Sparse"):
        column = column.sparse.to_dense()
    if column.dtype.kind == "f":
        return _Column(column.astype("float64").to_numpy())
    codes, cells = _distinct(column)
    # pandas leaves the time off a column of midnights, which then gives a date's features alone.
    texts = cells.astype(str) if _holds_moments(cells) else cells
    values = np.array([*map(_number, cells), math.nan])
    return _Column(
        None if np.isnan(values).all() else values[codes],
        ["", *map(_text, texts)],
        (codes + 1).astype(np.int32),
        column.dtype.name.startswith(("category", "dictionary")),
    )


def _index_columns(frame: "pd.DataFrame") -> "list[tuple[str, pd.Series]]":
    """An index comes first if it has a name or holds labels, unless it repeats a column."""
    columns = []
    for at, name in enumerate(frame.index.names):
        level = frame.index.get_level_values(at)
        if name in frame.columns or (name is None and level.dtype.kind in "iu"):
            continue
        spare = ("index", "level_0") if frame.index.nlevels == 1 else (f"level_{at}",)
        unused = next((each for each in spare if each not in frame.columns), "")
        columns.append((unused if name is None else name, level.to_series()))
    return columns


def _file(names: list[str], columns: list[_Column]) -> bytes:
    """The same frame gives the same bytes."""
    import h5py

    content = io.BytesIO()
    with h5py.File(content, "w") as file:

        def add(name: str, values: object) -> None:
            dtype = h5py.string_dtype() if isinstance(values, list) else None
            if values is not None:
                file.create_dataset(name, data=np.asarray(values, dtype), track_times=False)

        add("ospo_frame", names)
        add("kinds", np.array([column.kind for column in columns], np.uint8))
        for at, column in enumerate(columns):
            for part in ("numbers", "labels", "codes"):
                add(f"{part}/{at}", getattr(column, part))
    return content.getvalue()


def frame_file(key: str, table: object) -> bytes:
    what = f"the DataFrame of {key}"
    frame = as_pandas(what, table)
    if frame.columns.nlevels > 1:
        raise BadInput(f"{what} has several levels of column names; join them")
    if frame.empty:
        raise BadInput(f"{what} is empty")
    # The rates have a column for each type, and no other.
    columns = [*([] if key.endswith("data.rates") else _index_columns(frame)), *frame.items()]
    blank = np.all([np.asarray(column.isna()) for _, column in columns], axis=0)
    if blank.any():
        raise BadInput(f"{what}, at iloc[{blank.argmax()}]: the row has no values")
    return _file([_text(name) for name, _ in columns], [_typed(column) for _, column in columns])
