"""The Celery tasks, one for each stage. They run in a worker's child processes."""

import contextlib
import os
import time
from collections.abc import Callable
from functools import cached_property

from celery import Celery
from sqlalchemy import URL, Connection, Engine

from pricecycle.common.memory import collect_recent
from pricecycle.cycle.stages.table import STAGES, stage_of
from pricecycle.cycle.units.claims import execute_unit
from pricecycle.errors import PricecycleError, explain_error
from pricecycle.records.runs import RunStatus, UnitState
from pricecycle.store.engine import OUTAGES, reading, recurs, service_engine, writing
from pricecycle.store.runs import end_run
from pricecycle.store.units import (
    Lease,
    Unit,
    claim_unit,
    end_unit,
    list_units,
    move,
    put_back,
    renew_lease,
)
from pricecycle_workers.chores import Chore, persistently
from pricecycle_workers.logs import about, log
from pricecycle_workers.reconciler import move_on, send_units, task_name
from pricecycle_workers.settings import ClusterSettings

_RENEWALS_PER_LEASE = 4
# An outage meets a unit once, however long it lasts. A unit that meets so many is causing them.
_MOST_OUTAGES = 20


def add_tasks(app: Celery, url: URL, worker: str, settings: ClusterSettings) -> None:
    hand = _Hand(app, url, worker, settings)

    def work(run: int, category: str, unit: int) -> str:
        """The category is for people, who see it in Flower."""
        return hand.take(run, unit)

    for stage in STAGES:
        app.task(name=task_name(stage.code), shared=False)(work)


class _Hand:
    """Made in the parent, and used only in children, each of which connects for itself."""

    def __init__(self, app: Celery, url: URL, worker: str, settings: ClusterSettings) -> None:
        self._app, self._url, self._worker, self._settings = app, url, worker, settings

    @cached_property
    def _lease(self) -> Lease:
        return Lease(f"{self._worker}/{os.getpid()}", self._settings.lease_seconds)

    @cached_property
    def _engine(self) -> Engine:
        return service_engine(self._url, self._lease.holder, self._lease.seconds)

    def take(self, run_id: int, unit_id: int) -> str:
        """Returns a word on the outcome, which Flower shows."""
        try:
            claim = claim_unit(self._engine, unit_id, self._lease)
        except OUTAGES as error:
            log.warning("Not claimed: %s", explain_error(error), extra=about(run_id, unit_id))
            time.sleep(self._settings.poll_seconds)
            return "not claimed"
        if claim is None:
            return "not needed"
        state = self._execute(claim)
        # This saves waiting for the next round of reconciling, which also makes up for a failure.
        with contextlib.suppress(*OUTAGES, PricecycleError):
            if move_on(self._engine, claim.run_id) or state != UnitState.DONE:
                send_units(self._engine, self._app, claim.run_id)
        collect_recent()
        return str(state or "lapsed")

    def _execute(self, claim: Unit) -> UnitState | None:
        engine, seconds, began = self._engine, self._lease.seconds, time.monotonic()
        what = f"{stage_of(claim.stage).name} of {claim.label}"
        ids = about(claim.run_id, claim.id)
        log.info("Began %s, attempt %d.", what, claim.attempt, extra=ids)
        renewing = Chore(
            "Renewing a lease",
            lambda: renew_lease(engine, claim, seconds),
            seconds / _RENEWALS_PER_LEASE,
        )
        renewing.start(at_once=False)
        try:
            state = persistently(lambda: self._try(claim), self._settings.poll_seconds)
        except OUTAGES as error:
            why = f"the store failed: {explain_error(error)}"
            if recurs(error) or claim.attempt - claim.deaths >= _MOST_OUTAGES:
                log.error("Gave up %s, and its run: %s", what, why, extra=ids)
                self._settle(_fail_run, claim, f"The {what} was tried again and again, and {why}")
                return UnitState.FAILED
            log.warning("Put back %s: %s", what, explain_error(error), extra=ids)
            self._settle(put_back, claim, why)
            return UnitState.PENDING
        finally:
            renewing.stop()
        if state == UnitState.DONE:
            log.info("Finished %s in %.2f s.", what, time.monotonic() - began, extra=ids)
        elif state is None:
            log.warning("Dropped %s: it was taken over, or its run ended.", what, extra=ids)
        else:
            log.error("Gave up %s (%s): %s", what, state, self._error_of(claim), extra=ids)
        return state

    def _try(self, claim: Unit) -> UnitState | None:
        try:
            return execute_unit(self._engine, claim)
        except OUTAGES as error:
            if recurs(error):
                with writing(self._engine) as connection:
                    if not move(
                        connection, claim, error=f"the store failed: {explain_error(error)}"
                    ):
                        return None
            raise

    def _settle(self, step: Callable[[Connection, Unit, str], None], claim: Unit, why: str) -> None:
        """Wait for the store, since a lease that ran out would count against the unit."""
        pause = min(self._settings.poll_seconds, self._lease.seconds / _RENEWALS_PER_LEASE)
        while True:
            time.sleep(pause)
            with contextlib.suppress(*OUTAGES), writing(self._engine) as connection:
                return step(connection, claim, why)

    def _error_of(self, claim: Unit) -> str | None:
        with contextlib.suppress(*OUTAGES), reading(self._engine) as connection:
            return list_units(connection, id=claim.id)[0].error
        return None


def _fail_run(connection: Connection, claim: Unit, error: str) -> None:
    if end_unit(connection, claim, UnitState.FAILED):
        end_run(connection, claim.run_id, RunStatus.FAILED, error=error)
