"""A run's prices and fits as tables, ordered by SKU and location."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.money import to_amount
from pricecycle.records.experiments import OWN_ARMS
from pricecycle.records.fits import Family
from pricecycle.records.inputs import PriceType
from pricecycle.records.plans import NO_RULE, Plans, Reason
from pricecycle.rules.schema import Rules
from pricecycle.store.plans import fitted_series, has_any, planned_series
from pricecycle.store.results import load_plans, load_weekly_costs
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import Run, refuse_compacted
from qcasm.arrays import Bools, Floats, Ints

SERIES_AT_ONCE = 5000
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
    for start in range(0, max(len(series), 1), SERIES_AT_ONCE):
        piece = series.iloc[start : start + SERIES_AT_ONCE]
        yield Piece(piece, load_plans(connection, run, piece["series_id"].to_numpy()).plans)


def price_tables(
    connection: Connection, run: Run, keep: Callable[[Piece], Bools] | None = None
) -> Iterator[pd.DataFrame]:
    """The prices file, in pieces. It has `orders` and `tax` columns only if the run has any.

    `keep` chooses among a piece's series and weeks.
    """
    rules = rules_of(connection, run.rules_version)
    ordered, taxed, dated = (has_any(connection, run.id, n) for n in ("orders", "tax", "cost"))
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
    weekly = series.loc[series.index.repeat(run.horizon_weeks)].reset_index(drop=True)
    price, decimals = to_amount(plans.price).ravel(), max(rules.currency_decimals, 2)
    # Rounded down, so that the units of a series never add up to more than its stock.
    units = np.floor(plans.units.ravel() * _UNIT_PARTS + 1e-6) / _UNIT_PARTS
    return pd.DataFrame(
        {
            "week": np.tile(np.array(run.frame.weeks, dtype="datetime64[D]"), len(series)),
            **{name: weekly[name] for name in ("sku", "location", "category")},
            "current_price": to_amount(weekly["current_price"]),
            "price": price,
            "units": units,
            "revenue": (kept * units).round(decimals),
            # Adding zero turns a negative zero into a plain one.
            "profit": ((kept - cost) * units).round(decimals) + 0.0,
            "reason": reason_texts(plans, rules).ravel(),
        }
    )


def _deal_columns(piece: Piece, run: Run, kept: Floats, cost: Floats) -> dict[str, Any]:
    """A plan of release 0.1.0 has no regular price, so it leaves those columns blank."""
    plans, weeks = piece.plans, run.horizon_weeks
    weekly = piece.series.loc[piece.series.index.repeat(weeks)]
    today = to_amount(weekly["current_regular_price"])
    known = ~np.isnan(today)
    kinds = np.array([kind.name.lower() for kind in PriceType], dtype=object)[plans.price_type]
    promoted = plans.price_type == PriceType.PROMOTION
    ends = np.where(promoted, weeks, np.arange(weeks))
    ends = np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]
    returns = promoted & (ends < weeks)
    back = np.take_along_axis(plans.price, np.minimum(ends, weeks - 1), axis=1)
    last_day = np.datetime64(run.first_week) + 7 * ends - 1
    return {
        "current_regular_price": today,
        "regular_price": np.where(known, to_amount(plans.regular).ravel(), np.nan),
        "price_type": pd.array(np.where(known, kinds.ravel(), ""), "str"),
        "cost": cost,
        "margin": (1 - cost / kept).round(4) + 0.0,
        "zone": pd.array(weekly["zone"].fillna("").to_numpy(object), "str"),
        "arm": pd.array(np.array([*OWN_ARMS, ""], dtype=object)[plans.arm].ravel(), "str"),
        "promotion_until": np.where(returns, last_day, np.datetime64("NaT")).ravel(),
        "return_price": np.where(returns, to_amount(back), np.nan).ravel(),
    }


def reason_texts(plans: Plans, rules: Rules) -> np.ndarray:
    """Each price's reason, in words."""

    @cache
    def text(reason: int, rule: int, detail: str) -> str:
        return Reason(reason).text(None if rule == NO_RULE else rules.rule[rule].name, detail)

    columns = (column.ravel().tolist() for column in (plans.reason, plans.rule, plans.detail))
    return np.array(list(map(text, *columns)), dtype=object).reshape(plans.reason.shape)
