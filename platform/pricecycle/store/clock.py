"""The store's clock, by which machines agree on leases and due times."""

from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, Connection, func, literal, select, type_coerce

from pricecycle.store.models.base import UtcTime, now


def clock(connection: Connection, seconds: float = 0) -> ColumnElement[datetime]:
    """The time that many seconds from now, for use in a statement."""
    later = timedelta(seconds=seconds)
    if connection.dialect.name == "postgresql":
        return type_coerce(func.statement_timestamp().op("+")(literal(later)), UtcTime)
    return literal(now() + later, UtcTime)


def read_clock(connection: Connection) -> datetime:
    return connection.execute(select(clock(connection))).scalar_one()
