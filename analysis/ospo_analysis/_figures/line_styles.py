"""How each line looks. No two lines of a figure differ in colour alone, so that grey will do."""

import math
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb

from .._data.keys import METHOD, Cell, applies, is_numeric, levels, records, value_text
from .style import FAINT


@dataclass(frozen=True)
class Look:
    color: str
    marker: str
    linestyle: Any = "-"
    fillstyle: str = "full"

    def line(self) -> dict[str, Any]:
        """As keyword arguments of a line."""
        size = {"D": 3.2, "s": 3.8, "*": 6, "+": 5.5, "P": 4.8, "X": 4.8}.get(self.marker, 4.2)
        # Dashes go over solid lines, so that both show where two methods coincide.
        return {**vars(self), "markersize": size, "zorder": 2 if self.linestyle == "-" else 2.1}


_SOLID, _DASHED, _DOTTED = "-", (0, (3, 1.5)), (0, (1, 1.2))
_LONG, _DASH_DOT, _DASH_DOTS = (0, (7, 1.5)), (0, (5, 1.5, 1, 1.5)), (0, (4, 1.2, 1, 1.2, 1, 1.2))

# Colours from the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol.
_LOSSES = {
    "spo_plus": Look("#D55E00", "o"),
    "ls_cost": Look("#0072B2", "s", _LONG),
    "ls_pred": Look("#56B4E9", "D", _DASHED),
    "perturbation_gradient": Look("#882255", "^", _DASH_DOTS),
    "fenchel_young": Look("#CC79A7", "P", _DOTTED),
    "log_link": Look("#332288", "<", _DASH_DOT),
    "tuned": Look("#009E73", "*"),
    "tuned_v1": Look("#999933", ">", _DASHED),
    "tuned_v2": Look("#117733", "v", _LONG),
    "saa": Look("#888888", "X", _DASH_DOT),
    "true_model": Look("#000000", "+", _DOTTED),
    "hindsight": Look("#000000", "x", _DASH_DOTS),
}
_OTHERS = [
    Look("#332288", "s"),
    Look("#E69F00", "o", _DASHED),
    Look("#44AA99", "^", _LONG),
    Look("#AA4499", "d", _DASH_DOT),
    Look("#88CCEE", "P", _DOTTED),
    Look("#117733", ">", _DASH_DOTS),
    Look("#882255", "<", _DASHED),
    Look("#999933", "p", _LONG),
]
_MARKERS = "so^dP><pXD*hH8"
_LEAST_APART = 0.35  # of two colours, in the RGB cube
_MODELS = {
    "linear": ("none", _DASHED),
    "mlp": ("full", _SOLID),
    "forest": ("left", _DOTTED),
    "blend": ("right", _DASH_DOT),
    "robust_blend": ("top", _LONG),
}
_VARIANT_FILLS = ("full", "none", "left", "right", "top")
_VARIANT_DASHES = (_SOLID, _DASHED, _DOTTED, _DASH_DOT, _LONG, _DASH_DOTS)


def _completed(looks: dict[str, Look], rest: list[str]) -> dict[str, Look]:
    """With a look for each of the rest: a marker of its own, and a colour unlike the others'."""
    looks = dict(looks)
    for name in rest:
        colors = [to_rgb(look.color) for look in looks.values()]

        def apart(look: Look, colors: list[Any] = colors) -> float:
            return min([_LEAST_APART, *(math.dist(to_rgb(look.color), each) for each in colors)])

        look, markers = max(_OTHERS, key=apart), {look.marker for look in looks.values()}
        free = [each for each in look.marker + _MARKERS if each not in markers]
        looks[name] = replace(look, marker=free[0]) if free else look
    return looks


def _loss_looks(planned: pd.DataFrame) -> dict[str, Look]:
    losses = levels(planned, "loss")
    listed = {loss: _LOSSES[loss] for loss in losses if loss in _LOSSES}
    return _completed(listed, sorted(set(losses) - set(listed)))


def _method_looks(planned: pd.DataFrame) -> dict[str, Look]:
    """The first method with a loss has that loss's look. Empty if too many are left."""
    firsts = planned.drop_duplicates(METHOD)
    looks = {
        each[METHOD]: _LOSSES[each["loss"]]
        for each in records(firsts.drop_duplicates("loss"), [METHOD, "loss"])
        if each["loss"] in _LOSSES
    }
    rest = [method for method in firsts[METHOD] if method not in looks]
    return _completed(looks, rest) if len(rest) <= len(_OTHERS) else {}


def _as_variant(look: Look, series: Cell, color: str, planned: pd.DataFrame) -> Look:
    """Series of one colour differ in their dashes and the fill of their markers."""
    keys = [key for key in series if key != color]
    alike = planned[[color, *keys]].drop_duplicates()
    alike = alike[alike[color].map(value_text) == value_text(series[color])]
    variants = [list(map(value_text, each.values())) for each in records(alike, keys)]
    own = [value_text(series[key]) for key in keys]
    if len(variants) < 2 or own not in variants:
        return look
    place = variants.index(own)
    return replace(
        look,
        fillstyle=_VARIANT_FILLS[place % len(_VARIANT_FILLS)],
        linestyle=_VARIANT_DASHES[place % len(_VARIANT_DASHES)],
    )


def look_of(series: Cell, color: str, planned: pd.DataFrame) -> Look:
    """A series' look, from its value of the key `color`, and from its other keys.

    A value's place is taken among all planned trials, so that a selection keeps its colours.
    """
    value = series[color]
    if color == "loss":
        look = _loss_looks(planned)[value]
    elif color == METHOD and (looks := _method_looks(planned)):
        look = looks[value]
    elif not applies(color, value):
        look = Look(FAINT, "X")
    else:
        values = list(_MODELS) if color == "model" and value in _MODELS else levels(planned, color)
        place = values.index(value)
        lap, turn = divmod(place, len(_OTHERS))
        look = replace(_OTHERS[turn], fillstyle=_VARIANT_FILLS[lap % len(_VARIANT_FILLS)])
        if is_numeric(planned, color) or len(values) > len(_OTHERS):
            shade = colormaps["viridis"](0.85 * place / max(len(values) - 1, 1))
            look = replace(look, color=to_hex(shade))
    if METHOD in planned or set(series) - {color, "model"}:
        return _as_variant(look, series, color, planned)
    if color != "model" and series.get("model") in _MODELS:
        fillstyle, linestyle = _MODELS[series["model"]]
        look = replace(look, fillstyle=fillstyle, linestyle=linestyle)
    return look
