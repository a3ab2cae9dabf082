"""Schedules, users, one's own account, and the audit log."""

from typing import Annotated, Any
from zoneinfo import available_timezones

from fastapi import APIRouter, Form, Query, Response

from pricecycle import services
from pricecycle.errors import InputError
from pricecycle.records.users import UserRole
from pricecycle.services.desk import Desk
from pricecycle.services.users import INVITATION_DAYS, SHORTEST_PASSWORD
from pricecycle.web.fields import Id
from pricecycle.web.pages.visits import (
    Done,
    Field,
    Many,
    PageNumber,
    Visit,
    Visiting,
    local_path,
    paged,
)
from pricecycle.web.site import Text

router = APIRouter()

Role = Annotated[UserRole, Form()]


@router.get("/schedules")
def schedules(visit: Visiting) -> Response:
    found, zones = services.schedules.list_schedules(visit.desk), sorted(available_timezones())
    return visit.page("schedules.html", schedules=found, zones=zones)


@router.post("/schedules")
def add_schedule(
    visit: Visiting,
    categories: Many,
    name: Field = "",
    weekday: Field = "1",
    time: Field = "03:00",
    cron: Field = "",
    timezone: Field = "UTC",
    stale_days: Annotated[int, Form(ge=1, le=36_500)] = 7,
) -> Response:
    hour, _, minute = time.partition(":")
    given = dict(visit.request.state.fields)
    names = ("max_move", "max_changed", "min_gain", "max_exceptions")
    limits = {name: given.get(f"approve_{name}") or None for name in names}

    def work(desk: Desk) -> Done:
        if not (cron or (hour.isdecimal() and minute.isdecimal())):
            raise InputError("Give a time, such as 03:00.")
        when = cron or f"{int(minute)} {int(hour)} * * {weekday}"
        services.schedules.add_schedule(
            desk, name, when, timezone, categories, stale_days, **limits
        )
        return Done("/schedules", f"Added the schedule {name}.")

    return visit.act("Adding the schedule", services.schedules.add_schedule, work)


@router.post("/schedules/remove")
def remove_schedule(visit: Visiting, name: Field = "") -> Response:
    def work(desk: Desk) -> Done:
        services.schedules.remove_schedule(desk, name)
        return Done("/schedules", f"Removed the schedule {name}.")

    return visit.act("Removing the schedule", services.schedules.remove_schedule, work)


@router.get("/users")
def users(visit: Visiting, manage: Text = "") -> Response:
    found, policy = services.users.list_users(visit.desk), services.users.show_policy(visit.desk)
    return visit.page("users.html", users=found, manage=manage, **policy)


def _invite(visit: Visit, desk: Desk, name: str) -> None:
    made = services.users.invite(desk, name)
    link = visit.site.invitation_link(visit.request, made["invitation"])
    words = (
        f"Send {made['name']} this link, which sets a password once, within {INVITATION_DAYS} days."
    )
    visit.flash("done", words, secret=link)


@router.post("/users")
def add_user(
    visit: Visiting,
    role: Role,
    categories: Many,
    name: Field = "",
    invite: Annotated[bool, Form()] = False,
) -> Response:
    def work(desk: Desk) -> Done:
        user = services.users.add_user(desk, name, role, categories)
        if invite:
            _invite(visit, desk, user["name"])
        return Done("/users", "" if invite else f"Added {user['name']}.")

    return visit.act("Adding the user", services.users.add_user, work)


@router.post("/users/change")
def change_user(visit: Visiting, role: Role, categories: Many, name: Field = "") -> Response:
    def work(desk: Desk) -> Done:
        services.users.change_user(desk, name, role, categories)
        return Done("/users", f"Changed the role of {name}.")

    return visit.act("Changing the role", services.users.change_user, work)


@router.post("/users/invite")
def invite_user(visit: Visiting, name: Field = "") -> Response:
    _invite(visit, visit.desk, name)
    return visit.go("/users")


@router.post("/users/remove")
def remove_user(visit: Visiting, name: Field = "") -> Response:
    return visit.go("/users", f"Removed {services.users.remove_user(visit.desk, name)['removed']}.")


@router.post("/users/policy")
def set_policy(visit: Visiting, second_approver: Annotated[bool, Form()] = False) -> Response:
    services.users.set_policy(visit.desk, second_approver)
    return visit.go("/users", "Saved who may approve.")


@router.get("/account")
def account(visit: Visiting) -> Response:
    user = services.users.show_account(visit.desk)
    return visit.page("account.html", user=user, shortest=SHORTEST_PASSWORD)


@router.post("/tokens")
def make_token(
    visit: Visiting, name: Field = "", label: Field = "", back: Field = "/account"
) -> Response:
    made = services.users.make_token(visit.desk, name or visit.actor.signature, label)
    words = f"Copy this API token of {made['name']} now. It cannot be shown again."
    visit.flash("done", words, secret=made["token"])
    return visit.go(local_path(back))


@router.post("/tokens/{token_id}/revoke")
def revoke_token(visit: Visiting, token_id: Id, back: Field = "/account") -> Response:
    services.users.revoke_token(visit.desk, token_id)
    return visit.go(local_path(back), f"Revoked token {token_id}.")


@router.get("/audit")
def audit(
    visit: Visiting,
    page: PageNumber = 1,
    by: Text = "",
    area: Text = "",
    run_id: Annotated[int | None, Query(ge=1, le=10**9)] = None,
) -> Response:
    wanted: dict[str, Any] = {"by": by.strip(), "area": area, "run_id": run_id}
    found = paged(page, lambda *part: services.users.audit_log(visit.desk, *part, **wanted))
    return visit.page("audit.html", **found, **wanted)
