"""The cluster's commands, which join the command line through an entry point."""

import typer

from pricecycle_workers.commands import daemons, health, schedule, stack, submission


def register(app: typer.Typer) -> None:
    for module in (submission, schedule, daemons, health, stack):
        module.register(app)
