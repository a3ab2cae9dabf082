"""Each fault strikes while a unit is in hand, and the run must end as if it had not."""

import os
import signal
import time
from contextlib import contextmanager

import psutil
import pytest
from sqlalchemy import select

from pricecycle.cycle.stages.table import stage_named
from pricecycle.simulation.shop import simulate_shop
from pricecycle.store.engine import reading
from pricecycle.store.models.inputs import SeriesRow
from tests.support.cluster import PATIENCE_SECONDS, assert_same_results, run_now, units_of, until
from tests.support.relay import Relay
from tests.support.shops import prices_of, run_here


def start_worker(cluster, **environment):
    return cluster.start("worker", "--concurrency", 1, rigged=True, **environment)


@pytest.fixture
def worker(cluster):
    """One worker, which later tests use again if it survives. No scheduler runs."""
    alive = [process for process in cluster.processes if process.poll() is None]
    for spare in alive[1:]:
        cluster.kill(spare)
    return alive[0] if alive else start_worker(cluster)


@contextmanager
def order(cluster, name, text):
    (cluster.folder / name).write_text(text)
    try:
        yield
    finally:
        (cluster.folder / name).unlink()


@contextmanager
def held(cluster, place):
    """Submit a run, and yield its id and the pid of the child that is held in it."""
    for old in cluster.folder.glob("held-*"):
        old.unlink()
    with order(cluster, "hold", place):
        run_id = cluster.submit()
        mark = until(lambda: next(cluster.folder.glob("held-*"), None))
        yield run_id, int(mark.name.removeprefix("held-"))


def deaths(cluster, run_id):
    return sum(unit.deaths for unit in units_of(cluster.engine, run_id))


def test_a_unit_may_take_longer_than_its_lease(cluster, worker):
    with held(cluster, "fit work") as (run_id, _):
        (first,) = units_of(cluster.engine, run_id, state="running")

        def renewed_for_a_lease():
            (unit,) = units_of(cluster.engine, run_id, id=first.id)
            assert unit.state == "running"
            return (unit.lease_until - first.lease_until).total_seconds() > 2

        until(renewed_for_a_lease)
        stages = cluster.cli("runs", "show", run_id, "--json").json["stages"]
    assert [(s["stage"], s["units"], s["done"], s["running"]) for s in stages] == [
        ("snapshot", 3, 3, 0),
        ("gather", 1, 1, 0),
        ("summarise", 3, 3, 0),
        ("pool", 1, 1, 0),
        ("fit", 3, 0, 1),
        ("solve", 3, 0, 0),
    ]
    cluster.assert_undisturbed(run_id)


@pytest.mark.parametrize("place", ["snapshot copy", "pool work", "solve copy"])
def test_a_workers_child_is_killed(cluster, worker, place):
    with held(cluster, place) as (run_id, child):
        os.kill(child, signal.SIGKILL)
    cluster.assert_undisturbed(run_id)
    assert deaths(cluster, run_id) >= 1


def test_a_series_that_kills_its_process_is_isolated_and_can_be_retried(cluster, worker):
    with reading(cluster.engine) as connection:
        bad = connection.execute(select(SeriesRow).order_by(SeriesRow.id).offset(5)).first()
    with order(cluster, "poison", f"fit {bad.id}"):
        ended = cluster.cli("submit", "--wait", "--json", expect=3).json
    assert ended["status"] == "partial"
    (named,) = ended["failed_series"]
    assert (named["sku"], named["location"]) == (bad.sku, bad.location)
    assert "its process died with signal 9" in cluster.cli("runs", "show", ended["run_id"]).out
    assert f"Not priced: SKU {bad.sku}" in cluster.cli("runs", "show", ended["run_id"]).out
    prices = prices_of(cluster.engine, run_now(cluster.engine, ended["run_id"]))
    others = prices["sku"] != bad.sku
    assert prices[others].equals(prices_of(cluster.engine, cluster.undisturbed)[others])

    retried = cluster.cli("runs", "retry", ended["run_id"], "--wait", "--json").json
    cluster.assert_undisturbed(retried["run_id"])


