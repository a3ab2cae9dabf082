"""Queueing a run for the workers."""

from sqlalchemy import Connection, insert

from pricecycle.cycle.units.start import RunRequest, ShowProgress, no_progress, start_run
from pricecycle.store.models.cluster import NoticeRow


def queue_run(connection: Connection, request: RunRequest, show: ShowProgress = no_progress) -> int:
    """`start_run`, with a report of its end owed to the webhook."""
    run_id = start_run(connection, request, show)
    connection.execute(insert(NoticeRow).values(run_id=run_id))
    return run_id
