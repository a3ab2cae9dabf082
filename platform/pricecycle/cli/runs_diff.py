"""`pricecycle runs diff`: what differs between two runs."""

import typer


def register(app: typer.Typer) -> None:
    pass
