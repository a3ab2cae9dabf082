"""A finished run in a few figures, added up by the database."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from statistics import NormalDist
from typing import Any

from sqlalchemy import ColumnElement, Connection, distinct, func, select

from pricecycle.demand.uncertainty.gain import Sources, gain_warnings
from pricecycle.records.plans import UNKNOWN_GAP, ExceptionKind
from pricecycle.store.children import of_run
from pricecycle.store.models.results import ExceptionRow, PlanRow

DEVIATIONS_FOR_80_PERCENT = NormalDist().inv_cdf(0.9)
_PARTS = 1e4


@dataclass(frozen=True)
class Totals(Sources):
    """Counts are of series. Amounts are the run's objective over its horizon."""

    expected_gain: float
    gain_low: float
    gain_high: float
    baseline: float
    worst_gap: float
    unknown_gaps: int
    """No bound was proven for these, so `worst_gap` leaves them out."""
    prices_up: int
    """With `prices_down`: in the first week in which prices can change."""
    prices_down: int
    series_changed: int
    """In any week."""
    held: int
    unpriced: int
    """They failed, or their rules conflict."""
    failed: int
    exceptions: int
    lost_units: float
    excess_units: float
    raised_without_receipts: int


def add_up(connection: Connection, run_id: int) -> Totals:
    plan, count = PlanRow, func.count()
    sums = select(
        _sum(plan.value - plan.baseline).label("gain"),
        _sum(plan.own_spread * plan.own_spread).label("own_variance"),
        _sum(plan.shared_spread).label("shared_spread"),
        _sum(plan.baseline).label("baseline"),
        *(_sum(getattr(plan, field.name)).label(field.name) for field in fields(Sources)),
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
    figures = connection.execute(sums).one()._asdict() | connection.execute(counts).one()._asdict()
    gain = figures.pop("gain")
    deviation = math.sqrt(figures.pop("own_variance") + figures.pop("shared_spread") ** 2)
    return Totals(
        expected_gain=round(gain, 2),
        gain_low=round(gain - DEVIATIONS_FOR_80_PERCENT * deviation, 2),
        gain_high=round(gain + DEVIATIONS_FOR_80_PERCENT * deviation, 2),
        **figures,
    )


def plan_warnings(totals: Totals) -> Iterator[str]:
    yield from gain_warnings(totals.expected_gain, totals.baseline, totals)
    if totals.raised_without_receipts:
        yield (
            f"Stock pushed up the prices of {totals.raised_without_receipts:,} series that have no "
            "receipts. If more is coming, import the receipts, or set `stock_weeks` in the rules "
            "to the weeks that today's stock must last."
        )
    if totals.lost_units >= 0.5:
        yield (
            f"Demand for {totals.lost_units:,.0f} units cannot be met: "
            "stock runs out even at the highest allowed prices."
        )
    if totals.excess_units >= 0.5:
        yield (
            f"{totals.excess_units:,.0f} units stay above the stock targets, "
            "even at the lowest allowed prices."
        )


def _sum(column: Any) -> ColumnElement[Any]:
    # Whole numbers add up exactly, so the sum does not depend on the order of the rows.
    return func.sum(func.round(column * _PARTS), type_=column.type) / _PARTS
