"""Which weeks of a history say something about demand."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pricecycle.demand.history.deals import deal_depth, usual_prices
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
    chance: Bools
    """An experiment decided whether the usual price changed."""


def usable_weeks(series: Series, history: History, coin: float = CENT) -> Weeks:
    recent = History(*(_recent(column) for column in history.columns().values()))
    units = np.nan_to_num(recent.units)
    price = _carry_prices(recent.price, series.price)
    known = ~np.isnan(recent.units)
    listed, delisted = _listed(recent, price, coin)
    on_sale = listed & known
    counted = on_sale & ~recent.sold_out
    counted |= on_sale & (units > 0) & (counted.sum(axis=1) < FEWEST_WEEKS_IN_STOCK)[:, None]
    hold = holds(price, units, counted, coin)
    today = np.where(series.price_type == PriceType.MARKDOWN, series.price, series.regular_price)
    usual = np.where(known, price, np.fmax(price, recent.regular))
    steady = usual_prices(usual, recent.regular, today, recent.chance)
    priced = (recent.price[:, 1:] > 0) & (recent.price[:, :-1] > 0) & ~recent.promo[:, 1:]
    restless = (
        mean_of(differ(price[:, 1:], price[:, :-1], coin).astype(np.float64), priced) > RESTLESS
    )
    deal, depth, usual = deal_depth(
        np.where(known, price, steady), steady, recent.promo, restless[:, None]
    )
    typical = np.where(counted.any(axis=1), np.exp(mean_of(np.log(usual), counted)), series.price)
    price = np.where((hold == Hold.ONE_PRICE)[:, None] & counted, typical[:, None], price)
    hold[delisted & (hold == Hold.NONE)] = Hold.DELISTED
    sold_out = on_sale & ~counted & (units > 0)
    margin = np.clip(1 - series.cost / series.net[:, 0] / typical, THINNEST_MARGIN, 1.0)
    shelf = known, listed | recent.sold_out, recent.sold_out, usual, steady, deal, depth, restless
    own = price, units, recent.promo, counted, sold_out, typical, margin, hold
    return Weeks(*own, *shelf, recent.chance)


def holds(price: Floats, units: Floats, counted: Bools, coin: float) -> NDArray[np.int8]:
    """Why the counted weeks say nothing about a series' response to price, if they do not."""
    low = price.min(axis=1, where=counted, initial=np.inf)
    high = price.max(axis=1, where=counted, initial=0.0)
    causes = {
        Hold.NO_SALES: ~(counted & (units > 0)).any(axis=1),
        Hold.ONE_WEEK: counted.sum(axis=1) < 2,
        Hold.ONE_PRICE: ~differ(np.minimum(low, high), high, coin),
    }
    return np.select(list(causes.values()), list(causes), Hold.NONE).astype(np.int8)


def mean_of(values: Floats, weights: Floats | Bools) -> Floats:
    """Each row's weighted mean, or zero where it has no weight."""
    total = (np.where(weights > 0, values, 0.0) * weights).sum(axis=1)
    return total / np.maximum(weights.sum(axis=1), 1e-300)


