"""The scheduler: it starts the runs that are due, and judges those that may approve themselves.

One transaction moves a schedule's due time on and stores its run. So any number of schedulers may
try, one succeeds, and a crash leaves the due time to be served again. The store also shows which
runs are still to be judged, so none is lost.
"""

import time
from collections import deque
from dataclasses import replace
from datetime import datetime

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import OperationalError

from pricecycle.common.due_times import due_times, wall_clock
from pricecycle.cycle.units.start import RunRequest, start_run
from pricecycle.errors import PricecycleError, explain_error
from pricecycle.records.runs import Role
from pricecycle.review.decisions.approvals import ApprovalLimits, approve_within
from pricecycle.store import audit
from pricecycle.store.decisions import lock_decisions, record_referral, referral_of
from pricecycle.store.engine import (
    OUTAGES,
    is_outage,
    read_clock,
    reading,
    service_engine,
    state_of,
    writing,
)
from pricecycle.store.runs import change_run, find_run, live_runs
from pricecycle.store.schedules import (
    Firing,
    Schedule,
    add_firing,
    list_schedules,
    move_due_time,
    unjudged_runs,
)
from pricecycle_workers.chores import persistently, until_stopped
from pricecycle_workers.logs import about, log
from pricecycle_workers.server import Server
from pricecycle_workers.settings import ClusterSettings

# Laying out a very large catalogue leaves its transaction idle for minutes.
_LAYOUT_IDLE_LEASES = 30
_MOST_MISSED_KEPT = 100
_SERIALIZATION_FAILURE = "40001"


def run_scheduler(db: str, settings: ClusterSettings) -> None:
    """Serve until SIGTERM or Ctrl-C."""
    server = Server(Role.SCHEDULER, db, settings)
    idle_seconds = _LAYOUT_IDLE_LEASES * settings.lease_seconds
    patient = service_engine(server.url, server.service.name, idle_seconds)

    def fire() -> None:
        if fire_due(patient, settings.batch_size, pause=settings.poll_seconds):
            server.reconciling.wake()

    server.add_chore("Starting scheduled runs", fire)
    server.add_chore("Approving runs", lambda: judge_runs(patient, settings.poll_seconds))
    with until_stopped():
        server.start()
        while True:
            time.sleep(settings.poll_seconds)
    server.stop()


def fire_due(
    engine: Engine, batch_size: int, now: datetime | None = None, pause: float = 0
) -> list[Firing]:
    """Serve every schedule that is due. `now` stands in for the store's clock."""
    with reading(engine) as connection:
        now = now or read_clock(connection)
        schedules = [each for each in list_schedules(connection) if each.next_due <= now]
    fired = []
    for schedule in schedules:
        try:
            with writing(engine, frozen=True) as connection:
                firing = _fire(connection, schedule, batch_size, now, pause)
        except OperationalError as error:
            if state_of(error) != _SERIALIZATION_FAILURE:
                raise
            continue  # another scheduler was first
        if firing:
            _log(schedule, firing)
            fired.append(firing)
    return fired


def _fire(
    connection: Connection, schedule: Schedule, batch_size: int, now: datetime, pause: float
) -> Firing | None:
    if live_runs(connection, schedule=schedule.name):
        return None
    firing, next_due = _catch_up(schedule, now)
    if not move_due_time(connection, schedule, next_due):
        return None

    def start() -> Firing:
        with connection.begin_nested():
            request = RunRequest(batch_size, categories=tuple(schedule.categories or ()))
            started = replace(firing, run_id=start_run(connection, request))
            _mark_run(connection, schedule, started, now)
        return started

    try:
        firing = persistently(start, pause)
    except Exception as error:
        if is_outage(error) or connection.invalidated:
            raise
        if not isinstance(error, (PricecycleError, *OUTAGES)):
            log.exception("A run could not start.")
        firing = replace(firing, run_id=None, error=explain_error(error))
    add_firing(connection, schedule, firing)
    return firing


def _catch_up(schedule: Schedule, now: datetime) -> tuple[Firing, datetime]:
    """The latest due time that has come, with those before it as missed, and the next to come."""
    due, missed, times = schedule.next_due, 0, deque[str](maxlen=_MOST_MISSED_KEPT)
    upcoming = due_times(schedule.cron, schedule.timezone, due)
    while (following := next(upcoming)) <= now:
        times.append(due.isoformat())
        due, missed = following, missed + 1
    return Firing(due, now, missed, list(times), run_id=None, error=None), following


def _mark_run(connection: Connection, schedule: Schedule, firing: Firing, now: datetime) -> None:
    run = find_run(connection, str(firing.run_id))
    age, warnings = schedule.age_of_sales(run.first_week, now), list(run.warnings)
    if stale := age >= schedule.stale_days:
        warnings.append(
            f"The sales are stale: their last complete week ended {age:,} days before this run. "
            "Import the newer sales, then submit a run."
        )
    if missed := firing.what_was_missed(schedule.timezone):
        warnings.append(f"The schedule missed its runs of {missed}.")
    change_run(connection, run.id, schedule=schedule.name, stale=stale, warnings=warnings)
    who = (f"schedule {schedule.name}", "scheduler")
    audit.record(connection, *who, "cycles", "submit_run", f"Queued run {run.id}", run.id)


def _log(schedule: Schedule, firing: Firing) -> None:
    name, due = schedule.name, wall_clock(firing.due_at, schedule.timezone)
    if missed := firing.what_was_missed(schedule.timezone):
        log.warning("The schedule %s missed %s.", name, missed, extra=about(firing.run_id))
    if firing.error:
        log.error("The schedule %s could not start its run of %s: %s", name, due, firing.error)
    else:
        log.info("The schedule %s queued its run of %s.", name, due, extra=about(firing.run_id))


def judge_runs(engine: Engine, pause: float = 0) -> None:
    with reading(engine) as connection:
        waiting = unjudged_runs(connection)
    for run_id, name, limits in waiting:
        if why := _judge(engine, run_id, name, limits, pause):
            log.warning("The run waits for a person. %s", " ".join(why), extra=about(run_id))
        else:
            log.info("The schedule %s approved the run.", name, extra=about(run_id))


def _judge(engine: Engine, run_id: int, name: str, limits: object, pause: float) -> list[str]:
    try:
        stated, by = ApprovalLimits.model_validate(limits), f"schedule {name}"
        return persistently(lambda: approve_within(engine, run_id, stated, by), pause)
    except Exception as error:
        if is_outage(error):
            raise
        # It would fail again in every round, and hold up the verdicts on later runs.
        why = [f"It could not be judged: {explain_error(error)}"]
    with writing(engine) as connection:
        lock_decisions(connection)
        if not referral_of(connection, run_id):
            record_referral(connection, run_id, why)
    return why
