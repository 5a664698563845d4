"""Live decisions, by the policy and the referee that the simulator runs."""

from collections.abc import Mapping
from ctypes import byref, c_double, c_void_p
from typing import Any, TypeVar

import numpy as np

from ._arrays import Array, Floats, Slot, arranged
from ._errors import BadInput
from ._forecast import Forecast, create_with_forecast
from ._handle import Handle, read_options
from ._library import ARRAYS, CArrival, Counter, library
from ._names import Names
from ._oracle import Oracle

_Self = TypeVar("_Self", bound="Policy")


class _Room:
    """The arguments of a round's calls, made once."""

    def __init__(self, handle: Handle) -> None:
        self.names = handle.names
        self.features, self.present, self.reward, self.consumption, self.limit = (
            Slot(name, handle.axes[name], handle.names) for name in ARRAYS
        )
        self.decision: Floats = np.zeros(handle.sizes["items"])
        self.decision_pointer = c_void_p(self.decision.ctypes.data)
        self.reward_pointer = c_void_p(self.reward.address)
        self.consumption_pointer = c_void_p(self.consumption.address)
        self.past_decision = Slot("decision", handle.axes["decision"], handle.names)
        self.consumed = Slot("consumed", handle.axes["consumed"], handle.names)
        self._arrival = CArrival()
        self._arrival_pointer = byref(self._arrival)

    def arrival(
        self,
        features: Array | None,
        reward: Array | None,
        consumption: Array | None,
        present: Array | None,
        limit: Array | None,
    ) -> object:
        """Copies the arrays in, and returns an `ospo_arrival *` to them."""
        arrival = self._arrival
        arrival.features = None if features is None else self.features.hold(features)
        arrival.reward = None if reward is None else self.reward.hold(reward)
        arrival.consumption = None if consumption is None else self.consumption.hold(consumption)
        arrival.present = None if present is None else self.present.hold(present)
        arrival.limit = None if limit is None else self.limit.hold(limit)
        return self._arrival_pointer

    def totals(self, earned: Array, consumed: Array | None) -> tuple[c_double, c_void_p]:
        """Copies a round's totals in, and returns them as arguments."""
        address = None if consumed is None else self.consumed.hold(consumed)
        return c_double(float(arranged("earned", earned, {}, self.names))), c_void_p(address)


