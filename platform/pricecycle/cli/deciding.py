"""The options that say who decided, and why."""

import getpass
from typing import Annotated

import typer

from pricecycle.errors import InputError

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
