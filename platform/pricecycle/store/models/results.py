"""What a run leaves behind: fitted coefficients, plans, prices and exceptions."""

from typing import Any

from sqlalchemy import BigInteger, CheckConstraint, ForeignKey, Index, SmallInteger
from sqlalchemy.orm import Mapped, mapped_column

from pricecycle.store.models.base import Base, Money


class _OfSeries:
    run_id: Mapped[int] = mapped_column(
        ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True, sort_order=-1
    )
    series_id: Mapped[int] = mapped_column(ForeignKey("series.id"), primary_key=True, sort_order=-1)


class FitRow(_OfSeries, Base):
    __tablename__ = "fits"

    family: Mapped[int] = mapped_column(SmallInteger, comment="a code of records.fits.Family")
    curve: Mapped[list[Any]] = mapped_column(comment="breakpoints, as [price, units]")
    season: Mapped[list[Any]] = mapped_column(comment="the factor on demand in each planned week")
    evidence: Mapped[float]
    borrowed: Mapped[float]


class PlanRow(_OfSeries, Base):
    """A series' plan as a whole. Its expected amounts are in the currency's unit."""

    __tablename__ = "plans"

    batch: Mapped[int]
    category: Mapped[str]
    current_price: Mapped[Money]
    cost: Mapped[Money | None]
    value: Mapped[float] = mapped_column(comment="the expected objective over the horizon")
    baseline: Mapped[float] = mapped_column(comment="the same for holding today's price")
    own_spread: Mapped[float] = mapped_column(comment="the gain's error that is its own")
    shared_spread: Mapped[float] = mapped_column(comment="and that which all series share")
    gain_far_from_regular: Mapped[float] = mapped_column(server_default="0")
    gain_from_unusual_today: Mapped[float] = mapped_column(server_default="0")
    extra_volume: Mapped[float] = mapped_column(server_default="0")
    gap: Mapped[float] = mapped_column(comment="to the proven bound, as a share")
    lost_units: Mapped[float]
    excess_units: Mapped[float]
    first_move: Mapped[int] = mapped_column(SmallInteger, comment="in week 0: -1 down, 0, 1 up")
    moves: Mapped[bool] = mapped_column(comment="some week's price is not today's")
    held: Mapped[bool] = mapped_column(comment="nothing to learn from, or no cost")
    raised_without_receipts: Mapped[bool] = mapped_column(comment="by its stock limit")
    current_regular_price: Mapped[Money | None]
    gain_from_rules: Mapped[float] = mapped_column(server_default="0")
    zone: Mapped[str | None]
    marks: Mapped[int] = mapped_column(server_default="0", comment="bits of records.plans.Mark")


class PriceRow(Base):
    """The weeks of a series' plan. See `store.prices`, and for SQL the view `prices`.

    A column of bytes has a double for each week, or is NULL if it is blank in all. Money is scaled.
    """

    __tablename__ = "packed_prices"
    __table_args__ = (CheckConstraint("length(reason) = length(price)", name="whole"),)

    # No foreign keys: checking them for each row would cost more than storing it.
    run_id: Mapped[int] = mapped_column(primary_key=True)
    series_id: Mapped[int] = mapped_column(primary_key=True)
    home: Mapped[int | None] = mapped_column(comment="the batch of its snapshot")
    seal: Mapped[int | None] = mapped_column(
        BigInteger, comment="a checksum, if the plan passed its check"
    )
    reason: Mapped[bytes]
    rule: Mapped[bytes | None]
    """An index into the run's rules."""
    price: Mapped[bytes]
    units: Mapped[bytes | None]
    """Blank if the series could not be priced."""
    orders: Mapped[bytes | None]
    regular_price: Mapped[bytes | None]
    price_type: Mapped[bytes | None]
    """Blank in a plan of release 0.1.0, as is the regular price."""
    cost: Mapped[bytes | None]
    """Blank where it is the plan's."""
    tax: Mapped[bytes | None]
    """The rate, in millionths."""
    arm: Mapped[bytes | None]
    asked_price: Mapped[bytes | None]
    control_price: Mapped[bytes | None]
    control_units: Mapped[bytes | None]
    detail: Mapped[str | None] = mapped_column(comment="a JSON list: what is behind each reason")


WEEKLY = tuple(column.name for column in PriceRow.__table__.c if column.type.python_type is bytes)


class ExceptionRow(Base):
    """A recorded departure from the rules."""

    __tablename__ = "exceptions"
    __table_args__ = (Index(None, "run_id", "series_id"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"))
    series_id: Mapped[int] = mapped_column(ForeignKey("series.id"))
    kind: Mapped[str]
    rule: Mapped[int | None] = mapped_column(comment="an index into the run's rules")
    week: Mapped[int | None] = mapped_column(SmallInteger, comment="null for every week")
    message: Mapped[str]
