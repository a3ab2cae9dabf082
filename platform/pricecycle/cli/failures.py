"""The one place where an error becomes a message and an exit status."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from pricecycle.cli.terminal import note
from pricecycle.common.options import spelled
from pricecycle.errors import PricecycleError, explain_error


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
