"""Making a plain series' stock last: shadow prices first, and then a fit to the last few units.

A shadow price is charged up to the week that is shortest of stock. Each path's reward is a line in
that price, and the next one tried is where the lines of a path that lasts and of one that does not
cross. Every try bounds what any path can earn. The two last paths then take the single best price
for some stretch of weeks that uses up, or just saves, the units between them, if that is worth
the changes of price.

Demand that even the highest prices cannot bring within stock is lost in any plan, so it is added
to the stock, and the search goes on.
"""

import math

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.kernels import allocating, inner
from qcasm.shelf.paths.peaks import (
    COST,
    FIRST,
    LESS,
    SEASON,
    STOP,
    UNITS,
    Plain,
    best_rungs,
    obeys,
    reward,
)

# Shadow prices for one series, tries for each, and stretches that are repriced afterwards.
_SHADOWS, _TRIES, _MOVES = 6, 24, 3
# A factor on the highest shadow price that outweighs all else.
_ENDLESS = 1e4
# Of the bound: how near to the lowest one the tries must come.
_CLOSE = 1e-8
# Of the bound: what a change of price must earn.
_TOLL = 2e-4
# Of the toll on a change: a smaller gain is rounding.
_TIE = 1e-3
# Of the units sold: the rounding of their sum.
_ROUNDING = 1e-13


@allocating
def ration(item: Plain, room: Floats, highest: float, path: Ints, shadow: Floats) -> float:
    """Turn the best `path` into one whose running sales stay within `room`, which may grow.

    Returns the most that another could earn beyond it, which is inf if none was found.
    """
    weeks = len(path)
    cheap, left, charges = np.empty(weeks, np.int64), np.empty(weeks), np.empty(weeks)
    bound = math.inf
    for _ in range(_SHADOWS):
        worst = shortest(item, room, path, left)
        if worst < 0:
            break
        _copy(path, cheap)
        for week in range(weeks):
            charges[week] = shadow[week] + (_ENDLESS * highest if week <= worst else 0.0)
        _charge(item.terms, charges)
        earned = best_rungs(item, path)
        if earned == -math.inf:
            return math.inf
        shortest(item, room, path, left)
        if left[worst] >= 0:
            bound = min(bound, _find_shadow(item, room, worst, path, cheap, shadow))
            continue
        lost, is_first = _ROUNDING * (room[worst] - left[worst]) - left[worst], shadow[0] == 0
        for week in range(weeks):
            room[week] += lost
            shadow[week] = _ENDLESS * highest if week <= worst else 0.0
        _charge(item.terms, shadow)
        bound = (earned if is_first else best_rungs(item, path)) + _credit(room, shadow)
    for week in range(weeks):
        charges[week], shadow[week] = 0.0, min(shadow[week], highest)
    _charge(item.terms, charges)
    if bound == math.inf:
        return bound
    toll = _TOLL * abs(bound)
    score = _fit(item, room, toll, bound, path)
    if bound - _value(item, path) > toll or score == -math.inf:
        other = _fit(item, room, toll, bound, cheap)
        if other > score + _TIE * toll:
            score = other
            _copy(cheap, path)
    return max(bound - _value(item, path), 0.0) if score > -math.inf else math.inf


@inner
def shortest(item: Plain, room: Floats, path: Ints, left: Floats) -> int:
    """Fill `left` for the first series. Returns the week that it is shortest of stock in, or -1."""
    sold, most, worst = 0.0, 0.0, -1
    for week in range(len(path)):
        sold += item.terms[week, 0, SEASON] * item.table[path[week], UNITS]
        left[week] = room[week] - sold
        share = -left[week] / max(room[week], 1e-9)
        if left[week] < 0 and share >= most:
            most, worst = share, week
    return worst


@allocating
def _find_shadow(
    item: Plain, room: Floats, worst: int, dear: Ints, cheap: Ints, shadow: Floats
) -> float:
    """Add to `shadow` what makes stock last to the `worst` week. Returns the lowest bound met.

    The path `dear` lasts until then and `cheap` does not, before and after.
    """
    weeks, first = len(dear), worst
    while first > 0 and shadow[first - 1] == shadow[worst]:
        first -= 1
    path, left, charges = np.empty(weeks, np.int64), np.empty(weeks), np.empty(weeks)
    bound, added = math.inf, 0.0
    for _ in range(_TRIES):
        _charge(item.terms, shadow)
        value, sold = _value(item, dear), _sold(item, dear, first, worst)
        crossing = (_value(item, cheap) - value) / (_sold(item, cheap, first, worst) - sold)
        if not 0 < crossing < math.inf:
            break
        added = crossing
        for week in range(weeks):
            charges[week] = shadow[week] + (added if first <= week <= worst else 0.0)
        _charge(item.terms, charges)
        earned = best_rungs(item, path)
        if earned == -math.inf:
            break
        bound = min(bound, earned + _credit(room, charges))
        shortest(item, room, path, left)
        _copy(path, dear if left[worst] >= 0 else cheap)
        if earned - (value - added * sold) <= _CLOSE * abs(bound):
            break
    for week in range(first, worst + 1):
        shadow[week] += added
    return bound


