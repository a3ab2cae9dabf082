import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command
from sqlalchemy import inspect, text

from pricecycle.common.programs import find_program
from pricecycle.cycle.runners.embedded import finish_run
from pricecycle.cycle.units.start import RunRequest, start_run
from pricecycle.store.engine import connect, reading, service_engine, writing
from pricecycle.store.heartbeats import Service, beat
from pricecycle.store.schema import alembic_config, revisions, stated_revision
from tests.support.marks import on_postgresql
from tests.support.shops import run_here, stock_the_store, straight_sales

on_sqlite = pytest.mark.parametrize("store_url", ["sqlite"], indirect=True)
KILLED_WRITER = """
import os, sqlite3, sys
store = sqlite3.connect(sys.argv[1], isolation_level=None)
store.execute("INSERT INTO series VALUES (?, ?, '')", sys.argv[2:])
os.kill(os.getpid(), 9)
"""


@pytest.fixture(autouse=True)
def _store(monkeypatch, cli, store_url):
    monkeypatch.setenv("PRICECYCLE_DB", store_url)


def skus(engine):
    with reading(engine) as connection:
        return list(connection.scalars(text("SELECT sku FROM series ORDER BY id")))


def test_a_backup_brings_back_approvals_and_a_live_run(engine, cli):
    stock_the_store(engine, straight_sales("Café 日本", cost=3.0))
    approved = run_here(engine)
    cli("approve", approved.id)
    with writing(engine, frozen=True) as connection:
        live = start_run(connection, RunRequest(8))
    before = cli("runs", "list", "--json").json
    cli("db", "backup", "weekly")
    cli("approve", approved.id, "--withdraw")
    cli("runs", "cancel", live)
    after = cli("runs", "list", "--json").json

    replaced = cli("db", "restore", "weekly", "--json").json["replaced"]
    assert cli("runs", "list", "--json").json == before
    assert skus(engine) == ["Café 日本"]
    with reading(engine) as connection:
        assert connection.scalar(text("SELECT sum(units) FROM sales")) == 4000
    assert finish_run(engine, live, 1).status == "succeeded"
    assert run_here(engine).id == live + 1
    cli("db", "restore", replaced, "--force")
    assert cli("runs", "list", "--json").json == after


@pytest.mark.parametrize("by_hand", [False, True])
def test_an_older_backup_goes_over_a_newer_schema(store_url, cli, by_hand):
    engine = connect(store_url)
    with writing(engine) as connection:
        command.upgrade(alembic_config(connection), "0002")
        connection.execute(text("INSERT INTO series VALUES (1, 'old', '')"))
    if not by_hand:
        assert cli("db", "backup", "--out", "old", "--json").json["revision"] == "0002"
    elif engine.dialect.name == "sqlite":
        engine.dispose()
        shutil.copy(engine.url.database, "old")
    else:
        address = engine.url._replace(drivername="postgresql", password=None)
        dump = [find_program("pg_dump"), "--format=custom", "--file=old", str(address)]
        subprocess.run(dump, env=os.environ | {"PGPASSWORD": engine.url.password}, check=True)
    cli("db", "upgrade")
    with writing(engine) as connection:
        connection.execute(text("CREATE TABLE later (run_id integer REFERENCES runs (id))"))
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    cli("db", "backup", "newer")

    assert "db upgrade" in cli("db", "restore", "old").out
    with reading(engine) as connection:
        assert stated_revision(connection) == "0002"
        assert not {"later", "approvals"} & set(inspect(connection).get_table_names())
    assert cli("db", "upgrade", "--json").json["revision"] == revisions()[-1]
    assert "newer release" in cli("db", "restore", "newer", expect=2).err
    assert skus(engine) == ["old"]
    engine.dispose()


@on_sqlite
def test_the_log_of_a_killed_command_is_neither_missed_nor_replayed(engine, cli):
    def write_and_die(*row):
        engine.dispose()
        subprocess.run([sys.executable, "-c", KILLED_WRITER, engine.url.database, *row])
        assert Path(f"{engine.url.database}-wal").stat().st_size

    write_and_die("1", "before")
    cli("db", "backup", "weekly")
    write_and_die("2", "after")
    cli("db", "restore", "weekly", "--force")
    assert skus(engine) == ["before"]
    with closing(sqlite3.connect(engine.url.database)) as store:
        assert store.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


@on_postgresql
def test_a_backup_after_a_crash_of_the_server_has_every_commit(engine, postgres, cli):
    stock_the_store(engine, straight_sales())
    postgres.stop()
    postgres.start()
    cli("db", "backup", "weekly")
    elsewhere = connect(url := postgres.new_database())
    assert cli("db", "restore", "weekly", "--db", url, "--json").json["replaced"] is None
    assert skus(elsewhere) == ["A"]
    elsewhere.dispose()


@on_sqlite
@pytest.mark.parametrize("options", [(), ("--force",)])
@pytest.mark.parametrize("sound_bytes", [0, 100])
def test_a_damaged_store_is_set_aside(engine, cli, options, sound_bytes):
    cli("db", "backup", "weekly")
    engine.dispose()
    file = Path(engine.url.database)
    file.write_bytes(damaged := file.read_bytes()[:sound_bytes] + b"?" * 9000)
    kept = cli("db", "restore", "weekly", *options, "--json").json["replaced"]
    assert Path(kept).read_bytes() == damaged
    assert skus(engine) == []


def test_a_bad_backup_leaves_the_store_as_it_was(engine, cli):
    stock_the_store(engine, straight_sales())
    cli("db", "backup", "whole")
    stock_the_store(engine, straight_sales("B"))
    whole = Path("whole").read_bytes()
    is_dump = engine.dialect.name == "postgresql"
    for content, status, complaint in (
        (b"sku,price", 2, "not a backup"),
        (b"SQLite format 3\0" if is_dump else b"PGDMP", 2, "is a backup from"),
        (whole[:500], 2, "damaged"),
        (whole[:-100], 1, "Nothing was restored") if is_dump else (whole[:-4096], 2, "damaged"),
    ):
        Path("bad").write_bytes(content)
        assert complaint in cli("db", "restore", "bad", "--force", expect=status).err
    assert skus(engine) == ["A", "B"]


def test_it_waits_for_the_services_to_be_stopped(engine, cli):
    cli("db", "backup", "weekly")
    worker = service_engine(engine.url, "worker-1", 30)
    with writing(worker) as connection:
        beat(connection, Service("worker-1", "worker", "host", "0", []), 600)
    assert "worker-1 is at work" in cli("db", "restore", "weekly", expect=2).err
    worker.dispose()


@on_sqlite
def test_a_missing_store_or_the_store_itself_is_refused(cli, store_url):
    assert "no store" in cli("db", "backup", "weekly", expect=2).err
    cli("db", "upgrade")
    assert "another name" in cli("db", "backup", store_url.removeprefix("sqlite:///"), expect=2).err


def test_a_restore_says_that_it_brings_back_users(engine, cli):
    cli("db", "backup", "nobody")
    cli("user", "add", "ann", "--role", "admin")
    cli("db", "backup", "somebody")
    assert "revoke" not in cli("db", "restore", "nobody", "--force").err
    assert "revoke" in cli("db", "restore", "somebody", "--force").err


@on_sqlite
def test_a_backup_is_as_private_as_its_store(engine, cli):
    Path(engine.url.database).chmod(0o600)
    cli("db", "backup", "weekly")
    assert Path("weekly").stat().st_mode & 0o777 == 0o600
