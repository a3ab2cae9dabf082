"""`pricecycle export` and `report`: a run as a file."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.app import command
from pricecycle.cli.options import Run, desk_at
from pricecycle.cli.terminal import Answer, say
from pricecycle.cli.views.runs import has_prices
from pricecycle.errors import InputError
from pricecycle.services.desk import Desk, Document

Raw = Annotated[
    bool, typer.Option("--raw", help="Leave text that looks like a formula as it is in CSV.")
]


@command("export")
def export(
    desk: Desk,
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
    current: Annotated[
        bool, typer.Option("--current", help="Fail if the run's first week has passed.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Even if later imports have made its prices wrong.")
    ] = False,
    separator: Annotated[
        str | None, typer.Option(metavar=",|;|tab", help="Between the cells of CSV.")
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="point|comma", help="The decimal mark in CSV.")
    ] = None,
    raw: Raw = False,
    bom: Annotated[
        bool, typer.Option("--bom", help="Mark CSV as UTF-8, so that Excel shows its accents.")
    ] = False,
) -> Answer:
    """Write an approved run's prices to a file."""
    if changes and coefficients:
        raise InputError("--changes and --coefficients write different files. Choose one.")
    table = "coefficients" if coefficients else "changes" if changes else "prices"
    done = services.exports.export(
        desk,
        run,
        out,
        table,
        draft=draft,
        current=current,
        force=force,
        separator=separator,
        decimal=decimal,
        raw=raw,
        bom=bom,
    )
    what = "pieces of curves" if coefficients else "price changes" if changes else "prices"
    whose = f"{'approved' if done['approved'] else 'draft'} run {done['run_id']}"
    return Answer(done, f"Wrote {done['rows']:,} {what} of {whose} to {out}.")


@command("report")
def report(
    desk: Desk,
    run: Run,
    out: Annotated[Path, typer.Option(metavar="R.html", help="The file to write.")],
) -> Answer:
    """Write a run as one HTML file, to review in a browser. It works offline."""
    done = services.exports.report(desk, run, out)
    return Answer(done, f"Wrote the report of run {done['run_id']} to {out}.")


def write_draft(db: str, run: Document, out: Path | None, *, quiet: bool) -> None:
    if out and has_prices(run):
        with desk_at(db) as desk:
            rows = services.exports.export(desk, run["run_id"], out, draft=True)["rows"]
        if not quiet:
            say(f"Wrote {rows:,} draft prices to {out}.")
