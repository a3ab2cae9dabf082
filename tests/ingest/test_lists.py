"""SKUs, stock, receipts and promotions, as a run then sees them."""

import numpy as np
import pytest

from pricecycle.errors import InputError
from tests.ingest.stores import every

SALES = "week,sku,price,units,location\n" + "".join(
    every(7, "2024-03-04", 2, f"A,2,10,{place}") for place in "NS"
)


def test_a_sku_file_changes_only_the_columns_that_it_has(any_shop):
    any_shop.load(SALES)
    any_shop.load("sku,category,cost,price\nA,Tea,1,2.5\nNew,Tea,3,7\n", kind="skus")
    any_shop.load("sku,location,cost\nA,,1.2\nA,S,1.4\nNew,,\n", kind="skus")
    series = any_shop.series()
    assert list(zip(series.sku, series.category, series.price, strict=True)) == [
        ("A", "Tea", 2.5),
        ("A", "Tea", 2.5),
        ("New", "Tea", 7),
    ]
    np.testing.assert_array_equal(series.cost, [1.2, 1.4, np.nan])
    any_shop.load("sku,location,active\nA,N,no\n", kind="skus")
    assert any_shop.series().location.tolist() == ["S", ""]


def test_stock_adds_up_within_a_day_and_takes_the_latest_day(any_shop):
    any_shop.load(SALES)
    counts = "A,N,5,2024-03-17\nA,N,6,2024-03-17\nA,N,90,2024-03-01\nA,S,-2,2024-03-17\n"
    report = any_shop.load("sku,store,on hand,date\n" + counts + "B,N,1,2024-03-17\n", kind="stock")
    assert "below zero" in report.warnings[0]
    assert "such as 'B' at 'N'" in report.warnings[1]
    assert any_shop.series().stock.tolist() == [11, 0]
    any_shop.load("sku,location,stock\nA,N,\n", kind="stock")
    np.testing.assert_array_equal(any_shop.series().stock, [np.nan, 0])


def test_receipts_replace_those_of_the_same_week(any_shop):
    any_shop.load(SALES)
    header = "order date,delivery date,sku,location,qty\n"
    due = "".join(f"2024-01-01,2024-03-{day},A,N,5\n" for day in (18, 20, 26))
    any_shop.load(header + due, kind="receipts")
    assert any_shop.series().receipts[0].tolist() == [10, 5, 0, 0]
    assert any_shop.load(header + "2024-01-01,2024-03-22,A,N,7\n", kind="receipts").replaced == 2
    assert any_shop.series().receipts[0].tolist() == [7, 5, 0, 0]


def test_promotions_replace_those_that_they_overlap(any_shop):
    any_shop.load(SALES)
    any_shop.load("sku,from,until\nA,2024-W12,2024-W13\nPrinted by Jo\n", kind="promotions")
    assert any_shop.series().promo.tolist() == [[True, True, False, False]] * 2
    later = "SKU,Start Date,End Date,Promo Price\nA,2024-03-31,2024-04-07,1.5\n"
    assert any_shop.load(later, kind="promotions").replaced == 1
    np.testing.assert_array_equal(any_shop.series().promo_price[0], [np.nan, np.nan, 1.5, np.nan])


BELOW = [
    ("A,5\nPrinted on 3 May\n```\n", ["A"]),
    ("A,5\nB,\n\nC,\nAcme Ltd\n", ["A", "B", "C"]),
    ("Red mug,5\nBig blue mug,\n* counted\n\nPrinted by Jo\n", ["Big blue mug", "Red mug"]),
    ("A,\nBig blue mug,\nSource: ERP\n", ["A", "Big blue mug"]),
]


@pytest.mark.parametrize(("rows", "skus"), BELOW)
def test_a_note_below_a_list_is_not_a_sku(shop, rows, skus):
    shop.load("sku,stock\n" + rows, kind="stock")
    assert [row[0] for row in shop.contents()["stock"]] == skus


REFUSED = [
    ("skus", "sku,cost\nA,1\nB,1\nA,2\n", "row 4, column 'cost': an earlier row says otherwise"),
    ("skus", "sku,price\nA,-1\n", "row 2, column 'price': it is below zero"),
    ("skus", "sku,cost,price\nA,1,2\nB,tbc,tbc\n", "row 3, column 'cost': 'tbc' is not"),
    ("stock", "sku,left\nA,1\n", "no stock column.*--column stock="),
    ("receipts", "week,sku,units\n2024-03-04,A,-1\n", "row 2, column 'units': it is below zero"),
    ("promotions", "sku,from,until\nA,2024-03-11,2024-03-04\n", "row 2.*ends before it starts"),
    ("promotions", "sku,from,until\nA,2024-03-11,\n", "row 2, column 'until': the cell is empty"),
]


@pytest.mark.parametrize(("kind", "content", "message"), REFUSED)
def test_a_wrong_list_is_refused(shop, kind, content, message):
    with pytest.raises(InputError, match=message):
        shop.load(content, kind=kind)
    assert not any(shop.contents().values())
