"""Approving a run, and withdrawing the approval.

A finished run never changes, so it is verified without a lock. All that depends on what others
have decided is checked under the lock, in the transaction that records the approval.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from sqlalchemy import Connection, Engine

from pricecycle.common.days import to_date
from pricecycle.common.options import option
from pricecycle.common.text import counted
from pricecycle.cycle.verification import verify_run
from pricecycle.errors import FailedCheckError, RefusedError
from pricecycle.review.wording import label, moment
from pricecycle.store.approvals import record_approval, record_withdrawal
from pricecycle.store.approved import approvals_in_force, has_series, load_approved, overtaking
from pricecycle.store.children import base_of, end_of_chain
from pricecycle.store.decisions import (
    Approval,
    MadeOverride,
    approval_of,
    lock_decisions,
    override_log,
    overrides_of,
)
from pricecycle.store.engine import reading, writing
from pricecycle.store.inputs.calendar import complete_weeks, load_log
from pricecycle.store.plans import name_of
from pricecycle.store.results import load_plans
from pricecycle.store.rules import current_version, rules_of
from pricecycle.store.runs import Run, find_priced_run, find_run


@dataclass(frozen=True)
class Doubt:
    """Something that approving a run would undo or overlook."""

    text: str
    blocks: bool = False
    """It takes force. Otherwise a person is warned, and a schedule waits for one."""


@dataclass(frozen=True)
class Decided:
    approval: Approval
    in_force: list[int]
    """The approved runs that now decide the prices of this run's series and weeks."""
    is_new: bool = True
    warnings: list[str] = field(default_factory=list)


def approve(
    engine: Engine, name: str | int, by: str, *, force: bool = False, note: str | None = None
) -> Decided:
    """Force overrules other people's decisions, but never a failed check."""
    with reading(engine) as connection:
        run = find_priced_run(connection, name)
        if fault := fault_of(connection, run):
            raise FailedCheckError(f"{fault} It cannot be approved.")
    with writing(engine) as connection:
        lock_decisions(connection)
        run = find_priced_run(connection, run.id)
        standing = approval_of(connection, run.id)
        if standing and not overtaking(connection, run):
            return Decided(standing, [run.id], is_new=False)
        doubts = list(doubts_about(connection, run, by))
        blocking = [doubt.text for doubt in doubts if doubt.blocks]
        if blocking and not force:
            way = f"To approve run {run.id} anyway, add {option('force')}."
            raise RefusedError(" ".join([*blocking, way]))
        approval = record_approval(connection, run.id, by, note, forced=bool(blocking))
    return Decided(approval, [run.id], warnings=[doubt.text for doubt in doubts])


def withdraw(engine: Engine, name: str | int, by: str, *, note: str | None = None) -> Decided:
    with writing(engine) as connection:
        lock_decisions(connection)
        run = find_priced_run(connection, name)
        if not approval_of(connection, run.id):
            raise RefusedError(f"Run {run.id} is not approved, so there is nothing to withdraw.")
        approval = record_withdrawal(connection, run.id, by, note)
        in_force = [one.run_id for one in approvals_in_force(connection, run)]
        return Decided(approval, in_force)


def fault_of(connection: Connection, run: Run) -> str | None:
    """Why the run fails `verify`, if it does."""
    verdict = verify_run(connection, run)
    if verdict.verified:
        return None
    first = verdict.breaches[0] if verdict.breaches else "some of its plans are missing"
    return f"Run {run.id} fails its check: {first}. See `pricecycle verify {run.id}`."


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
    stored = current_version(connection)
    if stored and rules_of(connection, stored) != rules_of(connection, run.rules_version):
        yield Doubt(f"Run {run.id} follows other rules than those that are stored now.")
    weeks = complete_weeks(connection, load_log(connection))
    if len(weeks) and to_date(weeks[-1]) >= run.first_week:
        yield Doubt(
            f"Run {run.id} starts on {run.first_week}, and the store now has that week's sales. "
            "A new run would start from them."
        )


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
