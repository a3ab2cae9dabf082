"""`pricecycle runs`: looking at runs, and managing them."""

from datetime import timedelta
from typing import Annotated, Any

import typer

from pricecycle.cli.options import DEFAULT_DB, Db, Json, Run, command_group, store, tidy_store
from pricecycle.cli.terminal import progress, say, show_json, show_table
from pricecycle.cli.views.runs import exit_with_status_of, show_outcome
from pricecycle.cli.waiting import Wait, follow, warn_of_missing_workers
from pricecycle.errors import InputError


def register(app: typer.Typer) -> None:
    group = command_group(app, "runs", "Look at runs, and manage them.")
    group.command("list")(list_)
    for command in (show, cancel, retry, prune):
        group.command()(command)


def list_(
    limit: Annotated[int, typer.Option(min=1, max=10**9, help="How many to show.")] = 50,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """List runs, newest first."""
    from pricecycle.review.summary import run_outline
    from pricecycle.store.engine import reading
    from pricecycle.store.runs import list_runs

    with reading(tidy_store(db)) as connection:
        runs = [run_outline(connection, run) for run in list_runs(connection, limit=limit)]
    if as_json:
        return show_json(runs)
    if not runs:
        return say("There are no runs yet.")
    rows = [
        (
            run["run_id"],
            run["status"],
            f"{run['created_at'].astimezone():%Y-%m-%d %H:%M}",
            run["first_week"],
            f"{run['series']:,}",
            run["objective"],
            *_gain_and_approval(run),
            _origin(run),
        )
        for run in runs
    ]
    headers = ("run", "status", "made", "first week", "series", "objective", "expected gain")
    show_table((*headers, "approval", "origin"), rows, right=("run", "series", "expected gain"))


def _gain_and_approval(run: dict[str, Any]) -> tuple[str, str]:
    gain = run["expected_gain"]
    return ("", "") if gain is None else (f"{gain:,.2f}", run["approval"])


def _origin(run: dict[str, Any]) -> str:
    facts = (
        run["parent_id"] and f"child of {run['parent_id']}",
        run["retry_of"] and f"retry of {run['retry_of']}",
        run["schedule"] and f"schedule {run['schedule']}",
        run["stale"] and "stale sales",
    )
    return ", ".join(filter(None, facts))


def show(run: Run, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Show a run's results, and each stage's progress, time and errors."""
    from pricecycle.store.engine import reading
    from pricecycle.store.runs import find_run

    engine = tidy_store(db)
    with reading(engine) as connection:
        found = find_run(connection, run)
    show_outcome(engine, found, as_json=as_json, full=True)


def cancel(run: Run, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Stop a queued or running run. `retry` can take up its work later."""
    from pricecycle.records.runs import RunStatus
    from pricecycle.store.engine import writing
    from pricecycle.store.runs import end_run, find_run

    engine = store(db)
    with writing(engine) as connection:
        run_id = find_run(connection, run).id
        end_run(connection, run_id, RunStatus.CANCELLED)
        found = find_run(connection, run_id)
    if found.status != RunStatus.CANCELLED:
        raise InputError(f"Run {found.id} has already ended: its status is {found.status}.")
    show_outcome(engine, found, as_json=as_json)


def retry(run: Run, wait: Wait = False, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Redo what is missing from a partial, failed or cancelled run, as a new run.

    It has the same inputs and rules, and keeps the work that succeeded. A submitted run goes back
    to the workers, and any other is done here.
    """
    from pricecycle.cycle.runners.embedded import finish_run
    from pricecycle.cycle.runners.owner import this_process
    from pricecycle.cycle.units.retries import start_retry
    from pricecycle.settings import Settings, from_environment
    from pricecycle.store.decisions import lock_decisions
    from pricecycle.store.engine import writing
    from pricecycle.store.runs import find_run

    settings, engine = from_environment(Settings), tidy_store(db)
    with writing(engine) as connection:
        lock_decisions(connection)
        old = find_run(connection, run)
        run_id = start_retry(connection, old, this_process() if old.owner else None)
    if old.owner:
        with progress() as show_progress:
            new = finish_run(engine, run_id, settings.processes, show_progress)
    else:
        warn_of_missing_workers(engine)
        new = follow(engine, run_id, settings, wait=wait)
    show_outcome(engine, new, as_json=as_json)
    exit_with_status_of(new)


def prune(
    keep: Annotated[
        int, typer.Option(min=0, max=10**9, metavar="N", help="Keep the newest N runs.")
    ] = 10,
    older_than: Annotated[
        int, typer.Option(min=0, max=36_500, metavar="DAYS", help="Keep younger runs too.")
    ] = 0,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would go.")] = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Remove old runs.

    These always stay: live runs, runs that were ever approved, the parents of runs that stay, the
    latest with prices, and each schedule's last.
    """
    from pricecycle.store.models.base import now
    from pricecycle.store.retention import prune_runs

    before = now() - timedelta(days=older_than)
    removed = sorted(prune_runs(tidy_store(db), keep, before, dry_run=dry_run))
    if as_json:
        show_json({"removed": removed, "dry_run": dry_run})
    elif removed:
        say(f"{'Would remove' if dry_run else 'Removed'} runs: {', '.join(map(str, removed))}.")
    else:
        say("There is no run to remove.")
