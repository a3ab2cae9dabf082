"""Connections to the store, the kinds of transaction on it, its locks and its clock."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime, timedelta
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
    select,
    text,
    type_coerce,
)
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError

from pricecycle.errors import InputError, PricecycleError, explain_error
from pricecycle.store.addresses import describe, parse_url
from pricecycle.store.models.base import UtcTime, now

# SQLite has one writer at a time, and a large import keeps the lock for a minute or more.
SQLITE_BUSY_SECONDS = 300
# Opened only on demand. With the pool's five, there is one for each of the app's 48 threads.
_MORE_CONNECTIONS = 45
# Without these, a server that vanishes would leave its clients waiting for hours.
_POSTGRES_TIMEOUTS = {
    "connect_timeout": 10,
    "keepalives_idle": 15,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 120_000,
}

# What is raised when the store is down, full or locked, rather than unhappy with a statement.
# `recurs` tells which of them waiting will not cure.
OUTAGES = (OperationalError, InterfaceError)

_BINARY = 1  # psycopg's code, which is not imported for a store on SQLite
_SQLITE_NEEDED = (3, 35)  # for RETURNING
# All that the code assumes of a session, whatever the server, the database or the role says.
_SESSION = """
    SET DateStyle = 'ISO, YMD';
    SET IntervalStyle = postgres;
    SET TimeZone = UTC;
    SET extra_float_digits = 3;
    SET bytea_output = hex;
    SET standard_conforming_strings = on;
    SET default_transaction_isolation = 'read committed';
    -- In a large store, compiling the query for one batch takes longer than running it.
    SET jit = off;
    -- The default is for spinning disks, and would have each batch read whole lists.
    SET random_page_cost = 1.1;
    -- An import or a report works between its statements, and must see one moment throughout.
    SELECT set_config(name, '1h', false) FROM pg_settings
    WHERE name = 'idle_in_transaction_session_timeout' AND setting::int BETWEEN 1 AND 3600000;
    SELECT set_config('lock_timeout', '15min', false) WHERE current_setting('lock_timeout') = '0';
