"""That a plan obeys its experiment, as far as the rules let it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pricecycle.checking.reach import Reach
from pricecycle.checking.sheet import ASKED, STEP, TOO_HIGH, TOO_LOW, Selected, Sheet
from pricecycle.common.money import SCALE
from pricecycle.records.plans import Plans
from qcasm.arrays import Bools, Ints

_BOUNDED = {
    *("min_price", "max_price", "fixed_price", "frozen", "min_margin", "tax", "regular_only"),
    *("competitor", "competitor_gap", "competitor_days", "endings", "multiple_of"),
    *("allowed_prices", "max_change", "min_change", "max_changes", "per_weeks", "never_raise"),
    *("min_weeks_between_changes", "max_changes_per_week", "zone", "family"),
    *("above", "below", "by", "size_ladder", "above_brand", "below_brand"),
}
"""The keys of which it is known, without a forecast, how far they can take a price."""


def check_asked(
    regular: Sheet, plans: Plans, ties: list[Selected], bundle: Ints, failed: Bools
) -> None:
    series, asked = regular.series, plans.asked
    regular.refuse(regular.always, plans.arm != series.arm, "is not in the arm that chance gave it")
    kept = regular.in_coins(series.asked_price)
    stepped = ~np.isnan(series.asked_step) & (kept == 0)
    wrong = np.where(stepped, asked <= 0, asked != kept) | (
        stepped & _no_step(regular, asked, ties, bundle)
    )
    regular.refuse(
        regular.always,
        wrong & ~failed[:, None],
        "was planned for another experiment than the run's",
    )
    who = replace(regular.everyone, key=ASKED)
    for side in (TOO_LOW, TOO_HIGH):
        regular.call_for(who, side, np.where(asked > 0, asked, np.nan))
        beyond = (asked > 0) & (side * (regular.price - asked) > 0)
        regular.refuse(who, beyond, "is not the experiment's price, {}", asked, side)


def moved_by_experiment(regular: Sheet, plans: Plans) -> Bools:
    return np.asarray(((plans.asked > 0) & (plans.asked != regular.start[:, None])).any(axis=1))


def obstructed(
    regular: Sheet, plans: Plans, bundle: Ints, check_rules: Callable[[Sheet], None]
) -> Bools:
    """The weeks in which a rule may stand in the way of the very prices that were asked for."""
    price = np.where(plans.asked > 0, plans.asked, regular.price)
    called_for = {side: limits.copy() for side, limits in regular.called_for.items()}
    exact = regular.view(price, regular.exact_today, breaches=[], called_for=called_for)
    check_rules(exact)
    # A regular price rests under a deal, and stays above one that is to come, or may.
    has_deal = regular.on_deal | plans.price_type.any(axis=1) | regular.stated.any(axis=1)
    has_deal |= regular.cells_of("markdown_steps").any(axis=1)
    blocked = exact.changed & has_deal[:, None]
    blocked[:, 0] |= (exact.changed & regular.series.barred).any(axis=1)
    for breach in exact.breaches:
        # Only a limit on one change cannot reach back to the weeks before it.
        since = breach.week if breach.key in (STEP, "max_change") else 0
        blocked[regular.row_of[breach.series_id], since] = True
    found = np.zeros(blocked.shape, dtype=bool)
    np.logical_or.at(found, bundle, blocked)
    return np.logical_or.accumulate(found[bundle], axis=1)


def _no_step(regular: Sheet, asked: Ints, ties: list[Selected], bundle: Ints) -> Bools:
    """Only a solver can find the plan's own price. But it has been tried, or a rule pushes it."""
    series, wrong = regular.series, np.zeros(asked.shape, bool)
    unbounded = [
        row for who in regular.selected if who.rule.stated() - _BOUNDED for row in who.rows
    ]
    stepped = ~np.isnan(series.asked_step).all(axis=1) & ~np.isin(bundle, bundle[unbounded])
    if not len(rows := np.flatnonzero(stepped)):
        return wrong
    price = np.where(np.isnan(series.control_price), regular.exact_today, series.control_price)
    held = np.broadcast_to(regular.in_coins(price)[:, None], asked.shape)
    called_for = {side: limits.copy() for side, limits in regular.called_for.items()}
    before = regular.view(held, price, called_for=called_for)
    for side, tried in ((TOO_LOW, series.tried_low), (TOO_HIGH, series.tried_high)):
        before.call_for(regular.everyone, -side, SCALE * tried[:, None])
        reach = Reach([before], ties, side)
        end = np.array([reach.at(row, 0) for row in rows.tolist()])[:, None]
        wrong[rows] |= side * (asked[rows] - end * (1 + series.asked_step[rows])) > 2 * regular.coin
    return wrong
