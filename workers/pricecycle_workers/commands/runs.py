"""`pricecycle submit` and `schedule`: runs for the workers, now or at set times."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pricecycle import services
from pricecycle.cli.app import add_group, command
from pricecycle.cli.commands.exports import write_draft
from pricecycle.cli.options import DEFAULT_DB, Db, Json, Wait, desk_at
from pricecycle.cli.terminal import Answer, answer, say, show_table, warn
from pricecycle.cli.views.runs import show_outcome, status_of
from pricecycle.common.due_times import wall_clock
from pricecycle.services.desk import Desk, Document

Categories = Annotated[
    list[str] | None,
    typer.Option("--category", metavar="NAME", help="Price only this category. May be repeated."),
]


@command("submit")
def submit(
    categories: Categories = None,
    wait: Wait = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="PRICES", help="Wait, and write the draft prices to this file."),
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Queue a run for the workers. The broker's URL is in PRICECYCLE_BROKER."""
    from pricecycle_workers.broker import BrokerDown, broker_fault, celery_app
    from pricecycle_workers.settings import cluster_settings

    app = celery_app(cluster_settings())
    if fault := broker_fault(app):  # before the slow imports, so that bad news comes quickly
        raise BrokerDown(fault)

    from pricecycle.review.files.destinations import check_destination
    from pricecycle_workers.reconciler import send_units

    if out:
        check_destination(out)
    with desk_at(db) as desk:
        run_id = services.cycles.submit_run(desk, tuple(categories or ()))
        try:
            send_units(desk.engine, app, run_id)
        except BrokerDown as error:
            warn(f"{error} Run {run_id} is stored, and starts when the broker is back.")
        if wait or out:
            services.cycles.wait_for(desk, run_id, lambda: broker_fault(app))
        run = services.runs.show_run(desk, run_id)
    answer(run, as_json, show_outcome)
    write_draft(db, run, out, quiet=as_json)
    raise typer.Exit(status_of(run))


Name = Annotated[str, typer.Argument(metavar="NAME", help="The schedule's name.")]


def _limit(metavar: str, summary: str) -> Any:
    return typer.Option(metavar=metavar, help=summary, rich_help_panel="Approval without a person")


add_group("schedule", "Have the scheduler start runs at set times.")


@command("schedule add")
def add(
    desk: Desk,
    name: Name,
    cron: Annotated[str, typer.Option(help='When it is due: "0 3 * * 1" is Monday at 03:00.')],
    timezone: Annotated[str, typer.Option(help="Whose clock, such as Europe/Berlin.")] = "UTC",
    categories: Categories = None,
    stale_after: Annotated[
        int,
        typer.Option(
            min=1,
            max=36_500,
            metavar="DAYS",
            help="Flag a run if the last complete week of sales ended this long before it.",
        ),
    ] = 7,
    approve_max_move: Annotated[
        str | None, _limit("10%", "The largest move of any price in a week. A number is money.")
    ] = None,
    approve_max_changed: Annotated[
        str | None, _limit("25%", "The most series that change in the coming week, or a count.")
    ] = None,
    approve_min_gain: Annotated[
        str | None, _limit("1%", "The least expected gain. A number is money.")
    ] = None,
    approve_max_exceptions: Annotated[
        int | None, _limit("N", "The most series with an exception. By default, none.")
    ] = None,
) -> Answer:
    """Add a schedule. Its runs wait for a person, unless they keep within stated limits."""
    added = services.schedules.add_schedule(
        desk,
        name,
        cron,
        timezone,
        categories or [],
        stale_after,
        max_move=approve_max_move,
        max_changed=approve_max_changed,
        min_gain=approve_min_gain,
        max_exceptions=approve_max_exceptions,
    )
    due = wall_clock(added["next_due"], timezone)
    return Answer(added, f"Added {name}. Its first run is due on {due}.")


@command("schedule list")
def list_(desk: Desk) -> Answer:
    """List the schedules, with each one's next and last run, and what it missed."""
    return Answer(services.schedules.list_schedules(desk), _show_list)


def _show_list(schedules: list[Document]) -> None:
    rows = list(map(_row, schedules))
    if not rows:
        return say("There are no schedules.")
    show_table(("name", "when", "categories", "approval", "next due", "last run", "missed"), rows)


def _row(schedule: Document) -> tuple[str | None, ...]:
    last, limits = schedule["last"], (schedule["approval_limits"] or {}).items()
    stated = [f"{name.replace('_', ' ')} {limit}" for name, limit in limits if limit is not None]
    outcome = last and (
        f"not started: {last['error']}"
        if last["error"]
        else f"{last['run_id']}, {last['status']}{', stale sales' if last['stale'] else ''}"
    )
    return (
        schedule["name"],
        f"{schedule['cron']} {schedule['timezone']}",
        ", ".join(schedule["categories"] or ["all"]),
        ", ".join(stated) or "by a person",
        wall_clock(schedule["next_due"], schedule["timezone"]),
        outcome,
        last and last["missed_runs"],
    )


@command("schedule remove")
def remove(desk: Desk, name: Name) -> Answer:
    """Remove a schedule. Its runs stay, and one that is under way goes on."""
    return Answer(services.schedules.remove_schedule(desk, name), f"Removed {name}.")
