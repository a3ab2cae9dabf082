"""Names that stand for others, and moving what is stored under them.

A merge is an import like any other: it adds rows under the names that stay, and marks those that
they replace. So runs, snapshots and undoing need to know nothing of it.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, select, update

from pricecycle.store.bulk import among
from pricecycle.store.imports import KEY, add_facts, series_ids, series_names
from pricecycle.store.inputs.calendar import load_log
from pricecycle.store.inputs.packs import NO_SALES, Sales, load_versions, revise_sales
from pricecycle.store.inputs.queries import in_force, insert_frame, read_table
from pricecycle.store.models import inputs
from pricecycle.store.models.inputs import AliasRow, ImportKind, SeriesFactsRow, SeriesRow

Aliases = Mapping[str, Mapping[str, str]]
"""For `sku` and for `location`, the name that each alias stands for."""

_SERIES_AT_ONCE = 1_000
_NAMES_AT_ONCE = 5_000
_SAME_DATE = ["series_id", "day"]


def load_aliases(connection: Connection) -> dict[str, dict[str, str]]:
    aliases: dict[str, dict[str, str]] = {column: {} for column in KEY}
    for column, alias, name in connection.execute(in_force(AliasRow, "field", "alias", "name")):
        aliases[column][alias] = name
    return aliases


def save_aliases(connection: Connection, import_id: int, aliases: Aliases) -> None:
    rows = [(column, *pair) for column in KEY for pair in aliases[column].items()]
    frame = pd.DataFrame(rows, columns=["field", "alias", "name"], dtype=object)
    add_facts(connection, ImportKind.MERGES, import_id, frame)


def renamed(rows: pd.DataFrame, aliases: Aliases) -> pd.DataFrame:
    columns = [column for column in KEY if column in rows and aliases[column]]
    names = {c: rows[c].map(aliases[c]).fillna(rows[c]).astype(object) for c in columns}
    return rows.assign(**names)


def names_in_force(connection: Connection, column: str) -> set[str]:
    """The SKUs or locations that have sales, or are in the SKU file."""
    sold = select(getattr(SeriesRow, column)).where(
        SeriesRow.id.in_(in_force(SeriesFactsRow, "series_id"))
    )
    return set(connection.scalars(sold.union(in_force(inputs.SkuRow, column))))


def move_sales(connection: Connection, import_id: int, aliases: Aliases) -> tuple[int, int]:
    """Returns how many rows moved, and how many gave way to a later import's of the same date."""
    series = series_names(connection)
    after = renamed(series, aliases)
    moving = after[(after[KEY] != series[KEY]).any(axis=1)]
    targets = moving[KEY].drop_duplicates()
    ids = moving.merge(targets.assign(target=series_ids(connection, targets)), on=KEY)
    moved = repeats = 0
    for _, part in ids.groupby(ids["target"].rank(method="dense") // _SERIES_AT_ONCE):
        target = pd.Series(part["target"].to_numpy(), part["id"].to_numpy(np.int64))
        counts = _move_series(connection, import_id, target)
        moved, repeats = moved + counts[0], repeats + counts[1]
    return moved, repeats


def _move_series(connection: Connection, import_id: int, target: pd.Series) -> tuple[int, int]:
    """`target` has the new id of each series that moves."""
    ids = np.union1d(target.index, target.to_numpy())
    stored = load_versions(connection, ids)
    sales = pd.DataFrame(stored.take(stored.in_force()).columns())
    query = in_force(SeriesFactsRow, *SeriesFactsRow.__table__.c.keys())
    facts = read_table(connection, query.where(among(SeriesFactsRow.series_id, ids)))
    facts["last"] = facts["series_id"].map(sales.groupby("series_id")["day"].max())
    for rows in (sales, facts):
        rows["was"] = rows["series_id"].astype(np.int64)
        rows["series_id"] = rows["was"].map(target).fillna(rows["was"])
    sales["moves"] = sales["was"] != sales["series_id"]
    sales = sales[sales.groupby(_SAME_DATE)["moves"].transform("any")]
    _retire(connection, import_id, SeriesFactsRow, among(SeriesFactsRow.series_id, ids))
    current = _without_repeats(sales, [row.id for row in load_log(connection).sales])
    replaced = _as_sales(sales.assign(series_id=sales["was"]))
    revise_sales(connection, import_id, replaced, _as_sales(_added_up(current)))
    latest = facts.sort_values(["last", "was"]).groupby("series_id")
    merged = latest.last().assign(priced=latest["priced"].max())
    _insert(connection, import_id, SeriesFactsRow, merged.reset_index())
    return int(sales["moves"].sum()), len(sales) - len(current)


def _as_sales(rows: pd.DataFrame) -> Sales:
    kinds = {name: column.dtype for name, column in NO_SALES.columns().items()}
    return Sales(**{name: rows[name].to_numpy(kind) for name, kind in kinds.items()})


def _without_repeats(sales: pd.DataFrame, sales_imports: list[int]) -> pd.DataFrame:
    """As under one name, a week's row hides its first day's, and a later import replaces."""
    sales = sales[sales["days"] == sales.groupby(_SAME_DATE)["days"].transform("max")]
    # A row that an earlier merge wrote is no newer export.
    exported = sales["import_id"].where(sales["import_id"].isin(sales_imports))
    newest = exported.groupby([sales[name] for name in _SAME_DATE]).transform("max")
    return sales[~(sales["import_id"] < newest)]


def _added_up(sales: pd.DataFrame) -> pd.DataFrame:
    weight = sales["units"].clip(lower=1e-9).where(sales["price"].notna())
    sales = sales.assign(weight=weight, price=weight * sales["price"])
    dates = sales.sort_values(["units", "price", "was"]).groupby(_SAME_DATE)
    # Any other column takes the value of the row that sold most.
    total = dates.last()
    sums, flags = ["units", "stock", "moved", "price", "weight"], ["promo", "out_of_stock"]
    total[sums], total[flags] = dates[sums].sum(min_count=1), dates[flags].max()
    return total.assign(price=(total["price"] / total["weight"]).round()).reset_index()


def move_lists(connection: Connection, import_id: int, aliases: Aliases) -> int:
    """A row that the remaining name has already stands. Returns how many stock counts lapsed.

    Stock does not move, since a count is dated by its import.
    """
    lapsed = 0
    for model in inputs.Imported.__subclasses__():
        table = model.__table__  # type: ignore[attr-defined]
        columns = [column for column in KEY if column in table.c and aliases[column]]
        if not columns:
            continue
        rows = read_table(connection, in_force(model, *table.c.keys()))
        after = renamed(rows, aliases)
        moves = (after[columns] != rows[columns]).any(axis=1)
        for column in columns:
            names = list(aliases[column])
            for start in range(0, len(names), _NAMES_AT_ONCE):
                named = table.c[column].in_(names[start : start + _NAMES_AT_ONCE])
                _retire(connection, import_id, model, named)
        if model is inputs.StockRow:
            lapsed = int(rows["stock"][moves].notna().sum())
            continue
        # The longest span of coverage stands, and rows that stay come before those that move.
        ranked = after[moves].sort_values(table.c.keys(), ascending=False)
        key = [column.name for column in table.primary_key if column.name != "import_id"]
        both = ranked if model is inputs.CoverageRow else pd.concat([after[~moves], ranked])
        kept = both.drop_duplicates(key)
        moved = kept[kept.index.isin(ranked.index)]
        _insert(connection, import_id, model, moved)
        if model is inputs.SkuRow:
            series_ids(connection, moved[moved["price"] > 0])
    return lapsed


def _retire(connection: Connection, import_id: int, model: Any, *which: Any) -> None:
    marking = update(model.__table__).where(model.replaced_by.is_(None), *which)
    connection.execute(marking.values(replaced_by=import_id))


def _insert(connection: Connection, import_id: int, model: Any, rows: pd.DataFrame) -> None:
    insert_frame(connection, model, rows[model.__table__.c.keys()].assign(import_id=import_id))
