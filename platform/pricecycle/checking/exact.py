"""Exact arithmetic on scaled money. With any amount and share allowed, products fit 64 bits."""

from decimal import Decimal

import numpy as np

from pricecycle.common.money import SCALE
from pricecycle.rules.amounts import Amount
from qcasm.arrays import Ints


def scaled(value: Decimal) -> int:
    return int(value * SCALE)


def at_most(amount: Amount, base: Ints) -> Ints:
    """The largest whole number that is not above the amount, a share being one of `base`."""
    if not amount.relative:
        return np.full_like(base, scaled(amount.value))
    whole, rest = np.divmod(base, SCALE)
    return whole * scaled(amount.value) + rest * scaled(amount.value) // SCALE


def at_least(amount: Amount, base: Ints) -> Ints:
    """The smallest whole number that is not below the amount."""
    return -at_most(Amount(-amount.value, amount.relative), base)


def written(money: int) -> str:
    whole, _, decimals = f"{Decimal(int(money)) / SCALE:.6f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"
