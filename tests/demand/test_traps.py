"""Histories that mislead a plain fit."""

import numpy as np
import pytest

from benchmarks.inputs import plain_inputs
from pricecycle.demand.stages import DemandSettings
from pricecycle.records.fits import Hold
from pricecycle.records.inputs import History
from tests.demand.shops import Shop, history_of, shop_of, simulated

PRICES = np.resize([8.0, 11.0, 9.0, 12.0, 10.0], 40)
LINE = 200 - 10 * PRICES


def best_prices(shop):
    """Next week's best prices in the tried range, caution included, by trying them all."""
    series, fits = shop.series, shop.fits
    today = series.price[:, None]
    grid = np.hstack([today, np.linspace(series.tried_low, series.tried_high, 400).T])
    value = (grid - series.cost[:, None]) * fits.demand(grid) - fits.caution * np.abs(grid - today)
    return grid[np.arange(len(grid)), value.argmax(axis=1) * (fits.hold == Hold.NONE)]


def test_a_dear_and_busy_december_is_season_and_not_a_rising_curve():
    december = np.arange(104) % 52 >= 47
    shop = shop_of(np.where(december, 12, 10), np.where(december, 40, 10))
    at_ten, at_twelve = shop.forecast([10, 12], week=20).units_mean
    assert at_twelve <= at_ten == pytest.approx(10, rel=0.15)
    assert shop.forecast(12, week=49).units_mean == pytest.approx(40, rel=0.25)


def test_sold_out_weeks_are_not_low_demand():
    price, units = np.r_[PRICES, [8.0] * 6], np.r_[LINE, [5.0] * 6]
    forecast = shop_of(price, units, sold_out=np.arange(46) >= 40).forecast(8.0)
    assert forecast.units == pytest.approx(120, rel=0.03)
    assert forecast.units_mean == pytest.approx(120, rel=0.03)


def test_a_series_that_always_sells_out_is_still_learned():
    assert shop_of(PRICES, LINE, sold_out=True).forecast(9.0).units == pytest.approx(110, rel=0.05)


@pytest.mark.parametrize("first_week", [0, 50, 99])
def test_a_wild_series_hardly_moves_the_prices_of_the_others(first_week):
    series, history, frame = simulated(skus=10, categories=1)
    price, units = np.full((2, 104), np.nan)
    price[first_week : first_week + 5] = 5, 9, 10, 10, 12
    units[first_week : first_week + 5] = 128050, 4200, 0, 0, 0
    mixed = History.concatenate([history, history_of(price, units)])
    among, _ = plain_inputs(mixed, np.r_[series.cost, 2.0])
    alone = Shop(among.take(slice(10)), history, frame)
    assert best_prices(Shop(among, mixed, frame))[:10] == pytest.approx(
        best_prices(alone), rel=1e-3
    )


@pytest.mark.parametrize("week", [0, 17, 39])
def test_one_bulk_order_does_not_bend_the_curve(week):
    units = np.random.default_rng(0).poisson(LINE).astype(float)
    plain = shop_of(PRICES, units).forecast([8, 10, 12]).units_mean
    units[week] = 20_000
    assert shop_of(PRICES, units).forecast([8, 10, 12]).units_mean == pytest.approx(plain, rel=0.04)


def test_a_bulk_order_does_not_return_a_year_later():
    price = np.resize(PRICES, 104)
    units = np.random.default_rng(0).poisson(200 - 10 * price)
    units[[60]] = 20_000
    assert shop_of(price, units).forecast(10, week=8).units_mean == pytest.approx(100, rel=0.12)


def test_a_slow_seller_gets_its_mean():
    units = np.resize([1, 0, 0, 0, 2, 0, 0, 0, 0, 0], 100)
    forecast = shop_of(np.full(100, 5.0), units).forecast(5.0)
    assert forecast.units == 0
    assert forecast.units_mean == pytest.approx(0.3, rel=0.2)


def test_weeks_before_launch_and_after_delisting_are_not_zeros():
    idle = np.zeros(20)
    shop = shop_of(np.r_[idle + 10, PRICES, idle + 10], np.r_[idle, LINE, idle])
    assert shop.forecast(10.0).units_mean == pytest.approx(100, rel=0.05)
    assert shop.fits.hold == Hold.DELISTED


def test_selling_nothing_at_a_high_price_is_evidence():
    shop = shop_of(np.r_[PRICES, [25.0] * 8], np.r_[LINE, np.zeros(8)])
    assert shop.fits.hold == Hold.NONE
    assert shop.forecast(25.0).units_mean < 15


