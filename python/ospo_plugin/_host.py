"""Answers the rank, one trial after another."""

from __future__ import annotations

import contextlib
import json
import re
import resource
import struct
import time
import traceback
from typing import Any

from ._arrays import PluginError
from ._channel import BEGIN, CHECK, END, ERROR, READ, REPLY, Channel
from ._generator import GeneratorRole
from ._loss import LossRole
from ._measures import MeasuresRole
from ._model import ModelRole
from ._policy import PolicyRole
from ._role import Role
from ._rule import RuleRole
from ._source import Source

_ROLES: dict[str, type[Role]] = {
    "policy": PolicyRole,
    "model": ModelRole,
    "loss": LossRole,
    "duals.rule": RuleRole,
    "data.generator": GeneratorRole,
    "report.measures": MeasuresRole,
}
_TEXT_OR_INFINITY = re.compile(r'("(?:[^"\\]|\\.)*")|\.inf')


def _parse_handshake(text: bytes) -> Any:
    return json.loads(_TEXT_OR_INFINITY.sub(lambda match: match[1] or "Infinity", text.decode()))


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


class Host:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._source: Source | None = None
        self._roles: dict[int, Role] = {}
        self._role: Role | None = None  # that the latest request was for
        self._began: float | None = None
        self._has_shown_traceback = False

    def serve(self) -> None:
        exchange, answer, reply = self._channel.exchange, REPLY, b""
        while True:
            kind, number, count, body = exchange(answer, reply)
            try:
                answer = REPLY
                if kind > END:
                    self._role = self._roles[number]
                    reply = self._role.handle(kind, count, body)
                else:
                    self._role = None
                    reply = self._manage(kind, number, count, body)
            except BaseException as error:
                answer, reply = ERROR, self._explain(error).encode(errors="replace")

    def _open(self, plugin: str) -> tuple[Source, str]:
        origin, _, name = plugin.rpartition(":")
        self._source = self._source or Source(origin)
        return self._source, name

    def _manage(self, kind: int, number: int, count: int, body: bytes) -> bytes:
        if kind == END:
            if role := self._roles.get(number):
                self._role = role
                role.end()
                self._role = None
            return struct.pack("d", self._end_trial())
        if kind == READ:
            source, name = self._open(body.decode())
            return source.read(name)
        handshake = _parse_handshake(body[:count])
        source, name = self._open(handshake["plugin"])
        if not handshake["joins"]:
            self._end_trial()
        target = source.target(name, body[count:])
        if kind == BEGIN and not handshake["joins"]:
            del target
            source.forget()
            self._began = _cpu_seconds()  # the imports are over, and no trial pays for them
            target = source.fresh_target(name, handshake["seed"])
        role = _ROLES[handshake["role"]](target, handshake, self._channel)
        self._role = self._roles[number] = role
        if kind == CHECK:
            role.check()
        else:
            role.begin()
        return source.place_of(role.blamed).encode(errors="replace")

    def _end_trial(self) -> float:
        """Gives its CPU seconds."""
        began, self._began = self._began, None
        self._roles.clear()
        return 0 if began is None else _cpu_seconds() - began

    def _explain(self, error: BaseException) -> str:
        """The first exception of a trial also gets its whole traceback, on stderr."""
        role = self._role
        in_trial = self._began is not None
        if in_trial and not self._has_shown_traceback and not isinstance(error, PluginError):
            self._has_shown_traceback = True
            with contextlib.suppress(Exception):
                frames = error.__traceback__
                while frames and frames.tb_frame.f_code.co_filename.startswith("<ospo_plugin"):
                    frames = frames.tb_next
                traceback.print_exception(type(error), error, frames)
        if self._source is None:
            return repr(error)
        return self._source.explain(error, role and role.blamed, role.moment() if role else "")


def serve(requests: int, replies: int) -> None:
    with contextlib.suppress(EOFError, ConnectionError):
        Host(Channel(requests, replies)).serve()
