"""What stands against approving a run, for a person and within a schedule's limits.

A finished run never changes, so it is verified without a lock. All that depends on what others
have decided is checked under the lock, in the transaction that records the approval.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict, model_validator
from sqlalchemy import Connection, Engine

from pricecycle.checking.exact import at_most, written
from pricecycle.common.text import counted, label, moment, tally
from pricecycle.cycle.corrections import corrections_since
from pricecycle.cycle.verification import verify_run
from pricecycle.experiments.results import clear_losses
from pricecycle.records.plans import Reason
from pricecycle.records.runs import PRICED
from pricecycle.records.users import RemarkKind
from pricecycle.review.decisions.changes import (
    Doubt,
    doubts_about_inputs,
    doubts_about_terms,
    week_passed,
)
from pricecycle.review.decisions.handovers import states_of
from pricecycle.review.tables import Piece, plan_pieces
from pricecycle.rules.amounts import Amount, Count, Size
from pricecycle.store import audit
from pricecycle.store.approved import approvals_in_force, has_series, load_approved
from pricecycle.store.children import base_of, end_of_chain
from pricecycle.store.decisions import (
    Approval,
    MadeOverride,
    approvals_of,
    lock_decisions,
    override_log,
    overrides_of,
    record_approval,
    record_referral,
    referral_of,
)
from pricecycle.store.engine import reading, writing
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.plans import exceptions_by_rule, name_of
from pricecycle.store.remarks import remarks_of
from pricecycle.store.results import load_plans
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import Run, find_run, refuse_compacted
from qcasm.arrays import Bools


def fault_of(connection: Connection, run: Run, processes: int = 1) -> str | None:
    """Why the run fails `verify`, if it does."""
    verdict = verify_run(connection, run, processes, trusting=True)
    if verdict.verified:
        return None
    first = verdict.breaches[0] if verdict.breaches else "some of its plans are missing"
    return f"Run {run.id} fails its check: {first}. See `pricecycle verify {run.id}`."


def exceptions_in(connection: Connection, run: Run) -> Iterator[str]:
    """What a person approves beside the prices. A schedule has its own limit on them."""
    rules, counts = rules_of(connection, run.rules_version).rule, Counter[str]()
    for index, count in exceptions_by_rule(connection, run.id).items():
        counts["no single rule" if index is None else f"“{rules[index].name}”"] += count
    if counts and run.totals:
        who = counted(run.totals["exceptions"], "series has", "series have")
        yield f"{who} exceptions: {tally(counts)}. See `pricecycle verify {run.id}`."


def doubts_about(connection: Connection, run: Run, by: str) -> Iterator[Doubt]:
    covered = approvals_in_force(connection, run)
    age = _age(connection, run.id)
    if newer := next((one for one in covered if _age(connection, one.run_id) > age), None):
        yield Doubt(
            f"Run {run.id} is older than run {newer.run_id}, which {newer.approved_by} "
            f"approved on {moment(newer.approved_at)}.",
            blocks=True,
        )
    else:
        yield from _lost_overrides(connection, run, covered, by)
    yield from _sent_back(connection, run, by)
    if passed := week_passed(connection, run):
        yield Doubt(passed)
    yield from doubts_about_terms(connection, run)
    yield from (Doubt(loss.text) for loss in clear_losses(connection) if loss.open)


@contextmanager
def deciding(engine: Engine, run: Run, by: str) -> Iterator[tuple[Connection, list[Doubt]]]:
    """The transaction that records a decision, and all that speaks against approval just then."""
    with reading(engine) as connection:
        seen, found = Moment.now(connection).imports, corrections_since(connection, run)
    with writing(engine) as connection:
        lock_decisions(connection)
        refuse_compacted(run := find_run(connection, run.id))
        if Moment.now(connection).imports != seen:
            found = corrections_since(connection, run)
        yield connection, [*doubts_about_inputs(run, found), *doubts_about(connection, run, by)]


def _sent_back(connection: Connection, run: Run, by: str) -> Iterator[Doubt]:
    """Those who sent a category back may think again. Anyone else would overrule them."""
    remarks = remarks_of(connection, run.id)
    named = {name for one in remarks for name in one.categories or ()}
    states = {one.id: one for one in states_of(remarks, run.id, named).values()}
    for one in states.values():
        if one.kind == RemarkKind.SENT_BACK and one.made_by != by:
            when = moment(one.made_at)
            yield Doubt(f"{one.made_by} sent it back on {when}: “{one.note}”.", blocks=True)


def _age(connection: Connection, run_id: int) -> tuple[int, int, int]:
    """A child or a retry is as old as the snapshot that it shares, and only then by its own id."""
    base = find_run(connection, base_of(connection, run_id))
    return base.retry_of or base.id, base.id, run_id


def _lost_overrides(
    connection: Connection, run: Run, covered: list[Approval], by: str
) -> Iterator[Doubt]:
    """Overrides that the run lacks. Those that someone else made after it was planned block."""
    base, end = base_of(connection, run.id), end_of_chain(connection, run.id)
    later = [one for one in override_log(connection, end) if one.run_id > run.id]
    yield from _lacking(connection, run, later, end, by)
    for approval in covered:
        if base_of(connection, approval.run_id) != base:
            replaced = _replaced(connection, run, approval)
            yield from _lacking(connection, run, replaced, approval.run_id, by)


def _replaced(connection: Connection, run: Run, approval: Approval) -> list[MadeOverride]:
    """The approved run's overrides that hold now, and to which this run gives another price."""
    shift = (approval.first_week - run.first_week).days // 7
    overrides = [
        one
        for one in overrides_of(connection, approval.run_id)
        if 0 <= one.week + shift < run.horizon_weeks
    ]
    ids = np.unique([one.series_id for one in overrides]).astype(np.int64)
    ids = ids[has_series(connection, run.id, ids)]
    if not len(ids):
        return []
    price = load_plans(connection, run, ids).plans.price
    holder = load_approved(connection, ids, run.first_week, run.horizon_weeks).run_id
    row_of = {series_id: row for row, series_id in enumerate(ids.tolist())}
    cells = (
        (one, (row_of[one.series_id], one.week + shift))
        for one in overrides
        if one.series_id in row_of
    )
    return [one for one, at in cells if holder[at] == approval.run_id and price[at] != one.price]


