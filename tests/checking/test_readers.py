import pytest

from pricecycle.cycle import verification
from pricecycle.cycle.runners import readers
from pricecycle.cycle.runners.embedded import run_cycle
from pricecycle.cycle.units.start import RunRequest
from pricecycle.store.engine import reading
from pricecycle.store.schema import open_store
from tests.support.shops import stock_the_store, tamper


@pytest.mark.slow
def test_several_processes_give_the_verdict_of_one(tmp_path, monkeypatch):
    engine = open_store(f"sqlite:///{tmp_path}/store.db")
    stock_the_store(engine)
    run = run_cycle(engine, RunRequest(8), 1)
    tamper(engine, "UPDATE prices SET price = price + 1 WHERE series_id IN (1, 24) AND week = 2")
    with reading(engine) as connection:
        alone = verification.verify_run(connection, run)
        monkeypatch.setattr(verification, "_SERIES_FOR_A_PROCESS", 1)
        monkeypatch.setattr(readers, "_AT_ONCE", 1)
        assert verification.verify_run(connection, run, 2) == alone
    assert {1, 24} <= {breach.series_id for breach in alone.breaches}
    assert alone.series == 24
    engine.dispose()
