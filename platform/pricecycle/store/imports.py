"""Writing an import's rows, marking those that they replace, and taking both back."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, Row, delete, exists, func, insert, literal, select, update

from pricecycle.common.days import MONDAY, week_of
from pricecycle.store.bulk import among_new, insert_columns
from pricecycle.store.engine import lock
from pricecycle.store.inputs.calendar import load_log
from pricecycle.store.inputs.packs import (
    load_versions,
    revert_sales,
    revise_sales,
    series_touched_by,
)
from pricecycle.store.inputs.queries import in_force, insert_frame, read_by_series, read_table
from pricecycle.store.models import inputs
from pricecycle.store.models.base import now
from pricecycle.store.models.inputs import (
    CoverageRow,
    ImportKind,
    ImportRow,
    SeriesFactsRow,
    SeriesRow,
)
from qcasm.arrays import Ints

KEY = ["sku", "location"]

# The first table of each kind holds its facts.
_TABLES: dict[str, tuple[Any, ...]] = {
    ImportKind.SALES: (SeriesFactsRow, CoverageRow),
    ImportKind.SKUS: (inputs.SkuRow,),
    ImportKind.STOCK: (inputs.StockRow,),
    ImportKind.RECEIPTS: (inputs.ReceiptRow,),
    ImportKind.PROMOTIONS: (inputs.PromotionRow,),
    ImportKind.COSTS: (inputs.CostRow,),
    ImportKind.COMPETITORS: (inputs.CompetitorRow,),
    ImportKind.MERGES: (inputs.AliasRow, *inputs.Imported.__subclasses__()),
}


def take_turn(connection: Connection) -> int:
    """Wait for any other import or undo to end. Returns the id for a new import."""
    lock(connection, "imports")
    return (connection.scalar(select(func.max(ImportRow.id))) or 0) + 1


def record_import(connection: Connection, **entry: Any) -> None:
    connection.execute(insert(ImportRow).values(**entry, imported_at=now()))


def all_imports(connection: Connection) -> list[Row[Any]]:
    """Newest first, with those that were undone."""
    return list(connection.execute(select(ImportRow).order_by(ImportRow.id.desc())))


def revert_import(connection: Connection, kind: str, import_id: int) -> Row[Any]:
    if kind in (ImportKind.SALES, ImportKind.MERGES):
        revert_sales(connection, import_id)
    for model in _TABLES[kind]:
        connection.execute(delete(model).filter_by(import_id=import_id))
        connection.execute(update(model).filter_by(replaced_by=import_id).values(replaced_by=None))
    connection.execute(update(ImportRow).filter_by(id=import_id).values(undone_at=now()))
    return connection.execute(select(ImportRow).filter_by(id=import_id)).one()


def series_names(connection: Connection) -> pd.DataFrame:
    return read_by_series(connection, select(SeriesRow.id, SeriesRow.sku, SeriesRow.location))


def series_ids(connection: Connection, names: pd.DataFrame) -> Ints:
    """An id for each distinct SKU and location. New series are added in order of name."""
    stored = series_names(connection)
    found = names[KEY].astype(object).merge(stored, how="left", on=KEY)
    new = found[found["id"].isna()].sort_values(KEY)
    new["id"] = np.arange(len(new)) + int(np.max(stored["id"].to_numpy(), initial=0)) + 1
    insert_frame(connection, SeriesRow, new)
    return found["id"].fillna(new["id"]).to_numpy(np.int64)


def load_facts(connection: Connection, kind: str, *names: str) -> pd.DataFrame:
    return read_table(connection, in_force(_TABLES[kind][0], *names))


def load_series_facts(connection: Connection, ids: Ints, *names: str) -> pd.DataFrame:
    """What the sales say about these series, in the same order. NaN where they say nothing."""
    query = in_force(SeriesFactsRow, "series_id", *names).where(
        among_new(SeriesFactsRow.series_id, ids)
    )
    return read_table(connection, query).set_index("series_id").reindex(ids)


def replace_series_facts(connection: Connection, import_id: int, facts: pd.DataFrame) -> None:
    """They are indexed by the series' ids."""
    ids = facts.index.to_numpy()
    old = SeriesFactsRow.replaced_by.is_(None), among_new(SeriesFactsRow.series_id, ids)
    connection.execute(update(SeriesFactsRow.__table__).where(*old).values(replaced_by=import_id))
    rows = facts.reset_index(names="series_id").assign(import_id=import_id)
    insert_frame(connection, SeriesFactsRow, rows)


