"""Online predict-then-optimize under budgets: `Policy` decides live, and `run` runs a sweep."""

from ._errors import (
    BadInput,
    BudgetSpent,
    Error,
    Failed,
    Finished,
    HorizonReached,
    NoMemory,
    NotInstalled,
    OutOfOrder,
    RunWarning,
    Stopped,
)
from ._forecast import Forecast
from ._policy import Policy
from ._run import run

__version__ = "1.2.0"

__all__ = [
    "BadInput",
    "BudgetSpent",
    "Error",
    "Failed",
    "Finished",
    "Forecast",
    "HorizonReached",
    "NoMemory",
    "NotInstalled",
    "OutOfOrder",
    "Policy",
    "RunWarning",
    "Stopped",
    "__version__",
    "run",
]
