"""A store as one file, and back, at whatever schema it has. Both steps are whole or not at all.

SQLite copies itself, with the commits that are still in its log. PostgreSQL's own programs write
and read its custom format, so a dump that `pg_dump --format=custom` made will do too.
"""

import os
import re
import sqlite3
import subprocess
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, func, inspect, select, text

from pricecycle.common.programs import find_program
from pricecycle.errors import InputError, PricecycleError
from pricecycle.store.engine import SQLITE_BUSY_SECONDS, clock, reading
from pricecycle.store.models.cluster import ServiceRow
from pricecycle.store.models.users import UserRow
from pricecycle.store.schema import VERSION_TABLE, VIEWS, own_tables

_MARKS = {"sqlite": b"SQLite format 3\0", "postgresql": b"PGDMP"}
_KINDS = {"sqlite": "SQLite", "postgresql": "PostgreSQL"}


def write_backup(engine: Engine, file: Path) -> None:
    if engine.dialect.name == "sqlite":
        with closing(_open(engine)) as store:
            # It holds all that the store does, so no more people may read it.
            file.touch(Path(str(engine.url.database)).stat().st_mode & 0o666)
            store.execute("VACUUM INTO ?", [str(file)])
        return
    with reading(engine) as connection:
        own = sorted({*own_tables(connection), *VIEWS})
        tables = [f"--table={name}" for name in _qualified(connection, own)]
    address, environment = _login(engine)
    _call(
        "pg_dump",
        address,
        "--no-password",
        "--format=custom",
        f"--file={file}",
        *tables,
        env=environment,
    )


def revision_in(engine: Engine, file: Path) -> str:
    """The schema of a backup. It refuses a file that this kind of store cannot take."""
    with file.open("rb") as opened:
        head = opened.read(16)
    kind = next((kind for kind, mark in _MARKS.items() if head.startswith(mark)), None)
    if kind and kind != engine.dialect.name:
        ours = _KINDS[engine.dialect.name]
        raise InputError(f"{file} is a backup from {_KINDS[kind]}, and this store is on {ours}.")
    try:
        found = kind and (_sqlite_revision if kind == "sqlite" else _dumped_revision)(file)
    except (sqlite3.DatabaseError, PricecycleError) as error:
        raise InputError(f"{file} cannot be restored, and may be damaged: {error}") from None
    if not found:
        raise InputError(f"{file} is not a backup of a pricecycle store.")
    return found


def restore_backup(engine: Engine, file: Path) -> None:
    if engine.dialect.name == "postgresql":
        return _restore_dump(engine, file)
    with closing(_open_unchanged(file)) as backup, closing(_open(engine)) as store:
        (size,) = store.execute("PRAGMA page_size").fetchone()
        if (size,) == backup.execute("PRAGMA page_size").fetchone():
            return backup.backup(store)
        # A store with a log takes only pages of its own size.
        with tempfile.TemporaryDirectory(dir=Path(str(engine.url.database)).parent) as folder:
            backup.execute(f"PRAGMA page_size = {size}")
            backup.execute("VACUUM INTO ?", [str(resized := Path(folder, "resized"))])
            restore_backup(engine, resized)


def set_damaged_aside(engine: Engine, suffix: str) -> Path:
    """Rename an SQLite store that cannot be read, with its log, which would spoil a new one."""
    engine.dispose()
    for ending in ("", "-wal", "-shm"):
        with suppress(FileNotFoundError):
            Path(f"{engine.url.database}{ending}").rename(f"{engine.url.database}{suffix}{ending}")
    return Path(f"{engine.url.database}{suffix}")


def services_at_work(connection: Connection) -> list[str]:
    """At any schema. On PostgreSQL, one that was killed a moment ago is seen to be gone."""
    if not inspect(connection).has_table(ServiceRow.__tablename__):
        return []
    alive = ServiceRow.__table__.select().with_only_columns(ServiceRow.name)
    names = list(connection.scalars(alive.where(ServiceRow.alive_until > clock(connection))))
    if connection.dialect.name == "postgresql":
        sessions = set(connection.scalars(text("SELECT application_name FROM pg_stat_activity")))
        return [name for name in names if name in sessions]
    return names


