"""The list of commands. Each module, and each plug-in, adds its own through `register(app)`."""

from functools import cache
from importlib import import_module
from importlib.metadata import entry_points, version
from pkgutil import iter_modules
from typing import Annotated

import typer
from typer.core import TyperGroup

from pricecycle.cli import commands

# The workers' commands join here, so that the platform never imports them by name.
PLUGIN_GROUP = "pricecycle.commands"
# `--help` lists the commands in the order of a week's work, and then all others.
_PANELS = {
    "Price": ("demo", "import", "rules", "run", "forecast", "backtest"),
    "Review": ("runs", "report", "explain", "verify"),
    "Decide": ("override", "approve", "export"),
}
_OTHERS = "Run unattended"


@cache
def root_command() -> TyperGroup:
    app = typer.Typer(no_args_is_help=True, add_completion=False)
    app.callback()(_root)
    for module in iter_modules(commands.__path__):
        import_module(f"pricecycle.cli.commands.{module.name}").register(app)
    for plugin in entry_points(group=PLUGIN_GROUP):
        plugin.load()(app)
    root = typer.main.get_group(app)
    _arrange(root)
    return root


def _arrange(root: TyperGroup) -> None:
    panel_of = {name: panel for panel, names in _PANELS.items() for name in names}
    root.commands = {name: root.commands[name] for name in [*panel_of, *root.commands]}
    for name, command in root.commands.items():
        command.rich_help_panel = panel_of.get(name, _OTHERS)  # type: ignore[attr-defined]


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
