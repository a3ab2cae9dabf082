"""`submit`, `worker` and `health`, as an admin meets them."""

import json
import logging
from datetime import UTC, datetime
from urllib.parse import urlsplit

import pandas as pd
import psutil
import pytest
from sqlalchemy import update

from pricecycle.cycle.stages.table import stage_named
from pricecycle.store.engine import writing
from pricecycle.store.models.cluster import ScheduleRow
from pricecycle_workers.logs import Formatter
from tests.support.cli import COMMAND
from tests.support.cluster import run_now, units_of, until
from tests.support.servers import free_port
from tests.support.shops import prices_of


def test_submit_says_that_the_broker_is_down_and_queues_nothing(cluster):
    down = f"redis://:hunter2@127.0.0.1:{free_port()}/0"
    wrong = f"redis://:hunter2@127.0.0.1:{cluster.redis.port}/0"
    for broker in (down, wrong):
        refusal = cluster.cli("submit", expect=1, PRICECYCLE_BROKER=broker).err
        assert "cannot be reached" in refusal
        assert "hunter2" not in refusal
    assert len(cluster.cli("runs", "list", "--json").json) == 1


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("BROKER", ""),
        ("BROKER", "amqp://shop:hunter2@127.0.0.1:{port}"),
        ("BROKER", "redis://:hunter2/x@127.0.0.1:{port}/0"),
        ("BROKER", "redis://:hunter2#x@127.0.0.1:{port}/0"),
        ("BROKER", "redis://:hunter2@127.0.0.1:{port}/first"),
        ("BROKER", "redis://127.0.0.1:{port}/0?password=hunter2"),
        ("WEBHOOK", "file:///hunter2"),
        ("LEASE_SECONDS", "nan"),
    ],
)
def test_a_bad_setting_is_named_without_its_password(cluster, name, value):
    setting = {f"PRICECYCLE_{name}": value.format(port=free_port())}
    refusal = cluster.cli("submit", expect=2, **setting).err
    assert f"PRICECYCLE_{name}" in refusal
    assert "hunter2" not in refusal


def test_submit_says_that_there_are_no_workers_and_sends_only_json(cluster):
    queued = cluster.cli("submit", "--json")
    assert "No workers are running" in queued.err
    assert (queued.json["status"], queued.json["expected_gain"]) == ("queued", None)
    message = json.loads(cluster.redis.client().lindex("fits", -1))
    assert message["content-type"] == "application/json"
    assert message["headers"]["task"] == "pricecycle.snapshot"
    waited = cluster.cli("submit", "--wait", expect=1, PRICECYCLE_LEASE_SECONDS="1")
    assert "stays in the queue" in waited.err
    for run in cluster.cli("runs", "list", "--json").json[:2]:
        cluster.cli("runs", "cancel", run["run_id"])


def test_health_names_what_is_down(cluster):
    def failing(**environment):
        found = cluster.cli("health", "--json", expect=1, **environment)
        assert "hunter2" not in found.out
        return [check["check"] for check in found.json["checks"] if not check["ok"]]

    assert failing() == ["workers", "scheduler"]
    nowhere = f":hunter2@127.0.0.1:{free_port()}/0"
    down = {"PRICECYCLE_BROKER": f"redis://{nowhere}", "PRICECYCLE_DB": f"postgresql://a{nowhere}"}
    assert failing(**down) == ["broker", "store"]
    cluster.cli("health", "--check", "store", "--check", "broker")


