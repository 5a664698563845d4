"""Order fulfilment: an order for a basket of products is shipped from the stocks of five centres.

From "A First-Order Learning Algorithm for Online Resource Allocation with Constant Regret", on a
network of Ma (2023). A type of round is a basket and a region. Its items are the ways to ship it,
of which at most one is taken. A resource is one product's stock at one centre.

The paper's instances have 10, 20, ..., 60 `products`, and a largest `basket` of 1 to 5.
"""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Basket = tuple[int, ...]

REGIONS = np.array(  # latitude, longitude and population
    [
        [40.6943, -73.9249, 18680025],
        [34.1141, -118.4068, 12531334],
        [41.8375, -87.6866, 8586888],
        [25.784, -80.2101, 6076316],
        [32.7935, -96.7667, 5910669],
        [29.786, -95.3885, 5724418],
        [40.0077, -75.1339, 5540199],
        [33.7628, -84.422, 5151496],
        [38.9047, -77.0163, 5066973],
        [42.3188, -71.0852, 4465966],
    ]
)
CENTRES = np.array(
    [
        [37.7448, -121.3985],
        [39.9797, -86.3833],
        [41.2776, -75.4973],
        [33.9114, -81.0501],
        [32.9709, -97.3348],
    ]
)
PARCEL = 8.759  # the fixed cost of each centre that ships


def freights() -> Floats:
    """[region, centre]: the cost of sending one product along the great circle."""
    north, east = np.radians(REGIONS[:, :2]).T[:, :, None]
    to_north, to_east = np.radians(CENTRES).T
    haversine = np.sin((to_north - north) / 2) ** 2
    haversine += np.cos(north) * np.cos(to_north) * np.sin((to_east - east) / 2) ** 2
    miles: Floats = 2 * 6371 / 1.61 * np.arcsin(np.sqrt(haversine))
    return 0.423 + 0.000541 * miles


def basket_chances(draw: np.random.Generator, products: int, largest: int) -> dict[Basket, float]:
    """Every single product, and five baskets of each larger size. One round in ten is empty."""
    sizes = range(1, largest + 1)
    chances: dict[Basket, float] = {}
    for size in sizes:
        weights: dict[Basket, float] = {}
        if size == 1:
            weights = {(product,): draw.random() for product in range(products)}
        while size > 1 and len(weights) < 5:
            basket = tuple(sorted(draw.choice(products, size, replace=False).tolist()))
            if basket not in weights:
                weights[basket] = draw.random()
        share = 0.9 * 2.0**-size / sum(2.0**-other for other in sizes) / sum(weights.values())
        chances |= {basket: share * weight for basket, weight in weights.items()}
    return chances


def ways(basket: Basket, freight: Floats, stock_of: Integers) -> tuple[Floats, Integers]:
    """Every way to ship a basket: its reward [region, way], and its stocks [way, product].

    The stock -1 is a product that is not sent. One pass serves all regions, since this file is
    run anew for every seed.
    """
    sources = [[*np.flatnonzero(stock_of[product] >= 0).tolist(), -1] for product in basket]
    centres = np.array(list(itertools.product(*sources)))
    sent = centres >= 0
    gain = 2 * freight.max(axis=1, keepdims=True) - freight
    parcels = (centres[:, :, None] == np.arange(len(CENTRES))).any(axis=1).sum(axis=1)
    reward = (gain[:, centres] * sent).sum(axis=2) - PARCEL * parcels
    return reward + 2 * PARCEL * sent.all(axis=1), np.where(sent, stock_of[basket, centres], -1)


def menus(baskets: list[Basket], freight: Floats, stocked: NDArray[np.bool_]) -> dict[str, Any]:
    """The items of each type of round, which are the ways that pay, first in their row."""
    stock_of = np.where(stocked, stocked.cumsum().reshape(stocked.shape) - 1, -1)
    offers, uses = [], []
    for number, basket in enumerate(baskets):
        worth, stocks = ways(basket, freight, stock_of)
        region, way = np.nonzero(worth > 0)
        kind, item = number * len(REGIONS) + region, (worth > 0).cumsum(axis=1)[region, way] - 1
        offers.append((kind, item, worth[region, way]))
        offer, product = np.nonzero(stocks[way] >= 0)
        uses.append((kind[offer], item[offer], stocks[way[offer], product]))

    kind, item, worth = map(np.concatenate, zip(*offers, strict=True))
    reward = np.zeros((len(baskets) * len(REGIONS), item.max() + 1))
    reward[kind, item] = worth
    kind, item, stock = map(np.concatenate, zip(*uses, strict=True))
    entries = (np.ones(len(stock)), (kind * reward.shape[1] + item, stock))
    consumption = sparse.csr_matrix(entries, (reward.size, stocked.sum()))
    return {"reward": reward, "present": reward > 0, "consumption": consumption}


def instance(horizon: int, products: int, basket: int) -> dict[str, Any]:
    """All that does not depend on the seed, with a row for each type of round."""
    network = 20260910 if products in (10, 40, 60) else 20260909
    baskets = basket_chances(np.random.default_rng([network, products, 1]), products, basket)
    carried = np.random.default_rng([network, products, 2]).random((products, len(CENTRES))) < 0.75
    freight = freights()
    rates = np.outer(list(baskets.values()), REGIONS[:, 2] / REGIONS[:, 2].sum())

    # A centre stocks for the demand to which it is the nearest carrier, with a safety margin.
    nearest = np.where(carried[:, None], freight, np.inf).argmin(axis=2)  # [product, region]
    asked = np.zeros(carried.shape)
    for order, regional in zip(baskets, rates, strict=True):
        for product in order:
            np.add.at(asked[product], nearest[product], regional)
    units = carried * np.rint(horizon * asked + 0.5 * np.sqrt(horizon * asked * (1 - asked)))
    items = menus(list(baskets), freight, units > 0)
    return {**items, "total": units[units > 0], "rates": rates.ravel()}


def orders(seed: int, horizon: int, products: int = 40, basket: int = 3) -> dict[str, Any]:
    """One path of an instance. The type -1 is a round with no order."""
    arrays = instance(horizon, products, basket)
    chances = np.append(1 - arrays["rates"].sum(), arrays["rates"])
    types = np.random.default_rng(seed).choice(len(chances), horizon, p=chances) - 1
    return {**arrays, "type": types}
