"""From the lines of some series to one row for each series and date."""

import numpy as np
import pandas as pd

from pricecycle.importing.sales.lines import NO_CATEGORY, UNIT, Lines, runs_of, starts_of
from pricecycle.importing.sales.returns import net_units
from pricecycle.records.columns import Texts
from pricecycle.store.inputs.sales import Sales, sale_keys
from qcasm.arrays import Bools, Floats


def in_order(lines: Lines) -> Lines:
    """By series, day and price, so that the order of the file's rows cannot change a sum."""
    keys = sale_keys(lines.series, lines.day)
    prices, distinct = pd.factorize(lines.price, sort=True, use_na_sentinel=False)
    # One sort of a single number is several times faster than a sort by two.
    packed = pd.factorize(keys, sort=True)[0] * len(distinct) + prices if _repeats(keys) else keys
    return lines.take(np.argsort(packed))


def _repeats(keys: np.ndarray) -> bool:
    return bool((np.diff(np.sort(keys)) == 0).any())


def add_up(lines: Lines, days: int) -> Sales:
    """The lines are in order, and each date stands for that many days."""
    units = net_units(lines)
    keys = sale_keys(lines.series, lines.day)
    starts = starts_of(keys)
    return Sales(
        series_id=lines.series[starts].astype(np.int64),
        day=lines.day[starts].astype(np.int64),
        days=np.full(len(starts), days),
        price=_prices(lines, keys, units),
        units=np.add.reduceat(units, starts) / UNIT,
        promo=np.logical_or.reduceat(lines.promo, starts),
        out_of_stock=np.logical_or.reduceat(lines.out_of_stock, starts),
        # Lines have no order within a day, and stock falls as they sell.
        stock=np.fmin.reduceat(lines.stock, starts),
    )


def _prices(lines: Lines, keys: np.ndarray, units: Floats) -> Floats:
    """Weighted by the units that stayed sold. With none, the price of a row that sold nothing."""
    at_price = starts_of(keys, lines.price)
    sold = np.add.reduceat(np.maximum(units, 0), at_price)
    dates = starts_of(keys[at_price])
    total = np.add.reduceat(sold, dates)
    with np.errstate(invalid="ignore"):
        shares = sold / total[runs_of(dates, len(sold))]
    paid = np.rint(np.add.reduceat(shares * np.nan_to_num(lines.price[at_price]), dates))
    on_shelf = np.fmax.reduceat(np.where(lines.units == 0, lines.price, np.nan), starts_of(keys))
    return np.where(total > 0, paid, on_shelf)


def latest_facts(lines: Lines, categories: Texts) -> pd.DataFrame:
    """Each series' latest category and cost, with their days. The lines are in order."""
    facts = pd.DataFrame(index=pd.Index(lines.series[starts_of(lines.series)], dtype=np.int64))
    named = _on_last_day(lines, lines.category != NO_CATEGORY)
    names = pd.DataFrame(
        {"category": categories[named.category], "category_day": named.day}, named.series
    )
    names = names.sort_values("category")
    costed = _on_last_day(lines, ~np.isnan(lines.cost))
    # A line without sales counts only where none has any.
    weight = np.maximum(costed.units * costed.count, 1e-9)
    costs = pd.DataFrame(
        {"weight": weight, "sum": weight * costed.cost, "cost_day": costed.day}, costed.series
    )
    costs = (
        costs.sort_values(["sum", "weight"])
        .groupby(level=0)
        .agg({"weight": "sum", "sum": "sum", "cost_day": "max"})
    )
    costs["cost"] = np.rint(costs["sum"] / costs["weight"])
    return facts.join(names[~names.index.duplicated()]).join(costs[["cost", "cost_day"]])


def _on_last_day(lines: Lines, known: Bools) -> Lines:
    rows = np.flatnonzero(known)
    starts = starts_of(lines.series[rows])
    last = np.maximum.reduceat(lines.day[rows], starts)
    return lines.take(rows[lines.day[rows] == last[runs_of(starts, len(rows))]])
