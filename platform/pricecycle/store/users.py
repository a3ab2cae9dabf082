"""Accounts and their tokens. A token is stored only as its digest."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from pricecycle.errors import ConflictError, NotFoundError
from pricecycle.records.users import TokenKind
from pricecycle.store.engine import lock
from pricecycle.store.models.base import columns_of, now
from pricecycle.store.models.users import ChoiceRow, TokenRow, UserRow


@dataclass(frozen=True)
class User:
    id: int
    name: str
    role: str
    categories: list[str] | None
    password_hash: str | None
    subject: str | None
    created_at: datetime


@dataclass(frozen=True)
class Token:
    id: int
    user_id: int | None
    label: str | None
    created_at: datetime


def list_users(connection: Connection, **equal: Any) -> list[User]:
    rows = connection.execute(select(*columns_of(User, UserRow)).filter_by(**equal))
    return sorted((User(*row) for row in rows), key=lambda user: user.name.casefold())


def user_named(connection: Connection, name: str) -> User | None:
    return next(iter(list_users(connection, folded_name=_folded(name))), None)


def find_user(connection: Connection, name: str) -> User:
    if user := user_named(connection, name):
        return user
    raise NotFoundError(f'There is no user "{name}".')


def add_user(connection: Connection, name: str, **values: Any) -> User:
    lock(connection, "users")
    if taken := user_named(connection, name):
        raise ConflictError(f'There is already a user "{taken.name}".')
    connection.execute(insert(UserRow).values(name=name, folded_name=_folded(name), **values))
    return find_user(connection, name)


def change_user(connection: Connection, user: User, **values: Any) -> User:
    connection.execute(update(UserRow).filter_by(id=user.id).values(values))
    return find_user(connection, user.name)


def remove_user(connection: Connection, user: User) -> None:
    connection.execute(delete(UserRow).filter_by(id=user.id))


def _folded(name: str) -> str:
    return name.strip().casefold().encode(errors="replace").decode()


def issue_token(
    connection: Connection,
    kind: TokenKind,
    user_id: int | None,
    label: str | None = None,
    lasts: timedelta | None = None,
) -> tuple[int, str]:
    """Its id, and its secret, which cannot be had again."""
    connection.execute(delete(TokenRow).where(TokenRow.expires_at < now()))
    secret = f"pc_{secrets.token_urlsafe(32)}"
    values = {"kind": kind, "user_id": user_id, "label": label, "digest": _digest(secret)}
    added = insert(TokenRow).values(expires_at=lasts and now() + lasts, **values)
    return connection.execute(added.returning(TokenRow.id)).scalar_one(), secret


def list_tokens(connection: Connection, kind: TokenKind, **equal: Any) -> list[Token]:
    """Those that have not expired, oldest first."""
    query = select(*columns_of(Token, TokenRow)).filter_by(kind=kind, **equal)
    valid = TokenRow.expires_at.is_(None) | (TokenRow.expires_at > now())
    return [Token(*row) for row in connection.execute(query.where(valid).order_by(TokenRow.id))]


def token_with(connection: Connection, kind: TokenKind, secret: str) -> Token | None:
    return next(iter(list_tokens(connection, kind, digest=_digest(secret))), None)


def remove_tokens(connection: Connection, **equal: Any) -> int:
    return connection.execute(delete(TokenRow).filter_by(**equal)).rowcount


def _digest(secret: str) -> str:
    # The secrets are random and long, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def choice(connection: Connection, name: str) -> dict[str, Any]:
    return connection.scalar(select(ChoiceRow.value).filter_by(name=name)) or {}


def save_choice(connection: Connection, name: str, value: dict[str, Any]) -> None:
    lock(connection, "choices")
    connection.execute(delete(ChoiceRow).filter_by(name=name))
    connection.execute(insert(ChoiceRow).values(name=name, value=value))
