"""From the lines of some series to one row for each series and date."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pricecycle.ingest.sales.lines import NO_CATEGORY, UNIT, Lines, is_uniform, runs_of, starts_of
from pricecycle.records.columns import Texts
from pricecycle.store.inputs.packs import Sales
from qcasm.arrays import Bools, Floats, Ints

# From this size on, an equal quantity marks a cancelled order rather than a coincidence.
_ORDER_UNITS = 10 * UNIT


def in_order(lines: Lines) -> Lines:
    """By series, day and price, so that the order of the file's rows cannot change a sum."""
    prices, distinct = pd.factorize(lines.price, sort=True, use_na_sentinel=False)
    # One sort of a single number is several times faster than a sort by three.
    series, day = pd.factorize(lines.series, sort=True)[0], lines.day - lines.day.min()
    order = _order((series * (day.max() + 1) + day) * len(distinct) + prices)
    return Lines(**{n: c if is_uniform(c) else c.take(order) for n, c in lines.columns().items()})


def _order(keys: Ints) -> Ints:
    """`argsort`. Where the keys leave room for their places, sorting both at once is quicker."""
    bits = len(keys).bit_length()
    if int(keys.max()).bit_length() + bits > 63:
        return np.argsort(keys)
    return np.sort(keys << bits | np.arange(len(keys))) & (1 << bits) - 1


def add_up(lines: Lines, days: int, moved: pd.Series) -> Sales:
    """The lines are in order, and each date stands for that many days. See `net_units`."""
    at_price = starts_of(lines.series, lines.day, lines.price)
    units = net_units(lines, at_price, moved)
    dates = starts_of(lines.series[at_price], lines.day[at_price])
    starts = at_price[dates]
    paid = _weighted(lines.price[at_price], np.maximum(units, 0), dates)
    # Where nothing stayed sold, a row that sold nothing may still tell the price.
    on_shelf = _each(np.fmax, np.where(lines.units == 0, lines.price, np.nan), starts)
    net = _each(np.add, units, dates)
    change = net - _each(np.add, lines.units * lines.count, starts)
    return Sales(
        series_id=lines.series[starts].astype(np.int64),
        day=lines.day[starts].astype(np.int64),
        days=np.full(len(starts), days),
        price=np.where(np.isnan(paid), on_shelf, paid),
        units=net / UNIT,
        promo=_each(np.logical_or, lines.promo, starts),
        out_of_stock=_each(np.logical_or, lines.out_of_stock, starts),
        # Lines have no order within a day, and stock falls as they sell.
        stock=_each(np.fmin, lines.stock, starts),
        moved=np.where(change == 0, np.nan, change / UNIT),
        regular_price=_each(np.fmax, lines.regular_price, starts),
        cost=_each(np.fmax, lines.cost, starts),
    )


def _each(combine: np.ufunc, values: NDArray[Any], starts: Ints) -> NDArray[Any]:
    """One value for each run. Weekly files have runs of one, for which numpy is slow."""
    if len(starts) == len(values) or (combine is not np.add and is_uniform(values)):
        return values[: len(starts)]
    return combine.reduceat(values, starts)


def _weighted(values: Floats, weights: Floats, starts: Ints) -> Floats:
    """Each run's mean, as a whole number. NaN where it has no weight."""
    with np.errstate(invalid="ignore"):
        shares = weights / _each(np.add, weights, starts)[runs_of(starts, len(weights))]
    return np.asarray(np.rint(_each(np.add, shares * np.where(weights > 0, values, 0), starts)))


def latest_facts(lines: Lines, categories: Texts) -> pd.DataFrame:
    """Each series' latest category, cost and tax, with their days. The lines are in order."""
    ids = lines.series[starts_of(lines.series)].astype(np.int64)
    category = np.full(len(ids), None)
    category_day, cost, cost_day, tax, tax_day = np.full((5, len(ids)), np.nan)

    named = _on_last_day(lines, lines.category != NO_CATEGORY)
    starts = starts_of(named.series)
    rows = np.searchsorted(ids, named.series[starts])
    category[rows] = np.minimum.reduceat(categories[named.category], starts)
    category_day[rows] = named.day[starts]

    costed = _on_last_day(lines, ~np.isnan(lines.cost))
    # A line without sales counts only where none has any.
    weight = np.maximum(costed.units * costed.count, 1e-9)
    order, starts = np.lexsort((weight, costed.cost, costed.series)), starts_of(costed.series)
    rows = np.searchsorted(ids, costed.series[starts])
    cost[rows] = _weighted(costed.cost[order], weight[order], starts)
    cost_day[rows] = costed.day[starts]

    # A return may carry an old rate, and a sale that is exempt must not flatter the margin.
    taxed = _on_last_day(lines, ~np.isnan(lines.tax) & (lines.units >= 0))
    starts = starts_of(taxed.series)
    rows = np.searchsorted(ids, taxed.series[starts])
    tax[rows], tax_day[rows] = np.maximum.reduceat(taxed.tax, starts), taxed.day[starts]

    facts = {"category_day": category_day, "cost": cost, "cost_day": cost_day}
    facts |= {"tax": tax, "tax_day": tax_day}
    return pd.DataFrame({"category": pd.Series(category, ids, dtype=object), **facts}, ids)


def _on_last_day(lines: Lines, known: Bools) -> Lines:
    starts = starts_of(lines.series)
    last = np.maximum.reduceat(np.where(known, lines.day, -1), starts)
    on_last = lines.day == last.repeat(np.diff(starts, append=len(lines)))
    return lines.take(np.flatnonzero(known & on_last))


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
    units = _each(np.add, units, starts)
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
