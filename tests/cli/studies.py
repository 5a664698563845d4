"""Generators for the tests, which also call them to get the arrays that a trial has played."""

import numpy as np


def offers(seed, horizon, stocks=2, history=0, spare=0):
    """Three items, whose means follow the round's features."""
    draw, rounds = np.random.default_rng(seed), history + horizon + spare
    features = draw.normal(size=(rounds, 2))
    mean_reward = np.exp(features @ draw.normal(0, 0.5, (2, 3)))
    mean_consumption = draw.uniform(0.2, 1, (stocks, 3)) * (1.5 + np.tanh(features[:, :1, None]))
    return {
        "features": features,
        "mean_reward": mean_reward,
        "mean_consumption": mean_consumption,
        "reward": mean_reward * draw.uniform(0, 2, mean_reward.shape),
        "consumption": mean_consumption * draw.uniform(0.5, 1.5, mean_consumption.shape),
        "total": horizon * draw.uniform(0.3, 0.6, stocks),
    }


def shelves(seed, horizon, history=0, spare=0):
    """Items with their own features, which come and go. The last is never on offer."""
    draw, shape = np.random.default_rng(seed), (history + horizon + spare, 5)
    features = draw.normal(size=(*shape, 2))
    present = draw.random(shape) < [1, 0.5, 0.5, 0.5, 0]
    limit = draw.uniform(1, 2, (shape[0], 2, 5))
    return {
        "features": features,
        "present": present,
        "reward": np.where(present, 1 + features.sum(axis=2) + draw.normal(size=shape), np.nan),
        "consumption": limit * draw.random(limit.shape),
        "limit": limit,
        "upper": [0.4, 0.5],
    }


def bundles(seed, horizon, sparse=True):
    """Each of 40 items uses a few of 20 resources."""
    draw = np.random.default_rng(seed)
    rows = draw.random((horizon * 40, 20)) * (draw.random((horizon * 40, 20)) < 0.04)
    dense = rows.reshape(horizon, 40, 20).transpose(0, 2, 1)
    if sparse:
        from scipy.sparse import coo_matrix
    return {
        "reward": draw.random((horizon, 40)) * dense.sum(axis=1),
        "present": (draw.random((horizon, 40)) < 0.2) | (np.arange(40) == 0),
        "consumption": coo_matrix(rows) if sparse else dense,
        "total": horizon * 0.03,
    }


def requests(seed, horizon, by_round=False, history=0, spare=0):
    """Four types, of which the first two look alike unless the reward is known."""
    draw, rounds = np.random.default_rng(seed), history + horizon + spare
    rates = np.array([0.1, 0.3, 0.2, 0.25])
    if by_round:
        rates = np.linspace(rates, rates[::-1], rounds)
    chances = np.broadcast_to(rates, (rounds, 4)).cumsum(axis=1)
    types = (draw.random((rounds, 1)) >= chances).sum(axis=1)
    return {
        "features": [[1], [1], [2], [3]],
        "reward": [[9, 1], [1, 4], [3, 2], [2, 5]],
        "consumption": [[[1, 0], [0, 1]], [[1, 0], [0, 1]], [[1, 1], [0, 1]], [[0, 2], [1, 0]]],
        "type": np.where(types == 4, -1, types),
        "rates": rates,
        "total": [0.3 * horizon, 0.2 * horizon],
    }


def rewards(seed, horizon, items=3):
    return {"reward": np.random.default_rng(seed).normal(1, 1, (horizon, items))}