def test_a_live_run_is_cancelled_and_taken_up_again(cluster, worker):
    with held(cluster, "solve work") as (run_id, _):
        assert "still running" in cluster.cli("runs", "retry", run_id, expect=2).err
        pruned = cluster.cli("runs", "prune", "--keep", 0, "--dry-run", "--json").json
        assert run_id not in pruned["removed"]
        cluster.cli("runs", "cancel", run_id)
    retry = cluster.cli("runs", "retry", run_id, "--json").json["run_id"]
    cluster.assert_undisturbed(retry)
    assert run_now(cluster.engine, run_id).status == "cancelled"
    assert not units_of(cluster.engine, run_id, stage=stage_named("solve").code, state="done")
    worked = {unit.stage for unit in units_of(cluster.engine, retry) if unit.started_at}
    assert worked == {stage_named("solve").code}


def test_every_message_is_delivered_twice(cluster, worker):
    with order(cluster, "twice", "yes"):
        run_id = cluster.submit()
        cluster.assert_undisturbed(run_id)
    assert all(unit.attempt == 1 + unit.deaths for unit in units_of(cluster.engine, run_id))


def test_redis_restarts_empty_under_an_idle_worker(cluster, worker):
    cluster.redis.stop()
    cluster.redis.start()
    cluster.assert_undisturbed(cluster.submit())
    assert worker.poll() is None


def test_waiting_says_that_redis_is_down_and_outlasts_it(cluster, worker):
    with order(cluster, "hold", "summarise work"):
        waiting = cluster.start("submit", "--wait", sign="summarise")
        cluster.redis.stop()
    try:
        cluster.ready(waiting, "cannot be reached")
    finally:
        cluster.redis.start()
    assert waiting.wait(PATIENCE_SECONDS) == 0


@pytest.mark.slow
def test_a_waiting_retry_says_that_nothing_moves(cluster, worker):
    with held(cluster, "pool work") as (run_id, _):
        cluster.cli("runs", "cancel", run_id)
        cluster.redis.stop()
    try:
        waiting = cluster.start("runs", "retry", run_id, "--wait", sign="pricecycle health")
    finally:
        cluster.redis.start()
    assert waiting.wait(PATIENCE_SECONDS) == 0


@pytest.mark.slow
def test_redis_restarts_empty_again_and_again_under_load(cluster, worker):
    run_id = cluster.submit(PRICECYCLE_BATCH_SIZE="2")
    for goal in (4, 16, 28, 40):  # within the snapshot, the summaries, the fits and the solves
        until(lambda: len(units_of(cluster.engine, run_id, state="done")) >= goal)  # noqa: B023
        cluster.redis.stop()
        cluster.redis.start()
    cluster.assert_undisturbed(run_id)
    assert worker.poll() is None


@pytest.mark.parametrize("place", ["fit work", "solve work"])
def test_postgresql_crashes_and_restarts(cluster, worker, place):
    with held(cluster, place) as (run_id, _):
        cluster.postgres.stop()
    time.sleep(2.5 if place == "fit work" else 0)  # past the lease
    cluster.postgres.start()
    cluster.assert_undisturbed(run_id)
    assert worker.poll() is None


@pytest.mark.parametrize("place", ["solve work", "solve copy"])
def test_a_worker_is_paused_past_its_lease_and_resumed(cluster, place):
    alive = [process for process in cluster.processes if process.poll() is None]
    workers = alive + [start_worker(cluster) for _ in range(2 - len(alive))]
    with held(cluster, place) as (run_id, child):
        paused = next(each for each in workers if each.pid == psutil.Process(child).ppid())
        before = len(cluster.log_of(paused))
        os.killpg(paused.pid, signal.SIGSTOP)
    try:
        cluster.assert_undisturbed(run_id)
    finally:
        os.killpg(paused.pid, signal.SIGCONT)
    until(lambda: any(word in cluster.log_of(paused)[before:] for word in ("Put back", "Dropped")))
    assert deaths(cluster, run_id) >= 1
    cluster.assert_undisturbed(run_id)


