"""Claims, leases and retries, step by step on both databases wherever their SQL matters."""

import re
from collections import Counter
from datetime import timedelta
from itertools import cycle
from unittest.mock import patch

import pytest
from sqlalchemy import select, text, update
from sqlalchemy.exc import OperationalError

from pricecycle.cycle.runners.embedded import finish_run
from pricecycle.cycle.stages.table import STAGES, position, stage_named
from pricecycle.cycle.stages.work import WORK
from pricecycle.cycle.units import claims as units
from pricecycle.cycle.units.claims import execute_unit, note_death
from pricecycle.cycle.units.start import RunRequest, start_run
from pricecycle.cycle.units.transitions import advance
from pricecycle.store.engine import reading, service_engine, writing
from pricecycle.store.models.base import now
from pricecycle.store.models.inputs import SeriesRow
from pricecycle.store.models.runs import BlockRow, RunRow
from pricecycle.store.runs import change_run
from pricecycle.store.units import Lease, claim_unit, expired_claims, put_back, renew_lease
from pricecycle_workers import reconciler as reconciling
from pricecycle_workers.reconciler import Reconciler
from pricecycle_workers.settings import ClusterSettings
from tests.support.cluster import assert_same_results, run_now, units_of, until
from tests.support.marks import on_postgresql
from tests.support.shops import prices_of, run_here, stock_the_store, straight_sales

LONG, OVER = Lease("a", 600), Lease("a", -1)
STEPS = {"snapshot": r"Copying the SKUs from \S+ to \S+", "pool": "Pooling"}


@pytest.fixture
def shop(engine, cli, store_url, monkeypatch):
    monkeypatch.setenv("PRICECYCLE_DB", store_url)
    stock_the_store(engine)
    return engine


def queue(engine, batch_size=8, **changes):
    """A submitted run's id, and its first unit's."""
    with writing(engine, frozen=True) as connection:
        run_id = start_run(connection, RunRequest(batch_size))
        if changes:
            connection.execute(update(RunRow).filter_by(id=run_id).values(changes))
    return run_id, units_of(engine, run_id)[0].id


def poisoned(engine, stage):
    """A patch that makes one series fail in that stage, and the series."""
    with reading(engine) as connection:
        bad = connection.execute(select(SeriesRow).order_by(SeriesRow.id).offset(9)).first()

    def work(stored, batch, rows, usual=WORK[stage]):
        if stage in STEPS or bad.id in stored.series(batch).id[rows]:
            raise ArithmeticError("bad luck")
        return usual(stored, batch, rows)

    return patch.dict(WORK, {stage: work}), bad


def test_only_the_latest_claim_can_store_results(shop):
    run_id, unit_id = queue(shop)
    old = claim_unit(shop, unit_id, LONG)
    assert claim_unit(shop, unit_id, LONG) is None
    with writing(shop) as connection:
        put_back(connection, old, "an outage")
    new = claim_unit(shop, unit_id, LONG)

    assert execute_unit(shop, old) is None
    assert note_death(shop, old, "late news") is None
    with reading(shop) as connection:
        assert connection.execute(select(BlockRow).filter_by(kind="history")).all() == []
    assert execute_unit(shop, new) == "done"
    assert execute_unit(shop, old) is None
    assert [(u.state, u.attempt, u.deaths) for u in units_of(shop, run_id, id=unit_id)] == [
        ("done", 2, 0)
    ]


@on_postgresql
def test_a_pause_in_the_middle_of_a_save_is_not_the_units_fault(shop):
    run_id, unit_id = queue(shop)

    def session_is_gone():
        with reading(shop) as connection:
            named = text("SELECT pid FROM pg_stat_activity WHERE application_name = 'paused'")
            return connection.scalar(named) is None

    paused, claim = service_engine(shop.url, "paused", 0.1), claim_unit(shop, unit_id, LONG)
    work = {"snapshot": lambda *_: lambda _: until(session_is_gone)}
    with patch.dict(WORK, work), pytest.raises(OperationalError):
        execute_unit(paused, claim)
    assert [(u.state, u.error) for u in units_of(shop, run_id, id=unit_id)] == [("running", None)]


def test_a_lease_runs_out_unless_it_is_renewed(shop):
    run_id, unit_id = queue(shop)
    claim = claim_unit(shop, unit_id, OVER)
    with reading(shop) as connection:
        assert expired_claims(connection, run_id) == [claim]
    renew_lease(shop, claim, 600)
    with reading(shop) as connection:
        assert expired_claims(connection, run_id) == []


@on_postgresql
@pytest.mark.parametrize("foreign", [{"version": "0.0.1"}, {"owner": {"host": "other"}}])
def test_workers_leave_other_releases_and_embedded_runs_alone(shop, foreign):
    assert claim_unit(shop, queue(shop, **foreign)[1], LONG) is None


@on_postgresql
def test_a_sku_is_parted_only_after_three_deaths(shop):
    run_id, _ = queue(shop, batch_size=1)
    for name in ("snapshot", "gather"):
        for unit in units_of(shop, run_id, stage=stage_named(name).code):
            execute_unit(shop, claim_unit(shop, unit.id, LONG))
        assert advance(shop, run_id)
    unit_id = units_of(shop, run_id, stage=stage_named("summarise").code)[0].id
    ends = [note_death(shop, claim_unit(shop, unit_id, LONG), "killed") for _ in range(3)]
    assert ends == ["pending", "pending", "split"]
    assert not advance(shop, run_id)


