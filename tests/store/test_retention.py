import numpy as np
import pandas as pd
from sqlalchemy import select

from pricecycle.cycle.units.start import RunRequest, start_run
from pricecycle.simulation.shop import simulate_shop
from pricecycle.store.approved import load_approved
from pricecycle.store.engine import reading, writing
from pricecycle.store.models import Base
from pricecycle.store.models.results import FitRow, PriceRow
from pricecycle.store.models.runs import BlockRow, UnitRow
from pricecycle.store.plans import planned_series
from tests.support.cluster import run_now
from tests.support.shops import prices_of, run_here, stock_the_store, straight_sales


def test_pruning_spares_what_is_approved_live_or_depended_on(engine, cli, store_url, monkeypatch):
    monkeypatch.setenv("PRICECYCLE_DB", store_url)
    stock_the_store(engine, straight_sales())

    def child_of(run_id):
        return cli("override", run_id, "A", "10.50", "--json").json["run_id"]

    plain, base = run_here(engine).id, run_here(engine).id
    approved = child_of(base)
    cli("approve", approved)
    draft = run_here(engine).id
    drafts_child = child_of(draft)
    with writing(engine, frozen=True) as connection:
        live = start_run(connection, RunRequest(8))
    latest = run_here(engine).id
    prices = prices_of(engine, run_now(engine, approved))

    def prune(*options):
        return cli("runs", "prune", *options, "--json").json["removed"]

    assert prune() == prune("--keep", 0, "--older-than", 1) == []
    assert prune("--keep", 3, "--dry-run") == [plain]
    assert prune("--keep", 0, "--dry-run") == prune("--keep", 0) == [plain, draft, drafts_child]
    listed = {run["run_id"]: run for run in cli("runs", "list", "--json").json}
    assert list(listed) == [latest, live, approved, base]
    assert (listed[approved]["parent_id"], listed[approved]["approval"]) == (base, "approved")
    assert f"child of {base}" in cli("runs", "list").out
    assert f"child of run {base}" in cli("runs", "show", approved).out
    assert "only adds overrides" in cli("runs", "retry", approved, expect=2).err
    assert prices_of(engine, run_now(engine, approved)).equals(prices)
    with reading(engine) as connection:
        for table in Base.metadata.tables.values():
            if "run_id" in table.c and table.name != "audit":
                assert set(connection.scalars(select(table.c.run_id))) <= set(listed), table.name


def test_compacted_runs_keep_their_prices_and_record(engine, cli, store_url, monkeypatch):
    monkeypatch.setenv("PRICECYCLE_DB", store_url)
    sales = simulate_shop(40, 33, seed=2)
    weeks = sorted(set(sales["week"]))[-4:]
    stock_the_store(engine, sales[sales["week"] < weeks[1]])
    child = cli("override", run_here(engine, 16).id, sales["sku"][0], "1", "--force", "--json")
    approved = [child.json["run_id"]]
    for week in weeks[1:]:
        cli("approve", approved[-1], "--by", "Ann", "--note", "as agreed")
        stock_the_store(engine, sales[sales["week"] == week])
        approved.append(run_here(engine, 16).id)
    *old, standing, latest = approved

    def record():
        with reading(engine) as connection:
            ids = planned_series(connection, latest)["series_id"].to_numpy()
            past = load_approved(connection, ids, run_now(engine, 1).first_week, 8)
        shown = [cli("runs", "show", run_id, "--json").json for run_id in old]
        facts = [
            [each[name] for name in ("approvals", "expected_gain", "overrides")] for each in shown
        ]
        return facts, pd.concat(prices_of(engine, run_now(engine, each)) for each in old), past

    def compact(*options):
        return cli("runs", "prune", "--keep", 0, *options, "--json").json["compacted"]

    facts, prices, past = record()
    assert compact() == []
    assert compact("--compact", "--dry-run") == compact("--compact") == [1, *old]
    assert compact("--compact") == []
    facts_now, prices_now, past_now = record()
    assert facts_now == facts
    pd.testing.assert_frame_equal(prices_now, prices, check_exact=True)
    np.testing.assert_array_equal(past_now.price, past.price)
    np.testing.assert_allclose(past_now.units, past.units, atol=1e-4)
    assert prices_of(engine, run_here(engine)).equals(prices_of(engine, run_now(engine, latest)))

    with reading(engine) as connection:
        packed = connection.scalars(select(BlockRow.data).filter_by(run_id=old[1])).all()
        assert sum(map(len, packed)) < 500 * 40
        for model in (PriceRow, FitRow, UnitRow):
            assert min(connection.scalars(select(model.run_id))) == standing
    cli("runs", "diff", *old)
    cli("export", old[1], "--changes", "--out", "changes.csv")
    for command in (
        ("verify",),
        ("approve",),
        ("explain", sales["sku"][0]),
        ("override", sales["sku"][0], "1"),
        ("report", "--out", "report.html"),
        ("export", "--coefficients", "--out", "curves.csv"),
    ):
        assert "has been compacted" in cli(command[0], old[0], *command[1:], expect=2).err
