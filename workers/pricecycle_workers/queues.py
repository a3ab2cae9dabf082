"""Telling workers, through the broker, which units are ready."""

from celery import Celery
from sqlalchemy import Engine

from pricecycle.cycle.stages.table import stage_of
from pricecycle.records.runs import LIVE
from pricecycle.store.engine import reading, writing
from pricecycle.store.runs import find_run
from pricecycle.store.units import mark_sent
from pricecycle_workers.broker import open_line

# A queue is topped up to this length, so that the broker's memory does not grow with a run.
QUEUE_LENGTH = 1000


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
    queue = stage_of(run.stage).queue
    with open_line(app) as line:
        waiting = line.waiting(queue)
        with writing(engine) as connection:
            room, again = max(QUEUE_LENGTH - waiting, 0), None if waiting else lost_after
            units = mark_sent(connection, run_id, run.stage, room, again)
        for unit in units:
            line.send(queue, task_name(run.stage), run=run_id, category=unit.label, unit=unit.id)
    return len(units)
