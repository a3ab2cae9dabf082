"""Keeping live runs going from the store alone. Every worker and scheduler does so, at any time."""

import time
from datetime import timedelta

from celery import Celery
from sqlalchemy import Engine

from pricecycle.common.release import release
from pricecycle.cycle.stages.table import stage_of
from pricecycle.cycle.units.claims import note_death
from pricecycle.cycle.units.transitions import advance
from pricecycle.errors import explain_error
from pricecycle.records.runs import LIVE, Role, RunStatus
from pricecycle.store.engine import OUTAGES, end_sessions, is_outage, read_clock, reading, writing
from pricecycle.store.heartbeats import live_services
from pricecycle.store.runs import Run, end_run, find_run, live_runs
from pricecycle.store.units import Unit, expired_claims, last_lease, mark_sent
from pricecycle_workers.broker import open_line, waiting_in
from pricecycle_workers.chores import persistently
from pricecycle_workers.logs import about, log
from pricecycle_workers.settings import ClusterSettings

# How long a run waits for a worker of its own release, while those of another are running.
ORPHANED_AFTER = timedelta(minutes=15)
_POLLS_UNTIL_LOST = 3
# A queue is topped up to this length, so that the broker's memory does not grow with a run.
QUEUE_LENGTH = 1000


class Reconciler:
    def __init__(self, engine: Engine, app: Celery, settings: ClusterSettings) -> None:
        self._engine, self._app, self._settings = engine, app, settings
        self._store_up_since: float | None = None

    def reconcile(self) -> None:
        try:
            with reading(self._engine) as connection:
                runs = live_runs(connection, owner=None)
            self._store_up_since = self._store_up_since or time.monotonic()
            # Nobody could renew a lease while the store was down, so each gets its time again.
            steady = time.monotonic() - self._store_up_since >= self._settings.lease_seconds
            ours = [run.id for run in reversed(runs) if run.version == release()]
            for run_id in ours:
                self._tend(run_id, expire=steady)
            for run in runs:
                if steady and run.id not in ours:
                    self._fail_if_orphaned(run)
            for run_id in ours:
                lost_after = _POLLS_UNTIL_LOST * self._settings.poll_seconds
                send_units(self._engine, self._app, run_id, lost_after)
        except OUTAGES:
            self._store_up_since = None
            raise

    def _tend(self, run_id: int, *, expire: bool) -> None:
        try:
            with reading(self._engine) as connection:
                expired = expired_claims(connection, run_id) if expire else []
            for claim in expired:
                end_sessions(self._engine, str(claim.holder))
                take_back(self._engine, claim, "its worker fell silent")
            persistently(lambda: move_on(self._engine, run_id), self._settings.poll_seconds)
        except Exception as error:
            if is_outage(error):
                raise
            # It would fail again in every round, and keep its schedule waiting for ever.
            log.exception("The run cannot go on.", extra=about(run_id))
            with writing(self._engine) as connection:
                end_run(connection, run_id, RunStatus.FAILED, error=explain_error(error))

    def _fail_if_orphaned(self, run: Run) -> None:
        with writing(self._engine) as connection:
            if any(each.version == run.version for each in live_services(connection, Role.WORKER)):
                return
            last_sign = last_lease(connection, run.id) or run.created_at
            if read_clock(connection) - last_sign > ORPHANED_AFTER:
                error = f"No worker of its release, {run.version}, is left. Submit a new run."
                if end_run(connection, run.id, RunStatus.FAILED, error=error):
                    log.error(error, extra=about(run.id))


def take_back(engine: Engine, claim: Unit, why: str) -> None:
    if state := note_death(engine, claim, why):
        ids = about(claim.run_id, claim.id)
        log.warning("Took back a unit, now %s: %s.", state, why, extra=ids)


def move_on(engine: Engine, run_id: int) -> bool:
    """`advance`, with a line in the log."""
    if not advance(engine, run_id):
        return False
    with reading(engine) as connection:
        run = find_run(connection, run_id)
    if run.status in LIVE:
        log.info("Opened the stage %s.", stage_of(run.stage).name, extra=about(run_id))
    else:
        log.info("The run ended: %s.", run.status, extra=about(run_id))
    return True


def task_name(stage: int) -> str:
    return f"pricecycle.{stage_of(stage).name}"


def send_units(engine: Engine, app: Celery, run_id: int, lost_after: float | None = None) -> int:
    """Send the ready units that were never sent, and return how many.

    Workers fetch no message ahead. So if the queue is empty, a unit that was sent more than
    `lost_after` seconds ago and is still unclaimed was lost on the way, and is sent again.
    """
    with reading(engine) as connection:
        run = find_run(connection, run_id)
    if run.status not in LIVE:
        return 0
    queue, task = stage_of(run.stage).queue, task_name(run.stage)
    with open_line(app) as line:
        waiting = waiting_in(line, queue)
        with writing(engine) as connection:
            room, again = max(QUEUE_LENGTH - waiting, 0), None if waiting else lost_after
            units = mark_sent(connection, run_id, run.stage, room, again)
        for unit in units:
            message = {"run": run_id, "category": unit.label, "unit": unit.id}
            app.send_task(task, kwargs=message, queue=queue, connection=line, ignore_result=True)
    return len(units)
