"""The parts of the report's commands, so that they act on this run when pasted into any shell."""

import re
import shlex
from collections.abc import Iterable
from typing import Any

from sqlalchemy import URL

from pricecycle.store.addresses import public_address

# Between double quotes, sh, PowerShell and cmd all leave these alone.
_PORTABLE = re.compile(r"[\w .,:;/@+=&?#()'*-]*")


def command_parts(url: URL, series: Iterable[Any]) -> dict[str, Any]:
    """The store, and as an example the first of the `series` whose names every shell can take."""
    example = min(series, key=lambda one: not _is_portable(one.sku + one.location))
    return {
        "db": f'"{public_address(url)}"',
        "needs_password": url.get_backend_name() != "sqlite",
        "sku": _quoted(example.sku),
        "location": example.location and _quoted(example.location),
        "price": example.price,
    }


def _is_portable(text: str) -> bool:
    return bool(_PORTABLE.fullmatch(text)) and not text.startswith("--")


def _quoted(text: str) -> str:
    return f'"{text}"' if _PORTABLE.fullmatch(text) else shlex.quote(text)
