"""That a plan obeys its experiment, as far as the rules let it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pricecycle.checking.sheet import ASKED, STEP, TOO_HIGH, TOO_LOW, Sheet
from pricecycle.common.money import to_scaled
from pricecycle.records.plans import Plans
from qcasm.arrays import Bools, Ints


def check_asked(regular: Sheet, plans: Plans, alone: Bools, failed: Bools) -> None:
    """`alone` marks the series that no rule ties to another."""
    series, asked = regular.series, plans.asked
    regular.refuse(regular.always, plans.arm != series.arm, "is not in the arm that chance gave it")
    kept = regular.in_coins(series.asked_price)
    stepped = ~np.isnan(series.asked_step) & (kept == 0)
    wrong = np.where(stepped, asked <= 0, asked != kept) | (
        stepped & _no_step(regular, asked, alone)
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
    # A regular price rests under a deal, and stays above one that is to come.
    has_deal = regular.on_deal | plans.price_type.any(axis=1) | regular.stated.any(axis=1)
    blocked = exact.changed & has_deal[:, None]
    blocked[:, 0] |= (exact.changed & regular.series.barred).any(axis=1)
    for breach in exact.breaches:
        # Only a limit on one change cannot reach back to the weeks before it.
        since = breach.week if breach.key in (STEP, "max_change") else 0
        blocked[regular.row_of[breach.series_id], since] = True
    found = np.zeros(blocked.shape, dtype=bool)
    np.logical_or.at(found, bundle, blocked)
    return np.logical_or.accumulate(found[bundle], axis=1)


def _no_step(regular: Sheet, asked: Ints, alone: Bools) -> Bools:
    """Only a solver can find the plan's own price. But under no rule, it has been tried."""
    series, unruled = regular.series, alone.copy()
    for who in regular.selected:
        unruled[who.rows] = False
    ends = np.nan_to_num([series.tried_low, series.tried_high, series.control_price])
    ratio = 1 + series.asked_step
    low, high = (to_scaled(end)[:, None] * ratio for end in (ends[::2].min(0), ends[1:].max(0)))
    slack = 2 * regular.coin
    return np.asarray(unruled[:, None] & ((asked < low - slack) | (asked > high + slack)))
