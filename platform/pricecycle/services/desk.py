"""Who acts, on which store, and how they hear of the work."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pricecycle.common.options import option
from pricecycle.errors import InputError

if TYPE_CHECKING:
    from sqlalchemy import Engine

Document = dict[str, Any]

_LONGEST = 1000


def _ignore(*_: object) -> None:
    pass


@dataclass(frozen=True)
class Actor:
    name: str | None
    """None for an account without one, which can do all but decide."""
    via: str = "command line"

    @property
    def signature(self) -> str:
        if name := one_line(self.name, "by"):
            return name
        raise InputError(f"This account has no name. Say who you are with {option('by', 'NAME')}.")


@dataclass(frozen=True)
class Desk:
    engine: "Engine"
    actor: Actor
    show: Callable[[str, int, int | None], None] = _ignore
    """Progress: the step, how much of it is done, and its size if that is known."""
    note: Callable[[str], None] = _ignore
    warn: Callable[[str], None] = _ignore


def one_line(text: str | None, name: str) -> str | None:
    """Text for the record, in one line, so that it cannot pass for another entry."""
    if text and len(text) > _LONGEST:
        raise InputError(f"{option(name)} may have at most {_LONGEST:,} characters.")
    return " ".join((text or "").encode(errors="replace").decode().split()) or None
