"""Opening a store: its schema is checked against this release's migrations, and upgraded."""

from importlib.resources import files
from typing import TYPE_CHECKING

from sqlalchemy import URL, Connection, Engine, inspect, text

from pricecycle.common.options import option
from pricecycle.common.text import ShowProgress, unheard
from pricecycle.errors import InputError, PricecycleError
from pricecycle.store.addresses import describe
from pricecycle.store.engine import connect, lock, reading, writing
from pricecycle.store.models import Base

# Alembic is slow to import, and most commands do not need it.
if TYPE_CHECKING:
    from alembic.config import Config

VERSION_TABLE = "alembic_version"
EMPTY_SQLITE = files("pricecycle_migrations") / "empty_sqlite.sql"
"""What the migrations come to. Running them takes a tenth of a small shop's first command."""
VIEWS = ("sales", "prices")
# In release 0.1.0 the views were tables.
_OWN = {*Base.metadata.tables, *VIEWS}


def open_store(url: str | URL | Engine, show: ShowProgress = unheard) -> Engine:
    """An engine for a store that is ready to use.

    An empty store gets its tables, and an SQLite file is upgraded. A PostgreSQL store may be in use
    by the workers of an older release, so it is upgraded only on request.
    """
    engine = connect(url)
    with reading(engine) as connection:
        revision = _revision(connection)
    if revision == revisions()[-1]:
        return engine
    if revision and engine.dialect.name == "postgresql":
        raise PricecycleError(
            f"The store {describe(engine)} is from an older release. "
            "Back it up, then run `pricecycle db upgrade`."
        )
    upgrade(engine, show)
    return engine


def upgrade(engine: Engine, show: ShowProgress = unheard) -> tuple[str | None, str]:
    """Apply the missing migrations in one transaction. Returns the revisions before and after."""
    with writing(engine) as connection:
        lock(connection, "schema")
        before = _revision(connection)
        if engine.dialect.name == "sqlite" and not inspect(connection).has_table(VERSION_TABLE):
            for statement in EMPTY_SQLITE.read_text(encoding="utf-8").split(";\n")[:-1]:
                connection.exec_driver_sql(statement)
        if stated_revision(connection) != revisions()[-1]:
            from alembic import command

            command.upgrade(alembic_config(connection, show), "head")
    return before, revisions()[-1]


def alembic_config(connection: Connection, show: ShowProgress = unheard) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection, "show": show})
    config.set_main_option("script_location", "pricecycle_migrations:")
    return config


def revisions() -> list[str]:
    """This release's revisions, oldest first. A migration's file name starts with its own."""
    names = (file.name for file in files("pricecycle_migrations").joinpath("versions").iterdir())
    return sorted(name.partition("_")[0] for name in names if name[0].isdigit())


def stated_revision(connection: Connection) -> str | None:
    """Whether or not this release knows it."""
    if not inspect(connection).has_table(VERSION_TABLE):
        return None
    return connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}"))


def own_tables(connection: Connection) -> list[str]:
    """A database may hold another program's tables too. Of a newer store, all count as its own."""
    tables, revision = inspect(connection).get_table_names(), stated_revision(connection)
    if revision and revision not in revisions():
        return tables
    return [name for name in tables if revision and name in (*_OWN, VERSION_TABLE)]


def _revision(connection: Connection) -> str | None:
    """The store's revision, or None if it has none yet. Refuses one that this release lacks."""
    store = describe(connection.engine)
    tables = set(inspect(connection).get_table_names())
    revision = stated_revision(connection)
    if revision is None and (taken := sorted(tables & _OWN)):
        raise InputError(
            f"{store} is not a pricecycle store, and already has a table named {taken[0]}. "
            f"Give {option('db')} a database of its own."
        )
    if revision is not None and revision not in revisions():
        raise PricecycleError(
            f"The store {store} is from a newer release of pricecycle: its schema is {revision}, "
            f"and this release knows up to {revisions()[-1]}. Upgrade pricecycle to open it."
        )
    return revision
