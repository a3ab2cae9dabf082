"""`pricecycle submit`: a run for the workers."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.commands.exports import write_draft
from pricecycle.cli.options import DEFAULT_DB, Db, Json, Wait, desk_at
from pricecycle.cli.terminal import answer, warn
from pricecycle.cli.views.runs import exit_with_status_of, show_outcome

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

    from pricecycle.review.files.destinations import check_destination
    from pricecycle_workers.queues import send_units

    if out:
        check_destination(out)
    with desk_at(db) as desk:
        run_id = services.cycles.submit_run(desk, settings, tuple(categories or ()))
        try:
            send_units(desk.engine, app, run_id)
        except BrokerDown as error:
            warn(f"{error} Run {run_id} is stored, and starts when the broker is back.")
        if wait or out:
            services.watch.wait_for(desk, settings, run_id, lambda: broker_fault(app))
        run = services.runs.show_run(desk, run_id)
    answer(run, as_json, show_outcome)
    write_draft(db, run, out, quiet=as_json)
    exit_with_status_of(run)
