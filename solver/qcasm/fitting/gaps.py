"""The global optimum of a fit, by a walk over the gaps between neighbouring prices.

Two lines cross in one gap. Fixing the gap fixes the signature of every `min` or `max`, and leaves
a linear program. Without the condition that the lines cross there, it splits into one line for
the lower prices and one for the higher. If those two do cross in the gap, they solve it. If not,
convexity puts a solution at an end of the gap: a curve bent at a price that was observed.

So the walk fits a line to every run of lowest prices and of highest prices, and then a bent curve
at each price where those lines' losses, a lower bound, leave room to improve. Every fit starts
from the active rows of the one before. For a hinge, the line of the higher prices is zero.

The unknowns are the units at the bend, and the slopes to its left and to its right.
"""

import math

import numpy as np

from qcasm.arrays import Floats, Ints
from qcasm.fitting.descent import COLUMNS, LIMITS, NUDGE, PRICE, TARGET, WEIGHT, X0, X1, X2, descend
from qcasm.kernels import inner, kernel

HINGE, CONVEX, CONCAVE = range(3)
"""The families, in the order of `qcasm.curve.FAMILIES`."""

IMPROVEMENT = 1 - 1e-12
"""A curve must beat the best by more than rounding, so that a straight line wins a tie."""

# `sides[BELOW, k]` is the best line for the prices before the k-th, `sides[ABOVE, k]` for the rest.
BELOW, ABOVE = range(2)
LOSS, A, B = range(3)

Candidate = tuple[float, float, float, float, float]
"""A curve's loss, then `a` and `b` of its line for low prices and of its line for high prices."""

SAME_PRICE = 1e-9
"""Prices this close, relatively, are one price: `a - b * price` could not tell them apart."""


@kernel
def fit_all(seen: Floats, family: int, lines: Floats, loss: Floats) -> None:
    """Fill `lines` and `loss`. `seen[series, week]` is a price, its units and their weight."""
    weeks = seen.shape[1]
    table = np.empty((LIMITS + weeks, COLUMNS))
    sides = np.empty((2, weeks + 1, 3))
    all_starts = np.empty(weeks + 1, np.int64)
    active = np.empty(3, np.int64)
    for row in range(len(table)):
        table[row, TARGET] = table[row, WEIGHT] = 0.0
        # Far below rounding, and in no simple relation to one another.
        table[row, NUDGE] = 1e-100 / (1 + math.sqrt(row + math.pi))
    for series in range(len(seen)):
        sort(seen[series])
        starts = all_starts[: tabulate(seen[series], table, all_starts) + 1]
        if len(starts) > 1:
            _fit_sides(table, starts, active, family, sides)
            best = _best_crossing(table, starts, family, sides)
            best = _best_bend(table, starts, active, family, sides, best)
            loss[series] = _report(seen[series], family, best, lines[series])


@inner
def _bend_at(table: Floats, stop: int, bend: float, family: int) -> None:
    """Write the coefficients of the limits, and of the rows before `stop`, for this bend."""
    # The limits: the family's order of slopes, and a >= 0 and b >= 0 for the flatter line.
    left = 1.0 if family == CONCAVE else 0.0
    right = 1.0 - left
    table[0, X0], table[0, X1], table[0, X2] = 0.0, right - left, left - right
    table[1, X0], table[1, X1], table[1, X2] = 1.0, left * bend, right * bend
    table[2, X0], table[2, X1], table[2, X2] = 0.0, left, right
    if family == HINGE:  # with the flatter line's limits first, where they can be pinned
        table[0, X1], table[0, X2], table[2, X1], table[2, X2] = 0.0, 1.0, 1.0, -1.0
    for row in range(LIMITS, stop):
        below = bend - table[row, PRICE]
        table[row, X0], table[row, X1], table[row, X2] = 1.0, max(below, 0.0), min(below, 0.0)


@inner
def _fit_sides(table: Floats, starts: Ints, active: Ints, family: int, sides: Floats) -> None:
    """Fit a line to the prices on each side of every gap."""
    prices, lowest = len(starts) - 1, table[LIMITS, PRICE]
    # A line is a curve whose first limit, on the order of slopes, is pinned.
    _bend_at(table, starts[prices], lowest, max(family, CONVEX))
    for side in range(2):
        active[0], active[1], active[2] = 0, 1, 2
        loss, units, slope = 0.0, 0.0, 0.0
        for count in range(1, prices + 1):
            gap = count if side == BELOW else prices - count
            if side == ABOVE and family == HINGE:
                for row in range(starts[gap], starts[gap + 1]):
                    loss += table[row, WEIGHT] * abs(table[row, TARGET])
            else:
                span = (starts[0], starts[gap]) if side == BELOW else (starts[gap], starts[prices])
                loss, (units, _, slope) = descend(table, span, active, 1)
            sides[side, gap, LOSS] = loss
            sides[side, gap, A], sides[side, gap, B] = units + slope * lowest, slope


