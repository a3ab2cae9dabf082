"""What users import. An empty location in any list but stock and receipts means every location.

An import never changes a row's values. It adds rows, and marks those that they replace, so undoing
it is a matter of deleting the former and unmarking the latter.
"""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import CheckConstraint, Index, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column

from pricecycle.store.models.base import Base, Day, Money, one_of

_IN_FORCE = text("replaced_by IS NULL")


class ImportKind(StrEnum):
    SALES = "sales"
    SKUS = "skus"
    STOCK = "stock"
    RECEIPTS = "receipts"
    PROMOTIONS = "promotions"
    MERGES = "merges"
    COSTS = "costs"
    COMPETITORS = "competitors"


class ImportRow(Base):
    """One import. The columns from `first_day` on are for sales."""

    __tablename__ = "imports"
    __table_args__ = (one_of("kind", ImportKind),)

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    kind: Mapped[str]
    files: Mapped[list[Any]]
    rows: Mapped[int]
    imported_at: Mapped[datetime]
    undone_at: Mapped[datetime | None]
    first_day: Mapped[Day | None]
    last_day: Mapped[Day | None]
    weekly: Mapped[bool | None]
    week_start: Mapped[int | None] = mapped_column(comment="the store's weekday, 0 for Monday")
    weekdays: Mapped[int | None] = mapped_column(comment="a bit for each weekday with rows")
    lone_day: Mapped[Day | None] = mapped_column(comment="the one date, if guessed to be a week")


class Imported:
    """A row that an import wrote. It is in force while `replaced_by` is NULL."""

    # No foreign keys: checking one for each row makes a large import several times slower.
    import_id: Mapped[int] = mapped_column(primary_key=True, sort_order=1)
    replaced_by: Mapped[int | None] = mapped_column(sort_order=1)


class CoverageRow(Imported, Base):
    """Days for which an import holds a location's sales."""

    __tablename__ = "coverage"

    location: Mapped[str] = mapped_column(primary_key=True)
    first_day: Mapped[Day] = mapped_column(primary_key=True)
    last_day: Mapped[Day]
    absent_is_zero: Mapped[bool] = mapped_column(comment="else a week with no row is unknown")


class SeriesRow(Base):
    """One SKU at one location. Runs refer to these rows, so none is ever deleted."""

    __tablename__ = "series"
    __table_args__ = (UniqueConstraint("sku", "location"),)

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    sku: Mapped[str]
    location: Mapped[str]


class SeriesFactsRow(Imported, Base):
    """The latest that the sales say about a series. Each series with sales has one in force."""

    __tablename__ = "series_facts"
    # Each week's import replaces them, so most rows are not in force.
    __table_args__ = (Index(None, "series_id", sqlite_where=_IN_FORCE, postgresql_where=_IN_FORCE),)

    series_id: Mapped[int] = mapped_column(primary_key=True)
    category: Mapped[str | None]
    category_day: Mapped[Day | None]
    cost: Mapped[Money | None]
    cost_day: Mapped[Day | None]
    priced: Mapped[bool] = mapped_column(
        comment="true if it has a priced sale; false if that is not known"
    )
    tax: Mapped[float | None] = mapped_column(comment="a rate, such as 0.2")
    tax_day: Mapped[Day | None]


class PackRow(Base):
    """Half a year of a series' sales. See `store.inputs.packs`, and for SQL the view `sales`.

    From `stamps` on, a column has a double for each sale, or is NULL if it is blank in all.
    """

    __tablename__ = "packed_sales"
    __table_args__ = (CheckConstraint("length(units) = length(stamps)", name="whole"),)

    series_id: Mapped[int] = mapped_column(primary_key=True)
    span: Mapped[int] = mapped_column(primary_key=True, comment="the days' number, over 182")
    last_import: Mapped[int] = mapped_column(comment="the last to change it")
    first_sold: Mapped[Day | None]
    last_sold: Mapped[Day | None]
    last_price: Mapped[Money | None]
    stamps: Mapped[bytes] = mapped_column(comment="day, flags and import")
    price: Mapped[bytes | None]
    units: Mapped[bytes]
    stock: Mapped[bytes | None]
    moved: Mapped[bytes | None]
    regular_price: Mapped[bytes | None]
    cost: Mapped[bytes | None]
    replaced_by: Mapped[bytes | None]


