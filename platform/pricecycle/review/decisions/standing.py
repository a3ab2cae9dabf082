"""What people have decided about a run, for `runs show`, `runs list` and the report."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection

from pricecycle.common.text import counted
from pricecycle.review.wording import moment
from pricecycle.store.children import end_of_chain, parent_of
from pricecycle.store.decisions import Approval, list_approvals, overrides_of, referral_of
from pricecycle.store.models.decisions import ApprovalRow


@dataclass(frozen=True)
class Standing:
    parent_id: int | None
    overrides: int
    continued_in: int | None
    """The newest run that adds overrides to this one."""
    approvals: list[Approval]
    """The latest first."""
    referral: list[str]

    @property
    def word(self) -> str:
        """`approved`, `withdrawn`, `waiting` if a schedule left it for a person, or `draft`."""
        if self.approvals:
            return "withdrawn" if self.approvals[0].withdrawn_at else "approved"
        return "waiting" if self.referral else "draft"

    def to_json(self) -> dict[str, Any]:
        return {
            "parent_id": self.parent_id,
            "overrides": self.overrides,
            "continued_in": self.continued_in,
            "approval": self.word,
            "approvals": list(map(approval_document, self.approvals)),
            "waits_because": self.referral if self.word == "waiting" else [],
        }

    def lines(self) -> Iterator[str]:
        if self.parent_id:
            overrides = counted(self.overrides, "override")
            yield f"It is a child of run {self.parent_id}, with {overrides}."
        if self.continued_in:
            yield f"Run {self.continued_in} has later overrides."
        for approval in reversed(self.approvals):
            yield from approval_lines(approval)
        if self.word == "waiting":
            yield f"It waits for a person. {' '.join(self.referral)}"


def standing_of(connection: Connection, run_id: int) -> Standing:
    end = end_of_chain(connection, run_id)
    return Standing(
        parent_id=parent_of(connection, run_id),
        overrides=len(overrides_of(connection, run_id)),
        continued_in=None if end == run_id else end,
        approvals=list_approvals(connection, ApprovalRow.run_id == run_id),
        referral=referral_of(connection, run_id),
    )


def approval_document(approval: Approval) -> dict[str, Any]:
    private = ("id", "run_id", "first_week")
    return {name: value for name, value in vars(approval).items() if name not in private}


def approval_lines(approval: Approval) -> Iterator[str]:
    how = " automatically" if approval.automatic else " with force" if approval.forced else ""
    yield _event(f"Approved{how}", approval.approved_by, approval.approved_at, approval.note)
    if approval.withdrawn_by and approval.withdrawn_at:
        yield _event(
            "Withdrawn", approval.withdrawn_by, approval.withdrawn_at, approval.withdrawal_note
        )


def _event(what: str, by: str, when: datetime, note: str | None) -> str:
    return f"{what} by {by} on {moment(when)}. {note or ''}".rstrip()
