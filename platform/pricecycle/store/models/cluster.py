"""Schedules, and the processes that serve the store."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from pricecycle.records.runs import Role
from pricecycle.store.models.base import Base, now, one_of


class ServiceRow(Base):
    """A running worker or scheduler."""

    __tablename__ = "services"
    __table_args__ = (one_of("role", Role),)

    name: Mapped[str] = mapped_column(primary_key=True)
    role: Mapped[str]
    host: Mapped[str]
    version: Mapped[str] = mapped_column(comment="of pricecycle")
    queues: Mapped[list[Any]]
    alive_until: Mapped[datetime] = mapped_column(comment="moved on by each heartbeat")
    trouble: Mapped[str | None] = mapped_column(comment="what it was failing at then")


class ScheduleRow(Base):
    __tablename__ = "schedules"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    cron: Mapped[str]
    timezone: Mapped[str]
    categories: Mapped[list[Any] | None] = mapped_column(comment="null for the whole catalogue")
    stale_days: Mapped[int] = mapped_column(comment="the age from which sales are stale")
    approval_limits: Mapped[dict[str, Any] | None] = mapped_column(
        comment="null if its runs wait for a person"
    )
    next_due: Mapped[datetime] = mapped_column(comment="the earliest due time not yet served")
    created_at: Mapped[datetime] = mapped_column(default=now)


class FiringRow(Base):
    """What became of a schedule's due time."""

    __tablename__ = "firings"
    __table_args__ = (UniqueConstraint("schedule_id", "due_at"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    schedule_id: Mapped[int] = mapped_column(ForeignKey("schedules.id", ondelete="CASCADE"))
    due_at: Mapped[datetime]
    fired_at: Mapped[datetime] = mapped_column(default=now)
    missed: Mapped[int] = mapped_column(comment="earlier due times that passed with no run")
    missed_times: Mapped[list[Any]] = mapped_column(comment="the latest of them, in ISO form")
    run_id: Mapped[int | None] = mapped_column(
        ForeignKey("runs.id", ondelete="SET NULL"), index=True
    )
    error: Mapped[str | None] = mapped_column(comment="why no run could start")


class NoticeRow(Base):
    """A report that the webhook has yet to accept."""

    __tablename__ = "notices"

    id: Mapped[int] = mapped_column(primary_key=True)
    run_id: Mapped[int | None] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"))
    firing_id: Mapped[int | None] = mapped_column(
        ForeignKey("firings.id", ondelete="CASCADE"), comment="set if it started no run"
    )
    tries: Mapped[int] = mapped_column(default=0)
    due_at: Mapped[datetime] = mapped_column(default=now, comment="of the next try")
