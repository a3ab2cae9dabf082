"""Tax, costs with dates and competitors' prices, from files to the snapshot."""

import numpy as np
import pytest

from pricecycle.errors import InputError
from pricecycle.ingest.log import undo_import
from pricecycle.ingest.merges import Alias, merge_names
from pricecycle.ingest.values.rates import parse_rate
from pricecycle.records.quotes import quotes_in
from tests.ingest.stores import every
from tests.support.cli import call

# The plan's weeks start on 4, 11, 18 and 25 March.
SALES = "date,sku,location,price,units,cost\n" + "".join(
    every(7, "2024-01-01", 9, f"{series},10,5,4") for series in ("A,n", "A,s", "B,n")
)


@pytest.mark.parametrize(
    ("texts", "rate"),
    [
        ("20%|20|0.2|.2|0,20|20.0 %|VAT 20%|20% (VAT on Income)", 0.2),
        ("5,5 %|5.5|0.055", 0.055),
        ("8.875|8.875%", 0.08875),
        ("0|0%|Exempt|zero-rated", 0),
        ("100%|120|-20%|-0.2|T1|$0.20|7% or 19%", np.nan),
    ],
)
def test_rates(texts, rate):
    np.testing.assert_array_equal(list(map(parse_rate, texts.split("|"))), rate)


def test_a_rate_comes_from_the_latest_sale_then_the_sku_file_then_a_rule(any_shop):
    rows = every(7, "2024-01-01", 8, "A,10,5,19%") + "2024-02-26,A,10,5,7%\n"
    rows += every(7, "2024-01-01", 9, "B,10,5,19%") + every(7, "2024-01-01", 9, "C,10,5,")
    any_shop.load("date,sku,price,units,VAT rate\n" + rows)
    any_shop.load("sku,tax\nB,0\n", kind="skus")
    any_shop.load("date,sku,price,units,tax\n2023-12-25,A,10,5,16%\n")
    rules = [{"sku": "B", "tax": "10%", "from": "2024-03-12"}, {"tax": "25%"}]
    rates = 1 / any_shop.series(rule=rules).net - 1
    np.testing.assert_allclose(rates, [[0.07] * 4, [0, 0, 0.1, 0.1], [0.25] * 4], atol=1e-12)


@pytest.mark.parametrize(
    ("header", "cells", "is_read"),
    [
        ("price,tax", ["10,0.2", "12,0.2", "3,0.07"], True),
        ("price,tax", ["10,20", "12,20", "3,7"], True),
        ("price,Tax", ["1,0.08", "2,0.16", "3,0.24"], False),
        ("price,Tax", ["10,$0.80"] * 3, False),
        ("price,VAT", ["10,1", "12,0", "3,1"], False),
        ("price,VAT", ["10,S", "12,Z", "3,S"], False),
        ("Price excl. VAT,VAT rate", ["10,20%"] * 3, False),
    ],
)
def test_amounts_codes_and_flags_are_not_taken_for_rates(shop, header, cells, is_read):
    rows = "".join(f"2024-01-01,{sku},1,{cell}\n" for sku, cell in zip("ABC", cells, strict=True))
    report = shop.load(f"week,sku,units,{header}\n{rows}")
    assert (shop.series().net < 1).all() == is_read
    assert any("was not read as tax" in warning for warning in report.warnings) != is_read


def test_a_header_that_speaks_of_tax_warns_until_a_rate_is_known(tmp_path):
    def warns(header, *options):
        (file := tmp_path / "sales.csv").write_text(
            f"week,sku,units,{header}\n2024-01-01,A,1,2,3\n"
        )
        report = call("import", "sales", file, "--db", db, "--json", *options).json
        return any("no rate is known" in warning for warning in report["warnings"])

    db = f"sqlite:///{tmp_path}/store.db"
    assert warns("Price incl. VAT,x") and warns("price,taxAmount")
    assert not warns("price,private taxonomy") and not warns("Price ex VAT,x")
    assert not warns("Price incl. VAT,x", "--column", "tax=")
    (rules := tmp_path / "rules.toml").write_text('[[rule]]\ntax = "20%"')
    call("rules", "set", rules, "--db", db)
    assert not warns("Price incl. VAT,x")


