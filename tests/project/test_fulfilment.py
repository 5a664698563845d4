"""The order-fulfilment generator, against figures from a separate implementation."""

import runpy
from pathlib import Path

import numpy as np
import pytest

sparse = pytest.importorskip("scipy.sparse")
optimize = pytest.importorskip("scipy.optimize")
orders = runpy.run_path(str(Path(__file__).parents[2] / "configs/literature/fulfilment.py"))[
    "orders"
]


@pytest.mark.parametrize(
    "products, basket, stocks, units, ways, longest, fluid",
    [
        (10, 1, 31, 975, 310, 4, 10218.482),
        (40, 3, 143, 1570, 3342, 41, 9543.595),
        (30, 5, 111, 1845, 21317, 680, 11586.755),
    ],
)
def test_an_instance_has_the_known_figures(products, basket, stocks, units, ways, longest, fluid):
    made = orders(1, 1000, products, basket)
    present, total = made["present"], made["total"]
    assert (len(total), total.sum()) == (stocks, units)
    assert (present.sum(), present.shape[1]) == (ways, longest)
    kind = np.nonzero(present)[0]
    one_way = sparse.csr_matrix((np.ones(ways), (kind, np.arange(ways))), (len(present), ways))
    best = optimize.linprog(
        -made["reward"][present],
        sparse.vstack([made["consumption"][present.ravel()].T, one_way]),
        np.append(total, 1000 * made["rates"]),
    )
    assert -best.fun == pytest.approx(fluid, abs=5e-4)


def test_a_path_follows_the_rates_and_the_seed():
    made = orders(1, 100_000, 10, 2)
    expected = 100_000 * np.append(0.1, made["rates"])
    counts = np.bincount(made["type"] + 1, minlength=len(expected))
    assert np.all(np.abs(counts - expected) < 5 * np.sqrt(expected) + 1)
    assert np.array_equal(made["type"], orders(1, 100_000, 10, 2)["type"])
    assert not np.array_equal(made["type"], orders(2, 100_000, 10, 2)["type"])
