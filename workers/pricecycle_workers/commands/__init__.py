"""The cluster's commands, which join the command line through an entry point."""

import typer

from pricecycle_workers.commands import health, schedule, services, stack, submit


def register(app: typer.Typer) -> None:
    for module in (submit, schedule, services, health, stack):
        module.register(app)
