"""`pricecycle submit`: a run for the workers."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle.cli.commands.export import write_draft
from pricecycle.cli.options import DEFAULT_DB, Db, Json, store
from pricecycle.cli.terminal import progress, warn
from pricecycle.cli.views.runs import exit_with_status_of, show_outcome
from pricecycle.cli.waiting import Wait, follow, warn_of_missing_workers

Categories = Annotated[
    list[str] | None,
    typer.Option("--category", metavar="NAME", help="Price only this category. May be repeated."),
]


def register(app: typer.Typer) -> None:
    app.command()(submit)


def submit(
    categories: Categories = None,
    wait: Wait = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="PRICES", help="Wait, and write the draft prices to this file."),
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Queue a run for the workers. The broker's URL is in PRICECYCLE_BROKER."""
    from pricecycle_workers.broker import BrokerDown, broker_fault, celery_app
    from pricecycle_workers.settings import cluster_settings

    settings = cluster_settings()
    app = celery_app(settings)
    if fault := broker_fault(app):  # before the slow imports, so that bad news comes quickly
        raise BrokerDown(fault)

    from pricecycle.cycle.units.start import RunRequest, start_run
    from pricecycle.review.files.destinations import check_destination
    from pricecycle.store.engine import writing
    from pricecycle_workers.queues import send_units

    if out:
        check_destination(out)
    engine = store(db)
    request = RunRequest(settings.batch_size, categories=tuple(categories or ()))
    with progress() as show, writing(engine, frozen=True) as connection:
        run_id = start_run(connection, request, show)
    warn_of_missing_workers(engine)
    try:
        send_units(engine, app, run_id)
    except BrokerDown as error:
        warn(f"{error} Run {run_id} is stored, and starts when the broker is back.")
    wait = wait or out is not None
    run = follow(engine, run_id, settings, wait=wait, obstacle=lambda: broker_fault(app))
    show_outcome(engine, run, as_json=as_json)
    if out and run.totals:
        write_draft(engine, run, out, quiet=as_json)
    exit_with_status_of(run)
