"""An `ospo_policy *`: making, calling, saving and releasing one."""

import ctypes
import os
import threading
import weakref
from collections.abc import Callable, Mapping
from ctypes import byref, c_size_t, c_void_p
from typing import Any

from . import _forks
from ._arrays import Axes, index_labels
from ._errors import BadInput, OutOfOrder
from ._frames import is_pandas
from ._library import OK, REJECTED, CError, CForecast, COption, Counter, exception, free, library
from ._names import REGION, Names
from ._oracle import Callback, Oracle
from ._state import labels_of, with_labels
from ._values import flatten, typed

Options = Mapping[str, str]
_AXES_OF_OPTIONS = {
    "problem.weights": "items",
    **dict.fromkeys(
        ("resources.upper", "resources.lower", "resources.total", "utility.prices"), "resources"
    ),
}


def _in_order(key: str, value: Any, names: Names) -> object:
    """A Series with an entry for each resource, or each item, gives them their labels."""
    if key not in _AXES_OF_OPTIONS or not is_pandas(value, "Series") or len(value) < 2:
        return value
    places = names.order(_AXES_OF_OPTIONS[key], key, index_labels(value.index), len(value))
    return value.iloc[places] if places else value


def read_options(names: Names, *sources: Mapping[str, object]) -> Options:
    """Dotted keys and their text. A later source's key replaces an earlier one's."""
    merged: dict[str, object] = {}
    for source in sources:
        if not isinstance(source, Mapping):
            raise BadInput(f"options must be a dict, not a {type(source).__name__}")
        own: dict[str, object] = {}
        for key, value in flatten(source):
            if key in own:
                raise BadInput(f"{key} is given twice")
            own[key] = os.fspath(value) if isinstance(value, os.PathLike) else value
        merged |= own
    given = {key: value for key, value in merged.items() if value is not None}
    return {key: typed(key, _in_order(key, value, names)) for key, value in given.items()}


class Handle:
    """It takes one call at a time, so its callers hold `lock`."""

    def __init__(
        self, make: Callable[..., int], oracle: Oracle | None, names: Names, *before: object
    ) -> None:
        """`make` is a C function that takes `before`, the oracle, the policy and the error."""
        self.callback = None if oracle is None else Callback(oracle)
        self.names = names
        self.in_call = False
        self._error = CError()
        self._error_pointer = byref(self._error)
        self._pointer = c_void_p()
        self._why_closed = "the policy is closed"
        self.lock = threading.RLock()  # so that an oracle's call is refused, and does not hang
        _forks.register(self)
        with self.lock:
            self._open(make, before)
            if self.callback:
                self.callback.set_items(self.count(Counter.ITEMS), names)
                if self.callback.asked:  # to refit a model, before the length of `cost` was known
                    self.close()
                    self._open(make, before)
        features = {"features": self.count(Counter.FEATURES)}
        items = {"items": self.count(Counter.ITEMS)}
        resources = {"resources": self.count(Counter.RESOURCES)}
        self.axes: dict[str, Axes] = {
            "features": items | features if self.count(Counter.PER_ITEM) else features,
            "present": items,
            "reward": items,
            "decision": items,
            "consumption": resources | items,
            "limit": resources | items,
            "consumed": resources,
        }
        self.sizes = features | items | resources
        with names:
            self._name_items()

    def _name_items(self) -> None:
        name = library().ospo_item_name
        if name(self._pointer, c_size_t(0)) is not None:
            texts = (name(self._pointer, c_size_t(at)) for at in range(self.sizes["items"]))
            self.names.remember("items", REGION, (text.decode(errors="replace") for text in texts))

    @classmethod
    def create(
        cls,
        options: Options,
        oracle: Oracle | None,
        names: Names,
        forecast: CForecast | None = None,
    ) -> "Handle":
        def make(c_oracle: object, *results: object) -> int:
            pairs = [COption(*map(os.fsencode, pair)) for pair in options.items()]
            listed, count = (COption * len(pairs))(*pairs), c_size_t(len(pairs))
            expected = None if forecast is None else byref(forecast)
            create = library().ospo_create_with_forecast
            return int(create(listed, count, c_oracle, expected, *results))

        return cls(make, oracle, names)

    @classmethod
    def restore(cls, state: bytes, oracle: Oracle | None) -> "Handle":
        handle = cls(library().ospo_restore, oracle, Names(), state, c_size_t(len(state)))
        if labels := labels_of(state):
            handle.names.load(labels)
        return handle

    def _open(self, make: Callable[..., int], before: tuple[object, ...]) -> None:
        self._pointer = c_void_p()
        self._release = weakref.finalize(self, library().ospo_destroy, self._pointer)
        self._release.atexit = False  # a daemon thread may still be inside a call
        oracle = byref(self.callback.c_oracle) if self.callback else None
        status = self._watched(make, *before, oracle, byref(self._pointer))
        if status != OK:
            raise exception(status, self._error)

    def _watched(self, function: Callable[..., int], *arguments: object) -> int:
        if self.callback is None:
            return function(*arguments, self._error_pointer)
        with self.callback.watch():
            try:
                self.in_call = True
                return function(*arguments, self._error_pointer)
            finally:
                self.in_call = False

    def check(self) -> None:
        if self.in_call:
            raise OutOfOrder("an oracle must not call the policy that is asking it")
        if not self._pointer:
            raise OutOfOrder(self._why_closed)

    def call(self, function: Callable[..., int], *arguments: object) -> bool:
        """Gives `function` the policy, `arguments` and the error. False for a rejected round."""
        if self.callback is None and self._pointer:
            status = function(self._pointer, *arguments, self._error_pointer)
        else:
            self.check()
            status = self._watched(function, self._pointer, *arguments)
        if status != OK and status != REJECTED:
            raise exception(status, self._error)
        return status == OK

    def count(self, counter: Counter) -> int:
        self.check()
        return int(library().ospo_count(self._pointer, int(counter)))

    def save(self) -> bytes:
        address, size = c_void_p(), c_size_t()
        try:
            self.call(library().ospo_save, byref(address), byref(size))
            # string_at stops at 2 GiB.
            state = bytes((ctypes.c_char * size.value).from_address(address.value or 0))
        finally:
            free(address)
        return with_labels(state, self.names.dump())

    @property
    def closed(self) -> bool:
        return not self._pointer

    def close(self) -> None:
        if self._pointer:
            self.check()
            self._pointer = c_void_p()
            self._release()

    def abandon(self) -> None:
        """In a forked child that lacks the thread which was in a call. Its state is half-made."""
        self.lock = threading.RLock()
        self.in_call = False
        self._why_closed = (
            "another thread was in a long call of the policy when this process forked"
        )
        if self._pointer:
            self._pointer = c_void_p()
            self._release.detach()
