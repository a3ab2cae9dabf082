"""Fits, plans and prices, into the store and out again."""

from collections.abc import Mapping

import numpy as np
from pydantic_core import to_json
from sqlalchemy import ColumnElement, Connection, insert, select

from pricecycle.common.money import SCALE, to_coins
from pricecycle.records.columns import Texts
from pricecycle.records.experiments import NO_ARM
from pricecycle.records.fits import Fits, Hold
from pricecycle.records.inputs import Series
from pricecycle.records.plans import (
    NO_RULE,
    ExceptionKind,
    Mark,
    PlanException,
    Plans,
    Reason,
    Solved,
)
from pricecycle.rules.bundles import todays_regular, zones_of
from pricecycle.rules.schema import Rules
from pricecycle.store.archive import as_numbers, packed_prices
from pricecycle.store.bulk import among, insert_columns, places_in, read_unordered
from pricecycle.store.children import base_of, holders, of_run
from pricecycle.store.models.results import ExceptionRow, FitRow, PlanRow, PriceRow
from pricecycle.store.runs import Run
from qcasm.arrays import Floats, Ints

_HELD = [Reason.NO_COST, *(Reason[hold.name] for hold in Hold if hold != Hold.NONE)]
_OF_EXPERIMENT = ("arm", "asked_price", "control_price", "control_units")


def save_fits(connection: Connection, run_id: int, series: Series, fits: Fits) -> None:
    points = np.stack([fits.knot_prices, fits.knot_units], axis=2).tolist()
    counts = (~np.isnan(fits.knot_prices)).sum(axis=1).tolist()
    # `json` spells numbers far more slowly.
    curves = [to_json(knots[:count]).decode() for knots, count in zip(points, counts, strict=True)]
    columns = {
        "run_id": run_id,
        "series_id": series.id,
        "family": fits.family,
        "curve": curves,
        "season": [to_json(season).decode() for season in fits.season.tolist()],
        "evidence": fits.evidence,
        "borrowed": fits.borrowed,
    }
    insert_columns(connection, FitRow.__table__, columns)


def save_plans(
    connection: Connection,
    run_id: int,
    batch: int,
    series: Series,
    solved: Solved,
    figures: Mapping[str, Floats],
    rules: Rules,
) -> None:
    """`figures` are the columns that the demand model works out."""
    plans = solved.plans
    today = to_coins(series.price, rules.currency_decimals)
    change = np.sign(plans.price - today[:, None])
    columns = {
        "run_id": run_id,
        "series_id": series.id,
        "batch": batch,
        "category": series.category,
        "current_price": today,
        "current_regular_price": to_coins(todays_regular(series), rules.currency_decimals),
        "zone": zones_of(series, rules),
        "gain_from_rules": plans.gain_from_rules,
        "marks": plans.marks,
        "cost": np.rint(series.cost * SCALE),
        "value": plans.value,
        "baseline": plans.baseline,
        **figures,
        "gap": plans.gap,
        "lost_units": plans.lost_units,
        "excess_units": plans.excess_units,
        "first_move": change[:, rules.lead_weeks],
        "moves": change.any(axis=1),
        "held": np.isin(plans.reason, _HELD).any(axis=1),
        "raised_without_receipts": plans.stock_raised & ~series.receipts.any(axis=1),
    }
    insert_columns(connection, PlanRow.__table__, columns)
    _save_prices(connection, run_id, series, plans)
    if solved.exceptions:
        rows = [
            vars(exception) | {"rule": None if exception.rule == NO_RULE else exception.rule}
            for exception in solved.exceptions
        ]
        connection.execute(insert(ExceptionRow).values(run_id=run_id), rows)


