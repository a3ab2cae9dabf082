"""The cluster's commands, which join the command line through an entry point."""

import typer

from pricecycle_workers.commands import services, submit


def register(app: typer.Typer) -> None:
    for module in (submit, services):
        module.register(app)
