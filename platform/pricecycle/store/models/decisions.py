"""What people decided about runs: overrides, the child runs that they make, and approvals."""

from datetime import datetime
from typing import Any

from sqlalchemy import CheckConstraint, ForeignKey, SmallInteger
from sqlalchemy.orm import Mapped, mapped_column

from pricecycle.records.users import RemarkKind
from pricecycle.store.models.base import Base, Money, now, one_of


class ChildRow(Base):
    """A run that overrides made. The children of one base form a single chain."""

    __tablename__ = "children"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True)
    parent_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), unique=True)
    base_id: Mapped[int] = mapped_column(
        ForeignKey("runs.id"), index=True, comment="holds the blocks, the fits and all other plans"
    )
    made_by: Mapped[str]
    note: Mapped[str | None]


class OverrideRow(Base):
    """An override that a child added. It holds down the chain, until a later one replaces it."""

    __tablename__ = "overrides"
    __table_args__ = (CheckConstraint("price > 0", name="price_above_zero"),)

    run_id: Mapped[int] = mapped_column(
        ForeignKey("children.run_id", ondelete="CASCADE"), primary_key=True
    )
    series_id: Mapped[int] = mapped_column(ForeignKey("series.id"), primary_key=True)
    week: Mapped[int] = mapped_column(SmallInteger, primary_key=True, comment="0 is the first")
    price: Mapped[Money | None] = mapped_column(comment="millionths; null takes an override back")
    forced: Mapped[bool]
    position: Mapped[int] = mapped_column(comment="the order in which they were applied")


class ApprovalRow(Base):
    """Where approved runs overlap, the one approved last holds, from its first week on."""

    __tablename__ = "approvals"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), index=True)
    approved_by: Mapped[str]
    approved_at: Mapped[datetime] = mapped_column(default=now)
    last_import: Mapped[int] = mapped_column(comment="the newest that was in force then")
    automatic: Mapped[bool]
    forced: Mapped[bool]
    note: Mapped[str | None]
    withdrawn_by: Mapped[str | None]
    withdrawn_at: Mapped[datetime | None]
    withdrawal_note: Mapped[str | None]


class ReferralRow(Base):
    """A run that a schedule did not approve, and left for a person."""

    __tablename__ = "referrals"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True)
    reasons: Mapped[list[Any]]


class RemarkRow(Base):
    """A note on a plan, or a step of its way to approval. It holds down the chain of its run."""

    __tablename__ = "remarks"
    __table_args__ = (one_of("kind", RemarkKind), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), index=True)
    kind: Mapped[str]
    categories: Mapped[list[Any] | None] = mapped_column(comment="null for all")
    sku: Mapped[str | None]
    made_by: Mapped[str]
    made_at: Mapped[datetime] = mapped_column(default=now)
    note: Mapped[str | None]
