"""`demand = "paper"` is the plain L1 fit of one of three families."""

import numpy as np
import pytest

import qcasm
from pricecycle.demand.stages import DemandSettings
from pricecycle.records.fits import Family
from qcasm.curve import FAMILIES
from tests.demand.shops import Shop, shop_of, simulated

PAPER = DemandSettings("paper")
PRICES = np.resize([8.0, 11.0, 9.0, 12.0, 10.0], 40)


@pytest.mark.parametrize(
    ("units", "family"),
    [
        (200 - 10 * PRICES, Family.HINGE),
        (np.maximum(400 - 30 * PRICES, 150 - 5 * PRICES), Family.CONVEX),
        (np.minimum(400 - 30 * PRICES, 150 - 5 * PRICES), Family.CONCAVE),
    ],
)
def test_each_family_is_recovered(units, family):
    fits = shop_of(PRICES, units, settings=PAPER).fits
    assert fits.family == family
    assert fits.alone().demand(PRICES[None])[0] == pytest.approx(units)
    assert (fits.caution, fits.season, fits.borrowed) == (0, 1, 0)


def test_the_last_fifth_chooses_the_family_and_all_weeks_fit_it():
    series, history, frame = simulated(skus=20, weeks=50, fixed_price=0.0)
    fits, outvoted = Shop(series, history, frame, PAPER).fits, 0
    for row, (price, units) in enumerate(zip(history.price, history.units, strict=True)):
        errors, losses = {}, {}
        for family in FAMILIES:
            early = qcasm.fit_curve(price[:40], units[:40], family).curve
            errors[family] = np.abs(early.demand(price[40:]) - units[40:]).sum()
            losses[family] = qcasm.fit_curve(price, units, family).loss
        chosen = Family(fits.family[row]).name.lower()
        assert errors[chosen] == pytest.approx(min(errors.values()))
        assert np.abs(fits.curve(row).demand(price) - units).sum() <= losses[chosen] + 1e-6
        outvoted += losses[chosen] > min(losses.values()) + 1e-6
    assert outvoted
