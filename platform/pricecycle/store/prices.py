"""How the weeks of a plan are kept: packed, in one row for each series.

Here they are *grids* of series by weeks, under the names of their columns. A blank is NaN, or in
`detail` empty. The view `prices` shows SQL a row for each week.
"""

import json
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from sqlalchemy import Connection, delete, select

from pricecycle.records.columns import Texts
from pricecycle.store.archive import Grids, any_archived, load_archive, save_archive
from pricecycle.store.bulk import among, insert_columns, places_in, read_columns, read_unordered
from pricecycle.store.children import base_of, holders, of_run
from pricecycle.store.doubles import as_cells, from_cells
from pricecycle.store.models.results import WEEKLY, PlanRow, PriceRow
from pricecycle.store.runs import Run
from qcasm.arrays import Ints

ALL = (*WEEKLY, "detail")


def save_prices(connection: Connection, run_id: int, ids: Ints, grids: Grids, **whole: Any) -> None:
    """`whole` are the columns with one value for each series."""
    columns = {"run_id": run_id, "series_id": ids, "detail": _as_json(grids["detail"]), **whole}
    starts = np.arange(len(ids)) * grids["price"].shape[1]
    for name in WEEKLY:
        if (cells := as_cells(grids[name].ravel(), starts)) is not None:
            columns[name] = cells
    insert_columns(connection, PriceRow.__table__, columns)


def load_prices(connection: Connection, run: Run, ids: Ints, names: Sequence[str]) -> Grids:
    """Those columns, for these series in the same order. One that is not weekly is a vector."""
    grids = _blank(names, len(ids), run.horizon_weeks)
    query = select(*PriceRow.__table__.c["series_id", *names])
    for holder, its in holders(connection, run.id, ids):
        own = query.where(PriceRow.run_id == holder, among(PriceRow.series_id, its))
        found, *columns = read_columns(connection, own)
        rows = places_in(ids, np.array(found, np.int64))
        for name, cells in zip(names, columns, strict=True):
            if any(cells) or name not in ALL:
                grids[name][rows] = _unpacked(name, cells, run.horizon_weeks)
        # In this order, the prices are found even if they are being archived just now.
        if len(its) and not found:
            weekly = {name: grids[name] for name in names if name in ALL}
            load_archive(connection, holder, ids, its, weekly)
    return grids


def has_any(connection: Connection, run: Run, *names: str) -> list[bool]:
    """For each of these columns, whether some price of the run has a value in it."""
    filled = [PriceRow.__table__.c[name].is_not(None).label(name) for name in names]
    query = select(*filled).where(of_run(connection, PriceRow, run.id)).distinct()
    if rows := connection.execute(query).all():
        return list(map(any, zip(*rows, strict=True)))
    chain = {run.id, base_of(connection, run.id)}
    return [any_archived(connection, chain, name) for name in names]


def archive_prices(connection: Connection, run: Run) -> None:
    """Move the rows that the run itself holds into its archive."""
    planned = select(PlanRow.batch, PlanRow.series_id).filter_by(run_id=run.id)
    batches, ids = read_unordered(connection, planned).astype(np.int64)
    for batch in np.unique(batches).tolist():
        its = np.sort(ids[batches == batch])
        save_archive(connection, run.id, batch, its, load_prices(connection, run, its, ALL))
    connection.execute(delete(PriceRow).filter_by(run_id=run.id))


def _blank(names: Sequence[str], count: int, weeks: int) -> Grids:
    grids: Grids = {n: np.full((count, weeks) if n in WEEKLY else count, np.nan) for n in names}
    if "detail" in grids:
        grids["detail"] = np.full((count, weeks), "", dtype=object)
    return grids


def _unpacked(name: str, cells: Sequence[Any], weeks: int) -> np.ndarray:
    if name in WEEKLY:
        return from_cells(cells, np.full(len(cells), weeks)).reshape(-1, weeks)
    if name != "detail":
        return np.array(cells, np.float64)
    codes = {cell: code for code, cell in enumerate(set(cells))}
    texts = np.array([json.loads(cell) if cell else [""] * weeks for cell in codes], dtype=object)
    return texts[[codes[cell] for cell in cells]]


def _as_json(details: Texts) -> list[str | None]:
    @cache
    def spelled(*weeks: str) -> str | None:
        return json.dumps(weeks, ensure_ascii=False, separators=(",", ":")) if any(weeks) else None

    return [spelled(*weeks) for weeks in details.tolist()]
