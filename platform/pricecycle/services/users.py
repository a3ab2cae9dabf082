"""Accounts, their API tokens, the policy on approvals, and the audit log."""

import re
from collections.abc import Sequence
from datetime import timedelta

from argon2 import PasswordHasher
from sqlalchemy import Connection

from pricecycle.common.options import option
from pricecycle.common.text import did_you_mean
from pricecycle.errors import ForbiddenError, InputError, NotFoundError, RefusedError
from pricecycle.records.users import TokenKind, UserRole
from pricecycle.review.decisions.handovers import POLICY
from pricecycle.services.access import ADMIN, VIEWER, needs
from pricecycle.services.desk import Desk, Document, one_line
from pricecycle.store import audit, users
from pricecycle.store.engine import reading, writing
from pricecycle.store.inputs.catalogue import load_catalogue

INVITATION_DAYS = 3
SHORTEST_PASSWORD, LONGEST_PASSWORD = 10, 1000
_NAME = re.compile(r"\w[\w.@+' -]{0,99}")
_ADMINS_AREAS = ("users", "sessions")


def _described(facts: Document) -> str:
    limits = f", for {', '.join(facts['categories'])}" if facts["categories"] else ""
    return f"{facts['name']} as {facts['role']}{limits}"


@needs(ADMIN, logs=lambda facts: f"Added {_described(facts)}")
def add_user(
    desk: Desk,
    name: str,
    role: UserRole,
    categories: Sequence[str] = (),
    password: str | None = None,
) -> Document:
    if not _NAME.fullmatch(name := " ".join(name.split())):
        raise InputError(
            "A user's name has up to 100 letters, digits, spaces and any of . @ + ' - _, "
            "and starts with a letter or a digit."
        )
    hashed = None if password is None else hash_password(password)
    rights = _rights(desk, role, categories)
    with writing(desk.engine) as connection:
        user = users.add_user(connection, name, password_hash=hashed, **rights)
        return _document(connection, user)


@needs(ADMIN, logs=lambda facts: f"Changed the role of {_described(facts)}")
def change_user(desk: Desk, name: str, role: UserRole, categories: Sequence[str] = ()) -> Document:
    """It holds at once, for sessions and tokens too."""
    rights = _rights(desk, role, categories)
    with writing(desk.engine) as connection:
        user = _someone_else(desk, connection, name)
        return _document(connection, users.change_user(connection, user, **rights))


@needs(ADMIN, logs="Removed the user {removed}")
def remove_user(desk: Desk, name: str) -> Document:
    with writing(desk.engine) as connection:
        user = _someone_else(desk, connection, name)
        users.remove_user(connection, user)
    return {"removed": user.name}


@needs(ADMIN)
def list_users(desk: Desk) -> list[Document]:
    with reading(desk.engine) as connection:
        return [_document(connection, user) for user in users.list_users(connection)]


@needs(VIEWER, by_category=True)
def show_account(desk: Desk) -> Document | None:
    """One's own. Whoever came in by the server's one-time link has none."""
    with reading(desk.engine) as connection:
        own = users.list_users(connection, id=desk.actor.user_id)
        return _document(connection, own[0]) if own else None


@needs(ADMIN, logs="Set the password of {name}")
def set_password(desk: Desk, name: str, password: str) -> Document:
    hashed = hash_password(password)
    with writing(desk.engine) as connection:
        user = store_password(connection, users.find_user(connection, name), hashed)
        return _document(connection, user)


@needs(ADMIN, logs="Invited {name} to set a password")
def invite(desk: Desk, name: str) -> Document:
    """A secret with which the user sets a password, once. It replaces any earlier one."""
    with writing(desk.engine) as connection:
        user, lasts = users.find_user(connection, name), timedelta(days=INVITATION_DAYS)
        users.remove_tokens(connection, user_id=user.id, kind=TokenKind.INVITATION)
        _, secret = users.issue_token(connection, TokenKind.INVITATION, user.id, lasts=lasts)
    return {"name": user.name, "invitation": secret}


