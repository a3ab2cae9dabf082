"""Recording approvals, withdrawals and referrals. The caller holds `lock_decisions`."""

from datetime import date

from sqlalchemy import Connection, insert, update

from pricecycle.store.decisions import STANDS, Approval, list_approvals
from pricecycle.store.inputs.calendar import load_log
from pricecycle.store.models.base import now
from pricecycle.store.models.decisions import ApprovalRow, ReferralRow
from pricecycle.store.models.runs import RunRow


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
