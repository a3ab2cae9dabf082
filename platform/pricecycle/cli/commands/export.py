"""`pricecycle export`: a run's prices or coefficients as a file."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pricecycle.cli.options import DEFAULT_DB, Db, Json, Run, store
from pricecycle.cli.terminal import note, progress, say, show_json, warn
from pricecycle.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from sqlalchemy import Connection, Engine

    from pricecycle.review.files.formats import Written
    from pricecycle.store import runs

Raw = Annotated[
    bool, typer.Option("--raw", help="Leave text that looks like a formula as it is in CSV.")
]

_SEPARATORS = {",": ",", ";": ";", "|": "|", "tab": "\t", "\t": "\t", r"\t": "\t"}
_DECIMALS = {"point": ".", ".": ".", "comma": ",", ",": ","}


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    run: Run,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="The file to write: .csv, .xlsx or .parquet.")
    ],
    changes: Annotated[
        bool, typer.Option("--changes", help="Only the prices that change in the coming week.")
    ] = False,
    coefficients: Annotated[
        bool, typer.Option("--coefficients", help="The fitted curves, in place of the prices.")
    ] = False,
    draft: Annotated[
        bool, typer.Option("--draft", help="Export a run that is not approved.")
    ] = False,
    separator: Annotated[
        str | None, typer.Option(metavar=",|;|tab", help="Between the cells of CSV.")
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="point|comma", help="The decimal mark in CSV.")
    ] = None,
    raw: Raw = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Write an approved run's prices to a file."""
    from pricecycle.review.files.changes import change_tables
    from pricecycle.review.files.coefficients import coefficient_tables
    from pricecycle.review.files.destinations import check_destination
    from pricecycle.review.tables import price_tables
    from pricecycle.store.engine import reading
    from pricecycle.store.runs import find_priced_run

    if changes and coefficients:
        raise InputError("--changes and --coefficients write different files. Choose one.")
    check_destination(out)
    dialect = _dialect(out, separator, decimal)
    tables = coefficient_tables if coefficients else change_tables if changes else price_tables
    with reading(store(db)) as connection:
        found = find_priced_run(connection, run)
        approved = _check_approved(connection, found, draft)
        written = _write(tables(connection, found), found, out, raw=raw, **dialect)
    if as_json:
        show_json({"run_id": found.id, "approved": approved, "file": str(out), **vars(written)})
    else:
        what = "pieces of curves" if coefficients else "price changes" if changes else "prices"
        state = "approved" if approved else "draft"
        say(f"Wrote {written.rows:,} {what} of {state} run {found.id} to {out}.")


def write_draft(engine: "Engine", run: "runs.Run", out: Path, *, quiet: bool) -> None:
    from pricecycle.review.tables import price_tables
    from pricecycle.store.engine import reading

    with reading(engine) as connection:
        written = _write(price_tables(connection, run), run, out)
    if not quiet:
        say(f"Wrote {written.rows:,} draft prices to {out}.")


def _write(
    tables: Iterator["pd.DataFrame"], run: "runs.Run", out: Path, **options: Any
) -> "Written":
    from pricecycle.review.files.destinations import write_tables
    from pricecycle.review.tables import SERIES_AT_ONCE

    with progress() as show:

        def shown() -> Iterator["pd.DataFrame"]:
            for number, table in enumerate(tables):
                show("write", number * SERIES_AT_ONCE, run.series)
                yield table

        written = write_tables(shown(), out, **options)
    tell_about(written)
    return written


def tell_about(written: "Written") -> None:
    """What a reader of the file would not expect."""
    if written.escaped_cells:
        note(
            f"{written.escaped_cells:,} cells got a leading apostrophe, so that a spreadsheet "
            "does not run them as formulas. `export --raw` writes them unchanged."
        )
    if written.sheets > 1:
        note(f"The rows do not fit on one sheet, so the file has {written.sheets}.")


def _dialect(out: Path, separator: str | None, decimal: str | None) -> dict[str, Any]:
    if (separator or decimal) and out.suffix.lower() != ".csv":
        raise InputError(
            f"--separator and --decimal are for CSV, and {out} is not. Leave them out."
        )
    if separator is not None and separator not in _SEPARATORS:
        raise InputError('--separator must be "," or ";" or "|" or tab.')
    if decimal is not None and decimal not in _DECIMALS:
        raise InputError("--decimal must be point or comma.")
    mark = _DECIMALS[decimal or "point"]
    return {"separator": _SEPARATORS[separator or (";" if mark == "," else ",")], "decimal": mark}


def _check_approved(connection: "Connection", run: "runs.Run", draft: bool) -> bool:
    from pricecycle.store.approved import approvals_in_force, overtaking
    from pricecycle.store.children import end_of_chain
    from pricecycle.store.decisions import approval_of

    approved = approval_of(connection, run.id) is not None
    if not approved and not draft:
        other = next((f" Run {one.run_id} is." for one in approvals_in_force(connection, run)), "")
        raise InputError(
            f"Run {run.id} is not approved.{other} Approve it with `pricecycle approve {run.id}`, "
            "or add --draft to export it anyway."
        )
    if approved and (later := overtaking(connection, run)):
        warn(f"Run {later[0].run_id} was approved later, and replaces prices of run {run.id}.")
    elif (end := end_of_chain(connection, run.id)) != run.id:
        warn(f"Run {end} has later overrides, which run {run.id} lacks.")
    return approved
