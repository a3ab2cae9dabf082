"""Removing old runs, and compacting those that must stay."""

from collections.abc import Collection, Iterator
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Engine, delete, func, select, update

from pricecycle.records.plans import ExceptionKind
from pricecycle.records.runs import LIVE, PRICED
from pricecycle.store.blocks import Block
from pricecycle.store.children import parent_of
from pricecycle.store.decisions import lock_decisions, standing_approvals
from pricecycle.store.engine import browsing, reading, writing
from pricecycle.store.models.cluster import FiringRow
from pricecycle.store.models.decisions import ApprovalRow, ChildRow
from pricecycle.store.models.results import ExceptionRow, FitRow, PlanRow, PriceRow
from pricecycle.store.models.runs import BlockRow, RunRow, UnitRow
from pricecycle.store.prices import archive_prices
from pricecycle.store.runs import Run, find_run, list_runs

_SHED: tuple[Any, ...] = (FitRow, UnitRow)
_KEPT_BLOCKS = (Block.MOMENT, Block.PRICES)
# The others run to a sentence for each series and week. The run's totals still count them.
_KEPT_EXCEPTIONS = (ExceptionKind.FAILED, ExceptionKind.FORCED)
_SPARE_SHARE = 0.25


def prune_runs(engine: Engine, old: list[Run], *, dry_run: bool) -> Iterator[int]:
    """Remove those of these runs that nothing needs, and yield their ids.

    Each goes in a transaction of its own, and children go before their parents.
    """
    gone: set[int] = set()
    for run in old:
        with writing(engine) as connection:
            lock_decisions(connection)
            if run.id in _in_use(connection) | _on_record(connection, gone):
                continue
            if not dry_run:
                connection.execute(delete(PriceRow).filter_by(run_id=run.id))
                connection.execute(delete(RunRow).filter_by(id=run.id))
        gone.add(run.id)
        yield run.id


def compact_runs(
    engine: Engine, old: Collection[int], gone: Collection[int], *, dry_run: bool
) -> Iterator[int]:
    """Compact those of these runs whose whole chain of overrides is among them, and out of use."""
    for base in sorted(old):
        with writing(engine) as connection:
            lock_decisions(connection)
            children = connection.scalars(select(ChildRow.run_id).filter_by(base_id=base))
            chain = [base, *sorted(set(children) - set(gone))]
            if parent_of(connection, base) or not set(chain) <= set(old) - _in_use(connection):
                continue
            if {one.run_id for one in standing_approvals(connection)[:1]} & set(chain):
                continue  # its prices are on the shelf, and may still be overridden
            for run_id in () if dry_run else chain:
                _compact(connection, run_id)
        yield from chain


def _compact(connection: Connection, run_id: int) -> None:
    archive_prices(connection, find_run(connection, run_id))
    for model in _SHED:
        connection.execute(delete(model).filter_by(run_id=run_id))
    for model, kinds in ((BlockRow, _KEPT_BLOCKS), (ExceptionRow, _KEPT_EXCEPTIONS)):
        connection.execute(delete(model).filter_by(run_id=run_id).where(model.kind.not_in(kinds)))
    connection.execute(update(RunRow).filter_by(id=run_id).values(compacted=True))


def reclaim_space(engine: Engine) -> None:
    """Both databases fill freed pages again. SQLite's file is rewritten if much of it is free."""
    with browsing(engine) as connection:
        if engine.dialect.name == "postgresql":
            tables = ", ".join(
                m.__tablename__ for m in (*_SHED, PriceRow, PlanRow, BlockRow, ExceptionRow)
            )
            connection.exec_driver_sql(f"VACUUM (SKIP_LOCKED, ANALYZE) {tables}")
            return
        free, pages = (
            connection.exec_driver_sql(f"PRAGMA {name}_count").scalar_one()
            for name in ("freelist", "page")
        )
        if free > _SPARE_SHARE * pages:
            connection.exec_driver_sql("VACUUM")
            connection.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)")


def old_runs(engine: Engine, keep: int, before: datetime) -> list[Run]:
    """Those made `before` and not among the newest `keep`, newest first."""
    with reading(engine) as connection:
        return [run for run in list_runs(connection)[keep:] if run.created_at < before]


def _on_record(connection: Connection, gone: set[int]) -> set[int | None]:
    # A withdrawn approval counts too: its prices may have been on the shelf.
    parents = select(ChildRow.parent_id).where(ChildRow.run_id.not_in(gone))
    return set(connection.scalars(select(ApprovalRow.run_id).union(parents)))


def _in_use(connection: Connection) -> set[int | None]:
    live = select(RunRow.id).where(RunRow.status.in_(LIVE))
    latest = select(func.max(RunRow.id)).where(RunRow.status.in_(PRICED))
    last_scheduled = select(func.max(FiringRow.run_id)).group_by(FiringRow.schedule_id)
    return set(connection.scalars(live.union(latest, last_scheduled)))
