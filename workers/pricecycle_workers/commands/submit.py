"""`pricecycle submit`: a run for the workers."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle.cli.export import write_prices
from pricecycle.cli.options import DEFAULT_DB, Db, Json, store
from pricecycle.cli.summary import exit_with_status_of, show_summary
from pricecycle.cli.terminal import progress, say, show_json, warn
from pricecycle.cli.waiting import queued_run, wait_for

Categories = Annotated[
    list[str] | None,
    typer.Option("--category", metavar="NAME", help="Price only this category. May be repeated."),
]


def register(app: typer.Typer) -> None:
    app.command()(submit)


def submit(
    categories: Categories = None,
    wait: Annotated[
        bool, typer.Option("--wait", help="Show progress, and exit with the run's status.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="PRICES", help="Wait, and write the draft prices to this file."),
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Queue a run for the workers. The broker's URL is in PRICECYCLE_BROKER."""
    from pricecycle_workers.broker import BrokerDown, celery_app, open_line
    from pricecycle_workers.settings import cluster_settings

    settings = cluster_settings()
    app = celery_app(settings)
    with open_line(app):  # before the slow imports, so that bad news comes quickly
        pass

    from pricecycle.cycle.snapshot import RunRequest
    from pricecycle.review.export import check_destination
    from pricecycle.review.summary import run_document
    from pricecycle.store.engine import writing
    from pricecycle_workers.sending import send_units
    from pricecycle_workers.submitting import queue_run

    if out:
        check_destination(out)
    engine = store(db)
    request = RunRequest(settings.batch_size, categories=tuple(categories or ()))
    with progress() as show, writing(engine, frozen=True) as connection:
        run_id = queue_run(connection, request, show)
    try:
        send_units(engine, app, run_id)
    except BrokerDown as error:
        warn(f"{error} Run {run_id} is stored, and starts when the broker is back.")
    run = wait_for(engine, run_id, settings) if wait or out else queued_run(engine, run_id)
    if as_json:
        show_json(run_document(run))
    else:
        show_summary(run)
    if out and run.totals:
        rows = write_prices(engine, run, out)
        if not as_json:
            say(f"Wrote {rows:,} draft prices to {out}.")
    exit_with_status_of(run)
