"""Which weeks of a history say something about demand."""

import numpy as np
from numpy.typing import NDArray

from pricecycle.records.fits import Hold
from qcasm.arrays import Bools, Floats

WOBBLE = 0.0201
"""Prices within a cent either side of one price are that price."""
WOBBLE_SHARE = 0.005
"""So are prices this close to each other, as a share of the price."""


def holds(price: Floats, units: Floats, counted: Bools) -> NDArray[np.int8]:
    """Why the counted weeks say nothing about a series' response to price, if they do not."""
    low, high = price_range(price, counted)
    causes = {
        Hold.NO_SALES: ~(counted & (units > 0)).any(axis=1),
        Hold.ONE_WEEK: counted.sum(axis=1) < 2,
        Hold.ONE_PRICE: high - low <= np.maximum(WOBBLE, WOBBLE_SHARE * high),
    }
    return np.select(list(causes.values()), list(causes), Hold.NONE).astype(np.int8)


def price_range(price: Floats, counted: Bools) -> tuple[Floats, Floats]:
    return price.min(axis=1, where=counted, initial=np.inf), price.max(
        axis=1, where=counted, initial=0.0
    )


def mean_of(values: Floats, weights: Floats | Bools) -> Floats:
    """Each row's weighted mean, or zero where it has no weight."""
    total = (np.where(weights > 0, values, 0.0) * weights).sum(axis=1)
    return total / np.maximum(weights.sum(axis=1), 1e-300)
