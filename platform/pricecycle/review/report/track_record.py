"""How earlier approved plans did: their forecasts against the sales that this run knew."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pricecycle.demand.history.weeks import WOBBLE_SHARE
from pricecycle.demand.uncertainty.gain import unit_costs
from pricecycle.review.explanations.planned import Planned
from pricecycle.store.approved import Approved, load_approved
from pricecycle.store.decisions import Approval, standing_approvals
from qcasm.arrays import Bools, Floats

WEEKS = 26
_SERIES_AT_ONCE = 5000


@dataclass(frozen=True)
class Tally:
    """Of one approved plan, in the weeks in which it was the latest. Prices are series by weeks."""

    approval: Approval | None
    """None for the total."""
    weeks: int
    prices: int
    charged: int
    forecast: float
    """With `actual` and `error`: units, added up over the prices that were charged."""
    actual: float
    error: float
    planned: float
    """With `earned`: the objective, over all of its prices, at today's costs."""
    earned: float


@dataclass(frozen=True)
class TrackRecord:
    outcomes: list[Tally]
    """The latest plan first. With several, the last is their total."""
    forecast: Floats
    """For the latest weeks of history. NaN where no approved price was charged."""


def track_record(planned: Planned) -> TrackRecord:
    stored, frame = planned.stored, planned.stored.run.frame
    approvals = [
        a for a in standing_approvals(stored.connection) if a.first_week < frame.first_week
    ]
    weeks = min(WEEKS, frame.history_weeks)
    if not approvals or not weeks:
        return TrackRecord([], np.empty((len(planned), 0)))

    ids = np.split(planned.series.id, range(_SERIES_AT_ONCE, len(planned), _SERIES_AT_ONCE))
    approved = Approved.concatenate(
        [load_approved(stored.connection, part, frame.week(-weeks), weeks) for part in ids]
    )
    price, sold = np.empty((2, len(planned), weeks))
    for rows, history in planned.histories(np.arange(len(planned))):
        price[rows], sold[rows] = history.price[:, -weeks:], history.units[:, -weeks:]
    known = ~np.isnan(approved.units) & ~np.isnan(sold)
    charged = known & _was_charged(approved.price, price)
    net, cost = planned.series.net[:, :1], unit_costs(planned.series, frame)[:, :1]
    amounts = (net * approved.price - cost) * approved.units, (net * price - cost) * sold

    def outcome(approval: Approval | None, cells: Bools) -> Tally:
        forecast, actual = approved.units[cells & charged], sold[cells & charged]
        sums = forecast, actual, np.abs(forecast - actual), *(each[cells] for each in amounts)
        figures = (float(np.nansum(each)) for each in sums)
        counts = int(cells.any(axis=0).sum()), int(cells.sum()), len(actual)
        return Tally(approval, *counts, *figures)

    found = (outcome(each, known & (approved.run_id == each.run_id)) for each in approvals)
    outcomes = [each for each in found if each.prices]
    if len(outcomes) > 1:
        outcomes.append(outcome(None, known))
    return TrackRecord(outcomes, np.where(charged, approved.units, np.nan))


def _was_charged(planned: Floats, recorded: Floats) -> Bools:
    """A week without sales shows no price, so the nearest one on either side stands for it.

    Leaving such weeks out would count only those that sold, and flatter the sales.
    """
    table = pd.DataFrame(recorded.T)
    before, after = (
        np.abs(near.to_numpy().T - planned) <= WOBBLE_SHARE * planned
        for near in (table.ffill(), table.bfill())
    )
    return before | after
