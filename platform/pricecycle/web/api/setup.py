"""The state of the week, schedules, users and the audit log."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import Field

from pricecycle import services
from pricecycle.records.users import UserRole
from pricecycle.web.api.calls import Body, Calling, Paged
from pricecycle.web.fields import Id
from pricecycle.web.site import Text

router = APIRouter(tags=["set-up"])


class Schedule(Body):
    name: Text
    cron: Text = Field(examples=["0 3 * * 1"])
    timezone: Text = "UTC"
    categories: list[Text] = Field(default=[])
    stale_days: int = Field(default=7, ge=1, le=36_500)
    max_move: Text | None = Field(default=None, description="These four let it approve its runs.")
    max_changed: Text | None = None
    min_gain: Text | None = None
    max_exceptions: int | None = None


class Rights(Body):
    role: UserRole = Field(strict=False)
    categories: list[Text] = Field(default=[])


class User(Rights):
    name: Text
    password: Text | None = None


class Token(Body):
    label: Text | None = None


class Policy(Body):
    second_approver: bool


@router.get("/status")
def status(call: Calling) -> Response:
    """What needs whom: runs under way and waiting, the last approved, and the age of the sales."""
    return call.answer(services.overview.status(call.desk))


@router.get("/gain")
def measured_gain(call: Calling) -> Response:
    """The result of the latest experiment with a control group, or null."""
    return call.answer(services.overview.measured_gain(call.desk))


@router.get("/health")
def health(call: Calling) -> Response:
    """As `health`. Read `ok`: the status is 200 either way."""
    return call.answer(services.overview.health(call.desk, call.site.check_health))


@router.get("/audit")
def audit_log(
    call: Calling,
    paging: Paged,
    by: Text | None = None,
    area: Annotated[Text | None, Query(examples=["decisions"])] = None,
    run_id: Annotated[int | None, Query(ge=1, le=10**9)] = None,
) -> Response:
    """As `audit`."""
    log = services.users.audit_log
    return call.page(paging, lambda *page: log(call.desk, *page, by=by, area=area, run_id=run_id))


@router.get("/schedules")
def list_schedules(call: Calling, paging: Paged) -> Response:
    """As `schedule list`."""
    return call.slice(paging, services.schedules.list_schedules(call.desk))


@router.post("/schedules")
def add_schedule(call: Calling, body: Schedule) -> Response:
    """As `schedule add`."""
    return call.answer(services.schedules.add_schedule(call.desk, **dict(body)))


@router.delete("/schedules/{name:path}")
def remove_schedule(call: Calling, name: Text) -> Response:
    """As `schedule remove`."""
    return call.answer(services.schedules.remove_schedule(call.desk, name))


@router.get("/account")
def show_account(call: Calling) -> Response:
    """The user whose token this is."""
    return call.answer(services.users.show_account(call.desk))


@router.get("/users")
def list_users(call: Calling, paging: Paged) -> Response:
    """As `user list`."""
    return call.slice(paging, services.users.list_users(call.desk))


@router.post("/users")
def add_user(call: Calling, body: User) -> Response:
    """As `user add`."""
    return call.answer(services.users.add_user(call.desk, **dict(body)))


@router.put("/users/{name}")
def change_user(call: Calling, name: Text, body: Rights) -> Response:
    """As `user change`."""
    return call.answer(services.users.change_user(call.desk, name, **dict(body)))


@router.delete("/users/{name}")
def remove_user(call: Calling, name: Text) -> Response:
    """As `user remove`."""
    return call.answer(services.users.remove_user(call.desk, name))


@router.post("/users/{name}/invitation")
def invite(call: Calling, name: Text) -> Response:
    """A link with which the user sets a password, once."""
    made = services.users.invite(call.desk, name)
    link = call.site.invitation_link(call.request, made["invitation"])
    return call.answer({"name": made["name"], "link": link})


@router.post("/users/{name}/tokens")
def make_token(call: Calling, name: Text, body: Token | None = None) -> Response:
    """As `user token`."""
    return call.answer(services.users.make_token(call.desk, name, body.label if body else None))


@router.delete("/tokens/{token_id}")
def revoke_token(call: Calling, token_id: Id) -> Response:
    """As `user revoke`."""
    return call.answer(services.users.revoke_token(call.desk, token_id))


@router.get("/policy")
def show_policy(call: Calling) -> Response:
    """As `user policy`."""
    return call.answer(services.users.show_policy(call.desk))


@router.put("/policy")
def set_policy(call: Calling, body: Policy) -> Response:
    """Whether the approver must be someone other than whoever overrode."""
    return call.answer(services.users.set_policy(call.desk, body.second_approver))
