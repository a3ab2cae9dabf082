"""Limits on sums over many series, and the multipliers that stand in for them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.groups.switching import Charges, Sums

_HALVINGS = 11
_HIGHEST = 1e3
"""In scales. A higher multiplier would outweigh stock all at once, and overshoot."""
_NARROW = 1.2


@dataclass(frozen=True)
class Total:
    """For each of some disjoint sets of series: what they use is at most the set's limit.

    A series uses what it would earn under the charges `use`, whose tilt is on its regular price.
    """

    member: Ints
    """Each series' set, or -1."""
    use: Charges
    limit: Floats
    """(set, week), or (set, 1) for a limit on the whole plan. Infinity lifts it."""
    scale: Floats
    """(set, 1): a multiplier at which the total matters as much as the objective."""
    firmness: float
    """The fine for passing the limit, in scales. Where totals cannot all hold, the firmest wins."""
    margin: Floats
    """(set, 1): how far inside the limit to aim, where use is only known roughly."""
    cliff: Floats | float = 0.0
    """(set, 1): it is added to any excess, since the fine for a hair's breadth would be none."""

    @cached_property
    def on_sales(self) -> bool:
        return bool(self.use.weight.any() or self.use.cost.any())

    @cached_property
    def _sums(self) -> Sums:
        return Sums(self.member, len(self.limit))

    def used(self, price: Floats, regular: Floats, sold: Floats) -> Floats:
        """By series and week."""
        level = self.use.tilt * regular
        return level + (self.use.weight * price - self.use.cost) * sold if self.on_sales else level

    def add_up(self, used: Floats) -> Floats:
        sums = self._sums(used)
        return np.asarray(sums if self.limit.shape == sums.shape else sums.sum(1, keepdims=True))

    def of_series(self, by_set: np.ndarray) -> Floats:
        return np.concatenate([by_set, np.zeros_like(by_set[:1])]).take(self.member, axis=0)

    def charged(self, charges: Charges, multiplier: Floats) -> Charges:
        each = self.of_series(multiplier)
        if not self.on_sales:
            return charges._replace(tilt=charges.tilt - each * self.use.tilt)
        return Charges(*(own - each * use for own, use in zip(charges, self.use, strict=True)))

    def least_multiplier(self, excess: Callable[[Floats], Floats]) -> Floats:
        """The least at which `excess`, which falls with it, is not above zero."""
        low = np.zeros_like(self.limit)
        binds = excess(low) > 0
        if not binds.any():
            return low
        # Halving u, where the multiplier is (u / (1 - u))², is finest among the usual sizes.
        high = binds * (1 - 1 / (1 + np.sqrt(min(self.firmness, _HIGHEST))))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            over = excess(self.scale * (middle / (1 - middle)) ** 2) > 0
            low, high = np.where(over, middle, low), np.where(over, high, middle)
        return self.scale * (high / (1 - high)) ** 2


class Bracket:
    """The multipliers between which shelf prices came to meet a total.

    Continuous prices know no markdown and no stock. Where those decide, they only offer a
    multiplier that is known to be too low or too high, so the bracket is halved instead.
    """

    def __init__(self, total: Total) -> None:
        self.scale = total.scale
        self.low, self.high = (np.full(total.limit.shape, end) for end in (-np.inf, np.inf))

    def narrow(self, tried: Floats, is_over: Bools) -> None:
        self.low = np.where(is_over, np.maximum(self.low, tried), self.low)
        self.high = np.where(is_over, self.high, np.minimum(self.high, tried))

    def inside(self, offered: Floats) -> Floats:
        is_wide = (self.low >= 0) & (self.high > _NARROW * self.low) & np.isfinite(self.high)
        roots = np.sqrt(np.where(is_wide, [self.low, self.high], 0.0) / self.scale)
        middle = (roots / (1 + roots)).mean(axis=0)
        strays = is_wide & ((offered <= self.low) | (offered >= self.high))
        return np.where(strays, self.scale * (middle / (1 - middle)) ** 2, offered)


def lagrangian(charges: Charges, totals: Sequence[Total], multipliers: Sequence[Floats]) -> Charges:
    for total, multiplier in zip(totals, multipliers, strict=True):
        charges = total.charged(charges, multiplier)
    return charges
