"""The best prices of a whole group, each week by itself, and a bound on them.

A dearer series both earns more on what it wins and gives more away, so the objective is
supermodular. The best response to higher prices is therefore no lower, and responding again and
again from the highest and from the lowest prices closes in on a best plan (Topkis 1978). In what is
left of the ranges, McCormick's plane stands in for margin times units won, which gives a bound.
Where the two ends rest on different peaks, one series' range is halved, and each half closes anew.
"""

import math
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.groups.switching import Charges, Switching
from qcasm.groups.weekly import Weeks, best_price
from qcasm.kernels import inner, kernel

_SWEEPS = 30
_STALLED = 0.9
"""A sweep that leaves this share of the bracket's width is the last."""
_MOST_NODES, _SERIES_NODES = 64, 1000
"""For one week of a group: the nodes, and the nodes times its series."""

_SEASON, _CAUTION, _ANCHOR, _WEIGHT, _COST, _TILT, _USUAL, _LOWEST, _HIGHEST = range(9)
_LOW, _HIGH = range(2)
_PRICE, _LOST, _MARGIN = range(3)


class Relaxed(NamedTuple):
    price: Floats
    bound: Floats
    """For each group, over all weeks: no prices in the ranges earn more."""


class _Week(NamedTuple):
    """One group in one week."""

    rows: Ints
    curves: Floats
    facts: Floats
    """(series, fact)"""
    first: Ints
    label: Ints
    gives: Floats
    takes: Floats
    ends: Floats
    """(series, end, price or units lost or margin)"""
    sums: Floats
    """(nest, end, units given or margin taken)"""


def best_weeks(
    weeks: Weeks, switching: Switching, charges: Charges, ranges: Floats, group: Ints, gap: float
) -> Relaxed:
    """`ranges` is (2, series, week). Each nest lies in one `group`, and those are numbered from 0.

    A week is searched until its bound is within `gap`, a share of what it earns.
    """
    facts = (weeks.season, weeks.caution, weeks.anchor, *charges, switching.usual, *ranges)
    by_week = np.ascontiguousarray(np.array(facts).transpose(2, 1, 0))
    order, sizes = np.argsort(group, kind="stable"), np.bincount(group)
    nests, largest = switching.nests, int(sizes.max())
    ends, sums = np.zeros((len(group), 2, 3)), np.zeros((len(nests.label), 2, 2))
    week = _Week(order, weeks.curves, by_week[0], *nests, ends, sums)
    boxes = np.empty((_MOST_NODES + 1, largest, 2))
    price, bound = np.empty(by_week.shape[:2]), np.zeros(len(sizes))
    _search_all(week, by_week, sizes, gap, (boxes, np.empty(len(boxes))), price, bound)
    return Relaxed(np.ascontiguousarray(price.T), bound)


@kernel
def _search_all(
    every: _Week,
    by_week: Floats,
    sizes: Ints,
    gap: float,
    nodes: tuple[Floats, Floats],
    price: Floats,
    bound: Floats,
) -> None:
    order, curves, _, first, label, gives, takes, ends, sums = every
    start = 0
    for group in range(len(sizes)):
        rows = order[start : start + sizes[group]]
        start += sizes[group]
        for at in range(len(by_week) if len(rows) else 0):
            week = _Week(rows, curves, by_week[at], first, label, gives, takes, ends, sums)
            bound[group] += _search(week, gap, nodes[0], nodes[1], price[at])


