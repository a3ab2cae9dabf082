"""One request for a page: who asks, the page or the action, and what they are told."""

import secrets
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import wait
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import Depends, Form, HTTPException, Query, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse

from pricecycle import services
from pricecycle.common.options import option
from pricecycle.services.access import may, require
from pricecycle.services.desk import Actor, Desk
from pricecycle.web.jobs import Job
from pricecycle.web.pages.rendering import templates
from pricecycle.web.site import LongText, Text, form_token, site_of

PAGE_SIZE = 50
PATIENCE_SECONDS = 1.5
"""Work that takes longer gets a page of its own, with its progress."""


Field = Annotated[Text, Form()]
Flag = Annotated[bool, Form()]
Many = Annotated[list[LongText], Form(default_factory=list)]
PageNumber = Annotated[int, Query(ge=1, le=10**7)]


@dataclass(frozen=True)
class Done:
    """How an action ends: on another page, with a word on what was done."""

    location: str
    message: str = ""
    file: Path | None = None


@dataclass(frozen=True)
class Shown:
    """Or on a page of its own, which holds its result."""

    template: str
    context: dict[str, Any] = field(default_factory=dict)
    file: Path | None = None


class Visit:
    def __init__(self, request: Request) -> None:
        self.request, self.site = request, site_of(request)
        self.actor: Actor = request.state.actor
        self.desk = self.site.desk(self.actor)

    @property
    def form_token(self) -> str:
        return form_token(self.request.state.cookie)

    @property
    def by_script(self) -> bool:
        """The page's script sent it, and puts the answer in place."""
        return "x-pricecycle" in self.request.headers

    @property
    def peeks(self) -> bool:
        """A waiting page asks whether to reload, so nothing may count as seen."""
        return "x-pricecycle-peek" in self.request.headers

    def may(self, service: str) -> bool:
        """For a template, to offer only what would be allowed: `may("decisions.approve")`."""
        return may(self.actor, reduce(getattr, service.split("."), services))  # type: ignore[arg-type]

    def categories(self) -> list[str]:
        """For a form to choose from."""
        return services.imports.list_categories(self.desk)

    def here(self, /, **changes: Any) -> str:
        """This page's address, with other parameters. None removes one."""
        kept = {**self.request.query_params, "page": None, **changes}
        return with_query(local_path(self.request.url.path), **kept)

    def page(self, template: str, status: int = 200, /, **context: Any) -> Response:
        return HTMLResponse(templates().get_template(template).render(context, visit=self), status)

    def flash(self, kind: str, text: str, file: str | None = None, secret: str = "") -> None:
        message = {"kind": kind, "text": text, "file": file, "secret": secret}
        self.site.flashes.setdefault(self.form_token, []).append(message)

    def flashes(self) -> list[dict[str, Any]]:
        return [] if self.peeks else self.site.flashes.pop(self.form_token, [])

    def go(self, location: str, message: str = "") -> Response:
        if message:
            self.flash("done", message)
        if self.by_script:
            return JSONResponse({"location": location})
        return RedirectResponse(location, 303)

    def new_job(self, title: str, service: Callable[..., Any], **context: Any) -> Job:
        """It is refused at once if its main `service` would be."""
        require(self.desk, service)
        asked = {"action": self.here(), "fields": self.request.state.fields}
        return self.site.jobs.new(title, self.actor, **asked | context)

    def act(
        self, title: str, service: Callable[..., Any], work: Callable[[Desk], Done | Shown]
    ) -> Response:
        return self.start(self.new_job(title, service), work)

    def start(self, job: Job, work: Callable[[Desk], Done | Shown]) -> Response:
        """A quick job answers as if there were none, so that an error shows beside its form."""
        self.site.jobs.start(job, self.desk, work)
        if wait([job.outcome], PATIENCE_SECONDS).done:
            job.seen = True
            if isinstance(done := job.outcome.result(), Done):
                return self.finish(job, done)
        return self.go(f"/jobs/{job.id}")

    def finish(self, job: Job, done: Done) -> Response:
        if done.message:
            self.flash("done", done.message, f"/jobs/{job.id}/file" if done.file else None)
        self.tell(job)
        return self.go(done.location)

    def tell(self, job: Job) -> None:
        while job.said:
            self.flash(*job.said.pop(0))

    def shared(
        self, title: str, key: Hashable, work: Callable[[Desk], Any], *, once: bool = False
    ) -> Job:
        """Work whose result is the same for all who may have it. It may not have ended yet.

        With `once`, the result is not kept for later visits.
        """
        jobs = self.site.jobs
        job = jobs.start(jobs.new(title, self.actor, key), self.desk, work)
        if wait([job.outcome], PATIENCE_SECONDS).done:
            if not self.peeks and (once or job.outcome.exception()):
                jobs.forget(job)
            job.outcome.result()
        return job


Visiting = Annotated[Visit, Depends()]


def paged(page: int, fetch: Callable[[int, int], list[Any]]) -> dict[str, Any]:
    """For the `pager` macro. `fetch` takes a limit and an offset."""
    found = fetch(PAGE_SIZE + 1, (page - 1) * PAGE_SIZE)
    return {"rows": found[:PAGE_SIZE], "page": page, "more": len(found) > PAGE_SIZE}


def sliced(page: int, whole: list[Any]) -> dict[str, Any]:
    return paged(page, lambda limit, offset: whole[offset : offset + limit])


def with_query(path: str, /, **parameters: Any) -> str:
    query = urlencode({name: value for name, value in parameters.items() if value is not None})
    return path + f"?{query}" * bool(query)


def local_path(path: str, otherwise: str = "/") -> str:
    """A place to go back to, which must be on this site."""
    is_local = path.startswith("/") and path[1:2] not in ("/", "\\") and path.isprintable()
    return path if is_local else otherwise


async def check_form_token(request: Request) -> None:
    request.state.fields = []
    if request.method == "GET":
        return
    fields = [(k, v) for k, v in (await request.form()).multi_items() if isinstance(v, str)]
    sent = dict(fields).get("csrf", "").encode(errors="replace")
    by_token = request.state.bearer and request.state.actor.role
    if not (by_token or secrets.compare_digest(sent, form_token(request.state.cookie).encode())):
        raise HTTPException(403, "This form is out of date. Reload the page, and try again.")
    request.state.fields = fields


def error_page(
    request: Request, status: int, message: str, headers: Mapping[str, str] | None = None
) -> Response:
    visit = Visit(request)
    if status == 401 and request.method == "GET" and not (visit.by_script or request.state.bearer):
        back = visit.here(**request.query_params)
        return RedirectResponse(with_query("/sign-in", back=None if back == "/" else back), 303)
    facts = {"message": message, "forcible": status == 409 and option("force") in message}
    fields = getattr(request.state, "fields", [])
    template = "fault.html" if visit.by_script else "error.html"
    page = visit.page(template, status, code=status, action=visit.here(), fields=fields, **facts)
    page.headers.update(headers or {})
    if visit.by_script:
        # A refusal is an ordinary answer to a form, but a browser logs any 4xx as a fault.
        page.headers["Pricecycle-Status"], page.status_code = str(status), 200
    return page
