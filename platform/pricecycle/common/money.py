"""Money in the store and in plans is a whole number of millionths of the currency's unit."""

import numpy as np
from numpy.typing import ArrayLike

from qcasm.arrays import Floats, Ints

SCALE = 1_000_000

# Below this, a scaled amount survives a trip through a float.
LARGEST_AMOUNT = 1e9


def to_scaled(amount: ArrayLike) -> Ints:
    """The nearest scaled integers. The amounts must be finite."""
    return np.rint(np.asarray(amount, dtype=np.float64) * SCALE).astype(np.int64)


def to_amount(scaled: ArrayLike) -> Floats:
    """Amounts in the currency's unit. `None` becomes NaN."""
    return np.asarray(scaled, dtype=np.float64) / SCALE


def to_coins(amount: ArrayLike, decimals: int) -> Ints:
    """Scaled prices, rounded half up to the currency's smallest coin, and at least one coin."""
    coin = SCALE // 10**decimals
    return np.maximum((to_scaled(amount) + coin // 2) // coin, 1) * coin
