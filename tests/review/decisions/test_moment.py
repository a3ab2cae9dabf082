"""A run copies its inputs as they stood when it was queued, whatever has happened since."""

import numpy as np
import pytest
from sqlalchemy import func, select, update

from pricecycle.cycle.inputs import open_inputs
from pricecycle.cycle.runners.embedded import finish_run
from pricecycle.cycle.stored import Stored
from pricecycle.cycle.units.claims import execute_unit
from pricecycle.cycle.units.start import RunRequest, start_run
from pricecycle.ingest import log
from pricecycle.rules.schema import Rules
from pricecycle.store.engine import reading, writing
from pricecycle.store.inputs.batch import load_batch
from pricecycle.store.models.inputs import ImportRow
from pricecycle.store.units import claim_unit, ready_units
from tests.review.decisions.shop import WEEKS, on_both, write

FILES = {
    "skus": "sku,cost\nA,{n}\n",
    "stock": "sku,stock\nA,{n}000\n",
    "receipts": f"week,sku,units\n{WEEKS[2]},A,{{n}}0\n",
    "promotions": f"sku,from,until,price\nB,{WEEKS[2]},{WEEKS[3]},{{n}}.5\n",
    "sales": f"week,sku,price,units\n2025-12-15,C,9,{{n}}0\n{WEEKS[0]},A,1{{n}},{{n}}0\n",
}


def import_all(shop, n):
    for kind, text in FILES.items():
        shop("import", kind, write("file.csv", text.format(n=n)))


def queue(engine):
    with writing(engine, frozen=True) as connection:
        return start_run(connection, RunRequest(8))


def columns(series, history):
    return {"series": series.columns(), "history": history.columns()}


def inputs_now(engine):
    with reading(engine) as connection:
        (batch,) = open_inputs(connection, Rules(horizon_weeks=4)).batches(8)
    return columns(batch.series, batch.history)


@on_both
def test_later_imports_and_decisions_do_not_reach_a_queued_run(shop, engine):
    shop.open()
    shop("approve", 1)
    import_all(shop, 3)
    before, run_id = inputs_now(engine), queue(engine)

    import_all(shop, 4)
    shop("import", "undo")
    shop("import", "sales", write("gap.csv", FILES["sales"].format(n=5)), "--absent", "unknown")
    shop("approve", 1, "--withdraw")
    shop("run")
    shop("approve", "latest")
    for name in ("cost", "price", "stock", "receipts", "promo_price", "approved_price"):
        assert not np.array_equal(inputs_now(engine)["series"][name], before["series"][name], True)

    run = finish_run(engine, run_id, 1)
    with reading(engine) as connection:
        stored = Stored(connection, run)
        np.testing.assert_equal(columns(stored.series(0), stored.history(0)), before)


@on_both
def test_an_import_cannot_be_undone_until_live_runs_have_copied_it(shop, engine):
    shop.open()
    shop.sell(WEEKS[0], A=10.5)
    run_id = queue(engine)
    assert f"Run {run_id} has yet to copy import 2" in shop("import", "undo", expect=2).err

    with reading(engine) as connection:
        (copying,) = ready_units(connection, run_id)
    execute_unit(engine, claim_unit(engine, copying.id))
    shop("import", "undo")
    finish_run(engine, run_id, 1)
    assert shop.today(run_id)["A"] == 10.5


def test_a_run_whose_import_is_gone_is_never_priced_without_it(shop, engine, monkeypatch):
    shop.open()
    shop.sell(WEEKS[0], A=10.5)
    cancelled, overlooked = queue(engine), queue(engine)
    shop("runs", "cancel", cancelled)
    # An undo cannot see a run that is being queued at the same time.
    monkeypatch.setattr(log, "run_awaiting", lambda *_: None)
    shop("import", "undo")

    assert "Import 2 was undone" in shop("runs", "retry", cancelled, expect=2).err
    failed = finish_run(engine, overlooked, 1)
    assert failed.status == "failed"
    assert "Import 2 was undone" in failed.error


@on_both
@pytest.mark.parametrize("approved", [False, True])
def test_the_layout_knows_which_series_have_a_price(shop, engine, approved):
    shop.open()
    shop("import", "sales", write("blank.csv", "week,sku,price,units\n2025-12-22,PLANNED,,0\n"))
    shop("import", "skus", write("skus.csv", "sku,price\nPLANNED,4\n"))
    shop("run")
    if approved:
        shop("approve", "latest")
    shop("import", "undo")
    shop("import", "skus", write("skus.csv", "sku,price\nLISTED,4\n"))
    days = "".join(f"2025-12-{day},HIDDEN,3,1\n2025-12-{day},DAILY,3,1\n" for day in (30, 31))
    shop("import", "sales", write("days.csv", f"date,sku,price,units\n{days}"))
    weeks = f"{WEEKS[0]},HIDDEN,,0\n{WEEKS[1]},NEVER,,0\n{WEEKS[1]},B,,0\n"
    weeks += f"{WEEKS[0]},A,10,1\n{WEEKS[1]},A,10,1\n"
    shop("import", "sales", write("weeks.csv", f"week,sku,price,units\n{weeks}"))

    with reading(engine) as connection:
        inputs = open_inputs(connection, Rules())
        series, *_ = load_batch(
            connection, inputs.catalogue, inputs.frame, inputs.moment, inputs.coverage, Rules()
        )
        np.testing.assert_array_equal(inputs.priced, series.price > 0)
        unpriced = set(series.sku[~inputs.priced])
    assert unpriced == {"HIDDEN", "NEVER"} | (set() if approved else {"PLANNED"})


def test_an_approved_retry_saw_only_its_first_runs_imports_even_once_that_is_pruned(shop, engine):
    shop.open()
    shop("runs", "cancel", queue(engine))
    shop.sell(WEEKS[0], A=8, B=8)
    retry = shop("runs", "retry", 2, "--json").json["run_id"]
    finish_run(engine, retry, 1)
    shop("approve", retry)
    assert 2 in shop("runs", "prune", "--keep", 0, "--json").json["removed"]
    shop.sell(WEEKS[1], B=8)
    shop("run")
    assert shop.today() == {"A": 8, "B": 8, "C": 11}


def test_an_import_counts_from_its_end_however_long_before_it_began(shop, engine):
    shop.open()("approve", 1)
    shop.sell(WEEKS[0], A=8)
    shop("import", "skus", write("skus.csv", "sku,price\nB,9.20"))
    with writing(engine) as connection:
        long_before = select(func.min(ImportRow.imported_at)).scalar_subquery()
        connection.execute(update(ImportRow).values(imported_at=long_before))
    shop("run")
    assert shop.today() == {"A": 8, "B": 9.2, "C": 11}
