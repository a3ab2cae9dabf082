"""Which series there are, and which weeks their sales cover."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from sqlalchemy import Connection, and_, func, select
from sqlalchemy.orm import aliased

from pricecycle.errors import InputError
from pricecycle.money import to_amount
from pricecycle.records.inputs import Names
from pricecycle.store.models.base import to_date
from pricecycle.store.models.inputs import CalendarRow, SeriesRow, SkuRow
from qcasm.arrays import Floats


@dataclass(frozen=True)
class Calendar:
    first_week: date
    """The week after the last complete one, where a plan starts."""
    history_weeks: int


@dataclass(frozen=True)
class Catalogue(Names):
    """The active series. The SKU file's facts come first, then those in the sales."""

    cost: Floats
    listed_price: Floats
    listed_regular_price: Floats


def load_calendar(connection: Connection) -> Calendar:
    row = connection.execute(select(CalendarRow)).one_or_none()
    if row is None or row.last_complete_week < row.first_week:
        raise InputError(
            "The store holds no complete week of sales. Add some with `pricecycle import sales`."
        )
    after = row.last_complete_week + 7
    return Calendar(to_date(after), (after - row.first_week) // 7)


def load_catalogue(connection: Connection) -> Catalogue:
    """Every active series, in no particular order."""
    here, anywhere = aliased(SkuRow), aliased(SkuRow)
    query = (
        select(
            SeriesRow.id,
            SeriesRow.sku,
            SeriesRow.location,
            func.coalesce(here.category, anywhere.category, SeriesRow.category, ""),
            func.coalesce(here.cost, anywhere.cost, SeriesRow.cost),
            func.coalesce(here.price, anywhere.price),
            func.coalesce(here.regular_price, anywhere.regular_price),
        )
        .outerjoin(here, and_(here.sku == SeriesRow.sku, here.location == SeriesRow.location))
        .outerjoin(anywhere, and_(anywhere.sku == SeriesRow.sku, anywhere.location == ""))
        .where(func.coalesce(here.active, anywhere.active, True))
    )
    rows = np.array(list(map(tuple, connection.execute(query))), dtype=object).reshape(-1, 7)
    ids, sku, location, category, *amounts = rows.T
    return Catalogue(ids.astype(np.int64), sku, location, category, *map(to_amount, amounts))
