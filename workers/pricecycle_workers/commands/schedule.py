"""`pricecycle schedule`: runs that start by themselves."""

from typing import Annotated, Any

import typer

from pricecycle import services
from pricecycle.cli.options import DEFAULT_DB, Db, Json, command_group, desk_at
from pricecycle.cli.terminal import answer, say, show_json, show_table
from pricecycle.common.due_times import wall_clock
from pricecycle.services.desk import Document
from pricecycle_workers.commands.submission import Categories

Name = Annotated[str, typer.Argument(metavar="NAME", help="The schedule's name.")]


def register(app: typer.Typer) -> None:
    group = command_group(app, "schedule", "Have the scheduler start runs at set times.")
    group.command()(add)
    group.command("list")(list_)
    group.command()(remove)


def _limit(metavar: str, summary: str) -> Any:
    return typer.Option(metavar=metavar, help=summary, rich_help_panel="Approval without a person")


def add(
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
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Add a schedule. Its runs wait for a person, unless they keep within stated limits."""
    with desk_at(db) as desk:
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
    answer(added, as_json, f"Added {name}. Its first run is due on {due}.")


def list_(db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """List the schedules, with each one's next and last run, and what it missed."""
    with desk_at(db) as desk:
        schedules = services.schedules.list_schedules(desk)
    if as_json:
        return show_json(schedules)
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


def remove(name: Name, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Remove a schedule. Its runs stay, and one that is under way goes on."""
    with desk_at(db) as desk:
        removed = services.schedules.remove_schedule(desk, name)
    answer(removed, as_json, f"Removed {name}.")
