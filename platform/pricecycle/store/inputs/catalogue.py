"""Which series there are."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, Select, and_, case, func, or_, select, true
from sqlalchemy.orm import aliased

from pricecycle.common.money import to_amount
from pricecycle.records.columns import Texts, added
from pricecycle.records.inputs import Names
from pricecycle.store.bulk import read_columns
from pricecycle.store.inputs.queries import by_series, in_force, shared
from pricecycle.store.models.inputs import AliasRow, CostRow, SeriesFactsRow, SeriesRow, SkuRow
from qcasm.arrays import Floats, Ints

_OF_SKUS = (
    *("price", "price_import", "regular_price", "regular_import"),
    *("size", "dimension", "group", "brand", "like"),
)


@dataclass(frozen=True, kw_only=True)
class Listed(Names):
    """The active series. The SKU file's facts come first, then those in the sales."""

    cost: Floats
    """It holds until a dated cost does. Where no other is known, it is the first of those."""
    listed_price: Floats
    listed_regular_price: Floats
    price_import: Ints
    """The import that stated the listed price, or 0."""
    regular_import: Ints = added()
    """The import that last changed the listed regular price, or 0."""
    tax: Floats = added()

    def _defaults(self) -> dict[str, NDArray[Any]]:
        own = {"regular_import": np.zeros(len(self), np.int64), "tax": np.full(len(self), np.nan)}
        return super()._defaults() | own


def load_catalogue(connection: Connection, with_inactive: bool = False) -> Listed:
    """Every active series that has sales, or a price in the SKU file, in no particular order."""
    here, anywhere, facts = aliased(SkuRow), aliased(SkuRow), SeriesFactsRow
    sibling, its_facts = aliased(SeriesRow), aliased(SeriesFactsRow)
    # Under an OR, PostgreSQL reads the whole list of a NOT IN again for each row.
    sold = in_force(its_facts, "series_id").join(sibling, sibling.id == its_facts.series_id)
    sells = sold.where(sibling.sku == SeriesRow.sku).exists()
    # A row for every location is no series of its own once the SKU sells somewhere.
    is_new = here.price.is_not(None) & or_(SeriesRow.location != "", ~sells)
    columns = {
        "id": SeriesRow.id,
        "sku": SeriesRow.sku,
        "location": SeriesRow.location,
        "category": func.coalesce(here.category, anywhere.category, facts.category, ""),
        "cost": func.coalesce(here.cost, anywhere.cost, facts.cost, _first_dated_cost()),
        "tax": func.coalesce(here.tax, anywhere.tax, facts.tax),
    }
    # Time goes by cells, and most SKU files lack most columns.
    for name in _stated(connection):
        columns[name] = func.coalesce(getattr(here, name), getattr(anywhere, name))
    if "price_import" in columns:
        own = here.price.is_not(None), here.price_import
        columns["price_import"] = case(own, else_=anywhere.price_import)
    query: Select[*tuple[Any, ...]] = (
        select(*(column.label(name) for name, column in columns.items()))
        .select_from(SeriesRow)
        .outerjoin(facts, and_(facts.series_id == SeriesRow.id, facts.replaced_by.is_(None)))
        .outerjoin(here, _listed_at(here, SeriesRow.location))
        .outerjoin(anywhere, _listed_at(anywhere, ""))
        .where(true() if with_inactive else func.coalesce(here.active, anywhere.active, True))
        .where(or_(facts.series_id.is_not(None), is_new))
    )
    merged = dict(
        connection.execute(in_force(AliasRow, "alias", "name").filter_by(field="sku")).all()
    )
    pages = (read_columns(connection, page) for page in by_series(connection, query))
    return Listed.concatenate([_listed(dict(zip(columns, p, strict=True)), merged) for p in pages])


def count_series(connection: Connection) -> int:
    """All that a file has named, active or not."""
    return connection.execute(select(func.count(SeriesRow.id))).scalar_one()


def known_categories(connection: Connection) -> set[str]:
    """Every one that a file names. It reads no series, so some may have none that is active."""
    named = in_force(SkuRow, "category").union(in_force(SeriesFactsRow, "category"))
    return set(filter(None, connection.scalars(named)))


def _stated(connection: Connection) -> list[str]:
    counts = in_force(SkuRow).add_columns(*(func.count(SkuRow.__table__.c[n]) for n in _OF_SKUS))
    return list(compress(_OF_SKUS, connection.execute(counts).one()))


def _listed(columns: dict[str, Sequence[Any]], merged: dict[str, str]) -> Listed:
    size = len(columns["id"])

    def numbers(name: str) -> Floats:
        return np.array(columns[name], np.float64) if name in columns else np.full(size, np.nan)

    def texts(name: str) -> Texts:
        if name not in columns:
            return np.full(size, "", dtype=object)
        return shared([text or "" for text in columns[name]])

    category, group = shared(columns["category"]), texts("group")
    return Listed(
        id=np.array(columns["id"], np.int64),
        sku=shared(columns["sku"]),
        location=shared(columns["location"]),
        category=category,
        group=np.where(group == "", category, group),
        brand=texts("brand"),
        size=numbers("size"),
        dimension=texts("dimension"),
        like=np.array([merged.get(name, name) for name in texts("like")], dtype=object),
        cost=to_amount(numbers("cost")),
        listed_price=to_amount(numbers("price")),
        listed_regular_price=to_amount(numbers("regular_price")),
        price_import=np.nan_to_num(numbers("price_import")).astype(np.int64),
        regular_import=np.nan_to_num(numbers("regular_import")).astype(np.int64),
        tax=numbers("tax"),
    )


def _first_dated_cost() -> ColumnElement[Any]:
    its = CostRow.sku == SeriesRow.sku, CostRow.location.in_(["", SeriesRow.location])
    dated = in_force(CostRow, "cost").where(*its).correlate(SeriesRow)
    return dated.order_by(CostRow.first_day, CostRow.location == "").limit(1).scalar_subquery()


def _listed_at(listing: Any, location: Any) -> ColumnElement[bool]:
    same = (listing.sku == SeriesRow.sku, listing.location == location)
    return and_(*same, listing.replaced_by.is_(None))
