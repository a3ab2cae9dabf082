"""The best lasting prices of a simulated chain, from its true demand."""

import numpy as np
from scipy.optimize import minimize

from pricecycle.records.inputs import BASE_WEEKS
from pricecycle.simulation.chain import Chain
from pricecycle.simulation.shoppers import Choice, MixedLogit
from qcasm.arrays import Floats

MOST_DRIFT = 0.25
MOST_LEVEL = 0.05
_STEP = 1e-6


def tried_range(chain: Chain) -> tuple[Floats, Floats]:
    """The prices that were ever charged, as far as they lie within the default drift."""
    prices, base, today = chain.past().price, base_price(chain), chain.regular_price
    low = np.maximum(prices.min(axis=1), (1 - MOST_DRIFT) * base)
    high = np.minimum(prices.max(axis=1), (1 + MOST_DRIFT) * base)
    return np.minimum(low, today), np.maximum(high, today)


def base_price(chain: Chain) -> Floats:
    return np.median(chain.past(-BASE_WEEKS).regular_price, axis=1)


def best_prices(chain: Chain, low: Floats, high: Floats, most_level: float | None = None) -> Floats:
    """Between `low` and `high`, in fractions of a cent, for each store by itself. `most_level`
    limits the price level of each category in each store, if its SKUs compete."""
    weight = chain.past(-BASE_WEEKS).units.sum(axis=1)
    columns = (chain.regular_price, low, high, chain.cost, weight, base_price(chain))
    table = np.stack([chain.by_store(column) for column in columns])
    best = np.empty(chain.level.shape)
    compete = chain.settings.logit or max(chain.settings.diverted) > 0
    for category, span in zip(chain.categories, chain.spans, strict=True):
        for store, level in enumerate(chain.level[:, span]):
            choice = category.choice
            if isinstance(choice, MixedLogit):
                choice = choice.of_store(store)
            limit = most_level if compete else None
            best[store, span] = _best_in_store(choice, level, table[:, store, span], limit)
    return best.T.ravel()


def _best_in_store(
    choice: Choice, level: Floats, table: Floats, most_level: float | None
) -> Floats:
    today, low, high, cost, weight, base = table
    moves = np.vstack([np.zeros(len(today)), _STEP * np.eye(len(today))])
    scale = level @ today

    def loss(ratio: Floats) -> tuple[float, Floats]:
        prices = (today * (ratio + moves))[:, None]
        units = choice.use(level[None], prices, np.ones(1))
        losses = -((prices - cost) * units).sum(axis=(1, 2)) / scale
        return losses[0], (losses[1:] - losses[0]) / _STEP

    limits = []
    if most_level is not None:
        shares = weight * today / (weight @ base)
        room = {"fun": lambda ratio: 1 + most_level - shares @ ratio, "jac": lambda _: -shares}
        limits.append({"type": "ineq", **room})
    bounds = np.column_stack([low, high]) / today[:, None]
    found = minimize(
        loss,
        np.ones(len(today)),
        jac=True,
        method="SLSQP",
        bounds=bounds,
        constraints=limits,
        options={"ftol": 1e-9},
    )
    return today * found.x
