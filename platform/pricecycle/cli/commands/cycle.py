"""`pricecycle run`: from a sales file to stored prices, on this machine."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.commands.exports import write_draft
from pricecycle.cli.file_options import with_sales_options
from pricecycle.cli.options import DEFAULT_DB, Db, Json, desk_at, read_rules
from pricecycle.cli.terminal import answer, note, say
from pricecycle.cli.views.imports import show_report, show_warnings
from pricecycle.cli.views.runs import exit_with_status_of, has_prices, show_summary
from pricecycle.common.outputs import refuse_to_overwrite
from pricecycle.ingest.options import ImportOptions


def register(app: typer.Typer) -> None:
    app.command()(run)


@with_sales_options
def run(
    options: ImportOptions,
    sales: Annotated[
        list[Path] | None, typer.Argument(metavar="SALES", help="Sales to import first.")
    ] = None,
    rules: Annotated[
        Path | None,
        typer.Option(metavar="RULES.toml", help="Rules for this run alone. The stored ones stay."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="PRICES", help="Write the draft prices to this file.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="R.html", help="Write the report to this file.")
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Learn demand from the stored sales, plan prices, and store them as a run."""
    from pricecycle.review.files.destinations import REPORT_SUFFIXES, check_destination
    from pricecycle.settings import Settings, from_environment

    # All that can be wrong with the arguments is found before anything is stored.
    settings, own_rules = from_environment(Settings), read_rules(rules)
    if out:
        check_destination(out)
        refuse_to_overwrite(out, [*(sales or ()), rules])
    if report:
        check_destination(report, REPORT_SUFFIXES)
    read = None
    if sales:
        with desk_at(db) as desk:
            read = services.imports.import_files(desk, "sales", sales, options)
        (show_warnings if as_json else show_report)(read)
    with desk_at(db) as desk:
        done = services.cycles.run_here(desk, settings, own_rules)
    if read and read.sales and (others := done["series"] - read.sales.series) > 0:
        note(f"The store holds {others:,} other series too. All are priced.")
    answer(done | {"import": read and read.to_json()}, as_json, show_summary)
    write_draft(db, done, out, quiet=as_json)
    if report and has_prices(done):
        with desk_at(db) as desk:
            services.exports.report(desk, done["run_id"], report)
        if not as_json:
            say(f"Wrote the report to {report}.")
    exit_with_status_of(done)
