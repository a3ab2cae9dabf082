"""`pricecycle approve`: the last word on a run."""

from typing import Annotated

import typer

from pricecycle.cli.options import DEFAULT_DB, By, Db, Json, Note, Run, person, store
from pricecycle.cli.terminal import progress, say, show_json, warn


def register(app: typer.Typer) -> None:
    app.command()(approve)


def approve(
    run: Run,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Take the approval back.")] = False,
    force: Annotated[
        bool,
        typer.Option("--force", help="Even if a newer run is approved, or overrides are lost."),
    ] = False,
    by: By = None,
    why: Note = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Verify a run, and record who approved it and when. Later runs start from its prices."""
    from pricecycle.review.decisions import approvals
    from pricecycle.review.decisions.standing import approval_document, approval_lines

    if withdraw:
        done = approvals.withdraw(store(db), run, person(by), note=why)
    else:
        with progress() as show:
            show("verify", 0, None)
            done = approvals.approve(store(db), run, person(by), force=force, note=why)
    run_id = done.approval.run_id
    if as_json:
        state = {"run_id": run_id, "approved": not withdraw, "in_force": done.in_force}
        return show_json(state | approval_document(done.approval) | {"warnings": done.warnings})
    if withdraw:
        say(f"Run {run_id} is no longer approved.")
    else:
        say(f"Run {run_id} is verified and {'' if done.is_new else 'was already '}approved.")
    for line in approval_lines(done.approval):
        say(line)
    if done.in_force != [run_id]:
        holders = " and ".join(f"run {other}" for other in done.in_force)
        say(f"The approved prices of its series now come from {holders or 'no run'}.")
    for warning in done.warnings:
        warn(warning)
