"""A stage is one row of the table and one function, wherever it stands."""

from unittest.mock import patch

import numpy as np
import pytest

from pricecycle.cycle.stages.table import STAGES, Scope, Stage, stage_named
from pricecycle.cycle.stages.work import WORK
from pricecycle.cycle.units.claims import in_turns
from pricecycle.store.units import Unit
from tests.support.cluster import assert_same_results, run_now
from tests.support.shops import run_here, stock_the_store, straight_sales


def test_released_stages_keep_their_numbers_and_each_has_its_own():
    released = ["snapshot", "summarise", "pool", "fit", "solve"]
    assert [stage_named(name).code for name in released] == [1, 2, 3, 4, 5]
    assert len({stage.code for stage in STAGES}) == len(STAGES)
    assert {stage.name for stage in STAGES} == set(WORK)


@pytest.mark.parametrize("store_url", ["sqlite"], indirect=True)
def test_stages_run_in_the_tables_order_and_not_by_number(engine, store_url, cli):
    stock_the_store(engine)
    usual, before, worked, faults = run_here(engine), list(STAGES), [], [OSError("once")]

    def noting(name, work):
        def noted(stored, batch, rows):
            worked.append(name)
            if name == "last" and faults:
                raise faults.pop()
            return work(stored, batch, rows) if work else lambda store: None

        return noted

    STAGES.insert(STAGES.index(stage_named("fit")), Stage(99, "early", Scope.SKUS))
    STAGES.append(Stage(98, "last", Scope.RUN, doing="The last step"))
    names = [stage.name for stage in STAGES if not stage.only_with]
    try:
        with patch.dict(WORK, {name: noting(name, WORK.get(name)) for name in names}):
            failed = run_here(engine, batch_size=8)
            assert failed.error == "The last step failed: OSError: once"
            assert worked == sorted(worked, key=names.index)
            assert set(worked) == set(names)
            worked.clear()
            retry = cli("runs", "retry", failed.id, "--db", store_url, "--json").json
    finally:
        STAGES[:] = before
    assert worked == ["last"]
    assert [stage["stage"] for stage in retry["stages"]] == names
    assert_same_results(engine, run_now(engine, retry["run_id"]), usual)


def test_only_untried_solves_of_one_batch_share_a_turn():
    def turns(stage, *units):
        code = stage_named(stage).code
        made = (
            Unit(number, 1, code, batch, [0] * rows, "", "pending", attempt, 0, None, None)
            for number, (batch, rows, attempt) in enumerate(units)
        )
        return list(in_turns(list(made)))

    units = (0, 9, 0), (0, 9, 0), (1, 9, 0), (1, 9, 1), (1, 9, 0), (1, 400, 0), (1, 400, 0)
    assert turns("solve", *units) == [[0, 1], [2], [3], [4, 5], [6]]
    assert turns("fit", *units) == [[number] for number in range(7)]


@pytest.mark.parametrize("store_url", ["sqlite"], indirect=True)
def test_drift_is_warned_of_only_once_an_earlier_week_was_priced(engine):
    price = np.array([13, 14, 15, 16] * 5 + [10] * 20 + [11.5, 12])
    sales = straight_sales(weeks=len(price)).assign(price=price, units=400 - 10 * price)
    found = []
    for weeks in (sales[:-1], None, sales[-1:]):
        if weeks is not None:
            stock_the_store(engine, weeks)
        run = run_here(engine)
        found.append((run.totals["drifting"], any("run away" in text for text in run.warnings)))
    assert found == [(1, False), (1, False), (1, True)]