@allocating
def _fit(item: Plain, room: Floats, toll: float, bound: float, path: Ints) -> float:
    """Reprice stretches. Returns the reward less a `toll` on each later change, or -inf if short.

    Of equal stretches the latest is taken, which keeps stock for longest.
    """
    weeks, table, terms = len(path), item.table, item.terms
    left, spare, now = np.empty(weeks), np.empty(weeks), np.empty(weeks, np.int64)
    trial, best = np.empty(weeks, np.int64), -math.inf
    if shortest(item, room, path, left) < 0:
        best = _value(item, path) - toll * _changes(item, path)
    for _ in range(_MOVES):
        before, value = best, _value(item, path)
        if best > -math.inf and bound - value <= toll:
            break
        _copy(path, now)
        shortest(item, room, now, left)
        latest = weeks - 1
        for week in range(weeks - 1, -1, -1):
            spare[week] = min(left[week], spare[week + 1] if week + 1 < weeks else math.inf)
            latest = week if left[week] < 0 and best == -math.inf else latest
        for first in range(latest, item.start - 1, -1):
            rest, weight, freed, most, low, stop = value, 0.0, 0.0, math.inf, 0, len(table)
            for last in range(first, weeks):
                rest -= reward(table, terms, last, now[last])
                weight += terms[last, 0, SEASON]
                freed += terms[last, 0, SEASON] * table[now[last], UNITS]
                low, stop = max(low, item.spans[last, FIRST]), min(stop, item.spans[last, STOP])
                if weight == 0:
                    most = most if left[last] >= 0 else -1.0
                    continue
                most = min(most, (left[last] + freed) / weight)
                rung = _lowest_rung(table, low, stop, min(most, (spare[last] + freed) / weight))
                score = rest if rung < stop else -math.inf
                for week in range(first, last + 1 if rung < stop else first):
                    score += reward(table, terms, week, rung)
                if not score > best:
                    continue
                for week in range(weeks):
                    trial[week] = rung if first <= week <= last else now[week]
                score -= toll * _changes(item, trial)
                if score > best + _TIE * toll and obeys(item, trial):
                    best = score
                    _copy(trial, path)
        if not best > before:
            break
    return best


@inner
def _changes(item: Plain, path: Ints) -> int:
    count = 0
    for week in range(item.start + 1, len(path)):
        count += path[week] != path[week - 1]
    return count


@inner
def _lowest_rung(table: Floats, low: int, stop: int, units: float) -> int:
    """The first in a range that sells at most so many units, or the range's end."""
    while low < stop:
        middle = (low + stop) // 2
        low, stop = (middle + 1, stop) if table[middle, UNITS] > units else (low, middle)
    return low


@inner
def _charge(terms: Floats, shadow: Floats) -> None:
    for week in range(len(shadow)):
        terms[week, 0, LESS] = terms[week, 0, SEASON] * (terms[week, 0, COST] + shadow[week])


@inner
def _credit(room: Floats, shadow: Floats) -> float:
    """What stock is worth at these prices. They bound nothing if they rise."""
    credit = 0.0
    for week in range(len(room)):
        drop = shadow[week] - (shadow[week + 1] if week + 1 < len(room) else 0.0)
        if drop:
            credit += drop * room[week] if drop > 0 else math.inf
    return credit


@inner
def _value(item: Plain, path: Ints) -> float:
    value = 0.0
    for week in range(item.start, len(path)):
        value += reward(item.table, item.terms, week, path[week])
    return value


@inner
def _sold(item: Plain, path: Ints, first: int, last: int) -> float:
    sold = 0.0
    for week in range(first, last + 1):
        sold += item.terms[week, 0, SEASON] * item.table[path[week], UNITS]
    return sold


@inner
def _copy(path: Ints, into: Ints) -> None:
    for week in range(len(path)):
        into[week] = path[week]
