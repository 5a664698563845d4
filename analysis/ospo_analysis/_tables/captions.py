"""The words that go with every table and figure."""

from .._data.results import Results, describe_shared
from .._numbers import decimals_for, number
from .._statistics.caveats import caveats
from .._statistics.metrics import Metric


def subject(results: Results, metric: Metric) -> str:
    """Such as "offline gap (degree 6, noise 0.5)"."""
    shared = "; ".join(filter(None, describe_shared(results)))
    return metric.label + (f" ({shared})" if shared else "")


def opening(results: Results, metric: Metric) -> str:
    """`subject`, at the start of a sentence."""
    return metric.title + subject(results, metric).removeprefix(metric.label)


def remarks(results: Results, metric: Metric) -> list[str]:
    """What a reader must know before trusting a metric's values."""
    unfinished = [f"{results.progress}."] if results.missing or results.failed else []
    return [*caveats(results, metric), *unfinished]


def overrun_text(name: str, value: float) -> str:
    """A mean of `infeasibility` or of `rounds_played`."""
    return number(
        value, 0 if name == "rounds_played" else decimals_for([value / 10], least=0) * (value > 0)
    )
