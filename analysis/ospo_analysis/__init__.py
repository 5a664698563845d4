"""Tables, figures and reports from the results files of ospo."""

from ._data.results import Results, load
from ._errors import AnalysisError, ComparisonWarning, IncompleteWarning
from ._figures.pages import Plot
from ._figures.plots import plot
from ._figures.style import Style
from ._report.page import report
from ._statistics.logs import population
from ._statistics.pooling import pool
from ._statistics.summary import slopes, summary
from ._statistics.tuning import tune
from ._tables.ranks import ranks
from ._tables.table import table
from ._version import __version__
from ._winners import winners

__all__ = [
    "AnalysisError",
    "ComparisonWarning",
    "IncompleteWarning",
    "Plot",
    "Results",
    "Style",
    "__version__",
    "load",
    "plot",
    "pool",
    "population",
    "ranks",
    "report",
    "slopes",
    "summary",
    "table",
    "tune",
    "winners",
]
