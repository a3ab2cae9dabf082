"""From till lines to a week's units and price."""

import numpy as np
import pandas as pd
import pytest

from pricecycle.ingest.formats import columnar
from pricecycle.ingest.log import undo_import
from pricecycle.ingest.options import Overlap, Period
from pricecycle.ingest.sales import spool
from tests.ingest.stores import HEADER, every

# Another product's sales make two whole weeks of days.
OPEN = HEADER + every(1, "2024-03-04", 14, "Z,1,1")


def lines(*sales):
    """Of A, each as day of March, price and units."""
    return "".join(f"2024-03-{day:02},A,{price},{units}\n" for day, price, units in sales)


CASES = {
    "weighted by units": ([(4, 2, 3), (4, 4, 1), (10, 1, 4)], [8, 0], [1.75, None]),
    "identical lines are real": ([(4, 2, 1)] * 3, [3, 0], [2, None]),
    "return at the same price": ([(4, 2, 3), (5, 4, 1), (6, 2, -3)], [1, 0], [4, None]),
    "return in the next week": ([(4, 10, 5), (11, 8, 3), (12, 10, -2)], [3, 3], [10, 8]),
    "return at another price": ([(4, 10, 2), (4, 19, -1)], [1, 0], [10, None]),
    "return without a price": ([(4, 10, 2), (5, "", -1)], [1, 0], [10, None]),
    "return with negative money": ([(4, 10, 2), (5, -10, -1)], [1, 0], [10, None]),
    "return before any sale": ([(4, 9, -5), (11, 2, 3)], [0, 3], [None, 2]),
    "cancelled order": ([(4, 2, 9000), (11, 2, 7), (12, 2, -9000)], [0, 7], [None, 2]),
    "no sales and no price": ([(4, 2, 1), (5, "", 0), (6, 0, 0), (11, "", 0)], [1, 0], [2, None]),
    "price on a day without sales": ([(4, 2, 1), (5, 9, 0), (11, 3, 0)], [1, 0], [2, 3]),
    "fractions": ([(4, 2, 0.1), (4, 2, 0.2), (5, 2, -0.3), (11, 2, 0.25)], [0, 0.25], [None, 2]),
}


@pytest.mark.parametrize("name", CASES)
def test_lines_add_up(shop, name):
    sales, units, prices = CASES[name]
    assert shop.load(OPEN + lines(*sales)).set_aside == {}
    assert (shop.weekly()["A"], shop.weekly("price")["A"]) == (units, prices)


def test_revenue_and_units_stand_in_for_a_price(shop):
    shop.load(
        OPEN.replace("price", "revenue") + lines((4, 9, 3), (5, 5, 1), (6, -3, -1), (7, 0, 0))
    )
    assert shop.weekly("price")["A"][0] == pytest.approx(11 / 3)


def test_a_return_reaches_the_sale_of_an_earlier_import(any_shop):
    any_shop.load(OPEN + lines((12, 5, 4)))
    report = any_shop.load(HEADER + every(1, "2024-03-18", 7, "Z,1,1") + lines((19, 5, -1)))
    assert "the sale is not in the file" in " ".join(report.notes)
    assert (any_shop.weekly()["A"], any_shop.weekly("price")["A"][1]) == ([None, 3, 0], 5)


def test_exports_that_overlap_count_each_return_once(any_shop):
    sales = [(4, 2, 900), (5, 3, 4), (11, 2, 6), (12, 2, -900), (13, 3, -1)]
    any_shop.load(OPEN + lines(*sales))
    for part in (sales[2:], sales[:2], sales[3:], sales):
        any_shop.load(HEADER + lines(*part), period=Period.DAY)
        assert sum(any_shop.weekly()["A"]) == 9
    assert any_shop.weekly()["A"] == [3, 6]


