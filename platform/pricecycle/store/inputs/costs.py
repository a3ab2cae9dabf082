"""What each series cost in past weeks, and what the cost file says of any week."""

import numpy as np
import pandas as pd
from sqlalchemy import Connection, select

from pricecycle.common.money import to_amount
from pricecycle.store.bulk import among, read_numbers
from pricecycle.store.inputs.calendar import ImportLog
from pricecycle.store.inputs.prices import carried
from pricecycle.store.inputs.queries import for_series
from pricecycle.store.models.inputs import CostRow, ImportKind, SeriesRow, SkuRow
from qcasm.arrays import Floats, Ints


def weekly_costs(
    connection: Connection, log: ImportLog, ids: Ints, of_sales: Floats, start: int
) -> Floats:
    """For the weeks of `of_sales`, from the day `start`: the SKU file's cost from its import on,
    or else that of the sales, or else the first on record."""
    if not log.has(ImportKind.SKUS):
        return carried(of_sales)
    weeks = of_sales.shape[1]
    week_of = {
        row.id: min(max((log.true_at(row.id) + 1 - start) // 7, 0), weeks)
        for row in log.imports
        if row.kind in (ImportKind.SKUS, ImportKind.MERGES)
    }
    outdated = max((key for key, week in week_of.items() if not week), default=0)
    query = (
        select(SkuRow.import_id, SkuRow.location != "", SkuRow.cost, SeriesRow.id)
        .join(SeriesRow, SeriesRow.sku == SkuRow.sku)
        .where(among(SeriesRow.id, ids), SkuRow.location.in_(["", SeriesRow.location]))
        .where(SkuRow.cost.is_not(None), SkuRow.import_id <= log.latest)
        .where(SkuRow.replaced_by.is_(None) | (SkuRow.replaced_by > outdated))
    )
    imports, own, cost, series = read_numbers(connection, query)
    rows = pd.Index(ids).get_indexer(pd.Index(series.astype(np.int64)))
    anywhere, here = listed = np.full((2, len(ids), weeks + 1), np.nan)
    first = np.full(len(ids), np.nan)
    for key in np.unique(imports).tolist():
        its = imports == key
        listed[own[its].astype(np.int64), rows[its], week_of[key]] = to_amount(cost[its])
        stated = np.where(np.isnan(here), anywhere, here)[:, week_of[key]]
        first = np.where(np.isnan(first), stated, first)
    costs = np.broadcast_to(first[:, None], of_sales.shape)
    for better in (of_sales, anywhere[:, :weeks], here[:, :weeks]):
        known = carried(better)
        costs = np.where(np.isnan(known), costs, known)
    return costs


def dated_costs(
    connection: Connection, log: ImportLog, ids: Ints, start: int, weeks: int
) -> Floats:
    """The cost on the first day of each week from the day `start`. NaN where no row holds."""
    costs = np.full((len(ids), weeks), np.nan)
    if not log.has(ImportKind.COSTS):
        return costs
    query = for_series(CostRow, ids, "first_day", "last_day", "cost", after=log.latest)
    query = query.add_columns(CostRow.location != "")
    found = read_numbers(connection, query.where(CostRow.location.in_(["", SeriesRow.location])))
    # The last to be written wins: a location's own cost, and among those the latest to begin.
    first, last, cost, series, _ = found[:, np.lexsort((found[0], found[4]))]
    rows = pd.Index(ids).get_indexer(pd.Index(series.astype(np.int64)))
    edges = np.nan_to_num([first - start + 6, last - start + 7], nan=7 * weeks) // 7
    begins, ends = edges.clip(0, weeks).astype(np.int64).tolist()
    for row, begin, end, amount in zip(rows, begins, ends, to_amount(cost), strict=True):
        costs[row, begin:end] = amount
    return costs
