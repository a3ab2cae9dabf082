import sqlite3

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect, text

from pricecycle.store.engine import reading, writing
from pricecycle.store.models import Base
from pricecycle.store.schema import EMPTY_SQLITE
from scripts.dump_schema import dump
from tests.support.cli import start
from tests.support.servers import free_port


def test_migrations_build_exactly_the_models(engine):
    with reading(engine) as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []
        for table in Base.metadata.tables.values():
            built = {c["name"] for c in inspect(connection).get_check_constraints(table.name)}
            assert built == {c.name for c in table.constraints if hasattr(c, "sqltext")}


def test_an_empty_sqlite_store_is_what_the_migrations_build():
    # SQLAlchemy writes a table's constraints in no fixed order.
    kept, built = (
        sorted(
            sorted(line.strip(" \t,") for line in each.splitlines()) for each in sql.split(";\n")
        )
        for sql in (EMPTY_SQLITE.read_text(), dump())
    )
    assert kept == built, "Run `python -m scripts.dump_schema`."


def test_upgrading_twice_changes_nothing(cli, store_url):
    first, second = (cli("db", "upgrade", "--db", store_url, "--json").json for _ in range(2))
    assert (first["before"], second["before"]) == (None, first["revision"])


@pytest.mark.slow
def test_processes_that_meet_at_an_empty_store_all_succeed(store_url):
    processes = [start("db", "upgrade", "--db", store_url) for _ in range(3)]
    assert [(p.communicate()[1], p.returncode) for p in processes] == [("", 0)] * 3


def test_a_store_from_a_newer_release_is_refused(cli, engine, store_url):
    with writing(engine) as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    assert "newer release" in cli("db", "upgrade", "--db", store_url, expect=1).err


def test_another_programs_database_is_left_alone(cli):
    with sqlite3.connect("pricecycle.db") as other:
        other.execute("CREATE TABLE sales (amount)")
    assert "not a pricecycle store" in cli("db", "upgrade", expect=2).err


@pytest.mark.parametrize(
    ("url", "status", "complaint"),
    [
        ("shop.db", 2, "not a database URL"),
        ("mysql://shop:hunter2@127.0.0.1/shop", 2, "SQLite or PostgreSQL"),
        ("sqlite:///missing/shop.db", 2, "does not exist"),
        ("postgresql://shop:a@127.0.0.1:{port}/hunter2@127.0.0.1/shop", 2, "%40"),
        ("postgresql://shop:a@hunter2@127.0.0.1:{port}/shop", 2, "%40"),
        ("postgresql://shop:hunter2@127.0.0.1:{port}/shop", 1, "The store cannot be used"),
    ],
)
def test_a_bad_address_is_explained_without_its_password(cli, url, status, complaint):
    message = cli("db", "upgrade", "--db", url.format(port=free_port()), expect=status).err
    assert complaint in message
    assert "hunter2" not in message
