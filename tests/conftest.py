import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from pricecycle.store.schema import open_store
from tests.support.cli import call
from tests.support.servers import Postgres

# Tests run in several processes, and OpenBLAS would take every core in each.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# As the command line does. Searching all that numba and SQLAlchemy hold for cycles is slow.
gc.set_threshold(200_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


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
