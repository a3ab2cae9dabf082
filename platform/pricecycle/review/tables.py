"""A run's prices and fits as tables, ordered by SKU and location."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection

from pricecycle.common.money import to_amount
from pricecycle.records.experiments import OWN_ARMS
from pricecycle.records.fits import Family
from pricecycle.records.inputs import PriceType
from pricecycle.records.plans import NO_RULE, Plans, Reason
from pricecycle.rules.schema import Rules
from pricecycle.store.plans import fitted_series, planned_series
from pricecycle.store.prices import has_any
from pricecycle.store.results import load_plans, load_weekly_costs
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import Run, refuse_compacted
from qcasm.arrays import Bools, Floats, Ints

SERIES_AT_ONCE = 5000
_MOST_PASSES = 20
"""A compacted run is kept by category, so a piece in order of SKU may have to read all of it."""
_UNIT_PARTS = 10_000


@dataclass(frozen=True)
class Piece:
    """Some of a run's series, and their plans in the same order."""

    series: pd.DataFrame
    plans: Plans

    @cached_property
    def before(self) -> Ints:
        """(n, H): the price in the week before, which at first is today's."""
        return np.column_stack([self.series["current_price"], self.plans.price[:, :-1]])


def plan_pieces(
    connection: Connection, run: Run, series: pd.DataFrame | None = None
) -> Iterator[Piece]:
    """The plans of all series, or of these rows of `planned_series`, a few thousand at a time."""
    series = planned_series(connection, run.id) if series is None else series
    size = max(SERIES_AT_ONCE, len(series) // _MOST_PASSES * run.compacted)
    for start in range(0, max(len(series), 1), size):
        piece = series.iloc[start : start + size]
        yield Piece(piece, load_plans(connection, run, piece["series_id"].to_numpy()).plans)


def price_tables(
    connection: Connection, run: Run, keep: Callable[[Piece], Bools] | None = None
) -> Iterator[pd.DataFrame]:
    """The prices file, in pieces. It has `orders` and `tax` columns only if the run has any.

    `keep` chooses among a piece's series and weeks.
    """
    rules = rules_of(connection, run.rules_version)
    ordered, taxed, dated = has_any(connection, run, "orders", "tax", "cost")
    for piece in plan_pieces(connection, run):
        ids, first = piece.series["series_id"].to_numpy(), piece.series["cost"].to_numpy(float)
        if taxed or dated:
            cost, tax = to_amount(load_weekly_costs(connection, run, ids, first)).reshape(2, -1)
        else:
            cost, tax = to_amount(first).repeat(run.horizon_weeks), np.zeros(1)
        kept = to_amount(piece.plans.price).ravel() / (1 + tax)
        table = _price_table(piece.series, piece.plans, run, rules, kept, cost)
        if ordered:
            table = table.assign(orders=piece.plans.orders.ravel().round(4))
        table = table.assign(**_deal_columns(piece, run, kept, cost))
        if taxed:
            table = table.assign(tax=tax)
        yield table[keep(piece).ravel()] if keep else table


def fit_table(connection: Connection, run: Run) -> pd.DataFrame:
    """One row for each series. `curve` lists its breakpoints, as [price, units]."""
    refuse_compacted(run)
    table = fitted_series(connection, run.id)
    return table.assign(family=[Family(code).name.lower() for code in table["family"]])


def _price_table(
    series: pd.DataFrame, plans: Plans, run: Run, rules: Rules, kept: Floats, cost: Floats
) -> pd.DataFrame:
    """`kept` is each price without its tax."""
    rows, (reasons, which) = (
        np.arange(len(series)).repeat(run.horizon_weeks),
        _reasons(plans, rules),
    )
    price, decimals = to_amount(plans.price).ravel(), max(rules.currency_decimals, 2)
    # Rounded down, so that the units of a series never add up to more than its stock.
    units = np.floor(plans.units.ravel() * _UNIT_PARTS + 1e-6) / _UNIT_PARTS
    return pd.DataFrame(
        {
            "week": np.tile(np.array(run.frame.weeks, dtype="datetime64[D]"), len(series)),
            **{name: series[name].array.take(rows) for name in ("sku", "location", "category")},
            "current_price": to_amount(series["current_price"])[rows],
            "price": price,
            "units": units,
            "revenue": (kept * units).round(decimals),
            # Adding zero turns a negative zero into a plain one.
            "profit": ((kept - cost) * units).round(decimals) + 0.0,
            "reason": _texts(reasons, which),
        },
        copy=False,
    )


def _deal_columns(piece: Piece, run: Run, kept: Floats, cost: Floats) -> dict[str, Any]:
    """A plan of release 0.1.0 has no regular price, so it leaves those columns blank."""
    plans, weeks = piece.plans, run.horizon_weeks
    rows = np.arange(len(plans)).repeat(weeks)
    today = to_amount(piece.series["current_regular_price"])[rows]
    known = ~np.isnan(today)
    kinds = [*(kind.name.lower() for kind in PriceType), ""]
    promoted = plans.price_type == PriceType.PROMOTION
    ends = np.where(promoted, weeks, np.arange(weeks))
    ends = np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]
    returns = promoted & (ends < weeks)
    back = np.take_along_axis(plans.price, np.minimum(ends, weeks - 1), axis=1)
    last_day = np.datetime64(run.first_week) + 7 * ends - 1
    return {
        "current_regular_price": today,
        "regular_price": np.where(known, to_amount(plans.regular).ravel(), np.nan),
        "price_type": _texts(kinds, np.where(known, plans.price_type.ravel(), -1)),
        "cost": cost,
        "margin": (1 - cost / kept).round(4) + 0.0,
        "zone": piece.series["zone"].fillna("").array.take(rows),
        "arm": _texts([*OWN_ARMS, ""], plans.arm.ravel()),
        "promotion_until": np.where(returns, last_day, np.datetime64("NaT")).ravel(),
        "return_price": np.where(returns, to_amount(back), np.nan).ravel(),
    }


def _texts(texts: list[str], which: NDArray[Any]) -> Any:
    return pd.array(texts, "str").take(which.astype(np.int64) % max(len(texts), 1))


def reason_texts(plans: Plans, rules: Rules) -> np.ndarray:
    """Each price's reason, in words."""
    texts, which = _reasons(plans, rules)
    return np.array(texts, dtype=object)[which].reshape(plans.reason.shape)


def _reasons(plans: Plans, rules: Rules) -> tuple[list[str], Ints]:
    """The distinct reasons, and which of them each price has."""
    detail, details = pd.factorize(plans.detail.ravel())
    shape = (max(Reason) + 1, len(rules.rule) + 1, max(len(details), 1))
    parts = (plans.reason.ravel(), plans.rule.ravel() - NO_RULE, detail)
    which, distinct = pd.factorize(np.ravel_multi_index(parts, shape))
    names = [None, *(rule.name for rule in rules.rule)]
    found = zip(*np.unravel_index(distinct, shape), strict=True)
    return [Reason(reason).text(names[rule], details[at]) for reason, rule, at in found], which
