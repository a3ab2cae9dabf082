import os
import zlib

import pytest
from hypothesis import HealthCheck, settings

from pricecycle.common.memory import collect_rarely
from pricecycle.store.schema import open_store
from tests.support.cli import call
from tests.support.servers import Postgres

# Tests run in several processes, and OpenBLAS would take every core in each.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
collect_rarely()

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="no slow tests, and one database each")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        names = {item.nodeid for item in items}
        left_out = {
            item for item in items if item.get_closest_marker("slow") or _is_spare(item, names)
        }
        config.hook.pytest_deselected(items=list(left_out))
        items[:] = [item for item in items if item not in left_out]


def _is_spare(item, names):
    """Of a test that runs on both databases, its name picks one. The store's tests keep both."""
    test, _, case = item.nodeid.partition("[")
    spare, kept = ("postgresql", "sqlite")[:: 1 if zlib.crc32(test.encode()) % 3 else -1]
    if spare not in case or test.startswith(("tests/store/", "tests/product/test_releases")):
        return False
    return f"{test}[{case.replace(spare, kept)}" in names


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    server.start()
    yield server
    server.remove()


@pytest.fixture(params=["sqlite", "postgresql"])
def store_url(request, tmp_path):
    """An empty store, once on each database."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/store.db"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def engine(store_url):
    engine = open_store(store_url)
    yield engine
    engine.dispose()


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """`call`, in an empty folder with the default store, and with runs kept in this process."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PRICECYCLE_DB", raising=False)
    monkeypatch.setenv("PRICECYCLE_PROCESSES", "1")
    return call
