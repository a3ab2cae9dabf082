"""`pricecycle schedule`: runs that start by themselves."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pricecycle.cli.options import DEFAULT_DB, Db, Json, command_group, store
from pricecycle.cli.terminal import say, show_json, show_table, warn
from pricecycle.errors import InputError
from pricecycle_workers.commands.submit import Categories

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from pricecycle.store.schedules import Schedule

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
    from pricecycle.common.due_times import wall_clock
    from pricecycle.records.runs import Role
    from pricecycle.store.engine import writing
    from pricecycle.store.heartbeats import live_services
    from pricecycle.store.schedules import ScheduleRequest, add_schedule

    limits = _approval_limits(
        max_move=approve_max_move,
        max_changed=approve_max_changed,
        min_gain=approve_min_gain,
        max_exceptions=approve_max_exceptions,
    )
    request = ScheduleRequest(
        name, " ".join(cron.split()), timezone, categories or None, stale_after, limits
    )
    with writing(store(db)) as connection:
        _check_categories(connection, categories or [])
        schedule = add_schedule(connection, request)
        document = _document(connection, schedule)
        served = live_services(connection, Role.SCHEDULER)
    if as_json:
        show_json(document)
    else:
        say(f"Added {name}. Its first run is due on {wall_clock(schedule.next_due, timezone)}.")
    if not served:
        warn("No scheduler is running. Start one with `pricecycle scheduler`.")


def _check_categories(connection: "Connection", categories: list[str]) -> None:
    """An empty store cannot tell, and may well get its schedule before its sales."""
    if categories:
        from pricecycle.cycle.units.start import check_categories
        from pricecycle.store.inputs.catalogue import load_catalogue

        if known := set(load_catalogue(connection).category):
            check_categories(tuple(categories), known)


def _approval_limits(**given: str | int | None) -> dict[str, Any] | None:
    stated = {name: _number_or_text(value) for name, value in given.items() if value is not None}
    if not stated:
        return None
    from pydantic import ValidationError

    from pricecycle.review.decisions.automatic import ApprovalLimits

    try:
        return ApprovalLimits.model_validate(stated).model_dump(mode="json")
    except ValidationError as error:
        problem = error.errors()[0]
    if not problem["loc"]:
        raise InputError("To approve by itself, give --approve-max-move or --approve-max-changed.")
    option = f"--approve-{problem['loc'][0]}".replace("_", "-")
    raise InputError(f"{option} is wrong: {problem['msg'].removeprefix('Value error, ')}.")


def _number_or_text(value: str | int) -> str | float:
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value


def list_(db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """List the schedules, with each one's next and last run, and what it missed."""
    from pricecycle.store.engine import reading
    from pricecycle.store.schedules import list_schedules

    with reading(store(db)) as connection:
        schedules = list_schedules(connection)
        if as_json:
            return show_json([_document(connection, schedule) for schedule in schedules])
        rows = [_row(connection, schedule) for schedule in schedules]
    if not rows:
        return say("There are no schedules.")
    show_table(("name", "when", "categories", "approval", "next due", "last run", "missed"), rows)


def _document(connection: "Connection", schedule: "Schedule") -> dict[str, Any]:
    from pricecycle.store.runs import find_run
    from pricecycle.store.schedules import last_firing

    last = None
    if firing := last_firing(connection, schedule):
        run = find_run(connection, firing.run_id) if firing.run_id else None
        outcome = {"status": run.status if run else "failed", "stale": bool(run and run.stale)}
        last = asdict(firing) | outcome
    return {name: value for name, value in vars(schedule).items() if name != "id"} | {"last": last}


def _row(connection: "Connection", schedule: "Schedule") -> tuple[str | None, ...]:
    from pricecycle.common.due_times import wall_clock
    from pricecycle.store.schedules import last_firing

    limits = (schedule.approval_limits or {}).items()
    stated = [f"{name.replace('_', ' ')} {limit}" for name, limit in limits if limit is not None]
    firing, last = last_firing(connection, schedule), _document(connection, schedule)["last"]
    outcome = last and (
        f"not started: {last['error']}"
        if last["error"]
        else f"{last['run_id']}, {last['status']}{', stale sales' if last['stale'] else ''}"
    )
    return (
        schedule.name,
        f"{schedule.cron} {schedule.timezone}",
        ", ".join(schedule.categories or ["all"]),
        ", ".join(stated) or "by a person",
        wall_clock(schedule.next_due, schedule.timezone),
        outcome,
        firing.what_was_missed(schedule.timezone) if firing else None,
    )


def remove(name: Name, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Remove a schedule. Its runs stay, and one that is under way goes on."""
    from pricecycle.store.engine import writing
    from pricecycle.store.schedules import remove_schedule

    with writing(store(db)) as connection:
        remove_schedule(connection, name)
    if as_json:
        show_json({"removed": name})
    else:
        say(f"Removed {name}.")
