import json

import numpy as np
import pandas as pd
import pytest

from benchmarks.fit_peers import least_loss
from qcasm import fit_curve, fit_curves
from qcasm.curve import FAMILIES
from tests.support.reference import reference

each_family = pytest.mark.parametrize("family", FAMILIES)


def loss_of(fit, price, units, weights=1.0):
    values = [a - b * np.asarray(price) for a, b in fit.lines]
    if fit.family == "hinge":
        values.append(np.zeros(len(price)))
    curve = np.min(values, axis=0) if fit.family == "concave" else np.max(values, axis=0)
    return np.sum(weights * np.abs(curve - units))


def tied_sales(rng, distinct):
    """Few prices and small whole sales, so that many residuals are zero at once."""
    price = 1.0 + rng.integers(distinct, size=rng.integers(1, 40))
    units = rng.poisson(rng.choice([0.3, 2, 6], distinct + 1)[price.astype(int)])
    return price, units.astype(float)


@each_family
def test_tech_gadget_fits_have_the_least_loss(family):
    sales = pd.read_csv(reference("data/tech-gadget/data_processed.csv"))
    least = json.loads(reference("cases/tech_gadget_least_loss.json").read_text())
    for sku, weeks in sales.groupby("sku"):
        fit = fit_curve(weeks.price, weeks.weekly_sales, family)
        assert fit.loss == pytest.approx(least[str(sku)][family], rel=1e-8)
        assert loss_of(fit, weeks.price, weeks.weekly_sales) == pytest.approx(fit.loss)


@each_family
@pytest.mark.parametrize("distinct", [1, 2, 3, 4, 7])
def test_tied_data_matches_highs_at_any_scale(family, distinct):
    rng = np.random.default_rng(distinct)
    for _ in range(8):
        price, units = tied_sales(rng, distinct)
        weights = rng.integers(1, 4, len(price)).astype(float)
        least = least_loss(price, units, family, weights)
        for money, count in [(1, 1), (0.01, 1e6), (1e6, 0.01), (1e6, 1e6), (0.01, 0.01)]:
            fit = fit_curve(price * money, units * count, family, weights)
            assert fit.loss / count == pytest.approx(least, abs=1e-8)
            assert np.min(fit.lines) >= 0


@each_family
@pytest.mark.parametrize("seed", range(4))
def test_prices_and_units_of_every_size_in_one_series(family, seed):
    price, units = 10 ** np.random.default_rng(seed).uniform(-2, 6, (2, 12))
    fit = fit_curve(price, units, family)
    assert fit.loss == pytest.approx(least_loss(price, units, family), rel=1e-6)


@each_family
def test_returns_may_outnumber_sales(family):
    rng = np.random.default_rng(5)
    for _ in range(6):
        price, units = tied_sales(rng, 5)
        fit = fit_curve(price, units - 3, family)
        assert fit.loss == pytest.approx(least_loss(price, units - 3, family), abs=1e-8)


@pytest.mark.parametrize(
    ("family", "lines"),
    [
        ("hinge", [(100, 12)]),
        ("convex", [(100, 10), (30, 1)]),
        ("concave", [(50, 1), (120, 9)]),
    ],
)
def test_a_curve_without_noise_is_recovered(family, lines):
    price = np.arange(1.0, 13.0)
    values = [a - b * price for a, b in lines]
    units = np.maximum((np.min if family == "concave" else np.max)(values, axis=0), 0)
    fit = fit_curve(price, units, family)
    np.testing.assert_allclose(fit.lines, lines)
    np.testing.assert_allclose(fit.curve.demand(price), units, atol=1e-9)


@each_family
def test_no_sales_give_a_zero_curve(family):
    fit = fit_curve([1, 2, 2, 5], [0, 0, 0, 0], family)
    assert fit.loss == 0
    assert not np.any(fit.lines)


@each_family
def test_one_price_gives_its_median_and_no_slope(family):
    assert fit_curve([4, 4, 4], [1, 9, 3], family).lines[0] == (3, 0)


@each_family
def test_prices_that_differ_by_rounding_are_one_price(family):
    units = [90, 20, 15, 10]
    fit = fit_curve([14.372999999999998, 14.373, 16, 18], units, family)
    assert fit.loss == pytest.approx(fit_curve([14.373, 14.373, 16, 18], units, family).loss)


@each_family
def test_a_cent_still_counts_at_a_price_of_a_million(family):
    cents, units = np.arange(5.0), np.array([50.0, 31, 20, 14, 9])
    fit = fit_curve(1e6 + cents / 100, units, family)
    assert fit.loss == pytest.approx(least_loss(10 + cents, units, family), rel=1e-6)


@each_family
def test_a_batch_equals_single_fits_in_any_order(family):
    rng = np.random.default_rng(0)
    price = rng.integers(5, 25, (30, 40)) / 2
    units = rng.poisson(60 / price).astype(float)
    weights = rng.uniform(0.5, 2, price.shape)
    units[rng.random(units.shape) < 0.2] = np.nan
    price[0] = np.nan
    fits = fit_curves(price, units, family, weights)
    assert len(fits) == 30
    assert fits.loss[0] == 0
    assert not fits.lines[0].any()
    for row in range(1, 30):
        weeks = rng.permutation(np.flatnonzero(~np.isnan(units[row])))
        single = fit_curve(price[row, weeks], units[row, weeks], family, weights[row, weeks])
        assert fits[row] == single


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [3, 4], "linear"), "unknown family"),
        (([1, 2], [3], "hinge"), "units has shape"),
        (([[1, 2]], [[3, 4]], "hinge"), "1-dimensional"),
        (([], [], "hinge"), "at least one observation"),
        (([1, 2], [3, 4], "hinge", [0, 0]), "at least one observation"),
        (([1, 2], [3, np.nan], "hinge"), "units must be finite"),
        (([1, np.inf], [3, 4], "hinge"), "price must be finite"),
        (([-1, 2], [3, 4], "hinge"), "price must not be negative"),
        (([1, 2], [3, 4], "hinge", [1, -1]), "weights must not be negative"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        fit_curve(*arguments)