def _save_prices(connection: Connection, run_id: int, series: Series, plans: Plans) -> None:
    count, weeks = plans.price.shape
    columns = {
        "run_id": run_id,
        "series_id": np.repeat(series.id, weeks),
        "week": np.tile(np.arange(weeks), count),
        "reason": plans.reason.ravel(),
        "rule": np.where(plans.rule == NO_RULE, np.nan, plans.rule).ravel(),
        "price": plans.price.ravel(),
        "regular_price": plans.regular.ravel(),
        "price_type": plans.price_type.ravel(),
        "detail": [detail or None for detail in plans.detail.ravel().tolist()],
        "units": plans.units.ravel(),
        "orders": plans.orders.ravel(),
    }
    cost = np.where(series.costs == series.cost[:, None], np.nan, series.costs)
    for name, values in (
        ("cost", cost),
        ("tax", np.where(series.net < 1, 1 / series.net - 1, np.nan)),
    ):
        # Leaving out a column of NULLs makes the insert faster.
        if not np.isnan(values).all():
            columns[name] = np.rint(values.ravel() * SCALE)
    if (plans.marks & Mark.IN_EXPERIMENT).any():
        money = (np.where(each > 0, each, np.nan) for each in (plans.asked, plans.control_price))
        tested = np.where(plans.arm == NO_ARM, np.nan, plans.arm), *money, plans.control_units
        columns |= zip(_OF_EXPERIMENT, map(np.ravel, tested), strict=True)
    insert_columns(connection, PriceRow.__table__, columns)


def planned_batches(
    connection: Connection, run_id: int, only: list[int] | None = None
) -> dict[int, list[int]]:
    """The ids of the series that have a plan, by batch."""
    batches: dict[int, list[int]] = {}
    query = select(PlanRow.batch, PlanRow.series_id).filter_by(run_id=base_of(connection, run_id))
    query = query if only is None else query.where(PlanRow.batch.in_(only))
    for batch, series_id in connection.execute(query.order_by(PlanRow.batch)):
        batches.setdefault(batch, []).append(series_id)
    return batches


def load_plans(connection: Connection, run: Run, ids: Ints) -> Solved:
    """The stored plans of these series, in the same order. A price that is missing reads as 0."""
    shape = (len(ids), run.horizon_weeks)
    weekly = ("week", "price", "units", "orders", "reason", "rule", "regular_price", "price_type")
    row, (week, *values) = read_rows(connection, PriceRow, weekly, run.id, ids)
    planned = (week >= 0) & (week < run.horizon_weeks)
    grids = np.full((len(values), *shape), np.nan)
    grids[:, row[planned], week[planned].astype(np.int64)] = np.array(values)[:, planned]
    price, units, orders, reason, rule, regular, kind = grids
    whole: tuple[str, ...] = (
        "value",
        "baseline",
        "gap",
        "lost_units",
        "excess_units",
        "raised_without_receipts",
    )
    whole += ("gain_from_rules", "marks", "current_regular_price")
    row, figures = read_rows(connection, PlanRow, whole, run.id, ids)
    value, baseline, gap, lost, excess, raised, by_rules, marks, today = figures[:, np.argsort(row)]
    one_price = np.isnan(today)
    plans = Plans(
        price=np.nan_to_num(price).astype(np.int64),
        units=units,
        orders=orders,
        reason=np.nan_to_num(reason, nan=Reason.FAILED).astype(np.int16),
        rule=np.nan_to_num(rule, nan=NO_RULE).astype(np.int32),
        value=value,
        baseline=baseline,
        gap=gap,
        lost_units=lost,
        excess_units=excess,
        stock_raised=raised > 0,
        regular=np.nan_to_num(np.where(one_price[:, None], price, regular)).astype(np.int64),
        price_type=np.nan_to_num(kind).astype(np.int8),
        detail=_load_details(connection, run, ids),
        gain_from_rules=by_rules,
        marks=marks.astype(np.int64) | one_price * int(Mark.ONE_PRICE),
    )
    if len(tested := np.flatnonzero(plans.marks & Mark.IN_EXPERIMENT)):
        _load_experiment(connection, run, ids, tested, plans)
    return Solved(plans, _load_exceptions(connection, run.id, ids))


