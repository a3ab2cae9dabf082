"""How far the true gain of a plan may lie from the expected one, and where that comes from."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pricecycle.common.money import to_amount
from pricecycle.records.columns import Columns
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Frame, Objective, PriceType, Series
from pricecycle.records.plans import Plans
from pricecycle.rules.bundles import todays_regular
from qcasm.arrays import Floats

MODEL_ERROR = 0.05
"""The standard error, as a share of demand, that stands for all that the model leaves out. It is
about the usual bias of a whole file's forecasts."""
SHAPE_ERROR = 0.06
"""The standard error of a curve away from today's price, as a share of the squared change in log
demand. It counts in a group, since what its SKUs gain and lose nearly cancels."""
IN_STEP = 0.55
"""The share of a common error in the elasticity that adds up over a run. Its rises and cuts cancel
the rest, which is counted with each series' own error."""
FAR = 0.2
"""A price this far from the regular one has mostly been tried as a deal, for a week or two."""
FAR_ERROR = 0.5
"""The standard error of the gain that going beyond `FAR` adds, as a share of it."""
LARGE = 0.15
"""A gain above this share of the baseline gets a warning."""
UNUSUAL = 0.1
"""Today's regular price is unusual this far from the base price."""
WORTH_NAMING = 0.2
"""A source is named if it brings this share of the gain."""


@dataclass(frozen=True)
class GainSpread(Columns):
    """The standard deviation of a run's gain is `sqrt(sum(own**2) + sum(shared)**2)`."""

    own: Floats
    shared: Floats


@dataclass(frozen=True)
class Stakes:
    """How the gain over holding regular prices changes if demand is not as fitted."""

    series: Series
    fits: Fits
    plans: Plans
    frame: Frame
    stock_weeks: int | None

    def spread(self) -> GainSpread:
        """For sums over whole SKUs and groups. Within a group at one location, an error that
        makes a rise look too good makes a cut look too poor, so the two are set off."""
        parts = self._shared()
        alone = np.where(self.fits.competes, -1, np.arange(len(self.fits)))
        keys = np.column_stack([alone, self.fits.nest[:, 0] * self.fits.competes])
        shelf = np.unique(keys, axis=0, return_inverse=True)[1]
        each = np.linalg.norm(parts, axis=0)
        together = np.linalg.norm([np.bincount(shelf, part) for part in parts], axis=0)
        share = together / np.maximum(np.bincount(shelf, each), 1e-300)
        return GainSpread(self._own(self.fits.own_error), each * share[shelf])

    def deviation(self) -> Floats:
        """The standard deviation of each series' gain, taken alone."""
        own = np.sqrt(np.maximum(self.fits.error**2 - self.fits.shared_error[:, None] ** 2, 0.0))
        return np.hypot(self._own(own), np.linalg.norm(self._shared(), axis=0))

    def _own(self, error: Floats) -> Floats:
        """If a series loses more than was thought, its neighbours win more."""
        margin = np.nan_to_num(unit_worth(self.series, self.frame, self._prices))
        error = np.hypot(error, np.sqrt(1 - IN_STEP**2) * self.fits.shared_error[:, None])
        return np.abs(self._from_elasticity(error, self.fits.recaptured(margin)))

    def _shared(self) -> Floats:
        """(4, n), with signs. The sources are independent: the response to price, what the model
        leaves out, far prices and the curves' shape."""
        demand, held = (
            self._demand,
            self.fits.demand(self._held, self._regular),
        )
        gain, low, high = (
            self._value(self._prices, scale * demand) - self._value(self._held, scale * held)
            for scale in (1.0, 1 - MODEL_ERROR, 1 + MODEL_ERROR)
        )
        near = np.clip(self._prices, *near_range(self.series))
        near = np.where(self._prices == self._held, self._held, near)
        beyond = self._value(self._prices, demand) - self._value(near, self._demand_at(near))
        beyond = np.where(self.fits.competes, beyond, np.maximum(beyond, 0.0))
        left_out = _larger(high - gain, gain - low)
        left_out = np.where(self.fits.competes, left_out, np.abs(left_out))
        today, moved = self.fits.own(self._held), self.fits.own(self._prices)
        bend = 1 + SHAPE_ERROR * np.minimum(np.log((moved + 1e-300) / (today + 1e-300)) ** 2, 1.0)
        shape = np.abs(self._value(self._prices, demand * bend) - self._value(self._prices, demand))
        response = self._from_elasticity(IN_STEP * self.fits.shared_error[:, None], 0.0)
        return np.stack([response, left_out, FAR_ERROR * beyond, shape * self.fits.competes])

    def _from_elasticity(self, error: Floats, recaptured: Floats | float) -> Floats:
        prices, demand = self._prices, self._demand
        move = np.log(np.maximum(prices / self._held, 0.01))
        off = move * np.where(move < 0, error[:, :1], error[:, -1:])
        # An error that would take demand below zero is tried in part, and scaled up.
        share = 1 / np.maximum(np.abs(off).max(axis=1), 1.0)
        value, low, high = (
            self._value(prices, demand * (1 + sign * share[:, None] * off)) for sign in (0, -1, 1)
        )
        return _larger(high - value, value - low) / share - (recaptured * demand * off).sum(axis=1)

    def _value(self, prices: Floats, demand: Floats) -> Floats:
        short = np.fmin(self._supply - demand.cumsum(axis=1), 0.0)
        units = demand + np.diff(np.minimum.accumulate(short, axis=1), prepend=0.0)
        return (unit_worth(self.series, self.frame, prices) * units).sum(axis=1)

    @cached_property
    def _supply(self) -> Floats:
        """All that can have been sold by each week. NaN is no limit, as where orders follow."""
        supply = np.maximum(self.series.stock, 0)[:, None] + self.series.receipts.cumsum(axis=1)
        supply[~np.isnan(self.plans.orders).all(axis=1)] = np.nan
        if self.stock_weeks is not None:
            supply[:, self.stock_weeks :] = np.nan
        return supply

    @cached_property
    def _regular(self) -> Floats:
        return todays_regular(self.series)[:, None]

    @cached_property
    def _held(self) -> Floats:
        stated = self.series.promo_price
        return np.where(np.isnan(stated), self._regular, stated)

    @cached_property
    def _prices(self) -> Floats:
        """Rounding a price to whole coins is no move."""
        prices, held = to_amount(self.plans.price), self._held
        return np.where(np.abs(prices - held) <= np.minimum(0.00501, 0.01 * held), held, prices)

    @cached_property
    def _demand(self) -> Floats:
        return self._demand_at(self._prices)

    def _demand_at(self, prices: Floats) -> Floats:
        on_deal = self.plans.price_type == PriceType.PROMOTION
        return self.fits.demand(prices, np.where(on_deal, self.plans.lasting, prices))


