"""Absolute paths as a reader wants them: with no more folders than tell them apart."""

from collections import Counter
from collections.abc import Iterable


def _tail(path: str, parts: int) -> str:
    return "/".join(path.split("/")[-parts:]).lstrip("/")


def short_paths(values: Iterable[object]) -> dict[object, str]:
    """For each absolute path among the values, its shortest end that no other value shares."""
    texts = {value for value in values if isinstance(value, str)}
    paths = {text for text in texts if text.startswith("/")}
    short: dict[object, str] = {}
    for parts in range(1, max((path.count("/") for path in paths), default=0) + 1):
        uses = Counter(_tail(text, parts) for text in texts)
        for path in paths:
            if uses[_tail(path, parts)] == 1:
                short.setdefault(path, _tail(path, parts))
    return short
