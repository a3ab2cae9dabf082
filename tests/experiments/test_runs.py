"""Runs under a live experiment, week after week."""

import numpy as np
import pandas as pd
import pytest

from pricecycle import services
from pricecycle.review.decisions.requests import Request, Requests, parse_price
from tests.experiments.shops import Shop, sales
from tests.support.marks import on_postgresql, on_sqlite
from tests.support.shops import tamper

KEY = ["sku", "location"]


def trade(shop, weeks, run, prices):
    """Approve the run, and sell in these weeks at its prices."""
    services.decisions.approve(shop.desk, run["run_id"])
    table = sales(weeks, **shop.shape).drop(columns=["price", "regular_price"])
    table = table.merge(prices[["week", *KEY, "price"]])
    shop.add(table.assign(units=table["units"] * (20 - table["price"]) / 10))
    return table


@on_postgresql
def test_control_keeps_its_prices_and_the_result_sets_promise_against_gain(engine):
    shop = Shop(engine, {"demand": "paper"}, categories=2, stores=4, skus=1)
    shop.start(control="50%", weeks=3)
    run, prices = shop.run()
    control = prices[prices["arm"] == "control"]
    assert (len(control), set(control["price"]), set(control["reason"])) == (
        16,
        {10},
        {"control group"},
    )
    assert prices[prices["arm"] == "plan"]["price"].min() > 10
    assert set(prices["arm"]) == {"control", "plan"}

    sku, location = control[KEY].iloc[0]
    asked = Requests([Request(sku, parse_price("10.10"), location)])
    child = services.decisions.override(shop.desk, run["run_id"], asked)
    assert "control group" in shop.warnings[-1]
    assert shop.warnings[-1] in child["warnings"]
    trade(shop, [0], child, services.exports.draft_tables(shop.desk, child["run_id"])[0])
    trade(shop, [1, 2], *shop.run())
    result = shop.result()
    plan = result["arms"]["plan"]
    assert (result["status"], result["control"]["overridden"], plan["charged"]) == ("ended", 1, 1)
    # From 10 to 12, units fall by a fifth and profit rises by a fifteenth.
    for measure, true in (("units", -0.2), ("profit", 1 / 15)):
        assert plan[measure]["low"] < true < plan[measure]["high"]
        assert plan[measure]["promised"] == pytest.approx(true, abs=0.04)
    assert set(shop.run()[1]["arm"]) == {""}


@on_sqlite
def test_a_new_sku_joins_its_cell_and_verify_sees_a_changed_arm(engine):
    shop = Shop(engine, {"demand": "paper"})
    shop.start(control="35%")
    new = sales(range(-30, 1), skus=3).query("sku == 'C1-2' or week >= '2025-12-29'")
    shop.add(new)
    run, prices = shop.run()
    assert prices.groupby(["category", "location"])["arm"].nunique().max() == 1
    assert set(prices.query("sku == 'C1-2'")["arm"]) == {"control", "plan"}
    assert services.reviews.verify(shop.desk, run["run_id"])["verified"]
    tamper(engine, "UPDATE prices SET arm = 1")
    assert not services.reviews.verify(shop.desk, run["run_id"])["verified"]
    shop.set_rules({"demand": "paper", "rule": [{"zone": "all", "sku": "C0-0"}]})
    assert "blurs the result" in str(shop.run()[0]["warnings"])


@on_sqlite
def test_a_range_that_replaces_a_whole_cell_takes_its_arm(engine):
    shop = Shop(engine, {"demand": "paper"}, categories=2, stores=3, skus=1)
    shop.start(control="35%")
    shop.add(sales(range(-30, 0), **shop.shape).query("sku == 'C0-0'").assign(sku="New"))
    shop.add(pd.DataFrame({"sku": ["C0-0"], "active": False}), "skus")
    found = shop.run()[1].query("sku == 'New'").groupby("location")["arm"].first()
    assert list(found == "plan") == list(shop.arms().query("sku == 'C0-0'")["arm"] == 1)


@on_sqlite
def test_steps_last_never_add_up_and_are_taken_back(engine):
    rules = {"lead_weeks": 1, "horizon_weeks": 5, "caution": 1000}
    shop = Shop(engine, rules, categories=1, stores=2, moving=False)
    assert shop.start(explore="5%", weeks=8)["explored_series"] == 4
    sold = [trade(shop, weeks, *shop.run()) for weeks in ([0, 1], [2, 3, 4], [5, 6, 7, 8], [9, 10])]
    prices = pd.concat(sold).pivot(index=KEY, columns="week", values="price").to_numpy()[:, 1:]
    assert set(prices[:, 0]) == {9.5, 10.5}
    step = prices[:, [0]] - 10
    np.testing.assert_allclose(prices, 10 + step * np.repeat([1, -1, 0], [4, 4, 2]))


@on_sqlite
def test_cells_that_take_turns_return_to_the_prices_of_before(engine):
    shop = Shop(engine, {"demand": "paper", "horizon_weeks": 6}, categories=4, stores=1, skus=1)
    shop.start(control="50%")
    trade(shop, range(3), *shop.run())
    prices = shop.run()[1]
    assert (prices["current_price"] > 10).any()
    coming = prices[prices["week"] == "2026-01-26"].set_index("arm")["price"]
    assert ((coming == 10) == (coming.index == "control")).all()


@on_sqlite
def test_steps_wait_for_their_share_of_a_weeks_changes(engine):
    rules = {"horizon_weeks": 3, "rule": [{"max_changes_per_week": 1}]}
    shop = Shop(engine, rules, categories=1, stores=2, moving=False)
    shop.start(explore="5%", weeks=8)
    run, prices = shop.run()
    assert (run["status"], run["failed"]) == ("succeeded", 0)
    assert services.reviews.verify(shop.desk, run["run_id"])["verified"]
    assert list((prices["price"] != 10).groupby(prices["week"]).sum()) == [2, 4, 4]
