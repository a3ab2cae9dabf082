"""The best paths of many plain items in one call. A plain item has one price today, one ladder, no
links, no promotions to choose, and no stock that binds.

Each week's best rung, taken by itself, gives a bound. A path over just those rungs is nearly always
close to it, and a rung that alone loses more than that shortfall lies on no better path. So the
exact search needs only a few rungs, however fine the ladder.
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
from qcasm.shelf.paths.graph import Graph
from qcasm.shelf.paths.passes import best_path
from qcasm.shelf.paths.states import FALL, HOLD, KEPT, REGULAR, RISE, SWITCH, plain_states
from qcasm.shelf.problem import Item, Ladder, Quota, Step
from qcasm.shelf.settings import LARGEST_PASS, TIE_WEIGHT

# The columns of a week's step. A share is a numerator and, in the next column, a denominator.
_RISE, _FALL, _LEAST, _RISE_SHARE, _, _FALL_SHARE, _, _LEAST_SHARE, _ = range(9)
_ENDLESS = 2**60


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
    """Series by weeks. One earns `(weight * p - cost) * demand + tilt * p`, less its caution."""

    curves: Floats
    """(series, prices or units, breakpoint), padded with NaN. A flat one asks for today's price."""
    season: Floats
    caution: Floats
    today: Floats
    weight: Floats
    cost: Floats
    tilt: Floats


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

    def best(self, earners: Earners, wanted: Bools) -> Ints:
        """(item, week). Zero in lead weeks, and throughout where this search has no answer."""
        prices = np.zeros((len(self.kept), self.windows.shape[2]), np.int64)
        if tables := _tables(self.shape, prices.shape[1]):
            items = (self.kept, self.windows, self.first, self.rows, wanted & self._is_exact())
            _best_paths(tables, items, tuple(earners), self.shape.start, self.scale, prices)
        return prices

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
def _tables(shape: Shape, weeks: int) -> tuple[Ints, Ints, Ints, Ints, int] | None:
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
    tables: tuple[Ints, Ints, Ints, Ints, int],
    items: tuple[Ints, Ints, Ints, Ints, Bools],
    earners: tuple[Floats, ...],
    start: int,
    scale: int,
    prices: Ints,
) -> None:
    after, kinds, steps, rungs, period = tables
    kept, windows, first, rows, wanted = items
    weeks = len(steps)
    ends, path = np.empty((2, weeks), np.int64), np.empty(weeks, np.int64)
    tops = np.empty(weeks)
    for item in range(len(kept)):
        if not wanted[item]:
            continue
        _reachable(windows[item], steps, kept[item], start, ends)
        grid = _grid(rungs, period, ends[:, start:], kept[item], LARGEST_PASS // (8 * weeks))
        if not len(grid):
            continue
        origin = _position(grid, kept[item])
        reward = np.zeros((weeks, len(grid)))
        _add_rewards(earners, rows[first[item] : first[item + 1]], grid, start, scale, reward)
        # Only today's price can be off the ladder, or be kept where it could not be new.
        on_ladder = _rank(rungs, period, kept[item] + 1) > _rank(rungs, period, kept[item])
        allowed = np.zeros((weeks, len(grid)), np.int8)
        bound = 0.0
        for week in range(weeks):
            low, high = ends[0, week], ends[1, week]
            for rung in range(_position(grid, low), _position(grid, high + 1)):
                allowed[week, rung] = REGULAR if on_ladder or rung != origin else 0
            if week < start or windows[item, 0, week] <= kept[item] <= windows[item, 1, week]:
                allowed[week, origin] |= KEPT
            tops[week] = -math.inf
            for rung in range(len(grid)):
                if allowed[week, rung] and reward[week, rung] > tops[week]:
                    tops[week] = reward[week, rung]
            bound += tops[week]
        shortfall = 0.0
        for _ in range(2):
            some = _near_the_top(reward, allowed, tops, shortfall, origin)
            value = _search(after, kinds, steps, grid, some, origin, reward, allowed, path)
            shortfall = bound - value + 1e-12 * abs(bound)
            if not value < bound:
                break
        for week in range(start, weeks if value > -math.inf else start):
            prices[item, week] = path[week]


@inner
def _size(step: Ints, amount: int, share: int, price: int) -> int:
    if step[share + 1]:
        return min(step[amount], price * step[share] // step[share + 1])
    return step[amount]


@inner
def _reachable(windows: Ints, steps: Ints, kept: int, start: int, ends: Ints) -> None:
    """Each week's range of new prices, as far as the largest changes can get."""
    low = high = kept
    for week in range(len(steps)):
        ends[0, week], ends[1, week] = 1, 0
        if week >= start:
            low -= _size(steps[week], _FALL, _FALL_SHARE, low)
            high += _size(steps[week], _RISE, _RISE_SHARE, high)
            ends[0, week] = max(low, windows[0, week], windows[2, week])
            ends[1, week] = min(high, windows[1, week], windows[3, week])
            low, high = max(min(ends[0, week], kept), 0), max(ends[1, week], kept)


@inner
def _position(rising: Ints, price: int) -> int:
    """How many of them lie below the price."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < price else (low, middle)
    return low


@inner
def _rank(rungs: Ints, period: int, price: int) -> int:
    if period:
        return price // period * len(rungs) + _position(rungs, price % period)
    return _position(rungs, price)


@allocating
def _grid(rungs: Ints, period: int, ends: Ints, kept: int, most: int) -> Ints:
    """Today's price and the rungs of all weeks, in order. Empty if there are too many."""
    low = high = kept
    for week in range(ends.shape[1]):
        if ends[0, week] <= ends[1, week]:
            low, high = min(low, ends[0, week]), max(high, ends[1, week])
    first, below = _rank(rungs, period, low), _rank(rungs, period, kept)
    above, stop = _rank(rungs, period, kept + 1), _rank(rungs, period, high + 1)
    size = below - first + 1 + stop - above
    grid = np.empty(size if size <= most else 0, np.int64)
    for at in range(len(grid)):
        rank = first + at if first + at < below else first + at - below - 1 + above
        grid[at] = rank // len(rungs) * period + rungs[rank % len(rungs)]
    if len(grid):
        grid[below - first] = kept
    return grid


@allocating
def _add_rewards(
    earners: tuple[Floats, ...], rows: Ints, grid: Ints, start: int, scale: int, reward: Floats
) -> None:
    curves, season, caution, today, weight, cost, tilt = earners
    price, units, away = np.empty(len(grid)), np.empty(len(grid)), np.zeros(len(grid))
    most, responds = 0.0, False
    for row in rows:
        last = piece = 0
        while last + 1 < curves.shape[2] and not math.isnan(curves[row, 0, last + 1]):
            last += 1
        knots, sold = curves[row, 0], curves[row, 1]
        for rung in range(len(grid)):
            price[rung] = grid[rung] / scale
            away[rung] += abs(price[rung] - today[row, 0])
        if not sold[0] > sold[last]:
            continue
        responds = True
        for rung in range(len(grid)):
            while piece + 1 < last and knots[piece + 1] <= price[rung]:
                piece += 1
            slope = (sold[piece + 1] - sold[piece]) / (knots[piece + 1] - knots[piece])
            units[rung] = max(sold[piece] + slope * (price[rung] - knots[piece]), 0.0)
        for week in range(start, len(reward)):
            most = max(most, season[row, week] * units[0])
            times, less = season[row, week] * weight[row, week], season[row, week] * cost[row, week]
            lean, risk, now = tilt[row, week], caution[row, week], today[row, 0]
            for rung in range(len(grid)):
                at = price[rung]
                earned = (times * at - less) * units[rung] + lean * at
                reward[week, rung] += earned - risk * abs(at - now)
    pull = TIE_WEIGHT * (most if most else 1.0) if responds else 1.0
    for week in range(start, len(reward)):
        for rung in range(len(grid)):
            reward[week, rung] -= pull * away[rung]


@allocating
def _near_the_top(
    reward: Floats, allowed: np.ndarray, tops: Floats, within: float, origin: int
) -> Ints:
    marked = np.zeros(reward.shape[1], np.int64)
    marked[origin] = 1
    for week in range(len(reward)):
        least = tops[week] - within
        for rung in range(len(marked)):
            marked[rung] |= (allowed[week, rung] > 0) & (reward[week, rung] >= least)
    count = 0
    for rung in range(len(marked)):
        if marked[rung]:
            marked[count] = rung
            count += 1
    return marked[:count]


@allocating
def _search(
    after: Ints,
    kinds: Ints,
    steps: Ints,
    grid: Ints,
    some: Ints,
    origin: int,
    reward: Floats,
    allowed: np.ndarray,
    path: Ints,
) -> float:
    """The best path over some rungs, as prices, and its reward."""
    weeks, size = len(steps), len(some)
    if kinds.size * size > LARGEST_PASS:
        return -math.inf
    prices, rewards = np.empty(size, np.int64), np.empty((weeks, size))
    rung_kind, step = np.empty((weeks, size), np.int64), np.zeros(weeks, np.int64)
    reach = np.empty((weeks, 4, 2, size), np.int64)
    for at in range(size):
        prices[at] = grid[some[at]]
    for week in range(weeks):
        for at in range(size):
            rewards[week, at], rung_kind[week, at] = reward[week, some[at]], allowed[week, some[at]]
        differs = week == 0
        for column in range(steps.shape[1]):
            differs |= steps[week, column] != steps[week - 1, column]
        step[week] = week if differs else step[week - 1]
        if differs:
            _fill_reach(steps[week], prices, reach[week])
    graph = Graph(after, kinds, rung_kind, reach, step, _position(some, origin))
    value = best_path(graph, rewards, np.empty((weeks, kinds.shape[1], size)), path)
    for week in range(weeks if value > -math.inf else 0):
        path[week] = prices[path[week]]
    return value


@inner
def _fill_reach(step: Ints, prices: Ints, reach: Ints) -> None:
    for at in range(len(prices)):
        price = prices[at]
        least = max(step[_LEAST], -(-price * step[_LEAST_SHARE] // step[_LEAST_SHARE + 1]))
        reach[HOLD, 0, at], reach[HOLD, 1, at] = at, at + 1
        reach[FALL, 0, at] = _position(prices, price - _size(step, _FALL, _FALL_SHARE, price))
        reach[FALL, 1, at] = _position(prices, price - least + 1)
        reach[RISE, 0, at] = _position(prices, price + least)
        reach[RISE, 1, at] = _position(prices, price + _size(step, _RISE, _RISE_SHARE, price) + 1)
        reach[SWITCH, 0, at] = reach[SWITCH, 1, at] = 0
