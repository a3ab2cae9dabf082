"""`pricecycle report`: a run as one HTML file."""

import typer


def register(app: typer.Typer) -> None:
    pass
