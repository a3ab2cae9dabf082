"""Signing in and out: by password, invitation, OpenID Connect, or the server's one-time link."""

import secrets
from functools import cache
from typing import Any

import httpx2
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.starlette_client import OAuth
from fastapi import APIRouter, HTTPException, Response
from fastapi.concurrency import run_in_threadpool
from joserfc.errors import JoseError

from pricecycle import services
from pricecycle.errors import ForbiddenError, NotFoundError, explain_error
from pricecycle.services.users import SHORTEST_PASSWORD
from pricecycle.web.faults import log
from pricecycle.web.pages.visits import Field, Visit, Visiting, local_path
from pricecycle.web.settings import WebSettings
from pricecycle.web.site import Text

router = APIRouter()


def _enter(visit: Visit, secret: str, back: str = "/", message: str = "") -> Response:
    visit.request.state.cookie = secret
    return visit.go(local_path(back), message)


def _attempt(visit: Visit, name: str) -> None:
    visit.site.throttle.attempt(name, visit.request.client.host if visit.request.client else "")


@router.get("/sign-in")
def sign_in_form(visit: Visiting, back: Text = "/") -> Response:
    has_users = services.sessions.has_users(visit.desk)
    return visit.page("sign_in.html", back=back, has_users=has_users)


@router.post("/sign-in")
def sign_in(visit: Visiting, name: Field = "", password: Field = "", back: Field = "/") -> Response:
    _attempt(visit, name)
    secret = services.sessions.sign_in(visit.desk, name, password)
    visit.site.throttle.succeeded(name)
    return _enter(visit, secret, back)


@router.post("/sign-out")
def sign_out(visit: Visiting) -> Response:
    services.sessions.sign_out(visit.desk, visit.request.state.cookie)
    return _enter(visit, secrets.token_urlsafe(24), "/sign-in")


@router.get("/welcome")
def welcome(visit: Visiting, key: Text = "") -> Response:
    if name := visit.site.use_link(key):
        return _enter(visit, services.sessions.sign_in_as_owner(visit.desk, name))
    # Whoever has used it may well click it again.
    return visit.go("/")


@router.get("/invitation")
def invitation_form(visit: Visiting, key: Text = "") -> Response:
    name = services.sessions.invited(visit.desk, key)
    return visit.page("invitation.html", key=key, name=name, shortest=SHORTEST_PASSWORD)


@router.post("/invitation")
def accept_invitation(visit: Visiting, key: Field = "", password: Field = "") -> Response:
    secret = services.sessions.accept_invitation(visit.desk, key, password)
    return _enter(visit, secret, message="Your password is set. Welcome.")


@router.post("/account/password")
def change_password(visit: Visiting, old: Field = "", new: Field = "") -> Response:
    _attempt(visit, visit.actor.signature)
    secret = services.sessions.change_password(visit.desk, old, new)
    visit.site.throttle.succeeded(visit.actor.signature)
    return _enter(visit, secret, "/account", "Changed your password. Other sessions have ended.")


@cache
def _provider(settings: WebSettings) -> Any:
    if not settings.oidc_issuer:
        raise NotFoundError("Single sign-on is not set up.")
    secret = settings.oidc_client_secret
    return OAuth().register(
        "provider",
        client_id=settings.oidc_client_id,
        client_secret=secret and secret.get_secret_value(),
        server_metadata_url=f"{settings.oidc_issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={"scope": "openid email profile", "code_challenge_method": "S256"},
    )


@router.get("/openid/start")
async def start_openid(visit: Visiting, back: Text = "/") -> Response:
    provider, request = _provider(visit.site.settings), visit.request
    request.session["back"], here = back, visit.site.address(request, "/openid/return")
    try:
        return await provider.authorize_redirect(request, here)
    except httpx2.HTTPError as error:
        log.error("The OpenID provider cannot be reached: %s", explain_error(error))
        raise HTTPException(503, "The sign-on provider cannot be reached.") from None


@router.get("/openid/return")
async def finish_openid(visit: Visiting) -> Response:
    provider, claim = _provider(visit.site.settings), visit.site.settings.oidc_claim
    try:
        claims = (await provider.authorize_access_token(visit.request)).get("userinfo") or {}
    except (AuthlibBaseError, JoseError, httpx2.HTTPError) as error:
        log.warning("An OpenID sign-in failed: %s", explain_error(error))
        raise ForbiddenError("The provider did not sign you in. Try again.") from None
    # Many providers let anyone enter any address.
    if not claims.get(claim) or (claim == "email" and claims.get("email_verified") is not True):
        raise ForbiddenError(f"The provider gave no verified `{claim}` for you.")
    who = str(claims[claim]), f"{claims['iss']} {claims['sub']}"
    secret = await run_in_threadpool(services.sessions.sign_in_vouched, visit.desk, *who)
    return _enter(visit, secret, visit.request.session.pop("back", "/"))