"""
_READ_ONLY, _UNTRANSLATABLE = "25006", "22P05"
# SQLSTATEs: a time limit on a statement, a lock or a transaction; no disk or memory; a size limit;
# a fault of the server's disk.
_RECURRING = ("57014", "55P03", "25P03", "25P04", "53000", "53100", "53200", "53400", "54", "58")


def connect(url: str | URL | Engine) -> Engine:
    """An engine for the store, whatever the state of its schema. See `schema.open_store`."""
    if isinstance(url, Engine):
        return url
    url = parse_url(url) if isinstance(url, str) else url
    if url.get_backend_name() == "postgresql":
        limits = {key: value for key, value in _POSTGRES_TIMEOUTS.items() if key not in url.query}
        engine = create_engine(
            url,
            max_overflow=_MORE_CONNECTIONS,
            pool_pre_ping=True,
            hide_parameters=True,
            isolation_level="READ COMMITTED",
            connect_args=limits | {"client_encoding": "utf8"},
        )
        event.listen(engine, "connect", _prepare_postgres, insert=True)
        event.listen(engine, "before_cursor_execute", _choose_format)
        return engine
    if sqlite3.sqlite_version_info < _SQLITE_NEEDED:
        raise PricecycleError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and pricecycle needs "
            f"{'.'.join(map(str, _SQLITE_NEEDED))} or later. Use a newer Python, or PostgreSQL."
        )
    engine = create_engine(
        url,
        max_overflow=_MORE_CONNECTIONS,
        hide_parameters=True,
        connect_args={"timeout": SQLITE_BUSY_SECONDS},
    )
    event.listen(engine, "connect", _prepare_sqlite)
    event.listen(engine, "begin", _begin_sqlite)
    return engine


def reading(engine: Engine) -> AbstractContextManager[Connection]:
    """A transaction that sees one moment of the store, and blocks no writer."""
    return _transaction(engine, write=False, frozen=True)


def writing(engine: Engine, *, frozen: bool = False) -> AbstractContextManager[Connection]:
    """A transaction that commits whole or not at all. If `frozen`, it also sees one moment."""
    return _transaction(engine, write=True, frozen=frozen)


def browsing(engine: Engine) -> AbstractContextManager[Connection]:
    """Reads of what never changes. No transaction is open between them, so work may take long."""
    return _transaction(engine, write=False, frozen=False)


@contextmanager
def _transaction(engine: Engine, *, write: bool, frozen: bool) -> Iterator[Connection]:
    with engine.connect() as connection:
        connection.execution_options(write=write, browse=not (write or frozen))
        if engine.dialect.name == "postgresql" and (frozen or not write):
            level = "REPEATABLE READ" if frozen else "AUTOCOMMIT"
            connection.execution_options(isolation_level=level)
        try:
            with connection.begin():
                yield connection
        except DBAPIError as error:
            if state_of(error) == _UNTRANSLATABLE:
                raise InputError(
                    f"The database's encoding cannot hold some of this text: {explain_error(error)}"
                    ". Restore a backup of the store into a database with the encoding UTF8."
                ) from None
            if state_of(error) == _READ_ONLY:
                # After a failover, only a new session reaches the server that can write.
                connection.invalidate()
            # A session that the server ends for standing idle is reported as an internal error.
            if (error.connection_invalidated or state_of(error) == _READ_ONLY) and error.orig:
                raise OperationalError(error.statement, None, error.orig) from None
            raise


def state_of(error: BaseException) -> str:
    """PostgreSQL's SQLSTATE, or the name of SQLite's error."""
    cause = getattr(error, "orig", error)
    return getattr(cause, "sqlstate", None) or getattr(cause, "sqlite_errorname", None) or ""


def recurs(error: BaseException) -> bool:
    """The store is up, and the work has met one of its limits. The same work will meet it again."""
    return state_of(error).startswith((*_RECURRING, "SQLITE_FULL", "SQLITE_IOERR"))


def is_outage(error: BaseException) -> bool:
    """It says nothing about the work, which can be done once the store is back."""
    return isinstance(error, OUTAGES) and not recurs(error)


def check_writable(connection: Connection, seconds: int) -> None:
    """For a monitor, whose later statements in this transaction wait no longer than that."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"SET LOCAL statement_timeout = '{seconds}s'")
        if connection.exec_driver_sql("SHOW transaction_read_only").scalar() == "on":
            raise PricecycleError(f"{describe(connection.engine)} is read-only.")


def _prepare_postgres(driver: Any, _record: Any) -> None:
    driver.execute(_SESSION)
    driver.commit()


def _choose_format(_c: Any, cursor: Any, _s: str, _p: Any, context: Any, _many: bool) -> None:
    # As text, bytes take twice the room, and longer to decode than to fetch.
    if context and context.execution_options.get("binary"):
        cursor.format = _BINARY


def _prepare_sqlite(driver: sqlite3.Connection, _record: Any) -> None:
    # The driver's own transactions leave out reads and DDL, so `_begin_sqlite` opens them.
    driver.isolation_level = None
    # Of a new store. Packed rows reach the disk twice as fast as in pages of the usual 4 KiB.
    driver.execute("PRAGMA page_size = 16384")
    driver.execute("PRAGMA journal_mode = WAL")
    driver.execute("PRAGMA synchronous = NORMAL")
    driver.execute("PRAGMA foreign_keys = ON")


def _begin_sqlite(connection: Connection) -> None:
    # A reader that later writes fails at once if another wrote first, so writers lock up front.
    options = connection.get_execution_options()
    if not options.get("browse"):
        connection.exec_driver_sql("BEGIN IMMEDIATE" if options.get("write") else "BEGIN")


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
