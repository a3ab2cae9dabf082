"""The store's address. No message here repeats its text, which may hold a password."""

import re
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import URL, Engine, make_url
from sqlalchemy.exc import ArgumentError

from pricecycle.common.options import option
from pricecycle.errors import InputError

_EXAMPLES = "such as sqlite:///pricecycle.db or postgresql://user@host/name"
_SECRET_OPTIONS = ("password", "sslpassword")


def parse_url(text: str) -> URL:
    db = option("db")
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise InputError(f"{db} is not a database URL. Give one {_EXAMPLES}.") from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        _check_password(url, text)
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        raise InputError(f"{db} must name an SQLite or PostgreSQL store, {_EXAMPLES}.")
    if url.database in (None, "", ":memory:"):
        raise InputError(f"{db} must name a file, which a run's processes can share.")
    file = Path(url.database or "").expanduser()
    if not file.parent.is_dir():
        raise InputError(f"{db}: the folder {file.parent} does not exist. Create it first.")
    return sqlite_url(file)


def _check_password(url: URL, text: str) -> None:
    """Part of a password would pass for a host, a name or an option, and the driver quotes it."""
    from psycopg.pq import Conninfo

    db, query = option("db"), url.normalized_query
    if re.search(r"://[^:/]*:[^@]*@.*@", text) and url.password is not None:
        raise InputError(f"{db} has an @ in its password. Write it as %40.")
    values = [value for key in query if key not in _SECRET_OPTIONS for value in query[key]]
    parts = (url.username, url.host, url.database, *query, *values)
    stray = any(re.search(r"(?i)(passw(or)?d|pwd)\s*[=:]", part or "") for part in parts)
    known = {each.keyword.decode() for each in Conninfo.get_defaults()}
    if stray or (query.keys() & _SECRET_OPTIONS and not query.keys() <= known):
        raise InputError(
            f"{db} has a password among options that cannot be read. Join options with &, and "
            "write the password %-encoded, as in postgresql://user:password@host/name."
        )


def sqlite_url(file: Path) -> URL:
    return URL.create("sqlite", database=str(file.absolute()))


def describe(engine: Engine) -> str:
    """Without the password, which may also be in the query."""
    url = engine.url
    if url.get_backend_name() == "sqlite":
        return str(url.database)
    return str(URL.create("postgresql", url.username, None, url.host, url.port, url.database))


def public_address(url: URL) -> str:
    """For a command that others may see: with no password, and nothing that a shell expands."""
    if url.get_backend_name() == "sqlite":
        return f"sqlite:///{quote(Path(url.database or '').absolute().as_posix(), safe='/:')}"
    query = {key: url.query[key] for key in ("host", "port", "sslmode") if key in url.query}
    place = (url.host, url.port, url.database)
    return str(URL.create("postgresql", url.username, None, *place, query))
