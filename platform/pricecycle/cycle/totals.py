"""A finished run in a few figures, added up by the database."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from statistics import NormalDist
from typing import Any

from sqlalchemy import Connection

from pricecycle.demand.uncertainty.gain import Sources, gain_warnings
from pricecycle.records.plans import Mark
from pricecycle.rules.keys import competitors
from pricecycle.store.plans import PARTS, sum_plans, worst_gap
from pricecycle.store.runs import Run, follows_earlier_weeks
from qcasm.arrays import Ints

DEVIATIONS_FOR_80_PERCENT = NormalDist().inv_cdf(0.9)


@dataclass(frozen=True)
class Totals(Sources):
    """Counts are of series. Amounts are the run's objective over its horizon."""

    expected_gain: float
    gain_low: float
    gain_high: float
    baseline: float
    worst_gap: float
    unknown_gaps: int
    """No bound was proven for these, so `worst_gap` leaves them out."""
    prices_up: int
    """With `prices_down`: in the first week in which prices can change."""
    prices_down: int
    series_changed: int
    """In any week."""
    held: int
    unpriced: int
    """They failed, or their rules conflict."""
    failed: int
    exceptions: int
    lost_units: float
    excess_units: float
    raised_without_receipts: int
    gain_from_rules: float = 0.0
    """That of the least change that obeys the rules. It and the next add up to the gain."""
    gain_from_pricing: float = 0.0
    regular_prices_inferred: int = 0
    deals_ending: int = 0
    open_prices: int = 0
    at_drift_limit: int = 0
    drifting: int = 0
    following_deals: int = 0
    not_cleared: int = 0
    far_from_a_coin: int = 0
    totals_missed: int = 0
    """Counts each category and location, for each total."""
    stale_competitor: int = 0
    wild_competitor: int = 0
    no_competitor: int = 0
    sums: dict[str, Any] = field(default_factory=dict)
    """What the others were worked out from, for a child's totals. It is not shown."""


_MARKS: dict[str, int] = {
    "regular_prices_inferred": Mark.INFERRED,
    "deals_ending": Mark.DEAL_ENDS,
    "open_prices": Mark.OPEN_PRICE,
    "at_drift_limit": Mark.AT_DRIFT_LIMIT,
    "drifting": Mark.DRIFTING,
    "following_deals": Mark.FOLLOWS_DEAL,
    "not_cleared": Mark.NOT_CLEARED,
    "far_from_a_coin": Mark.ROUNDED,
    **{str(mark.name).lower(): mark for mark in competitors.WARNINGS},
}
_WARNINGS = {
    "totals_missed": "The plan falls short of {:,} totals for margin, revenue or units, and gets "
    "as near as it can. `pricecycle verify` lists each shortfall.",
    "open_prices": "{:,} series are till keys with an open price. They have no list price to set, "
    "and are held. A `price` in the SKU file says otherwise.",
    "following_deals": "{:,} series come down only because a rule ties them to one that is on "
    "promotion or marked down. `regular_only = true` makes that rule ignore deals.",
    "not_cleared": "{:,} series have stock to clear, but their sales show no response to price, so "
    "they are not cut. `assumed_elasticity` gives them one to start from.",
    "far_from_a_coin": "Rounding to whole coins moves the prices of {:,} series by over 5%. If "
    "they are priced in smaller amounts, set `currency_decimals`.",
    **{str(mark.name).lower(): words for mark, words in competitors.WARNINGS.items()},
}


def add_up(connection: Connection, run_id: int) -> Totals:
    return _totals(_sums(connection, run_id), worst_gap(connection, run_id))


def add_up_child(connection: Connection, parent: Run, run_id: int, replanned: Ints) -> Totals:
    """The same as `add_up`, from the parent's totals and the plans of these series alone."""
    before = Totals(**(parent.totals or {}))
    old, new = (_sums(connection, each, replanned) for each in (parent.id, run_id))
    if before.sums.keys() != new.keys():  # an earlier release made the parent
        return add_up(connection, run_id)
    was, worst = (worst_gap(connection, each, replanned) for each in (parent.id, run_id))
    is_gone = worst < was == before.worst_gap
    worst = worst_gap(connection, run_id) if is_gone else max(worst, before.worst_gap)
    return _totals({name: before.sums[name] - old[name] + new[name] for name in new}, worst)


def _sums(connection: Connection, run_id: int, ids: Ints | None = None) -> dict[str, Any]:
    columns = ["gain_from_rules", *(each.name for each in fields(Sources))]
    return sum_plans(connection, run_id, columns, _MARKS, ids)


def _totals(sums: dict[str, Any], worst: float) -> Totals:
    figures: dict[str, Any] = {
        name: n / PARTS if isinstance(n, float) else n for name, n in sums.items()
    }
    gain, by_rules = figures.pop("gain"), round(figures.pop("gain_from_rules"), 2) + 0.0
    deviation = math.sqrt(figures.pop("own_variance") + figures.pop("shared_spread") ** 2)
    return Totals(
        expected_gain=round(gain, 2),
        gain_from_rules=by_rules,
        gain_from_pricing=round(round(gain, 2) - by_rules, 2) + 0.0,
        gain_low=round(gain - DEVIATIONS_FOR_80_PERCENT * deviation, 2),
        gain_high=round(gain + DEVIATIONS_FOR_80_PERCENT * deviation, 2),
        worst_gap=worst,
        sums=sums,
        **figures,
    )


def plan_warnings(connection: Connection, run: Run, totals: Totals) -> Iterator[str]:
    yield from gain_warnings(totals.expected_gain, totals.baseline, totals)
    if totals.drifting and follows_earlier_weeks(connection, run):
        yield (
            f"The prices of {totals.drifting:,} series have moved far from their base price, and "
            "would go past the 25% at which they stop. Check them: weekly runs that only follow "
            "their own forecasts run away like this. `max_drift` sets another limit."
        )
    for name, words in _WARNINGS.items():
        if count := getattr(totals, name):
            yield words.format(count)
    if totals.raised_without_receipts:
        yield (
            f"Stock pushed up the prices of {totals.raised_without_receipts:,} series that have no "
            "receipts. If more is coming, import the receipts, or set `stock_weeks` in the rules "
            "to the weeks that today's stock must last."
        )
    if totals.lost_units >= 0.5:
        yield (
            f"Demand for {totals.lost_units:,.0f} units cannot be met: "
            "stock runs out before the plan ends."
        )
    if totals.excess_units >= 0.5:
        yield (
            f"{totals.excess_units:,.0f} units stay above the stock targets. The rules and "
            "the tried range allow no plan that is expected to sell them; `extrapolate` and "
            "`markdown_steps` reach lower prices."
        )
