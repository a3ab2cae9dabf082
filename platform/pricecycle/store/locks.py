"""Locks that make writers of one kind take turns."""

import zlib

from sqlalchemy import Connection, func, select


def lock(connection: Connection, name: str) -> None:
    """Hold the named lock until the writing transaction ends. SQLite has one writer anyway."""
    if connection.dialect.name == "postgresql":
        key = zlib.crc32(f"pricecycle {name}".encode())
        connection.execute(select(func.pg_advisory_xact_lock(key)))
