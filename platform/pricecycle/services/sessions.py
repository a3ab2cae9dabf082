"""Signing in and out. Each way in returns the secret of a new session."""

from contextlib import suppress
from datetime import timedelta
from threading import Semaphore

from argon2 import PasswordHasher
from argon2.exceptions import VerifyMismatchError
from sqlalchemy import Connection

from pricecycle.errors import ForbiddenError, InputError, NotFoundError
from pricecycle.records.users import TokenKind, UserRole
from pricecycle.services.access import ADMIN, ANYONE, VIEWER, needs
from pricecycle.services.desk import Actor, Desk
from pricecycle.services.users import hash_password, store_password
from pricecycle.store import audit, users
from pricecycle.store.engine import reading, writing

# A check takes 64 MB, and anyone can ask for one.
_hashing = Semaphore(2)


@needs(ANYONE)
def identify(desk: Desk, kind: TokenKind, secret: str) -> Actor | None:
    """Who holds this token. It only reads, so that no import on SQLite holds up a page."""
    with reading(desk.engine) as connection:
        token = users.token_with(connection, kind, secret)
        if token is None:
            return None
        if token.user_id is None:
            return Actor(token.label, desk.actor.via, ADMIN, remote=True)
        (user,) = users.list_users(connection, id=token.user_id)
    limits = None if user.categories is None else frozenset(user.categories)
    return Actor(user.name, desk.actor.via, UserRole(user.role), limits, user.id, remote=True)


@needs(ANYONE)
def has_users(desk: Desk) -> bool:
    with reading(desk.engine) as connection:
        return bool(users.list_users(connection))


@needs(ANYONE)
def sign_in(desk: Desk, name: str, password: str) -> str:
    with reading(desk.engine) as connection:
        user = users.user_named(connection, name)
    if not _matches(user, password) or not user:
        raise ForbiddenError("The name or the password is wrong.")
    with writing(desk.engine) as connection:
        return _open(desk, connection, user.id, user.name, "Signed in with a password")


@needs(ANYONE)
def sign_in_vouched(desk: Desk, name: str, subject: str) -> str:
    """For someone whom the OpenID provider knows by that name.

    The account is tied to the first `subject` that uses it, since a name can pass to a stranger.
    """
    with writing(desk.engine) as connection:
        user = users.user_named(connection, name)
        if user is None or user.subject not in (None, subject):
            raise ForbiddenError(f"{name} has no account here. Ask an admin to add one.")
        users.change_user(connection, user, subject=subject)
        return _open(desk, connection, user.id, user.name, "Signed in with OpenID Connect")


@needs(ANYONE)
def sign_in_as_owner(desk: Desk, name: str) -> str:
    """For whoever started the server, on a store that has no users."""
    with writing(desk.engine) as connection:
        if users.list_users(connection):
            raise ForbiddenError("This store now has users. Sign in as one of them.")
        return _open(desk, connection, None, name, "Signed in by the one-time link")


@needs(ANYONE)
def invited(desk: Desk, invitation: str) -> str:
    """The name of its user."""
    with reading(desk.engine) as connection:
        return _invited(connection, invitation).name


@needs(ANYONE)
def accept_invitation(desk: Desk, invitation: str, password: str) -> str:
    invited(desk, invitation)
    hashed = hash_password(password)
    with writing(desk.engine) as connection:
        user = store_password(connection, _invited(connection, invitation), hashed)
        return _open(desk, connection, user.id, user.name, "Set a password by invitation")


@needs(VIEWER, by_category=True)
def change_password(desk: Desk, old: str, new: str) -> str:
    """It ends all of the user's other sessions."""
    with reading(desk.engine) as connection:
        user = next(iter(users.list_users(connection, id=desk.actor.user_id)), None)
    if not _matches(user, old) or not user:
        raise InputError("The present password is wrong.")
    hashed = hash_password(new)
    with writing(desk.engine) as connection:
        store_password(connection, user, hashed)
        return _open(desk, connection, user.id, user.name, "Changed their password")


@needs(VIEWER, by_category=True, logs="Signed out")
def sign_out(desk: Desk, secret: str) -> None:
    with writing(desk.engine) as connection:
        if token := users.token_with(connection, TokenKind.SESSION, secret):
            users.remove_tokens(connection, id=token.id)


def _matches(user: users.User | None, password: str) -> bool:
    hasher, typed = PasswordHasher(), password.encode(errors="replace")
    with _hashing, suppress(VerifyMismatchError):
        if user and user.password_hash:
            return hasher.verify(user.password_hash, typed)
        hasher.hash(typed)  # as slow as a check, so that the wait does not tell who has an account
    return False


def _invited(connection: Connection, invitation: str) -> users.User:
    if token := users.token_with(connection, TokenKind.INVITATION, invitation):
        return users.list_users(connection, id=token.user_id)[0]
    raise NotFoundError("This invitation was used, or has expired. Ask an admin for a new one.")


def _open(desk: Desk, connection: Connection, user_id: int | None, name: str, how: str) -> str:
    audit.record(connection, name, desk.actor.via, "sessions", "sign_in", how)
    lasts = timedelta(hours=desk.settings.session_hours)
    return users.issue_token(connection, TokenKind.SESSION, user_id, name, lasts)[1]
