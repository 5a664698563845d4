"""What the package raises and warns of."""

from collections.abc import Iterable
from difflib import get_close_matches


class AnalysisError(Exception):
    """A file or a request that cannot be analysed. The message names the cause."""


class IncompleteWarning(UserWarning):
    """Some of a sweep's trials are missing or failed."""


class ComparisonWarning(UserWarning):
    """The metric that was asked for cannot rank the methods."""


def fill_in_advice(setting: str) -> str:
    """How to get a report that a sweep was run without."""
    return f"running the same ospo run command again with {setting} fills it in"


def unknown(what: str, name: str, valid: Iterable[str]) -> AnalysisError:
    """The error for a name that is not among the valid ones."""
    choices = list(valid)
    nearest = get_close_matches(name.lower(), choices, n=1)
    hint = f"did you mean '{nearest[0]}'? " if nearest else ""
    listed = ", ".join(choices[:40]) + (", ..." if len(choices) > 40 else "")
    return AnalysisError(f"unknown {what} '{name}'; {hint}choose from: {listed or 'nothing'}")
