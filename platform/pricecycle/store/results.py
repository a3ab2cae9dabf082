"""Fits, plans and prices, into the store and out again."""

import json
from collections.abc import Mapping

import numpy as np
from sqlalchemy import Connection, insert, select

from pricecycle.common.money import SCALE, to_coins
from pricecycle.records.fits import Fits, Hold
from pricecycle.records.inputs import Series
from pricecycle.records.plans import NO_RULE, ExceptionKind, PlanException, Plans, Reason, Solved
from pricecycle.rules.schema import Rules
from pricecycle.store.archive import packed_prices
from pricecycle.store.bulk import among, insert_columns, read_numbers
from pricecycle.store.children import base_of, holders, of_run
from pricecycle.store.models.results import ExceptionRow, FitRow, PlanRow, PriceRow
from pricecycle.store.runs import Run
from qcasm.arrays import Floats, Ints

_HELD = [Reason.NO_COST, *(Reason[hold.name] for hold in Hold if hold != Hold.NONE)]


def save_fits(connection: Connection, run_id: int, series: Series, fits: Fits) -> None:
    points = np.stack([fits.knot_prices, fits.knot_units], axis=2)
    curves = [json.dumps(knots[~np.isnan(knots[:, 0])].tolist()) for knots in points]
    columns = {
        "run_id": run_id,
        "series_id": series.id,
        "family": fits.family,
        "curve": curves,
        "season": list(map(json.dumps, fits.season.tolist())),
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
        "units": plans.units.ravel(),
        "orders": plans.orders.ravel(),
    }
    insert_columns(connection, PriceRow.__table__, columns)


def planned_batches(connection: Connection, run_id: int) -> dict[int, list[int]]:
    """The ids of the series that have a plan, by batch."""
    batches: dict[int, list[int]] = {}
    query = select(PlanRow.batch, PlanRow.series_id).filter_by(run_id=base_of(connection, run_id))
    for batch, series_id in connection.execute(query.order_by(PlanRow.batch)):
        batches.setdefault(batch, []).append(series_id)
    return batches


def load_plans(connection: Connection, run: Run, ids: Ints) -> Solved:
    """The stored plans of these series, in the same order. A price that is missing reads as 0."""
    shape = (len(ids), run.horizon_weeks)
    weekly = ("week", "price", "units", "orders", "reason", "rule")
    row, (week, *values) = read_rows(connection, PriceRow, weekly, run.id, ids)
    planned = (week >= 0) & (week < run.horizon_weeks)
    grids = np.full((len(values), *shape), np.nan)
    grids[:, row[planned], week[planned].astype(np.int64)] = np.array(values)[:, planned]
    price, units, orders, reason, rule = grids
    whole = ("value", "baseline", "gap", "lost_units", "excess_units", "raised_without_receipts")
    row, figures = read_rows(connection, PlanRow, whole, run.id, ids)
    value, baseline, gap, lost, excess, raised = figures[:, np.argsort(row)]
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
    )
    return Solved(plans, _load_exceptions(connection, run.id, ids))


def load_today(connection: Connection, run_id: int, ids: Ints) -> Floats:
    """(2, n): the price and the cost that each plan started from, as scaled money."""
    row, figures = read_rows(connection, PlanRow, ("current_price", "cost"), run_id, ids)
    return figures[:, np.argsort(row)]


def read_rows(
    connection: Connection,
    model: type[PlanRow | PriceRow],
    names: tuple[str, ...],
    run_id: int,
    ids: Ints,
    weeks: range | None = None,
) -> tuple[Ints, Floats]:
    """The named columns, and for each stored row the place of its series in `ids`.

    With `weeks`, the first of the `names` must be `week`.
    """
    query = select(*model.__table__.c["series_id", *names])
    if weeks is not None:
        query = query.where(PriceRow.week.between(weeks.start, weeks.stop - 1))
    parts = []
    for holder, its in holders(connection, run_id, ids):
        found = read_numbers(
            connection, query.where(model.run_id == holder, among(model.series_id, its))
        )
        # In this order, the rows are found even if they are being packed just now.
        is_packed = model is PriceRow and len(its) and not found.size
        if is_packed and (table := packed_prices(connection, holder, names, its)):
            found = np.array([column.to_numpy() for column in table.columns], np.float64)
            found = found if weeks is None else found[:, np.isin(found[1], weeks)]
        parts.append(found)
    numbers, order = np.hstack(parts), np.argsort(ids)
    return order[np.searchsorted(ids[order], numbers[0])], numbers[1:]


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
