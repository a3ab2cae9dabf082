"""Overriding prices, handing a plan over, and approving it."""

from collections.abc import Collection
from contextlib import nullcontext
from threading import Lock

from sqlalchemy import Connection

from pricecycle.common.money import SCALE
from pricecycle.common.options import option
from pricecycle.common.text import label
from pricecycle.cycle.units.start import check_categories
from pricecycle.errors import ConflictError, FailedCheckError, InputError, RefusedError
from pricecycle.records.users import RemarkKind
from pricecycle.review.decisions import handovers
from pricecycle.review.decisions.approvals import deciding, exceptions_in, fault_of
from pricecycle.review.decisions.overrides import draft_child, store_child
from pricecycle.review.decisions.previews import draft_anyhow, effects
from pricecycle.review.decisions.requests import Lookup, Requests, resolve
from pricecycle.review.summary import approval_document, run_document
from pricecycle.rules.files.faults import listed
from pricecycle.services.access import ANALYST, APPROVER, check_within, for_role, needs
from pricecycle.services.desk import Desk, Document, one_line
from pricecycle.store import decisions
from pricecycle.store.approved import approvals_in_force, overtaking
from pricecycle.store.children import end_of_chain
from pricecycle.store.engine import browsing, reading, writing
from pricecycle.store.plans import categories_of_run
from pricecycle.store.remarks import add_remark
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import find_priced_run, find_run, refuse_compacted

# A server's overrides take turns. Side by side, each that ends would make all others replan.
_turn = Lock()


def _overridden(facts: Document) -> str:
    first, *others = sorted(facts["changes"], key=lambda one: one["was"] == one["price"])
    origin = "to the planned" if first["was"] == first["price"] else f"from {first['was']:.15g} to"
    what = f"{label(first['sku'], first['location'])} {origin} {first['price']:.15g}"
    more = f", and {len(others):,} more" if others else ""
    return f"{'Forced' if facts['force'] else 'Set'} {what}{more}, in run {facts['run_id']}"


