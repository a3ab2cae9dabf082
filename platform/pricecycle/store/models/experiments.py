"""Control groups and price tests, and their results."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import CheckConstraint, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from pricecycle.records.experiments import Design
from pricecycle.store.models.base import Base, now, one_of


class ExperimentRow(Base):
    __tablename__ = "experiments"
    __table_args__ = (
        one_of("design", Design),
        CheckConstraint("lasts BETWEEN 0 AND weeks", name="lasts_within_its_weeks"),
        {"sqlite_autoincrement": True},
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    design: Mapped[str]
    arms: Mapped[list[Any]] = mapped_column(comment="their names, with control first")
    first_week: Mapped[date]
    weeks: Mapped[int]
    lasts: Mapped[int] = mapped_column(comment="its weeks, or fewer if it was stopped")
    objective: Mapped[str]
    control: Mapped[float | None] = mapped_column(comment="the share of cells that was asked for")
    explore: Mapped[float | None] = mapped_column(comment="the step, as a share of the price")
    categories: Mapped[list[Any] | None] = mapped_column(comment="null for all")
    seed: Mapped[int | None]
    after_run: Mapped[int] = mapped_column(comment="the newest run that knew nothing of it")
    started_by: Mapped[str]
    started_at: Mapped[datetime] = mapped_column(default=now)
    stopped_by: Mapped[str | None]
    stopped_at: Mapped[datetime | None]
    allocation: Mapped[bytes] = mapped_column(comment="a packed records.experiments.Allocation")


class MeasurementRow(Base):
    """A result, kept since working it out reads all of the experiment's sales."""

    __tablename__ = "measurements"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    experiment_id: Mapped[int] = mapped_column(
        ForeignKey("experiments.id", ondelete="CASCADE"), index=True
    )
    basis: Mapped[str] = mapped_column(comment="a digest of all that it was worked out from")
    figures: Mapped[dict[str, Any]]
