"""Stores, brokers and systems that are not as hoped. Every wait ends, or is seen."""

import subprocess
import urllib.request
from contextlib import contextmanager
from unittest.mock import patch

import billiard
import pytest
from sqlalchemy import text

from pricecycle.store.engine import writing
from pricecycle_workers.scheduler import fire_due, judge_runs
from tests.support.cluster import until
from tests.support.servers import Redis, free_port
from tests.support.webhooks import Webhook

QUICKER = {"PRICECYCLE_LEASE_SECONDS": "1", "PRICECYCLE_POLL_SECONDS": "0.05"}


@pytest.fixture(scope="module")
def webhook(cluster):
    """That of a worker which serves the whole module."""
    with Webhook() as hook:
        cluster.environment |= QUICKER
        cluster.start("worker", "--concurrency", 1, PRICECYCLE_WEBHOOK=hook.url)
        yield hook


def told(webhook, event, run_id=None):
    def found():
        return [r for r in webhook.reports if (r["event"], r["run_id"]) == (event, run_id)]

    return until(found)[-1]["text"]


@contextmanager
def on_insert(cluster, table, statement):
    with writing(cluster.engine) as connection:
        body = f"BEGIN {statement}; RETURN NULL; END"
        connection.execute(
            text(f"CREATE FUNCTION fault() RETURNS trigger LANGUAGE plpgsql AS $${body}$$")
        )
        connection.execute(
            text(f"CREATE TRIGGER fault AFTER INSERT ON {table} EXECUTE FUNCTION fault()")
        )
    try:
        yield
    finally:
        with writing(cluster.engine) as connection:
            connection.execute(text("DROP FUNCTION fault CASCADE"))


FULL = "RAISE disk_full USING MESSAGE = 'No space left on device'"


@pytest.mark.parametrize(
    ("statement", "why"),
    [
        ("PERFORM pg_sleep(5)", "statement timeout"),
        (FULL, "No space left"),
        ("PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(5)", "terminating connection"),
    ],
)
@pytest.mark.slow
def test_an_error_that_comes_again_ends_the_run(cluster, webhook, statement, why):
    cluster.postgres.configure(cluster.url, "SET statement_timeout = 400")
    with on_insert(cluster, "fits", statement):
        run = cluster.ended(cluster.submit(PRICECYCLE_BATCH_SIZE="99"))
    cluster.postgres.configure(cluster.url, "RESET statement_timeout")
    assert run.status == "failed"
    assert why in cluster.cli("runs", "show", run.id).out
    assert why in cluster.cli("health", "--check", "runs", expect=1).out
    assert why in told(webhook, "run_ended", run.id)
    cluster.assert_undisturbed(cluster.cli("runs", "retry", run.id, "--json").json["run_id"])
    cluster.cli("health", "--check", "runs")


def test_a_store_that_turns_read_only_is_seen_and_outlasted(cluster, webhook):
    run_id = cluster.submit()
    cluster.postgres.configure(cluster.url, "SET default_transaction_read_only = on")
    try:
        assert "is read-only" in cluster.cli("health", "--check", "store", expect=1).out
        assert "read-only" in told(webhook, "store_failing")
    finally:
        name = cluster.engine.url.database
        cluster.postgres.execute(f"ALTER DATABASE {name} RESET default_transaction_read_only")
        cluster.engine.dispose()
    cluster.assert_undisturbed(run_id)


@pytest.mark.slow
def test_a_run_that_stands_still_is_seen_everywhere(cluster, webhook):
    with patch("pricecycle_workers.broker.broker_fault", return_value=None):
        cluster.redis.stop()
        run_id = cluster.submit()
    try:
        assert "cannot be reached" in told(webhook, "run_stalled", run_id)
        assert "has not moved" in cluster.cli("runs", "show", run_id).out
        assert "cannot be reached" in cluster.cli("health", "--check", "runs", expect=1).out
    finally:
        cluster.redis.start()
    cluster.assert_undisturbed(run_id)
    assert [r["event"] for r in webhook.reports if r["run_id"] == run_id].count("run_stalled") == 1


def test_a_schedule_gives_up_on_a_full_disk(cluster, webhook):
    cluster.cli("schedule", "add", "w", "--cron", "0 3 * * 1", "--approve-max-move", "99%")

    def fire():
        with writing(cluster.engine) as connection:
            connection.execute(text("UPDATE schedules SET next_due = now()"))
        return fire_due(cluster.engine, 99)[0]

    with on_insert(cluster, "blocks", FULL):
        assert "No space left" in fire().error
    assert "No space left" in told(webhook, "run_not_started")
    run = cluster.ended(fire().run_id)
    with patch("pricecycle_workers.scheduler.approve_within", side_effect=KeyError("x")):
        judge_runs(cluster.engine)
    assert "could not be judged" in cluster.cli("runs", "show", run.id).out


def test_a_worker_refuses_to_spawn(cluster):
    with patch.object(billiard, "get_start_method", return_value="spawn"):
        assert "Run the workers on Linux" in cluster.cli("worker", expect=1).err


@contextmanager
def other_redis(*options):
    server = Redis()
    usual = server._command
    server._command = lambda: [*usual(), *map(str, options)]
    server.start()
    try:
        yield server
    finally:
        server.remove()


def test_redis_in_cluster_mode_is_refused(cluster):
    with other_redis("--cluster-enabled", "yes", "--cluster-port", free_port()) as server:
        for url in (server.url, server.url[:-1] + "1"):
            for command in (("health", "--check", "broker"), ("submit",), ("scheduler",)):
                with patch("pricecycle_workers.server.start_logging"):
                    said = cluster.cli(*command, expect=1, PRICECYCLE_BROKER=url)
                assert "cluster mode" in said.out + said.err


def test_tls_options_reach_the_broker_and_flower(cluster, tmp_path):
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    make = (
        "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=a -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(
        [*make.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    files = ("--tls-key-file", key, "--tls-cert-file", certificate)
    with other_redis("--tls-port", port, "--tls-auth-clients", "no", *files) as server:
        url = f"rediss://:{server.password}@127.0.0.1:{port}/0"
        trusting = f"{url}?ssl_ca_certs={certificate}"
        for broker, status in (
            (url, 1),
            (f"{url}?ssl_cert_reqs=REQUIRED", 1),
            (f"{url}?ssl_cert_reqs=always", 2),
            (f"{url}?ssl_cert_reqs=CERT_NONE", 0),
            (f"{trusting}&ssl_cert_reqs=REQUIRED", 0),
        ):
            cluster.cli("health", "--check", "broker", expect=status, PRICECYCLE_BROKER=broker)
        flower = cluster.start("flower", "--port", page := free_port(), PRICECYCLE_BROKER=trusting)
        with urllib.request.urlopen(f"http://127.0.0.1:{page}/broker", timeout=60) as answer:
            assert answer.status == 200
        assert "Unable to get queues" not in cluster.log_of(flower)
        cluster.kill(flower)
