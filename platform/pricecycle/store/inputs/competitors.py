"""Competitors' latest prices for each series."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import groupby

import numpy as np
from sqlalchemy import Connection, func, select

from pricecycle.common.money import SCALE
from pricecycle.records.columns import Texts
from pricecycle.records.inputs import Names
from pricecycle.records.quotes import WILD, Quote, written
from pricecycle.store.bulk import among
from pricecycle.store.inputs.queries import in_force
from pricecycle.store.models.inputs import CompetitorRow, SeriesRow
from qcasm.arrays import Floats

_Seen = dict[tuple[str, str], list[tuple[str, int, int]]]
"""By SKU and location: each competitor, age and price, in that order."""


def load_quotes(
    connection: Connection, names: Names, regular: Floats, today: int, days: int, after: int
) -> Texts:
    """`Series.quotes`. Behind a wild price, it has the latest sound one within `days`."""
    seen = _seen(connection, names, today, days, after)

    @cache
    def text(sku: str, location: str, ours: float) -> str:
        places = dict.fromkeys((location, ""))
        return written(one for place in places for one in _latest(seen.get((sku, place), []), ours))

    series = zip(names.sku, names.location, np.rint(regular * SCALE).tolist(), strict=True)
    texts = [text(sku, at if (sku, at) in seen else "", ours) for sku, at, ours in series]
    return np.array(texts, dtype=object)


def _seen(connection: Connection, names: Names, today: int, days: int, after: int) -> _Seen:
    key = CompetitorRow.sku, CompetitorRow.location, CompetitorRow.competitor
    last_day = func.max(CompetitorRow.day).over(partition_by=key).label("last_day")
    rows = (
        in_force(CompetitorRow, "sku", "location", "competitor", "day", "price", after=after)
        .add_columns(last_day)
        .where(CompetitorRow.sku.in_(select(SeriesRow.sku).where(among(SeriesRow.id, names.id))))
        .subquery()
    )
    wanted = select(rows).where((rows.c.day >= today - days) | (rows.c.day == rows.c.last_day))
    seen: _Seen = defaultdict(list)
    for sku, location, competitor, day, price, _ in connection.execute(wanted):
        seen[sku, location].append((competitor, today - day, price))
    return {series: sorted(prices) for series, prices in seen.items()}


def _latest(prices: list[tuple[str, int, int]], ours: float) -> Iterator[Quote]:
    for competitor, own in groupby(prices, lambda each: each[0]):
        latest, *earlier = (
            Quote(competitor, price, age, not ours / WILD <= price <= ours * WILD)
            for _, age, price in own
        )
        yield latest
        if latest.wild:
            yield from [quote for quote in earlier if not quote.wild][:1]
