"""Naming an option in a message, in the spelling of the way in that the person took."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Spelling = Callable[[str, str | None], str]


def as_argument(name: str, value: str | None) -> str:
    return f"`{name}`" if value is None else f"`{name}={value}`"


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=as_argument)


def option(name: str, value: object = None) -> str:
    """`option("date_order", "dmy")` is `--date-order dmy` on the command line.

    Call it as the message is made, never on import, and run a thread in a copy of the context.
    """
    return _spelling.get()(name, None if value is None else str(value))


@contextmanager
def spelled(spelling: Spelling) -> Iterator[None]:
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)
