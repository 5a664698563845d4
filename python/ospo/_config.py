"""A dict as a config file, and keywords as overrides."""

import os
import re
import warnings
from collections.abc import Mapping
from pathlib import Path

from ._errors import BadInput, RunWarning
from ._frames import is_frame
from ._inputs import Inputs
from ._plugins import plugin_text
from ._values import flatten, is_list, is_sequence, literal, quote, typed

LOG_KEYS = ("data.file", "data.rates", "data.history", "data.forecast")
PATH_KEYS = (*LOG_KEYS, "problem.file", "problem.data_file")
_PLUGIN_KEYS = ("policy", "model", "loss", "duals.rule", "data.generator", "report.measures")
_KEYS = (*PATH_KEYS, *_PLUGIN_KEYS, "seed")
_NOT_A_PATH = {
    "data.history": re.compile(r"[\d_]+(\.\d*)?(e\+?\d+)?|\d+ *\.\. *\d+", re.I),
    "data.forecast": re.compile("none|rates", re.I),
}


def _role(key: str) -> str:
    """Which of the keys above this one is, under `sweep`, a method or a case; or nothing."""
    if "parameters" in key.split("."):  # a plug-in's own
        return ""
    return next((role for role in _KEYS if f".{key}".endswith(f".{role}")), "")


def _absolute(path: str) -> str:
    return path if path.startswith("~/") else str(Path.cwd() / path)


def _as_list(value: object) -> object:
    return list(value) if isinstance(value, tuple) else value


def _warn_of_tuple(key: str, value: tuple[object, ...]) -> None:
    parts = key.split(".")
    if parts[-2:-1] == ["parameters"] and "sweep" not in parts:
        message = (
            f"{key}={value!r} is an axis, with a trial for each value; "
            f"to give it as one value, write [{list(value)!r}]"
        )
        warnings.warn(message, RunWarning, stacklevel=2)


def _plain(key: str, value: object, inputs: Inputs) -> object:
    """The value with frames, classes and functions made text, and relative paths absolute."""
    role = _role(key)
    if is_frame(value):
        if role not in LOG_KEYS:
            raise BadInput(f"{key} takes no DataFrame; these do: {', '.join(LOG_KEYS)}")
        return inputs.add_log(key, value)
    if isinstance(value, Mapping):
        return {name: _plain(f"{key}.{name}", each, inputs) for name, each in value.items()}
    if role == "seed" and isinstance(value, range) and value.step == 1 and len(value) > 1:
        return f"{value[0]}..{value[-1]}"
    if isinstance(value, tuple):
        _warn_of_tuple(key, value)
    if is_sequence(value):
        return [_plain(key, _as_list(each), inputs) for each in value]
    if role in _PLUGIN_KEYS and isinstance(value, str):
        return _absolute(value) if ".py:" in value else value
    if role in _PLUGIN_KEYS and value is not None and not is_list(value):
        return plugin_text(key, value)
    if role in PATH_KEYS and isinstance(value, os.PathLike):
        return _absolute(os.fspath(value))
    if role in PATH_KEYS and isinstance(value, str) and value:
        words = _NOT_A_PATH.get(role)
        return value if words and words.fullmatch(value) else _absolute(value)
    return value


def _implied_kind(keys: Mapping[str, object]) -> dict[str, object]:
    """With a DataFrame, `data.kind` need not be said."""
    flat = dict(flatten(keys))
    axes = (value if is_sequence(value) else [value] for value in flat.values())
    has_frame = any(is_frame(each) for axis in axes for each in axis)
    if not has_frame or any(key.endswith("data.kind") for key in flat):
        return {}
    return {"data.kind": "requests" if "data.rates" in map(_role, flat) else "csv"}


def config_text(
    config: Mapping[str, object], overrides: Mapping[str, object], name: str, inputs: Inputs
) -> str:
    """YAML that means the same in any folder. `name` is for a config that has none."""
    keys = {"name": name, **_implied_kind(dict([*flatten(config), *flatten(overrides)])), **config}
    return "".join(
        f"{quote(str(key))}: {literal(str(key), _plain(str(key), value, inputs))}\n"
        for key, value in keys.items()
    )


def assignment(key: str, value: object, inputs: Inputs) -> str:
    """KEY=VALUE. A list means what it does in a config, so under `sweep` it is always an axis."""
    if isinstance(value, str) and _role(key) not in PATH_KEYS:
        return f"{key}={typed(key, value)}"
    text = literal(key, _plain(key, value, inputs))
    is_axis = "sweep" in key.split(".") and text.startswith("[")
    return f"{key}={typed(key, text[1:-1] if is_axis else text)}"
