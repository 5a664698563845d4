"""The child's end of its connection to the rank. src/plugin/message.h describes the messages."""

from __future__ import annotations

import os
import struct
import threading

(
    REPLY,
    ERROR,
    READ,
    CHECK,
    BEGIN,
    END,
    OBSERVE,
    START,
    DECIDE,
    FIT,
    PREDICT,
    GRADIENT,
    GENERATE,
    MEASURE,
    SOLVE,
    SOLVE_OFFER,
    PROJECT,
    UTILITY,
    FORECAST,
    NAMES,
    ARRAY,
) = range(21)

_SENT, _RECEIVED = struct.Struct("IIQ"), struct.Struct("IIQQ")
_pack, _unpack, _HEADER_SIZE = _SENT.pack, _RECEIVED.unpack_from, _RECEIVED.size
_FIRST_READ = 1 << 14


class Channel:
    def __init__(self, requests: int, replies: int) -> None:
        self._requests, self._replies = requests, replies
        self._asking = threading.Lock()
        self._process = os.getpid()

    def exchange(self, kind: int, body: bytes, count: int = 0) -> tuple[int, int, int, bytes]:
        """Sends a message, and gives the kind, role, count and bytes of the rank's next one.

        The rank sends one and then waits. EOFError means that it has gone.
        """
        # A pipe takes so short a header whole.
        sent = os.writev(self._replies, (_pack(kind, count, len(body)), body)) - _SENT.size
        while sent < len(body):
            sent += os.write(self._replies, memoryview(body)[sent:])
        message = os.read(self._requests, _FIRST_READ)
        if len(message) < _HEADER_SIZE:
            message = self._complete(message, _HEADER_SIZE)
        kind, count, size, role = _unpack(message)
        body = message[_HEADER_SIZE:]
        return kind, role, count, body if len(body) == size else self._complete(body, size)

    def _complete(self, start: bytes, size: int) -> bytes:
        parts, missing = [start], size - len(start)
        while missing > 0:
            parts.append(os.read(self._requests, min(missing, 1 << 20)))
            if not parts[-1]:
                raise EOFError
            missing -= len(parts[-1])
        return b"".join(parts)

    def ask(self, kind: int, body: bytes = b"", count: int = 0) -> bytes:
        if os.getpid() != self._process:
            raise RuntimeError("only the plug-in's own process can ask ospo")
        with self._asking:
            answer, _, _, body = self.exchange(kind, body, count)
        if answer == ERROR:
            raise ValueError(body.decode(errors="replace"))
        return body