@inner
def _search(week: _Week, gap: float, boxes: Floats, bounds: Floats, price: Floats) -> float:
    """Branch and bound, the highest bound first. `boxes` is (node, series of the group, end)."""
    rows, ends = week.rows, week.ends
    for at in range(len(rows)):
        for end in range(2):
            boxes[0, at, end] = week.facts[rows[at], _LOWEST + end]
    node, made, best, bounds[0] = 0, 1, -math.inf, math.inf
    for _ in range(max(1, min(_MOST_NODES, _SERIES_NODES // len(rows)))):
        values, widest = _close(week, boxes[node], gap)
        bounds[node] = min(bounds[node], _plane(week))
        side = _HIGH if values[_HIGH] > values[_LOW] else _LOW
        if not values[side] <= best:
            best = values[side]
            for row in rows:
                price[row] = ends[row, side, _PRICE]
        for at in range(len(rows)):
            for end in range(2):
                boxes[node, at, end] = boxes[made, at, end] = ends[rows[at], end, _PRICE]
        middle = 0.5 * (boxes[node, widest, _LOW] + boxes[node, widest, _HIGH])
        boxes[node, widest, _HIGH] = boxes[made, widest, _LOW] = middle
        bounds[made] = bounds[node]
        made += 1
        for other in range(made):
            node = other if bounds[other] > bounds[node] else node
        if not bounds[node] > best + gap * abs(best):
            break
    return max(bounds[node], best)


@inner
def _close(week: _Week, box: Floats, gap: float) -> tuple[tuple[float, float], int]:
    """Bring the ends together. Returns what each earns, and the series that keeps them apart."""
    rows, ends = week.rows, week.ends
    for row in rows:
        for end in range(2):
            ends[row, end, _LOST] = ends[row, end, _MARGIN] = 0.0
            for entry in range(week.first[row], week.first[row + 1]):
                week.sums[week.label[entry], end, 0] = week.sums[week.label[entry], end, 1] = 0.0
    for at in range(len(rows)):
        for end in range(2):
            _move(week, rows[at], end, box[at, end], box[at, end])
    width = math.inf
    for _ in range(_SWEEPS):
        for row in rows:
            for end in range(2 if ends[row, _LOW, _PRICE] < ends[row, _HIGH, _PRICE] else 0):
                _move(week, row, end, ends[row, _LOW, _PRICE], ends[row, _HIGH, _PRICE])
        before = width
        values, width, widest = _measure(week)
        if not _STALLED * before > width > gap * abs(values[_HIGH]):
            break
    return values, widest


@inner
def _others(week: _Week, row: int, end: int) -> tuple[float, float]:
    """With all others at this end: the units that it wins, and what they earn on one it loses."""
    won = toll = 0.0
    for entry in range(week.first[row], week.first[row + 1]):
        nest, gives, takes = week.label[entry], week.gives[entry], week.takes[entry]
        won += takes * (week.sums[nest, end, 0] - gives * week.ends[row, end, _LOST])
        toll += gives * (week.sums[nest, end, 1] - takes * week.ends[row, end, _MARGIN])
    return won, toll


@inner
def _answer(
    week: _Week, row: int, others: tuple[float, float], low: float, high: float
) -> tuple[float, float, float]:
    facts, (won, toll) = week.facts[row], others
    charges = (facts[_WEIGHT], facts[_COST] + toll, facts[_TILT] + facts[_WEIGHT] * won)
    own = (facts[_SEASON], facts[_CAUTION], facts[_ANCHOR])
    return best_price(week.curves[row], own, charges, low, high)


@inner
def _move(week: _Week, row: int, end: int, low: float, high: float) -> None:
    """Put one end of a series at its best response to that end of the others."""
    price, own, _ = _answer(week, row, _others(week, row, end), low, high)
    facts, at = week.facts[row], week.ends[row, end]
    lost, margin = facts[_USUAL] - own, facts[_WEIGHT] * price - facts[_COST]
    for entry in range(week.first[row], week.first[row + 1]):
        week.sums[week.label[entry], end, 0] += week.gives[entry] * (lost - at[_LOST])
        week.sums[week.label[entry], end, 1] += week.takes[entry] * (margin - at[_MARGIN])
    at[_PRICE], at[_LOST], at[_MARGIN] = price, lost, margin


@inner
def _earned(week: _Week, row: int, end: int, won: float) -> float:
    facts, at = week.facts[row], week.ends[row, end]
    earned = at[_MARGIN] * (facts[_USUAL] - at[_LOST] + won) + facts[_TILT] * at[_PRICE]
    return float(earned - facts[_CAUTION] * abs(at[_PRICE] - facts[_ANCHOR]))


@inner
def _measure(week: _Week) -> tuple[tuple[float, float], float, int]:
    """What each end earns, the most by which the plane can lie too high, and the widest series."""
    low = high = width = most = 0.0
    widest = 0
    for at in range(len(week.rows)):
        row = week.rows[at]
        (fewest, cheap), (won, toll) = _others(week, row, _LOW), _others(week, row, _HIGH)
        low, high = low + _earned(week, row, _LOW, fewest), high + _earned(week, row, _HIGH, won)
        ends = week.ends[row]
        own = (ends[_HIGH, _MARGIN] - ends[_LOW, _MARGIN]) * (won - fewest)
        width += own
        own += (ends[_HIGH, _LOST] - ends[_LOW, _LOST]) * (toll - cheap)
        if own > most:
            most, widest = own, at
    return (low, high), width, widest


@inner
def _plane(week: _Week) -> float:
    """With m the margin and w the units won: m w <= highest m * w + (m - highest m) * lowest w."""
    bound = 0.0
    for row in week.rows:
        won, toll = _others(week, row, _LOW)[0], _others(week, row, _HIGH)[1]
        facts, low, high = week.facts[row], week.ends[row, _LOW], week.ends[row, _HIGH]
        bound += _answer(week, row, (won, toll), low[_PRICE], high[_PRICE])[2]
        bound += toll * facts[_USUAL] - facts[_WEIGHT] * won * high[_PRICE]
    return bound
