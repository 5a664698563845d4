"""The caller's arrays, in the order and the shapes that the C API takes on trust."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import BadInput
from ._frames import as_pandas, is_frame, is_pandas
from ._names import Labels, Names, mismatch

Floats = NDArray[np.float64]
Shape = tuple[int, ...]
Array = ArrayLike | Mapping[Any, Any]
Axes = dict[str, int]  # the size of each, by what it counts
_Labelled = tuple[NDArray[Any], list[Labels | None]]


def _numbers(name: str, given: object) -> NDArray[Any]:
    try:
        array = np.asarray(given)
        if array.dtype.kind in "fiub":
            return array
        if array.dtype.kind == "O":  # a row of a DataFrame with mixed columns
            return array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise BadInput(f"{name} must be an array of numbers: {error}") from None
    raise BadInput(f"{name} must be an array of real numbers, not of {array.dtype.name}")


def index_labels(index: Any) -> Labels:
    """Integers are row numbers, unless the index has a name."""
    labels = index.tolist()
    first = labels[0] if labels else None
    is_key = isinstance(first, numbers.Integral) and index.name is not None
    return Labels(tuple(map(str, labels)), isinstance(first, str | tuple) or is_key)


def _stack(name: str, rows: list[Any], labels: Labels | None, names: Names) -> _Labelled:
    """Rows that have labels of their own are put in the order of the first."""
    parts = [_labelled(name, row, names) for row in rows]
    inner = parts[0][1] if parts else []
    arrays = []
    for array, own in parts:
        if len(inner) == len(own) == 1 and inner[0] and own[0] and inner != own:
            place = {text: at for at, text in enumerate(own[0].texts)}
            if sorted(place) != sorted(inner[0].texts):
                raise mismatch(
                    f"a row of {name}", "first row's labels", inner[0].texts, list(place)
                )
            array = array[[place[text] for text in inner[0].texts]]
        arrays.append(array)
    return _numbers(name, arrays), [labels, *inner]


def _is_plain(value: object) -> bool:
    return isinstance(value, float | int | np.generic) or type(value) in (list, tuple, np.ndarray)


def _labelled(name: str, given: Any, names: Names) -> _Labelled:
    """The numbers, and any labels along each axis."""
    if isinstance(given, Mapping):
        return _stack(name, list(given.values()), Labels(tuple(map(str, given)), True), names)
    if isinstance(given, list | tuple):
        if given and not _is_plain(given[0]):
            return _stack(name, list(given), None, names)
    elif isinstance(given, np.ma.MaskedArray) and np.any(given.mask):
        names.masked = name
        given = np.where(given.mask, np.nan, _numbers(name, given))
    elif hasattr(given, "toarray"):  # SciPy's sparse matrices
        given = given.toarray()
    elif is_pandas(given, "Series") or is_frame(given):
        table = as_pandas(name, given) if is_frame(given) else given
        values = table.to_numpy()
        if values.dtype.kind == "O":
            values = np.where(table.isna().to_numpy(), np.nan, values)
        return _numbers(name, values), [index_labels(axis) for axis in table.axes]
    array = _numbers(name, given)
    return array, [None] * array.ndim


def _in_order(name: str, given: _Labelled, axes: Axes, names: Names) -> NDArray[Any]:
    array, labels = given
    own, wanted = list(range(array.ndim)), list(axes)
    if array.ndim != len(axes):
        own = [at for at in own if array.shape[at] > 1]
        wanted = [axis for axis in axes if axes[axis] > 1]
    if len(own) != len(wanted):
        return array
    if len(own) == 2 and (rows := labels[own[0]]) and (columns := labels[own[1]]):
        is_turned = names.fits(wanted[1], rows) and not names.fits(wanted[1], columns)
        if rows.binding and is_turned and min(array.shape) > 1:
            raise BadInput(f"{name} has the {wanted[1]} in its rows; transpose it")
        if array.shape[::-1] == tuple(axes.values()) and 1 in array.shape:
            wanted.reverse()
    for at, axis in zip(own, wanted, strict=True):
        along = labels[at]
        if along and (places := names.order(axis, name, along, axes[axis])):
            array = array.take(places, axis=at)
    return array


def _check_mask(array: NDArray[Any], shape: Shape) -> None:
    if array.dtype.kind == "b":
        return
    if np.isnan(array).any():
        raise BadInput("present has NaN; give False for an absent item, as fillna(False) does")
    if not np.isin(array, (0, 1)).all() or array.size < shape[-1]:
        raise BadInput(
            f"present must be True or False for each of the {shape[-1]} items, "
            "and not their positions or counts"
        )


def count_rows(name: str, given: Array) -> int:
    return len(np.atleast_1d(_labelled(name, given, Names())[0]))


def arranged(name: str, given: Array, axes: Axes, names: Names) -> NDArray[Any]:
    """`given` with those axes. Axes of length 1 may be left out or added; nothing is broadcast."""
    labelled = _labelled(name, given, names)
    array = _in_order(name, labelled, axes, names) if any(labelled[1]) else labelled[0]
    shape = tuple(axes.values())
    if name == "present":
        _check_mask(array, shape)
    if array.shape == shape:
        return array
    if array.squeeze().shape == tuple(size for size in shape if size != 1):
        return array.reshape(shape)
    hint = "; is it transposed?" if array.shape[::-1] == shape else ""
    raise BadInput(f"{name} must have the shape {shape}, not {array.shape}{hint}")


def dtype_of(name: str) -> type[np.generic]:
    """The type of the entries of the array that the C API calls `name`."""
    return np.bool_ if name == "present" else np.float64


class Slot:
    """Room for one array of a round, at an address that never changes."""

    __slots__ = ("address", "array", "axes", "name", "names", "shape")

    def __init__(self, name: str, axes: Axes, names: Names) -> None:
        self.name, self.axes, self.names, self.shape = name, axes, names, tuple(axes.values())
        self.array: NDArray[Any] = np.zeros(self.shape, dtype_of(name))
        self.address: int = self.array.ctypes.data

    def hold(self, given: Array) -> int:
        """Copies `given` in, and returns the address."""
        array = self.array
        fits = (
            type(given) is np.ndarray and given.shape == self.shape and given.dtype is array.dtype
        )
        array[...] = given if fits else arranged(self.name, given, self.axes, self.names)
        return self.address
