"""Most commands here take less time than opening a store, so the tests share what they can."""

import sqlite3
from contextlib import closing

import pytest

from pricecycle.store import schema
from tests.review.decisions.shop import Shop


@pytest.fixture(scope="session")
def shared_store(tmp_path_factory):
    """One SQLite engine, which keeps its compiled statements, and a copy of its empty tables."""
    engine = schema.open_store(f"sqlite:///{tmp_path_factory.mktemp('decisions')}/store.db")
    with closing(sqlite3.connect(":memory:")) as empty:
        with closing(sqlite3.connect(engine.url.database)) as file:
            file.backup(empty)
        yield engine, empty
    engine.dispose()


@pytest.fixture
def engine(request, shared_store):
    """An empty store: SQLite, unless the test is marked `on_both`."""
    if getattr(request, "param", "sqlite") == "postgresql":
        engine = schema.open_store(request.getfixturevalue("postgres").new_database())
    else:
        engine, empty = shared_store
        with closing(sqlite3.connect(engine.url.database)) as file:
            empty.backup(file)
    yield engine
    engine.dispose()


@pytest.fixture(scope="session")
def opened():
    """Copies of the SQLite store after its first run, by the rules of that run."""
    copies = {}
    yield copies
    for copy in copies.values():
        copy.close()


@pytest.fixture
def shop(cli, engine, opened, monkeypatch):
    monkeypatch.setattr(schema, "open_store", lambda *_: engine)
    return Shop(cli, engine.url, opened)
