"""Runs, the rules that they follow, their work units, and the blocks that units exchange."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, SmallInteger, false
from sqlalchemy.orm import Mapped, mapped_column

from pricecycle.records.runs import SNAPSHOT_CODE, RunStatus, UnitState
from pricecycle.store.models.base import Base, now, one_of


class RulesRow(Base):
    """One version of the rules. Versions are only ever added."""

    __tablename__ = "rules"

    version: Mapped[int] = mapped_column(primary_key=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    document: Mapped[str] = mapped_column(comment="JSON")
    adopted: Mapped[bool] = mapped_column(comment="false if it only served a run")


class RunRow(Base):
    __tablename__ = "runs"
    # Without autoincrement, SQLite would give a pruned run's id to a new one.
    __table_args__ = (one_of("status", RunStatus), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    status: Mapped[str] = mapped_column(default=RunStatus.QUEUED)
    stage: Mapped[int] = mapped_column(SmallInteger, default=SNAPSHOT_CODE, comment="open now")
    version: Mapped[str] = mapped_column(comment="of pricecycle")
    rules_version: Mapped[int | None] = mapped_column(ForeignKey("rules.version"))
    categories: Mapped[list[Any] | None] = mapped_column(comment="null for the whole catalogue")
    first_week: Mapped[date]
    history_weeks: Mapped[int]
    horizon_weeks: Mapped[int]
    objective: Mapped[str]
    series: Mapped[int] = mapped_column(default=0)
    owner: Mapped[dict[str, Any] | None] = mapped_column(
        comment="the process of an embedded run; null where workers do the run"
    )
    created_at: Mapped[datetime] = mapped_column(default=now)
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    warnings: Mapped[list[Any]] = mapped_column(default=list)
    totals: Mapped[dict[str, Any] | None] = mapped_column(comment="set when the run has prices")
    error: Mapped[str | None]
    schedule: Mapped[str | None] = mapped_column(comment="the name of the one that started it")
    stale: Mapped[bool] = mapped_column(server_default=false(), comment="its sales were too old")
    retry_of: Mapped[int | None] = mapped_column(comment="the run that took its snapshot")
    alarmed: Mapped[bool] = mapped_column(server_default=false(), comment="told of as stalled")
    compacted: Mapped[bool] = mapped_column(server_default=false(), comment="its prices are packed")


class UnitRow(Base):
    __tablename__ = "units"
    __table_args__ = (
        one_of("state", UnitState),
        Index(None, "run_id", "state", "stage"),
        {"sqlite_autoincrement": True},
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"))
    stage: Mapped[int] = mapped_column(SmallInteger)
    batch: Mapped[int]
    rows: Mapped[list[Any]] = mapped_column(comment="its series, as rows of the batch")
    label: Mapped[str] = mapped_column(comment="its categories, for people")
    state: Mapped[str] = mapped_column(default=UnitState.PENDING)
    attempt: Mapped[int] = mapped_column(default=0, comment="raised by each claim")
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    error: Mapped[str | None]
    sent_at: Mapped[datetime | None] = mapped_column(comment="to the broker, last")
    holder: Mapped[str | None] = mapped_column(comment="the worker's process that claimed it last")
    lease_until: Mapped[datetime | None]
    deaths: Mapped[int] = mapped_column(server_default="0", comment="of processes that held it")


class BlockRow(Base):
    """A packed record: part of a run's snapshot, or a result that a later stage reads."""

    __tablename__ = "blocks"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True)
    kind: Mapped[str] = mapped_column(primary_key=True)
    batch: Mapped[int] = mapped_column(primary_key=True)
    part: Mapped[int] = mapped_column(primary_key=True, comment="its first row in the batch")
    rows: Mapped[list[Any] | None] = mapped_column(comment="rows of the batch; null for all")
    data: Mapped[bytes]
