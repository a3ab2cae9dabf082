"""Which weeks of a history say something about demand."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pricecycle.demand.history.deals import BRIEF, deal_depth, price_before, usual_prices, wander_of
from pricecycle.demand.history.rows import first_of, floats, mean_of, range_of
from pricecycle.records.columns import Columns
from pricecycle.records.fits import Hold
from pricecycle.records.inputs import History, PriceType, Series
from qcasm.arrays import Bools, Floats, Ints
from qcasm.kernels import kernel

WEEKS_USED = 156
"""Older weeks are left out: three years show a season, and the market of ten years ago is gone."""
CENT = 0.01
WOBBLE_COINS, MOST_WOBBLE = 2.01, 0.05
"""Prices within a coin either side of one price are that price, up to this share of it."""
WOBBLE_SHARE = 0.005
"""So are prices this close to each other, as a share of the price."""
CHANCE_OF_GAP = 1e-3
"""A run of weeks without sales that is less likely than this means the series was not on sale."""
SHORTEST_GAP = 3
DELISTED_AFTER = 8
"""A series whose latest gap has lasted this many weeks keeps its price."""
FEWEST_WEEKS_IN_STOCK = 3
"""With fewer, a sold-out week is all there is to go on, and counts as it stands."""
RESTLESS = 0.6
THINNEST_MARGIN = 0.2


@dataclass(frozen=True)
class Weeks(Columns):
    """The latest weeks of a history, (n, W), ready for the regression. No week is NaN."""

    price: Floats
    units: Floats
    promo: Bools
    counted: Bools
    """The series was on sale and in stock, so that its sales are its demand."""
    sold_out: Bools
    """Its demand was at least its sales."""
    typical_price: Floats
    margin: Floats
    """NaN where the cost is unknown."""
    hold: NDArray[np.int8]
    known: Bools
    listed: Bools
    """The series had its place on the shelf, stocked or not."""
    empty: Bools
    """The shelf ran empty."""
    usual: Floats
    """The price that shoppers were used to, or were going to be."""
    steady: Floats
    """The same without slight, brief cuts."""
    deal: Floats
    depth: Floats
    restless: Bools
    """Its price is new in most weeks, like a mean over customers, so shoppers remember none."""
    wander: Floats
    """Only the part of an unflagged cut beyond this share counts toward a deal."""
    chance: Bools
    """An experiment decided whether the usual price changed."""


def usable_weeks(series: Series, history: History, coin: float = CENT) -> Weeks:
    recent = History(*(_recent(column) for column in history.columns().values()))
    price = _carry_prices(recent.price, series.price)
    known = ~np.isnan(recent.units)
    units = np.where(known, recent.units, 0.0)
    listed, delisted = _listed(recent, known, price, coin)
    on_sale = listed & known
    counted = on_sale & ~recent.sold_out
    counted |= on_sale & (units > 0) & (counted.sum(axis=1) < FEWEST_WEEKS_IN_STOCK)[:, None]
    hold = holds(price, units, counted, coin)
    today = np.where(series.price_type == PriceType.MARKDOWN, series.price, series.regular_price)
    usual = np.where(known, price, np.fmax(price, recent.regular))
    priced = (recent.price[:, 1:] > 0) & (recent.price[:, :-1] > 0) & ~recent.promo[:, 1:]
    changed = priced & differ(price[:, 1:], price[:, :-1], coin)
    restless = changed.sum(axis=1) > RESTLESS * priced.sum(axis=1)
    ends = price_before(usual, restless), today
    steady = usual_prices(usual, recent.regular, ends, recent.chance)
    wander = wander_of(price, priced, restless)
    deal, depth, usual = deal_depth(
        np.where(known, price, steady), steady, recent.promo, restless[:, None], wander[:, None]
    )
    typical = np.where(counted.any(axis=1), np.exp(mean_of(np.log(usual), counted)), series.price)
    price = np.where((hold == Hold.ONE_PRICE)[:, None] & counted, typical[:, None], price)
    hold[delisted & (hold == Hold.NONE)] = Hold.DELISTED
    sold_out = on_sale & ~counted & (units > 0)
    margin = np.clip(1 - series.cost / series.net[:, 0] / typical, THINNEST_MARGIN, 1.0)
    shelf = known, listed | recent.sold_out, recent.sold_out, usual, steady, deal, depth, restless
    own = price, units, recent.promo, counted, sold_out, typical, margin, hold
    return Weeks(*own, *shelf, wander, recent.chance)


def holds(price: Floats, units: Floats, counted: Bools, coin: float) -> NDArray[np.int8]:
    """Why the counted weeks say nothing about a series' response to price, if they do not."""
    low, high = range_of(price, counted)
    causes = {
        Hold.NO_SALES: ~(counted & (units > 0)).any(axis=1),
        Hold.ONE_WEEK: counted.sum(axis=1) < 2,
        Hold.ONE_PRICE: ~differ(np.minimum(low, high), high, coin),
    }
    return np.select(list(causes.values()), list(causes), Hold.NONE).astype(np.int8)


