"""Round a continuous plan to ticks, and repair it.

This serves items whose only limits are ranges, largest changes and links. Each price goes to the
rung below or above it. Where stock binds, the choice keeps running sales on the safe side of the
continuous plan's; elsewhere it takes the rung that earns more. Narrowing then lifts, or lowers, the
few prices that break a step or a link.
"""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from qcasm.arrays import Bools, Floats
from qcasm.shelf.continuous import Relaxed
from qcasm.shelf.narrowing import Box, Narrower
from qcasm.shelf.outcome import Path
from qcasm.shelf.terms import Group, Terms, distinct

_NOISE = 1e-3
"""Absolute, in integer prices: a continuous price this near a rung is on it."""

_TRIFLE = 2e-4
"""Relative to a plan's objective: a change of one coin that earns less is not made."""


def is_plain(group: Group) -> bool:
    """Whether narrowing sees all of the group's limits, but for how today's price may be kept."""
    return all(
        not terms.promotion
        and not terms.item.quotas
        and all(
            not step.least and not step.least_share and step.spacing <= 1
            for step in distinct(terms.steps)[0]
        )
        for terms in group.items
    )


def roundings(narrower: Narrower, box: Box, relaxed: Relaxed) -> Iterator[list[Path]]:
    """Allowed plans near the continuous one, for a plain group."""
    prices = []
    for at, terms in enumerate(narrower.group.items):
        options = _neighbours(narrower, box, at, relaxed.prices[at] * terms.scale)
        prices += _choose(terms, options, relaxed.prices[at], relaxed.shadows[at])
    for repaired in _repairs(narrower, box, prices):
        paths = allowed_paths(narrower, repaired)
        if paths:
            yield paths


def _repairs(narrower: Narrower, box: Box, prices: list[int]) -> Iterator[list[int]]:
    if narrower.ties_hold(prices):
        yield prices
        return
    everyone = range(len(narrower.group.items))
    lifted = Box(prices.copy(), box.high.copy(), box.weeks)
    lowered = Box(box.low.copy(), prices.copy(), box.weeks)
    for part, repaired in ((lifted, lifted.low), (lowered, lowered.high)):
        if narrower.narrow(part, everyone) and narrower.ties_hold(repaired):
            yield repaired


def allowed_paths(narrower: Narrower, prices: list[int]) -> list[Path] | None:
    """Split a plain group's prices, which obey its arcs, if today's is only kept unbroken."""
    weeks = narrower.weeks
    paths = [prices[first : first + weeks] for first in range(0, len(prices), weeks)]
    for terms, path in zip(narrower.group.items, paths, strict=True):
        kept, changed = terms.kept, False
        for week in range(terms.start, weeks):
            changed = changed or path[week] != kept
            if changed and path[week] == kept and not terms.allows_new(week, path[week]):
                return None
    return paths


def _neighbours(narrower: Narrower, box: Box, item: int, prices: Floats) -> list[Path]:
    """The rungs below and above each price. An odd price of today's is one while it is kept."""
    terms = narrower.group.items[item]
    below, above = terms.lead, terms.lead
    kept, changed = terms.kept, False
    for week, price in enumerate(prices.tolist()[terms.start :], terms.start):
        at = item * box.weeks + week
        low, high = box.low[at], box.high[at]
        down = narrower.round_down(at, min(max(math.floor(price + _NOISE), low), high))
        up = down
        if down < min(price - _NOISE, high):
            up = narrower.round_up(at, down + 1)
        changed = changed or not down == up == kept
        if changed and kept in (down, up) and not terms.allows_new(week, kept):
            down = max(narrower.round_down(at, down - (down == kept)), low)
            up = min(narrower.round_up(at, up + (up == kept)), high)
        below.append(down)
        above.append(up)
    return [below, above]


def _choose(terms: Terms, options: list[Path], ideal: Floats, shadows: Floats) -> Path:
    if options[0] == options[1]:
        return options[0]
    seller = terms.sellers[0]
    series = seller.series
    prices = np.array([*options, options[0]]) / terms.scale
    prices[2] = ideal
    demand = seller.season * series.curve.demand(prices)
    cost = series.cost
    if seller.supply:
        cost += np.pad(seller.supply.worth(), (0, terms.weeks - seller.supply.weeks))
    distance = np.abs(prices - series.today / terms.scale)
    gain = (prices - cost - shadows[0]) * demand - (seller.caution + 1e-9) * distance
    extra = demand[:2] - demand[2]
    up, surplus, first = gain[1] > gain[0], 0.0, 0
    trifle = _TRIFLE * abs((prices[2] - cost) @ demand[2])
    for shadow, run in groupby(shadows[0].round(9).tolist()):
        weeks = slice(first, first + len(list(run)))
        if shadow:
            up[weeks] = _stepping_down(extra[:, weeks], surplus, shadow, trifle)
        surplus += np.where(up, extra[1], extra[0])[weeks].sum()
        first = weeks.stop
    return np.where(up, options[1], options[0]).tolist()


def _stepping_down(extra: Floats, surplus: float, shadow: float, trifle: float) -> Bools:
    """Which weeks round up, in a run that shares one shadow price: the first so many.

    `extra` (down or up, week) is the sales beyond the continuous plan's, and `surplus` those of
    earlier weeks. Alternating would track the plan no better, and flip the price by a coin.
    """
    count = extra.shape[1]
    totals = surplus + extra[0].sum() + np.cumsum([0.0, *(extra[1] - extra[0])])
    if shadow > 0:
        steady, ups = count, min(np.count_nonzero(totals > 0), count)
    else:
        steady, ups = 0, max(np.count_nonzero(totals >= 0) - 1, 0)
    worthwhile = shadow * (totals[ups] - totals[steady]) > trifle
    return np.arange(count) < (ups if worthwhile else steady)
