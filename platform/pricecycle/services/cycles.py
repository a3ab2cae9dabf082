"""Starting runs, here or for the workers, and following those."""

import time
from collections.abc import Callable
from dataclasses import replace

from pricecycle.common.release import release
from pricecycle.common.text import counted
from pricecycle.cycle.runners.embedded import finish_apart, finish_run, run_cycle
from pricecycle.cycle.runners.owner import fail_abandoned_runs, this_process
from pricecycle.cycle.stages.table import stage_of
from pricecycle.cycle.units.progress import stage_progress, stall_of
from pricecycle.cycle.units.start import RunRequest, start_retry, start_run
from pricecycle.errors import PricecycleError
from pricecycle.records.runs import LIVE, RunStatus
from pricecycle.review.summary import run_document
from pricecycle.rules.schema import Rules
from pricecycle.services.access import ADMIN, ANALYST, VIEWER, check_within, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.store.approved import approvals_in_force
from pricecycle.store.decisions import lock_decisions
from pricecycle.store.engine import OUTAGES, reading, recurs, writing
from pricecycle.store.heartbeats import lack_of_workers
from pricecycle.store.inputs.catalogue import load_catalogue
from pricecycle.store.runs import find_run

Obstacle = Callable[[], str | None]
"""Says what holds a run up, if it is something that the store cannot see."""

_LOOK_SECONDS = 0.25
_MANY_UNITS = 20
_STALLED = "The run stands still. If no other run keeps the workers busy, see `pricecycle health`."
_OUTAGE = "The store cannot be reached."


@needs(ANALYST, logs="Made run {run_id}")
def run_here(desk: Desk, rules: Rules | None = None, processes: int | None = None) -> Document:
    """`rules` serve this run alone, in place of the stored ones."""
    request = RunRequest(desk.settings.batch_size, rules)
    run = run_cycle(desk.engine, request, processes or desk.settings.processes, desk.show)
    with reading(desk.engine) as connection:
        approved = next(iter(approvals_in_force(connection, run)), None)
    # Whoever runs again after approving may expect the next week's prices.
    if approved and approved.first_week == run.first_week:
        desk.note(
            f"Run {approved.run_id} is approved for the same first week, {run.first_week}. "
            "Runs move on to the next week once this one's sales are imported."
        )
    return run_document(run)


@needs(ANALYST, by_category=True, logs="Queued run {run_id}")
def submit_run(desk: Desk, categories: tuple[str, ...] = ()) -> int:
    """Returns the id of a run that waits for the workers."""
    check_within(desk.actor, categories or None)
    request = RunRequest(desk.settings.batch_size, categories=categories)
    with writing(desk.engine, frozen=True) as connection:
        run_id = start_run(connection, request, desk.show)
    _warn_of_missing_workers(desk)
    return run_id


@needs(ANALYST, by_category=True, logs="Started run {run_id}")
def launch_run(desk: Desk, categories: tuple[str, ...] = ()) -> int:
    """Returns at once. The workers do the run if there is a broker, and else local processes."""
    categories = categories or _own_categories(desk)
    check_within(desk.actor, categories or None)
    return _launch(desk, RunRequest(desk.settings.batch_size, categories=categories))


@needs(ADMIN, logs="Started run {run_id}, to try other rules")
def try_rules(desk: Desk, rules: Rules) -> int:
    """`launch_run`, with rules for this run alone."""
    return _launch(desk, RunRequest(desk.settings.batch_size, rules))


def _own_categories(desk: Desk) -> tuple[str, ...]:
    if not (own := desk.actor.categories):
        return ()
    with reading(desk.engine) as connection:
        return tuple(sorted(own.intersection(load_catalogue(connection).category) or own))


def _launch(desk: Desk, request: RunRequest) -> int:
    owner = None if desk.settings.broker else this_process()
    with writing(desk.engine, frozen=True) as connection:
        run_id = start_run(connection, replace(request, owner=owner), desk.show)
    if owner:
        finish_apart(desk.engine, run_id, desk.settings.processes)
    else:
        _warn_of_missing_workers(desk)
    return run_id


@needs(ANALYST, by_category=True, logs="Retried run {run} as run {run_id}")
def retry_run(desk: Desk, run: str | int) -> int:
    """Returns the new run's id. A submitted run goes back to the workers; any other ends here."""
    fail_abandoned_runs(desk.engine)
    with writing(desk.engine) as connection:
        lock_decisions(connection)
        old = find_run(connection, run)
        check_within(desk.actor, old.categories)
        run_id = start_retry(connection, old, this_process() if old.owner else None)
    if old.owner and desk.actor.remote:
        finish_apart(desk.engine, run_id, desk.settings.processes)
    elif old.owner:
        finish_run(desk.engine, run_id, desk.settings.processes, desk.show)
    else:
        _warn_of_missing_workers(desk)
    return run_id


def _warn_of_missing_workers(desk: Desk) -> None:
    with reading(desk.engine) as connection:
        if lack := lack_of_workers(connection, release()):
            desk.warn(f"{lack} The run waits in the queue until then.")


@needs(VIEWER, by_category=True)
def wait_for(desk: Desk, run_id: int, obstacle: Obstacle = lambda: None) -> None:
    """Until the run ends. It gives up only if no worker comes to begin the run."""
    try:
        _watch(desk, run_id, obstacle)
    except KeyboardInterrupt:
        desk.note(f"Run {run_id} goes on. To end it: pricecycle runs cancel {run_id}")
        raise


def _watch(desk: Desk, run_id: int, obstacle: Obstacle) -> None:
    last_served = last_moved = time.monotonic()
    said, stage, before = None, None, None
    while True:
        began, pause = time.monotonic(), _LOOK_SECONDS
        try:
            with reading(desk.engine) as connection:
                run = find_run(connection, run_id)
                stages = {each.stage: each for each in stage_progress(connection, run)}
                trouble = lack_of_workers(connection, run.version)
                stall = stall_of(connection, run, desk.settings.lease_seconds)
        except OUTAGES as error:
            if recurs(error):
                raise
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
            elif began - last_served <= desk.settings.lease_seconds:
                said = trouble  # when the run was queued
            else:
                raise PricecycleError(f"{trouble} Run {run.id} stays in the queue.")
            trouble = trouble or (stall and (obstacle() or stall))
            if trouble or current.running or (run.stage, current.done) != before:
                last_moved, before = began, (run.stage, current.done)
            else:
                stalled = began - last_moved > desk.settings.lease_seconds
                trouble = obstacle() or (_STALLED if stalled else None)
        if trouble and trouble != said:
            desk.warn(f"{trouble} Still waiting.")
        said = trouble
        # Counting a very large run's units takes a while, and must not burden the store.
        time.sleep(min(max(pause, 20 * (time.monotonic() - began)), 5))
