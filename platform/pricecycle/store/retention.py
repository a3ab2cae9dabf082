"""Removing old runs."""

from collections.abc import Iterator
from datetime import datetime

from sqlalchemy import Connection, Engine, delete, func, select

from pricecycle.records.runs import LIVE, PRICED
from pricecycle.store.decisions import lock_decisions
from pricecycle.store.engine import reading, writing
from pricecycle.store.models.cluster import FiringRow
from pricecycle.store.models.decisions import ApprovalRow, ChildRow
from pricecycle.store.models.results import PriceRow
from pricecycle.store.models.runs import RunRow
from pricecycle.store.runs import list_runs


def prune_runs(engine: Engine, keep: int, before: datetime, *, dry_run: bool) -> Iterator[int]:
    """Remove runs made `before` and not among the newest `keep`, and yield their ids.

    Each goes in a transaction of its own, and children go before their parents.
    """
    with reading(engine) as connection:
        old = [run.id for run in list_runs(connection)[keep:] if run.created_at < before]
    gone: set[int] = set()
    for run_id in old:
        with writing(engine) as connection:
            lock_decisions(connection)
            if run_id in _needed(connection, gone):
                continue
            if not dry_run:
                connection.execute(delete(PriceRow).filter_by(run_id=run_id))
                connection.execute(delete(RunRow).filter_by(id=run_id))
        gone.add(run_id)
        yield run_id


def _needed(connection: Connection, gone: set[int]) -> set[int | None]:
    # A withdrawn approval counts too: its prices may have been on the shelf.
    approved = select(ApprovalRow.run_id)
    parents = select(ChildRow.parent_id).where(ChildRow.run_id.not_in(gone))
    live = select(RunRow.id).where(RunRow.status.in_(LIVE))
    latest = select(func.max(RunRow.id)).where(RunRow.status.in_(PRICED))
    last_scheduled = select(func.max(FiringRow.run_id)).group_by(FiringRow.schedule_id)
    return set(connection.scalars(approved.union(parents, live, latest, last_scheduled)))
