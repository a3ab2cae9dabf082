"""Where an expected gain comes from, and what a reader should know before believing a large one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pricecycle.common.money import to_amount
from pricecycle.demand.gain import FAR, near_range
from pricecycle.records.inputs import Series
from pricecycle.records.plans import Plans
from qcasm.arrays import Floats

LARGE = 0.15
"""A gain above this share of the baseline gets a warning."""
UNUSUAL = 0.1
"""Today's price is unusual this far from the regular one."""
WORTH_NAMING = 0.2
"""A source is named if it brings this share of the gain."""


def gain_sources(series: Series, plans: Plans) -> dict[str, Floats]:
    """Each series' part in the fields of `Sources`. Its gain counts under one cause at most."""
    prices, gain = to_amount(plans.price), plans.value - plans.baseline
    low, high = near_range(series)
    far = ((prices < low - 0.005) | (prices > high + 0.005)).mean(axis=1) > 0.5
    unusual = np.abs(series.price / series.regular_price - 1) > UNUSUAL
    volume = np.nansum(plans.units, axis=1) * series.price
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
            f"{share:.0%} of it comes from series whose price today is over {UNUSUAL:.0%} from "
            "their regular price, which you would probably not have held."
        )
    yield "Try the plan on a few SKUs first."