def test_the_whole_worker_is_killed_and_redis_with_it(cluster, worker):
    with held(cluster, "solve copy") as (run_id, _):
        cluster.kill(worker)
        cluster.redis.stop()
    cluster.redis.start()
    start_worker(cluster)
    cluster.assert_undisturbed(run_id)
    assert "its worker fell silent" in cluster.cli("runs", "show", run_id).out


def test_an_import_and_new_rules_in_the_middle_reach_only_the_next_run(cluster, worker):
    sales, rules = cluster.folder / "sales.csv", cluster.folder / "rules.toml"
    simulate_shop(12, 40, seed=4, locations=2).to_csv(sales, index=False)
    rules.write_text('horizon_weeks = 4\n[[rule]]\nmax_change = "1%"\n')
    with held(cluster, "snapshot work") as (run_id, _):
        cluster.cli("import", "sales", sales)
        cluster.cli("rules", "set", rules)
    cluster.assert_undisturbed(run_id)
    before, cluster.undisturbed = cluster.undisturbed, run_here(cluster.engine)
    assert cluster.undisturbed.totals != before.totals
    assert_same_results(cluster.engine, cluster.ended(cluster.submit()), cluster.undisturbed)


def test_workers_obey_an_experiment_that_is_stopped_in_the_middle(cluster, worker):
    """With tax, dated costs and competitors, which reach the workers in the same snapshot."""
    today = prices_of(cluster.engine, cluster.undisturbed).drop_duplicates("sku")
    rivals = {"competitor": "Rival", "price": today["current_price"], "week": today["week"]}
    lists = {
        "skus": {"tax": "5%"},
        "costs": {"cost": 1.05 * today["cost"], "from": today["week"]},
        "competitors": rivals,
    }
    for kind, columns in lists.items():
        today[["sku"]].assign(**columns).to_csv(file := cluster.folder / f"{kind}.csv", index=False)
        cluster.cli("import", kind, file)
    rule = 'competitor = "lowest"\ncompetitor_gap = ["-4%", "4%"]'
    (file := cluster.folder / "rules.toml").write_text(f"horizon_weeks = 4\n[[rule]]\n{rule}\n")
    cluster.cli("rules", "set", file)
    cluster.cli("experiment", "start", "test", "--control", "50%", "--explore", "8%")
    here = run_here(cluster.engine)
    with held(cluster, "snapshot work") as (run_id, _):
        cluster.cli("experiment", "stop", "test")
    assert_same_results(cluster.engine, cluster.ended(run_id), here)
    cluster.cli("verify", run_id)
    prices = prices_of(cluster.engine, here)
    assert {"control group", "price test"} <= set(prices["reason"].str.split(r" \(").str[0])
    assert (
        prices["price"] / prices["sku"].map(today.set_index("sku")["current_price"])
    ).max() < 1.0401
    margin = 1 - 1.05 * prices["cost"] / prices["price"]
    assert list(prices["margin"]) == pytest.approx(list(margin), abs=1e-3)
    assert set(prices["cost"].round(2)) == set(lists["costs"]["cost"].round(2))
    cluster.undisturbed = run_here(cluster.engine)


@pytest.mark.slow
def test_a_unit_hangs_and_the_connection_to_redis_dies_without_a_word(cluster):
    for process in cluster.processes:
        cluster.kill(process)
    with Relay(cluster.redis.port) as relay:
        url = cluster.redis.url.replace(f":{cluster.redis.port}/", f":{relay.port}/")
        deafened = start_worker(cluster, PRICECYCLE_BROKER=url, PRICECYCLE_UNIT_SECONDS="4")
        with held(cluster, "pool work") as (run_id, child):
            until(lambda: not psutil.pid_exists(child))
        cluster.assert_undisturbed(run_id)
        assert "PRICECYCLE_UNIT_SECONDS" in cluster.log_of(deafened)
        relay.silence_open_connections()
        cluster.assert_undisturbed(cluster.submit())
        cluster.kill(deafened)
