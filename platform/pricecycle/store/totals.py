"""Sums and counts over the results of a run."""

from typing import Any

from sqlalchemy import ColumnElement, Connection, distinct, func, select

from pricecycle.records.plans import UNKNOWN_GAP, ExceptionKind
from pricecycle.store.children import of_run
from pricecycle.store.models.results import ExceptionRow, PlanRow

_PARTS = 1e4


def sum_plans(connection: Connection, run_id: int, columns: list[str]) -> dict[str, Any]:
    """The usual figures, and the sums of those further columns."""
    plan, count = PlanRow, func.count()
    sums = select(
        _sum(plan.value - plan.baseline).label("gain"),
        _sum(plan.own_spread * plan.own_spread).label("own_variance"),
        _sum(plan.shared_spread).label("shared_spread"),
        _sum(plan.baseline).label("baseline"),
        *(_sum(getattr(plan, name)).label(name) for name in columns),
        func.coalesce(func.max(plan.gap).filter(plan.gap < UNKNOWN_GAP), 0.0).label("worst_gap"),
        count.filter(plan.gap >= UNKNOWN_GAP).label("unknown_gaps"),
        count.filter(plan.first_move > 0).label("prices_up"),
        count.filter(plan.first_move < 0).label("prices_down"),
        count.filter(plan.moves).label("series_changed"),
        count.filter(plan.held).label("held"),
        _sum(plan.lost_units).label("lost_units"),
        _sum(plan.excess_units).label("excess_units"),
        count.filter(plan.raised_without_receipts).label("raised_without_receipts"),
    ).where(of_run(connection, PlanRow, run_id))
    series, kind = func.count(distinct(ExceptionRow.series_id)), ExceptionRow.kind
    counts = select(
        series.filter(kind.in_([ExceptionKind.FAILED, ExceptionKind.CONFLICT])).label("unpriced"),
        series.filter(kind == ExceptionKind.FAILED).label("failed"),
        series.label("exceptions"),
    ).where(of_run(connection, ExceptionRow, run_id))
    return connection.execute(sums).one()._asdict() | connection.execute(counts).one()._asdict()


def an_exception(connection: Connection, run_id: int) -> str | None:
    return connection.scalar(select(func.min(ExceptionRow.message)).filter_by(run_id=run_id))


def _sum(column: Any) -> ColumnElement[Any]:
    # Whole numbers add up exactly, so the sum does not depend on the order of the rows.
    return func.sum(func.round(column * _PARTS), type_=column.type) / _PARTS
