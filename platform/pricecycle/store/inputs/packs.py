"""How sales are kept: packed, so that moving them costs by the series rather than by the sale.

A pack holds every version of one series' sales in half a year, with a string of doubles for each
column. An import rewrites the packs that it touches, but it only adds versions and marks those
that they replace, as in every other table. The view `sales` shows the versions to SQL.
"""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from sqlalchemy import Connection, delete, select

from pricecycle.common.days import week_of
from pricecycle.records.columns import Columns
from pricecycle.store.bulk import among_new, insert_columns, read_columns, read_numbers
from pricecycle.store.doubles import as_cells, from_cells, sizes_of
from pricecycle.store.models.inputs import PackRow
from qcasm.arrays import Bools, Floats, Ints

DAY_BITS = 20

# The view and every stored pack rest on these.
_SPAN_DAYS = 182
_IMPORT_BITS = 32
_AMOUNTS = ("price", "units", "stock", "moved", "regular_price", "cost", "replaced_by")

_SERIES_AT_ONCE = 2_000


@dataclass(frozen=True)
class Sales(Columns):
    """Sales of a day, or of the week that starts on it, in order of series and day."""

    series_id: Ints
    day: Ints
    days: Ints
    """1 or 7."""
    price: Floats
    """Scaled, as is all money here."""
    units: Floats
    """Below zero for returns of earlier files' sales."""
    promo: Bools
    out_of_stock: Bools
    stock: Floats
    """Units left at the end."""
    moved: Floats
    """What moving returns to the dates of their sales did to the units. NaN if nothing."""
    regular_price: Floats
    cost: Floats

    @property
    def keys(self) -> Ints:
        return sale_keys(self.series_id, self.day)

    def visible(self, week_start: int) -> Self:
        """Without the days of any week that also has a row for the whole week."""
        weekly = self.days == 7
        if weekly.all() or not weekly.any():
            return self
        weeks = sale_keys(self.series_id, week_of(self.day, week_start))
        return self.take(weekly | ~np.isin(weeks, weeks[weekly]))


@dataclass(frozen=True)
class Versions(Sales):
    """Sales as they are stored, in force or not."""

    import_id: Ints
    replaced_by: Floats
    """NaN while it is in force."""

    @classmethod
    def of(cls, sales: Sales, import_id: int) -> "Versions":
        own = {"import_id": np.full(len(sales), import_id)}
        return cls(**_of_sales(sales), **own, replaced_by=np.full(len(sales), np.nan))

    def in_force(self, after: int | None = None) -> Bools:
        """Now, or just `after` that import."""
        if after is None:
            return np.isnan(self.replaced_by)
        return (self.import_id <= after) & ~(self.replaced_by <= after)

    def sales(self, chosen: Bools) -> Sales:
        sales = Sales(**_of_sales(self))
        return sales if chosen.all() else sales.take(chosen)

    def between(self, first: int, last: int) -> Bools:
        return (self.day >= first) & (self.day <= last)


def _of_sales(sales: Sales) -> dict[str, Any]:
    return {field.name: getattr(sales, field.name) for field in fields(Sales)}


def sale_keys(series_id: Ints, day: Ints) -> Ints:
    """One number for each series and day, which sorts as the pair does."""
    return series_id.astype(np.int64) << DAY_BITS | day


