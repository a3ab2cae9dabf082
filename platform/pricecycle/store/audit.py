"""The log of who did what. Entries are only ever added."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, insert, select

from pricecycle.common.text import printable
from pricecycle.store.models.users import AuditRow

_LONGEST = 2000


def record(
    connection: Connection,
    by: str,
    via: str,
    area: str,
    action: str,
    summary: str,
    run_id: int | None = None,
) -> None:
    texts = {"by": printable(by), "summary": printable(" ".join(summary.split()))[:_LONGEST]}
    entry = insert(AuditRow).values(via=via, area=area, action=action, run_id=run_id, **texts)
    connection.execute(entry)


def list_entries(
    connection: Connection, limit: int, offset: int, hidden: Collection[str], **equal: Any
) -> list[dict[str, Any]]:
    """Newest first, without the `hidden` areas."""
    query = select(AuditRow).filter_by(**equal).where(AuditRow.area.not_in(hidden))
    rows = connection.execute(query.order_by(AuditRow.id.desc()).limit(limit).offset(offset))
    return [row._asdict() for row in rows]
