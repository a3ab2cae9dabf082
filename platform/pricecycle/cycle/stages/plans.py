"""The plans of some rows of a batch, for a run or around overrides: solved, or else held."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from pricecycle.checking.plans import check_plans
from pricecycle.cycle.stored import Stored
from pricecycle.demand.uncertainty.gain import GainSpread, Stakes, gain_sources
from pricecycle.errors import PricecycleError
from pricecycle.pricing.stage import solve
from pricecycle.records.inputs import Series
from pricecycle.records.plans import (
    NO_RULE,
    ExceptionKind,
    Mark,
    Override,
    PlanException,
    Plans,
    Reason,
    Solved,
)
from pricecycle.rules.bundles import held_prices
from pricecycle.rules.keys.competitors import competitor_marks
from pricecycle.rules.schema import Rules
from pricecycle.store.results import save_plans
from qcasm.arrays import Ints

_NO_PLAN = (ExceptionKind.FAILED, ExceptionKind.CONFLICT)


@dataclass(frozen=True)
class Checked:
    batch: int
    series: Series
    solved: Solved
    spread: GainSpread

    def save(self, connection: Connection, run_id: int, rules: Rules) -> None:
        figures: dict[str, Any] = gain_sources(self.series, self.solved.plans)
        figures |= {"own_spread": self.spread.own, "shared_spread": self.spread.shared}
        figures["marks"] = self.solved.plans.marks | competitor_marks(self.series, rules)
        save_plans(connection, run_id, self.batch, self.series, self.solved, figures, rules)


def plan(stored: Stored, batch: int, rows: Ints, overrides: Sequence[Override] = ()) -> Checked:
    """Solve whole bundles, check their plans, and work out how sure the gain is."""
    frame, rules = stored.run.frame, stored.rules
    series, fits = stored.rationed(batch, rows, overrides), stored.fits(batch, rows)[1]
    solved = with_unchecked(solve(series, fits, frame, rules, overrides), overrides)
    if breaches := check_plans(series, fits, solved, frame, rules, overrides):
        raise PricecycleError(f"its plan failed the final check: {breaches[0]}")
    spread = Stakes(series, fits, solved.plans, frame, rules.stock_weeks).spread()
    return Checked(batch, series, solved, spread)


def hold(stored: Stored, batch: int, rows: Ints, reasons: Sequence[str]) -> Checked:
    """Series whose unit failed keep today's price, and each says why."""
    series = stored.series(batch, rows)
    shape, zero = (len(series), stored.run.horizon_weeks), np.zeros(len(series))
    held = held_prices(series, stored.rules)
    plans = Plans(
        price=held.price,
        regular=held.regular,
        price_type=held.kind,
        marks=~np.isnan(series.control_price) * int(Mark.IN_EXPERIMENT),
        units=np.full(shape, np.nan),
        orders=np.full(shape, np.nan),
        reason=np.full(shape, Reason.FAILED, np.int16),
        rule=np.full(shape, NO_RULE, np.int32),
        value=zero,
        baseline=zero,
        gap=zero,
        lost_units=zero,
        excess_units=zero,
        stock_raised=zero.astype(bool),
        arm=series.arm,
    )
    exceptions = tuple(
        PlanException(series_id, ExceptionKind.FAILED, why)
        for series_id, why in zip(series.id.tolist(), reasons, strict=True)
    )
    return Checked(batch, series, Solved(plans, exceptions), GainSpread(zero, zero))


def with_unchecked(solved: Solved, overrides: Sequence[Override]) -> Solved:
    """Records the overrides in bundles that have no plan, where no single rule can be blamed."""
    unplanned = {one.series_id for one in solved.exceptions if one.kind in _NO_PLAN}
    message = "an override was forced on a series that has no plan"
    forced = [
        PlanException(one.series_id, ExceptionKind.FORCED, message, week=one.week)
        for one in overrides
        if one.series_id in unplanned
    ]
    return replace(solved, exceptions=(*solved.exceptions, *forced))
