"""`pricecycle explain`: why a series has its price."""

import typer


def register(app: typer.Typer) -> None:
    pass