@on_postgresql
def test_a_batch_that_is_being_copied_outlasts_nine_deaths(shop):
    run_id, unit_id = queue(shop)
    ends = [note_death(shop, claim_unit(shop, unit_id, LONG), "killed") for _ in range(10)]
    assert ends == ["pending"] * 9 + ["failed"]
    assert re.fullmatch(f"{STEPS['snapshot']} failed: killed", run_now(shop, run_id).error)


@on_postgresql
def test_a_run_whose_processes_all_die_fails(shop, monkeypatch):
    monkeypatch.setattr(units, "MOST_DEATHS", 1)
    run_id, unit_id = queue(shop, batch_size=1)
    for _ in range(2):
        note_death(shop, claim_unit(shop, unit_id, LONG), "its process died")
    assert "keep dying" in run_now(shop, run_id).error


@on_postgresql
def test_an_outage_of_the_store_gives_each_lease_its_time_again(shop):
    run_id, unit_id = queue(shop)
    claim_unit(shop, unit_id, OVER)
    reconciler = Reconciler(shop, None, ClusterSettings(lease_seconds=30))

    def deaths_at(second):
        with patch.object(reconciling, "send_units"), patch.object(reconciling, "time") as time:
            time.monotonic.return_value = second
            reconciler.reconcile()
        return units_of(shop, run_id, id=unit_id)[0].deaths

    assert deaths_at(100) == 0
    outage = OperationalError("", None, OSError())
    with patch.object(reconciling, "reading", side_effect=outage), pytest.raises(OperationalError):
        reconciler.reconcile()
    assert [deaths_at(200), deaths_at(229), deaths_at(230)] == [0, 0, 1]


def test_a_run_that_its_release_has_left_behind_fails(shop):
    recent, _ = queue(shop, version="0.0.1")
    left, _ = queue(shop, version="0.0.1", created_at=now() - timedelta(hours=1))
    reconciler = Reconciler(shop, None, ClusterSettings())
    with patch.object(reconciling, "time") as time:
        for time.monotonic.return_value in (100, 200):
            reconciler.reconcile()
    assert run_now(shop, recent).status == "queued"
    assert "No worker of its release, 0.0.1" in run_now(shop, left).error


REDONE = {
    "snapshot": {"snapshot": 24, "summarise": 24, "fit": 24, "solve": 24},
    "summarise": {"summarise": 2, "fit": 24, "solve": 24},
    "pool": {"fit": 24, "solve": 24},
    "fit": {"fit": 2, "solve": 24},  # with its whole group, at both locations
    "solve": {"solve": 1},
}


@pytest.mark.parametrize(
    ("stage", "store_url"),
    list(zip(REDONE, cycle(["sqlite", "postgresql"]))),
    indirect=["store_url"],
)
def test_a_retry_redoes_only_what_a_failure_touched(shop, cli, stage):
    poison, bad = poisoned(shop, stage)
    with poison:
        first = run_here(shop, batch_size=8)
    shown = cli("runs", "show", first.id, "--json").json
    assert shown["errors"][0]["stage"] == stage
    if stage in STEPS:
        assert first.status == "failed"
        assert re.fullmatch(f"{STEPS[stage]} failed: ArithmeticError: bad luck", first.error)
    else:
        (named,) = shown["failed_series"]
        assert (first.status, named["sku"], named["location"]) == ("partial", bad.sku, bad.location)
        assert "bad luck" in named["error"]
    before = prices_of(shop, first) if first.totals else None

    second = run_now(shop, cli("runs", "retry", first.id, "--json").json["run_id"])
    assert second.retry_of == first.id
    assert_same_results(shop, second, run_here(shop))
    redone = Counter()
    for unit in units_of(shop, second.id):
        redone[STAGES[position(unit.stage)].name] += len(unit.rows) if unit.started_at else 0
    assert +redone == REDONE[stage]
    assert run_now(shop, first.id) == first
    assert before is None or before.equals(prices_of(shop, first))


@on_postgresql
def test_a_run_in_which_every_series_fails_says_why(shop):
    with patch.dict(WORK, {"summarise": lambda *_: 1 / 0}):
        run = run_here(shop)
    assert run.status == "failed"
    assert "ZeroDivisionError" in run.error


@on_postgresql
def test_what_cannot_be_retried_or_cancelled_is_refused(shop, cli, tmp_path):
    good = run_here(shop).id
    assert "nothing to retry" in cli("runs", "retry", good, expect=2).err
    assert "already ended" in cli("runs", "cancel", good, expect=2).err
    old, _ = queue(shop, version="0.0.1", status="failed")
    assert "release 0.0.1" in cli("runs", "retry", old, expect=2).err
    stopped, _ = queue(shop)
    cli("runs", "cancel", stopped)
    assert "No workers are running" in cli("runs", "retry", stopped).err
    assert "already retrying" in cli("runs", "retry", stopped, expect=2).err
    retry = cli("runs", "list", "--json").json[0]["run_id"]
    assert_same_results(shop, finish_run(shop, retry, 1), run_now(shop, good))


def test_a_run_whose_host_has_gone_is_seen_to_stand_still(engine, cli, store_url, monkeypatch):
    monkeypatch.setenv("PRICECYCLE_DB", store_url)
    stock_the_store(engine, straight_sales())
    owner = {"host": "old-container", "pid": 7, "started": 0}
    with writing(engine, frozen=True) as connection:
        run_id = start_run(connection, RunRequest(8, owner=owner))
    cli("health", "--check", "runs")
    with writing(engine) as connection:
        change_run(connection, run_id, created_at=now() - timedelta(minutes=11))
    assert "process 7 on old-container" in cli("runs", "show", run_id, "--json").json["stalled"]
    assert "cancel the run" in cli("health", "--check", "runs", expect=1).out
    cli("runs", "cancel", run_id)
    cli("health", "--check", "runs")
