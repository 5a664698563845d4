"""What the hosts of all plug-ins have in common."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cached_property
from typing import Any

from ._arrays import PluginError
from ._channel import Channel
from ._problem import Problem


class Role:
    """One trial of a plug-in."""

    def __init__(
        self, target: Callable[..., Any], handshake: dict[str, Any], channel: Channel
    ) -> None:
        self.target = target
        self.handshake = handshake
        self.channel = channel
        self.name: str = handshake["plugin"].rpartition(":")[2]
        self.blamed: object = target
        """The code to name where an error has no line of the plug-in's."""

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.handshake, self.channel)

    def check(self) -> None:
        """Raises if no trial could run."""
        raise NotImplementedError

    def begin(self) -> None:
        raise NotImplementedError

    def handle(self, kind: int, count: int, body: bytes) -> bytes:
        raise NotImplementedError

    def end(self) -> None:
        """May still fail the trial."""

    def moment(self) -> str:
        """When the latest call was made, such as "round 7"; or nothing."""
        return ""

    def keywords(self) -> dict[str, Any]:
        """The parameters, and the trial's seed if the plug-in has an argument of that name."""
        seed = {"seed": self.handshake["seed"]} if "seed" in arguments_of(self.target) else {}
        return {**seed, **self.handshake["parameters"]}


def _signature(function: Callable[..., Any]) -> inspect.Signature | None:
    try:
        return inspect.signature(function)
    except ValueError:  # as for some that are written in C
        return None


def arguments_of(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    signature = _signature(function)
    return dict(signature.parameters) if signature else {}


def keywords_taken(function: Callable[..., Any]) -> list[str]:
    """With "**" if it takes any, or if that cannot be told."""
    if not (signature := _signature(function)):
        return ["**"]
    return [
        "**" if each.kind is each.VAR_KEYWORD else name
        for name, each in signature.parameters.items()
        if each.kind not in (each.POSITIONAL_ONLY, each.VAR_POSITIONAL)
    ]


def require_call(
    name: str, function: object, positional: list[str], keywords: dict[str, Any] | None = None
) -> None:
    """Raises unless `function` takes these arguments."""
    call = f"{name}({', '.join([*positional, *(f'{key}=...' for key in keywords or {})])})"
    if not callable(function):
        raise PluginError(f"ospo needs to call {call}, and there is no such function")
    try:
        if signature := _signature(function):
            signature.bind(*positional, **keywords or {})
    except TypeError as error:
        raise PluginError(f"ospo cannot call {call}: {error}") from None
