"""The columns that each kind of file has."""

from dataclasses import dataclass
from enum import StrEnum

from pricecycle.ingest.columns.vocabulary import EFFECTIVE_DATES, RECEIPT_DATES, SYNONYMS


class ValueType(StrEnum):
    TEXT = "text"
    NUMBER = "number"
    DATE = "date"
    FLAG = "yes or no"
    RATE = "rate"


@dataclass(frozen=True)
class Column:
    name: str
    kind: ValueType
    required: bool = False
    synonyms: tuple[str, ...] | None = None
    """Other headers, in ranks from best to worst, each a text of names parted by spaces. None
    takes the usual ones for this name from `vocabulary`."""
    stand_in: str | None = None
    """Another column that serves when this one is absent. It is read only then."""
    any_header: bool = False
    """Where several headers fit, read them all as one. It suits a column that is only searched."""
    spare: bool = False
    """It is read only if one header fits, and no required column needs that header."""
    blank: str | None = None
    """A pattern of further texts that stand for no value."""


@dataclass(frozen=True)
class Layout:
    columns: tuple[Column, ...]
    foreign: tuple[tuple[frozenset[str], str], ...] = ()
    """Sets of headers that together mark a file of another kind, each with the refusal."""
    streamed: bool = False
    """The file is never held whole, so it may have more rows."""


_SKU = Column("sku", ValueType.TEXT, required=True)
_LOCATION = Column("location", ValueType.TEXT)
_WEEK = Column("week", ValueType.DATE, required=True)
_YEAR = Column("year", ValueType.TEXT)
_CATEGORY = Column("category", ValueType.TEXT)
_COST = Column("cost", ValueType.NUMBER)
_NAME = Column("name", ValueType.TEXT)
_TAX = Column("tax", ValueType.RATE, spare=True)
# A "list price" in sales is often the maker's, which the shop never charges.
_REGULAR_IN_SALES = Column(
    "regular_price",
    ValueType.NUMBER,
    synonyms=("regularunitprice baseprice normalprice fullprice standardprice normalpreis",),
    spare=True,
)

OF_A_PRICES_FILE = frozenset({"currentprice", "price", "reason"})
_PRICES_FILE = (
    OF_A_PRICES_FILE,
    "this is a prices file that pricecycle wrote. Its units are forecasts, not sales. "
    "Import the shop's own export of what sold.",
)
_FORECAST_FILE = (
    frozenset({"unitsmean", "unitslow", "unitshigh"}),
    "this is a forecast that pricecycle wrote, not sales. "
    "Import the shop's own export of what sold.",
)


def sales(one_unit_per_row: bool) -> Layout:
    units = Column("units", ValueType.NUMBER, required=True)
    price = Column("price", ValueType.NUMBER, required=True, stand_in="revenue")
    columns = (
        *(_WEEK, _YEAR, _SKU, _LOCATION, price, Column("revenue", ValueType.NUMBER)),
        *([] if one_unit_per_row else [units]),
        *(
            _CATEGORY,
            _COST,
            Column("promo", ValueType.FLAG),
            Column("out_of_stock", ValueType.FLAG),
        ),
        *(
            Column("stock", ValueType.NUMBER),
            _NAME,
            Column("status", ValueType.TEXT, any_header=True),
            _REGULAR_IN_SALES,
            _TAX,
        ),
    )
    return Layout(columns, foreign=(_PRICES_FILE, _FORECAST_FILE), streamed=True)


SKUS = Layout(
    (
        *(_SKU, _LOCATION, _NAME, _CATEGORY, _COST, Column("price", ValueType.NUMBER)),
        *(Column("regular_price", ValueType.NUMBER), Column("active", ValueType.FLAG)),
        *(Column(name, ValueType.TEXT, spare=True) for name in ("group", "brand", "size", "like")),
        *(_TAX, Column("from", ValueType.DATE, synonyms=(EFFECTIVE_DATES,), spare=True)),
    )
)

STOCK = Layout(
    (
        *(_SKU, _LOCATION),
        Column(
            "stock", ValueType.NUMBER, True, (*SYNONYMS["stock"], "quantity qty units available")
        ),
        Column("week", ValueType.DATE, synonyms=("date countdate stockdate snapshotdate datum",)),
    )
)

ARMS = Layout(
    (
        Column("location", ValueType.TEXT, required=True),
        Column("arm", ValueType.TEXT, True, ("testarm treatment variant condition testgroup",)),
        _CATEGORY,
    )
)

RECEIPTS = Layout(
    (
        Column("week", ValueType.DATE, True, RECEIPT_DATES),
        *(_YEAR, _SKU, _LOCATION, Column("units", ValueType.NUMBER, required=True)),
    )
)

PROMOTIONS = Layout(
    (
        *(_SKU, _LOCATION),
        *(
            Column("from", ValueType.DATE, required=True),
            Column("until", ValueType.DATE, required=True),
        ),
        Column(
            "price", ValueType.NUMBER, synonyms=("promoprice promotionprice offerprice saleprice",)
        ),
    )
)

COSTS = Layout(
    (
        *(_SKU, _LOCATION),
        Column("cost", ValueType.NUMBER, True, ("newcost newunitcost", "cost", *SYNONYMS["cost"])),
        Column(
            "from", ValueType.DATE, True, (EFFECTIVE_DATES, *SYNONYMS["from"], "date week datum")
        ),
        # Business software writes a cost with no end as valid until the year 9999.
        Column("until", ValueType.DATE, blank=r"\b(9999|2999|4712)\b"),
    )
)

# A price check often has the shop's own price beside the competitor's.
_THEIR_PRICE = ("competitorprice rivalprice theirprice compprice", "price", *SYNONYMS["price"])
_SEEN_ON = (*SYNONYMS["week"], "observed observedat observedon checked checkedon scrapedat seen")
COMPETITORS = Layout(
    (
        *(Column("week", ValueType.DATE, True, _SEEN_ON), _YEAR, _SKU, _LOCATION),
        Column("competitor", ValueType.TEXT, required=True),
        Column("price", ValueType.NUMBER, True, _THEIR_PRICE),
    )
)