@needs(VIEWER, by_category=True, logs="Made API token {token_id} for {name}")
def make_token(desk: Desk, name: str, label: str | None = None) -> Document:
    """For oneself, or by an admin for anyone. The secret is shown this once."""
    label = one_line(label, "label")
    with writing(desk.engine) as connection:
        user = users.user_named(connection, name)
        _check_own(desk, user.id if user else None)
        user = user or users.find_user(connection, name)
        token_id, secret = users.issue_token(connection, TokenKind.API, user.id, label)
    return {"token": secret, "token_id": token_id, "name": user.name}


@needs(VIEWER, by_category=True, logs="Revoked API token {revoked}")
def revoke_token(desk: Desk, token_id: int) -> Document:
    with writing(desk.engine) as connection:
        found = users.list_tokens(connection, TokenKind.API, id=token_id)
        _check_own(desk, found[0].user_id if found else None)
        if not found:
            raise NotFoundError(f"There is no token {token_id}.")
        users.remove_tokens(connection, id=token_id)
    return {"revoked": token_id}


@needs(VIEWER, by_category=True)
def show_policy(desk: Desk) -> Document:
    with reading(desk.engine) as connection:
        return {"second_approver": False} | users.choice(connection, POLICY)


def _policy_words(facts: Document) -> str:
    verb = "Forbade" if facts["second_approver"] else "Allowed"
    return f"{verb} approving one's own overrides"


@needs(ADMIN, logs=_policy_words)
def set_policy(desk: Desk, second_approver: bool) -> Document:
    with writing(desk.engine) as connection:
        users.save_choice(connection, POLICY, {"second_approver": second_approver})
    return show_policy(desk)


@needs(VIEWER, by_category=True)
def audit_log(desk: Desk, limit: int, offset: int = 0, **equal: str | int | None) -> list[Document]:
    """Newest first. Only admins see entries on accounts, and a limited role sees only its own."""
    wanted = {name: value for name, value in equal.items() if value}
    if desk.actor.categories is not None:
        wanted["by"] = desk.actor.signature
    hidden = () if desk.actor.role == ADMIN else _ADMINS_AREAS
    with reading(desk.engine) as connection:
        return audit.list_entries(connection, limit, offset, hidden, **wanted)


def hash_password(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(f"A password has {SHORTEST_PASSWORD} to {LONGEST_PASSWORD:,} characters.")
    return PasswordHasher().hash(password.encode(errors="replace"))


def store_password(connection: Connection, user: users.User, hashed: str) -> users.User:
    """Whoever knew the old one, or held an invitation, is shut out."""
    for kind in (TokenKind.SESSION, TokenKind.INVITATION):
        users.remove_tokens(connection, user_id=user.id, kind=kind)
    return users.change_user(connection, user, password_hash=hashed)


def _rights(desk: Desk, role: UserRole, categories: Sequence[str]) -> Document:
    named = sorted({name for each in categories if (name := one_line(each, "category") and each)})
    if categories and not named:
        raise InputError(f"{option('category')} is empty. Name one, or leave it out for all.")
    if named and role == ADMIN:
        raise InputError("An admin manages users, and so cannot be limited to categories.")
    if named:
        with reading(desk.engine) as connection:
            known = set(load_catalogue(connection).category)
        # Only a warning, since accounts are often made before the first import.
        for name in sorted(set(named) - known):
            desk.warn(f'No series is in the category "{name}" yet.{did_you_mean(name, known)}')
    return {"role": role, "categories": named or None}


def _someone_else(desk: Desk, connection: Connection, name: str) -> users.User:
    user = users.find_user(connection, name)
    if user.id == desk.actor.user_id:
        raise RefusedError("Another admin must change or remove your own account.")
    return user


def _check_own(desk: Desk, user_id: int | None) -> None:
    if desk.actor.role != ADMIN and user_id != desk.actor.user_id:
        raise ForbiddenError("Only an admin manages other users' tokens.")


def _document(connection: Connection, user: users.User) -> Document:
    tokens = users.list_tokens(connection, TokenKind.API, user_id=user.id)
    return {
        "name": user.name,
        "role": user.role,
        "categories": user.categories,
        "has_password": user.password_hash is not None,
        "created_at": user.created_at,
        "tokens": [
            {"token_id": one.id, "label": one.label, "created_at": one.created_at} for one in tokens
        ],
    }
