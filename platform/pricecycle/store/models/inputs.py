"""What users import. An empty location in the SKU file or a promotion means every location."""

from sqlalchemy import CheckConstraint, SmallInteger, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from pricecycle.store.models.base import Base, Day, Money


class CalendarRow(Base):
    """The weeks that the sales cover. Both are a week's first day, which fixes the weekday."""

    __tablename__ = "calendar"
    __table_args__ = (CheckConstraint("id = 1", name="one_row"),)

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    first_week: Mapped[Day]
    last_complete_week: Mapped[Day]


class SeriesRow(Base):
    """One SKU at one location. Runs refer to these rows, so none is ever deleted."""

    __tablename__ = "series"
    __table_args__ = (UniqueConstraint("sku", "location"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    sku: Mapped[str]
    location: Mapped[str]
    category: Mapped[str | None] = mapped_column(comment="the latest in the sales")
    cost: Mapped[Money | None]


class SaleRow(Base):
    """Sales of a day, or of the week that starts on that day where the file was weekly."""

    __tablename__ = "sales"
    __table_args__ = (
        CheckConstraint("price > 0", name="price_above_zero"),
        {"sqlite_with_rowid": False},
    )

    # No foreign key: checking one for each row makes a large import several times slower.
    series_id: Mapped[int] = mapped_column(primary_key=True)
    day: Mapped[Day] = mapped_column(primary_key=True)
    days: Mapped[int] = mapped_column(SmallInteger, comment="1 for a day, 7 for a week")
    price: Mapped[Money | None]
    units: Mapped[float]
    promo: Mapped[bool]
    out_of_stock: Mapped[bool]
    stock: Mapped[float | None] = mapped_column(comment="units left at the end")


class SkuRow(Base):
    __tablename__ = "skus"

    sku: Mapped[str] = mapped_column(primary_key=True)
    location: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str | None]
    category: Mapped[str | None]
    cost: Mapped[Money | None]
    price: Mapped[Money | None]
    regular_price: Mapped[Money | None]
    active: Mapped[bool | None]


class StockRow(Base):
    __tablename__ = "stock"
    __table_args__ = (CheckConstraint("stock >= 0", name="not_negative"),)

    sku: Mapped[str] = mapped_column(primary_key=True)
    location: Mapped[str] = mapped_column(primary_key=True)
    stock: Mapped[float]


class ReceiptRow(Base):
    __tablename__ = "receipts"
    __table_args__ = (CheckConstraint("units >= 0", name="not_negative"),)

    sku: Mapped[str] = mapped_column(primary_key=True)
    location: Mapped[str] = mapped_column(primary_key=True)
    day: Mapped[Day] = mapped_column(primary_key=True)
    units: Mapped[float]
