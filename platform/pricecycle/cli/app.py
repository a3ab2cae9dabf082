"""The list of commands. Each module, and each plug-in, adds its own through `register(app)`."""

from importlib import import_module
from importlib.metadata import entry_points, version
from typing import Annotated

import typer

MODULES = (
    "demo",
    "run",
    "imports",
    "rules",
    "rules_check",
    "forecast",
    "backtest",
    "runs",
    "runs_diff",
    "report",
    "explain",
    "verify",
    "override",
    "approve",
    "export",
    "db",
)
# The workers' commands join here, so that the platform never imports them by name.
PLUGIN_GROUP = "pricecycle.commands"


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    for module in MODULES:
        import_module(f"pricecycle.cli.{module}").register(app)
    for plugin in entry_points(group=PLUGIN_GROUP):
        plugin.load()(app)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"pricecycle {version('pricecycle')}")
        raise typer.Exit


def _root(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Learn demand from sales, and plan the coming weeks' prices.

    Exit status: 0 done, 1 failed, 2 bad input or usage, 3 finished with some series not priced.
    """
