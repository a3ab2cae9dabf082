"""Who acts, on which store, and how they hear of the work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from pricecycle.common.options import option
from pricecycle.common.text import ShowProgress, unheard
from pricecycle.errors import ForbiddenError, InputError
from pricecycle.records.users import UserRole

if TYPE_CHECKING:
    from sqlalchemy import URL, Engine

    from pricecycle.settings import Settings

Document = dict[str, Any]

_LONGEST = 1000
_admitted = ContextVar("admitted", default=False)


@dataclass(frozen=True)
class Actor:
    name: str | None
    """None for an account without one, which can do all but decide."""
    via: str = "command line"
    role: UserRole | None = UserRole.ADMIN
    """Whoever holds the store's address can do anything anyway. None is not signed in."""
    categories: frozenset[str] | None = None
    """Those to which the role is limited, if it is."""
    user_id: int | None = None
    remote: bool = False
    """They came over the network, and reach the store only through a service's stated role."""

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

    @property
    def engine(self) -> "Engine":
        if self.actor.remote and not _admitted.get():
            raise ForbiddenError("This service states no role, so nobody may use it from here.")
        return self._engine

    @cached_property
    def _engine(self) -> "Engine":
        from sqlalchemy import Engine

        from pricecycle.store.schema import open_store

        # A server opens the store once, and sets up a desk for each request.
        opened = self.actor.remote and isinstance(self.store, Engine)
        return cast(Engine, self.store) if opened else open_store(self.store, self.show)

    @cached_property
    def settings(self) -> "Settings":
        from pricecycle.settings import Settings, from_environment

        return from_environment(Settings)

    def close(self) -> None:
        if "_engine" in vars(self):
            self._engine.dispose()


@contextmanager
def admitted() -> Iterator[None]:
    """For `access.needs`, once it has checked the role."""
    token = _admitted.set(True)
    try:
        yield
    finally:
        _admitted.reset(token)


def one_line(text: str | None, name: str) -> str | None:
    """Text for the record, in one line, so that it cannot pass for another entry."""
    if text and len(text) > _LONGEST:
        raise InputError(f"{option(name)} may have at most {_LONGEST:,} characters.")
    storable = (text or "").replace("\0", " ").encode(errors="replace").decode()
    return " ".join(storable.split()) or None
