"""Series whose sales follow price so closely that the paper's plain fit beats the whole model.

The model's smooth shape then holds most of the error, and there is no season or drift to remove.
The plain fit is judged on weeks that it has not seen, so it cannot win by chasing an outlier.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pricecycle.demand.paper import fit_chosen, on_lines
from pricecycle.demand.weeks import Weeks, mean_of
from pricecycle.records.columns import Columns
from pricecycle.records.fits import Hold
from qcasm import fit_curves
from qcasm.arrays import Bools, Floats
from qcasm.curve import FAMILIES

FEWEST_WEEKS = 8
CLOSE = 0.15
"""Only a series that the model fits within this share of its sales is tried."""
CLEARLY = 8.0
"""The plain fit must be likelier than the model by this much, in logs, under Laplace errors."""
SIMPLER = 0.9
"""A later family must leave less than this share of an earlier one's."""


@dataclass(frozen=True)
class Plain(Columns):
    """The other fields mean nothing where `wins` is false."""

    wins: Bools
    error: Floats
    """The mean error on unseen weeks, as a share of the sales."""
    family: NDArray[np.int8]
    knot_prices: Floats
    knot_units: Floats


def try_plain_fits(weeks: Weeks, centre: Floats) -> Plain:
    counted = weeks.counted & ~weeks.promo
    error = mean_of(np.abs(weeks.units - centre), counted)
    sales = mean_of(weeks.units, counted)
    close = error < CLOSE * sales
    tried = close & (weeks.hold == Hold.NONE) & (counted.sum(axis=1) >= FEWEST_WEEKS)
    errors = _unseen_errors(weeks.price[tried], weeks.units[tried], counted[tried])
    least = errors.min(axis=0)
    simplest = np.argmax(SIMPLER * errors <= least + 1e-6 * error[tried], axis=0)
    choice = np.full(len(weeks), -1)
    to_beat = error[tried] * np.exp(-CLEARLY / counted[tried].sum(axis=1))
    choice[tried] = np.where(least < to_beat, simplest, -1)
    error[tried] = least / sales[tried]
    return Plain(choice >= 0, error, *fit_chosen(choice, weeks.price, weeks.units, counted))


def _unseen_errors(price: Floats, units: Floats, counted: Bools) -> Floats:
    """Each family's mean error when every other week, in order of price, predicts the rest."""
    rank = np.where(counted, price, np.inf).argsort(axis=1, kind="stable").argsort(axis=1)
    odd = rank % 2 == 1
    errors = []
    for family in FAMILIES:
        from_even, from_odd = (
            on_lines(fit_curves(price, units, family, counted & half).lines, family, price)
            for half in (~odd, odd)
        )
        errors.append(mean_of(np.abs(np.where(odd, from_even, from_odd) - units), counted))
    return np.array(errors)
