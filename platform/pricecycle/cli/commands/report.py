"""`pricecycle report`: a run as one HTML file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pricecycle.cli.options import DEFAULT_DB, Db, Json, Run, store
from pricecycle.cli.terminal import note, progress, say, show_json

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from pricecycle.review.report.document import Written
    from pricecycle.store import runs


def register(app: typer.Typer) -> None:
    app.command()(report)


def report(
    run: Run,
    out: Annotated[Path, typer.Option(metavar="R.html", help="The file to write.")],
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Write a run as one HTML file, to review in a browser. It works offline."""
    from pricecycle.store.engine import reading
    from pricecycle.store.runs import find_priced_run

    check_report_destination(out)
    engine = store(db)
    with reading(engine) as connection:
        found = find_priced_run(connection, run)
    written = write_report(engine, found, out)
    if as_json:
        show_json({"run_id": found.id, "file": str(out), "series": found.series, **vars(written)})
    else:
        say(f"Wrote the report of run {found.id} to {out}.")


def check_report_destination(path: Path) -> None:
    """Refuse, before any work is done, a report that could not be written."""
    from pricecycle.review.files.destinations import check_destination

    check_destination(path, (".html", ".htm"))


def write_report(engine: "Engine", run: "runs.Run", path: Path) -> "Written":
    """The run must have prices."""
    from pricecycle.review.report.document import write_page
    from pricecycle.store.engine import reading

    with reading(engine) as connection, progress() as show:
        show("report", 0, None)
        written = write_page(connection, run, path)
    if written.series_with_charts < run.series:
        note(
            f"To stay small, the report has charts for the {written.series_with_charts:,} series "
            "with the most at stake. `pricecycle explain` covers any series."
        )
    return written
