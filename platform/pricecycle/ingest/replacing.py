"""Marks the stored rows that an import's own rows replace."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import ColumnElement, Connection, and_, exists, update

Clash = Callable[[Any, Any], ColumnElement[bool]]
"""Given the columns of a stored row and of a new one: does the new one replace it?"""


def same(*names: str) -> Clash:
    return lambda old, new: and_(*(old[name] == new[name] for name in names))


def retire(
    connection: Connection, model: Any, import_id: int, clash: Clash, *only: ColumnElement[bool]
) -> int:
    """Call it after inserting the new rows. Returns how many it marked."""
    old, new = model.__table__.c, model.__table__.alias("new").c
    replaced = exists().where(new.import_id == import_id, clash(old, new))
    in_force = (old.replaced_by.is_(None), old.import_id < import_id)
    marking = update(model.__table__).where(*only, *in_force, replaced)
    return connection.execute(marking.values(replaced_by=import_id)).rowcount