def test_a_lasting_shift_in_level_is_followed():
    units = np.random.default_rng(0).poisson(LINE * np.where(np.arange(40) < 33, 1, 4))
    assert shop_of(PRICES, units).forecast(10.0).units == pytest.approx(400, rel=0.15)


@pytest.mark.parametrize(
    ("price", "units", "hold"),
    [
        ([5, 6, 7], [0, 0, 0], Hold.NO_SALES),
        ([5, 6, 7], [np.nan] * 3, Hold.NO_SALES),
        ([5, 6, 7], [np.nan, np.nan, 4], Hold.ONE_WEEK),
        ([5, 5, 5], [3, 9, 4], Hold.ONE_PRICE),
        ([0.49, 0.5, 0.51] * 9, [90, 50, 10] * 9, Hold.ONE_PRICE),
        (PRICES, 20 * PRICES, Hold.RISING),
    ],
)
def test_a_series_with_nothing_to_learn_holds(price, units, hold):
    fits = shop_of(price, units).fits
    assert (fits.hold, fits.evidence) == (hold, 0)


@pytest.mark.parametrize(
    "curve", [lambda price: 260 - 20 * price, lambda price: np.maximum(400 - 30 * price, 90)]
)
def test_sales_without_noise_are_followed_exactly(curve):
    price = np.random.default_rng(0).uniform(8, 12, 30)
    shop = shop_of(price, curve(price))
    assert shop.forecast(PRICES, week=9).units_mean == pytest.approx(curve(PRICES))
    assert shop.fits.caution == pytest.approx(0, abs=1e-6)
    assert (shop.fits.evidence, shop.fits.borrowed) == (pytest.approx(1), 0)


def test_weak_evidence_moves_no_price():
    shop = shop_of([10, 9.5, 10, 10.5, 10, 10], [12, 30, 9, 14, 25, 11])
    assert best_prices(shop) == 10
    assert shop.fits.evidence < 0.3


@pytest.mark.parametrize("size", [1e-3, 1e6])
def test_units_may_be_of_any_size(size):
    forecast = shop_of(PRICES, LINE * size).forecast([8, 12])
    assert forecast.units / size == pytest.approx([120, 80], rel=0.05)


@pytest.mark.parametrize("before", [0, 55])
@pytest.mark.parametrize("prices", [[5.0] * 5, [5, 9, 10, 10, 12]])
def test_a_series_that_collapsed_is_not_forecast_to_grow(before, prices):
    shop = shop_of([5.0] * before + prices, [0] * before + [128050, 4200, 0, 0, 0], horizon=13)
    units = shop.fits.demand(shop.series.price[:, None])[0]
    assert units.max() < min(1.02 * units[0], 50)


def test_a_christmas_cake_sells_only_at_christmas():
    shop = shop_of(np.full(90, 24.0), np.r_[np.zeros(50), 18, 3, np.zeros(38)])
    october, christmas = shop.forecast([24, 24], week=np.array([1, 12])).units_mean
    assert october == 0 < christmas


@pytest.mark.parametrize(
    ("prices", "coin", "hold"),
    [
        ([0.5, 0.504], 0.01, Hold.ONE_PRICE),
        ([0.5, 0.504], 0.001, Hold.NONE),
        ([0.002, 0.003], 0.01, Hold.NONE),
        ([99, 101], 1.0, Hold.ONE_PRICE),
    ],
)
def test_a_wobble_is_measured_in_the_currencys_coins(prices, coin, hold):
    shop = shop_of(
        np.resize(prices, 20), np.resize([12, 10], 20), settings=DemandSettings(coin=coin)
    )
    assert shop.fits.hold == hold


def test_an_assumed_elasticity_counts_until_sales_say_otherwise():
    random = np.random.default_rng(0)
    logs = random.normal(0, 0.15, (3, 15)).repeat(6, axis=1) * [[0], [0], [1]]
    settings = DemandSettings(assumed=lambda _: np.array([np.nan, -3.0, -3.0]))
    shop = shop_of(10 * np.exp(logs), random.poisson(80 * np.exp(-logs)), settings=settings)
    assert shop.fits.hold.tolist() == [Hold.ONE_PRICE, Hold.NONE, Hold.NONE]
    assert shop.fits.assumed.tolist() == [False, True, False]
    assert shop.elasticity()[1:] == pytest.approx([-3, -1], abs=0.35)
