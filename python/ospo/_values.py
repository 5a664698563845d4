"""Python values as the text that an option, an override or a config takes."""

import decimal
import numbers
import os
import re
from collections.abc import Iterator, KeysView, Mapping, Sequence, ValuesView
from typing import SupportsFloat, TypeGuard

import numpy as np

from ._errors import BadInput

# What YAML forbids between quotes, or would take for a line break.
_ESCAPED = re.compile('["\\\\\x00-\x1f\x7f-\xa0\u2028\u2029\ufeff\ufffe\uffff]')


def flatten(keys: Mapping[str, object], section: str = "") -> Iterator[tuple[str, object]]:
    """The dotted keys of nested mappings, with their values."""
    for key, value in keys.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{section}{key}.")
        else:
            yield f"{section}{key}", value


def quote(text: str) -> str:
    return '"' + _ESCAPED.sub(lambda found: f"\\u{ord(found[0]):04X}", text) + '"'


def is_sequence(value: object) -> TypeGuard[Sequence[object]]:
    is_text = isinstance(value, str | bytes | bytearray)
    return isinstance(value, Sequence | KeysView | ValuesView) and not is_text


def is_list(value: object) -> bool:
    return is_sequence(value) or getattr(value, "ndim", 0) == 1


def literal(key: str, value: object) -> str:
    """The value in YAML's flow style, which the other two also read."""
    if value is None:
        return "null"
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, numbers.Rational) and value.denominator == 1:
        return str(int(value.numerator))
    if isinstance(value, decimal.Decimal) and value.is_finite() and value == int(value):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, str | os.PathLike):
        return quote(os.fspath(value))
    if isinstance(value, Mapping):
        pairs = (f"{quote(str(name))}: {literal(f'{key}.{name}', value[name])}" for name in value)
        return "{" + ", ".join(pairs) + "}"
    if is_sequence(value):
        return "[" + ", ".join(literal(key, each) for each in value) + "]"
    for method in ("tolist", "to_list", "to_pylist", "as_py"):  # of NumPy, polars and Arrow
        if hasattr(value, method):
            return literal(key, getattr(value, method)())
    if isinstance(value, SupportsFloat) and not isinstance(value, complex):
        return repr(float(value))
    raise BadInput(f"{key} takes numbers, text or lists, not a {type(value).__name__}")


def typed(key: str, value: object) -> str:
    """The value as on a command line, where a string stands as it is: "1..40", "[10, 20]"."""
    text = value if isinstance(value, str) else literal(key, value)
    if "\0" in key + text:
        raise BadInput(f"{key!r} has a NUL character")
    return text