def test_each_week_has_the_cost_of_its_first_day_until_that_is_undone(any_shop):
    any_shop.load(SALES)
    before = any_shop.contents()
    rows = "A,,5,2024-03-05,9999-12-31\nA,s,7,2024-03-18,\n"
    rows += "A,,6,2024-03-25,\nB,,3,2024-03-04,2024-03-11\n"
    any_shop.load("sku,location,cost,effective_date,until\n" + rows, kind="costs")
    any_shop.load("sku,cost,from\nA,5.5,2024-03-05\n", kind="costs")
    series = any_shop.series(rule=[{"tax": "25%"}])
    assert series.costs.tolist() == [[4, 5.5, 5.5, 6], [4, 5.5, 7, 7], [3, 3, 4, 4]]
    assert series.cost.tolist() == [4, 4, 3]
    assert series.base_price.tolist() == [10, 10, 8.75]
    assert (series.usual_cost == 4).all() and (series.usual_price == 10).all()
    assert "beats this file's" in any_shop.load("sku,cost\nB,5\n", kind="skus").warnings[0]
    for _ in range(3):
        undo_import(any_shop.engine)
    assert any_shop.contents() == before


def test_a_series_with_no_other_cost_takes_its_first_dated_one(any_shop):
    any_shop.load(SALES, columns={"cost": ""})
    any_shop.load("sku,cost,from\nA,6,2024-03-18\nA,5,2024-03-11\n", kind="costs")
    np.testing.assert_array_equal(any_shop.series().costs[1:], [[5, 5, 6, 6], [np.nan] * 4])


def test_the_sku_file_refuses_a_cost_whose_date_has_not_come(shop):
    shop.load(SALES)
    file = "sku,cost,effective_date\nA,5,2024-01-01\nB,6,2024-10-01\n"
    with pytest.raises(InputError, match=r"row 3.*2024-10-01 has not come yet.*import costs"):
        shop.load(file, kind="skus")
    shop.load(file, kind="skus", columns={"from": ""})
    assert shop.series().cost.tolist() == [5, 5, 6]
    report = shop.load(file.replace("effective_", "change "), kind="skus")
    assert "costs hold at once" in report.warnings[0]


def test_a_row_of_totals_does_not_hide_the_rates(shop):
    rows = every(7, "2024-01-01", 3, "A,10,5,0.2")
    shop.load(f"week,sku,price,units,tax\n{rows}Total,,30,15,0.6\n")
    assert shop.series().tax.tolist() == [0.2]


def test_sizes_in_two_columns_and_brands_spelt_in_two_ways_are_noticed(shop):
    shop.load(SALES)
    file = "sku,size,UOM,brand\nA,500,g,Acme\nB,1,kg,ACME\n"
    sizes, brands = shop.load(file, kind="skus").warnings
    assert "size=size+UOM" in sizes and "look alike" in brands
    shop.load(file, kind="skus", columns={"size": "size+UOM"})
    assert shop.series().size.tolist() == [500, 500, 1000]


def test_each_competitor_keeps_its_latest_price_and_a_sound_one_behind_a_wild_one(any_shop):
    any_shop.load(SALES)
    rows = [
        *("A,,X,10,9,2024-02-19", "A,,X,10,0.09,2024-02-26", "A,,X,10,8,2024-02-12"),
        *("A,s,X,10,11,2024-03-05", "old,,Y,10,12,2023-01-02", "B,,X,10,,2024-02-26"),
    ]
    header = "sku,store,competitor,price,Competitor price,date"
    report = any_shop.load("\n".join([header, *rows]), kind="competitors")
    assert any("row 3: 0.09 for 'A'" in warning for warning in report.warnings)
    any_shop.load("sku,cost\nold,1\n", kind="skus")
    merge_names(any_shop.engine, [Alias("sku", "old", "B")])
    everywhere = (("X", 90_000, 7, True), ("X", 9_000_000, 14, False))
    assert list(map(quotes_in, any_shop.series().quotes)) == [
        everywhere,
        (("X", 11_000_000, -1, False), *everywhere),
        (("Y", 12_000_000, 427, False),),
    ]


@pytest.mark.parametrize(
    ("kind", "row", "fault"),
    [
        ("costs", "B,-1,2024-03-04", "below zero"),
        ("costs", "B,,2024-03-04", "empty"),
        ("costs", "B,4,", "empty"),
        ("costs", "B,4,soon", "not a date"),
        ("costs", "A,4,2024-03-04", "says otherwise"),
        ("competitors", "B,-1,2024-03-04,X", "below zero"),
        ("competitors", "B,9,2024-03-04,", "empty"),
        ("competitors", "B,9,2190-03-04,X", "future"),
        ("competitors", "A,4,2024-03-04,X", "says otherwise"),
    ],
)
def test_a_bad_row_is_named(shop, kind, row, fault):
    first = {
        "costs": "sku,cost,from\nA,5,2024-03-04",
        "competitors": "sku,price,week,competitor\nA,5,2024-03-04,X",
    }
    with pytest.raises(InputError, match=f"row 3.*{fault}"):
        shop.load(f"{first[kind]}\n{row}\n", kind=kind)
