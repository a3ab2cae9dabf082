"""How earlier approved plans did: their forecasts against the sales that this run knew."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pricecycle.demand.history.weeks import WOBBLE_SHARE
from pricecycle.demand.uncertainty.gain import unit_costs
from pricecycle.review.explanations.planned import Planned, rows_in_parts
from pricecycle.store.approved import load_approved
from pricecycle.store.decisions import Approval, standing_approvals
from qcasm.arrays import Bools, Floats, Ints

WEEKS = 26
_SUMS = 7
"""The fields of a `Tally`, from `prices` on."""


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

    # In parts, since all at once would take as much memory again as `planned`.
    forecast, sums = np.empty((len(planned), weeks)), np.zeros((len(approvals), _SUMS, weeks))
    for rows in rows_in_parts(planned.batch):
        forecast[rows], more = _compare(planned, rows, approvals, weeks)
        sums += more
    outcomes = [_tally(one, own) for one, own in zip(approvals, sums, strict=True) if own[0].any()]
    if len(outcomes) > 1:
        outcomes.append(_tally(None, sums.sum(axis=0)))
    return TrackRecord(outcomes, forecast)


def _compare(
    planned: Planned, rows: Ints, approvals: list[Approval], weeks: int
) -> tuple[Floats, Floats]:
    """These rows' forecasts, and by approval the figures of a `Tally` in each week."""
    frame, series = planned.stored.run.frame, planned.series.take(rows)
    approved = load_approved(planned.stored.connection, series.id, frame.week(-weeks), weeks)
    price, sold = np.empty((2, len(rows), weeks))
    for its, history in planned.histories(rows):
        at = np.searchsorted(rows, its)
        price[at], sold[at] = history.price[:, -weeks:], history.units[:, -weeks:]
    known = ~np.isnan(approved.units) & ~np.isnan(sold)
    charged = known & _was_charged(approved.price, price)
    net, cost = series.net[:, :1], unit_costs(series, frame)[:, :1]
    units = approved.units, sold, np.abs(approved.units - sold)
    amounts = (net * approved.price - cost) * approved.units, (net * price - cost) * sold
    figures = np.nan_to_num([known, charged, *(each * charged for each in units), *amounts])
    sums, present = np.zeros((len(approvals), _SUMS, weeks)), set(np.unique(approved.run_id))
    for own, approval in zip(sums, approvals, strict=True):
        if approval.run_id in present:
            own += figures.sum(axis=1, where=known & (approved.run_id == approval.run_id))
    return np.where(charged, approved.units, np.nan), sums


def _tally(approval: Approval | None, sums: Floats) -> Tally:
    prices, charged, *amounts = sums.sum(axis=1).tolist()
    return Tally(approval, int(np.count_nonzero(sums[0])), int(prices), int(charged), *amounts)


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