@needs(ANALYST, by_category=True, logs=_overridden)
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
    check_within(desk.actor, {wish.series.category for wish in wishes})
    with _turn if desk.actor.remote else nullcontext():
        while True:
            with browsing(desk.engine) as connection:
                draft = draft_child(connection, named, wishes, by, force)
            check_within(desk.actor, draft.categories)
            with writing(desk.engine) as connection:
                decisions.lock_decisions(connection)
                parent = find_run(connection, draft.parent.id)
                refuse_compacted(parent)
                if end_of_chain(connection, parent.id) == parent.id:
                    child = run_document(store_child(connection, draft, by, force, note))
                    break
    for warning in draft.warnings:
        desk.warn(warning)
    if named.id != draft.parent.id:
        desk.note(
            f"Run {named.id} has been overridden before. This builds on run "
            f"{draft.parent.id}, so that those overrides are kept."
        )
    gain_before = run_document(draft.parent)["expected_gain"]
    return for_role(desk.actor, child) | {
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


@needs(ANALYST, by_category=True)
def preview(desk: Desk, run: str | int, requests: Requests) -> Document:
    """What `override` would do. `refusal` says why it would take force, if it would."""
    with browsing(desk.engine) as connection:
        named = find_priced_run(connection, run)
        wishes = resolve(connection, named, rules_of(connection, named.rules_version), requests)
        check_within(desk.actor, {wish.series.category for wish in wishes})
        draft, refusal = draft_anyhow(connection, named, wishes, desk.actor.signature)
        check_within(desk.actor, draft.categories)
        shown = effects(connection, draft, desk.actor.categories)
        return {"run_id": draft.parent.id, "refusal": refusal} | shown


@needs(ANALYST, by_category=True, logs="Left a note on run {run_id}")
def leave_note(desk: Desk, run: str | int, note: str, sku: str | None = None) -> Document:
    by, text = desk.actor.signature, _required(note, "A note needs some text.")
    with writing(desk.engine) as connection:
        run_id = find_priced_run(connection, run).id
        about = desk.actor.categories
        if sku:
            found = frozenset(s.category for s in Lookup(connection, run_id, [sku]).everywhere(sku))
            about = (found & about if about else found) or found
            check_within(desk.actor, about)
        add_remark(connection, run_id, RemarkKind.NOTE, by, about, text, sku or None)
    return {"run_id": run_id, "sku": sku or None, "note": text}


def _part(facts: Document) -> str:
    run = f"run {facts['run_id']}"
    return run if facts["whole"] else f"{listed(facts['categories'])} of {run}"


@needs(ANALYST, by_category=True, logs=lambda facts: f"Handed over {_part(facts)}")
def hand_over(
    desk: Desk, run: str | int, categories: Collection[str] = (), note: str | None = None
) -> Document:
    """Ask for approval: of these categories, or of all that are one's own."""
    return _move(desk, run, RemarkKind.HANDED_OVER, categories, one_line(note, "note"))


@needs(APPROVER, by_category=True, logs=lambda facts: f"Sent back {_part(facts)}")
def send_back(desk: Desk, run: str | int, note: str, categories: Collection[str] = ()) -> Document:
    why = _required(note, "Say in a note what should change.")
    return _move(desk, run, RemarkKind.SENT_BACK, categories, why)


def _required(note: str, lack: str) -> str:
    if text := one_line(note, "note"):
        return text
    raise InputError(lack)


def _move(
    desk: Desk, run: str | int, kind: RemarkKind, categories: Collection[str], note: str | None
) -> Document:
    by = desk.actor.signature
    with writing(desk.engine) as connection:
        decisions.lock_decisions(connection)
        named = find_priced_run(connection, run).id
        known, chosen = _chosen(desk, connection, named, categories)
        run_id = handovers.newest_as_seen(connection, named, chosen)
        if approval := decisions.approval_of(connection, run_id):
            raise ConflictError(f"{approval.approved_by} has already approved run {run_id}.")
        if kind == RemarkKind.SIGNED:
            handovers.check_second_person(connection, run_id, by, chosen)
        elif kind == RemarkKind.HANDED_OVER and not categories:
            chosen = chosen - handovers.signed(connection, run_id, known).keys() or chosen
        add_remark(connection, run_id, kind, by, chosen, note)
        unsigned = known - handovers.signed(connection, run_id, known).keys()
    moved = {"run_id": run_id, "state": kind, "categories": sorted(chosen)}
    return moved | {"whole": chosen == known, "unsigned": sorted(unsigned)}


def _chosen(
    desk: Desk, connection: Connection, run_id: int, asked: Collection[str]
) -> tuple[set[str], set[str]]:
    """The run's categories, and those of them that are asked for, or else one's own."""
    known, own = categories_of_run(connection, run_id), desk.actor.categories
    chosen = set(asked) or (known if own is None else known & own) or known
    check_within(desk.actor, chosen)
    check_categories(tuple(sorted(chosen)), known)
    return known, chosen


def _approved(facts: Document) -> str | None:
    if not facts["approved"]:
        return f"Approved {_part(facts)}"
    return f"Approved run {facts['run_id']}{' by force' * facts['forced']}" * facts["is_new"]


@needs(APPROVER, by_category=True, logs=_approved)
def approve(
    desk: Desk,
    run: str | int,
    *,
    force: bool = False,
    note: str | None = None,
    categories: Collection[str] = (),
) -> Document:
    """Force overrules other people's decisions and later imports, but never a failed check.

    Whoever names categories, or is limited to some, signs those. The last signature approves.
    """
    with reading(desk.engine) as connection:
        run_id = find_priced_run(connection, run).id
        known, chosen = _chosen(desk, connection, run_id, categories)
    if chosen != known:
        signed = _move(desk, run_id, RemarkKind.SIGNED, chosen, one_line(note, "note"))
        if signed["unsigned"]:
            return signed | {"approved": False, "is_new": True, "warnings": []}
        run_id = signed["run_id"]
    return _approve(desk, run_id, known, force, note)


def _approve(desk: Desk, run: int, known: set[str], force: bool, note: str | None) -> Document:
    desk.show("verify", 0, None)
    by, note = desk.actor.signature, one_line(note, "note")
    with reading(desk.engine) as connection:
        found = find_priced_run(connection, run)
        if fault := fault_of(connection, found, desk.settings.processes):
            raise FailedCheckError(f"{fault} It cannot be approved.")
    with deciding(desk.engine, found, by) as (connection, doubts):
        standing = decisions.approval_of(connection, found.id)
        if standing and not overtaking(connection, found):
            since = [doubt.text for doubt in doubts if doubt.of_inputs]
            return _decided(standing, [found.id]) | {"is_new": False, "warnings": since}
        unsigned = known - handovers.signed(connection, found.id, known).keys()
        check_within(desk.actor, unsigned)
        handovers.check_second_person(connection, found.id, by, unsigned)
        blocking = [doubt.text for doubt in doubts if doubt.blocks]
        if blocking and not force:
            way = f"To approve run {found.id} anyway, add {option('force')}."
            raise RefusedError(" ".join([*blocking, way]))
        approval = decisions.record_approval(connection, found.id, by, note, forced=bool(blocking))
        warnings = [*(doubt.text for doubt in doubts), *exceptions_in(connection, found)]
    return _decided(approval, [found.id]) | {"warnings": warnings}


@needs(APPROVER, by_category=True, logs="Withdrew the approval of run {run_id}")
def withdraw(desk: Desk, run: str | int, *, note: str | None = None) -> Document:
    by, note = desk.actor.signature, one_line(note, "note")
    with writing(desk.engine) as connection:
        decisions.lock_decisions(connection)
        found = find_priced_run(connection, run)
        check_within(desk.actor, categories_of_run(connection, found.id))
        if not decisions.approval_of(connection, found.id):
            raise RefusedError(f"Run {found.id} is not approved, so there is nothing to withdraw.")
        approval = decisions.record_withdrawal(connection, found.id, by, note)
        add_remark(connection, found.id, RemarkKind.WITHDRAWN, by, note=note)
        return _decided(approval, [one.run_id for one in approvals_in_force(connection, found)])


def _decided(approval: decisions.Approval, in_force: list[int]) -> Document:
    """`in_force` are the approved runs that now decide this run's series and weeks."""
    state = {"run_id": approval.run_id, "approved": not approval.withdrawn_at}
    outcome = {"in_force": in_force, "is_new": True, "warnings": []}
    return state | approval_document(approval) | outcome