class AliasRow(Imported, Base):
    """A SKU or a location that stands for another, which is never an alias itself."""

    __tablename__ = "aliases"

    field: Mapped[str] = mapped_column(primary_key=True, comment="sku or location")
    alias: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str]


class SkuRow(Imported, Base):
    __tablename__ = "skus"
    __table_args__ = (CheckConstraint("price > 0", name="price_above_zero"),)

    sku: Mapped[str] = mapped_column(primary_key=True)
    location: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str | None]
    category: Mapped[str | None]
    cost: Mapped[Money | None]
    price: Mapped[Money | None]
    price_import: Mapped[int | None] = mapped_column(comment="the import that stated the price")
    regular_price: Mapped[Money | None]
    regular_import: Mapped[int | None] = mapped_column(comment="the import that last changed it")
    active: Mapped[bool | None]
    group: Mapped[str | None]
    brand: Mapped[str | None]
    size: Mapped[float | None] = mapped_column(comment="grams, millilitres, metres or pieces")
    dimension: Mapped[str | None] = mapped_column(comment="mass, volume, length or count")
    like: Mapped[str | None] = mapped_column(comment="a SKU to learn from")
    tax: Mapped[float | None] = mapped_column(comment="a rate, such as 0.2")


class StockRow(Imported, Base):
    __tablename__ = "stock"
    __table_args__ = (CheckConstraint("stock >= 0", name="not_negative"),)

    sku: Mapped[str] = mapped_column(primary_key=True)
    location: Mapped[str] = mapped_column(primary_key=True)
    stock: Mapped[float | None] = mapped_column(comment="NULL lifts the limit")


class ReceiptRow(Imported, Base):
    __tablename__ = "receipts"
    __table_args__ = (CheckConstraint("units >= 0", name="not_negative"),)

    sku: Mapped[str] = mapped_column(primary_key=True)
    location: Mapped[str] = mapped_column(primary_key=True)
    day: Mapped[Day] = mapped_column(primary_key=True)
    units: Mapped[float]


class PromotionRow(Imported, Base):
    __tablename__ = "promotions"
    __table_args__ = (
        CheckConstraint("first_day <= last_day", name="in_order"),
        CheckConstraint("price > 0", name="price_above_zero"),
    )

    sku: Mapped[str] = mapped_column(primary_key=True)
    location: Mapped[str] = mapped_column(primary_key=True)
    first_day: Mapped[Day] = mapped_column(primary_key=True)
    last_day: Mapped[Day] = mapped_column(primary_key=True)
    price: Mapped[Money | None]


class CostRow(Imported, Base):
    __tablename__ = "costs"
    __table_args__ = (CheckConstraint("cost >= 0", name="not_negative"),)

    sku: Mapped[str] = mapped_column(primary_key=True)
    location: Mapped[str] = mapped_column(primary_key=True)
    first_day: Mapped[Day] = mapped_column(primary_key=True)
    last_day: Mapped[Day | None]
    cost: Mapped[Money]


class CompetitorRow(Imported, Base):
    """A competitor's price on one day. The location is ours."""

    __tablename__ = "competitors"
    __table_args__ = (CheckConstraint("price > 0", name="price_above_zero"),)

    sku: Mapped[str] = mapped_column(primary_key=True)
    location: Mapped[str] = mapped_column(primary_key=True)
    competitor: Mapped[str] = mapped_column(primary_key=True)
    day: Mapped[Day] = mapped_column(primary_key=True)
    price: Mapped[Money]
