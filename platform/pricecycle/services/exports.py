"""Prices, coefficients and reports as files. Only a draft leaves without approval."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.options import option
from pricecycle.cycle.corrections import Corrections, corrections_since, undone_since
from pricecycle.errors import InputError, RefusedError
from pricecycle.review.decisions.changes import doubts_about_inputs, doubts_about_terms, week_passed
from pricecycle.review.files.destinations import REPORT_SUFFIXES, check_destination, write_tables
from pricecycle.review.files.extracts import change_tables, coefficient_tables
from pricecycle.review.files.formats import Written
from pricecycle.review.tables import SERIES_AT_ONCE, fit_table, price_tables
from pricecycle.services.access import APPROVER, VIEWER, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.store.approved import approvals_in_force, overtaking
from pricecycle.store.children import end_of_chain
from pricecycle.store.decisions import approval_of
from pricecycle.store.engine import reading
from pricecycle.store.imports import all_imports
from pricecycle.store.runs import Run, find_priced_run

TABLES = {"prices": price_tables, "changes": change_tables, "coefficients": coefficient_tables}
_SEPARATORS = {",": ",", ";": ";", "|": "|", "tab": "\t", "\t": "\t", r"\t": "\t"}
_DECIMALS = {"point": ".", ".": ".", "comma": ",", ",": ","}


def _exported(facts: Document) -> str:
    state = "approved" if facts["approved"] else "draft"
    return f"Exported {facts['rows']:,} rows of {facts['table']} from {state} run {facts['run_id']}"


@needs(APPROVER, by_category=True, logs=_exported)
def export(
    desk: Desk,
    run: str | int,
    out: Path,
    table: str = "prices",
    *,
    draft: bool = False,
    current: bool = False,
    force: bool = False,
    separator: str | None = None,
    decimal: str | None = None,
    raw: bool = False,
    bom: bool = False,
) -> Document:
    check_destination(out)
    dialect = _dialect(out, separator, decimal)
    with reading(desk.engine) as connection:
        found = find_priced_run(connection, run)
        approved = _check_approved(desk, connection, found, draft, current)
        if table != "coefficients":
            _check_still_right(desk, connection, found, current=current, force=force or draft)
        tables = _shown(desk, TABLES[table](connection, found), found)
        if (own := desk.actor.categories) is not None:
            tables = (piece[piece["category"].isin(own)] for piece in tables)
        written = write_file(desk, tables, out, raw=raw, bom=bom, **dialect)
    return {"run_id": found.id, "approved": approved, "file": str(out), **vars(written)}


@needs(APPROVER)
def draft_tables(desk: Desk, run: str | int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The prices and the fits, in memory."""
    with reading(desk.engine) as connection:
        found = find_priced_run(connection, run)
        prices = pd.concat(price_tables(connection, found), ignore_index=True)
        return prices, fit_table(connection, found)


@needs(VIEWER)
def report(desk: Desk, run: str | int, out: Path) -> Document:
    from pricecycle.review.report.document import write_page  # an export need not wait for Plotly

    check_destination(out, REPORT_SUFFIXES)
    desk.show("report", 0, None)
    with reading(desk.engine) as connection:
        found = find_priced_run(connection, run)
        written = write_page(connection, found, out, commands=not desk.actor.remote)
    if written.series_with_charts < found.series:
        desk.note(
            f"To stay small, the report has charts for the {written.series_with_charts:,} series "
            "with the most at stake. `pricecycle explain` covers any series."
        )
    return {"run_id": found.id, "file": str(out), "series": found.series, **vars(written)}


@needs(VIEWER, by_category=True)
def write_file(desk: Desk, tables: Iterable[pd.DataFrame], out: Path, **options: Any) -> Written:
    """`write_tables`, with a note of what a reader of the file would not expect."""
    written = write_tables(tables, out, **options)
    if written.escaped_cells:
        desk.note(
            f"{written.escaped_cells:,} cells got a leading apostrophe, so that a spreadsheet "
            f"does not run them as formulas. Export with {option('raw')} to write them unchanged."
        )
    if written.sheets > 1:
        desk.note(f"The rows do not fit on one sheet, so the file has {written.sheets}.")
    return written


def _shown(desk: Desk, tables: Iterator[pd.DataFrame], run: Run) -> Iterator[pd.DataFrame]:
    for number, table in enumerate(tables):
        desk.show("write", number * SERIES_AT_ONCE, run.series)
        yield table


def _dialect(out: Path, separator: str | None, decimal: str | None) -> dict[str, str]:
    if (separator or decimal) and out.suffix.lower() != ".csv":
        both = f"{option('separator')} and {option('decimal')}"
        raise InputError(f"{both} are for CSV, and {out.name} is not. Leave them out.")
    if separator is not None and separator not in _SEPARATORS:
        raise InputError(f'{option("separator")} must be "," or ";" or "|" or tab.')
    if decimal is not None and decimal not in _DECIMALS:
        raise InputError(f"{option('decimal')} must be point or comma.")
    mark = _DECIMALS[decimal or "point"]
    return {"separator": _SEPARATORS[separator or (";" if mark == "," else ",")], "decimal": mark}


def _check_approved(
    desk: Desk, connection: Connection, run: Run, draft: bool, current: bool
) -> bool:
    approved = approval_of(connection, run.id) is not None
    if not approved and not draft:
        other = next((f" Run {one.run_id} is." for one in approvals_in_force(connection, run)), "")
        raise RefusedError(
            f"Run {run.id} is not approved.{other} Approve it with `pricecycle approve {run.id}`, "
            f"or add {option('draft')} to export it anyway."
        )
    if approved and (later := overtaking(connection, run)):
        replaced = f"Run {later[0].run_id} was approved later, and replaces prices of run {run.id}."
        if current:
            raise RefusedError(f"{replaced} Export that one.")
        desk.warn(replaced)
    elif (end := end_of_chain(connection, run.id)) != run.id:
        desk.warn(f"Run {end} has later overrides, which run {run.id} lacks.")
    return approved


def _check_still_right(
    desk: Desk, connection: Connection, run: Run, *, current: bool, force: bool
) -> None:
    """Once its week has passed, a run is a record, and later imports are no fault of it."""
    if passed := week_passed(connection, run):
        if current:
            raise RefusedError(f"{passed} Its prices must not go out again.")
        desk.warn(passed)
    found = (
        Corrections(undone_since(connection, run)) if passed else corrections_since(connection, run)
    )
    doubts = list(doubts_about_inputs(run, found))
    blocking = [doubt.text for doubt in doubts if doubt.blocks]
    if blocking and not (passed or force or _overruled(connection, run)):
        raise RefusedError(" ".join([*blocking, f"To export it anyway, add {option('force')}."]))
    if not passed and approval_of(connection, run.id):
        doubts += doubts_about_terms(connection, run)
    for doubt in doubts:
        desk.warn(doubt.text)


def _overruled(connection: Connection, run: Run) -> bool:
    """It was approved with force, and nothing has been imported or undone since."""
    approval = approval_of(connection, run.id)
    times = (row.undone_at or row.imported_at for row in all_imports(connection))
    return bool(approval and approval.forced and max(times) <= approval.approved_at)
