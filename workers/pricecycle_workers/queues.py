"""Telling workers, through the broker, which units are ready."""

from celery import Celery
from sqlalchemy import Connection, Engine, or_, select, update

from pricecycle.cycle.units.progress import stage_name
from pricecycle.records.runs import LIVE, Queue, UnitState
from pricecycle.store.clock import clock
from pricecycle.store.engine import reading, writing
from pricecycle.store.models.runs import Stage, UnitRow
from pricecycle.store.runs import find_run
from pricecycle_workers.broker import open_line

# A queue is topped up to this length, so that the broker's memory does not grow with a run.
QUEUE_LENGTH = 1000


def task_name(stage: int) -> str:
    return f"pricecycle.{stage_name(stage)}"


def send_units(engine: Engine, app: Celery, run_id: int, lost_after: float | None = None) -> int:
    """Send the ready units that were never sent, and return how many.

    Workers fetch no message ahead. So if the queue is empty, a unit that was sent more than
    `lost_after` seconds ago and is still unclaimed was lost on the way, and is sent again.
    """
    with reading(engine) as connection:
        run = find_run(connection, run_id)
    if run.status not in LIVE:
        return 0
    queue = Queue.SOLVES if run.stage == Stage.SOLVE else Queue.FITS
    with open_line(app) as line:
        waiting = line.waiting(queue)
        with writing(engine) as connection:
            room, again = max(QUEUE_LENGTH - waiting, 0), None if waiting else lost_after
            units = _mark_sent(connection, run_id, run.stage, room, again)
        for unit_id, label in units:
            line.send(queue, task_name(run.stage), run=run_id, category=label, unit=unit_id)
    return len(units)


def _mark_sent(
    connection: Connection, run_id: int, stage: int, most: int, lost_after: float | None
) -> list[tuple[int, str]]:
    unsent = [UnitRow.sent_at.is_(None)]
    lost = [] if lost_after is None else [UnitRow.sent_at < clock(connection, -lost_after)]
    due = (
        select(UnitRow.id, UnitRow.label)
        .filter_by(run_id=run_id, stage=stage, state=UnitState.PENDING)
        .where(or_(*unsent, *lost))
        .order_by(UnitRow.id)
        .limit(most)
        .with_for_update(skip_locked=True)
    )
    units = [(unit.id, unit.label) for unit in connection.execute(due)]
    if units:
        marking = update(UnitRow).where(UnitRow.id.in_([unit_id for unit_id, _ in units]))
        connection.execute(marking.values(sent_at=clock(connection)))
    return units