def load_versions(
    connection: Connection, ids: Ints, days: tuple[int, int] | None = None
) -> Versions:
    """Whole packs: all that these series have, or those that hold any of the `days`."""
    query = select(*PackRow.__table__.c["series_id", "stamps", *_AMOUNTS])
    query = query.where(among_new(PackRow.series_id, ids))
    if days:
        query = query.where(PackRow.span.between(days[0] // _SPAN_DAYS, days[1] // _SPAN_DAYS))
    series_id, stamps, *amounts = read_columns(
        connection, query.order_by(PackRow.series_id, PackRow.span)
    )
    return _unpacked(series_id, stamps, amounts)


def revise_sales(
    connection: Connection,
    import_id: int,
    replaced: Sales,
    added: Sales,
    stored: Versions | None = None,
) -> None:
    """As that import, mark the versions in force of the `replaced` dates, and add the others.

    Whoever has loaded the packs that hold those dates passes them as `stored`.
    """
    series_id, day = (
        np.append(replaced.series_id, added.series_id),
        np.append(replaced.day, added.day),
    )
    if not len(day):
        return
    if stored is None:
        stored = load_versions(connection, np.unique(series_id), (int(day.min()), int(day.max())))
    versions = Versions.of(added, import_id)
    if len(stored):
        touched = np.isin(_pack_keys(stored.series_id, stored.day), _pack_keys(series_id, day))
        stored = stored.take(touched)
        if len(replaced):
            stored.replaced_by[stored.in_force() & np.isin(stored.keys, replaced.keys)] = import_id
        versions = Versions.concatenate([stored, versions])
    _rewrite(connection, stored, versions)


def revert_sales(connection: Connection, import_id: int) -> None:
    """Leave every pack as it was before that import, which is the latest to have touched it."""
    for ids in series_touched_by(connection, import_id):
        stored = load_versions(connection, ids)
        packs = _pack_keys(stored.series_id, stored.day)
        its = (stored.import_id == import_id) | (stored.replaced_by == import_id)
        stored = stored.take(np.isin(packs, packs[its]))
        stored.replaced_by[stored.replaced_by == import_id] = np.nan
        _rewrite(connection, stored, stored.take(stored.import_id != import_id))


def series_touched_by(connection: Connection, import_id: int) -> list[Ints]:
    """The series that this import or a later one changed, some at a time."""
    query = select(PackRow.series_id).where(PackRow.last_import >= import_id)
    return some_at_a_time(np.unique(read_numbers(connection, query)).astype(np.int64))


def some_at_a_time(ids: Ints) -> list[Ints]:
    """As many series as fit in memory with all their sales."""
    return [ids[start : start + _SERIES_AT_ONCE] for start in range(0, len(ids), _SERIES_AT_ONCE)]


def _pack_keys(series_id: Ints, day: Ints) -> Ints:
    return (series_id << DAY_BITS) + day // _SPAN_DAYS


def _rewrite(connection: Connection, old: Versions, new: Versions) -> None:
    """Both are whole packs."""
    first = np.flatnonzero(np.diff(_pack_keys(old.series_id, old.day), prepend=-1))
    ids, spans = old.series_id[first], old.day[first] // _SPAN_DAYS
    for span in np.unique(spans).tolist():
        its = among_new(PackRow.series_id, ids[spans == span]), PackRow.span == span
        connection.execute(delete(PackRow.__table__).where(*its))
    if len(new):
        # Next week rewrites the latest packs, and so touches few pages if those lie together.
        order = np.argsort((columns := _packed(new))["span"], kind="stable")
        insert_columns(
            connection, PackRow.__table__, {n: c.take(order) for n, c in columns.items()}
        )


def _packed(versions: Versions) -> dict[str, Any]:
    # One date's versions keep the order of their imports.
    if (np.diff(keys := versions.keys) < 0).any():
        versions = versions.take(np.argsort(keys, kind="stable"))
    starts = np.flatnonzero(np.diff(_pack_keys(versions.series_id, versions.day), prepend=-1))
    flags = 4 * (versions.days == 7) + 2 * versions.out_of_stock + versions.promo
    touched = np.fmax(versions.import_id, versions.replaced_by)
    columns = {
        "series_id": versions.series_id[starts],
        "span": versions.day[starts] // _SPAN_DAYS,
        "last_import": np.maximum.reduceat(touched, starts).astype(np.int64),
        **_selling(versions, starts),
        "stamps": as_cells((8 * versions.day + flags << _IMPORT_BITS) + versions.import_id, starts),
    }
    for name in _AMOUNTS:
        if (cells := as_cells(getattr(versions, name), starts)) is not None:
            columns[name] = cells
    return columns


def _selling(versions: Versions, starts: Ints) -> dict[str, Floats]:
    sold = np.flatnonzero(versions.in_force() & (versions.units > 0) & (versions.price > 0))
    first = np.searchsorted(sold, starts)
    beyond = np.append(first[1:], len(sold))
    some = first < beyond
    found = np.full((3, len(starts)), np.nan)
    first, last = sold[first[some]], sold[beyond[some] - 1]
    found[:, some] = versions.day[first], versions.day[last], versions.price[last]
    return dict(zip(("first_sold", "last_sold", "last_price"), found, strict=True))


def _unpacked(series_id: Any, stamps: Any, amounts: list[Any]) -> Versions:
    sizes = sizes_of(stamps)
    stamp = from_cells(stamps, sizes).astype(np.int64)
    dated = stamp >> _IMPORT_BITS
    return Versions(
        series_id=np.repeat(np.array(series_id, np.int64), sizes),
        day=dated >> 3,
        days=1 + 6 * (dated >> 2 & 1),
        promo=dated & 1 > 0,
        out_of_stock=dated & 2 > 0,
        import_id=stamp & 2**_IMPORT_BITS - 1,
        **{name: from_cells(cells, sizes) for name, cells in zip(_AMOUNTS, amounts, strict=True)},
    )


NO_VERSIONS = _unpacked((), (), [()] * len(_AMOUNTS))
NO_SALES = NO_VERSIONS.sales(np.empty(0, bool))
