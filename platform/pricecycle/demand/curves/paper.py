"""The paper's three families, fitted to raw sales by L1 regression.

That is all of `demand = "paper"`. The adjusted model takes such a *plain* fit for a series whose
sales follow price so closely that the model's smooth shape holds most of its error. The plain fit
is judged on weeks that it has not seen, so it cannot win by chasing an outlier.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pricecycle.demand.history.rows import mean_of, range_of
from pricecycle.demand.history.weeks import Weeks, holds
from pricecycle.demand.uncertainty.caution import evidence_from
from pricecycle.records.columns import Columns
from pricecycle.records.fits import KNOTS, Family, Fits, Hold
from pricecycle.records.inputs import Frame, History
from qcasm import fit_curves
from qcasm.arrays import Bools, Floats, Ints
from qcasm.curve import FAMILIES, Curve

HELD_OUT_SHARE = 0.2
TIE = 1e-9
"""Held-out errors this close, as a share of the units, are equal, and the simpler family wins."""
UNKNOWN_ELASTICITY = 2.0
"""The standard error of an elasticity about which the sales say nothing."""
FEWEST_WEEKS = 8
CLOSE = 0.15
"""Only a series that price alone explains to within this share of its sales is tried."""
CLEARLY = 8.0
"""The plain fit must be likelier than the model by this much, in logs, under Laplace errors."""
SIMPLER = 0.9
"""A later family must leave less than this share of an earlier one's."""


def fit_paper(history: History, frame: Frame, coin: float) -> Fits:
    count = len(history)
    counted = (history.price > 0) & ~np.isnan(history.units)
    hold = holds(history.price, history.units, counted, coin)
    choice = np.where(hold == Hold.NONE, _choose_family(history, counted), -1)
    family, knot_prices, knot_units = _fit_chosen(choice, history.price, history.units, counted)
    flat = choice < 0
    knot_prices[flat, 0] = 0.0
    knot_units[flat, 0] = mean_of(history.units, ~np.isnan(history.units))[flat]
    error = _elasticity_error(history, counted & (hold == Hold.NONE)[:, None])
    return Fits(
        family=family,
        hold=hold,
        knot_prices=knot_prices,
        knot_units=knot_units,
        season=np.ones((count, frame.horizon_weeks)),
        caution=np.zeros((count, frame.horizon_weeks)),
        evidence=(hold == Hold.NONE) * evidence_from(error),
        borrowed=np.zeros(count),
        error=np.stack([error, error], axis=1),
        own_error=np.stack([error, error], axis=1),
        shared_error=np.zeros(count),
    )


def _fit_chosen(
    choice: Ints, price: Floats, units: Floats, counted: Bools
) -> tuple[NDArray[np.int8], Floats, Floats]:
    """The family and knots of each series. `choice` is a place in `FAMILIES`, or -1 for none."""
    family = np.full(len(choice), Family.FLAT, dtype=np.int8)
    knot_prices, knot_units = np.full((2, len(choice), KNOTS), np.nan)
    for index, name in enumerate(FAMILIES):
        if not len(rows := np.flatnonzero(choice == index)):
            continue
        family[rows] = Family[name.upper()]
        fitted = fit_curves(price[rows], units[rows], name, counted[rows])
        for position, row in enumerate(rows):
            curve: Curve = fitted[position].curve
            knot_prices[row, : len(curve.prices)] = curve.prices
            knot_units[row, : len(curve.units)] = curve.units
    return family, knot_prices, knot_units


def _on_lines(lines: Floats, family: str, price: Floats) -> Floats:
    """Demand at prices (n, any), for the `lines` of `fit_curves`."""
    both = lines[:, :, :1] - lines[:, :, 1:] * price[:, None, :]
    return np.maximum(both.min(axis=1) if family == "concave" else both.max(axis=1), 0.0)


def _choose_family(history: History, counted: Bools) -> Ints:
    """The family that best predicts each series' latest weeks from its earlier ones."""
    later_weeks = counted[:, ::-1].cumsum(axis=1)[:, ::-1]
    held_out = counted & (later_weeks <= np.ceil(HELD_OUT_SHARE * counted.sum(axis=1))[:, None])
    errors = np.empty((len(FAMILIES), len(history)))
    for index, family in enumerate(FAMILIES):
        lines = fit_curves(history.price, history.units, family, counted & ~held_out).lines
        predicted = _on_lines(lines, family, history.price)
        errors[index] = mean_of(np.abs(predicted - history.units), held_out)
    best = errors.min(axis=0) + TIE * mean_of(history.units, counted)
    return np.argmax(errors <= best, axis=0)


def _elasticity_error(history: History, counted: Bools) -> Floats:
    """A rough standard error, from the scatter of log sales and the spread of log prices."""
    price_spread = _variance(np.log(np.where(counted, history.price, 1.0)), counted)
    scatter = _variance(np.log1p(history.units), counted) + 0.01
    return (counted.sum(axis=1) * price_spread / scatter + UNKNOWN_ELASTICITY**-2) ** -0.5


def _variance(values: Floats, counted: Bools) -> Floats:
    return mean_of((values - mean_of(values, counted)[:, None]) ** 2, counted)


@dataclass(frozen=True)
class Plain(Columns):
    """The other fields mean nothing where `wins` is false."""

    wins: Bools
    error: Floats
    """The mean error on unseen weeks, as a share of the sales."""
    family: NDArray[np.int8]
    knot_prices: Floats
    knot_units: Floats


def try_plain_fits(weeks: Weeks, centre: Floats, by_price: Floats) -> Plain:
    """`centre` is the model's fit, and `by_price` that of its response to price alone."""
    counted = weeks.counted & ~weeks.promo
    error = mean_of(np.abs(weeks.units - centre), counted)
    sales = mean_of(weeks.units, counted)
    close = mean_of(np.abs(weeks.units - by_price), counted) < CLOSE * sales
    tried = close & (weeks.hold == Hold.NONE) & (counted.sum(axis=1) >= FEWEST_WEEKS)
    # A new item is not held for having one price, yet no curve can be fitted to one.
    tried &= np.less(*range_of(weeks.price, weeks.counted))
    errors = _unseen_errors(weeks.price[tried], weeks.units[tried], counted[tried])
    least = errors.min(axis=0)
    simplest = np.argmax(SIMPLER * errors <= least + 1e-6 * error[tried], axis=0)
    choice = np.full(len(weeks), -1)
    to_beat = error[tried] * np.exp(-CLEARLY / counted[tried].sum(axis=1))
    choice[tried] = np.where(least < to_beat, simplest, -1)
    error[tried] = least / sales[tried]
    return Plain(choice >= 0, error, *_fit_chosen(choice, weeks.price, weeks.units, counted))


def _unseen_errors(price: Floats, units: Floats, counted: Bools) -> Floats:
    """Each family's mean error when every other week, in order of price, predicts the rest."""
    if not len(price):  # most runs never need the solver's fits, which are slow to compile
        return np.empty((len(FAMILIES), 0))
    rank = np.where(counted, price, np.inf).argsort(axis=1, kind="stable").argsort(axis=1)
    odd = rank % 2 == 1
    errors = []
    for family in FAMILIES:
        from_even, from_odd = (
            _on_lines(fit_curves(price, units, family, counted & half).lines, family, price)
            for half in (~odd, odd)
        )
        errors.append(mean_of(np.abs(np.where(odd, from_even, from_odd) - units), counted))
    return np.array(errors)
