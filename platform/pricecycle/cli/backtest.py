"""`pricecycle backtest`: how well the model forecasts weeks that it has not seen."""

import typer


def register(app: typer.Typer) -> None:
    pass
