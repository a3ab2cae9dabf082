"""The list of commands, what they have in common, and how an error becomes an exit status."""

import inspect
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from importlib import import_module
from importlib.metadata import entry_points, version
from pkgutil import iter_modules
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from pricecycle.cli import commands
from pricecycle.cli.options import DEFAULT_DB, By, Db, Json, desk_at, with_parameters
from pricecycle.cli.terminal import answer, note
from pricecycle.common.options import spelled
from pricecycle.errors import PricecycleError, explain_error

# The workers' commands join here, so that the platform never imports them by name.
PLUGIN_GROUP = "pricecycle.commands"
# `--help` lists the commands in the order of a week's work, and then all others.
_PANELS = {
    "Price": ("demo", "import", "rules", "run", "forecast", "backtest"),
    "Review": ("serve", "runs", "report", "explain", "verify"),
    "Decide": ("override", "approve", "export", "audit"),
    "Measure": ("experiment",),
}
_OTHERS = "Run unattended"
_DB, _JSON, _BY = (
    inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
    for name, kind, default in (("db", Db, DEFAULT_DB), ("as_json", Json, False), ("by", By, None))
)
_groups = {"": typer.Typer(no_args_is_help=True, add_completion=False)}


def add_group(name: str, summary: str) -> None:
    _groups[name] = typer.Typer(no_args_is_help=True, help=summary)
    _groups[""].add_typer(_groups[name], name=name)


def command(name: str, *, signed: bool = False, **settings: Any) -> Callable[[Any], Any]:
    """Add a command, such as "runs list".

    One that takes a `desk` returns an `Answer`, and gets --db and --json, and if `signed` --by.
    """
    group, _, word = name.rpartition(" ")

    def add(function: Any) -> Any:
        @wraps(function)
        def at_desk(db: str, as_json: bool, by: str | None = None, **arguments: Any) -> None:
            with desk_at(db, by) as desk:
                reply = function(desk=desk, **arguments)
            answer(reply.document, as_json, reply.view)
            raise typer.Exit(reply.status)

        if "desk" not in inspect.signature(function).parameters:
            return _groups[group].command(word, **settings)(function)
        added = (_BY, _DB, _JSON) if signed else (_DB, _JSON)
        return _groups[group].command(word, **settings)(with_parameters(at_desk, "desk", added))

    return add


@cache
def root_command() -> TyperGroup:
    app = _groups[""]
    app.callback()(_root)
    for module in iter_modules(commands.__path__):
        import_module(f"pricecycle.cli.commands.{module.name}")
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


@contextmanager
def reported() -> Iterator[None]:
    for stream in (sys.stdout, sys.stderr):
        # A SKU that the terminal's encoding lacks must not end a command whose work is done.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with spelled(_as_flag):
            yield
    except Exception as error:
        if os.environ.get("PRICECYCLE_TRACEBACK"):
            raise
        note(f"Error: {_message(error)}")
        sys.exit(error.exit_status if isinstance(error, PricecycleError) else 1)


def _as_flag(name: str, value: str | None) -> str:
    # Such a flag is repeated, once for each value.
    name = "status" if name == "statuses" else name
    name = name.removesuffix("s") if name in ("columns", "skip_skus", "year_starts") else name
    return "--" + name.replace("_", "-") + ("" if value is None else f" {value}")


def _message(error: Exception) -> str:
    if isinstance(error, PricecycleError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory."
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else str(error)
    if type(error).__module__.partition(".")[0] in ("sqlalchemy", "psycopg", "sqlite3"):
        return f"The store cannot be used: {explain_error(error)}"
    return (
        f"{explain_error(error)}\n"
        "This is a fault in pricecycle. Set PRICECYCLE_TRACEBACK=1 to see where it lies."
    )
