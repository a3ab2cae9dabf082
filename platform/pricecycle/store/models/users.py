"""Accounts, their tokens, the audit log, and what admins chose in the app."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from pricecycle.records.users import TokenKind, UserRole
from pricecycle.store.models.base import Base, now, one_of


class UserRow(Base):
    __tablename__ = "users"
    __table_args__ = (one_of("role", UserRole), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    folded_name: Mapped[str] = mapped_column(unique=True, comment="names differ by more than case")
    role: Mapped[str]
    categories: Mapped[list[Any] | None] = mapped_column(comment="null for all")
    password_hash: Mapped[str | None] = mapped_column(comment="Argon2")
    subject: Mapped[str | None] = mapped_column(comment="OpenID issuer and subject, once seen")
    created_at: Mapped[datetime] = mapped_column(default=now)


class TokenRow(Base):
    __tablename__ = "tokens"
    __table_args__ = (one_of("kind", TokenKind), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    user_id: Mapped[int | None] = mapped_column(
        ForeignKey("users.id", ondelete="CASCADE"), comment="null for whoever started the server"
    )
    kind: Mapped[str]
    digest: Mapped[str] = mapped_column(unique=True, comment="SHA-256 of the secret")
    label: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)
    expires_at: Mapped[datetime | None]


class AuditRow(Base):
    """Something that was done. It outlives its run and its user, so it has no foreign key."""

    __tablename__ = "audit"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime] = mapped_column(default=now)
    by: Mapped[str]
    via: Mapped[str]
    area: Mapped[str]
    action: Mapped[str]
    run_id: Mapped[int | None] = mapped_column(index=True)
    summary: Mapped[str]


class ChoiceRow(Base):
    """A setting that holds for every way in, or how a kind of file was last read."""

    __tablename__ = "choices"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[dict[str, Any]]
