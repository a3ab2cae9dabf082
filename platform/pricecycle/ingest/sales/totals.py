"""From the lines of some series to one row for each series and date."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pricecycle.ingest.sales.lines import NO_CATEGORY, UNIT, Lines, runs_of, starts_of
from pricecycle.ingest.sales.returns import net_units
from pricecycle.records.columns import Texts
from pricecycle.store.inputs.sales import Sales
from qcasm.arrays import Bools, Floats, Ints


def in_order(lines: Lines) -> Lines:
    """By series, day and price, so that the order of the file's rows cannot change a sum."""
    prices, distinct = pd.factorize(lines.price, sort=True, use_na_sentinel=False)
    # One sort of a single number is several times faster than a sort by three.
    series, day = pd.factorize(lines.series, sort=True)[0], lines.day - lines.day.min()
    return lines.take(np.argsort((series * (day.max() + 1) + day) * len(distinct) + prices))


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
    )


def _each(combine: np.ufunc, values: NDArray[Any], starts: Ints) -> NDArray[Any]:
    """One value for each run. Weekly files have runs of one, for which numpy is slow."""
    return values if len(starts) == len(values) else combine.reduceat(values, starts)


def _weighted(values: Floats, weights: Floats, starts: Ints) -> Floats:
    """Each run's mean, as a whole number. NaN where it has no weight."""
    with np.errstate(invalid="ignore"):
        shares = weights / _each(np.add, weights, starts)[runs_of(starts, len(weights))]
    return np.asarray(np.rint(_each(np.add, shares * np.where(weights > 0, values, 0), starts)))


def latest_facts(lines: Lines, categories: Texts) -> pd.DataFrame:
    """Each series' latest category and cost, with their days. The lines are in order."""
    ids = lines.series[starts_of(lines.series)].astype(np.int64)
    category = np.full(len(ids), None)
    category_day, cost, cost_day = np.full((3, len(ids)), np.nan)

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

    facts = {"category_day": category_day, "cost": cost, "cost_day": cost_day}
    return pd.DataFrame({"category": pd.Series(category, ids, dtype=object), **facts}, ids)


def _on_last_day(lines: Lines, known: Bools) -> Lines:
    rows = np.flatnonzero(known)
    starts = starts_of(lines.series[rows])
    last = np.maximum.reduceat(lines.day[rows], starts)
    return lines.take(rows[lines.day[rows] == last[runs_of(starts, len(rows))]])