def median_of(values: Floats, counted: Bools, otherwise: Floats) -> Floats:
    """Each row's median of the counted values."""
    ordered, count = np.sort(np.where(counted, values, np.inf), axis=1), counted.sum(axis=1)
    middle = np.take_along_axis(ordered, np.stack([(count - 1) // 2, count // 2], axis=1), axis=1)
    return np.where(count > 0, middle.mean(axis=1), otherwise)


def latest(marked: Bools, count: int) -> Bools:
    """The last `count` marked weeks of each row."""
    return marked & (marked[:, ::-1].cumsum(axis=1)[:, ::-1] <= count)


def differ(price: Floats, other: Floats, coin: float) -> Bools:
    """The prices are more than a wobble apart."""
    return np.abs(price - other) > _wobble(np.maximum(price, other), coin)


def _wobble(price: Floats, coin: float) -> Floats:
    return np.clip(WOBBLE_COINS * coin, WOBBLE_SHARE * price, MOST_WOBBLE * price)


def fading_sums(values: np.ndarray, memory: float) -> Floats:
    """Running sums in which a week fades over about `memory` weeks."""
    sums = np.array(values, np.float64, order="C")
    _fade(sums, np.exp(-1 / memory))
    return sums


@kernel
def _fade(sums: Floats, kept: float) -> None:
    for row in range(len(sums)):
        for week in range(1, sums.shape[1]):
            sums[row, week] += kept * sums[row, week - 1]


def running_median(values: Floats, window: int) -> Floats:
    """The median of the weeks around each week, mirrored at the ends."""
    half = window // 2
    padded = np.pad(values, ((0, 0), (half, half)), mode="reflect")
    medians = np.empty(values.shape)
    _slide(np.ascontiguousarray(padded), medians, np.empty(window + 1), np.empty(window + 1))
    return medians


@kernel
def _slide(padded: Floats, medians: Floats, ordered: Floats, rest: Floats) -> None:
    """Keep the window in order as it moves. No branch depends on the values, which would stall."""
    window = len(ordered) - 1
    for row in range(len(padded)):
        for place in range(window + 1):
            ordered[place] = rest[place] = np.inf
        rest[0] = -np.inf
        for week in range(padded.shape[1]):
            old = padded[row, week - window] if week >= window else np.inf
            new = padded[row, week]
            for place in range(window - 1):
                here, after = ordered[place], ordered[place + 1]
                rest[place + 1] = here if here < old else after
            for place in range(window):
                ordered[place] = min(max(rest[place], new), rest[place + 1])
            if week >= window - 1:
                medians[row, week - window + 1] = ordered[window // 2]


def _recent(column: NDArray[Any]) -> NDArray[Any]:
    # Sums along a row come out the same in any batch only if the row is contiguous.
    return np.ascontiguousarray(column[:, -WEEKS_USED:])


def _listed(history: History, price: Floats, coin: float) -> tuple[Bools, Bools]:
    """The weeks after launch and outside any gap; and the series that end in a long gap."""
    sold = history.units > 0
    known = ~np.isnan(history.units)
    last_sale, next_sale = _last(sold), _next(sold)
    width = sold.shape[1]
    launched = last_sale >= 0
    share_sold = sold.sum(axis=1) / ((known & launched & (next_sale < width)).sum(axis=1) + 1)
    gap = next_sale - last_sale - 1
    unlikely = gap * np.log1p(-share_sold)[:, None] < np.log(CHANCE_OF_GAP)
    # Selling nothing at a price above any that ever sold is a response to that price.
    dearest = price.max(axis=1, where=sold, initial=0.0)[:, None]
    too_dear = price > dearest + _wobble(dearest, coin)
    away = ~sold & unlikely & (gap >= SHORTEST_GAP) & ~too_dear
    delisted = away[:, -1] & (gap[:, -1] >= DELISTED_AFTER) & ~history.sold_out[:, -1]
    return launched & ~away, delisted


def _carry_prices(price: Floats, today: Floats) -> Floats:
    """A week without a price has the one before it, else the first on record, else today's."""
    known = price > 0
    last = _last(known)
    source = np.where(last >= 0, last, known.argmax(axis=1)[:, None])
    return np.where(_any(known), np.take_along_axis(price, source, 1), today[:, None])


def _any(marked: Bools) -> Bools:
    return marked.sum(axis=1, keepdims=True) > 0


def _last(marked: Bools) -> Ints:
    """For each week, the latest marked week up to it, or -1."""
    return np.maximum.accumulate(np.where(marked, np.arange(marked.shape[1]), -1), axis=1)


def _next(marked: Bools) -> Ints:
    """For each week, the earliest marked week from it on, or the number of weeks."""
    return marked.shape[1] - 1 - _last(marked[:, ::-1])[:, ::-1]
