"""`pricecycle approve`: the last word on a run."""

import typer


def register(app: typer.Typer) -> None:
    pass
