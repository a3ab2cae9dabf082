"""Takes each return off the sale that it undoes, so that it leaves no trace in any price."""

import numpy as np
import pandas as pd

from pricecycle.ingest.sales.lines import UNIT, Lines, runs_of, starts_of
from qcasm.arrays import Floats, Ints

# From this size on, an equal quantity marks a cancelled order rather than a coincidence.
_ORDER_UNITS = 10 * UNIT


def net_units(lines: Lines, starts: Ints, moved: pd.Series) -> Floats:
    """The units after returns of each run of lines with one series, day and price.

    A return undoes the latest sales up to its own day: first an order of the same size and price,
    then sales at the same price, then any. It stays negative as far as no sale precedes it.

    `moved` is for an export that overlaps an earlier one. By series, it has the units of these
    dates' returns that already came off other dates, or below zero, the other way round.
    """
    units = _without_first_returns(lines, moved[moved > 0])
    if (lines.units <= -_ORDER_UNITS).any():
        rows = np.flatnonzero(np.abs(lines.units) >= _ORDER_UNITS)
        orders = lines.take(rows)
        alike = _combined(_combined(orders.series, orders.price), np.abs(orders.units))
        units[rows] = _offset(units[rows], orders.day, alike)
    units = np.add.reduceat(units, starts)
    if len(owed := moved[moved < 0]):
        units[np.searchsorted(lines.series[starts], owed.index, side="right") - 1] += (
            owed.to_numpy()
        )
    if (units < 0).any():
        series, day = lines.series[starts], lines.day[starts]
        units = _offset(units, day, _combined(series, lines.price[starts]))
        units = _offset(units, day, series)
    return units


def _without_first_returns(lines: Lines, settled: pd.Series) -> Floats:
    units = lines.units * lines.count
    if len(settled):
        back = np.flatnonzero(units < 0)
        back = back[np.lexsort((units[back], lines.price[back], lines.day[back]))]
        so_far = pd.Series(-units[back]).groupby(lines.series[back]).cumsum().to_numpy()
        allowed = settled.reindex(lines.series[back], fill_value=0).to_numpy()
        units[back] = np.clip(allowed - so_far, units[back], 0)
    return units


def _combined(groups: Ints, values: Floats) -> Ints:
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    return np.asarray(groups.astype(np.int64) * len(distinct) + codes)


def _offset(units: Floats, day: Ints, groups: Ints) -> Floats:
    """The units, with returns cancelled against the sales of their group."""
    rows = np.flatnonzero(pd.Series(groups).isin(groups[units < 0]))
    if not len(rows):
        return units
    # Newest first, with a day's returns before its sales.
    rows = rows[np.lexsort((2 * -day[rows] + (units[rows] > 0), groups[rows]))]
    starts = starts_of(groups[rows])
    run, before = runs_of(starts, len(rows)), units[rows]
    # What sales leave over, after the returns seen so far, is the running peak of the balance.
    left = np.diff(peak := _running_peak(before, run), prepend=0.0)
    left[starts] = peak[starts]
    # Read from the oldest line on, the same goes for returns that no sale has met.
    unmet = -np.diff(depth := _running_peak(-before[::-1], run[::-1])[::-1], append=0.0)
    ends = np.append(starts[1:], len(rows)) - 1
    unmet[ends] = depth[ends]
    after = units.copy()
    after[rows] = left - unmet
    return after


def _running_peak(changes: Floats, run: Ints) -> Floats:
    # As categories, the runs need no hashing.
    groups = pd.Series(pd.Categorical.from_codes(run, pd.RangeIndex(run.max() + 1)))
    balance = pd.Series(changes).groupby(groups, observed=False).cumsum()
    return np.maximum(balance.groupby(groups, observed=False).cummax().to_numpy(), 0)
