"""The best paths of many plain items in one call. A plain item has one price today, one ladder, no
links, no promotions to choose, and stock that only limits its sales.

`peaks` finds an item's path, and `stock.rations` makes the stock of a single series last.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Bools, Floats, Ints
from qcasm.kernels import allocating, inner, kernel
from qcasm.shelf.paths.peaks import (
    CAUTION,
    COST,
    FIRST,
    LESS,
    MOST_FALL,
    MOST_RISE,
    ORIGIN,
    ORIGIN_KIND,
    PRICE,
    PULL,
    SEASON,
    STOP,
    TILT,
    TIMES,
    TODAY,
    UNITS,
    Plain,
    best_rungs,
    largest,
    position,
)
from qcasm.shelf.paths.states import KEPT, REGULAR, plain_states
from qcasm.shelf.problem import Item, Ladder, Quota, Step
from qcasm.shelf.settings import LARGEST_PASS, TIE_WEIGHT
from qcasm.shelf.stock.rations import ration

_ENDLESS = 2**60
# In today's prices: the highest shadow price that is reported.
_HIGHEST_SHADOW = 2.0

_Tables = tuple[Ints, Ints, Ints, Ints, int]
_Items = tuple[Ints, Ints, Ints, Ints, int, int]


class Shape(NamedTuple):
    """All that items with the same rules share."""

    start: int
    """The first week after the lead."""
    steps: tuple[Step, ...]
    """One for all weeks, or one for each."""
    ladder: Ladder
    quotas: tuple[Quota, ...]
    last_change: int | None

    @classmethod
    def of(cls, item: Item, weeks: int) -> "Shape | None":
        """None unless the item is plain, but for its stock."""
        start = len(item.series[0].lead)
        if item.promotion or not isinstance(item.ladder, Ladder) or start >= weeks:
            return None
        if len(item.series) > 1 and len({(s.today, *s.lead)[-1] for s in item.series}) > 1:
            return None
        steps = (item.step,) if isinstance(item.step, Step) else item.step
        wait, last = max(step.spacing for step in steps), item.last_change
        recent = last if last is not None and start - last < wait else None
        return cls(start, steps, item.ladder, item.quotas, recent)


class Earners(NamedTuple):
    """Series by weeks. One earns `(weight * p - cost) * demand + tilt * p`, less its caution.

    No season, caution or weight is negative.
    """

    curves: Floats
    """(series, prices or units, breakpoint), padded with NaN. A flat one asks for today's price."""
    season: Floats
    caution: Floats
    today: Floats
    """(series,)"""
    weight: Floats
    cost: Floats
    tilt: Floats


class Found(NamedTuple):
    """Series by weeks."""

    prices: Ints
    """Zero in lead weeks, and throughout where this search has no answer."""
    demand: Floats
    shadow: Floats
    """What stock adds to the cost of a unit."""
    shortfall: Floats
    """(series,): the most that other prices could earn beyond these."""

    @classmethod
    def nothing(cls, series: int, weeks: int) -> "Found":
        shape = (series, weeks)
        return cls(np.zeros(shape, np.int64), np.zeros(shape), np.zeros(shape), np.zeros(series))


