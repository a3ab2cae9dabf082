"""Runs that start by themselves."""

from dataclasses import asdict
from typing import Any

from pydantic import ValidationError
from sqlalchemy import Connection

from pricecycle.common.options import option
from pricecycle.cycle.units.start import check_categories
from pricecycle.errors import InputError
from pricecycle.records.runs import Role
from pricecycle.review.decisions.approvals import ApprovalLimits
from pricecycle.services.access import ADMIN, VIEWER, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.store import schedules
from pricecycle.store.engine import reading, writing
from pricecycle.store.heartbeats import live_services
from pricecycle.store.inputs.catalogue import load_catalogue
from pricecycle.store.runs import find_run


@needs(ADMIN, logs="Added the schedule {name}, at {cron} {timezone}")
def add_schedule(
    desk: Desk,
    name: str,
    cron: str,
    timezone: str,
    categories: list[str],
    stale_days: int,
    **limits: str | int | None,
) -> Document:
    """`limits` are the fields of `ApprovalLimits`, as typed. Without any, a person approves."""
    request = schedules.ScheduleRequest(
        name, " ".join(cron.split()), timezone, categories or None, stale_days, _limits(limits)
    )
    with writing(desk.engine) as connection:
        # An empty store cannot tell, and may well get its schedule before its sales.
        if categories and (known := set(load_catalogue(connection).category)):
            check_categories(tuple(categories), known)
        document = _document(connection, schedules.add_schedule(connection, request))
        if not live_services(connection, Role.SCHEDULER):
            desk.warn("No scheduler is running. Start one with `pricecycle scheduler`.")
    return document


@needs(VIEWER, by_category=True)
def list_schedules(desk: Desk) -> list[Document]:
    with reading(desk.engine) as connection:
        return [_document(connection, each) for each in schedules.list_schedules(connection)]


@needs(ADMIN, logs="Removed the schedule {name}")
def remove_schedule(desk: Desk, name: str) -> Document:
    with writing(desk.engine) as connection:
        schedules.remove_schedule(connection, name)
    return {"removed": name}


def _limits(given: dict[str, str | int | None]) -> dict[str, Any] | None:
    stated = {name: _number_or_text(value) for name, value in given.items() if value is not None}
    try:
        return ApprovalLimits.model_validate(stated).model_dump(mode="json") if stated else None
    except ValidationError as error:
        problem = error.errors()[0]
    if not problem["loc"]:
        either = f"{option('approve_max_move')} or {option('approve_max_changed')}"
        raise InputError(f"To approve by itself, give {either}.")
    wrong = option(f"approve_{problem['loc'][0]}")
    raise InputError(f"{wrong} is wrong: {problem['msg'].removeprefix('Value error, ')}.")


def _number_or_text(value: str | int) -> str | float:
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value


def _document(connection: Connection, schedule: schedules.Schedule) -> Document:
    last = None
    if firing := schedules.last_firing(connection, schedule):
        run = find_run(connection, firing.run_id) if firing.run_id else None
        outcome = {"status": run.status if run else "failed", "stale": bool(run and run.stale)}
        last = asdict(firing) | outcome | {"missed_runs": firing.what_was_missed(schedule.timezone)}
    return {name: value for name, value in vars(schedule).items() if name != "id"} | {"last": last}
