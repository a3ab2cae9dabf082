"""Checks for a monitor."""

import socket
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection

from pricecycle.common.due_times import wall_clock
from pricecycle.common.release import release
from pricecycle.cycle.units.progress import stall_of
from pricecycle.errors import InputError, PricecycleError, explain_error
from pricecycle.experiments.results import clear_losses, recent_experiments, refresh_results
from pricecycle.records.runs import LIVE, Role, RunStatus
from pricecycle.services.desk import Desk
from pricecycle.store.addresses import describe
from pricecycle.store.engine import OUTAGES, check_writable, read_clock, reading
from pricecycle.store.heartbeats import lack_of_workers, live_services
from pricecycle.store.runs import Run, find_run, list_runs, live_runs
from pricecycle.store.schedules import (
    Firing,
    Schedule,
    last_firing,
    list_schedules,
    successes_after,
)
from pricecycle_workers.broker import broker_fault, celery_app, describe_broker
from pricecycle_workers.settings import ClusterSettings

_ANSWER_SECONDS = 10
LATE_AFTER = timedelta(hours=3)


@dataclass(frozen=True)
class Finding:
    check: str
    ok: bool
    detail: str


def check_broker(settings: ClusterSettings) -> Finding:
    app = celery_app(settings)
    fault = broker_fault(app)
    return Finding("broker", not fault, fault or f"{describe_broker(app)} answers.")


def check_store(desk: Desk, checks: Collection[str], late: timedelta, here: bool) -> list[Finding]:
    """The store, and those of the `checks` that it can answer."""
    try:
        with reading(desk.engine) as connection:
            check_writable(connection, _ANSWER_SECONDS)
            findings = [Finding("store", True, f"{describe(desk.engine)} answers.")]
            if "workers" in checks:
                findings.append(_check_services(connection, "workers", Role.WORKER, here))
            if "scheduler" in checks:
                findings.append(_check_services(connection, "scheduler", Role.SCHEDULER, here))
            if "runs" in checks:
                findings += _check_runs(connection, desk.settings.lease_seconds)
            if "schedules" in checks:
                findings += _check_schedules(connection, late)
        if "experiments" in checks:
            findings += _check_experiments(desk)
    except InputError:
        raise
    except (*OUTAGES, PricecycleError) as error:
        return [Finding("store", False, explain_error(error))]
    return findings


def findings_for_app(settings: ClusterSettings, desk: Desk) -> list[dict[str, Any]]:
    """Only of the parts that are in use: a laptop has no broker, and needs no scheduler."""
    with reading(desk.engine) as connection:
        checks = {"scheduler", "schedules"} if list_schedules(connection) else set()
    findings = [check_broker(settings)] if settings.broker else []
    checks |= {"runs", "experiments", *(["workers"] if settings.broker else [])}
    return [asdict(one) for one in (*findings, *check_store(desk, checks, LATE_AFTER, False))]


def _check_services(connection: Connection, check: str, role: Role, here: bool) -> Finding:
    alive = live_services(connection, role)
    if here:
        alive = [service for service in alive if service.host == socket.gethostname()]
    elif role == Role.WORKER and (lack := lack_of_workers(connection, release())):
        return Finding(check, False, lack)
    if not alive:
        return Finding(check, False, f"No {role} is running{' on this host' if here else ''}.")
    if not here and all(service.trouble for service in alive):
        return Finding(check, False, str(alive[0].trouble))
    return Finding(check, True, f"{len(alive):,} alive.")


def _check_runs(connection: Connection, lease_seconds: float) -> list[Finding]:
    """No run stands still, and the workers' last did not fail, unless one has been made since."""
    faults = [stall_of(connection, run, lease_seconds) for run in live_runs(connection)]
    for run in list_runs(connection, limit=1):
        if run.status == RunStatus.FAILED and not run.owner:
            faults.append(f"Run {run.id} failed. {run.error}")
    found = [Finding("runs", False, fault) for fault in faults if fault]
    return found or [Finding("runs", True, "None is held up.")]


def _check_experiments(desk: Desk) -> list[Finding]:
    refresh_results(desk.engine)
    with reading(desk.engine) as connection:
        if not recent_experiments(connection):
            return []
        losses = [loss.text for loss in clear_losses(connection) if loss.open]
    found = [Finding("experiments", False, text) for text in losses]
    return found or [Finding("experiments", True, "None shows a loss that is still open.")]


def _check_schedules(connection: Connection, late: timedelta) -> Iterator[Finding]:
    now = read_clock(connection)
    for schedule in list_schedules(connection):
        ok, detail = _judge(connection, schedule, now, late)
        yield Finding("schedules", ok, f"{schedule.name}: {detail}")


def _judge(
    connection: Connection, schedule: Schedule, now: datetime, late: timedelta
) -> tuple[bool, str]:
    next_due = wall_clock(schedule.next_due, schedule.timezone)
    if now > schedule.next_due + late:
        return False, f"the run of {next_due} has not started."
    firing = last_firing(connection, schedule)
    if firing is None:
        return True, f"its first run is due on {next_due}."
    run = find_run(connection, firing.run_id) if firing.run_id else None
    due = wall_clock(firing.due_at, schedule.timezone)
    fault = _fault(firing, run, now, late)
    if run and not fault:
        return True, f"the run of {due}, run {run.id}: {run.status}."
    if later := _made_good_by(connection, schedule, firing):
        return True, f"run {later.id} made up for the run of {due}."
    return False, f"the run of {due}{f', run {run.id},' if run else ''} {fault}"


def _fault(firing: Firing, run: Run | None, now: datetime, late: timedelta) -> str | None:
    if run is None:
        return f"could not start: {firing.error}"
    if run.status not in (*LIVE, RunStatus.SUCCEEDED):
        return f"ended as {run.status}. {run.error or ''}".rstrip()
    if run.stale:
        return "has stale sales."
    if (run.finished_at or now) > firing.due_at + late:
        return "ended late." if run.finished_at else f"is late, and still {run.status}."
    return None


def _made_good_by(connection: Connection, schedule: Schedule, firing: Firing) -> Run | None:
    """A later run that succeeded on fresh sales, and covers what the schedule does."""
    for run in successes_after(connection, firing):
        asked = set(schedule.categories or ())
        covers = run.categories is None or (asked and asked <= set(run.categories))
        if covers and schedule.age_of_sales(run.first_week, firing.fired_at) < schedule.stale_days:
            return run
    return None
