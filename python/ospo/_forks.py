"""A forked child has only the thread that forked. So a fork waits for the other threads' calls, and
the child gets each policy between two calls, with its lock free."""

import os
import threading
import time
import weakref
from typing import Protocol

# A call may never end: its oracle may be waiting for the thread that forks.
_PATIENCE_SECONDS = 2.0


class Guarded(Protocol):
    lock: "threading.RLock"

    def abandon(self) -> None: ...


_guarded: weakref.WeakSet[Guarded] = weakref.WeakSet()
_registry_lock = threading.RLock()
_held: list[Guarded] = []


def register(guarded: Guarded) -> None:
    with _registry_lock:
        _guarded.add(guarded)


def _hold_all() -> None:
    _registry_lock.acquire()
    deadline = time.monotonic() + _PATIENCE_SECONDS
    for guarded in list(_guarded):
        if guarded.lock.acquire(timeout=max(deadline - time.monotonic(), 0)):
            _held.append(guarded)


def _release_all() -> None:
    while _held:
        _held.pop().lock.release()
    _registry_lock.release()


def _release_in_child() -> None:
    for busy in set(_guarded).difference(_held):
        busy.abandon()
    _release_all()


os.register_at_fork(
    before=_hold_all, after_in_parent=_release_all, after_in_child=_release_in_child
)
