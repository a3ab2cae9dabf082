"""The log of imports, and taking one back."""

from typing import Any

from sqlalchemy import Engine, Row

from pricecycle.common.days import to_date
from pricecycle.errors import ConflictError, NotFoundError, RefusedError
from pricecycle.store.engine import reading, writing
from pricecycle.store.imports import ImportKind, all_imports, revert_import, take_turn
from pricecycle.store.inputs.calendar import load_log
from pricecycle.store.inputs.moment import run_awaiting


def list_imports(engine: Engine) -> list[dict[str, Any]]:
    """Newest first."""
    with reading(engine) as connection:
        return list(map(_logged, all_imports(connection)))


def undo_import(engine: Engine, import_id: int | None = None) -> dict[str, Any]:
    """Take back the latest import, or an earlier one that is the latest of its kind."""
    with writing(engine) as connection:
        take_turn(connection)
        chosen = _choose(load_log(connection).imports, import_id)
        if run_id := run_awaiting(connection, chosen.id):
            raise ConflictError(
                f"Run {run_id} has yet to copy import {chosen.id}. Wait until it has, "
                f"or end it with `pricecycle runs cancel {run_id}`."
            )
        return _logged(revert_import(connection, chosen.kind, chosen.id))


def _choose(imports: list[Row[Any]], import_id: int | None) -> Row[Any]:
    chosen = next((row for row in reversed(imports) if import_id in (None, row.id)), None)
    if chosen is None:
        which = "" if import_id is None else f" {import_id}"
        raise NotFoundError(f"There is no import{which} to undo. See `pricecycle import list`.")
    later = [str(row.id) for row in imports if row.id > chosen.id and _builds_on(row, chosen)]
    if later:
        raise RefusedError(
            f"Later imports build on import {chosen.id}. "
            f"Undo these first: {', '.join(reversed(later))}."
        )
    return chosen


def _builds_on(later: Row[Any], earlier: Row[Any]) -> bool:
    """A merge moves rows of every kind, and changes how every later file is read."""
    return later.kind == earlier.kind or ImportKind.MERGES in (later.kind, earlier.kind)


def _logged(row: Row[Any]) -> dict[str, Any]:
    first, last = (None if day is None else to_date(day) for day in (row.first_day, row.last_day))
    what = {"import_id": row.id, "kind": row.kind, "files": row.files, "rows": row.rows}
    when = {"imported_at": row.imported_at, "undone_at": row.undone_at}
    return what | {"first_day": first, "last_day": last} | when