def _larger(one: Floats, other: Floats) -> Floats:
    """Stock may cap an error on one side only, and then the other side counts."""
    return np.where(np.abs(one) > np.abs(other), one, other)


def near_range(series: Series) -> tuple[Floats, Floats]:
    """The prices, each (n, 1), between which none is `FAR`. Today's never is."""
    low = np.minimum(series.price, (1 - FAR) * series.regular_price)
    high = np.maximum(series.price, (1 + FAR) * series.regular_price)
    return low[:, None], high[:, None]


def unit_costs(series: Series, frame: Frame) -> Floats:
    """(n, H): the cost that the objective counts: none for revenue, or where it is unknown."""
    return np.nan_to_num(series.costs) * (frame.objective == Objective.PROFIT)


def unit_worth(series: Series, frame: Frame, prices: Floats) -> Floats:
    """(n, H): what a unit sold at these prices adds to the objective."""
    return series.net * prices - unit_costs(series, frame)


def gain_sources(series: Series, plans: Plans) -> dict[str, Floats]:
    """Each series' part in the fields of `Sources`. Its gain counts under one cause at most."""
    prices, gain = to_amount(plans.price), plans.value - plans.baseline
    low, high = near_range(series)
    far = ((prices < low - 0.005) | (prices > high + 0.005)).mean(axis=1) > 0.5
    unusual = np.abs(series.regular_price / series.base_price - 1) > UNUSUAL
    volume = np.nansum(plans.units * series.net, axis=1) * series.regular_price
    # With no cost, only a plan for revenue has a baseline.
    for_revenue = np.isnan(series.cost) & (plans.baseline > 0)
    return {
        "gain_far_from_regular": gain * far,
        "gain_from_unusual_today": gain * (unusual & ~far),
        "extra_volume": (volume - plans.baseline) * for_revenue,
    }


@dataclass(frozen=True, kw_only=True)
class Sources:
    """Sums over a run."""

    gain_far_from_regular: float
    """In series that spend most of the plan far from their regular price."""
    gain_from_unusual_today: float
    """In series whose price today is unusual."""
    extra_volume: float
    """The added units of series with no cost, at today's prices."""


def gain_warnings(gain: float, baseline: float, sources: Sources) -> Iterator[str]:
    if baseline <= 0 or gain <= 0:
        return
    if gain > LARGE * baseline:
        yield " ".join(_about_size(gain, baseline, sources))
    if sources.extra_volume > max(gain, LARGE * baseline):
        yield (
            f"The revenue is bought with price cuts: the plan sells "
            f"{sources.extra_volume / baseline:.0%} more goods. If they cost over "
            f"{gain / sources.extra_volume:.0%} of today's prices, it earns less profit."
        )


def _about_size(gain: float, baseline: float, sources: Sources) -> Iterator[str]:
    yield (
        f"Do not budget on {gain / baseline:+.0%}: field tests of repricing find about 3 to 10%."
    )
    if (share := min(sources.gain_far_from_regular / gain, 1)) >= WORTH_NAMING:
        yield (
            f"{share:.0%} of this gain needs prices that stay over {FAR:.0%} from the regular "
            "price, and a short deal in the past cannot show that its sales would last. "
            "`min_price` and `max_price` limit such moves."
        )
    if (share := min(sources.gain_from_unusual_today / gain, 1)) >= WORTH_NAMING:
        yield (
            f"{share:.0%} of it comes from series whose regular price is over {UNUSUAL:.0%} from "
            "their base price, which you would probably not have held."
        )
    yield "Measure it with a control group: `experiment start`."
