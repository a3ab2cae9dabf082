"""Bounds for items in nests. Stock is priced at some shadow prices, and so drops out.

What is left is supermodular, as `qcasm.groups.brackets` explains. That holds under steps and links
too, since they admit the higher and the lower of any two plans.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats
from qcasm.groups.brackets import best_weeks
from qcasm.groups.switching import Charges
from qcasm.planning import tolerances
from qcasm.planning.model import table as column
from qcasm.planning.nests.group import Group, NoPricesError, Point
from qcasm.planning.nests.items import Answer, from_each_week_on

_ROUNDS, _DUAL_STEPS = 12, 20
_STALLED = 0.9


class Bound(NamedTuple):
    value: float
    point: Point
    """The best of the relaxed problem, which may break stock, steps and links."""


def weekly_bound(group: Group, shadow: Floats, ranges: Floats) -> Bound:
    """It knows steps and links only through the `ranges`."""
    one = np.zeros(len(shadow), np.int64)
    charges = group.charges(shadow)
    price, bound = best_weeks(group.weeks, group.switching, charges, ranges, one, group.gap / 2)
    value = bound.item() + _worth_of_stock(group, shadow)
    return Bound(value, group.point(np.array([price, 0 * price, shadow])))


def priced_bound(group: Group, close: float) -> Bound:
    """The lowest `weekly_bound` on the way from the best plan's shadow prices, which are right
    only if no week of it is better off on another peak. Steps are Polyak's, towards its objective.
    """
    assert group.best is not None
    limits = group.column[[column.MIN_STOCK, column.MAX_STOCK]]
    multiplier = _admissible(group, -np.diff(group.best.shadow - group.worth, append=0.0))
    best, stride = None, 1.0
    for _ in range(_DUAL_STEPS):
        found = weekly_bound(group, group.worth + from_each_week_on(multiplier), group.ranges)
        stride *= 1.0 if best is None or found.value < best.value else 0.6
        best = found if best is None or found.value < best.value else best
        if not close < found.value - group.trace[-1] < math.inf:
            break
        stock = group.stock(found.point._replace(orders=group.best.orders))[1]
        held = np.select([multiplier > 0, multiplier < 0], limits, np.clip(stock, *limits))
        way = (held - stock) / group.supply**2
        size = (found.value - group.trace[-1]) / max((way * (held - stock)).sum(), 1e-12)
        multiplier = _admissible(group, multiplier + stride * size * way)
    assert best is not None
    return best


class Box(NamedTuple):
    """Prices between which a best plan of the problem without stock lies."""

    bound: float
    ends: Floats
    """(2, item, week)"""
    slack: float = 0.0
    """By how much the best plan between the ends may fall short of it."""


def bracket(group: Group, shadow: Floats, box: Box, close: float) -> Box:
    """A smaller box, and a bound under steps and links.

    The ends close in until the plane is within `close`, in money. A response that may fall short
    of the best loosens the bound by as much.
    """
    charges, switching, own = group.charges(shadow), group.switching, group.weeks.own
    (low, high), slack, width = box.ends, box.slack, math.inf
    for _ in range(_ROUNDS):
        for is_high in (True, False):
            end = high if is_high else low
            answer = _respond(group, switching.alone(charges, end, own(end)), low, high)
            low, high = (low, answer.plan[0]) if is_high else (answer.plan[0], high)
            slack += float((answer.bound - answer.objective).sum())
        before, width = width, float(_widths(group, low, high).sum())
        if not _STALLED * before > width > 4 * close:
            break
    plane = switching.alone(charges, high, own(low))
    constant = (plane.cost - charges.cost) * switching.usual - (plane.tilt - charges.tilt) * high
    ends = np.array([np.minimum(low, high), high])
    bound = _respond(group, plane, low, high).bound.sum() + constant.sum()
    bound = min(bound + _worth_of_stock(group, shadow), weekly_bound(group, shadow, ends).value)
    return Box(min(float(bound + slack), box.bound), ends, slack)


def halves(group: Group, shadow: Floats, box: Box, close: float) -> Iterator[Box]:
    """The brackets on either side of the middle of the price that keeps the ends furthest apart."""
    cell = np.unravel_index(_widths(group, *box.ends).argmax(), shadow.shape)
    for end in range(2):
        ends = box.ends.copy()
        ends[end][cell] = (ends[0][cell] + ends[1][cell]) / 2
        yield bracket(group, shadow, box._replace(ends=ends), close)


def _widths(group: Group, low: Floats, high: Floats) -> Floats:
    """The most by which the plane can lie too high."""
    return (high - low) * group.switching.nests.won(group.weeks.own(low) - group.weeks.own(high))


def _respond(group: Group, charges: Charges, low: Floats, high: Floats) -> Answer:
    tables = group.without_stock(charges, low, high)
    answer = group.items.best(tables)
    if np.isnan(answer.plan).any():
        raise NoPricesError
    return answer


def check_stock(group: Group) -> None:
    """Raises if some item's stock cannot hold even with all neighbours' help."""
    low, high = (group.weeks.own(end) for end in group.ranges)
    fewest, most = high + group.switching.won(low), low + group.switching.won(high)
    receipts = group.column[column.RECEIPTS]
    leeway = tolerances.SHARED_STOCK * (receipts + np.abs(most)).sum(axis=1, keepdims=True)
    fullest = np.cumsum(receipts + group.column[column.ORDER_LIMIT] - fewest, axis=1)
    is_short = fullest + leeway < group.column[column.MIN_STOCK]
    is_over = np.cumsum(receipts - most, axis=1) - leeway > group.column[column.MAX_STOCK]
    if (is_short | is_over).any():
        raise NoPricesError


def _admissible(group: Group, multiplier: Floats) -> Floats:
    """The nearest multipliers of closing stock that have the signs which its limits allow."""
    least = np.where(np.isfinite(group.column[column.MAX_STOCK]), -math.inf, 0.0)
    most = np.where(np.isfinite(group.column[column.MIN_STOCK]), math.inf, 0.0)
    return np.asarray(np.clip(multiplier, least, most))


def _worth_of_stock(group: Group, shadow: Floats) -> float:
    multiplier = -np.diff(shadow - group.worth, append=0.0)
    noise = tolerances.MULTIPLIER * group.column[column.HIGH].max()
    left = np.where(multiplier < -noise, group.column[column.MAX_STOCK], 0.0)
    saving = shadow - group.column[column.ORDER_COST]
    ordered = np.where(saving > noise, group.column[column.ORDER_LIMIT], 0.0)
    stock = shadow * group.column[column.RECEIPTS] - multiplier * left + saving * ordered
    return float(stock.sum())
