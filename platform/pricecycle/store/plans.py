"""A run's plans for those who review them: by the names of their series, and added up."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import ColumnElement, Connection, Select, distinct, func, select

from pricecycle.records.inputs import Names
from pricecycle.records.plans import UNKNOWN_GAP, ExceptionKind
from pricecycle.store.bulk import among, read_columns
from pricecycle.store.children import base_of, of_run
from pricecycle.store.inputs.queries import by_series, in_force
from pricecycle.store.models.inputs import SeriesRow, SkuRow
from pricecycle.store.models.results import ExceptionRow, FitRow, PlanRow, PriceRow
from pricecycle.store.results import load_figures
from qcasm.arrays import Floats, Ints

_SKUS_AT_ONCE = 5000
_SERIES_TO_SAMPLE = 5000
_NAMED = select(SeriesRow.sku, SeriesRow.location).join_from(PlanRow, SeriesRow)
PARTS = 1e4


@dataclass(frozen=True)
class RunSeries:
    sku: str
    location: str
    id: int
    batch: int
    category: str


def series_of_skus(connection: Connection, run_id: int, skus: Iterable[str]) -> Iterator[RunSeries]:
    query = _NAMED.add_columns(SeriesRow.id, PlanRow.batch, PlanRow.category)
    query = query.where(PlanRow.run_id == base_of(connection, run_id))
    # Bytes that are not text can arrive from a shell, and no driver takes them.
    wanted = sorted({sku.encode(errors="replace").decode() for sku in skus})
    for start in range(0, len(wanted), _SKUS_AT_ONCE):
        # Asked for the names alone, SQLite would go through all of the run's plans.
        named = select(SeriesRow.id).where(SeriesRow.sku.in_(wanted[start : start + _SKUS_AT_ONCE]))
        some = PlanRow.series_id.in_(named.correlate(None))
        yield from (RunSeries(*row) for row in connection.execute(query.where(some)))


def skus_of_run(connection: Connection, run_id: int) -> set[str]:
    return set(connection.scalars(_NAMED.where(PlanRow.run_id == base_of(connection, run_id))))


def categories_of_run(connection: Connection, run_id: int) -> set[str]:
    planned = select(PlanRow.category).filter_by(run_id=base_of(connection, run_id))
    return set(connection.scalars(planned.distinct()))


def categories_of_series(connection: Connection, run_id: int, ids: list[int]) -> dict[int, str]:
    query = select(PlanRow.series_id, PlanRow.category).where(
        PlanRow.run_id == base_of(connection, run_id), among(PlanRow.series_id, np.array(ids))
    )
    return dict(connection.execute(query).all())


def zones_of(connection: Connection, run_id: int, ids: Ints) -> list[str]:
    query = select(PlanRow.series_id, PlanRow.zone).filter_by(run_id=base_of(connection, run_id))
    zoned = query.where(PlanRow.zone.is_not(None), among(PlanRow.series_id, ids))
    zones = dict(connection.execute(zoned).all())
    return [zones.get(series_id) or "" for series_id in ids.tolist()]


def name_of(connection: Connection, series_id: int) -> tuple[str, str]:
    row = connection.execute(select(SeriesRow).filter_by(id=series_id)).one()
    return row.sku, row.location


def product_names(connection: Connection, series: Names) -> list[str]:
    """From the SKU file as it stands now, since a run does not keep them. Empty if unknown."""
    query = in_force(SkuRow, "sku", "location", "name").where(SkuRow.name.is_not(None))
    if len(skus := set(series.sku)) <= _SKUS_AT_ONCE:
        query = query.where(SkuRow.sku.in_(skus))
    named = {(sku, location): name for sku, location, name in connection.execute(query)}
    return [
        named.get((sku, location)) or named.get((sku, ""), "")
        for sku, location in zip(series.sku, series.location, strict=True)
    ]


def planned_series(connection: Connection, run_id: int) -> pd.DataFrame:
    """A row for each series, in order. Prices and costs are scaled."""
    names = ("series_id", "category", "current_price", "cost", "value", "baseline")
    query = _NAMED.add_columns(*PlanRow.__table__.c[*names, "current_regular_price", "zone"])
    pages = by_series(connection, query.where(of_run(connection, PlanRow, run_id)))
    return _in_order(pd.concat([_planned(connection, page) for page in pages]))


def _planned(connection: Connection, page: Select[*tuple[Any, ...]]) -> pd.DataFrame:
    def array(column: Any, cells: tuple[Any, ...]) -> Any:
        if column.type.python_type is str:
            return pd.array(np.array(cells, object), "str")
        return np.array(cells, np.float64 if column.nullable else column.type.python_type)

    pairs = zip(page.selected_columns, read_columns(connection, page), strict=True)
    return pd.DataFrame({column.name: array(column, cells) for column, cells in pairs})


def fitted_series(connection: Connection, run_id: int) -> pd.DataFrame:
    fit = FitRow.__table__.c["family", "curve", "season", "evidence", "borrowed"]
    query = (
        _NAMED.add_columns(PlanRow.category, *fit)
        .join(FitRow, of_run(connection, FitRow, run_id) & (FitRow.series_id == PlanRow.series_id))
        .where(of_run(connection, PlanRow, run_id))
    )
    return _in_order(pd.read_sql(query, connection))


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    # Sorted here, since each database collates text in its own way.
    return table.sort_values(["sku", "location"], ignore_index=True)


def load_spreads(connection: Connection, run_id: int, ids: Ints) -> Floats:
    """Two rows: each gain's own error, and that which all share."""
    return load_figures(connection, run_id, ids, ("own_spread", "shared_spread"))


