"""Which series need a look, and how much money is at stake in each."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from pricecycle.demand.history.rows import mean_of
from pricecycle.records.fits import WEAK_EVIDENCE
from pricecycle.records.inputs import PriceType
from pricecycle.records.plans import Mark, Reason
from pricecycle.review.explanations.planned import Planned
from qcasm.arrays import Bools, Floats

LARGE_AT_ONCE, LARGE_IN_ALL = 0.10, 0.25
SHARE_AT_STAKE = 0.1
"""Of its revenue, for a series whose gain says nothing about its trouble."""
_RECENT_WEEKS = 13
_HELD = [reason for reason in Reason if reason.text().startswith("held")]


class Concern(Enum):
    UNPRICED = "Not priced", "its rules conflict, or pricing failed"
    EXCEPTION = "Exception", "a rule is not met"
    OVERRIDE = "Override", "a person set a price"
    LARGE_MOVE = (
        "Large move",
        f"{LARGE_AT_ONCE:.0%} or more at first, or {LARGE_IN_ALL:.0%} within the plan",
    )
    WEAK_EVIDENCE = "Weak evidence", "the price moves, though its effect is little known"
    STOCK = "Stock", "it runs out, or stays above its target"
    HELD = "Held", "it has no cost, or its sales give nothing to learn from"
    MARKED_DOWN = "Marked down", "its price fell in steps, and is kept down as a markdown"
    DRIFTING = "Drifting", "its price has moved far from its base price, and would go further"

    def __init__(self, label: str, meaning: str) -> None:
        self.label, self.meaning = label, meaning

    @property
    def bit(self) -> int:
        return 1 << list(Concern).index(self)

    @classmethod
    def labels(cls, bits: int) -> list[str]:
        return [kind.label for at, kind in enumerate(cls) if bits >> at & 1]


@dataclass(frozen=True)
class Concerns:
    of: dict[Concern, Bools]
    stake: Floats


def find_concerns(planned: Planned) -> Concerns:
    plans = planned.plans
    new = planned.price[:, planned.week :]
    # The end of a deal is nobody's decision, so the nearer of today's two prices counts.
    moves = (np.abs(new / old[:, None] - 1) for old in (planned.today, planned.regular_today))
    # Rounded, as the page shows it, so that every move of 10.0% counts.
    move = np.minimum(*moves).round(3)
    unpriced = np.isin(plans.reason, [Reason.FAILED, Reason.CONFLICT]).any(axis=1)
    excepted = np.isin(np.arange(len(planned)), list(planned.exceptions))
    weak = ~(planned.fits.evidence >= WEAK_EVIDENCE)
    of = {
        Concern.UNPRICED: unpriced,
        Concern.EXCEPTION: excepted & ~unpriced,
        Concern.OVERRIDE: (plans.reason == Reason.OVERRIDE).any(axis=1),
        Concern.LARGE_MOVE: (move[:, 0] >= LARGE_AT_ONCE) | (move.max(axis=1) >= LARGE_IN_ALL),
        Concern.WEAK_EVIDENCE: weak & (new != planned.today[:, None]).any(axis=1),
        Concern.STOCK: (plans.lost_units >= 0.5) | (plans.excess_units >= 0.5),
        Concern.HELD: np.isin(plans.reason, _HELD).any(axis=1) & ~unpriced,
        Concern.MARKED_DOWN: planned.read_as_markdown
        & (plans.price_type[:, planned.week] == PriceType.MARKDOWN),
        Concern.DRIFTING: plans.marks & Mark.DRIFTING > 0,
    }
    troubled = unpriced | excepted | of[Concern.STOCK] | of[Concern.HELD]
    stake = np.maximum(
        np.abs(planned.gain) + planned.gain_margin, SHARE_AT_STAKE * _revenue(planned) * troubled
    )
    return Concerns(of, stake)


def _revenue(planned: Planned) -> Floats:
    """With lost sales. A series with no forecast is taken to go on selling as it lately has."""
    revenue = planned.revenue + planned.plans.lost_units * planned.today
    for rows, history in planned.histories(np.flatnonzero(~planned.has_forecast)):
        recent = history.units[:, -_RECENT_WEEKS:]
        revenue[rows] = mean_of(recent, ~np.isnan(recent)) * planned.price[rows].sum(axis=1)
    return revenue
