"""Which series there are."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, and_, case, func, or_, select
from sqlalchemy.orm import aliased

from pricecycle.common.money import to_amount
from pricecycle.records.columns import added
from pricecycle.records.inputs import Names
from pricecycle.store.bulk import read_columns
from pricecycle.store.inputs.queries import by_series, in_force, shared
from pricecycle.store.models.inputs import AliasRow, CostRow, SeriesFactsRow, SeriesRow, SkuRow
from qcasm.arrays import Floats, Ints

_TEXTS = ("group", "brand", "dimension", "like")


@dataclass(frozen=True, kw_only=True)
class Catalogue(Names):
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


def load_catalogue(connection: Connection) -> Catalogue:
    """Every active series that has sales, or a price in the SKU file, in no particular order."""
    here, anywhere, facts = aliased(SkuRow), aliased(SkuRow), SeriesFactsRow
    sibling, its_facts = aliased(SeriesRow), aliased(SeriesFactsRow)
    # Under an OR, PostgreSQL reads the whole list of a NOT IN again for each row.
    sold = in_force(its_facts, "series_id").join(sibling, sibling.id == its_facts.series_id)
    sells = sold.where(sibling.sku == SeriesRow.sku).exists()
    # A row for every location is no series of its own once the SKU sells somewhere.
    is_new = here.price.is_not(None) & or_(SeriesRow.location != "", ~sells)
    query = (
        select(
            SeriesRow.id,
            SeriesRow.sku,
            SeriesRow.location,
            func.coalesce(here.category, anywhere.category, facts.category, ""),
            func.coalesce(here.cost, anywhere.cost, facts.cost, _first_dated_cost()),
            func.coalesce(here.price, anywhere.price),
            func.coalesce(here.regular_price, anywhere.regular_price),
            case(
                (here.price.is_not(None), here.price_import),
                else_=func.coalesce(anywhere.price_import, 0),
            ),
            func.coalesce(here.regular_import, anywhere.regular_import, 0),
            func.coalesce(here.size, anywhere.size),
            func.coalesce(here.tax, anywhere.tax, facts.tax),
            *(func.coalesce(getattr(here, name), getattr(anywhere, name), "") for name in _TEXTS),
        )
        .select_from(SeriesRow)
        .outerjoin(facts, and_(facts.series_id == SeriesRow.id, facts.replaced_by.is_(None)))
        .outerjoin(here, _listed_at(here, SeriesRow.location))
        .outerjoin(anywhere, _listed_at(anywhere, ""))
        .where(func.coalesce(here.active, anywhere.active, True))
        .where(or_(facts.series_id.is_not(None), is_new))
    )
    merged = dict(
        connection.execute(in_force(AliasRow, "alias", "name").filter_by(field="sku")).all()
    )
    pages = (read_columns(connection, page) for page in by_series(connection, query))
    return Catalogue.concatenate([_catalogue(columns, merged) for columns in pages])


def known_categories(connection: Connection) -> set[str]:
    """Every one that a file names. It reads no series, so some may have none that is active."""
    named = in_force(SkuRow, "category").union(in_force(SeriesFactsRow, "category"))
    return set(filter(None, connection.scalars(named)))


def _catalogue(columns: list[tuple[Any, ...]], merged: dict[str, str]) -> Catalogue:
    ids, sku, location, category, cost, price, regular, stated, changed, size, tax, *rest = columns
    group, brand, dimension, like = rest
    return Catalogue(
        id=np.array(ids, np.int64),
        sku=shared(sku),
        location=shared(location),
        category=shared(category),
        group=shared([own or its for own, its in zip(group, category, strict=True)]),
        brand=shared(brand),
        size=np.array(size, np.float64),
        dimension=shared(dimension),
        like=shared([merged.get(name, name) for name in like]),
        cost=to_amount(cost),
        listed_price=to_amount(price),
        listed_regular_price=to_amount(regular),
        price_import=np.array(stated, np.int64),
        regular_import=np.array(changed, np.int64),
        tax=np.array(tax, np.float64),
    )


def _first_dated_cost() -> ColumnElement[Any]:
    its = CostRow.sku == SeriesRow.sku, CostRow.location.in_(["", SeriesRow.location])
    dated = in_force(CostRow, "cost").where(*its).correlate(SeriesRow)
    return dated.order_by(CostRow.first_day, CostRow.location == "").limit(1).scalar_subquery()


def _listed_at(listing: Any, location: Any) -> ColumnElement[bool]:
    same = (listing.sku == SeriesRow.sku, listing.location == location)
    return and_(*same, listing.replaced_by.is_(None))