def count_proven(connection: Connection, run_id: int) -> int:
    """Plans with a bound. A series that failed is stored with a gap of 0, and has none."""
    bounded = select(PlanRow.series_id).where(
        of_run(connection, PlanRow, run_id), PlanRow.gap < UNKNOWN_GAP
    )
    failed = select(ExceptionRow.series_id).where(
        of_run(connection, ExceptionRow, run_id), ExceptionRow.kind == ExceptionKind.FAILED
    )
    counting = select(func.count()).select_from(bounded.except_(failed).subquery())
    return connection.execute(counting).scalar_one()


def failed_series(connection: Connection, run_id: int, most: int) -> list[dict[str, Any]]:
    """The first by name."""
    query = (
        select(SeriesRow.sku, SeriesRow.location, func.min(ExceptionRow.message).label("error"))
        .join_from(ExceptionRow, SeriesRow)
        .where(of_run(connection, ExceptionRow, run_id), ExceptionRow.kind == ExceptionKind.FAILED)
        .group_by(SeriesRow.sku, SeriesRow.location)
        .order_by(SeriesRow.sku, SeriesRow.location)
    )
    return [row._asdict() for row in connection.execute(query.limit(most))]


def sum_plans(
    connection: Connection,
    run_id: int,
    columns: list[str],
    marks: dict[str, int],
    ids: Ints | None = None,
) -> dict[str, Any]:
    """The usual figures, the sums of those further columns, and the series with each mark: of all
    series, or of these. Counts are integers, and amounts are floats that count whole `PARTS`."""

    def ours(model: type[PlanRow | ExceptionRow]) -> ColumnElement[bool]:
        whole = of_run(connection, model, run_id)
        return whole if ids is None else whole & among(model.series_id, ids)

    plan, count = PlanRow, func.count()
    sums = select(
        _sum(plan.value - plan.baseline).label("gain"),
        _sum(plan.own_spread * plan.own_spread).label("own_variance"),
        _sum(plan.shared_spread).label("shared_spread"),
        _sum(plan.baseline).label("baseline"),
        *(_sum(getattr(plan, name)).label(name) for name in columns),
        count.filter(plan.gap >= UNKNOWN_GAP).label("unknown_gaps"),
        count.filter(plan.first_move > 0).label("prices_up"),
        count.filter(plan.first_move < 0).label("prices_down"),
        count.filter(plan.moves).label("series_changed"),
        count.filter(plan.held).label("held"),
        *(
            count.filter(plan.marks.op("&")(int(bit)) > 0).label(name)
            for name, bit in marks.items()
        ),
        _sum(plan.lost_units).label("lost_units"),
        _sum(plan.excess_units).label("excess_units"),
        count.filter(plan.raised_without_receipts).label("raised_without_receipts"),
    ).where(ours(PlanRow))
    series, kind = func.count(distinct(ExceptionRow.series_id)), ExceptionRow.kind
    counts = select(
        series.filter(kind.in_([ExceptionKind.FAILED, ExceptionKind.CONFLICT])).label("unpriced"),
        series.filter(kind == ExceptionKind.FAILED).label("failed"),
        series.label("exceptions"),
        count.filter(kind == ExceptionKind.SHORTFALL).label("totals_missed"),
    ).where(ours(ExceptionRow))
    return connection.execute(sums).one()._asdict() | connection.execute(counts).one()._asdict()


def worst_gap(connection: Connection, run_id: int, ids: Ints | None = None) -> float:
    """Among the plans that have a bound: of all series, or of these."""
    query = select(func.max(PlanRow.gap)).where(of_run(connection, PlanRow, run_id))
    query = query if ids is None else query.where(among(PlanRow.series_id, ids))
    return connection.scalar(query.where(PlanRow.gap < UNKNOWN_GAP)) or 0.0


def exceptions_by_rule(connection: Connection, run_id: int) -> dict[int | None, int]:
    """How many series depart from each rule, by its index."""
    query = select(ExceptionRow.rule, func.count(distinct(ExceptionRow.series_id)))
    query = query.where(of_run(connection, ExceptionRow, run_id)).group_by(ExceptionRow.rule)
    return dict(connection.execute(query).all())


def sample_results(connection: Connection, series: int) -> None:
    """Once a run of that many series has stored them. PostgreSQL takes a run that it has not
    sampled for a few rows, and goes through all of them to find any batch or any one series."""
    if connection.dialect.name == "postgresql" and series > _SERIES_TO_SAMPLE:
        models = (PlanRow, PriceRow, FitRow, ExceptionRow)
        tables = ", ".join(f"{model.__tablename__} (run_id, series_id)" for model in models)
        # A table that autovacuum holds gets its statistics from that.
        connection.exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {tables}")


def an_exception(connection: Connection, run_id: int) -> str | None:
    return connection.scalar(select(func.min(ExceptionRow.message)).filter_by(run_id=run_id))


def _sum(column: Any) -> ColumnElement[Any]:
    # Whole numbers add up exactly, so the sum does not depend on the order of the rows.
    return func.sum(func.round(column * PARTS), type_=column.type)
