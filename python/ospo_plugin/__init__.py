"""What ospo hands to a plug-in. A plug-in may import these names for its annotations.

The program carries this package, and runs it in a child process of each rank.
"""

from ._loss import Batch
from ._measures import Trial
from ._policy import Offer, Outcome
from ._problem import Forecast, Problem

__all__ = ["Batch", "Forecast", "Offer", "Outcome", "Problem", "Trial"]