@dataclass(frozen=True)
class PlainItems:
    shape: Shape
    kept: Ints
    """(item,): the price before the first free week."""
    windows: Ints
    """(item, 4, week): the low and high of every price, and then of new prices."""
    first: Ints
    """(item + 1,): each item's stretch of `rows`."""
    rows: Ints
    """The series that take its price."""
    scale: int

    @classmethod
    def of(
        cls, shape: Shape, items: Sequence[Item], rows: Sequence[Sequence[int]], scale: int
    ) -> "PlainItems":
        windows = [(i.limits.low, i.limits.high, i.regular.low, i.regular.high) for i in items]
        return cls(
            shape,
            np.array(
                [(item.series[0].today, *item.series[0].lead)[-1] for item in items], np.int64
            ),
            np.array(windows, np.int64),
            np.cumsum([0, *map(len, rows)]),
            np.array([row for own in rows for row in own], np.int64),
            scale,
        )

    def plan(self, earners: Earners, wanted: Bools, found: Found, room: Floats | None) -> None:
        """Fill in the series of the `wanted` items. `room` limits their running sums of demand.

        Series that share a price and run short get no answer.
        """
        if not (tables := _tables(self.shape, self.windows.shape[2])):
            return
        items = (self.kept, self.windows, self.first, self.rows, self.shape.start, self.scale)
        problem = (tables, items, tuple(earners))
        _best_paths(*problem, wanted & self._is_exact(), found.prices, found.demand)
        if room is None:
            return
        over = (found.demand[self.rows].cumsum(axis=1) > room[self.rows]).any(axis=1)
        short, sizes = np.logical_or.reduceat(over, self.first[:-1]), np.diff(self.first)
        short &= wanted & (found.prices[self.rows[self.first[:-1]], -1] > 0)
        found.prices[self.rows[np.repeat(short & (sizes > 1), sizes)]] = 0
        # It is a kernel of its own, so that a shop with no shortage never compiles it.
        if (alone := short & (sizes == 1)).any():
            prices, demand, shadow, shortfall = found
            _rationed_paths(*problem, alone, room.copy(), prices, demand, shadow, shortfall)

    def ranges(self) -> Floats:
        """(2, item, week): amounts between which every allowed price of a free week lies."""
        low = high = kept = self.kept.astype(np.float64)
        ends = np.empty((2, *self.windows[:, 0].shape))
        ends[:] = kept[:, None]
        for week in range(self.shape.start, ends.shape[2]):
            step = self.shape.steps[week % len(self.shape.steps)]
            floor, ceiling, new_low, new_high = self.windows[:, :, week].T
            if not step.exempt:
                low = low - _largest(low, step.fall, step.fall_share)
            if not step.never_up:
                high = high + (
                    np.inf if step.exempt else _largest(high, step.rise, step.rise_share)
                )
            low = np.maximum(np.minimum(np.maximum(low, new_low), kept), floor)
            high = np.maximum(
                np.minimum(np.maximum(np.minimum(high, new_high), kept), ceiling), low
            )
            ends[:, :, week] = low, high
        return ends / self.scale

    def _is_exact(self) -> Bools:
        shares = [s for x in self.shape.steps for s in (x.rise_share, x.fall_share, x.least_share)]
        largest = max((max(share.as_integer_ratio()) for share in shares if share), default=1)
        return np.maximum(self.windows[:, 3].max(axis=1), self.kept) < _ENDLESS // largest


def _largest(price: Floats, amount: int | None, share: Fraction | None) -> Floats:
    most = np.full_like(price, np.inf if amount is None else amount)
    return most if share is None else np.minimum(most, price * float(share))


