"""A new SKU starts from its like or its group, and hands over to its own sales."""

import numpy as np
import pandas as pd
import pytest

import pricecycle
from pricecycle.records.fits import Hold
from tests.demand.shops import Shop, shop_of

WEEKS = 60


def shop_with(own_weeks=0, own_units=400, *, like=False):
    """Five SKUs sell 50 with an elasticity of -1.5, one 200 with -3.5, and the last is new."""
    rng = np.random.default_rng(0)
    price = 10 * np.exp(rng.uniform(0, 0.3, (7, WEEKS // 5))).repeat(5, axis=1)
    price[:, -5:] = 10
    level, slope = np.array([[50] * 5 + [200, own_units], [-1.5] * 5 + [-3.5, 0]])[:, :, None]
    units = rng.poisson(level * (price / 10) ** slope).astype(float)
    price[-1], units[-1, : WEEKS - own_weeks] = 10, np.nan
    known = shop_of(price, units, horizon=4)
    history = known.history
    if like:
        history.like_price[-1], history.like_units[-1] = price[-2], units[-2]
    return Shop(known.series, history, known.frame)


def units_of(shop):
    return shop.fits.alone().demand(shop.series.price[:, None])[-1, 0]


def test_with_no_sales_it_takes_the_level_and_response_of_its_like_or_group():
    of_group, of_like = shop_with(), shop_with(like=True)
    assert 35 < units_of(of_group) < 75
    assert units_of(of_like) == pytest.approx(200, rel=0.2)
    assert of_like.elasticity()[-1] == pytest.approx(-3.5, abs=0.7)
    assert of_like.elasticity()[-1] < of_group.elasticity()[-1] - 0.8 < -1.8
    assert (of_like.fits.hold == Hold.NONE).all()
    assert of_like.fits.lent.tolist() == [0] * 6 + [1]
    forecast = of_like.forecast(10, row=6)
    assert forecast.units_low < 150 < 300 < forecast.units_high < 1000


def test_its_own_sales_take_over():
    shops = [shop_with(weeks, like=True) for weeks in (0, 1, 4, 13)]
    lent = [shop.fits.lent[-1] for shop in shops]
    assert 1 == lent[0] > lent[1] > lent[2] > lent[3] == 0
    assert units_of(shops[0]) < units_of(shops[1])
    assert units_of(shops[2]) == pytest.approx(400, rel=0.15)


def test_a_sku_that_had_a_price_and_never_sold_is_not_new():
    shop = shop_with(own_weeks=10, own_units=0)
    assert (shop.fits.hold[-1], units_of(shop)) == (Hold.NO_SALES, 0)


def test_a_like_may_be_inactive_and_counts_at_the_same_location():
    days = pd.date_range("2025-01-06", periods=30, freq="7D")
    sales = pd.concat(
        pd.DataFrame({"week": days, "sku": sku, "location": at, "price": 10, "units": units})
        for sku, at, units in (("OLD", "n", 300), ("OLD", "s", 100), ("X", "n", 5), ("X", "s", 5))
    )
    skus = {"sku": ["OLD", "NEW", "NEW", "NEXT"], "location": ["", "n", "s", ""]}
    skus |= {"price": 10, "active": [0, 1, 1, 1], "like": ["", "OLD", "OLD", "OLD"]}
    prices = pricecycle.reprice(sales, {"horizon_weeks": 1}, skus=pd.DataFrame(skus)).prices
    assert prices["sku"].tolist() == ["NEW", "NEW", "NEXT", "X", "X"]
    assert prices["units"][:3].tolist() == pytest.approx([300, 100, 200], rel=0.2)
    assert (prices["price"] == 10).all()
