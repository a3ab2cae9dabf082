"""Which way each price would go if it alone were free: the evidence for its reason."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from pricecycle.common.money import to_amount
from pricecycle.pricing.markets import Markets
from qcasm.arrays import Floats, Ints

Directions = NDArray[np.int8]
"""(n, H): 1 for up, -1 for down, and 0 where neither way earns more."""

# Of the week's turnover. A smaller gain is rounding.
_NOISE = 1e-12


@dataclass(frozen=True)
class Position:
    """Where the plan stands. Prices are scaled, and shapes are (n, H) unless one is given."""

    price: Ints
    today: Ints
    """(n,)"""
    shadow: Floats
    """What stock adds to the cost of a unit."""
    season: Floats
    """The factor on demand, as the solver had it."""
    least: Ints
    """The smallest change that may be made, or 0."""
    rung_below: Ints
    rung_above: Ints
    order: Ints
    """(n,): the rows, arranged so that those which share one price come together."""
    starts: Ints
    """Where in `order` each such set begins."""


@dataclass(frozen=True)
class Pulls:
    """Each is for the next rung and all series that share the price, unless it says otherwise."""

    rung: Directions
    far: Directions
    """For the smallest change that may be made, where that is beyond the next rung."""
    coin: Directions
    """For a step of one coin."""
    alone: Directions
    """For a step of one coin, by this series without those that share its price."""
    without_stock: Directions
    without_caution: Directions
    """For a step of one coin."""


def measure_pulls(markets: Markets, at: Position, coin: int) -> Pulls:
    priced = (markets.hold == 0)[:, None]
    (weight, cost, _), today = markets.charges, to_amount(at.today)[:, None]
    tilt = markets.regular_tilt(at.season)

    fits = markets.fits.replace(season=at.season)

    def parts(scaled: Ints) -> Floats:
        """The week's margin, and what stock and caution take from it."""
        price = to_amount(scaled)
        units = fits.own(price)
        caution = fits.caution * np.abs(price - today)
        margin = (weight * price - cost) * units + tilt * price
        return np.array([margin, -at.shadow * units, -caution]) * priced

    here = parts(at.price)
    noise = _NOISE * np.abs(here).sum(axis=0)
    tried: list[tuple[Ints, Floats]] = []

    def gains(scaled: Ints) -> Floats:
        """Without a ladder or a smallest change, several moves are the same."""
        for price, known in tried:
            if np.array_equal(price, scaled):
                return known
        tried.append((scaled, parts(scaled) - here))
        return tried[-1][1]

    by_coin = [gains(at.price - coin), gains(at.price + coin)]
    by_rung = [gains(at.rung_below), gains(at.rung_above)]
    below, above = at.price - at.least, at.price + at.least
    far = [gains(np.minimum(below, at.rung_below)), gains(np.maximum(above, at.rung_above))]

    def direction(moves: list[Floats], counted: list[int], shared: bool = True) -> Directions:
        down, up = (reduce(np.add, (gain[part] for part in counted)) - noise for gain in moves)
        if shared and len(at.starts) < len(at.order):
            down, up = _summed_over_sets(down, at), _summed_over_sets(up, at)
        return ((up > down).view(np.int8) * np.int8(2) - np.int8(1)) * (np.maximum(down, up) > 0)

    margin, stock, caution = range(3)
    return Pulls(
        rung=direction(by_rung, [margin, stock, caution]),
        far=direction(far, [margin, stock, caution]),
        coin=direction(by_coin, [margin, stock, caution]),
        alone=direction(by_coin, [margin, stock, caution], shared=False),
        without_stock=direction(by_rung, [margin, caution]),
        without_caution=direction(by_coin, [margin, stock]),
    )


def _summed_over_sets(values: Floats, at: Position) -> Floats:
    sizes = np.diff(at.starts, append=len(at.order))
    summed = np.empty_like(values)
    summed[at.order] = np.repeat(np.add.reduceat(values[at.order], at.starts), sizes, axis=0)
    return summed
