import pandas as pd
import pytest

import pricecycle
from pricecycle.simulation.shop import simulate_shop
from tests.support.shops import straight_sales


def test_it_gives_the_commands_prices_and_leaves_nothing_behind(cli, tmp_path):
    sales = simulate_shop(6, 40, seed=2, locations=2)
    untouched = sales.copy()
    result = pricecycle.reprice(sales)
    assert list(tmp_path.iterdir()) == []
    pd.testing.assert_frame_equal(sales, untouched)

    sales.to_csv("sales.csv", index=False)
    summary = cli("run", "sales.csv", "--out", "prices.csv", "--json").json
    assert list(result.prices["price"]) == list(pd.read_csv("prices.csv")["price"])
    assert result.summary["expected_gain"] == summary["expected_gain"]
    assert len(result.fits) == 12


def test_it_takes_rules_headers_and_stock():
    result = pricecycle.reprice(
        straight_sales(cost=0.5).rename(columns={"units": "cartons"}),
        {"demand": "paper", "horizon_weeks": 2},
        columns={"units": "cartons"},
        stock=pd.DataFrame({"sku": ["A"], "stock": [180]}),
    )
    # 90 units a week sell at 11.00.
    assert list(result.prices["price"]) == [11.0, 11.0]


@pytest.mark.parametrize(
    ("sales", "rules", "complaint"),
    [
        (straight_sales().drop(columns="price"), None, "price"),
        (straight_sales(), {"horizon": 4}, "horizon_weeks"),
        (straight_sales().head(0), None, "no rows"),
        ([1, 2], None, "DataFrame"),
    ],
)
def test_bad_input_raises_an_input_error(sales, rules, complaint):
    with pytest.raises(pricecycle.InputError, match=complaint):
        pricecycle.reprice(sales, rules)
