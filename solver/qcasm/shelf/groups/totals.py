"""Limits on sums over many series, and the multipliers that stand in for them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.groups.switching import Charges
from qcasm.groups.weekly import Weeks, best_price
from qcasm.kernels import inner, kernel

_HALVINGS = 12
_HIGHEST = 1e3
"""In scales. A higher multiplier would outweigh stock all at once, and overshoot."""
_NARROW = 1.2


class Sums:
    """Adds up the rows of an array by their `labels`, which are below `count`. -1 is left out."""

    def __init__(self, labels: Ints, count: int) -> None:
        self._order = np.argsort(labels, kind="stable")[(labels < 0).sum() :]
        self._labels, self._starts = np.unique(labels[self._order], return_index=True)
        self._count = count

    def __call__(self, amounts: Floats) -> Floats:
        sums = np.zeros((self._count, amounts.shape[1]))
        sums[self._labels] = np.add.reduceat(amounts.take(self._order, axis=0), self._starts)
        return sums


@dataclass(frozen=True)
class Total:
    """For each of some disjoint sets of series: what they use is at most the set's limit.

    A series uses what it would earn under the charges `use`, whose tilt is on its regular price.
    They are zero for one that is in no set.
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

    def least_multiplier(
        self, weeks: Weeks, charges: Charges, use: Charges, ranges: Floats, room: Floats
    ) -> Floats:
        """The least at which the weeks' best prices under the `charges` `use` no more than `room`.

        Both are on the series' own curves.
        """
        order = np.argsort(self.member, kind="stable")
        first = np.searchsorted(self.member[order], np.arange(len(room) + 1))
        facts = (weeks.season, weeks.caution, weeks.anchor, *charges, *use, *ranges, ranges[0])
        cells = np.stack(facts, axis=2)
        found, top = np.zeros(room.shape), 1 - 1 / (1 + min(self.firmness, _HIGHEST) ** 0.5)
        _halve(weeks.curves, cells, order, first, room, top, not self.on_sales, self.scale, found)
        return found


# The facts of a series in a week.
_SEASON, _CAUTION, _ANCHOR, _CHARGES, _, _, _USE, _, _, _LOW, _HIGH, _PRICE = range(12)


@kernel
def _halve(
    curves: Floats,
    cells: Floats,
    order: Ints,
    first: Ints,
    room: Floats,
    top: float,
    is_level: bool,
    scale: Floats,
    found: Floats,
) -> None:
    """It halves u, where the multiplier is (u / (1 - u))² scales. That is finest at usual sizes."""
    width = cells.shape[1] // room.shape[1]
    for label in range(len(room)):
        rows = order[first[label] : first[label + 1]]
        for span in range(room.shape[1]):
            some = cells[:, span * width : (span + 1) * width]
            low, high, middle = 0.0, top if room[label, span] < math.inf else 0.0, 0.0
            for _ in range(1 + _HALVINGS):
                if not high:
                    break
                multiplier = scale[label, 0] * (middle / (1 - middle)) ** 2
                is_over = _used(curves, some, rows, multiplier) > room[label, span]
                low, high = (middle, high) if is_over else (low, middle)
                middle = (low + high) / 2
                # A level's multiplier moves each price one way, so the ranges close in with it.
                for row in rows[: len(rows) if is_level else 0]:
                    for week in range(width):
                        cell = some[row, week]
                        cell[_HIGH if is_over == (cell[_USE + 2] > 0) else _LOW] = cell[_PRICE]
            found[label, span] = scale[label, 0] * (high / (1 - high)) ** 2


@inner
def _used(curves: Floats, cells: Floats, rows: Ints, multiplier: float) -> float:
    used = 0.0
    for row in rows:
        for week in range(cells.shape[1]):
            cell = cells[row, week]
            weight, cost, tilt = cell[_USE], cell[_USE + 1], cell[_USE + 2]
            if cell[_LOW] == cell[_HIGH] and not (weight or cost):
                cell[_PRICE] = cell[_LOW]
                used += tilt * cell[_LOW]
                continue
            charges = (
                cell[_CHARGES] - multiplier * weight,
                cell[_CHARGES + 1] - multiplier * cost,
                cell[_CHARGES + 2] - multiplier * tilt,
            )
            facts = (cell[_SEASON], cell[_CAUTION], cell[_ANCHOR])
            price, own, _ = best_price(curves[row], facts, charges, cell[_LOW], cell[_HIGH])
            cell[_PRICE] = price
            used += (weight * price - cost) * own + tilt * price
    return used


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
