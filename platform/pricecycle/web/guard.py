"""What every request passes before any route: who it is from, its size, and the answer's headers.

All is closed but `PUBLIC`. Roles are not checked here, but by the services.
"""

import secrets
import shlex
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import replace

from fastapi import HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.middleware.body_limit import RequestBodyLimitMiddleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pricecycle import services
from pricecycle.common.options import as_argument, spelled
from pricecycle.errors import InputError
from pricecycle.records.users import TokenKind
from pricecycle.rules.files.forms import MAX_FILE_BYTES
from pricecycle.services.access import ANALYST
from pricecycle.services.desk import Actor
from pricecycle.web.site import API, NOBODY, cookie_name, is_api, site_of

PUBLIC = {
    *("/sign-in", "/welcome", "/invitation", "/openid/start", "/openid/return", "/healthz"),
    *("/static/app.js", "/static/app.css", "/static/icon.svg", f"{API}/openapi.json"),
}
HEADERS = {
    # Plotly sets styles on its elements.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
LABELS = {
    "force": "Do it anyway",
    "skip_bad_rows": "Set aside unreadable rows",
    "one_unit_per_row": "Each row is one item sold",
    "keep_fees": "Import fees as products",
    "skip_skus": "SKUs to leave out",
    "year_starts": "First weeks of years",
    "absent": "Missing weeks",
    "period": "Dates stand for",
    "overlap": "Where files overlap",
    "decimal": "Decimal mark",
    "timezone": "Time zone",
    "raw": "Leave text that looks like a formula",
    "all_locations": "A row with no location is for all",
    "approve_max_move": "Largest move",
    "approve_max_changed": "Most prices changed",
    "approve_min_gain": "Least gain",
    "approve_max_exceptions": "Most exceptions",
}
"""Of the forms' fields, where the option's own name would not do."""
_SMALL_BODY = 2**16


def label_of(name: str) -> str:
    return LABELS.get(name) or name.replace("_", " ").capitalize()


def _as_field(name: str, value: str | None) -> str:
    with suppress(ValueError):
        value = value and " ".join(shlex.split(value))
    if name == "columns" and value and "=" in value:
        column, _, header = value.partition("=")
        source = "a header from its list" if header == "HEADER" else f"“{header or 'Not read'}”"
        return f"{source} for {column}"
    return f"“{label_of(name)}”" if value is None else f"“{label_of(name)}: {value}”"


class Guard:
    def __init__(self, app: ASGIApp, refuse: Callable[..., Awaitable[Response]]) -> None:
        self._app, self._refuse = app, refuse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        if not scope["path"].startswith(API):
            scope["query_string"] = _without_blanks(scope["query_string"])
        request, started = Request(scope), False
        known = request.cookies.get(cookie_name(request))
        request.state.cookie = known or secrets.token_urlsafe(24)
        request.state.actor, request.state.bearer = NOBODY, _bearer(request)

        async def send_guarded(message: Message) -> None:
            nonlocal started
            if message["type"] == "http.response.start":
                started, headers = True, MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
                is_page = not is_api(request) and not scope["path"].startswith("/static/")
                if is_page and request.state.cookie != known:
                    headers.append("Set-Cookie", _cookie(request))
            await send(message)

        with spelled(as_argument if is_api(request) else _as_field):
            try:
                limit = await self._admit(request)
                await RequestBodyLimitMiddleware(self._app, limit)(scope, receive, send_guarded)
            except Exception as error:
                if started:
                    raise
                await (await self._refuse(request, error))(scope, receive, send_guarded)

    async def _admit(self, request: Request) -> int:
        """Returns how large its body may be."""
        path = request.scope["path"]
        if "\0" in path or b"%00" in request.scope["query_string"]:
            raise InputError("The address holds a NUL character.")
        actor = None if path in PUBLIC else await run_in_threadpool(_identify, request)
        if actor is None and path not in PUBLIC:
            need = "Send a valid token, as `Authorization: Bearer TOKEN`."
            message = need if is_api(request) else "Your session has ended. Sign in again."
            raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})
        request.state.actor = actor or NOBODY
        limit = _SMALL_BODY
        if actor and actor.role and actor.role.includes(ANALYST):
            uploads = request.headers.get("content-type", "").startswith("multipart/")
            limit = site_of(request).settings.upload_bytes if uploads else MAX_FILE_BYTES
        length = request.headers.get("content-length", "")
        if length.isdecimal() and int(length) > limit:
            if actor and limit == _SMALL_BODY:
                raise HTTPException(403, "Your role cannot upload files.")
            raise HTTPException(
                413, f"That is larger than the limit of {round(limit / 2**20, 2):g} MB."
            )
        return limit


def _without_blanks(query: bytes) -> bytes:
    """A form sends its empty fields too, and they mean "any"."""
    return b"&".join(pair for pair in query.split(b"&") if pair.partition(b"=")[2])


def _bearer(request: Request) -> str | None:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def _identify(request: Request) -> Actor | None:
    """The API takes no cookie, so no other site can have a browser call it."""
    desk = site_of(request).desk(replace(NOBODY, via="API" if is_api(request) else "web"))
    if request.state.bearer or is_api(request):
        return services.sessions.identify(desk, TokenKind.API, request.state.bearer or "")
    return services.sessions.identify(desk, TokenKind.SESSION, request.state.cookie)


def _cookie(request: Request) -> str:
    secure = site_of(request).address(request, "").startswith("https:")
    flags = "; Path=/; HttpOnly; SameSite=Lax" + "; Secure" * secure
    return f"{cookie_name(request)}={request.state.cookie}{flags}"
