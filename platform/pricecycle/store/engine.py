"""Connections to the store, the three kinds of transaction on it, its locks and its clock."""

import re
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from sqlalchemy import (
    URL,
    ColumnElement,
    Connection,
    Engine,
    create_engine,
    event,
    func,
    literal,
    make_url,
    select,
    text,
    type_coerce,
)
from sqlalchemy.exc import ArgumentError, DBAPIError, InterfaceError, OperationalError

from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.store.models.base import UtcTime, now

# SQLite has one writer at a time, and a large import keeps the lock for a minute or more.
SQLITE_BUSY_SECONDS = 300
# Without these, a server that vanishes would leave its clients waiting for hours.
_POSTGRES_TIMEOUTS = {
    "connect_timeout": 10,
    "keepalives_idle": 15,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 120_000,
}

# What is raised when the store is down, full or locked, rather than unhappy with a statement.
OUTAGES = (OperationalError, InterfaceError)

_EXAMPLES = "such as sqlite:///pricecycle.db or postgresql://user@host/name"


def parse_url(text: str) -> URL:
    db = option("db")
    # No message repeats the text, which may hold a password.
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise InputError(f"{db} is not a database URL. Give one {_EXAMPLES}.") from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        # The rest of such a password would pass for the host or the database, and be printed.
        if re.search(r"://[^:/]*:[^@]*@.*@", text) and url.password is not None:
            raise InputError(f"{db} has an @ in its password. Write it as %40.")
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        raise InputError(f"{db} must name an SQLite or PostgreSQL store, {_EXAMPLES}.")
    if url.database in (None, "", ":memory:"):
        raise InputError(f"{db} must name a file, which a run's processes can share.")
    file = Path(url.database or "").expanduser()
    if not file.parent.is_dir():
        raise InputError(f"{db}: the folder {file.parent} does not exist. Create it first.")
    return sqlite_url(file)


def sqlite_url(file: Path) -> URL:
    return URL.create("sqlite", database=str(file.absolute()))


def connect(url: str | URL | Engine) -> Engine:
    """An engine for the store, whatever the state of its schema. See `schema.open_store`."""
    if isinstance(url, Engine):
        return url
    url = parse_url(url) if isinstance(url, str) else url
    if url.get_backend_name() == "postgresql":
        limits = {key: value for key, value in _POSTGRES_TIMEOUTS.items() if key not in url.query}
        engine = create_engine(url, pool_pre_ping=True, hide_parameters=True, connect_args=limits)
        event.listen(engine, "connect", _prepare_postgres)
        return engine
    engine = create_engine(url, hide_parameters=True, connect_args={"timeout": SQLITE_BUSY_SECONDS})
    event.listen(engine, "connect", _prepare_sqlite)
    event.listen(engine, "begin", _begin_sqlite)
    return engine


def describe(engine: Engine) -> str:
    """The store's address without its password, which may also be in the query."""
    url = engine.url
    if url.get_backend_name() == "sqlite":
        return str(url.database)
    return str(URL.create("postgresql", url.username, None, url.host, url.port, url.database))


def reading(engine: Engine) -> AbstractContextManager[Connection]:
    """A transaction that sees one moment of the store, and blocks no writer."""
    return _transaction(engine, write=False, frozen=True)


def writing(engine: Engine, *, frozen: bool = False) -> AbstractContextManager[Connection]:
    """A transaction that commits whole or not at all. If `frozen`, it also sees one moment."""
    return _transaction(engine, write=True, frozen=frozen)


@contextmanager
def _transaction(engine: Engine, *, write: bool, frozen: bool) -> Iterator[Connection]:
    with engine.connect() as connection:
        connection.execution_options(write=write)
        if frozen and engine.dialect.name == "postgresql":
            connection.execution_options(isolation_level="REPEATABLE READ")
        try:
            with connection.begin():
                yield connection
        except DBAPIError as error:
            # A session that the server ends for standing idle is reported as an internal error.
            if error.connection_invalidated and error.orig:
                raise OperationalError(error.statement, None, error.orig) from None
            raise


def _prepare_postgres(driver: Any, _record: Any) -> None:
    # In a large store, compiling the query for one batch takes longer than running it.
    driver.execute("SET jit = off")
    driver.commit()


def _prepare_sqlite(driver: sqlite3.Connection, _record: Any) -> None:
    # The driver's own transactions leave out reads and DDL, so `_begin_sqlite` opens them.
    driver.isolation_level = None
    driver.execute("PRAGMA journal_mode = WAL")
    driver.execute("PRAGMA synchronous = NORMAL")
    driver.execute("PRAGMA foreign_keys = ON")


def _begin_sqlite(connection: Connection) -> None:
    # A reader that later writes fails at once if another wrote first, so writers lock up front.
    write = connection.get_execution_options().get("write")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")


def lock(connection: Connection, name: str) -> None:
    """Hold the named lock until the writing transaction ends. SQLite has one writer anyway."""
    if connection.dialect.name == "postgresql":
        key = zlib.crc32(f"pricecycle {name}".encode())
        connection.execute(select(func.pg_advisory_xact_lock(key)))


def service_engine(url: URL, name: str, idle_seconds: float) -> Engine:
    """Its sessions bear `name`, and the server ends a write that stands idle for that long.

    A frozen process would keep its locks, and whoever takes over its work would wait for them.
    SQLite has no remedy for that, which is one reason to use PostgreSQL.
    """
    if url.get_backend_name() != "postgresql":
        return connect(url)
    engine = connect(url.update_query_dict({"application_name": name}))
    limit = f"SET LOCAL idle_in_transaction_session_timeout = {round(1000 * idle_seconds)}"

    @event.listens_for(engine, "begin")
    def limit_idle_writes(connection: Connection) -> None:
        if connection.get_execution_options().get("write"):
            connection.exec_driver_sql(limit)

    return engine


def end_sessions(engine: Engine, name: str) -> None:
    """This also reaches a process that froze during a COPY, which the server never sees as idle."""
    if engine.dialect.name == "postgresql":
        ending = text(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = :name"
            " AND usename = current_user AND datname = current_database()"
        )
        with writing(engine) as connection:
            connection.execute(ending, {"name": name})


def clock(connection: Connection, seconds: float = 0) -> ColumnElement[datetime]:
    """The time that many seconds from now, for a statement. By it, machines agree on leases."""
    later = timedelta(seconds=seconds)
    if connection.dialect.name == "postgresql":
        return type_coerce(func.statement_timestamp().op("+")(literal(later)), UtcTime)
    return literal(now() + later, UtcTime)


def read_clock(connection: Connection) -> datetime:
    return connection.execute(select(clock(connection))).scalar_one()
