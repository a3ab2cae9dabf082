"""The evidence, the size of a move and the interval of its gain agree."""

import numpy as np
import pytest

from pricecycle.common.money import to_amount
from pricecycle.demand.stages import DemandSettings
from pricecycle.demand.uncertainty.gain import Stakes
from pricecycle.pricing.stage import solve
from pricecycle.rules.files.forms import parse_rules
from tests.demand.shops import Shop, shop_of, simulated

PRICE = np.resize([8.0, 12, 9, 11, 10], 10)
ERRATIC = np.array([20, 70, 150, 9, 40, 130, 12, 25, 110, 45])


def planned(shop, stock_weeks=None):
    rules = {"horizon_weeks": shop.frame.horizon_weeks, "rule": [{"max_change": "1000%"}]}
    plans = solve(shop.series, shop.fits, shop.frame, parse_rules(rules)).plans
    return Stakes(shop.series, shop.fits, plans, shop.frame, stock_weeks)


def first_price(shop):
    return to_amount(planned(shop).plans.price)[0, 0]


@pytest.mark.parametrize("cost", [0.5, 5.0, 8.5])
def test_weak_evidence_moves_a_price_little(cost):
    shop = shop_of(PRICE, ERRATIC, cost=np.array([cost]))
    assert 0 < shop.fits.evidence[0] < 0.5
    assert first_price(shop) == pytest.approx(10, rel=0.051)


def test_weak_evidence_keeps_no_loss():
    assert first_price(shop_of(PRICE, ERRATIC, cost=np.array([10.5]))) == 12


def test_without_caution_weak_evidence_moves_a_price_far():
    bold = shop_of(PRICE, ERRATIC, cost=np.array([8.5]), settings=DemandSettings(caution=0.0))
    assert first_price(bold) == 12


def test_other_locations_narrow_a_series_interval_and_widen_the_total():
    stakes = planned(Shop(*simulated(skus=6, locations=8, categories=1, weeks=40)))
    moved = stakes.deviation() > 0
    assert moved.sum() > 10
    assert np.median(stakes.fits.evidence[moved]) > 0.75
    gain = stakes.plans.value - stakes.plans.baseline
    assert (gain[moved] > 0.4 * stakes.deviation()[moved]).all()
    spread = stakes.spread()
    assert np.hypot(spread.own, spread.shared).sum() > 1.1 * stakes.deviation().sum()


def test_one_series_has_the_interval_of_its_run():
    stakes = planned(shop_of(np.tile(PRICE, 4), 1e5 / np.tile(PRICE, 4) ** 3, cost=np.array([2.0])))
    spread = stakes.spread()
    assert stakes.deviation() == pytest.approx(np.hypot(spread.own, spread.shared))
    assert stakes.deviation() > 0


def test_the_gain_on_stock_that_sells_out_at_any_price_is_certain():
    price = np.tile(PRICE, 4)
    shop = shop_of(price, 200 - 10 * price, horizon=4, stock=np.array([30.0]))
    stakes = planned(shop)
    assert stakes.plans.value - stakes.plans.baseline == pytest.approx(30 * (12 - 10))
    assert stakes.deviation() == pytest.approx(0, abs=1e-9)
    assert planned(shop, stock_weeks=1).deviation() > 1