def skus_named_by(connection: Connection, imports: list[Row[Any]]) -> set[str] | None:
    """All that those imports can have changed. None if that may be any, as for sales."""
    if any(row.kind in (ImportKind.SALES, ImportKind.MERGES) for row in imports):
        return None
    models = {_TABLES[row.kind][0] for row in imports}
    ids = [row.id for row in imports]
    queries = (select(each.sku).where(each.import_id.in_(ids)).distinct() for each in models)
    return {sku for query in queries for sku in connection.scalars(query)}


def labels_in_force(connection: Connection, kind: str, name: str) -> set[str]:
    return set(filter(None, connection.scalars(in_force(_TABLES[kind][0], name).distinct())))


def knows_tax(connection: Connection) -> bool:
    models = (inputs.SkuRow, SeriesFactsRow)
    stated = (in_force(model, "tax").where(model.tax.is_not(None)).exists() for model in models)
    return any(connection.scalar(select(each)) for each in stated)


def add_facts(connection: Connection, kind: str, import_id: int, rows: pd.DataFrame) -> int:
    """Returns how many stored rows they replace."""
    table = _TABLES[kind][0].__table__
    insert_frame(connection, _TABLES[kind][0], rows.assign(import_id=import_id))
    old, new = table.c, table.alias("new").c
    key = [column.name for column in table.primary_key if column.name != "import_id"]
    clash = [old[name] == new[name] for name in (KEY if kind in _BY_DATES else key)]
    if kind in _BY_DATES:
        clash.append(_BY_DATES[kind](old, new, load_log(connection).week_start or MONDAY))
    replaced = exists().where(new.import_id == import_id, *clash)
    marking = update(table).where(old.replaced_by.is_(None), old.import_id < import_id, replaced)
    return connection.execute(marking.values(replaced_by=import_id)).rowcount


# A receipt replaces those of its week, and a promotion those that it overlaps.
_BY_DATES: dict[str, Callable[[Any, Any, int], Any]] = {
    ImportKind.RECEIPTS: lambda old, new, start: week_of(old.day, start) == week_of(new.day, start),
    ImportKind.PROMOTIONS: lambda old, new, _: (
        (old.first_day <= new.last_day) & (new.first_day <= old.last_day)
    ),
}


def add_coverage(connection: Connection, **columns: Any) -> None:
    insert_columns(connection, CoverageRow.__table__, columns)


def absent_was_zero(connection: Connection) -> bool | None:
    """In the latest import of sales."""
    query = in_force(CoverageRow, "absent_is_zero").order_by(CoverageRow.import_id.desc())
    return connection.scalar(query.limit(1))


def turn_week_into_day(connection: Connection, import_id: int, mistaken: int, day: int) -> None:
    """Replace the rows of an import that was taken for a week with the same rows for one day."""
    for ids in series_touched_by(connection, mistaken):
        stored = load_versions(connection, ids)
        weeks = stored.sales(stored.in_force() & (stored.import_id == mistaken))
        days = weeks.replace(day=np.full(len(weeks), day), days=np.ones_like(weeks.days))
        revise_sales(connection, import_id, weeks, days)
    table, values = (
        CoverageRow.__table__,
        {"import_id": import_id, "first_day": day, "last_day": day},
    )
    own = (table.c.import_id == mistaken, table.c.replaced_by.is_(None))
    copies = [literal(values[c.name]) if c.name in values else c for c in table.c]
    connection.execute(insert(table).from_select(list(table.c), select(*copies).where(*own)))
    connection.execute(update(table).where(*own).values(replaced_by=import_id))
