"""Sessions on the store that cannot hold it up when their process freezes.

A process that is paused in the middle of a transaction keeps its locks, and whoever takes over its
work would wait for them. SQLite has no remedy for that, which is one reason to use PostgreSQL.
"""

from sqlalchemy import URL, Connection, Engine, event, text

from pricecycle.store.engine import connect, writing


def service_engine(url: URL, name: str, idle_seconds: float) -> Engine:
    """Its sessions bear `name`, and the server ends a write that stands idle for that long."""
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
