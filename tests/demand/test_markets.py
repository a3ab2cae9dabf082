"""Prices judged by a simulated market's true demand."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.scoring import judge
from pricecycle.demand.stages import DemandSettings
from pricecycle.records.inputs import Objective
from pricecycle.simulation.market import MarketSettings, simulate_market
from tests.demand.shops import DEFAULT, Shop, shop_of, simulated


def test_prices_win_most_of_the_gain_and_the_promise_is_true():
    found = judge(simulate_market(MarketSettings(), seed=11), DEFAULT)
    assert found.true_gain >= 0.7 * found.attainable
    assert found.worse <= 0.05
    assert found.expected_gain == pytest.approx(found.true_gain, rel=0.3)
    assert found.warnings == []


def test_more_caution_promises_less():
    market = simulate_market(MarketSettings(skus=30, categories=2, weeks=40), seed=0)
    gains = [judge(market, DemandSettings(caution=c)).expected_gain for c in (0, 1, 4, 100)]
    assert gains[0] > gains[1] > gains[2] > gains[3] == 0


@pytest.mark.parametrize("objective", Objective)
def test_where_sales_ignore_price_no_cut_is_expected_to_pay(objective):
    series, history, frame = simulated(skus=60, categories=3, elasticity=0.0)
    shop = Shop(series, history, replace(frame, objective=objective))
    assert np.median(shop.elasticity()) > -0.15
    assert shop.elasticity().min() > -1
    assert "Sales hardly fall" in shop.warnings


def test_prices_that_follow_the_season_do_not_flatten_the_curves():
    random, weeks = np.random.default_rng(0), np.arange(48)
    season = 0.4 * np.sin(2 * np.pi * weeks / 52)
    logs = 0.3 * season + random.normal(0, 0.06, (80, 12)).repeat(4, axis=1)
    units = random.poisson(50 * np.exp(season - 2.5 * logs + random.normal(0, 0.25, logs.shape)))
    assert shop_of(10 * np.exp(logs), units).elasticity().mean() == pytest.approx(-2.5, abs=0.2)


def test_a_weak_series_borrows_from_its_sku_before_its_category():
    random = np.random.default_rng(0)
    logs = random.normal(0, 0.15, (20, 60))
    logs[[0, 19]] *= 0.05
    elasticity = np.where(np.arange(20) < 5, -3.5, -1.5)[:, None]
    units = random.poisson(80 * np.exp(elasticity * logs))
    sku = np.array([*"AAAAA", *"BCDEFGHIJKLMNOP"], dtype=object)
    shop = shop_of(10 * np.exp(logs), units, sku=sku)
    assert shop.elasticity()[[0, 19]] == pytest.approx([-3.5, -1.6], abs=0.35)
    assert shop.fits.borrowed[19] > 0.6 > 0.2 > shop.fits.borrowed[18]
    assert shop.fits.evidence[19] < shop.fits.evidence[18]


@pytest.mark.parametrize(("well_priced", "effect"), [(True, 4.0), (False, 0.0)])
def test_margins_count_only_where_they_follow_elasticity(well_priced, effect):
    shop = Shop(*simulated(skus=150, categories=2, well_priced=well_priced))
    assert shop.pool.margin_effect[0] == pytest.approx(effect, abs=1.3)


def test_a_holiday_and_a_trend_are_forecast_to_the_week():
    weeks = np.arange(160)
    mean = 5000 * np.exp(0.004 * weeks) * np.where(weeks % 52 == 2, 2.0, 1.0)
    units = mean[:156] * np.random.default_rng(0).lognormal(0, 0.02, (8, 156))
    forecast = shop_of(np.full(units.shape, 5.0), units).forecast(5.0, week=np.arange(4))
    assert forecast.units == pytest.approx(mean[156:], rel=0.03)


@pytest.mark.parametrize(
    ("price", "warning"),
    [
        ([5.0] * 20, "only one price"),
        ([4, 6] * 10, "rise with price"),
        ([4, 6, 5], "fewer than"),
    ],
)
def test_sales_that_cannot_support_pricing_get_a_warning(price, warning):
    assert warning in shop_of(price, 20 * np.array(price)).warnings


def test_unflagged_adverts_on_the_deeper_cuts_do_not_steepen_the_curves():
    random = np.random.default_rng(0)
    regular = random.normal(0, 0.08, (60, 8)).repeat(10, axis=1)
    cut = random.choice([0, 0.12, 0.3], regular.shape, p=[0.86, 0.07, 0.07])
    cut[:, -1] = 0
    advert = np.where(cut > 0.2, 0.7, 2 * cut)
    units = random.poisson(200 * np.exp(-2 * (regular - cut) + advert))
    shop = shop_of(10 * np.exp(regular - cut), units)
    today, cheap = shop.fits.alone().demand(shop.series.price[:, None] * np.exp([0, -0.3])).T
    assert np.log(cheap / today).mean() == pytest.approx(0.6, abs=0.08)
    assert "add a `promo` column" in shop.warnings
    deal, plain = (shop.forecast(shop.series.price[0] * 0.74, promo=p) for p in (np.nan, 0))
    assert deal.units_mean / plain.units_mean == pytest.approx(np.exp(0.7), rel=0.1)
