"""Overriding prices, and approving runs."""

from pricecycle.common.money import SCALE
from pricecycle.common.options import option
from pricecycle.errors import FailedCheckError, RefusedError
from pricecycle.review.decisions.approvals import doubts_about, fault_of
from pricecycle.review.decisions.overrides import draft_child, store_child
from pricecycle.review.decisions.requests import Requests, resolve
from pricecycle.review.summary import approval_document, run_document
from pricecycle.services.desk import Desk, Document, one_line
from pricecycle.store import decisions
from pricecycle.store.approved import approvals_in_force, overtaking
from pricecycle.store.children import end_of_chain
from pricecycle.store.engine import reading, writing
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import find_priced_run, find_run


def override(
    desk: Desk, run: str | int, requests: Requests, *, force: bool = False, note: str | None = None
) -> Document:
    """All requests take effect, or none does."""
    for warning in requests.warnings:
        desk.warn(warning)
    by, note = desk.actor.signature, one_line(note, "note")
    with reading(desk.engine) as connection:
        named = find_priced_run(connection, run)
        wishes = resolve(connection, named, rules_of(connection, named.rules_version), requests)
    while True:
        with reading(desk.engine) as connection:
            draft = draft_child(connection, named, wishes, by, force)
        with writing(desk.engine) as connection:
            decisions.lock_decisions(connection)
            parent = find_run(connection, draft.parent.id)
            if end_of_chain(connection, parent.id) == parent.id:
                child = run_document(store_child(connection, draft, by, force, note))
                break
    if named.id != draft.parent.id:
        desk.note(
            f"Run {named.id} has been overridden before. This builds on run "
            f"{draft.parent.id}, so that those overrides are kept."
        )
    gain_before = run_document(draft.parent)["expected_gain"]
    return child | {
        "parent_id": draft.parent.id,
        "gain_change": round(child["expected_gain"] - gain_before, 2) + 0.0,
        "changes": [
            vars(change)
            | {"week": named.frame.week(change.week)}
            | {"was": change.was / SCALE, "price": change.price / SCALE}
            for change in draft.changes
        ],
        "other_prices_changed": draft.other_prices,
        "broken": draft.broken,
    }


def approve(
    desk: Desk, run: str | int, *, force: bool = False, note: str | None = None
) -> Document:
    """Force overrules other people's decisions, but never a failed check."""
    desk.show("verify", 0, None)
    by, note = desk.actor.signature, one_line(note, "note")
    with reading(desk.engine) as connection:
        found = find_priced_run(connection, run)
        if fault := fault_of(connection, found):
            raise FailedCheckError(f"{fault} It cannot be approved.")
    with writing(desk.engine) as connection:
        decisions.lock_decisions(connection)
        found = find_priced_run(connection, found.id)
        standing = decisions.approval_of(connection, found.id)
        if standing and not overtaking(connection, found):
            return _decided(standing, [found.id]) | {"is_new": False}
        doubts = list(doubts_about(connection, found, by))
        blocking = [doubt.text for doubt in doubts if doubt.blocks]
        if blocking and not force:
            way = f"To approve run {found.id} anyway, add {option('force')}."
            raise RefusedError(" ".join([*blocking, way]))
        approval = decisions.record_approval(connection, found.id, by, note, forced=bool(blocking))
    return _decided(approval, [found.id]) | {"warnings": [doubt.text for doubt in doubts]}


def withdraw(desk: Desk, run: str | int, *, note: str | None = None) -> Document:
    by, note = desk.actor.signature, one_line(note, "note")
    with writing(desk.engine) as connection:
        decisions.lock_decisions(connection)
        found = find_priced_run(connection, run)
        if not decisions.approval_of(connection, found.id):
            raise RefusedError(f"Run {found.id} is not approved, so there is nothing to withdraw.")
        approval = decisions.record_withdrawal(connection, found.id, by, note)
        return _decided(approval, [one.run_id for one in approvals_in_force(connection, found)])


def _decided(approval: decisions.Approval, in_force: list[int]) -> Document:
    """`in_force` are the approved runs that now decide this run's series and weeks."""
    state = {"run_id": approval.run_id, "approved": not approval.withdrawn_at}
    outcome = {"in_force": in_force, "is_new": True, "warnings": []}
    return state | approval_document(approval) | outcome