def test_zero_prices_and_fees_are_set_aside(shop):
    fees = every(1, "2024-03-04", 1, "POST,5,1") + every(1, "2024-03-04", 1, "Postcard,1,1")
    content = OPEN + fees + lines((4, 2, 1), (5, 0, 50), (6, -1, 1), (7, "", 1), (8, 2, ""))
    report = shop.load(content)
    reasons = ("fee code", "zero price", "negative price", "no price", "no units")
    assert report.set_aside == dict.fromkeys(reasons, 1)
    assert "'POST'. --keep-fees" in report.warnings[-1]
    assert shop.weekly() == {"A": [1, 0], "Postcard": [1, 0], "Z": [7, 7]}
    assert shop.load(content, keep_fees=True, skip_skus=("Z",)).set_aside["skipped sku"] == 14
    assert shop.weekly()["POST"] == [1, 0]


def test_an_extreme_order_is_flagged(shop):
    (warning,) = shop.load(OPEN + lines((4, 2, 1), (5, 2, 2), (6, 2, 8000))).warnings
    assert "8,000 units of 'A' on 2024-03-06" in warning


def test_the_latest_category_and_cost_count(shop):
    header = "week,sku,price,units,category,cost\n"
    shop.load(header + "2024-03-11,A,5,1,New,2\n2024-03-18,A,5,1,,\n2024-03-04,A,5,1,Old,1\n")
    shop.load(header + every(7, "2024-01-01", 2, "A,5,1,Older,3"))
    assert (shop.series().category[0], shop.series().cost[0]) == ("New", 2)


def test_files_that_repeat_sales_do_not_double_them_and_two_tills_add_up(shop):
    other_till = OPEN.replace("Z,1,1", "Z,1,2")
    assert "--overlap add" in shop.load(OPEN, OPEN).warnings[0]
    assert shop.weekly()["Z"] == [7, 7]
    assert "--overlap replace" in shop.load(OPEN, other_till).warnings[0]
    assert shop.weekly()["Z"] == [21, 21]
    shop.load(OPEN, OPEN, overlap=Overlap.ADD)
    assert shop.weekly()["Z"] == [14, 14]


def random_lines(size=1500):
    rng = np.random.default_rng(1)
    columns = {
        "date": pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 56, size), "D"),
        "sku": rng.choice(list("ABCDEF"), size, p=[0.6, 0.2, 0.1, 0.05, 0.03, 0.02]),
        "price": rng.choice([1.99, 2.49, 3.1], size),
        "units": rng.choice([1, 1, 2, 3, 0.7, 12, -1, -12], size, p=[0.15] * 6 + [0.07, 0.03]),
        "cost": rng.choice([1.1, 1.3], size),
    }
    return pd.DataFrame(columns)


def test_returns_agree_with_undoing_one_line_after_another(shop):
    sales = random_lines().query("abs(units) < 10")
    shop.load(sales)
    for sku, own in sales.groupby("sku"):
        left = [list(row) for row in own[["date", "price", "units"]].to_numpy()]
        left.sort(key=lambda row: (-row[0].value, row[1]))
        for same_price in (True, False):
            for back in (row for row in left if row[2] < 0):
                for sale in left:
                    if (
                        sale[0] <= back[0]
                        and sale[2] > 0
                        and (sale[1] == back[1] or not same_price)
                    ):
                        undone = min(sale[2], -back[2])
                        sale[2], back[2] = sale[2] - undone, back[2] + undone
        kept = pd.DataFrame(left, columns=["date", "price", "units"]).query("units > 1e-9")
        weeks = kept.assign(paid=kept["price"] * kept["units"]).resample("W", on="date").sum()
        weeks = weeks[weeks["units"] > 0]
        found = [
            (u, p) for u, p in zip(shop.weekly()[sku], shop.weekly("price")[sku], strict=True) if u
        ]
        expected = np.column_stack([weeks["units"], weeks["paid"] / weeks["units"]])
        np.testing.assert_allclose(found, expected, atol=1e-5)


def test_neither_the_order_of_rows_nor_the_size_of_parts_changes_anything(shop, monkeypatch):
    def stored(sales):
        shop.load(sales)
        tables = shop.contents()
        undo_import(shop.engine)
        return [[row[:-2] for row in tables[name]] for name in ("sales", "series_facts")]

    whole = stored(random_lines())
    monkeypatch.setattr(columnar, "CHUNK_ROWS", 400)
    monkeypatch.setattr(spool, "PART_LINES", 100)
    assert stored(random_lines().sample(frac=1, random_state=0)) == whole
