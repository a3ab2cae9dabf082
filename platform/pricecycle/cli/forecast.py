"""`pricecycle forecast`: units at prices that the user names."""

import typer


def register(app: typer.Typer) -> None:
    pass
