from sqlalchemy import select

from pricecycle.cycle.units.start import RunRequest, start_run
from pricecycle.store.engine import reading, writing
from pricecycle.store.models import Base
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
            if "run_id" in table.c:
                assert set(connection.scalars(select(table.c.run_id))) <= set(listed), table.name
