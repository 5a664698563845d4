"""Tables, figures and reports from the results files of ospo."""

from ._errors import AnalysisError, IncompleteWarning
from ._plots import Plot, plot
from ._report import report
from ._results import Results, load
from ._summary import slopes, summary
from ._version import __version__

__all__ = [
    "AnalysisError",
    "IncompleteWarning",
    "Plot",
    "Results",
    "__version__",
    "load",
    "plot",
    "report",
    "slopes",
    "summary",
]
