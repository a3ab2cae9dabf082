"""What the fit stage learned about each series: `demand = season[t] * max(0, curve(price))`."""

import math
from dataclasses import dataclass
from enum import IntEnum
from itertools import filterfalse

import numpy as np
from numpy.typing import NDArray

from pricecycle.records.columns import Columns
from qcasm.arrays import Floats
from qcasm.curve import Curve

KNOTS = 9
"""The most breakpoints that a curve has."""
WEAK_EVIDENCE = 0.5


class Family(IntEnum):
    """The shape of a curve. The codes are stored, so none is ever reused."""

    FLAT = 0
    HINGE = 1
    CONVEX = 2
    CONCAVE = 3
    PIECEWISE = 4


class Hold(IntEnum):
    """Why nothing could be learned about a series' response to price. The codes are stored."""

    NONE = 0
    NO_SALES = 1
    ONE_WEEK = 2
    ONE_PRICE = 3
    DELISTED = 4
    RISING = 5
    """Sales rise with price, so something that the file does not show drives both."""


@dataclass(frozen=True)
class Fits(Columns):
    """One curve for each series. A series that holds has a curve too, for its expected units."""

    family: NDArray[np.int8]
    hold: NDArray[np.int8]
    knot_prices: Floats
    """(n, K): the curve's breakpoints, padded with NaN. K is the same for every batch."""
    knot_units: Floats
    season: Floats
    """(n, H): the factor on demand in each week of the plan, planned promotions included."""
    caution: Floats
    """(n, H): the penalty, in the objective's money, for each 1.00 away from today's price."""
    evidence: Floats
    """How well the response to price is known, from 0 (not at all) to 1."""
    borrowed: Floats
    """The share of that response which came from other series, from 0 to 1."""
    error: Floats
    """(n, 2): the standard error of the elasticity, for a cut and for a rise from today's price."""
    own_error: Floats
    """(n, 2): its part that counts as independent in a sum over whole SKUs. It is larger where a
    SKU has many locations, which err together."""
    shared_error: Floats
    """The standard error of the elasticity that the series has in common with others."""

    def curve(self, row: int) -> Curve:
        """For the solver. Everything else asks `demand`."""
        # A solve asks for every curve, and on so few knots lists are faster than numpy.
        prices = tuple(filterfalse(math.isnan, self.knot_prices[row].tolist()))
        return Curve(prices, tuple(self.knot_units[row, : len(prices)].tolist()))

    def alone(self) -> "Fits":
        """Each series by itself in a week whose season is 1, so `demand` takes any prices."""
        return self.replace(season=np.ones((len(self), 1)))

    def demand(self, prices: Floats) -> Floats:
        """Expected demand, (n, H), before any limit of stock: the one place that works it out.

        `prices` is (n, H), or (n, 1) for prices that are held. Pass series that belong together.
        """
        last_knot = (~np.isnan(self.knot_prices)).sum(axis=1, keepdims=True) - 1
        passed = (prices[:, :, None] >= self.knot_prices[:, None, :]).sum(axis=2)
        left = np.maximum(np.minimum(passed, last_knot) - 1, 0)
        right = np.minimum(left + 1, last_knot)
        p0, p1 = (np.take_along_axis(self.knot_prices, k, axis=1) for k in (left, right))
        u0, u1 = (np.take_along_axis(self.knot_units, k, axis=1) for k in (left, right))
        slope = (u1 - u0) / np.where(right > left, p1 - p0, 1.0)
        return self.season * np.maximum(u0 + slope * (prices - p0), 0.0)
