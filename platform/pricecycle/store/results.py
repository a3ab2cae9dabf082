"""Fits, plans and prices, into the store and out again."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json
from sqlalchemy import Connection, insert, select

from pricecycle.common.money import SCALE, to_coins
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
from pricecycle.store.archive import Grids
from pricecycle.store.bulk import among, insert_columns, places_in, read_unordered
from pricecycle.store.children import base_of, holders, of_run
from pricecycle.store.models.results import ExceptionRow, FitRow, PlanRow
from pricecycle.store.prices import ALL, load_prices, save_prices
from pricecycle.store.runs import Run
from pricecycle.store.seals import SEALED, seals_of
from qcasm.arrays import Bools, Floats, Ints

_HELD = [Reason.NO_COST, *(Reason[hold.name] for hold in Hold if hold != Hold.NONE)]
_USUAL = ("price", "units", "orders", "reason", "rule", "regular_price", "price_type", "detail")
_OF_EXPERIMENT = ("arm", "asked_price", "control_price", "control_units")
_FIGURES = (
    *("value", "baseline", "gap", "lost_units", "excess_units", "raised_without_receipts"),
    *("gain_from_rules", "marks", "current_regular_price"),
)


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
    grids = _grids(series, plans)
    seals = seals_of(series.id, columns, grids, solved.exceptions)
    # A series that failed holds its price unchecked.
    seals = np.where((plans.reason == Reason.FAILED).any(axis=1), np.nan, seals)
    save_prices(connection, run_id, series.id, grids, home=series.home, seal=seals)
    if solved.exceptions:
        rows = [
            vars(exception) | {"rule": None if exception.rule == NO_RULE else exception.rule}
            for exception in solved.exceptions
        ]
        connection.execute(insert(ExceptionRow).values(run_id=run_id), rows)


def _grids(series: Series, plans: Plans) -> Grids:
    def stated(values: NDArray[Any], where: Bools) -> Floats:
        return np.where(where, values, np.nan)

    return {
        "reason": plans.reason,
        "rule": stated(plans.rule, plans.rule != NO_RULE),
        "price": plans.price,
        "units": plans.units,
        "orders": plans.orders,
        "regular_price": plans.regular,
        "price_type": plans.price_type,
        "cost": stated(np.rint(series.costs * SCALE), series.costs != series.cost[:, None]),
        "tax": stated(np.rint((1 / series.net - 1) * SCALE), series.net < 1),
        "arm": stated(plans.arm, plans.arm != NO_ARM),
        "asked_price": stated(plans.asked, plans.asked > 0),
        "control_price": stated(plans.control_price, plans.control_price > 0),
        "control_units": plans.control_units,
        "detail": plans.detail,
    }


def planned_batches(
    connection: Connection, run_id: int, only: list[int] | None = None
) -> dict[int, list[int]]:
    """The ids of the series that have a plan, by batch."""
    query = select(PlanRow.series_id, PlanRow.batch).filter_by(run_id=base_of(connection, run_id))
    query = query if only is None else query.where(PlanRow.batch.in_(only))
    found = read_unordered(connection, query).astype(np.int64)
    ids, batch = found[:, np.lexsort(found)]
    batches, starts = np.unique(batch, return_index=True)
    return dict(
        zip(batches.tolist(), map(np.ndarray.tolist, np.split(ids, starts)[1:]), strict=True)
    )


def in_groups(
    batches: Mapping[int, Sequence[int]], size: int
) -> Iterator[dict[int, Sequence[int]]]:
    """What `planned_batches` gives, in whole batches of about that many series at a time."""
    groups = np.cumsum([len(ids) for ids in batches.values()]) // size
    for group in np.unique(groups):
        yield dict(compress(batches.items(), groups == group))


def load_plans(connection: Connection, run: Run, ids: Ints) -> Solved:
    """The stored plans of these series, in the same order. A price that is missing reads as 0."""
    whole = dict(zip(_FIGURES, load_figures(connection, run.id, ids, _FIGURES), strict=True))
    marks, one_price = whole["marks"].astype(np.int64), np.isnan(whole["current_regular_price"])
    is_tested = (marks & Mark.IN_EXPERIMENT).any()
    grids = load_prices(connection, run, ids, _USUAL + _OF_EXPERIMENT * int(is_tested))

    def codes(name: str, kind: type = np.int64, blank: int = 0) -> NDArray[Any]:
        return np.where(np.isnan(grids[name]), blank, grids[name]).astype(kind)

    price = codes("price")
    plans = Plans(
        price=price,
        reason=codes("reason", np.int16, Reason.FAILED),
        rule=codes("rule", np.int32, NO_RULE),
        regular=np.where(one_price[:, None], price, codes("regular_price")),
        price_type=codes("price_type", np.int8),
        **{name: grids[name] for name in ("units", "orders", "detail")},
        **{name: whole[name] for name in ("value", "baseline", "gap", "gain_from_rules")},
        **{name: whole[name] for name in ("lost_units", "excess_units")},
        stock_raised=whole["raised_without_receipts"] > 0,
        marks=marks | one_price * int(Mark.ONE_PRICE),
    )
    if is_tested:
        plans = plans.replace(
            arm=codes("arm", np.int8, NO_ARM),
            asked=codes("asked_price"),
            control_price=codes("control_price"),
            control_units=grids["control_units"],
        )
    return Solved(plans, _load_exceptions(connection, run.id, ids))


def load_sealed(connection: Connection, run: Run, ids: Ints) -> tuple[Bools, dict[str, Floats]]:
    """Which of these plans are still as they passed their check, and their sealed figures."""
    figures = dict(zip(SEALED, load_figures(connection, run.id, ids, SEALED), strict=True))
    grids = load_prices(connection, run, ids, ("seal", *ALL))
    exceptions = _load_exceptions(connection, run.id, ids)
    return grids["seal"] == seals_of(ids, figures, grids, exceptions), figures


def load_today(connection: Connection, run_id: int, ids: Ints) -> Floats:
    """(3, n): the price, regular price and cost that each plan started from, as scaled money."""
    return load_figures(connection, run_id, ids, ("current_price", "current_regular_price", "cost"))


def load_weekly_costs(connection: Connection, run: Run, ids: Ints, first: Floats) -> Floats:
    """(2, n, H): each week's cost and rate of tax, both scaled. `first` has the plans' costs."""
    cost, tax = load_prices(connection, run, ids, ("cost", "tax")).values()
    return np.stack([np.where(np.isnan(cost), first[:, None], cost), np.nan_to_num(tax)])


def load_figures(connection: Connection, run_id: int, ids: Ints, names: Sequence[str]) -> Floats:
    """A row for each of these columns of `plans`, with the series in the same order."""
    query = select(*PlanRow.__table__.c["series_id", *names])
    figures = np.full((len(names), len(ids)), np.nan)
    for holder, its in holders(connection, run_id, ids):
        own = query.where(PlanRow.run_id == holder, among(PlanRow.series_id, its))
        found = read_unordered(connection, own)
        figures[:, places_in(ids, found[0])] = found[1:]
    return figures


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
