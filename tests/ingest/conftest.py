import shutil

import pytest
from sqlalchemy import make_url

from pricecycle.cli.app import _as_flag
from pricecycle.common.options import spelled
from pricecycle.store.addresses import sqlite_url
from pricecycle.store.engine import connect
from pricecycle.store.schema import open_store
from tests.ingest.stores import Shop


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "store.db"
    open_store(sqlite_url(path)).dispose()
    return path


@pytest.fixture
def shop(empty_store, tmp_path):
    """On SQLite alone, and copied, which is quicker than migrating."""
    engine = connect(sqlite_url(shutil.copy(empty_store, tmp_path / "quick.db")))
    yield Shop(engine, tmp_path)
    engine.dispose()


@pytest.fixture
def any_shop(store_url, empty_store, tmp_path):
    """Once on each database."""
    if store_url.startswith("sqlite"):
        shutil.copy(empty_store, make_url(store_url).database)
    engine = open_store(store_url)
    yield Shop(engine, tmp_path)
    engine.dispose()


@pytest.fixture(autouse=True)
def messages_name_flags():
    with spelled(_as_flag):
        yield
