"""Notes on a plan, and the steps of its way to approval."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, insert, select

from pricecycle.records.users import RemarkKind
from pricecycle.store.children import base_of
from pricecycle.store.models.base import columns_of
from pricecycle.store.models.decisions import ChildRow, RemarkRow


@dataclass(frozen=True)
class Remark:
    id: int
    run_id: int
    kind: str
    categories: list[str] | None
    sku: str | None
    made_by: str
    made_at: datetime
    note: str | None

    def concerns(self, categories: Collection[str] | None) -> bool:
        """None stands for all, on either side."""
        if categories is None or self.categories is None:
            return True
        return any(name in categories for name in self.categories)


def add_remark(
    connection: Connection,
    run_id: int,
    kind: RemarkKind,
    by: str,
    categories: Collection[str] | None = None,
    note: str | None = None,
    sku: str | None = None,
) -> None:
    listed = None if categories is None else sorted(categories)
    values = {"kind": kind, "categories": listed, "sku": sku, "made_by": by, "note": note}
    connection.execute(insert(RemarkRow).values(run_id=run_id, **values))


def remarks_of(connection: Connection, run_id: int) -> list[Remark]:
    """Those of the run's whole chain, oldest first."""
    base = base_of(connection, run_id)
    children = select(ChildRow.run_id).filter_by(base_id=base)
    chain = (RemarkRow.run_id == base) | RemarkRow.run_id.in_(children)
    query = select(*columns_of(Remark, RemarkRow)).where(chain).order_by(RemarkRow.id)
    return [Remark(*row) for row in connection.execute(query)]
