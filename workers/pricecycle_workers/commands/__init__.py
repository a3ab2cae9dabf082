"""The cluster's commands, which join the command line through an entry point."""

from importlib import import_module

import typer


def register(_app: typer.Typer) -> None:
    for module in ("runs", "daemons", "health"):
        import_module(f"{__name__}.{module}")
