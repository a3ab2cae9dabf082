"""Round a continuous plan to ticks, and repair it.

This serves items whose only limits are ranges, sizes of changes and links. Each price goes to the
rung below or above it. Where stock binds, the choice keeps running sales on the safe side of the
continuous plan's; elsewhere it takes the rung that earns more. Narrowing then lifts, or lowers, the
few prices that break a step or a link.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, groupby
from operator import gt, mul, sub

import numpy as np

from qcasm.arrays import Floats
from qcasm.curve import demand_along
from qcasm.shelf.continuous import Relaxed
from qcasm.shelf.model.outcome import Path
from qcasm.shelf.model.ranges import Box, Narrower
from qcasm.shelf.model.terms import NOTHING, CheckedProblem, ItemTerms, Span, distinct
from qcasm.shelf.problem import Step

_NOISE = 1e-3
"""Absolute, in integer prices: a continuous price this near a rung is on it."""

_TRIFLE = 2e-4
"""Relative to a plan's objective: a change of one coin that earns less is not made."""


def is_plain(problem: CheckedProblem) -> bool:
    """Whether narrowing and `allowed_paths` between them see all of the problem's limits."""
    return all(
        not terms.promotion
        and not terms.item.quotas
        and all(step.spacing <= 1 for step in distinct(terms.steps)[0])
        for terms in problem.items
    )


def roundings(narrower: Narrower, box: Box, relaxed: Relaxed) -> Iterator[list[Path]]:
    """Allowed plans near the continuous one, for a plain problem."""
    prices = []
    for at, terms in enumerate(narrower.problem.items):
        ideal = relaxed.prices[at].tolist()
        below, above = _neighbours(narrower, box, at, ideal)
        prices += _choose(terms, below, above, ideal, relaxed.shadows[at][0])
    for repaired in _repairs(narrower, box, prices):
        paths = allowed_paths(narrower, repaired)
        if paths:
            yield paths


def _repairs(narrower: Narrower, box: Box, prices: list[int]) -> Iterator[list[int]]:
    if narrower.ties_hold(prices):
        yield prices
        return
    everyone = range(len(narrower.problem.items))
    lifted = Box(prices.copy(), box.high.copy(), box.weeks)
    lowered = Box(box.low.copy(), prices.copy(), box.weeks)
    for part, repaired in ((lifted, lifted.low), (lowered, lowered.high)):
        if narrower.narrow(part, everyone) and narrower.ties_hold(repaired):
            yield repaired


def allowed_paths(narrower: Narrower, prices: list[int]) -> list[Path] | None:
    """Split a plain problem's prices, which obey its arcs, if today's is only kept unbroken and
    no change is too small."""
    weeks = narrower.weeks
    paths = [prices[first : first + weeks] for first in range(0, len(prices), weeks)]
    for terms, path in zip(narrower.problem.items, paths, strict=True):
        kept, changed, before = terms.kept, False, terms.before
        for week in range(terms.start, weeks):
            price = path[week]
            changed = changed or price != kept
            if changed and price == kept and not terms.allows_new(week, price):
                return None
            if before != (price,) and _is_too_small(terms.steps[week], before, price):
                return None
            before = (price,)
    return paths


def _is_too_small(step: Step, before: tuple[int, ...], price: int) -> bool:
    return not step.exempt and any(
        0 < abs(price - old) < max(Fraction(step.least), step.least_share * old) for old in before
    )


def _neighbours(narrower: Narrower, box: Box, item: int, ideal: list[float]) -> tuple[Path, Path]:
    """The rungs below and above each price. An odd price of today's is one while it is kept."""
    terms = narrower.problem.items[item]
    below, above = terms.lead, terms.lead
    kept, changed = terms.kept, False
    last_inputs, rungs = None, NOTHING
    for week in range(terms.start, terms.weeks):
        at = item * box.weeks + week
        price, low, high = ideal[week] * terms.scale, box.low[at], box.high[at]
        price = low if price < low else high if price > high else price
        inputs = (price, terms.regular[week], terms.ladders[week])
        if inputs != last_inputs:
            last_inputs, rungs = inputs, _rungs_around(narrower, at, price)
        down, up = rungs
        changed = changed or not down == up == kept
        if changed and kept in rungs and not terms.allows_new(week, kept):
            down = max(narrower.round_down(at, down - (down == kept)), low)
            up = min(narrower.round_up(at, up + (up == kept)), high)
        below.append(down)
        above.append(up)
    return below, above


def _rungs_around(narrower: Narrower, at: int, price: float) -> Span:
    down = narrower.round_down(at, math.floor(price + _NOISE))
    return down, narrower.round_up(at, down + 1) if down < price - _NOISE else down


def _choose(
    terms: ItemTerms, below: Path, above: Path, ideal: list[float], shadows: Floats
) -> Path:
    if below == above:
        return below
    seller, weeks = terms.sellers[0], terms.weeks
    curve, season = seller.series.curve, seller.season.tolist()
    costs = seller.cost.tolist()
    for week, worth in enumerate(seller.supply.worth() if seller.supply else ()):
        costs[week] += worth
    lower, higher = ([price / terms.scale for price in path] for path in (below, above))
    more, fewer = demand_along(curve, lower, season), demand_along(curve, higher, season)
    today = seller.series.today / terms.scale
    figures = (each.tolist() for each in (shadows, seller.caution, seller.weight, seller.tilt))
    weekly = list(zip(costs, *figures, strict=True))

    def earned(prices: list[float], demand: list[float]) -> Iterator[float]:
        for price, units, week in zip(prices, demand, weekly, strict=True):
            cost, shadow, caution, weight, tilt = week
            margin = (weight * price - cost - shadow) * units + tilt * price
            yield margin - (caution + 1e-9) * abs(price - today)

    up = list(map(gt, earned(higher, fewer), earned(lower, more)))
    if np.count_nonzero(shadows):
        planned = demand_along(curve, ideal, season)
        trifle = _TRIFLE * abs(sum(map(mul, map(sub, ideal, costs), planned)))
        extra = list(map(sub, more, planned)), list(map(sub, fewer, planned))
        _follow_stock(up, extra, shadows.round(9).tolist(), trifle)
    return [above[week] if up[week] else below[week] for week in range(weeks)]


def _follow_stock(
    up: list[bool], extra: tuple[list[float], list[float]], shadows: list[float], trifle: float
) -> None:
    """In each run of weeks that share a shadow price, round up just the first so many.

    `extra` (down or up, week) is the sales beyond the continuous plan's. Alternating would track
    that plan no better, and flip the price by a coin.
    """
    surplus = 0.0
    for shadow, run in groupby(range(len(up)), shadows.__getitem__):
        weeks = list(run)
        if shadow:
            all_down = surplus + sum(extra[0][week] for week in weeks)
            changes = accumulate((extra[1][week] - extra[0][week] for week in weeks), initial=0.0)
            ups = _count_ups([all_down + change for change in changes], shadow, trifle)
            up[weeks[0] : weeks[-1] + 1] = [True] * ups + [False] * (len(weeks) - ups)
        surplus += sum(extra[up[week]][week] for week in weeks)


def _count_ups(totals: list[float], shadow: float, trifle: float) -> int:
    """`totals[k]` is the extra sales by the run's end, if its first k weeks round up."""
    count = len(totals) - 1
    if shadow > 0:
        steady, ups = count, min(sum(total > 0 for total in totals), count)
    else:
        steady, ups = 0, max(sum(total >= 0 for total in totals) - 1, 0)
    return ups if shadow * (totals[ups] - totals[steady]) > trifle else steady
