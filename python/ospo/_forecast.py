"""The rounds that a policy may expect."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Array, Axes, arranged, count_rows, dtype_of
from ._errors import BadInput
from ._handle import Handle, Options
from ._library import ARRAYS, CArrival, CForecast, Counter
from ._names import Names
from ._oracle import Oracle

_SHAPING = ("horizon", "data.", "problem.", "resources.", "utility.", "feedback.known")


@dataclass(frozen=True, kw_only=True, eq=False)
class Forecast:
    """Types of round, each with its expected outcome.

    Each array is as in `Policy.learn`, with one more axis in front for the types. `rates` is
    [horizon, types]: the chance of each type in each round. Without it, the types are a log in time
    order, which is spread evenly over the horizon.
    """

    features: Array | None = None
    reward: Array
    consumption: Array | None = None
    present: Array | None = None
    limit: Array | None = None
    rates: Array | None = None


def _read(name: str, given: Array, axes: Axes, names: Names) -> NDArray[Any]:
    try:
        return np.ascontiguousarray(arranged(name, given, axes, names), dtype_of(name))
    except BadInput as error:
        raise BadInput(f"the forecast's {error}") from None


def create_with_forecast(
    options: Options, oracle: Oracle | None, names: Names, forecast: Forecast
) -> Handle:
    if not isinstance(forecast, Forecast):
        raise BadInput(f"forecast must be an ospo.Forecast, not a {type(forecast).__name__}")
    # Only a policy knows the shapes, and it reads the arrays as it is made: ask a small one first.
    problem = {key: text for key, text in options.items() if key.startswith(_SHAPING)}
    small = Handle.create({**problem, "loss": "saa", "training.window": "1"}, oracle, names)
    axes, horizon = small.axes, small.count(Counter.HORIZON)
    small.close()

    count = count_rows("the forecast's reward", forecast.reward)
    wanted = {name: {"types": count, **axes[name]} for name in ARRAYS}
    wanted["rates"] = {"rounds": horizon, "types": count}
    arrays = {
        name: _read(name, given, own, names)
        for name, own in wanted.items()
        if (given := getattr(forecast, name)) is not None
    }
    names.forget("types")
    names.forget("rounds")
    types = (CArrival * count)()
    for name in arrays.keys() & ARRAYS:
        start, step = arrays[name].ctypes.data, arrays[name][:1].nbytes
        for at in range(count):
            setattr(types[at], name, start + at * step)
    rates = arrays["rates"].ctypes.data if "rates" in arrays else None
    return Handle.create(options, oracle, names, CForecast(types, count, rates))
