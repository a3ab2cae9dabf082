"""The columns of each kind of import."""

from pricecycle.reading.layout import Column, Kind, Layout
from pricecycle.reading.vocabulary import RECEIPT_DATES, SYNONYMS

_SKU = Column("sku", Kind.TEXT, required=True)
_LOCATION = Column("location", Kind.TEXT)
_WEEK = Column("week", Kind.DATE, required=True)
_YEAR = Column("year", Kind.TEXT)
_CATEGORY = Column("category", Kind.TEXT)
_COST = Column("cost", Kind.NUMBER)
_NAME = Column("name", Kind.TEXT)

_PRICES_FILE = (
    frozenset({"currentprice", "price", "reason"}),
    "this is a prices file that pricecycle wrote. Its units are forecasts, not sales. "
    "Import the shop's own export of what sold.",
)
_FORECAST_FILE = (
    frozenset({"unitsmean", "unitslow", "unitshigh"}),
    "this is a forecast that pricecycle wrote, not sales. "
    "Import the shop's own export of what sold.",
)


def sales(one_unit_per_row: bool) -> Layout:
    units = Column(
        "units",
        Kind.NUMBER,
        required=True,
        advice=". If there is no quantity because each row is one item, add --one-unit-per-row",
    )
    price = Column(
        "price",
        Kind.NUMBER,
        required=True,
        stand_in="revenue",
        advice=", or that of each row's total with --column revenue=HEADER",
    )
    columns = (
        *(_WEEK, _YEAR, _SKU, _LOCATION, price, Column("revenue", Kind.NUMBER)),
        *([] if one_unit_per_row else [units]),
        *(_CATEGORY, _COST, Column("promo", Kind.FLAG), Column("out_of_stock", Kind.FLAG)),
        *(Column("stock", Kind.NUMBER), _NAME, Column("status", Kind.TEXT, any_header=True)),
    )
    return Layout(columns, foreign=(_PRICES_FILE, _FORECAST_FILE))


SKUS = Layout(
    (
        *(_SKU, _LOCATION, _NAME, _CATEGORY, _COST, Column("price", Kind.NUMBER)),
        *(Column("regular_price", Kind.NUMBER), Column("active", Kind.FLAG)),
    )
)

STOCK = Layout(
    (
        *(_SKU, _LOCATION),
        Column("stock", Kind.NUMBER, True, (*SYNONYMS["stock"], "quantity qty units available")),
        Column("week", Kind.DATE, synonyms=("date countdate stockdate snapshotdate datum",)),
    )
)

RECEIPTS = Layout(
    (
        Column("week", Kind.DATE, True, RECEIPT_DATES),
        *(_YEAR, _SKU, _LOCATION, Column("units", Kind.NUMBER, required=True)),
    )
)

PROMOTIONS = Layout(
    (
        *(_SKU, _LOCATION),
        *(Column("from", Kind.DATE, required=True), Column("until", Kind.DATE, required=True)),
        Column("price", Kind.NUMBER, synonyms=("promoprice promotionprice offerprice saleprice",)),
    )
)
