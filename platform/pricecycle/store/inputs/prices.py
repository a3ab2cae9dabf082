"""Today's price and its last change, from the SKU file, the sales and the approved plans.

The latest record wins. A plan's week has come once the store's sales reach it, so the day on which
a run is made plays no part. Only what was not yet known can contradict an approved price: sales
that its run had not seen, or a SKU file that was imported after the approval.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from pricecycle.common.money import to_amount
from pricecycle.store.approved import Approved
from pricecycle.store.decisions import Approval
from pricecycle.store.inputs.calendar import ImportLog
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.inputs.packs import Sales
from qcasm.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Dated:
    """A figure for each series, and the day at whose end it held. NaN in both if there is none."""

    value: Floats
    day: Floats

    @classmethod
    def latest(cls, rows: Ints, values: Floats, days: Ints, size: int) -> "Dated":
        """Each series' last known value, from values in order of series and day."""
        last = last_of_each(rows, ~np.isnan(values))
        value, day = np.full((2, size), np.nan)
        value[rows[last]], day[rows[last]] = values[last], days[last]
        return cls(value, day)

    def unless_newer(self, other: "Dated") -> "Dated":
        newer = np.isnan(self.day) | (other.day > self.day)
        return Dated(np.where(newer, other.value, self.value), np.where(newer, other.day, self.day))


def last_of_each(rows: Ints, chosen: Bools) -> Ints:
    """The place of each series' last chosen sale. A series' sales lie together."""
    places, ends = np.flatnonzero(chosen), np.flatnonzero(rows[1:] != rows[:-1]) + 1
    counts = np.searchsorted(places, np.append(ends, len(rows)))
    return places[counts[np.diff(counts, prepend=0) > 0] - 1]


@dataclass(frozen=True)
class Adopted:
    """Each series' latest approved price whose week has come."""

    price: Dated
    last_import: Ints
    """The newest import at the time of the approval, or 0 if there is no such price."""
    regular: Floats
    price_type: NDArray[np.int8]


def latest_adopted(
    connection: Connection,
    log: ImportLog,
    approvals: list[Approval],
    approved: Approved,
    start: int,
    history_weeks: int,
) -> Adopted:
    """`approved` covers the weeks from the day `start`."""
    reached, rows = max(log.last_day, start + 7 * history_weeks - 1), np.arange(len(approved))
    eves = start + 7 * np.arange(approved.price.shape[1]) - 1
    come = np.where(eves < reached, _beginnings(approved), np.nan)
    last_days = {row.id: row.last_day for row in log.sales}
    while True:
        at = rows, come.shape[1] - 1 - np.isnan(come[:, ::-1]).argmin(axis=1)
        known = ~np.isnan(come[at])
        runs, which = np.unique(known * approved.run_id[at], return_inverse=True)
        moments = Moment.of_runs(connection, runs[runs > 0].tolist()) if known.any() else {}
        imports = (moments[run].imports if run else [] for run in runs.tolist())
        seen = np.array([max((last_days.get(key, 0) for key in its), default=0) for its in imports])
        # A run that saw all the sales has not begun, so the one beneath it may have.
        if not len(waiting := runs[(runs > 0) & (seen >= reached)]):
            break
        come[np.isin(approved.run_id, waiting)] = np.nan
    # It holds from a morning: of its week's first day, or of the day after the sales that it saw.
    day = np.maximum(eves[at[1]], seen[which]) + 0.5
    imported = {0: 0} | {approval.run_id: approval.last_import for approval in approvals}
    return Adopted(
        Dated(come[at], np.where(known, day, np.nan)),
        np.array([imported[run] for run in runs.tolist()], np.int64)[which],
        np.where(known, approved.regular[at], np.nan),
        known * approved.price_type[at],
    )


def todays_price(
    listed: Dated, listed_import: Ints, sales: Sales, rows: Ints, adopted: Adopted
) -> Floats:
    """`rows` places each sale's series. Sales overtake the SKU file if they start after it."""
    outdated = listed_import <= adopted.last_import
    listed = Dated(*np.where(outdated, np.nan, [listed.value, listed.day]))
    shown, size = _shown_prices(sales), len(listed_import)
    on_record = listed.unless_newer(Dated.latest(rows, shown, sales.day, size))
    until = np.fmax(listed.day, Dated.latest(rows, shown, sales.day + sales.days - 1, size).day)
    return Dated(on_record.value, until).unless_newer(adopted.price).value


def charged_by_week(weekly: Floats, approved: Approved) -> Floats:
    """A week of history without sales has a price only under an approved plan."""
    past = weekly.shape[1]
    if not (np.isnan(weekly) & (approved.run_id[:, :past] > 0)).any():
        return weekly
    news = np.where(np.isnan(weekly), _beginnings(approved)[:, :past], weekly)
    return np.where(approved.run_id[:, :past] > 0, carried(news), weekly)


def weeks_since_change(weekly: Floats, today: Floats, coin: float) -> Floats:
    differs = np.abs(weekly - today[:, None]) >= coin / 2
    return np.where(differs.any(axis=1), differs[:, ::-1].argmax(axis=1), np.inf)


def carried(weekly: Floats) -> Floats:
    """Each week's figure, or else the latest before it."""
    blank = np.isnan(weekly)
    rows = np.flatnonzero((blank[:, 1:] > blank[:, :-1]).any(axis=1))
    latest = np.maximum.accumulate(~blank[rows] * np.arange(weekly.shape[1]), axis=1)
    filled = weekly.copy()
    filled[rows] = np.take_along_axis(weekly[rows], latest, axis=1)
    return filled


def _shown_prices(sales: Sales) -> Floats:
    """NaN where nothing sold at the price of the row before, which exports tend to repeat."""
    price = to_amount(sales.price)
    known = np.flatnonzero(~np.isnan(price))
    repeats = (np.diff(sales.series_id[known]) == 0) & (np.diff(price[known]) == 0)
    price[known[1:][repeats & (sales.units[known[1:]] <= 0)]] = np.nan
    return price


def _beginnings(approved: Approved) -> Floats:
    """Approved prices in the week in which they begin, and NaN where a plan only keeps one.

    A plan that keeps its price does not undo what sales or the SKU file have shown since.
    """
    price, run_id = approved.price, approved.run_id
    kept = (price[:, 1:] == price[:, :-1]) & (run_id[:, 1:] == run_id[:, :-1])
    return np.column_stack([price[:, 0], np.where(kept, np.nan, price[:, 1:])])
