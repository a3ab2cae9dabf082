"""Charges that stand in for the limits between items, so that each can be searched alone.

A link says, of every rung of the lower item: if it is reached, the upper item reaches the price
that this calls for. Each such statement has its own charge in each week, paid by the lower item
and earned by the upper. That bounds more tightly than one charge on the difference of the prices,
because revenue is not concave. A plan that obeys the link never loses by the charges.
"""

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.shelf.paths.graph import inside, share_of
from qcasm.shelf.problem import Link
from qcasm.shelf.stock.item_search import ItemSearch


class LinkCharge:
    def __init__(self, link: Link, weeks: list[int], items: list[ItemSearch]) -> None:
        self.ends = (link.above, link.below)
        above, below = items[link.above], items[link.below]
        needed = link.by - share_of(-below.grid, link.ratio)
        self._room = needed.searchsorted(above.grid, "right")
        """For each rung of the upper item, how many rungs it leaves to the lower."""
        self._rungs = np.arange(len(below.grid))
        self._binds = np.zeros((len(above.weeks), 1), dtype=np.bool_)
        self._binds[weeks] = True
        self.rates = np.zeros((len(above.weeks), len(below.grid)))

    def credit(self) -> float:
        return 0.0

    def bonus(self, item: int) -> Floats:
        """(week, rung): what one of the two items earns by the charges."""
        paid = self.rates.cumsum(axis=1)
        if item == self.ends[1]:
            return -paid
        return paid[:, self._room - 1] * (self._room > 0)

    def forbidden(self, item: int, other: Ints) -> Bools:
        """(week, rung): what one item may not take, given the other's rungs."""
        if item == self.ends[1]:
            return self._binds & (self._rungs >= self._room[other, None])
        return self._binds & (self._room <= other[:, None])

    def clash(self, above: Ints, below: Ints) -> Bools:
        """Whether paths, whose weeks lie along the last axis, break the link."""
        return np.any((below >= self._room[above]) & self._binds[:, 0], axis=-1)

    def strain(self, above: Ints, below: Ints) -> Floats:
        """For each charge: 1 if its statement is broken, -1 if it holds with room to spare."""
        reached = (self._rungs <= below[:, None]) * 1.0
        return (reached - (self._rungs < self._room[above, None])) * self._binds


class ApartCharge:
    """The same for two items that are never promoted together: each pays for a promotion week."""

    def __init__(self, ends: tuple[int, int], items: list[ItemSearch]) -> None:
        self.ends = ends
        self._promoted = {end: inside(items[end].grid, items[end].terms.promotion) for end in ends}
        self._weeks = items[ends[0]].weeks
        self.rates = np.zeros(len(self._weeks))

    def credit(self) -> float:
        return float(self.rates.sum())

    def bonus(self, item: int) -> Floats:
        return -self.rates[:, None] * self._promoted[item]

    def forbidden(self, item: int, other: Ints) -> Bools:
        taken = self._promoted[sum(self.ends) - item][self._weeks, other]
        return self._promoted[item] & taken[:, None]

    def clash(self, first: Ints, second: Ints) -> Bools:
        one, other = (self._promoted[end] for end in self.ends)
        return np.any(one[self._weeks, first] & other[self._weeks, second], axis=-1)

    def strain(self, first: Ints, second: Ints) -> Floats:
        one, other = (self._promoted[end] for end in self.ends)
        return one[self._weeks, first] - 1.0 + other[self._weeks, second]


Charge = LinkCharge | ApartCharge
