"""A finished run in a few figures, added up by the database."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from statistics import NormalDist

from sqlalchemy import Connection

from pricecycle.demand.uncertainty.gain import Sources, gain_warnings
from pricecycle.store.plans import sum_plans

DEVIATIONS_FOR_80_PERCENT = NormalDist().inv_cdf(0.9)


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
    figures = sum_plans(connection, run_id, [field.name for field in fields(Sources)])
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
