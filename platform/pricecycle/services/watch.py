"""Following a run that workers are doing."""

import time
from collections.abc import Callable

from pricecycle.common.text import counted
from pricecycle.cycle.stages.table import stage_of
from pricecycle.cycle.units.progress import stage_progress
from pricecycle.errors import PricecycleError
from pricecycle.records.runs import LIVE, RunStatus
from pricecycle.services.desk import Desk
from pricecycle.settings import Settings
from pricecycle.store.engine import OUTAGES, reading
from pricecycle.store.heartbeats import lack_of_workers
from pricecycle.store.runs import find_run

Obstacle = Callable[[], str | None]
"""Says what holds a run up, if it is something that the store cannot see."""

_LOOK_SECONDS = 0.25
_MANY_UNITS = 20
_STALLED = "The run stands still. If no other run keeps the workers busy, see `pricecycle health`."
_OUTAGE = "The store cannot be reached."


def wait_for(
    desk: Desk, settings: Settings, run_id: int, obstacle: Obstacle = lambda: None
) -> None:
    """Until the run ends. It gives up only if no worker comes to begin the run."""
    try:
        _watch(desk, settings, run_id, obstacle)
    except KeyboardInterrupt:
        desk.note(f"Run {run_id} goes on. To end it: pricecycle runs cancel {run_id}")
        raise


def _watch(desk: Desk, settings: Settings, run_id: int, obstacle: Obstacle) -> None:
    last_served = last_moved = time.monotonic()
    said, stage, before = None, None, None
    while True:
        began, pause = time.monotonic(), _LOOK_SECONDS
        try:
            with reading(desk.engine) as connection:
                run = find_run(connection, run_id)
                stages = {each.stage: each for each in stage_progress(connection, run)}
                trouble = lack_of_workers(connection, run.version)
        except OUTAGES:
            trouble, last_moved = _OUTAGE, time.monotonic()
        else:
            if run.status not in LIVE:
                return
            current = stages[stage_of(run.stage).name]
            if current.stage != stage:
                stage = current.stage
                desk.note(f"Run {run.id}: {stage}, {counted(current.units, 'unit')}.")
            if current.units - current.done > _MANY_UNITS:
                pause *= 4  # the end is far, and each look takes time from the workers
            desk.show(current.stage, current.done + current.failed, current.units)
            if not trouble or run.status != RunStatus.QUEUED:
                last_served = began
            elif began - last_served <= settings.lease_seconds:
                said = trouble  # when the run was queued
            else:
                raise PricecycleError(f"{trouble} Run {run.id} stays in the queue.")
            if trouble or current.running or (run.stage, current.done) != before:
                last_moved, before = began, (run.stage, current.done)
            else:
                stalled = began - last_moved > settings.lease_seconds
                trouble = obstacle() or (_STALLED if stalled else None)
        if trouble and trouble != said:
            desk.warn(f"{trouble} Still waiting.")
        said = trouble
        # Counting a very large run's units takes a while, and must not burden the store.
        time.sleep(min(max(pause, 20 * (time.monotonic() - began)), 5))
