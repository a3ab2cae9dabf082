"""`pricecycle runs`: looking at runs, and managing them."""

from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.options import DEFAULT_DB, Db, Json, Run, Wait, command_group, desk_at
from pricecycle.cli.terminal import answer, say, show_json, show_table
from pricecycle.cli.views.runs import exit_with_status_of, show_details, show_outcome
from pricecycle.services.desk import Document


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
    with desk_at(db) as desk:
        runs = services.runs.list_runs(desk, limit)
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


def _gain_and_approval(run: Document) -> tuple[str, str]:
    gain = run["expected_gain"]
    return ("", "") if gain is None else (f"{gain:,.2f}", run["approval"])


def _origin(run: Document) -> str:
    facts = (
        run["parent_id"] and f"child of {run['parent_id']}",
        run["retry_of"] and f"retry of {run['retry_of']}",
        run["schedule"] and f"schedule {run['schedule']}",
        run["stale"] and "stale sales",
    )
    return ", ".join(filter(None, facts))


def show(run: Run, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Show a run's results, and each stage's progress, time and errors."""
    with desk_at(db) as desk:
        found = services.runs.show_run(desk, run)
    answer(found, as_json, show_details)


def cancel(run: Run, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Stop a queued or running run. `retry` can take up its work later."""
    with desk_at(db) as desk:
        found = services.runs.cancel_run(desk, run)
    answer(found, as_json, show_outcome)


def retry(run: Run, wait: Wait = False, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Redo what is missing from a partial, failed or cancelled run, as a new run.

    It has the same inputs and rules, and keeps the work that succeeded. A submitted run goes back
    to the workers, and any other is done here.
    """
    from pricecycle.settings import Settings, from_environment

    settings = from_environment(Settings)
    with desk_at(db) as desk:
        run_id = services.cycles.retry_run(desk, settings, run)
        if wait:
            services.watch.wait_for(desk, settings, run_id)
        new = services.runs.show_run(desk, run_id)
    answer(new, as_json, show_outcome)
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
    with desk_at(db) as desk:
        done = services.runs.prune_runs(desk, keep, older_than, dry_run=dry_run)
    ids = ", ".join(map(str, done["removed"]))
    removed = f"{'Would remove' if dry_run else 'Removed'} runs: {ids}."
    answer(done, as_json, removed if ids else "There is no run to remove.")
