"""Looking at runs, and ending or removing them."""

from datetime import UTC, datetime, timedelta

from pricecycle.cycle.runners.owner import fail_abandoned_runs
from pricecycle.cycle.units.progress import stall_of
from pricecycle.errors import ConflictError
from pricecycle.records.runs import RunStatus
from pricecycle.review.summary import run_details, run_outline
from pricecycle.services.access import ADMIN, ANALYST, VIEWER, check_within, for_role, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.store import experiments, retention, runs
from pricecycle.store.engine import reading, writing


@needs(VIEWER, by_category=True)
def list_runs(desk: Desk, limit: int, offset: int = 0, *, replaced: bool = True) -> list[Document]:
    """Without `replaced`, a chain of overrides is listed by its newest run."""
    fail_abandoned_runs(desk.engine)
    where = [] if replaced else [runs.newest_of_chains()]
    with reading(desk.engine) as connection:
        found = runs.list_runs(connection, *where, limit=limit + offset)[offset:]
        return [for_role(desk.actor, run_outline(connection, run)) for run in found]


@needs(VIEWER, by_category=True)
def show_run(desk: Desk, run: str | int) -> Document:
    fail_abandoned_runs(desk.engine)
    with reading(desk.engine) as connection:
        found = runs.find_run(connection, run)
        stalled = stall_of(connection, found, desk.settings.lease_seconds)
        return for_role(desk.actor, run_details(connection, found)) | {"stalled": stalled}


@needs(ANALYST, by_category=True, logs="Cancelled run {run_id}")
def cancel_run(desk: Desk, run: str | int) -> Document:
    with writing(desk.engine) as connection:
        found = runs.find_run(connection, run)
        check_within(desk.actor, found.categories)
        runs.end_run(connection, found.id, RunStatus.CANCELLED)
    shown = show_run(desk, found.id)
    if shown["status"] != RunStatus.CANCELLED:
        raise ConflictError(f"Run {found.id} has already ended: its status is {shown['status']}.")
    return shown


@needs(ADMIN, logs="Pruned runs: removed {removed}, and compacted {compacted}")
def prune_runs(
    desk: Desk, keep: int, days: int, *, dry_run: bool, compact: bool = False
) -> Document:
    fail_abandoned_runs(desk.engine)
    old = retention.old_runs(desk.engine, keep, datetime.now(UTC) - timedelta(days=days))
    removed = sorted(retention.prune_runs(desk.engine, old, dry_run=dry_run))
    left = {run.id for run in old if compact and not run.compacted} - set(removed)
    compacted = sorted(retention.compact_runs(desk.engine, left, removed, dry_run=dry_run))
    if not dry_run:
        with writing(desk.engine) as connection:
            experiments.lock_experiments(connection)
            experiments.drop_older_figures(connection)
    if compact and (removed or compacted) and not dry_run:
        retention.reclaim_space(desk.engine)
    return {"removed": removed, "dry_run": dry_run, "compacted": compacted}