def differ(price: Floats, other: Floats, coin: float) -> Bools:
    """The prices are more than a wobble apart."""
    return np.abs(price - other) > _wobble(np.maximum(price, other), coin)


def _wobble(price: Floats, coin: float) -> Floats:
    return np.minimum(np.maximum(WOBBLE_COINS * coin, WOBBLE_SHARE * price), MOST_WOBBLE * price)


def _recent(column: NDArray[Any]) -> NDArray[Any]:
    # Sums along a row come out the same in any batch only if the row is contiguous.
    return np.ascontiguousarray(column[:, -WEEKS_USED:])


def _listed(history: History, known: Bools, price: Floats, coin: float) -> tuple[Bools, Bools]:
    """The weeks after launch and outside any gap; and the series that end in a long gap."""
    sold = history.units > 0
    week, gap = np.arange(sold.shape[1]), np.zeros(sold.shape, np.int64)
    _measure_gaps(sold, gap)
    launched, to_come = week >= first_of(sold)[:, None], week < len(week) - gap[:, -1:]
    share_sold = sold.sum(axis=1) / ((known & launched & to_come).sum(axis=1) + 1)
    unlikely = gap * np.log1p(-share_sold)[:, None] < np.log(CHANCE_OF_GAP)
    # Selling nothing at a price above any that ever sold is a response to that price.
    dearest = (price * sold).max(axis=1, keepdims=True)
    too_dear = price > dearest + _wobble(dearest, coin)
    away = unlikely & (gap >= SHORTEST_GAP) & ~too_dear
    delisted = away[:, -1] & (gap[:, -1] >= DELISTED_AFTER) & ~history.sold_out[:, -1]
    return launched & ~away, delisted


@kernel
def _measure_gaps(sold: Bools, gap: Ints) -> None:
    """For each week without a sale, the length of the run of such weeks that it lies in."""
    for row in range(len(sold)):
        run = 0
        for week in range(sold.shape[1]):
            run = 0 if sold[row, week] else run + 1
            gap[row, week] = run
        for week in range(sold.shape[1] - 1, 0, -1):
            if gap[row, week] and gap[row, week - 1]:
                gap[row, week - 1] = gap[row, week]


def _carry_prices(price: Floats, today: Floats) -> Floats:
    """A week without a price has the one before it, else the highest of the first few, which may
    have begun with a deal, else today's."""
    carried, known = floats(price).copy(), price > 0
    rows = np.flatnonzero(~known.all(axis=1))
    known = known[rows]
    week, first = np.arange(known.shape[1]), known.argmax(axis=1)[:, None]
    filled = carried[rows[:, None], np.maximum.accumulate(np.where(known, week, first), axis=1)]
    opening = (filled * (week <= first + BRIEF)).max(axis=1, keepdims=True, initial=0.0)
    filled = np.where(week < first, opening, filled)
    carried[rows] = np.where(known.any(axis=1, keepdims=True), filled, today[rows, None])
    return carried
