"""How sales move between series, and what that makes of each one's objective.

Arrays are series by weeks. Series i sells `own[i]` by its own curve, and wins

    won[i] = sum over its nests of takes[i] * (sum over the others j there of gives[j] * lost[j])

where `lost[j]` is what j sells less than at its reference price. With the others held, i's part of
the objective is a single series' again: each unit of its own costs what the neighbours would have
earned on it, and each unit that it wins pays its price.

A dearer series both earns more on what it wins and gives more away, so the objective is
supermodular. The best response to higher prices is therefore no lower, and responding again and
again from the highest and from the lowest prices closes in on every best plan (Topkis 1978).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats, Ints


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


class Nests:
    """One entry for each series in each of its nests, which `labels` number from 0."""

    def __init__(self, size: int, rows: Ints, labels: Ints, gives: Floats, takes: Floats) -> None:
        self._rows, self._labels, self._gives, self._takes = rows, labels, gives, takes
        self._by_nest, self._by_series = Sums(labels, labels.max(initial=0) + 1), Sums(rows, size)

    def won(self, lost: Floats) -> Floats:
        """The units that each series wins when each loses those of `lost`."""
        return self._passed(lost, self._gives, self._takes)

    def recaptured(self, margin: Floats) -> Floats:
        """What the neighbours earn on each unit that a series loses."""
        return self._passed(margin, self._takes, self._gives)

    def _passed(self, amounts: Floats, out: Floats, into: Floats) -> Floats:
        given = out[:, None] * amounts.take(self._rows, axis=0)
        others = self._by_nest(given).take(self._labels, axis=0) - given
        return self._by_series(into[:, None] * others)


class Charges(NamedTuple):
    """A series that sells q units at price p earns `(weight * p - cost) * q + tilt * p`."""

    weight: Floats
    cost: Floats
    tilt: Floats


class Response(NamedTuple):
    price: Floats
    own: Floats
    value: Floats
    """(series,): under the charges responded to, and less caution."""
    bound: Floats
    """(series,): no prices in the ranges have a higher value. For linked series, in the sum."""


Respond = Callable[[Charges, Floats, Floats], Response]
"""Each series' best prices by itself, between a lowest and a highest."""


@dataclass(frozen=True)
class Switching:
    nests: Nests
    usual: Floats
    """Each series' own demand at its reference price."""

    def won(self, own: Floats) -> Floats:
        return self.nests.won(self.usual - own)

    def alone(self, charges: Charges, price: Floats, own: Floats) -> Charges:
        """Each series' charges on its own demand, if all others keep these prices."""
        weight, cost, tilt = charges
        toll = self.nests.recaptured(weight * price - cost)
        return Charges(weight, cost + toll, tilt + weight * self.won(own))


class Bracket(NamedTuple):
    low: Response
    high: Response
    bound: Floats
    """(series,): over whole groups, it adds up to a bound on their objective."""


def bracket(
    switching: Switching, charges: Charges, respond: Respond, ranges: Floats, rounds: int
) -> Bracket:
    """Prices between which a best plan lies, and a bound. `ranges` is (2, series, weeks).

    It holds where the limits on prices are ranges, steps and links, which admit the higher and
    the lower of any two plans. A response that may fall short of the best loosens the bound by as
    much. In what is left of the ranges, McCormick's plane stands in for margin times units won.
    """
    low, high = (respond(charges, end, end) for end in ranges)
    slack = np.zeros(len(low.price))
    for _ in range(rounds):
        width = high.price - low.price
        high = respond(switching.alone(charges, high.price, high.own), low.price, high.price)
        low = respond(switching.alone(charges, low.price, low.own), low.price, high.price)
        slack += high.bound - high.value + low.bound - low.value
        if np.array_equal(width, high.price - low.price):
            break
    plane = switching.alone(charges, high.price, low.own)
    constant = (plane.cost - charges.cost) * switching.usual
    constant -= (plane.tilt - charges.tilt) * high.price
    best = respond(plane, low.price, high.price)
    return Bracket(low, high, best.bound + constant.sum(axis=1) + slack)
