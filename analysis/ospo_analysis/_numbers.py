"""The types of arrays, and how a number is printed."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]

_MOST_EXTRA_DECIMALS = 4


def decimals_for(widths: Iterable[float], least: int = 3) -> int:
    """Enough decimals to show an interval of the typical width."""
    known = [width for width in widths if math.isfinite(width) and width > 0]
    return min(max(math.ceil(0.8 - math.log10(np.median(known))), least), 8) if known else 3


def decimals_showing(spread: float, decimals: int) -> int | None:
    """`decimals`, or the few more at which a spread does not read as 0. None if it still would."""
    enough = range(decimals, decimals + _MOST_EXTRA_DECIMALS + 1)
    return next((each for each in enough if round(spread, each) > 0), None)


def number(value: float, decimals: int, sign: str = "") -> str:
    return f"{value:{sign}.{decimals}f}" if math.isfinite(value) else ""


def interval(low: float, high: float, decimals: int, sign: str = "") -> str:
    ends = [number(end, decimals, sign) for end in (low, high)]
    return f"[{ends[0]}, {ends[1]}]" if all(ends) else ""
