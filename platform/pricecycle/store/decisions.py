"""The record of overrides and approvals. Whoever adds to it holds `lock_decisions`."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from itertools import starmap

from sqlalchemy import ColumnElement, Connection, insert, select, update

from pricecycle.records.plans import Override
from pricecycle.store.children import base_of
from pricecycle.store.engine import lock
from pricecycle.store.inputs.calendar import load_log
from pricecycle.store.models.base import columns_of, now
from pricecycle.store.models.decisions import ApprovalRow, ChildRow, OverrideRow, ReferralRow
from pricecycle.store.models.results import PlanRow
from pricecycle.store.models.runs import RunRow

STANDS = ApprovalRow.withdrawn_at.is_(None)


@dataclass(frozen=True)
class Approval:
    id: int
    run_id: int
    approved_by: str
    approved_at: datetime
    last_import: int
    automatic: bool
    forced: bool
    note: str | None
    withdrawn_by: str | None
    withdrawn_at: datetime | None
    withdrawal_note: str | None
    first_week: date
    """Of the run."""


@dataclass(frozen=True)
class MadeOverride:
    """An override, and the child run that added it."""

    series_id: int
    week: int
    price: int | None
    """Scaled money, or None where an earlier override was taken back."""
    forced: bool
    run_id: int
    made_by: str
    made_at: datetime
    note: str | None


def lock_decisions(connection: Connection) -> None:
    """Whoever overrides, approves, withdraws or deletes runs takes this first."""
    lock(connection, "decisions")


def list_approvals(connection: Connection, *where: ColumnElement[bool]) -> list[Approval]:
    """The latest first, withdrawn ones included."""
    query = select(*columns_of(Approval, ApprovalRow, RunRow)).join_from(ApprovalRow, RunRow)
    rows = connection.execute(query.where(*where).order_by(ApprovalRow.id.desc()))
    return [Approval(*row) for row in rows]


def standing_approvals(connection: Connection) -> list[Approval]:
    """The latest of each approved run, and of those the latest first."""
    latest: dict[int, Approval] = {}
    for approval in list_approvals(connection, STANDS):
        latest.setdefault(approval.run_id, approval)
    return list(latest.values())


def approval_of(connection: Connection, run_id: int) -> Approval | None:
    """None if the run was never approved, or the approval was withdrawn."""
    return next(iter(list_approvals(connection, STANDS, ApprovalRow.run_id == run_id)), None)


def referral_of(connection: Connection, run_id: int) -> list[str]:
    """Why a schedule left the run for a person, if it did."""
    return connection.scalar(select(ReferralRow.reasons).filter_by(run_id=run_id)) or []


def override_log(connection: Connection, run_id: int) -> list[MadeOverride]:
    """The last word on each series and week, from the base down to this run, oldest first."""
    query = (
        select(
            *OverrideRow.__table__.c["series_id", "week", "price", "forced", "run_id"],
            ChildRow.made_by,
            RunRow.created_at,
            ChildRow.note,
        )
        .join_from(OverrideRow, ChildRow)
        .join(RunRow, RunRow.id == ChildRow.run_id)
        .where(ChildRow.base_id == base_of(connection, run_id), ChildRow.run_id <= run_id)
        .order_by(OverrideRow.run_id.desc(), OverrideRow.position.desc())
    )
    latest: dict[tuple[int, int], MadeOverride] = {}
    for one in starmap(MadeOverride, connection.execute(query)):
        latest.setdefault((one.series_id, one.week), one)
    return list(reversed(latest.values()))


def overrides_of(connection: Connection, run_id: int) -> list[MadeOverride]:
    """The overrides that hold in a run, oldest first."""
    return [one for one in override_log(connection, run_id) if one.price is not None]


def batches_overridden(connection: Connection, older: int, newer: int) -> list[int]:
    """Those in which two runs of one chain can differ."""
    base = base_of(connection, newer)
    query = (
        select(PlanRow.batch)
        .join_from(OverrideRow, ChildRow)
        .join(PlanRow, (PlanRow.run_id == base) & (PlanRow.series_id == OverrideRow.series_id))
        .where(ChildRow.base_id == base, ChildRow.run_id > older, ChildRow.run_id <= newer)
    )
    return list(connection.scalars(query.distinct()))


def for_planning(made: Iterable[MadeOverride]) -> list[Override]:
    """Overrides that were accepted, given oldest first, as `solve` takes them.

    None is refused again, so all count as forced. Those that really were come first, since the
    others may rest on the room that they made.
    """
    ordered = sorted(made, key=lambda one: not one.forced)
    return [Override(one.series_id, one.week, one.price, True) for one in ordered if one.price]


def approvals_of(connection: Connection, run_id: int) -> list[Approval]:
    return list_approvals(connection, ApprovalRow.run_id == run_id)


def approvals_for_week(connection: Connection, first_week: date) -> list[Approval]:
    return list_approvals(connection, RunRow.first_week == first_week)


def record_approval(
    connection: Connection,
    run_id: int,
    by: str,
    note: str | None,
    *,
    automatic: bool = False,
    forced: bool = False,
) -> Approval:
    values = {"approved_by": by, "automatic": automatic, "forced": forced, "note": note}
    last_import = load_log(connection).latest
    connection.execute(insert(ApprovalRow).values(run_id=run_id, last_import=last_import, **values))
    return approvals_of(connection, run_id)[0]


def record_withdrawal(connection: Connection, run_id: int, by: str, note: str | None) -> Approval:
    ending = update(ApprovalRow).where(STANDS, ApprovalRow.run_id == run_id)
    connection.execute(ending.values(withdrawn_by=by, withdrawn_at=now(), withdrawal_note=note))
    return approvals_of(connection, run_id)[0]


def record_referral(connection: Connection, run_id: int, reasons: list[str]) -> None:
    connection.execute(insert(ReferralRow).values(run_id=run_id, reasons=reasons))
