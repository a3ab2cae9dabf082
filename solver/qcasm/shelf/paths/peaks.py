"""The best path of one plain item, from the peaks of its weekly rewards.

Between two breakpoints of its curves, a week's reward is concave in the price. So each such
*segment* has one peak, which halving finds. The weeks' highest peaks give a bound, and are the
answer if they make an allowed path. If not, a path over just those rungs is nearly always close to
the bound, and a rung that alone loses more than that shortfall lies on no better path. So the exact
search needs only a few rungs, however fine the ladder.
"""

import math
from typing import NamedTuple

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.kernels import allocating, inner
from qcasm.shelf.paths.graph import Graph
from qcasm.shelf.paths.passes import find_path
from qcasm.shelf.paths.states import FALL, HOLD, REGULAR, RISE, SWITCH
from qcasm.shelf.settings import LARGEST_PASS

# The columns of a week's step. A share is a numerator and, in the next column, a denominator.
MOST_RISE, MOST_FALL, LEAST, RISE_SHARE, _, FALL_SHARE, _, LEAST_SHARE, _ = range(9)
PRICE, PULL, UNITS = range(3)
TIMES, LESS, TILT, CAUTION, TODAY, SEASON, COST = range(7)
FIRST, STOP, ORIGIN, ORIGIN_KIND = range(4)


class Plain(NamedTuple):
    """One item on its grid."""

    after: Ints
    kinds: Ints
    """These two are its `States`."""
    steps: Ints
    grid: Ints
    spans: Ints
    """By week: the range of rungs that may be new, today's rung, and the kinds that this may be."""
    edges: Ints
    """The first rung of each segment, and the end of the last."""
    table: Floats
    """By rung: its amount, the pull toward today's price, and each series' units."""
    terms: Floats
    """(week, series, term). Those of lead weeks are zero."""
    start: int


@inner
def reward(table: Floats, terms: Floats, week: int, rung: int) -> float:
    price, total = table[rung, PRICE], 0.0
    for at in range(terms.shape[1]):
        margin = terms[week, at, TIMES] * price - terms[week, at, LESS]
        earned = margin * table[rung, UNITS + at] + terms[week, at, TILT] * price
        total += earned - terms[week, at, CAUTION] * abs(price - terms[week, at, TODAY])
    return total - table[rung, PULL]


@allocating
def best_rungs(item: Plain, path: Ints) -> float:
    """Fill `path`, and return its reward, or -inf."""
    weeks, origin = len(path), item.spans[0, ORIGIN]
    peaks, tops = np.empty((weeks, len(item.edges)), np.int64), np.empty(weeks)
    bound = 0.0
    for week in range(weeks):
        path[week], top = origin, 0.0
        if week >= item.start:
            top = _top(item, week, peaks, path)
        tops[week] = top
        bound += top
    if bound == -math.inf or obeys(item, path):
        return bound
    some, value, within, size = np.empty(len(item.grid), np.int64), -math.inf, 0.0, 0
    for _ in range(2):
        before, size = size, _near_the_top(item, peaks, tops, within, some)
        if size > before:
            value = _search(item, some, size, path)
        within = bound - value + 1e-12 * abs(bound)
    return value


@inner
def obeys(item: Plain, path: Ints) -> bool:
    state, rung = 0, item.spans[0, ORIGIN]
    for week in range(len(path)):
        price, move = item.grid[rung], HOLD
        if path[week] != rung:
            rung = path[week]
            size = abs(item.grid[rung] - price)
            move, most = (RISE, MOST_RISE) if item.grid[rung] > price else (FALL, MOST_FALL)
            if size < _least(item.steps, week, price) or size > largest(
                item.steps, week, most, price
            ):
                return False
        state = item.after[week, state, move]
        if state < 0 or not item.kinds[week, state] & _kind(item.spans, week, rung):
            return False
    return True


