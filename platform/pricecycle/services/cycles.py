"""Starting runs, here or for the workers."""

from pricecycle.common.release import release
from pricecycle.cycle.runners.embedded import finish_run, run_cycle
from pricecycle.cycle.runners.owner import fail_abandoned_runs, this_process
from pricecycle.cycle.units.retries import start_retry
from pricecycle.cycle.units.start import RunRequest, start_run
from pricecycle.review.summary import run_document
from pricecycle.rules.schema import Rules
from pricecycle.services.desk import Desk, Document
from pricecycle.settings import Settings
from pricecycle.store.approved import approvals_in_force
from pricecycle.store.decisions import lock_decisions
from pricecycle.store.engine import reading, writing
from pricecycle.store.heartbeats import lack_of_workers
from pricecycle.store.runs import find_run


def run_here(desk: Desk, settings: Settings, rules: Rules | None = None) -> Document:
    """`rules` serve this run alone, in place of the stored ones."""
    request = RunRequest(settings.batch_size, rules)
    run = run_cycle(desk.engine, request, settings.processes, desk.show)
    with reading(desk.engine) as connection:
        approved = next(iter(approvals_in_force(connection, run)), None)
    # Whoever runs again after approving may expect the next week's prices.
    if approved and approved.first_week == run.first_week:
        desk.note(
            f"Run {approved.run_id} is approved for the same first week, {run.first_week}. "
            "Runs move on to the next week once this one's sales are imported."
        )
    return run_document(run)


def submit_run(desk: Desk, settings: Settings, categories: tuple[str, ...] = ()) -> int:
    """Returns the id of a run that waits for the workers."""
    request = RunRequest(settings.batch_size, categories=categories)
    with writing(desk.engine, frozen=True) as connection:
        run_id = start_run(connection, request, desk.show)
    _warn_of_missing_workers(desk)
    return run_id


def retry_run(desk: Desk, settings: Settings, run: str | int) -> int:
    """Returns the new run's id. A submitted run goes back to the workers; any other ends here."""
    fail_abandoned_runs(desk.engine)
    with writing(desk.engine) as connection:
        lock_decisions(connection)
        old = find_run(connection, run)
        run_id = start_retry(connection, old, this_process() if old.owner else None)
    if old.owner:
        finish_run(desk.engine, run_id, settings.processes, desk.show)
    else:
        _warn_of_missing_workers(desk)
    return run_id


def _warn_of_missing_workers(desk: Desk) -> None:
    with reading(desk.engine) as connection:
        if lack := lack_of_workers(connection, release()):
            desk.warn(f"{lack} The run waits in the queue until then.")
