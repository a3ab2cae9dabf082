"""The role that each service needs, and the entry that it leaves in the audit log.

A desk that came in over the network reaches the store only from inside `needs`. So a service that
states no role is refused there, rather than open to all.
"""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from typing import Any, TypeVar, cast

from pricecycle.errors import ForbiddenError, explain_error
from pricecycle.records.users import UserRole
from pricecycle.services.desk import Actor, Desk, Document, admitted
from pricecycle.store import audit
from pricecycle.store.engine import writing

VIEWER, ANALYST, APPROVER, ADMIN = UserRole
ANYONE = None
"""For signing in, where nobody has a role yet."""

Service = TypeVar("Service", bound=Callable[..., Any])
Summary = str | Callable[[dict[str, Any]], str | None]


@dataclass(frozen=True)
class Need:
    role: UserRole | None
    by_category: bool

    def refusal(self, actor: Actor) -> str | None:
        if self.role is None:
            return None
        if not (actor.role and actor.role.includes(self.role)):
            return f"That takes the role {self.role}, and yours is {actor.role or 'none'}."
        if actor.categories is not None and not self.by_category:
            return "That concerns every category, and your role is limited to some."
        return None


def needs(
    role: UserRole | None, *, by_category: bool = False, logs: Summary | None = None
) -> Callable[[Service], Service]:
    """Make a function of a `Desk` a service for that role and those above it.

    Parameters:
        by_category: The service keeps to `desk.actor.categories` itself. Without this, it is
            closed to a role that is limited to categories.
        logs: What the audit log says once it has succeeded: a format, or a function, of its
            arguments and the fields of its result. A dry run leaves no entry.
    """
    need = Need(role, by_category)

    def decorate(function: Service) -> Service:
        @wraps(function)
        def service(desk: Desk, *args: Any, **kwargs: Any) -> Any:
            require(desk, service)
            with admitted():
                result = function(desk, *args, **kwargs)
                if logs:
                    given = inspect.signature(function).bind(desk, *args, **kwargs)
                    given.apply_defaults()
                    _log(desk, function, logs, given.arguments | _fields(result))
            return result

        vars(service)["need"] = need
        return cast(Service, service)

    return decorate


def may(actor: Actor, service: Callable[..., Any]) -> bool:
    return not vars(service)["need"].refusal(actor)


def require(desk: Desk, service: Callable[..., Any]) -> None:
    """Refuse now what the service would refuse later."""
    if refusal := vars(service)["need"].refusal(desk.actor):
        raise ForbiddenError(refusal)


def check_within(actor: Actor, categories: Iterable[str] | None) -> None:
    """None stands for every category."""
    if actor.categories is not None and (categories is None or set(categories) - actor.categories):
        own = ", ".join(sorted(actor.categories))
        raise ForbiddenError(f"That reaches beyond your categories, which are: {own}.")


def for_role(actor: Actor, run: Document) -> Document:
    """A run's document, without the texts that may name another category's series or prices."""
    if actor.categories is None or set(run["categories"] or [None]) <= actor.categories:
        return run
    texts = ("warnings", "waits_because", "errors", "failed_series")
    withheld: Document = {name: [] for name in texts if name in run}
    return run | withheld | {"error": run["error"] and "An admin can see why."}


def _fields(result: Any) -> dict[str, Any]:
    if isinstance(result, int):
        return {"run_id": result}
    return vars(result) if is_dataclass(result) else result if isinstance(result, dict) else {}


def _log(desk: Desk, function: Callable[..., Any], logs: Summary, facts: dict[str, Any]) -> None:
    summary = logs.format_map(facts) if isinstance(logs, str) else logs(facts)
    if not summary or facts.get("dry_run"):
        return
    if facts.get("note"):
        summary += f": “{facts['note']}”"
    who = (desk.actor.name or "unknown", desk.actor.via)
    what = (function.__module__.rpartition(".")[2], function.__name__)
    try:
        with writing(desk.engine) as connection:
            audit.record(connection, *who, *what, summary, facts.get("run_id"))
    except Exception as error:
        # The work is done, and a caller that heard of a failure would do it again.
        desk.warn(f"That is done, but is missing from the audit log: {explain_error(error)}")
