"""`demand = "paper"`: the paper's three families, fitted to raw sales by L1 regression."""

import numpy as np
from numpy.typing import NDArray

from pricecycle.demand.caution import evidence_from
from pricecycle.demand.weeks import holds, mean_of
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


def fit_paper(history: History, frame: Frame) -> Fits:
    count = len(history)
    counted = (history.price > 0) & ~np.isnan(history.units)
    hold = holds(history.price, history.units, counted)
    choice = np.where(hold == Hold.NONE, _choose_family(history, counted), -1)
    family, knot_prices, knot_units = fit_chosen(choice, history.price, history.units, counted)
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


def fit_chosen(
    choice: Ints, price: Floats, units: Floats, counted: Bools
) -> tuple[NDArray[np.int8], Floats, Floats]:
    """The family and knots of each series. `choice` is a place in `FAMILIES`, or -1 for none."""
    family = np.full(len(choice), Family.FLAT, dtype=np.int8)
    knot_prices, knot_units = np.full((2, len(choice), KNOTS), np.nan)
    for index, name in enumerate(FAMILIES):
        rows = np.flatnonzero(choice == index)
        family[rows] = Family[name.upper()]
        fitted = fit_curves(price[rows], units[rows], name, counted[rows])
        for position, row in enumerate(rows):
            curve: Curve = fitted[position].curve
            knot_prices[row, : len(curve.prices)] = curve.prices
            knot_units[row, : len(curve.units)] = curve.units
    return family, knot_prices, knot_units


def on_lines(lines: Floats, family: str, price: Floats) -> Floats:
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
        predicted = on_lines(lines, family, history.price)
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
