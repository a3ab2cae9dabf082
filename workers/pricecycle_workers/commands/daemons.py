"""`serve`, `worker`, `scheduler`, `flower` and `stack`: the commands that keep running."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pricecycle.cli.app import command
from pricecycle.cli.options import DEFAULT_DB, Db, desk_at
from pricecycle.cli.terminal import say
from pricecycle.errors import InputError

if TYPE_CHECKING:
    from pricecycle_workers.settings import ClusterSettings


Logs = Annotated[
    Literal["text", "json"],
    typer.Option("--log-format", envvar="PRICECYCLE_LOG_FORMAT", help="The form of log lines."),
]


@command("serve")
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8000,
    address: Annotated[str, typer.Option(help="Any but loopback needs a user.")] = "127.0.0.1",
    log_format: Logs = "text",
    db: Db = DEFAULT_DB,
) -> None:
    """Serve the app and the API. With no users, it prints a link that signs you in once."""
    settings = _settings(log_format)
    from pricecycle.web import app
    from pricecycle.web.settings import web_settings
    from pricecycle.web.site import Site
    from pricecycle_workers.health import findings_for_app
    from pricecycle_workers.logs import start_logging

    with desk_at(db) as desk:
        chosen, engine, owner = web_settings(), desk.engine, desk.actor.name or "owner"
    start_logging(settings, engine.url.password)
    app.serve(Site(engine, chosen, partial(findings_for_app, settings)), address, port, owner, say)


@command("worker")
def worker(
    concurrency: Annotated[
        int | None,
        typer.Option(min=1, max=1024, metavar="N", help="Processes. By default, one per core."),
    ] = None,
    queue: Annotated[
        list[str] | None,
        typer.Option(metavar="fits|solves", help="Serve only this queue. By default, both."),
    ] = None,
    log_format: Logs = "text",
    db: Db = DEFAULT_DB,
) -> None:
    """Fit and solve the units of submitted runs. The broker's URL is in PRICECYCLE_BROKER."""
    settings = _settings(log_format)
    from pricecycle.records.runs import Queue

    known = [each.value for each in Queue]
    if unknown := [name for name in queue or () if name not in known]:
        raise InputError(f"There is no queue {unknown[0]}. Give {' or '.join(known)}.")
    from pricecycle_workers.worker import run_worker

    raise typer.Exit(run_worker(db, settings, queue or known, concurrency or settings.processes))


@command("scheduler")
def scheduler(log_format: Logs = "text", db: Db = DEFAULT_DB) -> None:
    """Start the runs of schedules when they are due. Any number of schedulers may run."""
    settings = _settings(log_format)
    from pricecycle_workers.scheduler import run_scheduler

    run_scheduler(db, settings)


@command("flower")
def flower(
    address: Annotated[
        str, typer.Option(help="Any but loopback needs PRICECYCLE_FLOWER_LOGIN=user:password.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 5555,
    log_format: Logs = "text",
    db: Db = DEFAULT_DB,
) -> None:
    """Serve Flower, a web page of the workers and their tasks. It reads only the broker."""
    settings = _settings(log_format)
    from pricecycle_workers.dashboard import run_flower

    run_flower(settings, address, port)


def _settings(log_format: str) -> "ClusterSettings":
    from pricecycle_workers.settings import cluster_settings

    return cluster_settings().model_copy(update={"log_format": log_format})


@command("stack")
def stack(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="Where the data, logs and passwords stay.")
    ] = Path("pricecycle-stack"),
    workers: Annotated[
        int, typer.Option(min=1, max=1024, metavar="N", help="They share the cores.")
    ] = 1,
    flower_port: Annotated[int, typer.Option(min=1, max=65535, help="Flower's port.")] = 5555,
    web_port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="The app's port. By default 8000, if that is free."),
    ] = None,
) -> None:
    """Run PostgreSQL, Redis, workers, the scheduler, Flower and the app, until Ctrl-C."""
    from shlex import quote

    from pricecycle_workers.chores import until_stopped
    from pricecycle_workers.local.stack import Stack
    from pricecycle_workers.settings import cluster_settings

    local = Stack(folder, workers, flower_port, web_port, cluster_settings())
    try:
        with until_stopped():
            local.start()
            say(local.web_greeting())
            say(f"Flower is at http://127.0.0.1:{flower_port}. Its login is in {local.env_file}.")
            say(f"The stack is up. To use it in another shell:  . {quote(str(local.env_file))}")
            print(end="", flush=True)
            local.keep_running()
    finally:
        local.stop()
