"""Which methods compete in each setting, and which of them leads."""

from dataclasses import dataclass

import numpy as np

from .._numbers import Floats, Integers, Mask
from .estimator import Estimator
from .overruns import overruns_of
from .pairs import NO_BASELINE, Cells, Paired, best_baselines
from .reference import unfair_settings


@dataclass(frozen=True)
class Contest:
    """Each array has an entry for each cell."""

    disqualified: Mask  # for overrunning the constraint
    ranked: Mask  # implementable, with a value, and not disqualified
    badness: Paired  # with overruns charged for
    score: Floats  # that, on the seeds that a setting's ranked cells all have
    leader: Integers  # none where no seed is shared, or the metric cannot rank the methods

    @classmethod
    def of(cls, cells: Cells, estimator: Estimator, entrants: Mask | bool = True) -> "Contest":
        overruns = overruns_of(cells.results, estimator.metric)
        badness = estimator.badness(cells, overruns.charge())
        entered = cells.implementable() & badness.has_values() & entrants
        disqualified = entered & overruns.disqualified
        ranked = entered & ~disqualified
        score = badness.on_shared_seeds(cells.settings(), ranked)
        unfair = unfair_settings(cells.results, estimator.metric)[cells.settings()]
        leader = np.where(unfair, NO_BASELINE, best_baselines(cells, score))
        return cls(disqualified, ranked, badness, score, leader)