@inner
def largest(steps: Ints, week: int, way: int, price: int) -> int:
    """The largest change from a price. `way` is `MOST_RISE` or `MOST_FALL`."""
    share, size = RISE_SHARE if way == MOST_RISE else FALL_SHARE, steps[week, way]
    if steps[week, share + 1]:
        return min(size, price * steps[week, share] // steps[week, share + 1])
    return size


@inner
def position(rising: Ints, price: int) -> int:
    """How many of them lie below the price."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < price else (low, middle)
    return low


@inner
def _least(steps: Ints, week: int, price: int) -> int:
    share = -(-price * steps[week, LEAST_SHARE] // steps[week, LEAST_SHARE + 1])
    return max(steps[week, LEAST], share)


@inner
def _kind(spans: Ints, week: int, rung: int) -> int:
    if rung == spans[week, ORIGIN]:
        return spans[week, ORIGIN_KIND]
    return REGULAR if spans[week, FIRST] <= rung < spans[week, STOP] else 0


@inner
def _top(item: Plain, week: int, peaks: Ints, path: Ints) -> float:
    """The week's best reward. Its rung goes in `path`, and each segment's, or -1, in `peaks`."""
    table, terms, top = item.table, item.terms, -math.inf
    if item.spans[week, ORIGIN_KIND]:
        top = reward(table, terms, week, path[week])
    for segment in range(len(item.edges) - 1):
        first = max(item.edges[segment], item.spans[week, FIRST])
        low, high = first, min(item.edges[segment + 1], item.spans[week, STOP]) - 1
        peaks[week, segment] = -1
        if low > high:
            continue
        # Most segments only rise or only fall, so their ends are tried first.
        at, is_first = low, True
        while low < high:
            rises = reward(table, terms, week, at + 1) > reward(table, terms, week, at)
            low, high = (at + 1, high) if rises else (low, at)
            at, is_first = high - 1 if is_first else (low + high) // 2, False
        peaks[week, segment], value = low, reward(table, terms, week, low)
        if value > top:
            top, path[week] = value, low
    return top


@inner
def _near_the_top(item: Plain, peaks: Ints, tops: Floats, within: float, some: Ints) -> int:
    """Put today's rung in `some`, with those that come so near in some week. Returns how many."""
    for rung in range(len(some)):
        some[rung] = rung == item.spans[0, ORIGIN]
    for week in range(item.start, len(tops)):
        least = tops[week] - within
        for segment in range(len(item.edges) - 1):
            first = max(item.edges[segment], item.spans[week, FIRST])
            stop = min(item.edges[segment + 1], item.spans[week, STOP])
            for way in range(-1, 2, 2):
                rung = peaks[week, segment] + (way > 0)
                while first <= rung < stop and reward(item.table, item.terms, week, rung) >= least:
                    some[rung], rung = 1, rung + way
    count = 0
    for rung in range(len(some)):
        if some[rung]:
            some[count], count = rung, count + 1
    return count


@allocating
def _search(item: Plain, some: Ints, size: int, path: Ints) -> float:
    """The best path over the first `size` of some rungs, and its reward."""
    weeks, steps = len(path), item.steps
    if item.kinds.size * size > LARGEST_PASS:
        return -math.inf
    prices, rewards = np.empty(size, np.int64), np.empty((weeks, size))
    rung_kind, step = np.empty((weeks, size), np.int64), np.empty(weeks, np.int64)
    reach = np.empty((weeks, 4, 2, size), np.int64)
    for at in range(size):
        prices[at] = item.grid[some[at]]
    for week in range(weeks):
        for at in range(size):
            rung_kind[week, at], rewards[week, at] = _kind(item.spans, week, some[at]), 0.0
            if week >= item.start:
                rewards[week, at] = reward(item.table, item.terms, week, some[at])
        differs = week == 0
        for column in range(steps.shape[1]):
            differs |= steps[week, column] != steps[week - 1, column]
        step[week] = week if differs else step[week - 1]
        if differs:
            _fill_reach(steps, week, prices, reach)
    origin = position(prices, item.grid[item.spans[0, ORIGIN]])
    graph = Graph(item.after, item.kinds, rung_kind, reach, step, origin)
    value = find_path(graph, rewards, np.empty((weeks, item.kinds.shape[1], size)), path)
    for week in range(weeks if value > -math.inf else 0):
        path[week] = some[path[week]]
    return value


@inner
def _fill_reach(steps: Ints, week: int, prices: Ints, reach: Ints) -> None:
    for at in range(len(prices)):
        price, least = prices[at], _least(steps, week, prices[at])
        reach[week, HOLD, 0, at], reach[week, HOLD, 1, at] = at, at + 1
        reach[week, FALL, 0, at] = position(prices, price - largest(steps, week, MOST_FALL, price))
        reach[week, FALL, 1, at] = position(prices, price - least + 1)
        reach[week, RISE, 0, at] = position(prices, price + least)
        highest = price + largest(steps, week, MOST_RISE, price)
        reach[week, RISE, 1, at] = position(prices, highest + 1)
        reach[week, SWITCH, 0, at] = reach[week, SWITCH, 1, at] = 0
