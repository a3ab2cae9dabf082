"""`Fits.demand` against its formula, written out in loops."""

import math

import numpy as np
import pytest

from pricecycle.records.fits import DEEPEST_DEAL, DIP_WEEKS, NESTS, Fits

COUNT, WEEKS = 7, 5


def lines(random):
    top, zero = random.uniform(50, 90, COUNT), np.zeros(COUNT)
    return Fits(
        family=zero.astype(np.int8),
        hold=zero.astype(np.int8),
        knot_prices=np.tile([0.0, 5.0], (COUNT, 1)),
        knot_units=np.stack([top, zero], axis=1),
        season=random.uniform(0.5, 2, (COUNT, WEEKS)),
        caution=np.zeros((COUNT, WEEKS)),
        evidence=zero,
        borrowed=zero,
        error=np.zeros((COUNT, 2)),
        own_error=np.zeros((COUNT, 2)),
        shared_error=zero,
    )


def rivals(random):
    return lines(random).replace(
        reference=random.uniform(2, 3, COUNT),
        nest=random.integers(0, 2, (COUNT, NESTS)),
        gives=random.uniform(0, 0.3, (COUNT, NESTS)),
        takes=random.uniform(0, 0.3, (COUNT, NESTS)),
        lift=random.uniform(1, 2, (COUNT, WEEKS)),
        deal=random.uniform(0, 2, COUNT),
        dip=random.uniform(0, 0.5, (COUNT, DIP_WEEKS)),
    )


def test_demand_follows_its_formula():
    random = np.random.default_rng(0)
    fits, (prices, regular) = rivals(random), random.uniform(1, 4, (2, COUNT, WEEKS))

    def own(i, t, price):
        return fits.season[i, t] * fits.knot_units[i, 0] * (1 - price / 5)

    def depth(i, t):
        return min(max(math.log(regular[i, t] / prices[i, t]), 0), DEEPEST_DEAL)

    for (i, t), found in np.ndenumerate(fits.demand(prices, regular)):
        units = own(i, t, prices[i, t])
        for (j, k), label in np.ndenumerate(fits.nest):
            if j != i and label == fits.nest[i, k]:
                lost = own(j, t, fits.reference[j]) - own(j, t, prices[j, t])
                units += fits.takes[i, k] * fits.gives[j, k] * lost
        dip = sum(fits.dip[i, t - 1 - past] * depth(i, past) for past in range(t))
        lift = fits.lift[i, t] if depth(i, t) else 1
        expected = max(units, 0) * lift * math.exp(fits.deal[i] * depth(i, t) - dip)
        assert found == pytest.approx(expected)


def test_what_is_recaptured_is_what_the_neighbours_win():
    random = np.random.default_rng(1)
    fits, (lost, worth) = rivals(random), random.normal(size=(2, COUNT, WEEKS))
    assert (fits.recaptured(worth) * lost).sum() == pytest.approx((fits.won(lost) * worth).sum())


def test_fits_without_the_later_fields_have_no_neighbours_and_no_deals():
    fits, prices = lines(np.random.default_rng(2)), np.full((COUNT, 1), 2.5)
    assert fits.demand(prices, 2 * prices) == pytest.approx(
        fits.season * fits.knot_units[:, :1] / 2
    )
    assert not fits.competes.any()
