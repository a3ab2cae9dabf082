"""`pricecycle export` and `report`: a run as a file."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.options import DEFAULT_DB, Db, Json, Run, desk_at
from pricecycle.cli.terminal import answer, say
from pricecycle.cli.views.runs import has_prices
from pricecycle.errors import InputError
from pricecycle.services.desk import Document

Raw = Annotated[
    bool, typer.Option("--raw", help="Leave text that looks like a formula as it is in CSV.")
]


def register(app: typer.Typer) -> None:
    app.command()(export)
    app.command()(report)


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
    if changes and coefficients:
        raise InputError("--changes and --coefficients write different files. Choose one.")
    table = "coefficients" if coefficients else "changes" if changes else "prices"
    with desk_at(db) as desk:
        done = services.exports.export(
            desk, run, out, table, draft=draft, separator=separator, decimal=decimal, raw=raw
        )
    what = "pieces of curves" if coefficients else "price changes" if changes else "prices"
    whose = f"{'approved' if done['approved'] else 'draft'} run {done['run_id']}"
    answer(done, as_json, f"Wrote {done['rows']:,} {what} of {whose} to {out}.")


def report(
    run: Run,
    out: Annotated[Path, typer.Option(metavar="R.html", help="The file to write.")],
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Write a run as one HTML file, to review in a browser. It works offline."""
    with desk_at(db) as desk:
        done = services.exports.report(desk, run, out)
    answer(done, as_json, f"Wrote the report of run {done['run_id']} to {out}.")


def write_draft(db: str, run: Document, out: Path | None, *, quiet: bool) -> None:
    if out and has_prices(run):
        with desk_at(db) as desk:
            rows = services.exports.export(desk, run["run_id"], out, draft=True)["rows"]
        if not quiet:
            say(f"Wrote {rows:,} draft prices to {out}.")
