"""A Python function as the library's oracle. No exception can cross C, so it is kept for later."""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

import numpy as np

from ._arrays import Array, Floats, Slot
from ._errors import BadInput
from ._library import COracle, Solve
from ._names import Names

Oracle = Callable[[Floats], Array]


class Callback:
    """Until `set_items` has been called, it chooses nothing and notes that it was `asked`."""

    def __init__(self, function: Oracle) -> None:
        if not callable(function):
            raise BadInput(f"the oracle must be a function, not a {type(function).__name__}")
        self.function = function
        self.asked = False
        self.c_oracle = COracle(Solve(self._solve), None)
        self._answer: Slot | None = None
        self._raised: BaseException | None = None

    def set_items(self, items: int, names: Names) -> None:
        self._answer = Slot("the oracle's decision", {"items": items}, names)

    def _solve(self, _user: int, cost: int, decision: int) -> int:
        try:
            self.asked = True
            if self._answer and self._raised is None:
                size = self._answer.array.nbytes
                own = np.frombuffer(bytearray(ctypes.string_at(cost, size)))
                ctypes.memmove(decision, self._answer.hold(self.function(own)), size)
        except BaseException as error:
            self._raised = error
        return self._raised is not None

    @contextmanager
    def watch(self) -> Iterator[None]:
        """Surrounds a call into the library, and then raises what the function raised in it."""
        previous = signal.getsignal(signal.SIGINT)

        # A Ctrl-C that comes while C is running is handled on entry to _solve, before its `try`.
        def on_interrupt(number: int, frame: FrameType | None) -> None:
            try:
                assert callable(previous)
                previous(number, frame)
            except BaseException as error:
                if frame is None or frame.f_code is not Callback._solve.__code__:
                    raise
                self._raised = error

        handles = callable(previous) and threading.current_thread() is threading.main_thread()
        try:
            if handles:
                signal.signal(signal.SIGINT, on_interrupt)
            yield
        finally:
            raised, self._raised = self._raised, None
            if handles:
                signal.signal(signal.SIGINT, previous)
        if raised is not None:
            raise raised
