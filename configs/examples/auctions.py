"""Second-price auctions for bidding.yaml."""

import numpy as np
from numpy.typing import NDArray


def auctions(seed: int, horizon: int, target: float) -> dict[str, NDArray[np.float64]]:
    """Winning earns the value and spends the price. The return on spend is at least `target`
    where the second resource, target * price - value, adds up to at most 0."""
    draw = np.random.default_rng(seed)
    features = draw.uniform(size=(horizon, 2))
    value = 2 * features[:, 0] * draw.uniform(0.5, 1.5, horizon)
    price = 0.2 + features[:, 1]
    uses = np.column_stack([price, target * price - value])
    return {"features": features, "reward": value[:, None], "consumption": uses[:, :, None]}
