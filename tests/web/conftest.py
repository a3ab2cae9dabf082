import pytest
from argon2 import PasswordHasher, profiles

from pricecycle.cycle.runners.embedded import finish_run
from pricecycle.services import cycles, sessions, users
from pricecycle.store.schema import open_store
from pricecycle.web.pages import visits
from tests.support.web import App


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """Cheap hashes, runs in this process, and pages that wait for their work."""
    for module in (users, sessions):
        cheap = PasswordHasher.from_parameters(profiles.CHEAPEST)
        monkeypatch.setattr(module, "PasswordHasher", lambda cheap=cheap: cheap)
    monkeypatch.setattr(cycles, "finish_apart", lambda engine, run, _: finish_run(engine, run, 1))
    monkeypatch.setattr(visits, "PATIENCE_SECONDS", 300)
    monkeypatch.delenv("PRICECYCLE_BROKER", raising=False)


@pytest.fixture
def app(tmp_path):
    """On an empty SQLite store."""
    made = App(open_store(f"sqlite:///{tmp_path}/pricecycle.db"))
    yield made
    made.site.jobs.close()
    made.site.engine.dispose()
