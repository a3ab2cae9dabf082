"""What a category could earn at each price level, so that a manager can choose one."""

from dataclasses import dataclass

import numpy as np

from pricecycle.pricing.markets import Markets
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Frame, Series
from pricecycle.rules.neighbourhoods import ranks
from pricecycle.rules.schema import DEFAULT_DRIFT, Rules
from qcasm.arrays import Floats
from qcasm.groups.switching import Charges

# What a rise of the level is charged, in shares of the revenue that it would add at fixed sales.
_CHARGES = np.sinh(np.linspace(2.6, -2.6, 27)) / 3
_TURNS = 5


@dataclass(frozen=True)
class Frontier:
    category: str
    level: Floats
    """Rising, as shares of the base prices."""
    gain: Floats
    """The objective over the plan's weeks, less that at today's regular prices."""
    today: float
    """Today's level."""


def frontiers(series: Series, fits: Fits, frame: Frame, rules: Rules) -> list[Frontier]:
    """The best lasting prices at each level, within the tried range and the default drift.

    They know no other rule, no stock and no deal. A category that cannot move has none.
    """
    season, caution = (each.sum(axis=1, keepdims=True) for each in (fits.season, fits.caution))
    series = series.replace(net=series.net[:, -1:], costs=series.costs[:, -1:])
    markets = Markets.of(
        series,
        fits.replace(season=season, caution=caution),
        frame.objective,
        rules.currency_decimals,
    )
    weeks, switching, today = markets.weeks(), markets.switching(), markets.today[:, None]
    drift, base = float(DEFAULT_DRIFT.value), series.base_price[:, None]
    low = np.fmin(np.fmax(series.tried_low[:, None], base * (1 - drift)), today)
    high = np.fmax(np.fmin(series.tried_high[:, None], base * (1 + drift)), today)
    low, high = (np.where(markets.hold[:, None] > 0, today, end) for end in (low, high))
    category, place = ranks(series.category), ranks(series.category, series.location)
    usual, weight = weeks.own(today), series.weight[:, None]

    def total(amounts: Floats, labels: np.ndarray = category) -> Floats:
        return np.asarray(np.bincount(labels, amounts[:, 0]), np.float64)

    def point(price: Floats, own: Floats) -> tuple[Floats, Floats]:
        earned = markets.margins(price) * np.maximum(own + switching.won(own), 0)
        return total(weight * price) / np.maximum(total(weight * base), 1e-9) - 1, total(earned)

    scale = total(today * usual, place) / np.maximum(total(weight * today, place), 1e-9)
    price, own, points = low, weeks.own(low), []
    for charge in _CHARGES:
        charges = Charges(*markets.objective[:2], -charge * scale[place, None] * weight)
        for _ in range(_TURNS):
            price, own, *_ = weeks.respond(switching.alone(charges, price, own), low, high)
        points.append(point(price, own))
    (levels, earned), (start, holding) = np.transpose(points, (1, 2, 0)), point(today, usual)
    found = []
    for at, name in enumerate(sorted(set(series.category))):
        level, first = np.unique(levels[at].round(4), return_index=True)
        if len(level) > 1 and np.isfinite(level).all():
            found.append(Frontier(name, level, earned[at, first] - holding[at], float(start[at])))
    return found
