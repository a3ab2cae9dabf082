"""Plans under an experiment: what its steps come to, and what control prices would bring."""

from collections.abc import Callable

import numpy as np

from pricecycle.common.money import to_amount, to_scaled
from pricecycle.records.experiments import CONTROL, NO_ARM
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import PriceType, Series
from pricecycle.records.plans import NO_RULE, Mark, Plans, Reason
from pricecycle.rules.bundles import coin_of
from pricecycle.rules.schema import Rules
from qcasm.arrays import Bools, Floats, Ints

_SET_OTHERWISE = (
    Reason.LEAD_TIME,
    Reason.PLANNED_PROMOTION,
    Reason.OVERRIDE,
    Reason.CONFLICT,
    Reason.FAILED,
)


def with_steps(series: Series, rules: Rules, plan: Callable[[Series], Plans]) -> Series:
    """The series with an `asked_price` for each step. `plan` prices series under no experiment.

    Today's price may hold an earlier step, and caution would keep it there. So the plan starts from
    the price before the experiment. A step lasts, so it is added to the plan's price at its end.
    """
    step = series.asked_step
    due = ~np.isnan(step) & np.isnan(series.asked_price)
    if not due.any():
        return series
    regular = plan(_before_steps(series, np.asarray(~np.isnan(step).all(axis=1)))).regular
    weeks = np.arange(step.shape[1])
    ends = np.where(np.diff(step, append=np.nan) != 0, weeks, weeks[-1])
    ends = np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]
    coins = np.take_along_axis(regular, ends, axis=1) // coin_of(rules)
    stepped = (coins + np.trunc(np.round(coins * step, 6))) * coin_of(rules)
    return series.replace(asked_price=np.where(due, to_amount(stepped), series.asked_price))


def outcome(series: Series, fits: Fits, plans: Plans) -> Plans:
    """The plans with the experiment's part on record."""
    tested = ~np.isnan(series.control_price)
    if not tested.any():
        return plans
    asked = to_scaled(np.nan_to_num(series.asked_price))
    price, units = _under_control(series, fits, plans)
    return _with_reasons(series, plans, asked).replace(
        marks=plans.marks | tested * int(Mark.IN_EXPERIMENT),
        arm=series.arm,
        asked=asked,
        control_price=np.where(series.arm != NO_ARM, to_scaled(price), 0),
        control_units=np.where(series.arm != NO_ARM, units, np.nan),
    )


def _before_steps(series: Series, rows: Bools) -> Series:
    def unless(then: Floats | float, now: np.ndarray) -> np.ndarray:
        return np.where(rows.reshape(-1, *[1] * (now.ndim - 1)), then, now).astype(now.dtype)

    afresh: dict[str, Floats | float] = {
        **dict.fromkeys(("price", "regular_price"), series.control_price),
        **dict.fromkeys(("approved_price", "approved_regular"), np.nan),
        **dict.fromkeys(("weeks_since_change", "weeks_since_regular_change"), np.inf),
        **dict.fromkeys(("price_type", "flagged", "announced", "regular_changes", "barred"), 0),
    }
    columns = {name: unless(then, getattr(series, name)) for name, then in afresh.items()}
    nothing = np.full(series.asked_step.shape, np.nan)
    return series.replace(**columns, asked_price=nothing, asked_step=nothing)


def _with_reasons(series: Series, plans: Plans, asked: Ints) -> Plans:
    """A rule stays the reason where it keeps a price from the one that was asked for."""
    decides = (asked > 0) & (plans.price_type == PriceType.REGULAR)
    decides &= ~np.isin(plans.reason, _SET_OTHERWISE)
    is_short = plans.regular != asked
    decides &= ~is_short | (plans.rule == NO_RULE) & (plans.reason != Reason.RETURN)
    stepped = decides & (series.arm != CONTROL)
    detail = np.where(decides, "", plans.detail)
    for step in np.unique(series.asked_step[stepped]).tolist():
        words = f"{100 * step:+g}% on the plan's price" if step else "back to the plan's price"
        detail[stepped & (series.asked_step == step)] = words
    detail[stepped & is_short] += ", as near as limits allow"
    detail[decides & ~stepped & is_short] = "as near to its kept price as limits allow"
    reason = np.select([stepped, decides], [Reason.PRICE_TEST, Reason.CONTROL], plans.reason)
    rule = np.where(decides, NO_RULE, plans.rule)
    return plans.replace(reason=reason.astype(np.int16), rule=rule.astype(np.int32), detail=detail)


def _under_control(series: Series, fits: Fits, plans: Plans) -> tuple[Floats, Floats]:
    """The same deals, on the regular prices of before. Stock caps both alike."""
    price, regular = to_amount(plans.price), to_amount(plans.regular)
    kept = np.where(series.arm != NO_ARM, series.control_price[:, None], regular)
    charged = np.where(np.isnan(series.promo_price), price * kept / regular, price)
    lasting = np.where(plans.price_type == PriceType.PROMOTION, kept, charged)
    planned, otherwise = fits.demand(price, plans.lasting), fits.demand(charged, lasting)
    sold = np.divide(plans.units, planned, out=np.ones(planned.shape), where=planned > 0)
    return charged, otherwise * sold
