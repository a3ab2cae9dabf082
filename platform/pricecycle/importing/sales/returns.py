"""Takes each return off the sale that it undoes, so that it leaves no trace in any price."""

import numpy as np
import pandas as pd

from pricecycle.importing.sales.lines import UNIT, Lines, runs_of, starts_of
from qcasm.arrays import Floats, Ints

# From this size on, an equal quantity marks a cancelled order rather than a coincidence.
_ORDER_UNITS = 10 * UNIT


def net_units(lines: Lines) -> Floats:
    """Each line's units after returns. A return stays negative as far as no sale precedes it.

    A return undoes the latest sales up to its own day: first an order of the same size and price,
    then sales at the same price, then any.
    """
    units = lines.units * lines.count
    if not (units < 0).any():
        return units
    series, size = lines.series.astype(np.int64), np.abs(lines.units)
    same_price = _combined(series, lines.price)
    orders = np.flatnonzero(size >= _ORDER_UNITS)
    everything = np.arange(len(lines))
    _offset(lines, units, orders, _combined(same_price[orders], size[orders]))
    _offset(lines, units, everything, same_price)
    _offset(lines, units, everything, series)
    return units


def _combined(groups: Ints, values: Floats) -> Ints:
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    return np.asarray(groups * len(distinct) + codes)


def _offset(lines: Lines, units: Floats, rows: Ints, groups: Ints) -> None:
    """Within each group of those rows, cancel returns against sales, in place."""
    involved = np.isin(groups, groups[units[rows] < 0])
    rows, groups = rows[involved], groups[involved]
    if not len(rows):
        return
    # Newest first, with a day's returns before its sales. The rest only makes the order total.
    ties = (lines.units[rows], lines.price[rows], units[rows] > 0)
    order = np.lexsort((*ties, -lines.day[rows], groups))
    rows, starts = rows[order], starts_of(groups[order])
    run, before = runs_of(starts, len(rows)), units[rows]
    # What sales leave over, after the returns seen so far, is the running peak of the balance.
    balance = pd.Series(before).groupby(run).cumsum()
    peak = np.maximum(balance.groupby(run).cummax().to_numpy(), 0)
    left = np.diff(peak, prepend=0.0)
    left[starts] = peak[starts]
    # Read from the oldest line on, the same goes for returns that no sale has met.
    debt = pd.Series(-before[::-1]).groupby(run[::-1]).cumsum()
    depth = np.maximum(debt.groupby(run[::-1]).cummax().to_numpy()[::-1], 0)
    ends = np.append(starts[1:], len(rows)) - 1
    unmet = -np.diff(depth, append=0.0)
    unmet[ends] = depth[ends]
    units[rows] = left - unmet
