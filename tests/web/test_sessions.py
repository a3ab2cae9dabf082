"""Signing in: passwords, invitations, the one-time link, and OpenID Connect on loopback."""

import base64
import hashlib
import time
from datetime import timedelta
from typing import Annotated
from urllib.parse import urlencode

import httpx2
import pytest
from fastapi import FastAPI, Form, Request
from fastapi.responses import RedirectResponse
from joserfc import jwt
from joserfc.jwk import ECKey

from pricecycle import services
from pricecycle.store import users
from pricecycle.store.engine import reading
from pricecycle.web.throttle import FOR_A_NAME
from tests.support.web import PASSWORD, App, serving, submit


def is_in(client):
    return client.get("/account").status_code == 200


def test_a_session_starts_with_a_password_and_ends(app, monkeypatch):
    app.add("Ann", "analyst", password=PASSWORD)
    with reading(app.site.engine) as connection:
        assert users.find_user(connection, "ann").password_hash.startswith("$argon2id$")
    client = app.client()
    assert client.get("/runs?page=2").headers["location"] == "/sign-in?back=%2Fruns%3Fpage%3D2"
    assert client.post("/sign-in", data={"name": "ann", "password": PASSWORD}).status_code == 403
    before = dict(client.cookies)
    entered = submit(client, "/sign-in", name="ann", password=PASSWORD, back="//elsewhere")
    assert (entered.headers["location"], is_in(client)) == ("/", True)
    assert "HttpOnly" in entered.headers["set-cookie"]
    assert dict(client.cookies) != before
    assert "default-src 'none'" in entered.headers["content-security-policy"]
    assert client.get("/api/v1/runs").status_code == 401
    assert client.post("/runs").status_code == 403
    with monkeypatch.context() as later:
        later.setattr(users, "now", lambda now=users.now: now() + timedelta(hours=13))
        assert not is_in(client)
    cookies = dict(client.cookies)
    submit(client, "/account", "/sign-out")
    client.cookies.clear()
    client.cookies.update(cookies)
    assert not is_in(client)


def test_wrong_passwords_are_throttled_and_none_is_a_default(app):
    app.add("ann", "admin", password=PASSWORD)
    app.add("script", "admin")
    client = app.client()
    assert submit(client, "/sign-in", name="script", password="").status_code == 403
    tries = [submit(client, "/sign-in", name="ann", password="typo") for _ in range(FOR_A_NAME)]
    assert {answer.status_code for answer in tries} == {403}
    assert submit(client, "/sign-in", name="ANN", password=PASSWORD).status_code == 429


def test_an_invitation_sets_a_password_once_and_ends_other_sessions(app):
    app.add("ann", "viewer", password=PASSWORD)
    old, new = app.client(), app.client()
    submit(old, "/sign-in", name="ann", password=PASSWORD)
    key = services.users.invite(app.root, "ann")["invitation"]
    page = f"/invitation?key={key}"
    assert submit(new, page, key=key, password="short").status_code == 422
    submit(new, page, key=key, password="a better password")
    assert (is_in(new), is_in(old), old.get(page).status_code) == (True, False, 404)
    services.users.remove_user(app.root, "ann")
    assert not is_in(new)


def test_with_no_users_a_link_works_once_and_only_loopback_is_served(app, cli):
    link, first, second = app.site.link_for("me"), app.client(), app.client()
    for client in (first, second):
        client.get(link)
    assert (is_in(first), is_in(second)) == (True, False)
    assert "only on loopback" in cli("serve", "--address", "0.0.0.0", expect=2).err
    app.add("ann", "admin")
    assert second.get(app.site.link_for("me")).status_code == 403


class Provider:
    """It signs in whoever `claims` describes, with the code flow and PKCE."""

    def __init__(self):
        self.key = self.signer = ECKey.generate_key(auto_kid=True)
        self.app, self.claims, self.url = FastAPI(), {}, None
        self.app.get("/.well-known/openid-configuration")(self.describe)
        self.app.get("/keys")(lambda: {"keys": [self.key.as_dict()]})
        self.app.get("/authorize")(self.authorize)
        self.app.post("/token")(self.token)

    def describe(self):
        ends = {
            "authorization_endpoint": "authorize",
            "token_endpoint": "token",
            "jwks_uri": "keys",
        }
        signing = {"issuer": self.url, "id_token_signing_alg_values_supported": ["ES256"]}
        return signing | {name: f"{self.url}/{path}" for name, path in ends.items()}

    def authorize(self, request: Request):
        self.asked = dict(request.query_params)
        answer = urlencode({"code": "c", "state": self.asked["state"]})
        return RedirectResponse(f"{self.asked['redirect_uri']}?{answer}")

    def token(self, request: Request, code_verifier: Annotated[str, Form()]):
        digest = base64.urlsafe_b64encode(hashlib.sha256(code_verifier.encode()).digest())
        assert digest.decode().rstrip("=") == self.asked["code_challenge"]
        assert request.headers["authorization"] == f"Basic {base64.b64encode(b'app:s').decode()}"
        now = int(time.time())
        claims = {"iss": self.url, "aud": "app", "iat": now, "exp": now + 60}
        claims |= {"nonce": self.asked["nonce"], **self.claims}
        signed = jwt.encode({"alg": "ES256", "kid": self.key.kid}, claims, self.signer)
        return {"access_token": "a", "token_type": "Bearer", "id_token": signed}


@pytest.fixture
def provider():
    provider = Provider()
    with serving(provider.app) as provider.url:
        yield provider


def test_openid_connect_signs_in_only_whom_the_provider_vouches_for(app, provider):
    ours = {"oidc_issuer": provider.url, "oidc_client_id": "app", "oidc_client_secret": "s"}
    app = App(app.site.engine, **ours)
    app.add("ann@shop.example", "approver")

    def come_back(client, **claims):
        provider.claims = {"sub": "1", "email": "ann@shop.example", "email_verified": True} | claims
        there = client.get("/openid/start?back=/runs").headers["location"]
        return httpx2.get(there).headers["location"]

    def signs_in(**claims):
        client = app.client()
        answer = client.get(come_back(client, **claims))
        assert answer.status_code == (303 if is_in(client) else 403)
        return answer.headers.get("location")

    assert signs_in() == "/runs"
    for wrong in (
        *({"email": "bo@shop.example"}, {"email_verified": False}, {"sub": "2"}),
        *({"aud": "another"}, {"iss": "http://another"}, {"nonce": "old"}, {"exp": 1}),
    ):
        assert not signs_in(**wrong), wrong
    assert app.client().get(come_back(app.client())).status_code == 403
    provider.signer = ECKey.generate_key()
    assert not signs_in()
