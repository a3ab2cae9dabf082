"""What people have decided about a run, for `runs show`, `runs list` and the report."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection

from pricecycle.store.approvals import approvals_of
from pricecycle.store.children import end_of_chain, parent_of
from pricecycle.store.decisions import Approval, overrides_of, referral_of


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


def standing_of(connection: Connection, run_id: int) -> Standing:
    end = end_of_chain(connection, run_id)
    return Standing(
        parent_id=parent_of(connection, run_id),
        overrides=len(overrides_of(connection, run_id)),
        continued_in=None if end == run_id else end,
        approvals=approvals_of(connection, run_id),
        referral=referral_of(connection, run_id),
    )


def approval_document(approval: Approval) -> dict[str, Any]:
    private = ("id", "run_id", "first_week")
    return {name: value for name, value in vars(approval).items() if name not in private}
