"""Options and arguments that several commands share."""

import getpass
import inspect
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from pricecycle.cli.terminal import note, progress, warn
from pricecycle.services.desk import Actor, Desk

if TYPE_CHECKING:
    from sqlalchemy import URL

    from pricecycle.rules.schema import Rules


DEFAULT_DB = "sqlite:///pricecycle.db"


def _hide_password(db: str) -> str:
    """If --db holds a password, start again with it in the environment, out of sight of `ps`."""
    given = {"--db", db, f"--db={db}"}
    typed = sys.orig_argv[-len(sys.argv) :][1:] == sys.argv[1:] and given & set(sys.argv)
    # Only on POSIX does the new program take the old one's place.
    if typed and os.name == "posix" and re.search(r"(?i)://[^/]*:.*@|password=", db):
        arguments = [each for each in sys.orig_argv[1:] if each not in given]
        os.execve(sys.executable, [sys.executable, *arguments], os.environ | {"PRICECYCLE_DB": db})
    return _with_password(db)


def _with_password(db: str) -> str:
    """The report's commands name the store without one. PRICECYCLE_DB may have it."""
    known = os.environ.get("PRICECYCLE_DB", db)
    if known == db or not (db.startswith("postgres") and known.startswith("postgres")):
        return db
    from pricecycle.store.addresses import parse_url, public_address

    return known if public_address(parse_url(known)) == db else db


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
Wait = Annotated[
    bool, typer.Option("--wait", help="Show progress, and exit with the run's status.")
]
By = Annotated[
    str | None,
    typer.Option(
        envvar="PRICECYCLE_USER", metavar="NAME", help="Who decides. By default, your login name."
    ),
]
Note = Annotated[str | None, typer.Option("--note", metavar="TEXT", help="Why, for the record.")]
Location = Annotated[str | None, typer.Option(metavar="L", help="Needed if the SKU has several.")]


class TakesSku(TyperCommand):
    """A SKU such as -123 is not an option. A mistyped --option is still refused as one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        known = {name for param in self.get_params(ctx) for name in param.opts}
        given = {word.partition("=")[0] for word in args if word.startswith("--")}
        ctx.ignore_unknown_options = given <= known
        return super().parse_args(ctx, args)


@contextmanager
def desk_at(db: "str | URL", by: str | None = None) -> Iterator[Desk]:
    """Whoever can reach the store from a shell may do everything, under the name they give."""
    with suppress(KeyError, OSError):
        by = by or os.environ.get("PRICECYCLE_USER") or getpass.getuser()
    with progress() as show, closing(Desk(db, Actor(by), show, note, warn)) as desk:
        yield desk


def with_parameters(wrapper: Any, hidden: str, added: Iterable[inspect.Parameter]) -> Any:
    """Show Typer a command's own parameters, but for the one that its wrapper supplies."""
    own = [p for p in inspect.signature(wrapper).parameters.values() if p.name != hidden]
    wrapper.__signature__ = inspect.Signature(parameters := [*own, *added])
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def read_rules(file: Path | None) -> "Rules | None":
    from pricecycle.rules.files.forms import load_rules

    return load_rules(file) if file else None
