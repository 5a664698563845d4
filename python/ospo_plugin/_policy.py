"""Hosts a whole policy."""

from __future__ import annotations

import inspect
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import DOUBLE, Floats, Mask, PluginError, doubles, shaped
from ._channel import DECIDE, SOLVE_OFFER, START
from ._role import Role, require_call

_ARGUMENTS = {"decide": ["offer"], "observe": ["outcome"], "start": []}


class _Round:
    """A record from the rank. An array is made when it is read, and is the plug-in's own."""

    __slots__ = ("_record",)
    _record: tuple[PolicyRole, bytes, int]  # the host, a message, and the record's first number

    @property
    def _host(self) -> PolicyRole:
        return self._record[0]

    def _part(self, name: str) -> Floats:
        host, body, start = self._record
        first, end = host.parts[name]
        return np.frombuffer(body, DOUBLE, end - first, 8 * (start + first)).copy()

    def _matrix(self, name: str) -> Floats | None:
        part = self._part(name)
        return part.reshape(-1, self._host.problem.items) if part.size else None

    def _consumption(self, name: str) -> Floats | None:
        problem = self._host.problem
        is_fixed = problem._identity or not problem.resources
        return problem._fixed_consumption if is_fixed else self._matrix(name)

    @property
    def round(self) -> int:
        """From 1; 0 for a round of the history, which earns and uses nothing."""
        return int(self._part("round")[0])

    @property
    def features(self) -> Floats:
        """[features]; or [items, features], where items have their own."""
        return self._part("features").reshape(self._host.problem._feature_shape)

    @property
    def present(self) -> Mask | None:
        """[items], where items have their own features."""
        return self._part("present") != 0 if self._host.problem.per_item else None

    @property
    def used(self) -> Floats:
        """[resources]: the total consumption so far."""
        return self._part("used")

    @property
    def remaining(self) -> Floats:
        """[resources]: what is left of the period's budget; inf where there is no upper bound."""
        length, _, closed = self._part("period")
        problem = self._host.problem
        left: Floats = problem.upper * length - self._part("period_used")
        return np.where(np.isfinite(left), 0.0, left) if closed else left

    @property
    def rounds_left(self) -> int:
        """The rounds over which that must last, counting an offer's own."""
        return int(self._part("period")[1])

    @property
    def limit(self) -> Floats | None:
        """[resources, items]: the most that each item can use, where the data says."""
        return self._matrix("limit")


class Offer(_Round):
    """A round before its decision."""

    __slots__ = ()

    @property
    def reward(self) -> Floats | None:
        """[items], where it is known."""
        part = self._part("known_reward")
        return part if part.size else None

    @property
    def consumption(self) -> Floats | None:
        """[resources, items], where it is known."""
        return self._consumption("known_consumption")

    @property
    def reserved(self) -> Floats:
        """`used`, plus the limits of the rounds whose outcomes are still to come."""
        return self._part("reserved")

    def solve(self, cost: ArrayLike) -> Floats:
        """The best decision among the items present. Under a hard budget with a known consumption
        or limit, it is the best that still fits."""
        problem = self._host.problem
        if self is not self._host.offer:
            raise RuntimeError("this offer has been decided; use problem.solve")
        costs = problem._costs(cost)
        if costs.ndim > 1:
            raise ValueError(f"an offer takes one cost, not the shape {costs.shape}")
        return doubles(problem._channel.ask(SOLVE_OFFER, costs.tobytes()))


class Outcome(_Round):
    """A round after its decision. What was not seen is NaN."""

    __slots__ = ()

    @property
    def decision(self) -> Floats:
        return self._part("decision")

    @property
    def reward(self) -> Floats:
        """[items]"""
        return self._part("reward")

    @property
    def consumption(self) -> Floats:
        """[resources, items]"""
        matrix = self._consumption("consumption")
        assert matrix is not None
        return matrix

    @property
    def earned(self) -> float:
        return float(self._part("earned")[0])

    @property
    def consumed(self) -> Floats:
        """[resources]"""
        return self._part("consumed")

    @property
    def rejected(self) -> bool:
        """Whether the round counted for nothing: it did not fit, or its period had ended."""
        return bool(self._part("rejected")[0])


class PolicyRole(Role):
    _METHODS: tuple[str, ...] = ("decide", "observe", "start")
    offer: Offer | None = None
    _latest: _Round | None = None

    def check(self) -> None:
        require_call(self.name, self.target, ["problem", "seed"], self.handshake["parameters"])
        if inspect.isclass(self.target):
            self._check_methods(self.target)

    def _check_methods(self, owner: object) -> None:
        for name in self._METHODS:
            method, arguments = getattr(owner, name, None), _ARGUMENTS[name]
            self.blamed = method or self.target
            unbound = owner is self.target and inspect.isfunction(
                inspect.getattr_static(owner, name, None)
            )
            if name != "start" or callable(method):
                require_call(f"{self.name}.{name}", method, ["self"] * unbound + arguments)

    def begin(self) -> None:
        self.parts: dict[str, tuple[int, int]] = self.handshake["record"]
        self._outcome_size = max(end for _, end in self.parts.values())
        self._shape = (self.problem.items,)
        self._wants_price = self.handshake.get("wants_price", True)
        self._policy: Any = self.target(
            self.problem, self.handshake["seed"], **self.handshake["parameters"]
        )
        self._check_methods(self._policy)
        self.blamed = getattr(self._policy, self._METHODS[0])

    def handle(self, kind: int, count: int, body: bytes) -> bytes:
        policy, reply = self._policy, b""
        if count:
            self._latest = outcome = Outcome()
            outcome._record = (self, body, 0)
            policy.observe(outcome)
        if kind == DECIDE:
            self._latest = self.offer = offer = Offer()
            offer._record = (self, body, count * self._outcome_size)
            decision = policy.decide(offer)
            self.offer = None
            is_plain = type(decision) is np.ndarray and decision.dtype is DOUBLE
            if not is_plain or decision.shape != self._shape:
                decision = shaped(decision, self._shape, "decide")
            reply = decision.tobytes()
        elif kind == START and callable(start := getattr(policy, "start", None)):
            self._latest = None
            start()
        return reply + self._price() if self._wants_price else reply

    def _price(self) -> bytes:
        """A `price` of another shape is some other thing of the policy's."""
        shape = (self.problem.resources,)
        try:
            return shaped(getattr(self._policy, "price", None), shape, "price").tobytes()
        except PluginError:
            return np.full(shape, np.nan).tobytes()

    def moment(self) -> str:
        if self._latest is None:
            return ""
        return f"round {self._latest.round}" if self._latest.round else "the history"
