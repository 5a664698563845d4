"""The labels of a policy's features, items and resources, by which labelled arrays are matched."""

import json
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ._errors import BadInput, OutOfOrder

REGION = "problem.file"


@dataclass(frozen=True)
class Labels:
    """Those along one axis of an array. Row numbers and dates are not `binding`: they may differ
    from round to round, and then the entries go by position."""

    texts: tuple[str, ...]
    binding: bool


def _stems(labels: Sequence[str]) -> list[str]:
    """What tells the labels apart: tea and ice, of pay_tea and pay_ice."""
    stems = [re.sub(r"[\s_]", "", label.lower()) for label in labels]
    for _ in ("start", "end"):
        shared = len(os.path.commonprefix(stems))
        stems = [stem[shared:][::-1] for stem in stems]
    return stems


def _places(wanted: Sequence[str], given: Sequence[str]) -> list[int] | None:
    """Where each wanted label is among the given ones, if they are the same but for their order."""
    place = {label: at for at, label in enumerate(given)}
    same = len(given) == len(wanted) == len(place) and place.keys() == set(wanted)
    return [place[label] for label in wanted] if same else None


def _listed(labels: Iterable[str]) -> str:
    shown = [repr(label) for label in labels]
    return ", ".join(shown[:6]) + (f" and {len(shown) - 6} more" if len(shown) > 6 else "")


def mismatch(what: str, axis: str, wanted: Sequence[str], given: Sequence[str]) -> BadInput:
    wanted_set, given_set = set(wanted), set(given)
    lacking = [label for label in wanted if label not in given_set]
    unknown = [label for label in given if label not in wanted_set]
    faults = [f"lacks {_listed(lacking)}"] * bool(lacking)
    faults += [f"has the unknown {_listed(unknown)}"] * bool(unknown)
    return BadInput(
        f"{what} {' and '.join(faults) or 'repeats a label'}; the {axis} are {_listed(wanted)}. "
        "To go by position, give an array with no labels"
    )


class Names:
    """For each axis and each array, the labels that it came with, in the policy's order.

    A call that is refused must change nothing, so each call is made in a `with` block.
    """

    def __init__(self) -> None:
        self._known: dict[str, dict[str, tuple[str, ...]]] = {}
        self._before: dict[str, dict[str, tuple[str, ...]]] | None = None
        self.masked: str | None = None  # an array of this call that had masked entries

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        if self._before is None and self.masked is None:
            return
        if self._before is not None and isinstance(error, BadInput | OutOfOrder):
            self._known = self._before
        masked, self._before, self.masked = self.masked, None, None
        if masked and isinstance(error, BadInput):
            raise BadInput(f"{error}. {masked} has masked entries, which count as NaN") from None

    def remember(self, axis: str, array: str, labels: Iterable[str]) -> None:
        self._before = self._known if self._before is None else self._before
        self._known = {**self._known, axis: {**self._known.get(axis, {}), array: tuple(labels)}}

    def forget(self, axis: str) -> None:
        self._known.pop(axis, None)

    def of(self, axis: str) -> tuple[str, ...] | None:
        """The region's, or else those of the first array that had any."""
        known = self._known.get(axis, {})
        return known.get(REGION) or next(iter(known.values()), None)

    def fits(self, axis: str, labels: Labels) -> bool:
        return any(_places(known, labels.texts) for known in self._known.get(axis, {}).values())

    def order(self, axis: str, array: str, labels: Labels, size: int) -> list[int] | None:
        """Where each of the policy's entries is among the given ones; None to go by position."""
        known, given = self._known.get(axis, {}), labels.texts
        own = known.get(array)
        if own == given:
            return None
        if own and (places := _places(own, given)):
            return places
        places = self._order_of_others(axis, labels, by_stems=not own)
        if places is None and labels.binding:
            self._check_new(axis, array, given)
        if len(set(given)) == len(given) == size and (labels.binding or not own or places):
            self.remember(axis, array, [given[at] for at in places] if places else given)
        return places

    def _order_of_others(self, axis: str, labels: Labels, by_stems: bool) -> list[int] | None:
        """Stems serve only an array's first labels, or job21 would take the place of job11."""
        known = self._known.get(axis, {}).values()
        for other in known:
            if places := _places(other, labels.texts):
                return places
        for other in known if by_stems and labels.binding and axis != "features" else ():
            if places := _places(_stems(other), _stems(labels.texts)):
                return places
        return None

    def _check_new(self, axis: str, array: str, given: Sequence[str]) -> None:
        """Wholly new labels may be those of another array, or of this round's own items."""
        known = self._known.get(axis, {})
        may_change = axis == "items" and REGION not in known
        for name, other in known.items():
            is_numbering = all(map(str.isdigit, other)) and not any(map(str.isdigit, given))
            is_fixed = name == array and not may_change and not is_numbering
            if is_fixed or not set(other).isdisjoint(given):
                raise mismatch(array, axis, other, given)

    def dump(self) -> bytes:
        """Empty where the region's are all that there are."""
        has_own = any(name != REGION for known in self._known.values() for name in known)
        return json.dumps(self._known).encode() if has_own else b""

    def load(self, dumped: bytes) -> None:
        self._known = {
            axis: {array: tuple(labels) for array, labels in known.items()}
            for axis, known in json.loads(dumped).items()
        }