class Policy:
    """Turns each round's features into a decision, and learns from its outcome.

    The options are the keys of a config, nested or dotted, in a dict or as keywords; `horizon` must
    be among them. `oracle(cost)`, in place of `problem.kind`, returns the decision w that maximises
    cost @ w. With p features, d items and m resources, the arrays are:

        features     [p], or [d, p] with data.per_item
        present      [d], false for an absent item
        reward       [d]
        consumption  [m, d], and likewise its limit

    A Series, a DataFrame or a mapping is matched by its labels, which the first one sets; see
    `names`. A policy can be pickled and copied at any point of a round. Threads may share one: its
    calls take turns.
    """

    # Apart from __dict__, which is a subclass's to fill and is pickled as it is.
    __slots__ = ("__dict__", "__weakref__", "_handle", "_library", "_room")

    def __init__(
        self,
        options: Mapping[str, object] | None = None,
        /,
        *,
        oracle: Oracle | None = None,
        forecast: Forecast | None = None,
        **keys: object,
    ) -> None:
        names = Names()
        with names:
            texts = read_options(names, {} if options is None else options, keys)
            if forecast is None:
                self._adopt(Handle.create(texts, oracle, names))
            else:
                self._adopt(create_with_forecast(texts, oracle, names, forecast))

    def _adopt(self, handle: Handle) -> None:
        self._handle, self._room, self._library = handle, _Room(handle), library()

    def learn(
        self,
        features: Array | None,
        reward: Array,
        consumption: Array | None = None,
        *,
        decision: Array | None = None,
        present: Array | None = None,
        limit: Array | None = None,
    ) -> None:
        """Takes one past round. Call it `data.history` times before the first decision.

        Under partial feedback, give the round's `decision` if only its outcome is on record.
        """
        room = self._room
        with self._handle.lock, room.names:
            past = room.arrival(features, reward, consumption, present, limit)
            if decision is None:
                self._handle.call(self._library.ospo_learn, past)
            else:
                made = c_void_p(room.past_decision.hold(decision))
                self._handle.call(self._library.ospo_learn_decision, past, made)

    def learn_total(
        self,
        features: Array | None,
        decision: Array,
        earned: Array,
        consumed: Array | None = None,
        *,
        present: Array | None = None,
        reward: Array | None = None,
        consumption: Array | None = None,
        limit: Array | None = None,
    ) -> None:
        """`learn`, for a past decision and its totals. The keywords are those of `decide`."""
        room = self._room
        with self._handle.lock, room.names:
            past = room.arrival(features, reward, consumption, present, limit)
            made = c_void_p(room.past_decision.hold(decision))
            self._handle.call(
                self._library.ospo_learn_total, past, made, *room.totals(earned, consumed)
            )

    def decide(
        self,
        features: Array | None = None,
        *,
        present: Array | None = None,
        reward: Array | None = None,
        consumption: Array | None = None,
        limit: Array | None = None,
    ) -> Floats:
        """The amount to take of each item. Raises `Finished` once play is over.

        Give `reward` and `consumption` where `feedback.known` lists them, and `limit` with
        `data.consumption_limit`.
        """
        room = self._room
        with self._handle.lock, room.names:
            arrival = room.arrival(features, reward, consumption, present, limit)
            self._handle.call(self._library.ospo_decide_arrival, arrival, room.decision_pointer)
            return room.decision.copy()

    def observe(self, reward: Array | None = None, consumption: Array | None = None) -> bool:
        """Takes the outcome of the oldest open decision. What was known may be left out.

        Unless `feedback.kind` is `full`, an item that was not chosen may have NaN.
        Returns False for a round that is void while play goes on, and otherwise True.
        Raises `BudgetSpent` where the round ends play.
        """
        room = self._room
        with self._handle.lock, room.names:
            if reward is not None:
                room.reward.hold(reward)
            if consumption is not None:
                room.consumption.hold(consumption)
            return self._handle.call(
                self._library.ospo_observe,
                None if reward is None else room.reward_pointer,
                None if consumption is None else room.consumption_pointer,
            )

    def observe_total(self, earned: Array, consumed: Array | None = None) -> bool:
        """`observe` under `feedback.kind: total`: reward @ w, and consumption @ w as [m]."""
        with self._handle.lock, self._room.names:
            totals = self._room.totals(earned, consumed)
            return self._handle.call(self._library.ospo_observe_total, *totals)

    @property
    def prices(self) -> Floats:
        """What the next decision pays for a unit of each resource."""
        prices = np.zeros(self.resources)
        with self._handle.lock:
            self._handle.call(self._library.ospo_prices, c_void_p(prices.ctypes.data))
        return prices

    @property
    def features(self) -> int:
        """The number of features, p."""
        return self._handle.sizes["features"]

    @property
    def items(self) -> int:
        """The number of items, d."""
        return self._handle.sizes["items"]

    @property
    def resources(self) -> int:
        """The number of resources, m."""
        return self._handle.sizes["resources"]

    @property
    def names(self) -> dict[str, tuple[str, ...]]:
        """The labels of the "features", "items" and "resources" that have any, in the order of
        decisions, of prices, and of arrays with no labels."""
        with self._handle.lock:
            known = {axis: self._room.names.of(axis) for axis in self._handle.sizes}
        return {axis: labels for axis, labels in known.items() if labels}

    @property
    def horizon(self) -> int:
        """The number of rounds that the budget must last."""
        return self._count(Counter.HORIZON)

    @property
    def rounds(self) -> int:
        """The number of rounds observed so far."""
        return self._count(Counter.ROUNDS)

    @property
    def open(self) -> int:
        """The number of decisions that await their outcomes."""
        return self._count(Counter.OPEN)

    def _count(self, counter: Counter) -> int:
        with self._handle.lock:
            return self._handle.count(counter)

    def save(self) -> bytes:
        """The whole state but the oracle, as the C library saves it."""
        with self._handle.lock:
            return self._handle.save()

    @classmethod
    def restore(cls: type[_Self], state: bytes, oracle: Oracle | None = None) -> _Self:
        """A policy that goes on as the saved one would. Give an oracle if that one had one."""
        if not isinstance(state, bytes | bytearray | memoryview):
            raise BadInput(f"restore takes the bytes of a state, not a {type(state).__name__}")
        policy = cls.__new__(cls)
        policy._adopt(Handle.restore(bytes(state), oracle))
        return policy

    def __getstate__(self) -> tuple[bytes, Oracle | None, dict[str, Any]]:
        callback = self._handle.callback
        return self.save(), callback.function if callback else None, vars(self)

    def __setstate__(self, state: tuple[bytes, Oracle | None, dict[str, Any]]) -> None:
        saved, oracle, attributes = state
        vars(self).update(attributes)
        self._adopt(Handle.restore(saved, oracle))

    def close(self) -> None:
        """Frees the policy's memory without waiting for the garbage collector."""
        with self._handle.lock:
            self._handle.close()

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        with self._handle.lock:
            handle = self._handle
            state = "closed" if handle.closed else "busy" if handle.in_call else None
            state = state or f"{self.rounds} of {self.horizon} rounds"
        sizes = f"p={self.features}, d={self.items}, m={self.resources}"
        return f"<{type(self).__name__}: {sizes}, {state}>"
