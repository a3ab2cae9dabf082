"""Looking at runs, and ending or removing them."""

from datetime import UTC, datetime, timedelta

from pricecycle.cycle.runners.owner import fail_abandoned_runs
from pricecycle.errors import ConflictError
from pricecycle.records.runs import RunStatus
from pricecycle.review.summary import run_details, run_outline
from pricecycle.services.desk import Desk, Document
from pricecycle.store import retention, runs
from pricecycle.store.engine import reading, writing


def list_runs(desk: Desk, limit: int) -> list[Document]:
    fail_abandoned_runs(desk.engine)
    with reading(desk.engine) as connection:
        return [run_outline(connection, run) for run in runs.list_runs(connection, limit=limit)]


def show_run(desk: Desk, run: str | int) -> Document:
    fail_abandoned_runs(desk.engine)
    with reading(desk.engine) as connection:
        return run_details(connection, runs.find_run(connection, run))


def cancel_run(desk: Desk, run: str | int) -> Document:
    with writing(desk.engine) as connection:
        run_id = runs.find_run(connection, run).id
        runs.end_run(connection, run_id, RunStatus.CANCELLED)
    shown = show_run(desk, run_id)
    if shown["status"] != RunStatus.CANCELLED:
        raise ConflictError(f"Run {run_id} has already ended: its status is {shown['status']}.")
    return shown


def prune_runs(desk: Desk, keep: int, days: int, *, dry_run: bool) -> Document:
    fail_abandoned_runs(desk.engine)
    before = datetime.now(UTC) - timedelta(days=days)
    removed = sorted(retention.prune_runs(desk.engine, keep, before, dry_run=dry_run))
    return {"removed": removed, "dry_run": dry_run}
