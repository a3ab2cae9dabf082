"""Who acts, on which store, and how they hear of the work."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from pricecycle.common.options import option
from pricecycle.common.text import ShowProgress, unheard
from pricecycle.errors import InputError

if TYPE_CHECKING:
    from sqlalchemy import URL, Engine

    from pricecycle.settings import Settings

Document = dict[str, Any]

_LONGEST = 1000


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
    store: "Engine | URL | str"
    """An address is opened on first use, so a request that is refused at once creates no store."""
    actor: Actor
    show: ShowProgress = unheard
    note: Callable[[str], None] = unheard
    warn: Callable[[str], None] = unheard

    @cached_property
    def engine(self) -> "Engine":
        from pricecycle.store.schema import open_store

        return open_store(self.store)

    @cached_property
    def settings(self) -> "Settings":
        from pricecycle.settings import Settings, from_environment

        return from_environment(Settings)

    def close(self) -> None:
        if "engine" in vars(self):
            self.engine.dispose()


def one_line(text: str | None, name: str) -> str | None:
    """Text for the record, in one line, so that it cannot pass for another entry."""
    if text and len(text) > _LONGEST:
        raise InputError(f"{option(name)} may have at most {_LONGEST:,} characters.")
    return " ".join((text or "").encode(errors="replace").decode().split()) or None