@pytest.mark.slow
def test_workers_can_be_given_to_either_queue(cluster, tmp_path):
    assert "no queue" in cluster.cli("worker", "--queue", "all", expect=2).err
    options = ("worker", "--concurrency", 1, "--queue")
    fitter = cluster.start(*options, "fits", "--log-format", "json")
    submitted = cluster.cli("submit", "--json")
    assert "No worker serves the queue `solves`" in submitted.err
    run_id = submitted.json["run_id"]
    until(lambda: run_now(cluster.engine, run_id).stage == stage_named("solve").code)
    assert not units_of(cluster.engine, run_id, stage=stage_named("solve").code, state="done")
    solver = cluster.start(*options, "solves")
    cluster.assert_undisturbed(run_id)

    out = tmp_path / "coffee.csv"
    cluster.cli("submit", "--category", "Coffee", "--wait", "--out", out)
    whole = prices_of(cluster.engine, cluster.undisturbed).query("category == 'Coffee'")
    assert pd.read_csv(out)["price"].tolist() == whole["price"].tolist()

    psutil.Process(fitter.pid).children()[0].kill()
    until(lambda: "exited with" in cluster.log_of(fitter))
    for process in (fitter, solver):
        process.terminate()
    assert [fitter.wait(), solver.wait()] == [0, 0]
    assert "No workers" in cluster.cli("health", "--check", "workers", expect=1).out
    for url in (cluster.url, cluster.redis.url):
        assert urlsplit(url).password not in cluster.log_of(fitter)
    lines = [json.loads(line) for line in cluster.log_of(fitter).splitlines()]
    fitted = {
        unit.id
        for unit in units_of(cluster.engine, run_id)
        if unit.stage != stage_named("solve").code
    }
    begun = [line for line in lines if line.get("run_id") == run_id and "Began" in line["message"]]
    assert {line["unit_id"] for line in begun} == fitted
    assert f"run_id={run_id} unit_id=" in cluster.log_of(solver)


def test_two_schedulers_start_one_run_after_downtime(cluster):
    cluster.cli("schedule", "add", "leap", "--cron", "0 3 29 2 *")
    schedulers = [cluster.start("scheduler") for _ in range(2)]
    before = len(cluster.cli("runs", "list", "--json").json)
    with writing(cluster.engine) as connection:
        connection.execute(
            update(ScheduleRow).values(next_due=datetime(2016, 2, 29, 3, tzinfo=UTC))
        )
    worker = cluster.start("worker", "--concurrency", 2)
    last = until(lambda: cluster.cli("schedule", "list", "--json").json[0]["last"])
    cluster.assert_undisturbed(last["run_id"])
    assert last["missed"] >= 2
    assert len(cluster.cli("runs", "list", "--json").json) == before + 1
    for process in (*schedulers, worker):
        cluster.kill(process)


@pytest.mark.parametrize("as_json", [False, True])
def test_logs_hide_passwords_and_keep_names_from_posing_as_entries(as_json):
    try:
        raise OSError("cannot use redis://:hunter2@host")
    except OSError as error:
        trace = (OSError, error, error.__traceback__)
    record = logging.LogRecord("x", logging.ERROR, "", 0, "%s", ("a\x1b[2J\nERROR b",), trace)
    line = Formatter(as_json, ["hunter2"]).format(record)
    assert "redis://:***@host" in line
    assert not any(part in line for part in ("hunter2", "\x1b", "\nERROR"))


@pytest.mark.parametrize(("address", "login"), [("0.0.0.0", ""), ("", ""), ("127.0.0.1", "admin:")])
def test_flower_needs_a_login_beyond_loopback(cluster, monkeypatch, address, login):
    monkeypatch.setattr("pricecycle_workers.dashboard.Flower", None)  # nothing may start to listen
    refusal = cluster.cli("flower", "--address", address, expect=2, PRICECYCLE_FLOWER_LOGIN=login)
    assert "PRICECYCLE_FLOWER_LOGIN" in refusal.err


def test_a_password_that_is_given_as_db_leaves_the_list_of_processes(cluster):
    command = [*COMMAND, "flower", "--db", cluster.url, "--port", free_port()]
    flower = cluster.ready(cluster.spawn(command, {"PRICECYCLE_BROKER": cluster.redis.url}))
    shown = psutil.Process(flower.pid)
    assert cluster.postgres.password not in " ".join(shown.cmdline())
    assert shown.environ()["PRICECYCLE_DB"] == cluster.url
    cluster.kill(flower)
