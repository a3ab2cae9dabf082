"""`pricecycle run`: from a sales file to stored prices, on this machine."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pricecycle.cli.commands.export import write_draft
from pricecycle.cli.commands.report import check_report_destination, write_report
from pricecycle.cli.file_options import with_sales_options
from pricecycle.cli.options import DEFAULT_DB, Db, Json, store
from pricecycle.cli.terminal import note, progress, say, show_json
from pricecycle.cli.views.imports import show_report, show_warnings
from pricecycle.cli.views.runs import exit_with_status_of, show_summary
from pricecycle.common.outputs import refuse_to_overwrite
from pricecycle.ingest.options import ImportOptions

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from pricecycle.rules.schema import Rules
    from pricecycle.settings import Settings
    from pricecycle.store.runs import Run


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
    from pricecycle.ingest.sales import import_sales
    from pricecycle.review.files.destinations import check_destination
    from pricecycle.review.summary import run_document
    from pricecycle.rules.files.forms import load_rules
    from pricecycle.settings import Settings, from_environment

    # All that can be wrong with the arguments is found before anything is stored.
    settings, own_rules = from_environment(Settings), load_rules(rules) if rules else None
    if out:
        check_destination(out)
        refuse_to_overwrite(out, [*(sales or ()), rules])
    if report:
        check_report_destination(report)
    engine = store(db)
    read = import_sales(engine, sales, options) if sales else None
    if read:
        (show_warnings if as_json else show_report)(read)
    done = run_with_progress(engine, settings, own_rules)
    if read and read.sales and done.series > read.sales.series:
        others = done.series - read.sales.series
        note(f"The store holds {others:,} other series too. All are priced.")
    _note_same_week(engine, done)
    if as_json:
        show_json(run_document(done) | {"import": read and read.to_json()})
    else:
        show_summary(done)
    if out and done.totals:
        write_draft(engine, done, out, quiet=as_json)
    if report and done.totals:
        write_report(engine, done, report)
        if not as_json:
            say(f"Wrote the report to {report}.")
    exit_with_status_of(done)


def run_with_progress(engine: "Engine", settings: "Settings", rules: "Rules | None") -> "Run":
    from pricecycle.cycle.runners.embedded import run_cycle
    from pricecycle.cycle.units.start import RunRequest

    with progress() as show:
        return run_cycle(engine, RunRequest(settings.batch_size, rules), settings.processes, show)


def _note_same_week(engine: "Engine", run: "Run") -> None:
    """Whoever runs again after approving may expect the next week's prices."""
    from pricecycle.store.approved import approvals_in_force
    from pricecycle.store.engine import reading

    with reading(engine) as connection:
        approved = next(iter(approvals_in_force(connection, run)), None)
    if approved and approved.first_week == run.first_week:
        note(
            f"Run {approved.run_id} is approved for the same first week, {run.first_week}. "
            "Runs move on to the next week once this one's sales are imported."
        )
