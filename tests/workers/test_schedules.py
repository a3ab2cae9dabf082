"""Schedules, with the time given and the runs worked in this process."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from itertools import islice
from unittest.mock import patch

import pandas as pd
import pytest
from sqlalchemy import update

from pricecycle.common.due_times import due_times
from pricecycle.cycle.runners.embedded import finish_run
from pricecycle.store.engine import writing
from pricecycle.store.models.base import now
from pricecycle.store.models.cluster import ScheduleRow
from pricecycle_workers import scheduler
from pricecycle_workers.scheduler import fire_due, judge_runs
from pricecycle_workers.settings import ClusterSettings
from pricecycle_workers.webhook import send_notices
from tests.support.cluster import run_now, until
from tests.support.marks import on_postgresql
from tests.support.shops import run_here, stock_the_store, straight_sales
from tests.support.webhooks import Webhook

WEEK = timedelta(weeks=1)
MONDAY = datetime(2025, 12, 29, 2, tzinfo=UTC)
"""At 03:00 in Berlin, just after the last week of `straight_sales`."""


@pytest.fixture(autouse=True)
def _store(monkeypatch, cli, request):
    if "engine" in request.fixturenames:
        monkeypatch.setenv("PRICECYCLE_DB", request.getfixturevalue("store_url"))


def weekly(cli, engine, *options, due=MONDAY):
    cli("schedule", "add", "weekly", "--cron", "0 3 * * 1", "--timezone", "Europe/Berlin", *options)
    make_due(engine, due)


def make_due(engine, due):
    with writing(engine) as connection:
        connection.execute(update(ScheduleRow).values(next_due=due))


def fire(engine, at):
    return [each.run_id for each in fire_due(engine, 250, at)]


def fresh_sales():
    """They end with last week."""
    sales, today = straight_sales(), pd.Timestamp(now().date())
    monday = today - pd.Timedelta(days=today.weekday())
    return sales.assign(week=sales["week"] + (monday - pd.Timestamp("2025-12-29")))


@pytest.mark.parametrize(
    ("cron", "zone", "after", "expected"),
    [
        ("30 2 * * *", "Europe/Berlin", "03-28 00:00", "03-28 01:30, 03-29 01:30, 03-30 00:30"),
        ("30 2 * * *", "Europe/Berlin", "10-24 00:00", "10-24 00:30, 10-25 00:30, 10-26 01:30"),
        ("30 2 * * *", "Europe/Berlin", "10-25 01:10", "10-26 01:30, 10-27 01:30, 10-28 01:30"),
        ("30 2,3 * * *", "Europe/Berlin", "03-29 00:00", "03-29 01:30, 03-30 00:30, 03-30 01:30"),
        ("*/30 2 * * *", "Europe/Berlin", "10-24 23:00", "10-25 00:00, 10-25 00:30, 10-26 01:00"),
        ("0 3 * * 1", "Europe/Berlin", "03-22 00:00", "03-23 02:00, 03-30 01:00, 04-06 01:00"),
        ("30 1 * * 0", "America/New_York", "10-25 00:00", "10-25 05:30, 11-01 05:30, 11-08 06:30"),
    ],
)
def test_each_wall_clock_time_comes_once_across_clock_changes(cron, zone, after, expected):
    moment, stepwise = datetime.fromisoformat(f"2026-{after}Z"), []
    at_once = list(islice(due_times(cron, zone, moment), 3))
    for _ in range(3):
        stepwise.append(moment := next(due_times(cron, zone, moment)))
    assert at_once == stepwise
    assert ", ".join(f"{due:%m-%d %H:%M}" for due in at_once) == expected


def test_a_due_time_fires_once_among_many_schedulers(engine, cli):
    stock_the_store(engine, straight_sales())
    weekly(cli, engine)
    assert fire(engine, MONDAY - timedelta(seconds=1)) == []
    with ThreadPoolExecutor(4) as schedulers:
        fired = sorted(schedulers.map(lambda _: fire(engine, MONDAY), range(4)))
    assert fired == [[], [], [], [1]]
    run = finish_run(engine, 1, 1)
    assert (run.status, run.schedule, run.stale) == ("succeeded", "weekly", False)
    assert fire(engine, MONDAY + timedelta(days=6)) == []


def test_a_crash_while_firing_loses_nothing(engine, cli):
    stock_the_store(engine, straight_sales())
    weekly(cli, engine)
    with patch.object(scheduler, "_mark_run", side_effect=SystemExit), pytest.raises(SystemExit):
        fire(engine, MONDAY)
    assert cli("runs", "list", "--json").json == []
    assert len(fire(engine, MONDAY)) == 1


@on_postgresql
def test_after_downtime_it_runs_once_and_shows_what_it_missed(engine, cli):
    stock_the_store(engine, straight_sales())
    weekly(cli, engine, due=MONDAY - 2 * WEEK)
    (run_id,) = fire(engine, MONDAY + timedelta(hours=5))
    finish_run(engine, run_id, 1)
    assert fire(engine, MONDAY + timedelta(hours=6)) == []
    missed = "2025-12-15 03:00 CET, 2025-12-22 03:00 CET"
    assert missed in cli("schedule", "list").out
    assert missed in cli("runs", "show", run_id).err
    (listed,) = cli("schedule", "list", "--json").json
    assert (listed["last"]["missed"], listed["next_due"]) == (2, (MONDAY + WEEK).isoformat())


def test_it_waits_for_its_previous_run_and_flags_stale_sales(engine, cli):
    stock_the_store(engine, straight_sales())
    weekly(cli, engine)
    (first,) = fire(engine, MONDAY)
    assert fire(engine, MONDAY + WEEK) == []
    finish_run(engine, first, 1)
    (second,) = fire(engine, MONDAY + WEEK)
    shown = cli("runs", "show", second, "--json").json
    assert shown["stale"]
    assert "ended 7 days before" in " ".join(shown["warnings"])
    assert "stale sales" in cli("runs", "list").out
    cli("schedule", "remove", "weekly")
    assert finish_run(engine, second, 1).status == "succeeded"
    assert fire(engine, MONDAY + 9 * WEEK) == []


@on_postgresql
@pytest.mark.parametrize(
    ("options", "at", "approval"),
    [
        ((), MONDAY, "draft"),
        (("--approve-max-move", "20%", "--approve-max-changed", "100%"), MONDAY, "approved"),
        (("--approve-max-move", "0.01"), MONDAY, "waiting"),
        (("--approve-max-move", "20%"), MONDAY + WEEK, "waiting"),
    ],
)
def test_it_approves_only_within_its_limits_and_then_reports(engine, cli, options, at, approval):
    stock_the_store(engine, straight_sales(cost=3.0))
    weekly(cli, engine, *options)
    (run_id,) = fire(engine, at)
    with Webhook() as webhook:
        for step in (judge_runs, lambda _: finish_run(engine, run_id, 1), judge_runs, judge_runs):
            step(engine)
            send_notices(engine, webhook.url, ClusterSettings())
    assert [(report["run_id"], report["approval"]) for report in webhook.reports] == [
        (run_id, approval)
    ]


def test_the_webhook_is_tried_until_it_accepts_even_a_run_that_never_started(engine, cli):
    weekly(cli, engine)
    assert fire(engine, now()) == [None]
    assert "no complete week of sales" in cli("schedule", "list").out
    with Webhook(answers=[500, 302]) as webhook:
        url = webhook.url.replace("//", "//shop:a%40b@")
        until(
            lambda: send_notices(engine, url, ClusterSettings(poll_seconds=0.05)) or webhook.reports
        )
        send_notices(engine, url, ClusterSettings())
    (report,) = webhook.reports
    assert (report["event"], report["schedule"]) == ("run_not_started", "weekly")
    assert webhook.logins == ["Basic c2hvcDphQGI="] * 3


@on_postgresql
def test_health_follows_the_last_scheduled_run(engine, cli):
    def health(expect, *options):
        return cli("health", "--check", "schedules", *options, expect=expect).out

    cli("schedule", "add", "often", "--cron", "* * * * *", "--stale-after", 8)
    assert "first run is due" in health(0)
    make_due(engine, now() - timedelta(hours=4))
    assert "has not started" in health(1)
    fire(engine, now())
    assert "could not start" in health(1)

    def fired():
        make_due(engine, now())
        return fire(engine, now())[0]

    stock_the_store(engine, fresh_sales().iloc[:-2])
    finish_run(engine, fired(), 1)
    assert "stale sales" in health(1)
    run_here(engine)
    assert "stale sales" in health(1)
    stock_the_store(engine, fresh_sales())
    run_here(engine)
    assert "made up for" in health(0)

    run_id = fired()
    assert "queued" in health(0)
    with patch("pricecycle_workers.health.read_clock", return_value=now() + timedelta(hours=4)):
        make_due(engine, now() + WEEK)
        assert "is late" in health(1)
    cli("runs", "cancel", run_id)
    assert "ended as cancelled" in health(1)
    assert finish_run(engine, fired(), 1) == run_now(engine, run_id + 1)
    assert "succeeded" in health(0)
    make_due(engine, now() + WEEK)
    assert "ended late" in health(1, "--late-after", 0)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (("--cron", "0 3 * *"), "number of fields"),
        (("--cron", "0 0 3 * * 1"), "number of fields"),
        (("--cron", "0 25 * * 1"), "Bad hour"),
        (("--cron", "0 3 31 2 *"), "Bad day-of-month"),
        (("--timezone", "europe/berlin"), "Did you mean Europe/Berlin"),
        (("--timezone", "../x"), "no time zone"),
        (("--approve-max-move", "much"), "--approve-max-move is wrong"),
        (("--approve-max-move", "nan"), "--approve-max-move is wrong"),
        (("--approve-min-gain", "1%"), "give --approve-max-move"),
    ],
)
def test_a_bad_schedule_is_refused(cli, options, complaint):
    assert complaint in cli("schedule", "add", "w", "--cron", "0 3 * * 1", *options, expect=2).err
    assert cli("schedule", "list", "--json").json == []


def test_names_are_unique_and_must_be_known(cli):
    straight_sales(category="Coffee").to_csv("sales.csv", index=False)
    cli("import", "sales", "sales.csv")
    tea = cli("schedule", "add", "w", "--cron", "0 3 * * 1", "--category", "Tea", expect=2)
    assert "No series is in the category" in tea.err
    assert "No scheduler is running" in cli("schedule", "add", "w", "--cron", "0 3 * * 1").err
    assert "exists" in cli("schedule", "add", "w", "--cron", "0 4 * * 1", expect=2).err
    assert "no schedule" in cli("schedule", "remove", "x", expect=2).err