@inner
def _best_crossing(table: Floats, starts: Ints, family: int, sides: Floats) -> Candidate:
    """The best of one straight line, and of the pairs of lines that cross in their own gap."""
    prices = len(starts) - 1
    loss, a, b = sides[BELOW, prices, LOSS], sides[BELOW, prices, A], sides[BELOW, prices, B]
    best = (loss, a, b, a, b)
    if family == HINGE:
        falls_below_zero = a < b * table[starts[prices - 1], PRICE]
        best = (sides[ABOVE, 0, LOSS], 0.0, 0.0, 0.0, 0.0)
        if not falls_below_zero and loss < best[0]:
            best = (loss, a, b, 0.0, 0.0)
    sign = -1.0 if family == CONCAVE else 1.0
    for gap in range(1, prices):
        loss = sides[BELOW, gap, LOSS] + sides[ABOVE, gap, LOSS]
        a, b = sides[BELOW, gap, A], sides[BELOW, gap, B]
        c, d = sides[ABOVE, gap, A], sides[ABOVE, gap, B]
        lead_before = sign * (a - c - (b - d) * table[starts[gap - 1], PRICE])
        lead_after = sign * (a - c - (b - d) * table[starts[gap], PRICE])
        if lead_before >= 0 >= lead_after and loss < IMPROVEMENT * best[0]:
            best = (loss, a, b, c, d)
    return best


@inner
def _best_bend(
    table: Floats, starts: Ints, active: Ints, family: int, sides: Floats, best: Candidate
) -> Candidate:
    """The best of `best` and the curves that bend at an observed price."""
    prices = len(starts) - 1
    active[0], active[1], active[2] = 0, 1, 2
    # A bend at the lowest or highest price is a straight line, unless that line must end at zero.
    for k in range(1, prices if family == HINGE else prices - 1):
        bound = sides[BELOW, k, LOSS] + sides[ABOVE, k, LOSS]
        rest = sides[ABOVE, k + 1, LOSS] if k + 1 < prices else 0.0
        if max(bound, sides[BELOW, k + 1, LOSS] + rest) >= IMPROVEMENT * best[0]:
            continue
        bend = table[starts[k], PRICE]
        _bend_at(table, starts[prices], bend, family)
        pinned = 2 if family == HINGE else 0
        loss, (units, left, right) = descend(table, (starts[0], starts[prices]), active, pinned)
        if loss < IMPROVEMENT * best[0]:
            best = (loss, units + left * bend, left, units + right * bend, right)
    return best


@inner
def _report(seen: Floats, family: int, best: Candidate, lines: Floats) -> float:
    """Write the lines, free of rounding below zero, and measure their loss on the data as given."""
    a, b, c, d = max(0.0, best[1]), max(0.0, best[2]), max(0.0, best[3]), max(0.0, best[4])
    lines[0, 0], lines[0, 1], lines[1, 0], lines[1, 1] = a, b, c, d
    loss = 0.0
    for week in range(len(seen)):
        one, other = a - b * seen[week, 0], c - d * seen[week, 0]
        units = min(one, other) if family == CONCAVE else max(one, other)
        loss += seen[week, 2] * abs(units - seen[week, 1])
    return loss


@inner
def tabulate(seen: Floats, table: Floats, starts: Ints) -> int:
    """Enter the rows (price, units, weight) of `seen`, and count their distinct prices.

    The table's rows from `starts[k]` to `starts[k + 1]` share the k-th price.
    """
    prices, row = 0, LIMITS
    for week in range(len(seen)):
        price, units, weight = seen[week, 0], seen[week, 1], seen[week, 2]
        if weight == 0:
            continue
        if prices == 0 or price > table[row - 1, PRICE] * (1 + SAME_PRICE):
            starts[prices] = row
            prices += 1
        elif units == table[row - 1, TARGET]:
            table[row - 1, WEIGHT] += weight
            continue
        else:
            price = table[row - 1, PRICE]
        table[row, PRICE], table[row, TARGET], table[row, WEIGHT] = price, units, weight
        row += 1
    starts[prices] = row
    return prices


@inner
def sort(seen: Floats) -> None:
    """Order the rows by price, then units, then weight, so that their given order cannot matter.

    This is Shell's sort, which compiles in a fraction of the time that numba's own takes.
    """
    stride = len(seen)
    while stride > 1:
        stride = stride // 4 | 1
        for week in range(stride, len(seen)):
            price, units, weight = seen[week, 0], seen[week, 1], seen[week, 2]
            to = week
            while to >= stride:
                p, u, w = seen[to - stride, 0], seen[to - stride, 1], seen[to - stride, 2]
                if p < price or (p == price and (u < units or (u == units and w <= weight))):
                    break
                seen[to, 0], seen[to, 1], seen[to, 2] = p, u, w
                to -= stride
            seen[to, 0], seen[to, 1], seen[to, 2] = price, units, weight
