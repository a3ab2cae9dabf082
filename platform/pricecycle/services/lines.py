"""The review of a run, by category and then by SKU and zone."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

from sqlalchemy import Connection

from pricecycle.common.text import natural_key
from pricecycle.cycle.stored import Stored
from pricecycle.errors import InputError
from pricecycle.review import sheet_cache
from pricecycle.review.decisions.handovers import states_of
from pricecycle.review.decisions.requests import Request, Requests, parse_price, parse_week
from pricecycle.review.explanations.explanation import load_series
from pricecycle.review.report import document, series_data
from pricecycle.review.report.survey import survey
from pricecycle.review.sheets import Query, Sheet
from pricecycle.review.summary import run_outline
from pricecycle.services.access import ANALYST, VIEWER, check_within, for_role, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.store.engine import reading
from pricecycle.store.remarks import remarks_of
from pricecycle.store.rules import is_in_force, rules_of
from pricecycle.store.runs import Run, find_priced_run, find_run, refuse_compacted
from qcasm.arrays import Ints


@dataclass(frozen=True)
class Selection:
    """Lines, each named by a SKU and one of its locations, or else all that match a query."""

    lines: Sequence[tuple[str, str]] = ()
    matching: Query | None = None


@needs(VIEWER, by_category=True)
def show_plan(desk: Desk, run: str | int) -> Document:
    """A run's outline, with what a page needs to show its prices. It reads no series."""
    with reading(desk.engine) as connection:
        found = find_run(connection, run)
        rules = rules_of(connection, found.rules_version)
        return for_role(desk.actor, run_outline(connection, found)) | {
            "totals": found.totals,
            "weeks": found.frame.weeks,
            "new_week": found.frame.week(rules.lead_weeks),
            "lead_weeks": rules.lead_weeks,
            "currency_decimals": rules.currency_decimals,
            "other_rules": not is_in_force(connection, found.rules_version),
            "prepared": found.compacted or sheet_cache.is_ready(connection, found),
        }


@needs(VIEWER, by_category=True)
def prepare_review(desk: Desk, run: str | int) -> None:
    """Work its lines out now, and keep them in the store, so that no page has to."""
    with reading(desk.engine) as connection:
        found, _ = _open(desk, connection, run)
    sheet_cache.store_sheet(desk.engine, found)


@needs(VIEWER, by_category=True)
def list_categories(desk: Desk, run: str | int) -> list[Document]:
    """Those with changes first, and the most at stake on top, each with its latest step."""
    with reading(desk.engine) as connection:
        found, sheet = _open(desk, connection, run)
        own = desk.actor.categories
        totals = {t["category"]: t for t in sheet.categories if own is None or t["category"] in own}
        states = states_of(remarks_of(connection, found.id), found.id, totals)
    steps = {n: {"kind": s.kind, "made_by": s.made_by, "note": s.note} for n, s in states.items()}
    return [total | {"step": steps.get(name)} for name, total in totals.items()]


@needs(VIEWER, by_category=True)
def list_lines(desk: Desk, run: str | int, query: Query, limit: int, offset: int = 0) -> Document:
    with reading(desk.engine) as connection:
        found, sheet = _open(desk, connection, run)
        remarks = remarks_of(connection, found.id)
    rows = sheet.find(query, desk.actor.categories)
    notes = Counter(one.sku for one in remarks if one.concerns(desk.actor.categories))
    lines = sheet.documents(rows[offset : offset + limit])
    return {
        "run_id": found.id,
        "total": len(rows),
        "lines": [line | {"note_count": notes[line["sku"]]} for line in lines],
        "reasons": sheet.reasons(desk.actor.categories),
    }


@needs(VIEWER, by_category=True)
def list_skus(desk: Desk, run: str | int, query: Query, limit: int, offset: int = 0) -> Document:
    """The lines that match, added up by SKU. Cost, margin and change are means over its lines."""
    with reading(desk.engine) as connection:
        found, sheet = _open(desk, connection, run)
    own = desk.actor.categories
    total, skus = sheet.skus(sheet.find(query, own), query, slice(offset, offset + limit))
    return {"run_id": found.id, "total": total, "skus": skus, "reasons": sheet.reasons(own)}


@needs(VIEWER, by_category=True)
def show_line(desk: Desk, run: str | int, sku: str, location: str = "") -> Document:
    """The line that holds this series, with the words and the charts' data of the series."""
    with reading(desk.engine) as connection:
        found, sheet = _open(desk, connection, run)
        rows = _rows(desk, sheet, Selection([(sku, location)]))
        planned, row = load_series(connection, found, sku, location)
        details = series_data.details_of(planned, row)
        notes = [one for one in remarks_of(connection, found.id) if one.sku == sku]
    members = sheet.members(rows)[["location", "today", "price", "reason", "gain"]]
    return sheet.documents(rows)[0] | {
        "location": location,
        "members": sorted(members.to_dict("records"), key=lambda m: natural_key(m["location"])),
        "details": details,
        "notes": [asdict(one) for one in notes if one.concerns(desk.actor.categories)],
    }


@needs(VIEWER, by_category=True)
def list_remarks(desk: Desk, run: str | int) -> list[Document]:
    """Notes, overrides, hand-overs and signatures of the run's whole chain, newest first."""
    with reading(desk.engine) as connection:
        remarks = remarks_of(connection, find_run(connection, run).id)
    return [asdict(one) for one in reversed(remarks) if one.concerns(desk.actor.categories)]


@needs(VIEWER)
def analyse(desk: Desk, run: str | int) -> dict[str, Any]:
    """The parts of the report that rest on the whole run, as its templates take them."""
    desk.show("Measuring what each rule costs", 0, None)
    with reading(desk.engine) as connection:
        found = find_priced_run(connection, run)
        return document.analysis(survey(Stored(connection, found)))


@needs(VIEWER)
def analysis_document(desk: Desk, run: str | int) -> Document:
    return document.as_json(analyse(desk, run))


@needs(ANALYST, by_category=True)
def requests_for(
    desk: Desk,
    run: str | int,
    selection: Selection,
    price: str | None = None,
    week: str | None = None,
    *,
    undo: bool = False,
) -> Requests:
    """Overrides for every series of these lines. With no `price`, each keeps today's."""
    with reading(desk.engine) as connection:
        found, sheet = _open(desk, connection, run)
        new_week = found.frame.week(rules_of(connection, found.rules_version).lead_weeks)
    members = sheet.members(_rows(desk, sheet, selection))
    if not len(members):
        raise InputError("Select at least one line.")
    typed, day = parse_price(price), parse_week(week) or (None if undo else new_week)
    names = members[["sku", "location", "kept"]].itertuples(index=False)
    return Requests(
        [
            Request(sku, None if undo else Decimal(str(kept)) if typed is None else typed, at, day)
            for sku, at, kept in names
        ]
    )


def _open(desk: Desk, connection: Connection, run: str | int) -> tuple[Run, Sheet]:
    found = find_priced_run(connection, run)
    refuse_compacted(found)
    return found, sheet_cache.sheet_of(connection, found, desk.show)


def _rows(desk: Desk, sheet: Sheet, selection: Selection) -> Ints:
    if selection.matching:
        return sheet.find(selection.matching, desk.actor.categories)
    rows = sheet.lines_of(selection.lines)
    check_within(desk.actor, sheet.categories_of(rows))
    return rows
