"""What earlier releases offered still works, and what they stored still opens."""

import multiprocessing
import os
import signal
import sqlite3
import subprocess
from contextlib import closing

import pandas as pd
import pytest
from sqlalchemy import MetaData, event

from pricecycle.common.programs import find_program
from pricecycle.store.engine import connect, reading
from pricecycle.store.schema import revisions, upgrade
from tests.support.public import promises
from tests.support.reference import ROOT

each_release = pytest.mark.parametrize(
    "record", sorted((ROOT / "tests" / "releases").iterdir()), ids=lambda folder: folder.name
)


def load(record, url):
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as store:
            store.executescript((record / "store.sql").read_text(encoding="utf-8"))
    else:
        psql = [find_program("psql"), url, "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1"]
        subprocess.run([*psql, "--file", record / "postgresql.sql"], check=True)


@each_release
def test_nothing_public_is_changed_or_dropped(record):
    assert set((record / "promises.txt").read_text().splitlines()) - set(promises()) == set()


def die_after(url, words):
    engine = connect(url)

    @event.listens_for(engine, "after_cursor_execute")
    def die(_connection, _cursor, statement, *_):
        if words in statement:
            os.kill(os.getpid(), signal.SIGKILL)

    upgrade(engine)


def contents(url):
    engine, tables = connect(url), MetaData()
    with reading(engine) as connection:
        tables.reflect(connection)
        found = {
            name: sorted(map(repr, connection.execute(table.select())))
            for name, table in tables.tables.items()
        }
    engine.dispose()
    return found


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_late_in_the_upgrade_leaves_the_store_as_it_was(store_url):
    load(ROOT / "tests" / "releases" / "0.1.0", store_url)
    before = contents(store_url)
    for words in ("DROP TABLE prices", f"SET version_num='{revisions()[-1]}'"):
        killed = multiprocessing.get_context("fork").Process(
            target=die_after, args=(store_url, words)
        )
        killed.start()
        killed.join()
        assert killed.exitcode == -signal.SIGKILL
    assert contents(store_url) == before
    assert before["sales"]
    assert before["prices"]


@each_release
def test_its_store_opens_whole(record, cli, store_url, monkeypatch):
    load(record, store_url)
    monkeypatch.setenv("PRICECYCLE_DB", store_url)
    cli("db", "upgrade")
    cli("export", 2, "--out", "prices.csv")
    then = pd.read_csv(record / "prices.csv")
    pd.testing.assert_frame_equal(pd.read_csv("prices.csv")[then.columns], then)
    assert len(cli("import", "list", "--json").json) == (5 if record.name == "0.1.0" else 7)
    assert "Europe/Berlin" in cli("schedule", "list", "--json").out
    assert "shelf prices" in cli("rules", "show").out
    if record.name != "0.1.0":
        assert "tills" in cli("user", "list", "--json").out
        assert cli("experiment", "result", "spring", "--json").json["verdict"] == "undecided"
        assert "Corner shop" in cli("explain", 2, then["sku"].iloc[-1]).out
        assert "approve" in cli("audit", "--json").out

    cli("verify", 2)
    assert "Café crème" in cli("explain", 2, then["sku"].iloc[-1]).out
    cli("report", 2, "--out", "report.html")
    cli("override", 2, then["sku"][0], then["current_price"][0], "--force")
    assert cli("run", "--json").json["series"] == 3
