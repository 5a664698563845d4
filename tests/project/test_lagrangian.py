"""The Lagrangian baseline of the airline benchmark, against the exact dynamic program."""

import functools
import runpy
from pathlib import Path

import numpy as np
import pytest

solve = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/lagrangian.py"))["solve"]


def optimum(fares, uses, rates, seats):
    @functools.cache
    def value(period, left):
        if period == len(rates):
            return 0.0
        total = refuse = value(period + 1, left)
        for fare, use, rate in zip(fares, uses.T, rates[period], strict=True):
            if min(after := tuple(np.array(left) - use)) >= 0:
                total += rate * max(fare + value(period + 1, after) - refuse, 0)
        return total

    return value(0, tuple(seats))


@pytest.mark.parametrize("through, slack", [(0, 1e-12), (1, 0.05)])
def test_the_bound_is_near_the_optimum_and_exact_for_separate_legs(through, slack):
    fares = np.array([10.0, 60, 25, 70])
    uses = np.array([[1.0, 1, 0, through], [0, 0, 1, 1]])
    rates = np.random.default_rng(1).dirichlet(np.ones(5), 15)[:, :4]
    ratio = solve(fares, uses, rates, [4, 3])[0] / optimum(fares, uses, rates, [4, 3])
    assert 1 - 1e-12 <= ratio <= 1 + slack
