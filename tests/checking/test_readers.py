import pytest
from sqlalchemy import update

from pricecycle.cycle import verification
from pricecycle.cycle.runners import readers
from pricecycle.cycle.runners.embedded import run_cycle
from pricecycle.cycle.units.start import RunRequest
from pricecycle.store.engine import reading, writing
from pricecycle.store.models.results import PriceRow
from pricecycle.store.schema import open_store
from tests.support.shops import stock_the_store


@pytest.mark.slow
def test_several_processes_give_the_verdict_of_one(tmp_path, monkeypatch):
    engine = open_store(f"sqlite:///{tmp_path}/store.db")
    stock_the_store(engine)
    run = run_cycle(engine, RunRequest(8), 1)
    with writing(engine) as connection:
        tampered = update(PriceRow).where(PriceRow.series_id.in_([1, 24]), PriceRow.week == 2)
        connection.execute(tampered.values(price=PriceRow.price + 1))
    with reading(engine) as connection:
        alone = verification.verify_run(connection, run)
        monkeypatch.setattr(verification, "_SERIES_FOR_A_PROCESS", 1)
        monkeypatch.setattr(readers, "_AT_ONCE", 1)
        assert verification.verify_run(connection, run, 2) == alone
    assert {1, 24} <= {breach.series_id for breach in alone.breaches}
    assert alone.series == 24
    engine.dispose()
