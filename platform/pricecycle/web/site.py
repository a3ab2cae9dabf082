"""What one server holds: its store, its settings, and what it remembers between requests."""

import hashlib
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any

from fastapi import Request
from pydantic import StringConstraints
from sqlalchemy import Engine

from pricecycle.services.desk import Actor, Desk, Document
from pricecycle.web.jobs import Jobs
from pricecycle.web.settings import WebSettings
from pricecycle.web.throttle import Throttle

API = "/api/v1"
NOBODY = Actor(None, "web", role=None, remote=True)

Text = Annotated[str, StringConstraints(max_length=1000, pattern=r"^[^\x00]*$")]
"""PostgreSQL can neither store a NUL nor look for one."""
LongText = Annotated[str, StringConstraints(pattern=r"^[^\x00]*$")]


@dataclass
class Site:
    engine: Engine
    settings: WebSettings
    check_health: Callable[[Desk], list[Document]]
    links: dict[str, str] = field(default_factory=dict)
    jobs: Jobs = field(default_factory=Jobs)
    throttle: Throttle = field(default_factory=Throttle)
    flashes: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    """Messages for the next page of each browser."""

    def desk(self, actor: Actor = NOBODY) -> Desk:
        return Desk(self.engine, actor)

    def address(self, request: Request, path: str) -> str:
        return (self.settings.url or str(request.base_url)).rstrip("/") + path

    def invitation_link(self, request: Request, secret: str) -> str:
        return self.address(request, f"/invitation?key={secret}")

    def link_for(self, name: str) -> str:
        """The path of a one-time link, which signs in as an admin while there are no users."""
        key = secrets.token_urlsafe(24)
        self.links[form_token(key)] = name
        return f"/welcome?key={key}"

    def use_link(self, key: str) -> str | None:
        """Returns whom it is for."""
        return self.links.pop(form_token(key), None)


def site_of(request: Request) -> Site:
    return request.app.state.site


def is_api(request: Request) -> bool:
    return request.scope["path"].startswith(API + "/")


def cookie_name(request: Request) -> str:
    # Browsers send a host's cookies to all its ports, and two stores may be served side by side.
    return f"pricecycle_{(request.scope.get('server') or ('', ''))[1]}"


def form_token(cookie: str) -> str:
    """Only a page of this site can know it, since no script can read the cookie."""
    return hashlib.sha256(f"form {cookie}".encode(errors="replace")).hexdigest()
