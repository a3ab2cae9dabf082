"""`pricecycle override`: prices set by a person."""

import typer


def register(app: typer.Typer) -> None:
    pass
