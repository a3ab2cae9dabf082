"""`pricecycle runs`: looking at runs."""

from typing import Annotated

import typer

from pricecycle.cli.options import DEFAULT_DB, Db, Json, Run, command_group, store
from pricecycle.cli.summary import show_summary
from pricecycle.cli.terminal import say, show_json, show_table


def register(app: typer.Typer) -> None:
    group = command_group(app, "runs", "Look at runs, and manage them.")
    group.command("list")(list_)
    group.command()(show)


def list_(
    limit: Annotated[int, typer.Option(min=1, max=10**9, help="How many to show.")] = 50,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """List runs, newest first."""
    from pricecycle.cycle.owner import fail_abandoned_runs
    from pricecycle.review.summary import run_document
    from pricecycle.store.engine import reading
    from pricecycle.store.runs import list_runs

    engine = store(db)
    fail_abandoned_runs(engine)
    with reading(engine) as connection:
        runs = list_runs(connection, limit=limit)
    if as_json:
        return show_json([run_document(run) for run in runs])
    if not runs:
        return say("There are no runs yet.")
    rows = [
        (
            run.id,
            run.status,
            f"{run.created_at.astimezone():%Y-%m-%d %H:%M}",
            run.first_week,
            f"{run.series:,}",
            run.objective,
            run.totals and f"{run.totals['expected_gain']:,.2f}",
        )
        for run in runs
    ]
    headers = ("run", "status", "made", "first week", "series", "objective", "expected gain")
    show_table(headers, rows, right=("run", "series", "expected gain"))


def show(run: Run, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Show a run's state and results."""
    from pricecycle.cycle.owner import fail_abandoned_runs
    from pricecycle.review.summary import run_document
    from pricecycle.store.engine import reading
    from pricecycle.store.runs import find_run

    engine = store(db)
    fail_abandoned_runs(engine)
    with reading(engine) as connection:
        found = find_run(connection, run)
    if as_json:
        return show_json(run_document(found))
    show_summary(found)
    say(f"Rules: version {found.rules_version}." if found.rules_version else "Rules: none.")
    if found.totals:
        say(f"Worst gap between a plan and its proven bound: {found.totals['worst_gap']:.4%}.")