def _load_experiment(connection: Connection, run: Run, ids: Ints, rows: Ints, plans: Plans) -> None:
    names, weeks = ("week", *_OF_EXPERIMENT), range(run.horizon_weeks)
    place, (week, *values) = read_rows(connection, PriceRow, names, run.id, ids[rows], weeks)
    grids: list[np.ndarray] = [plans.arm, plans.asked, plans.control_price, plans.control_units]
    for grid, own in zip(grids, values, strict=True):
        known = ~np.isnan(own)
        grid[rows[place[known]], week[known].astype(np.int64)] = own[known]


def load_today(connection: Connection, run_id: int, ids: Ints) -> Floats:
    """(3, n): the price, regular price and cost that each plan started from, as scaled money."""
    names = ("current_price", "current_regular_price", "cost")
    row, figures = read_rows(connection, PlanRow, names, run_id, ids)
    return figures[:, np.argsort(row)]


def load_weekly_costs(connection: Connection, run: Run, ids: Ints, first: Floats) -> Floats:
    """(2, n, H): each week's cost and rate of tax, both scaled. `first` has the plans' costs."""
    names, weeks = ("week", "cost", "tax"), range(run.horizon_weeks)
    stated = PriceRow.cost.is_not(None) | PriceRow.tax.is_not(None)
    row, (week, *values) = read_rows(connection, PriceRow, names, run.id, ids, weeks, stated)
    cost, tax = grids = np.full((2, len(ids), run.horizon_weeks), np.nan)
    grids[:, row, week.astype(np.int64)] = values
    return np.stack([np.where(np.isnan(cost), first[:, None], cost), np.nan_to_num(tax)])


def read_rows(
    connection: Connection,
    model: type[PlanRow | PriceRow],
    names: tuple[str, ...],
    run_id: int,
    ids: Ints,
    weeks: range | None = None,
    *useful: ColumnElement[bool],
) -> tuple[Ints, Floats]:
    """The named columns, and for each stored row the place of its series in `ids`.

    Rows that are not `useful` may be left out.
    """
    query = select(*model.__table__.c["series_id", *names]).where(*useful)
    if weeks is not None:
        query = query.where(PriceRow.week.between(weeks.start, weeks.stop - 1))
    parts = []
    for holder, its in holders(connection, run_id, ids):
        found = read_unordered(
            connection, query.where(model.run_id == holder, among(model.series_id, its))
        )
        # In this order, the rows are found even if they are being packed just now.
        is_packed = model is PriceRow and len(its) and not found.size
        if is_packed and (table := packed_prices(connection, holder, names, its, weeks)):
            found = as_numbers(table)
        parts.append(found)
    numbers = np.hstack(parts)
    return places_in(ids, numbers[0]), numbers[1:]


def _load_details(connection: Connection, run: Run, ids: Ints) -> Texts:
    details = np.full((len(ids), run.horizon_weeks), "", dtype=object)
    row_of = {series_id: row for row, series_id in enumerate(ids.tolist())}
    query = select(PriceRow.series_id, PriceRow.week, PriceRow.detail).where(
        PriceRow.detail.is_not(None), PriceRow.week.between(0, run.horizon_weeks - 1)
    )
    for holder, its in holders(connection, run.id, ids):
        own = query.where(PriceRow.run_id == holder, among(PriceRow.series_id, its))
        with connection.execute(own) as result:
            rows = result.cursor.fetchall()
        if not rows and (table := packed_prices(connection, holder, ("week", "detail"), its)):
            rows = list(zip(*table.drop_null().to_pydict().values(), strict=True))
        for series_id, week, detail in rows:
            details[row_of[series_id], week] = detail
    return details


def _load_exceptions(connection: Connection, run_id: int, ids: Ints) -> tuple[PlanException, ...]:
    query = select(ExceptionRow).where(
        of_run(connection, ExceptionRow, run_id), among(ExceptionRow.series_id, ids)
    )
    return tuple(
        PlanException(
            row.series_id,
            ExceptionKind(row.kind),
            row.message,
            NO_RULE if row.rule is None else row.rule,
            row.week,
        )
        for row in connection.execute(query.order_by(ExceptionRow.id))
    )