@lru_cache(maxsize=512)
def _tables(shape: Shape, weeks: int) -> _Tables | None:
    weekly = shape.steps * (weeks // len(shape.steps))
    states = plain_states(shape.start, weekly, shape.quotas, shape.last_change)
    if states is None or not shape.ladder.rungs:
        return None
    steps = np.array([_step_row(step) for step in weekly], np.int64)
    return *states, steps, np.array(shape.ladder.rungs, np.int64), shape.ladder.period


def _step_row(step: Step) -> Sequence[int]:
    limits = Step() if step.exempt else step
    rise, fall = (_ENDLESS if size is None else size for size in (limits.rise, limits.fall))
    shares = (limits.rise_share, limits.fall_share, limits.least_share)
    ratios = [(0, 0) if share is None else share.as_integer_ratio() for share in shares]
    return [0 if step.never_up else rise, fall, max(limits.least, 1), *sum(ratios, ())]


@kernel
def _best_paths(
    tables: _Tables,
    items: _Items,
    earners: tuple[Floats, ...],
    wanted: Bools,
    prices: Ints,
    demand: Floats,
) -> None:
    first, rows, path = items[2], items[3], np.empty(prices.shape[1], np.int64)
    for at in range(len(wanted)):
        if wanted[at]:
            item = _plain(tables, items, earners, at)
            if len(item.grid) and best_rungs(item, path) > -math.inf:
                _write(item, path, rows, first[at], prices, demand)


@kernel
def _rationed_paths(
    tables: _Tables,
    items: _Items,
    earners: tuple[Floats, ...],
    wanted: Bools,
    room: Floats,
    prices: Ints,
    demand: Floats,
    shadow: Floats,
    shortfall: Floats,
) -> None:
    """For items of one series, whose `prices` are the best without stock."""
    first, rows, path = items[2], items[3], np.empty(prices.shape[1], np.int64)
    today, weight = earners[3], earners[4]
    for at in range(len(wanted)):
        if wanted[at]:
            item, row = _plain(tables, items, earners, at), rows[first[at]]
            for week in range(len(path)):
                path[week] = position(item.grid, prices[row, week] or items[0][at])
            highest = _HIGHEST_SHADOW * today[row] * weight[row, 0]
            shortfall[row] = ration(item, room[row], highest, path, shadow[row])
            _write(item, path, rows, first[at], prices, demand)


@inner
def _write(item: Plain, path: Ints, rows: Ints, first: int, prices: Ints, demand: Floats) -> None:
    for at in range(item.terms.shape[1]):
        for week in range(item.start, len(path)):
            row, rung = rows[first + at], path[week]
            prices[row, week] = item.grid[rung]
            demand[row, week] = item.terms[week, at, SEASON] * item.table[rung, UNITS + at]


@allocating
def _plain(tables: _Tables, items: _Items, earners: tuple[Floats, ...], at: int) -> Plain:
    """Its grid is empty if it would be too large."""
    after, kinds, steps, rungs, period = tables
    starts, windows, first, rows, start, scale = items
    kept, weeks, count = starts[at], len(steps), first[at + 1] - first[at]
    spans = np.empty((weeks, 4), np.int64)
    low, high = _reachable(windows, at, steps, kept, start, spans)
    grid = _grid(rungs, period, low, high, kept, LARGEST_PASS // max(8 * weeks, count))
    # Only today's price can be off the ladder, or be kept where it could not be new.
    origin, on_ladder = (
        position(grid, kept),
        _rank(rungs, period, kept + 1) > _rank(rungs, period, kept),
    )
    for week in range(weeks):
        low, high = spans[week, FIRST], spans[week, STOP]
        stays = week < start or windows[at, 0, week] <= kept <= windows[at, 1, week]
        spans[week, FIRST], spans[week, STOP] = position(grid, low), position(grid, high + 1)
        spans[week, ORIGIN] = origin
        spans[week, ORIGIN_KIND] = KEPT * stays | REGULAR * (on_ladder and low <= kept <= high)
    table, edges = np.empty((len(grid), UNITS + count)), np.empty(len(grid) + 1, np.int64)
    for rung in range(len(grid)):
        table[rung, PRICE], table[rung, PULL], edges[rung] = grid[rung] / scale, 0.0, rung == 0
    terms, most, responds = np.empty((weeks, count, COST + 1)), 0.0, False
    for member in range(count):
        row = rows[first[at] + member]
        falls = _add_units(earners[0], row, earners[3][row], table, UNITS + member, edges)
        season = _add_terms(earners, row, start if falls else weeks, terms, member)
        most = max(most, season * table[0, UNITS + member] if len(grid) else 0.0)
        responds |= falls
    pull, segments = TIE_WEIGHT * (most if most else 1.0) if responds else 1.0, 0
    for rung in range(len(grid)):
        table[rung, PULL] *= pull
        if edges[rung]:
            edges[segments], segments = rung, segments + 1
    edges[segments] = len(grid)
    return Plain(after, kinds, steps, grid, spans, edges[: segments + 1], table, terms, start)


@inner
def _reachable(
    windows: Ints, at: int, steps: Ints, kept: int, start: int, ends: Ints
) -> tuple[int, int]:
    """Each week's lowest and highest new price, as far as the largest changes can get. Returns
    those of all weeks, today's price included."""
    low = high = lowest = highest = kept
    for week in range(len(steps)):
        first, last = 1, 0
        if week >= start:
            low -= largest(steps, week, MOST_FALL, low)
            high += largest(steps, week, MOST_RISE, high)
            first = max(max(low, windows[at, 0, week]), windows[at, 2, week])
            last = min(min(high, windows[at, 1, week]), windows[at, 3, week])
            low, high = max(min(first, kept), 0), max(last, kept)
        if first <= last:
            lowest, highest = min(lowest, first), max(highest, last)
        ends[week, FIRST], ends[week, STOP] = first, last
    return lowest, highest


@inner
def _rank(rungs: Ints, period: int, price: int) -> int:
    if period:
        return price // period * len(rungs) + position(rungs, price % period)
    return position(rungs, price)


@allocating
def _grid(rungs: Ints, period: int, low: int, high: int, kept: int, most: int) -> Ints:
    """Today's price and the rungs of a range, in order. Empty if there are too many."""
    first, below = _rank(rungs, period, low), _rank(rungs, period, kept)
    above, stop = _rank(rungs, period, kept + 1), _rank(rungs, period, high + 1)
    size = below - first + 1 + stop - above
    grid = np.empty(size if size <= most else 0, np.int64)
    lap, rung = first // len(rungs) * period, first % len(rungs)
    for at in range(len(grid)):
        grid[at] = kept if at == below - first else lap + rungs[rung]
        rung += above - below if at == below - first else 1
        if rung == len(rungs):
            lap, rung = lap + period, 0
    return grid


@inner
def _add_units(
    curves: Floats, row: int, today: float, table: Floats, column: int, edges: Ints
) -> bool:
    """Fill a series' column, and mark where its curve bends. Returns whether the curve falls."""
    last = 0
    while last + 1 < curves.shape[2] and not math.isnan(curves[row, 0, last + 1]):
        last += 1
    falls = curves[row, 1, 0] > curves[row, 1, last]
    piece, end, knot, sold, slope = -1, -math.inf if falls else math.inf, 0.0, 0.0, 0.0
    for rung in range(len(table)):
        price = table[rung, PRICE]
        while price >= end:
            piece, edges[rung] = piece + 1, 1
            knot, sold, end = (
                curves[row, 0, piece],
                curves[row, 1, piece],
                curves[row, 0, piece + 1],
            )
            slope = (curves[row, 1, piece + 1] - sold) / (end - knot)
            end = end if piece + 1 < last else math.inf
        units = sold + slope * (price - knot)
        if units < 0:
            edges[rung], end, units, sold, slope = 1, math.inf, 0.0, 0.0, 0.0
        table[rung, column] = units
        table[rung, PULL] += abs(price - today)
    return falls


@inner
def _add_terms(earners: tuple[Floats, ...], row: int, start: int, terms: Floats, at: int) -> float:
    """Returns the series' highest season."""
    _, seasons, caution, today, weight, cost, tilt = earners
    highest = 0.0
    for week in range(len(terms)):
        counts = week >= start
        season = terms[week, at, SEASON] = seasons[row, week] if counts else 0.0
        terms[week, at, COST] = cost[row, week] if counts else 0.0
        terms[week, at, TIMES] = season * weight[row, week] if counts else 0.0
        terms[week, at, LESS] = season * terms[week, at, COST]
        terms[week, at, TILT] = tilt[row, week] if counts else 0.0
        terms[week, at, CAUTION] = caution[row, week] if counts else 0.0
        terms[week, at, TODAY], highest = today[row], max(highest, season)
    return highest