def _lacking(
    connection: Connection, run: Run, lost: list[MadeOverride], holder: int, by: str
) -> Iterator[Doubt]:
    if lost:
        snapshot, _, _ = _age(connection, run.id)
        unseen = [one for one in lost if one.made_by != by and one.run_id > snapshot]
        example = (unseen or lost)[0]
        yield Doubt(
            f"Run {run.id} lacks {counted(len(lost), 'override')} of run {holder}, such as that "
            f"of {label(*name_of(connection, example.series_id))} by {example.made_by}.",
            blocks=bool(unseen),
        )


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


def approve_within(engine: Engine, run_id: int, limits: ApprovalLimits, by: str) -> list[str]:
    """Approve a finished run, or record and return why it waits for a person.

    A run is judged once. Later calls return what holds now, and never undo a withdrawal.
    """
    with reading(engine) as connection:
        run = find_run(connection, run_id)
        if run.status not in PRICED:
            return [f"Run {run.id} has no prices: its status is {run.status}."]
        if (earlier := _earlier_outcome(connection, run_id)) is not None:
            return earlier
        fault = fault_of(connection, run)
        reasons = [fault] if fault else list(_beyond(connection, run, limits))
    with deciding(engine, run, by) as (connection, doubts):
        if (earlier := _earlier_outcome(connection, run_id)) is not None:
            return earlier
        reasons += [doubt.text for doubt in doubts]
        if reasons:
            record_referral(connection, run_id, reasons)
        else:
            record_approval(connection, run.id, by, f"Within {limits}.", automatic=True)
            summary = f"Approved run {run.id}, within {limits}"
            audit.record(connection, by, "scheduler", "decisions", "approve", summary, run.id)
    return reasons


def _earlier_outcome(connection: Connection, run_id: int) -> list[str] | None:
    if approvals := approvals_of(connection, run_id):
        who = approvals[0].withdrawn_by
        return [] if who is None else [f"{who} withdrew its approval."]
    return referral_of(connection, run_id) or None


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
    large &= piece.plans.reason != Reason.RETURN
    large[:, :lead_weeks] = False
    return np.asarray(large)


def _first_move(piece: Piece, large: Bools, run: Run) -> str:
    row, week = np.argwhere(large)[0].tolist()
    return (
        f"{label(*piece.series.iloc[row][['sku', 'location']])}, from "
        f"{written(piece.before[row, week])} to {written(piece.plans.price[row, week])} "
        f"on {run.frame.week(week)}"
    )
