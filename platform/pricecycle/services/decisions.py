"""Overriding prices, and approving runs."""

from pricecycle.common.money import SCALE
from pricecycle.review.decisions import approvals, overrides
from pricecycle.review.decisions.requests import Requests
from pricecycle.review.decisions.standing import approval_document
from pricecycle.review.summary import run_document
from pricecycle.services.desk import Desk, Document, one_line


def override(
    desk: Desk, run: str | int, requests: Requests, *, force: bool = False, note: str | None = None
) -> Document:
    for warning in requests.warnings:
        desk.warn(warning)
    by, note = desk.actor.signature, one_line(note, "note")
    done = overrides.override(desk.engine, run, requests, by, force=force, note=note)
    draft, child = done.draft, run_document(done.child)
    if done.named.id != draft.parent.id:
        desk.note(
            f"Run {done.named.id} has been overridden before. This builds on run "
            f"{draft.parent.id}, so that those overrides are kept."
        )
    gain_before = run_document(draft.parent)["expected_gain"]
    return child | {
        "parent_id": draft.parent.id,
        "gain_change": round(child["expected_gain"] - gain_before, 2) + 0.0,
        "changes": [
            vars(change)
            | {"week": done.child.frame.week(change.week)}
            | {"was": change.was / SCALE, "price": change.price / SCALE}
            for change in draft.changes
        ],
        "other_prices_changed": draft.other_prices,
        "broken": draft.broken,
    }


def approve(
    desk: Desk, run: str | int, *, force: bool = False, note: str | None = None
) -> Document:
    desk.show("verify", 0, None)
    by, note = desk.actor.signature, one_line(note, "note")
    return _decided(approvals.approve(desk.engine, run, by, force=force, note=note))


def withdraw(desk: Desk, run: str | int, *, note: str | None = None) -> Document:
    by, note = desk.actor.signature, one_line(note, "note")
    return _decided(approvals.withdraw(desk.engine, run, by, note=note))


def _decided(done: approvals.Decided) -> Document:
    approval = done.approval
    state = {"run_id": approval.run_id, "approved": not approval.withdrawn_at}
    outcome = {"in_force": done.in_force, "is_new": done.is_new, "warnings": done.warnings}
    return state | approval_document(approval) | outcome
