"""What the fit stage learned about each series. For series `i` in week `t`:

    own[i, t](p) = season[i, t] * max(0, curve_i(p))
    lost[j, t]   = own[j, t](reference[j]) - own[j, t](price[j, t])
    won[i, t]    = sum over k of takes[i, k] * (sum of gives[j, k] * lost[j, t]
                   over the other series j with nest[j, k] == nest[i, k])
    depth[i, t]  = log(regular[i, t] / price[i, t]), kept between 0 and DEEPEST_DEAL
    demand[i, t] = max(0, own[i, t](price[i, t]) + won[i, t])
                   * (lift[i, t] if depth[i, t] > 0 else 1)
                   * exp(deal[i] * depth[i, t] - sum over l of dip[i, l] * depth[i, t - 1 - l])

The curve is the response that lasts, with the neighbours at their reference prices.
"""

import math
from dataclasses import dataclass
from enum import IntEnum
from itertools import filterfalse
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pricecycle.records.columns import Columns, added
from qcasm.arrays import Bools, Floats, Ints
from qcasm.curve import Curve

KNOTS = 9
"""The most breakpoints that a curve has."""
WEAK_EVIDENCE = 0.5
NESTS = 3
"""A series shares sales with its group, its brand and its band of sizes, at its location."""
DIP_WEEKS = 8
DEEPEST_DEAL = 0.7
"""In log price. A deeper deal adds only what the curve says."""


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
    reference: Floats = added()
    """The price at which a series neither gives nor takes: today's regular one."""
    nest: Ints = added()
    """(n, NESTS): labels that are the same in any batch. Column 0 is the group at a location, and
    each other nest lies within it."""
    gives: Floats = added()
    """(n, NESTS), never negative. It is zero throughout a group whose SKUs do not compete."""
    takes: Floats = added()
    """(n, NESTS), never negative."""
    diverted: Floats = added()
    """The share of what the series loses that its neighbours win. It is only shown."""
    lift: Floats = added()
    """(n, H): the factor for promoting in that week. It is 1 where `season` holds it already."""
    deal: Floats = added()
    """The elasticity that a deal adds to the curve's in its own week."""
    dip: Floats = added()
    """(n, DIP_WEEKS): the same for the sales that are missing from each week after it."""
    assumed: Bools = added()
    """The response rests mostly on `assumed_elasticity`."""
    lent: Floats = added()
    """The share of a new series' level that came from other series, from 0 to 1."""

    def _defaults(self) -> dict[str, NDArray[Any]]:
        """In blocks of 0.1.0 each series stands alone, and a deal is a price like any other."""
        count = len(self)
        return {
            "reference": np.ones(count),
            "nest": np.zeros((count, NESTS), dtype=np.int64),
            "gives": np.zeros((count, NESTS)),
            "takes": np.zeros((count, NESTS)),
            "lift": np.ones_like(self.season),
            "diverted": np.zeros(count),
            "deal": np.zeros(count),
            "dip": np.zeros((count, DIP_WEEKS)),
            "lent": np.zeros(count),
            "assumed": np.zeros(count, dtype=bool),
        }

    @property
    def competes(self) -> Bools:
        """Some of what the series loses goes to its neighbours."""
        return np.asarray((self.gives > 0).any(axis=1))

    def curve(self, row: int) -> Curve:
        """For the solver. Everything else asks `demand`."""
        # A solve asks for every curve, and on so few knots lists are faster than numpy.
        prices = tuple(filterfalse(math.isnan, self.knot_prices[row].tolist()))
        return Curve(prices, tuple(self.knot_units[row, : len(prices)].tolist()))

    def alone(self) -> "Fits":
        """Each series by itself in a week whose season is 1, so `demand` takes any prices."""
        one, none = np.ones((len(self), 1)), np.zeros_like(self.gives)
        return self.replace(season=one, lift=one, gives=none, takes=none)

    def demand(self, prices: Floats, regular: Floats | None = None) -> Floats:
        """Expected demand, (n, H), before any limit of stock: the one place that works it out.

        `prices` are those charged: (n, H), or (n, 1) if they are held. A price below `regular` is
        a deal. Without `regular` all prices last, so give a markdown as its own regular price.
        Pass whole groups: a neighbour that is left out stays at its reference price.
        """
        units = self.own(prices)
        if self.gives.any():
            lost = self.own(self.reference[:, None]) - units
            units = np.maximum(units + self.won(lost), 0.0)
        return units if regular is None else units * self.deal_factor(prices, regular)

    def won(self, lost: Floats) -> Floats:
        """The units, (n, any), that each series wins when each loses those of `lost`."""
        return self._passed(lost, self.gives, self.takes)

    def recaptured(self, worth: Floats) -> Floats:
        """What the neighbours win for each unit that a series loses, if a unit of each is `worth`
        that much, (n, any). With ones, it is the share of a loss that stays in the group."""
        return self._passed(worth, self.takes, self.gives)

    def _passed(self, amounts: Floats, out: Floats, into: Floats) -> Floats:
        passed = np.zeros(amounts.shape)
        for k in np.flatnonzero(self.gives.any(axis=0)):
            labels, nest = np.unique(self.nest[:, k], return_inverse=True)
            given = np.where(out[:, [k]] > 0, out[:, [k]] * amounts, 0.0)
            totals = np.zeros((len(labels), amounts.shape[1]))
            np.add.at(totals, nest, given)
            passed += np.where(into[:, [k]] > 0, into[:, [k]] * (totals[nest] - given), 0.0)
        return passed

    def deal_factor(self, prices: Floats, regular: Floats) -> Floats:
        """(n, H): what deals add in their own weeks, and take from the weeks after."""
        below = np.where(prices < regular, regular / np.maximum(prices, 1e-9), 1.0)
        depth = np.minimum(np.log(below), DEEPEST_DEAL) + np.zeros_like(self.season)
        logs = self.deal[:, None] * depth
        for lag in range(1, min(DIP_WEEKS + 1, depth.shape[1])):
            logs[:, lag:] -= self.dip[:, [lag - 1]] * depth[:, :-lag]
        return np.where(depth > 0, self.lift, 1.0) * np.exp(logs)

    def own(self, prices: Floats) -> Floats:
        """Demand at lasting prices, with every neighbour at its reference price."""
        knots, units = self.knot_prices, self.knot_units
        piece = np.zeros(prices.shape, np.int8)
        # The last piece has no end, so a knot begins one only if another follows it.
        for knot in range(1, knots.shape[1] - 1):
            if (follows := ~np.isnan(knots[:, knot + 1])).any():
                piece += prices >= np.where(follows, knots[:, knot], np.inf)[:, None]
        at = piece + np.arange(0, knots.size, knots.shape[1])[:, None]
        slope, width = np.zeros(knots.shape), np.diff(knots)
        slope[:, :-1] = np.where(
            np.isnan(width), 0.0, np.diff(units) / np.where(width > 0, width, 1)
        )
        sold = units.take(at) + slope.take(at) * (prices - knots.take(at))
        return self.season * np.maximum(sold, 0.0)
