"""Options and arguments that several commands share."""

import getpass
import os
import re
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from pricecycle.errors import InputError

if TYPE_CHECKING:
    from sqlalchemy import Engine


DEFAULT_DB = "sqlite:///pricecycle.db"


def _hide_password(db: str) -> str:
    """If --db holds a password, start again with it in the environment, out of sight of `ps`."""
    given = {"--db", db, f"--db={db}"}
    typed = sys.orig_argv[-len(sys.argv) :][1:] == sys.argv[1:] and given & set(sys.argv)
    # Only on POSIX does the new program take the old one's place.
    if typed and os.name == "posix" and re.search(r"://[^/]*:.*@|password=", db):
        arguments = [each for each in sys.orig_argv[1:] if each not in given]
        os.execve(sys.executable, [sys.executable, *arguments], os.environ | {"PRICECYCLE_DB": db})
    return db


Db = Annotated[
    str,
    typer.Option(
        "--db",
        envvar="PRICECYCLE_DB",
        metavar="URL",
        callback=_hide_password,
        help="The store's address.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document, and nothing else.")]
Run = Annotated[str, typer.Argument(metavar="RUN", help="A run's id, or `latest`.")]


class TakesSku(TyperCommand):
    """A SKU such as -123 is not an option. A mistyped --option is still refused as one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        known = {name for param in self.get_params(ctx) for name in param.opts}
        given = {word.partition("=")[0] for word in args if word.startswith("--")}
        ctx.ignore_unknown_options = given <= known
        return super().parse_args(ctx, args)


def store(url: str) -> "Engine":
    from pricecycle.store.schema import open_store

    return open_store(url)


def command_group(app: typer.Typer, name: str, summary: str) -> typer.Typer:
    """The group of commands with that name, made on first use, so that modules can share one."""
    for known in app.registered_groups:
        if known.name == name and known.typer_instance:
            return known.typer_instance
    group = typer.Typer(no_args_is_help=True, help=summary)
    app.add_typer(group, name=name)
    return group


def tidy_store(db: str) -> "Engine":
    """`store`, after ending the embedded runs whose process was killed."""
    from pricecycle.cycle.runners.owner import fail_abandoned_runs

    engine = store(db)
    fail_abandoned_runs(engine)
    return engine


_LONGEST = 1000


def _as_text(value: str | None) -> str | None:
    if value is None:
        return None
    if len(value) > _LONGEST:
        raise typer.BadParameter(f"it may have at most {_LONGEST:,} characters.")
    # One line, so that it cannot pass for another entry of the record.
    return " ".join(value.encode(errors="replace").decode().split()) or None


By = Annotated[
    str | None,
    typer.Option(
        envvar="PRICECYCLE_USER",
        metavar="NAME",
        callback=_as_text,
        help="Who decides. By default, your login name.",
    ),
]
Note = Annotated[
    str | None,
    typer.Option("--note", metavar="TEXT", callback=_as_text, help="Why, for the record."),
]


def person(by: str | None) -> str:
    try:
        return by or getpass.getuser()
    except (KeyError, OSError):
        raise InputError("This account has no name. Say who you are with --by NAME.") from None
