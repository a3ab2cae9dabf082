"""`pricecycle worker`, `scheduler` and `flower`: the commands that keep running."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from pricecycle.cli.options import DEFAULT_DB, Db
from pricecycle.errors import InputError

if TYPE_CHECKING:
    from pricecycle_workers.settings import ClusterSettings


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


Logs = Annotated[
    LogFormat,
    typer.Option("--log-format", envvar="PRICECYCLE_LOG_FORMAT", help="The form of log lines."),
]


def register(app: typer.Typer) -> None:
    for command in (worker, scheduler, flower):
        app.command()(command)


def worker(
    concurrency: Annotated[
        int | None,
        typer.Option(min=1, max=1024, metavar="N", help="Processes. By default, one per core."),
    ] = None,
    queue: Annotated[
        list[str] | None,
        typer.Option(metavar="fits|solves", help="Serve only this queue. By default, both."),
    ] = None,
    log_format: Logs = LogFormat.TEXT,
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


def scheduler(log_format: Logs = LogFormat.TEXT, db: Db = DEFAULT_DB) -> None:
    """Start the runs of schedules when they are due. Any number of schedulers may run."""
    settings = _settings(log_format)
    from pricecycle_workers.scheduler import run_scheduler

    run_scheduler(db, settings)


def flower(
    address: Annotated[
        str, typer.Option(help="Any but loopback needs PRICECYCLE_FLOWER_LOGIN=user:password.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 5555,
    log_format: Logs = LogFormat.TEXT,
    db: Db = DEFAULT_DB,
) -> None:
    """Serve Flower, a web page of the workers and their tasks. It reads only the broker."""
    settings = _settings(log_format)
    from pricecycle_workers.dashboard import run_flower

    run_flower(settings, address, port)


def _settings(log_format: LogFormat) -> "ClusterSettings":
    from pricecycle_workers.settings import cluster_settings

    return cluster_settings().model_copy(update={"log_format": log_format.value})
