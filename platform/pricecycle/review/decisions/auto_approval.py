"""Approval by a schedule, within limits that a person stated."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict, model_validator
from sqlalchemy import Connection, Engine

from pricecycle.checking.exact import at_most, written
from pricecycle.records.plans import Reason
from pricecycle.records.runs import PRICED
from pricecycle.review.decisions.approvals import doubts_about, fault_of
from pricecycle.review.tables import Piece, plan_pieces
from pricecycle.review.wording import label
from pricecycle.rules.amounts import Amount, Count, Size
from pricecycle.store.approvals import approvals_of, record_approval, record_referral
from pricecycle.store.decisions import lock_decisions, referral_of
from pricecycle.store.engine import reading, writing
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import Run, find_run
from qcasm.arrays import Bools


class ApprovalLimits(BaseModel):
    """As in the rules, "10%" is relative and a number is not."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    max_move: Size | None = None
    """Of any price from the week before, in any week. Stated promotions do not count."""
    max_changed: Size | None = None
    """The series whose price changes in the coming week."""
    min_gain: Size | None = None
    """The expected gain. A percentage is of what holding today's prices would earn."""
    max_exceptions: Count = 0
    """Series with an exception, which includes those that could not be priced."""

    @model_validator(mode="after")
    def _check_prices_are_limited(self) -> Self:
        if self.max_move is None and self.max_changed is None:
            raise ValueError("state the largest move, or the share of prices that may change")
        return self

    def __str__(self) -> str:
        stated = ((name, limit) for name, limit in self if limit is not None)
        return ", ".join(f"{name.replace('_', ' ')} {limit}" for name, limit in stated)


@dataclass(frozen=True)
class Judgement:
    approved: bool
    reasons: list[str] = field(default_factory=list)
    """Why it is not."""


def approve_within(engine: Engine, run_id: int, limits: ApprovalLimits, by: str) -> Judgement:
    """Approve a finished run, or record why it waits for a person.

    A run is judged once. Later calls return what holds now, and never undo a withdrawal.
    """
    with reading(engine) as connection:
        run = find_run(connection, run_id)
        if run.status not in PRICED:
            return Judgement(False, [f"Run {run.id} has no prices: its status is {run.status}."])
        if earlier := _earlier_outcome(connection, run_id):
            return earlier
        fault = fault_of(connection, run)
        reasons = [fault] if fault else list(_beyond(connection, run, limits))
    with writing(engine) as connection:
        lock_decisions(connection)
        if earlier := _earlier_outcome(connection, run_id):
            return earlier
        reasons += [doubt.text for doubt in doubts_about(connection, run, by)]
        if reasons:
            record_referral(connection, run_id, reasons)
        else:
            record_approval(connection, run.id, by, f"Within {limits}.", automatic=True)
    return Judgement(not reasons, reasons)


def _earlier_outcome(connection: Connection, run_id: int) -> Judgement | None:
    if approvals := approvals_of(connection, run_id):
        who = approvals[0].withdrawn_by
        return (
            Judgement(True) if who is None else Judgement(False, [f"{who} withdrew its approval."])
        )
    reasons = referral_of(connection, run_id)
    return Judgement(False, reasons) if reasons else None


def _beyond(connection: Connection, run: Run, limits: ApprovalLimits) -> Iterator[str]:
    assert run.totals is not None
    if run.stale:
        yield "Its newest sales are stale."
    lead_weeks = rules_of(connection, run.rules_version).lead_weeks
    changed, moved, example = 0, 0, ""
    for piece in plan_pieces(connection, run):
        changed += int((piece.plans.price != piece.before)[:, lead_weeks].sum())
        if limits.max_move is not None:
            large = _large_moves(piece, limits.max_move, lead_weeks)
            moved += int(large.any(axis=1).sum())
            example = example or (_first_move(piece, large, run) if large.any() else "")
    if moved:
        yield f"{moved:,} series move by more than {limits.max_move} in a week, such as {example}."
    if limits.max_changed and changed > limits.max_changed.of(Decimal(run.series)):
        yield (
            f"{changed:,} of {run.series:,} prices ({changed / run.series:.1%}) change in the "
            f"coming week. The limit is {limits.max_changed}."
        )
    gain, baseline = (Decimal(str(run.totals[key])) for key in ("expected_gain", "baseline"))
    if limits.min_gain and gain < limits.min_gain.of(abs(baseline)):
        yield f"The expected gain, {gain:,.2f} on {baseline:,.2f}, is below {limits.min_gain}."
    if (exceptions := run.totals["exceptions"]) > limits.max_exceptions:
        yield f"{exceptions:,} series have exceptions. The limit is {limits.max_exceptions:,}."


def _large_moves(piece: Piece, limit: Amount, lead_weeks: int) -> Bools:
    most = at_most(limit, piece.before)
    stated = piece.plans.reason == Reason.PLANNED_PROMOTION
    large = (np.abs(piece.plans.price - piece.before) > most) & ~stated
    large[:, 1:] &= ~stated[:, :-1]
    large[:, :lead_weeks] = False
    return np.asarray(large)


def _first_move(piece: Piece, large: Bools, run: Run) -> str:
    row, week = np.argwhere(large)[0].tolist()
    return (
        f"{label(*piece.series.iloc[row][['sku', 'location']])}, from "
        f"{written(piece.before[row, week])} to {written(piece.plans.price[row, week])} "
        f"on {run.frame.week(week)}"
    )
