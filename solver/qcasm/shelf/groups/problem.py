"""What a search of groups is given, and the charges by which each series stands in for the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.groups.switching import Charges, Switching
from qcasm.groups.weekly import Weeks
from qcasm.shelf.groups.totals import Total, lagrangian


class Trial(NamedTuple):
    """Prices for every series. Demand is `factor * (own + won)`."""

    price: Floats
    regular: Floats
    own: Floats
    factor: Floats
    shadow: Floats
    """What stock adds to a unit's cost."""


class Limits(NamedTuple):
    """Those that continuous prices can know. They allow every shelf price that the rules do."""

    ranges: Floats
    """(2, series, week)"""
    steps: Floats
    """(series, week, 4): the largest rise and fall in money, and then as shares."""
    links: Floats
    """As in `qcasm.planning.model.layout`. Each lies within a bundle."""
    supply: Floats
    """(series, week): the running sum of stock and receipts, or infinity."""


@dataclass(frozen=True)
class Groups:
    weeks: Weeks
    switching: Switching
    charges: Charges
    """The objective. It has no tilt."""
    limits: Limits
    totals: Sequence[Total]
    bundle: Ints
    group: Ints
    """What nests connect. One lies in no more than one set of a total."""
    part: Ints
    """What groups, totals and bundles connect. These three are numbered from 0 without gaps."""

    @cached_property
    def felt(self) -> list[Total]:
        """The totals, with the series in each set that move it only through their neighbours."""
        felt = []
        for total in self.totals:
            member = np.full(len(self.group), -1)
            np.maximum.at(member, self.group, total.member)
            felt.append(replace(total, member=member[self.group]) if total.on_sales else total)
        return felt

    def sum_by_part(self, amounts: Floats) -> Floats:
        return np.asarray(np.bincount(self.part, amounts), np.float64)

    def any_in_part(self, rows: Bools) -> Bools:
        return np.bincount(self.part, rows) > 0

    def by_part(self, total: Total, amounts: Floats) -> Floats:
        """Adds up figures that a total has for each of its sets."""
        part = np.zeros(len(amounts), np.int64)
        part[total.member[total.member >= 0]] = self.part[total.member >= 0]
        return np.asarray(np.bincount(part, amounts.sum(axis=1), self.part.max() + 1), np.float64)

    def priced(self, multipliers: Sequence[Floats]) -> Charges:
        return lagrangian(self.charges, self.totals, multipliers)

    def alone(self, charges: Charges, point: Trial) -> Charges:
        """Each series' charges on its own curve, if all others stay at the point."""
        cost = (charges.cost + point.shadow) * point.factor + self.toll(charges, point)
        weight = charges.weight * point.factor
        return Charges(weight, cost, charges.tilt + weight * self.switching.won(point.own))

    def toll(self, charges: Charges, point: Trial) -> Floats:
        """What the neighbours earn on each unit that a series loses, before any deal factor.

        Stock can take all of a won unit's margin, but no more: the unit is then just not sold.
        """
        margin = charges.weight * point.price - charges.cost
        margin -= np.minimum(point.shadow, np.maximum(margin, 0.0))
        return self.switching.nests.recaptured(margin * point.factor)

    def on_own_demand(self, point: Trial, multipliers: Sequence[Floats]) -> tuple[Charges, Floats]:
        """The same for a search that knows its own deals and stock, and apart from them the tilt
        on the regular price."""
        charges = self.priced(multipliers)
        cost = charges.cost + self.toll(charges, point) / point.factor
        tilt = charges.weight * point.factor * self.switching.won(point.own)
        return Charges(charges.weight, cost, tilt), charges.tilt