def has_users(connection: Connection) -> bool:
    """At any schema."""
    is_known = inspect(connection).has_table(UserRow.__tablename__)
    return is_known and connection.scalar(select(func.count()).select_from(UserRow)) != 0


def _open(engine: Engine) -> sqlite3.Connection:
    return sqlite3.connect(str(engine.url.database), timeout=SQLITE_BUSY_SECONDS)


def _open_unchanged(file: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{file.absolute().as_uri()}?mode=ro", uri=True)


def _sqlite_revision(file: Path) -> str | None:
    with closing(_open_unchanged(file)) as backup:
        if (verdict := backup.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(verdict)
        if not backup.execute("SELECT 1 FROM sqlite_master WHERE name = 'runs'").fetchone():
            return None
        return str(backup.execute(f"SELECT max(version_num) FROM {VERSION_TABLE}").fetchone()[0])


def _dumped_revision(file: Path) -> str | None:
    rows = _call(
        "pg_restore", "--data-only", f"--table={VERSION_TABLE}", "--file=-", str(file.absolute())
    )
    found = re.search(r"FROM stdin;\n(\w+)\n", rows)
    return found[1] if found else None


def _restore_dump(engine: Engine, file: Path) -> None:
    """`pg_restore --clean` drops only what the dump holds, and a newer schema depends on that."""
    with reading(engine) as connection:
        old = _qualified(connection, own_tables(connection))
        (version,) = _qualified(connection, [VERSION_TABLE])
    engine.dispose()
    start = "BEGIN; SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = '1min';"
    start += "SET LOCAL idle_in_transaction_session_timeout = 0;"
    start += f"DROP TABLE {', '.join(old)} CASCADE;" if old else ""
    address, environment = _login(engine)
    psql = [find_program("psql"), address, "--no-psqlrc", "--no-password", "--set=ON_ERROR_STOP=1"]
    script = [
        find_program("pg_restore"),
        "--no-owner",
        "--no-privileges",
        "--no-tablespaces",
        "--file=-",
        str(file.absolute()),
    ]
    with tempfile.TemporaryFile("w+", errors="replace") as errors:
        pipes: dict[str, Any] = {
            "stdin": subprocess.PIPE,
            "stdout": subprocess.DEVNULL,
            "stderr": errors,
        }
        with subprocess.Popen([*psql, "--quiet"], bufsize=0, env=environment, **pipes) as server:
            assert server.stdin
            status = 1
            with suppress(BrokenPipeError):
                server.stdin.write(f"{start}\n".encode())
                # Only a script that was written to its end is committed.
                status = subprocess.call(script, stdout=server.stdin, stderr=errors)
                if status == 0:
                    server.stdin.write(f"\nSELECT FROM {version}; ANALYZE; COMMIT;\n".encode())
        if server.returncode or status:
            errors.seek(0)
            lines = [line for line in errors if re.search("ERROR|error|FATAL", line)]
            why = " ".join("".join(lines[:2]).split())
            raise PricecycleError(f"Nothing was restored, and the store is as it was: {why}")


def _qualified(connection: Connection, tables: list[str]) -> list[str]:
    quote = connection.dialect.identifier_preparer.quote_identifier
    schema = connection.scalar(text("SELECT current_schema()"))
    return [f"{quote(schema)}.{quote(name)}" for name in tables]


def _login(engine: Engine) -> tuple[str, dict[str, str]]:
    """The argument that names the store, and an environment with what `ps` must not show."""
    from psycopg.conninfo import make_conninfo

    _, given = engine.dialect.create_connect_args(engine.url)
    options = {key: value for key, value in given.items() if isinstance(value, str | int)}
    secret = {"PGPASSWORD": str(options.pop("password"))} if "password" in options else {}
    options = {"connect_timeout": 10} | options | {"client_encoding": "utf8"}
    return f"--dbname={make_conninfo('', **options)}", os.environ | secret


def _call(program: str, *arguments: str, env: dict[str, str] | None = None) -> str:
    command = [find_program(program), *arguments]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", env=env)
    if done.returncode:
        raise PricecycleError(" ".join(done.stderr.split()) or f"{program} failed.")
    return done.stdout
