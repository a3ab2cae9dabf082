"""The log of imports, and taking one back."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from sqlalchemy import Engine, Row, delete, select, update

from pricecycle.common.days import to_date
from pricecycle.errors import InputError
from pricecycle.ingest.job import LOCK
from pricecycle.store.engine import reading, writing
from pricecycle.store.inputs.calendar import load_log
from pricecycle.store.inputs.moment import run_awaiting
from pricecycle.store.locks import lock
from pricecycle.store.models.base import now
from pricecycle.store.models.inputs import (
    CoverageRow,
    Imported,
    ImportKind,
    ImportRow,
    PromotionRow,
    ReceiptRow,
    SaleRow,
    SeriesFactsRow,
    SkuRow,
    StockRow,
)

_TABLES: dict[str, tuple[type[Imported], ...]] = {
    ImportKind.SALES: (SaleRow, SeriesFactsRow, CoverageRow),
    ImportKind.SKUS: (SkuRow,),
    ImportKind.STOCK: (StockRow,),
    ImportKind.RECEIPTS: (ReceiptRow,),
    ImportKind.PROMOTIONS: (PromotionRow,),
}


@dataclass(frozen=True)
class LoggedImport:
    import_id: int
    kind: str
    files: list[str]
    rows: int
    first_day: date | None
    last_day: date | None
    imported_at: datetime
    undone_at: datetime | None


def list_imports(engine: Engine) -> list[LoggedImport]:
    """Newest first."""
    with reading(engine) as connection:
        return list(
            map(_logged, connection.execute(select(ImportRow).order_by(ImportRow.id.desc())))
        )


def undo_import(engine: Engine, import_id: int | None = None) -> LoggedImport:
    """Take back the latest import, or an earlier one that is the latest of its kind."""
    with writing(engine) as connection:
        lock(connection, LOCK)
        chosen = _choose(load_log(connection).imports, import_id)
        if run_id := run_awaiting(connection, chosen.id):
            raise InputError(
                f"Run {run_id} has yet to copy import {chosen.id}. Wait until it has, "
                f"or end it with `pricecycle runs cancel {run_id}`."
            )
        for model in _TABLES[chosen.kind]:
            connection.execute(delete(model).where(model.import_id == chosen.id))
            replaced = model.replaced_by == chosen.id
            connection.execute(update(model).where(replaced).values(replaced_by=None))
        connection.execute(update(ImportRow).filter_by(id=chosen.id).values(undone_at=now()))
        return _logged(connection.execute(select(ImportRow).filter_by(id=chosen.id)).one())


def _choose(imports: list[Row[Any]], import_id: int | None) -> Row[Any]:
    chosen = next((row for row in reversed(imports) if import_id in (None, row.id)), None)
    if chosen is None:
        which = "" if import_id is None else f" {import_id}"
        raise InputError(f"There is no import{which} to undo. See `pricecycle import list`.")
    later = [str(row.id) for row in imports if row.kind == chosen.kind and row.id > chosen.id]
    if later:
        raise InputError(
            f"Later imports of {chosen.kind} build on import {chosen.id}. "
            f"Undo these first: {', '.join(reversed(later))}."
        )
    return chosen


def _logged(row: Row[Any]) -> LoggedImport:
    first, last = (None if day is None else to_date(day) for day in (row.first_day, row.last_day))
    return LoggedImport(
        row.id, row.kind, row.files, row.rows, first, last, row.imported_at, row.undone_at
    )
