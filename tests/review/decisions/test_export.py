import csv
import errno
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pytest
from python_calamine import CalamineWorkbook

from pricecycle.errors import PricecycleError
from pricecycle.review.files import formats
from pricecycle.review.files.destinations import TABLE_SUFFIXES, write_tables
from tests.review.decisions.shop import WEEKS, on_both, write
from tests.support.shops import stock_the_store, straight_sales

COLUMNS = "week sku location category current_price price units revenue profit reason"
COLUMNS += " current_regular_price regular_price price_type cost margin zone arm"
COLUMNS += " promotion_until return_price"
FORMULAS = ["=1+1", "+1", "-1+1", "@SUM(A1)", '=HYPERLINK("x","y")']
ODD = ["</script><b>x", "[red]x[/red]", "\x1b[2Jx", "{=1+1}", "<r>a&b</r>", "_x0041_", "007", "1e5"]
NAMES = sorted([*FORMULAS, *ODD, 'a,b;"c"\nd', "mailto:x", "чай"])


def lines(name):
    return Path(name).read_text(encoding="utf-8").splitlines()


def test_the_three_formats_hold_the_same_table(shop):
    shop.open()("approve", 1)
    for suffix in TABLE_SUFFIXES:
        assert shop("export", 1, "--out", f"p{suffix}", "--json").json["rows"] == 12
    assert lines("p.csv")[:2] == [
        COLUMNS.replace(" ", ","),
        "2025-12-29,A,,tea,10.00,11.00,90.0,990.00,810.00,demand curve,"
        "10.00,11.00,regular,2.00,0.8182,,,,",
    ]
    row = [date(2025, 12, 29), "A", "", "tea", 10, 11, 90, 990, 810, "demand curve"]
    row += [10, 11, "regular", 2, 0.8182, "", "", None, None]
    assert pq.read_table("p.parquet").to_pylist()[0] == dict(zip(COLUMNS.split(), row, strict=True))
    sheet = CalamineWorkbook.from_path("p.xlsx").get_sheet_by_index(0).to_python()
    assert (sheet[:2], len(sheet)) == ([COLUMNS.split(), [*row[:-2], "", ""]], 13)


def test_separator_and_decimal_mark_touch_only_what_they_should(shop):
    shop.open(sales=[straight_sales("1.5;l", cost=2)])
    for options, row in [
        (["--decimal", "comma"], '2025-12-29;"1.5;l";;;10,00;11,00;90,0;990,00;'),
        (["--separator", "tab"], "2025-12-29\t1.5;l\t\t\t10.00\t11.00\t90.0\t"),
        (["--separator", ",", "--decimal", ","], '2025-12-29,1.5;l,,,"10,00","11,00","90,0",'),
    ]:
        shop("export", 1, "--draft", "--out", "p.csv", *options)
        assert lines("p.csv")[1].startswith(row)
    for options, complaint in [
        (["p.csv", "--separator", '"'], "--separator must be"),
        (["p.csv", "--decimal", "x"], "--decimal must be"),
        (["p.xlsx", "--decimal", "comma"], "are for CSV"),
        (["p.csv", "--changes", "--coefficients"], "Choose one"),
        (["p.xls"], ".xlsx"),
        (["nowhere/p.csv"], "does not exist"),
    ]:
        assert complaint in shop("export", 1, "--draft", "--out", *options, expect=2).err


def test_hostile_names_stay_text(shop):
    shop.open(sales=[straight_sales(name, cost=2, category=name) for name in NAMES])
    assert "40 cells got a leading apostrophe" in shop("export", 1, "--draft", "--out", "p.csv").err
    with Path("p.csv").open(encoding="utf-8", newline="") as file:
        skus = [row["sku"] for row in csv.DictReader(file)][::4]
    assert skus == ["'" * (name in FORMULAS) + name for name in NAMES]
    assert shop.table(1)["sku"][::4].tolist() == NAMES
    for suffix in (".xlsx", ".parquet"):
        assert shop("export", 1, "--draft", "--out", f"p{suffix}").err == ""
    assert pq.read_table("p.parquet")["sku"].to_pylist()[::4] == NAMES
    sheet = CalamineWorkbook.from_path("p.xlsx").get_sheet_by_index(0).to_python()
    assert [row[1] for row in sheet[1::4]] == NAMES
    cells = openpyxl.load_workbook("p.xlsx").active["B"]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}

    pd.DataFrame({"sku": NAMES, "price": 20}).to_csv("o.csv", index=False)
    refused = shop("override", 1, "--file", "o.csv", expect=2).err
    for shown in (
        shop("override", 1, "--file", "o.csv", "--force", "--by", "Ann").out,
        shop("runs", "diff", 1, 2).out,
    ):
        assert "[red]x[/red]" in shown
        assert r"\x1b[2Jx" in shown
        assert "\x1b" not in shown + refused + shop("approve", 1, expect=2).err


def test_changes_are_those_of_the_coming_week(shop):
    shop.open('lead_weeks = 1\n[[rule]]\nsku = "C"\nuntil = 2026-01-05\nfrozen = true')
    changes = shop.table(1, "--changes")
    assert list(changes) == COLUMNS.split()
    assert changes[["week", "sku"]].to_numpy().tolist() == [[WEEKS[1], "A"], [WEEKS[1], "B"]]
    shop("override", 1, "C", "9", "--force")
    assert shop.table(2, "--changes").iloc[2][["week", "sku"]].tolist() == [WEEKS[0], "C"]


def test_changes_take_back_a_price_that_an_earlier_approval_sent(shop):
    shop.open()("override", 1, "A", "10")
    assert shop.table(2, "--changes")["sku"].tolist() == ["B", "C"]
    shop("approve", 2)
    shop("override", 2, "B", "10")
    shop("approve", 3)
    assert shop.table(3, "--changes")[["sku", "price"]].to_numpy().tolist() == [
        ["B", 10],
        ["C", 11],
    ]
    assert shop.table(2, "--changes")["sku"].tolist() == ["B", "C"]


def test_no_changes_give_a_file_with_only_the_header(shop):
    shop.open("[[rule]]\nfrozen = true")
    readers = (pd.read_csv, partial(pd.read_excel, engine="openpyxl"), pd.read_parquet)
    for suffix, read in zip(TABLE_SUFFIXES, readers, strict=True):
        shop("export", 1, "--draft", "--changes", "--out", f"p{suffix}")
        assert (list(read(f"p{suffix}")), len(read(f"p{suffix}"))) == (COLUMNS.split(), 0)


@on_both
def test_the_coefficients_give_the_planned_units(shop, engine):
    stock_the_store(engine)
    shop("run")
    prices, lines = shop.table(1), shop.table(1, "--coefficients")
    assert lines["piece"].max() > 1
    both = prices.reset_index().merge(lines, on=["sku", "location"])
    low, high = (pd.to_numeric(both[name]) for name in ("from_price", "to_price"))
    both = both[~(both["price"] < low) & ~(both["price"] >= high)]
    assert both["index"].tolist() == prices.index.tolist()
    season = both.filter(like="season_").to_numpy()[np.arange(len(both)), both["index"] % 13]
    demand = season * (both["a"] - both["b"] * both["price"]).clip(lower=0)
    np.testing.assert_allclose(demand, both["units"], atol=2e-4)


def test_orders_stand_beside_the_prices(shop):
    shop.open('[[rule]]\nsku = "A"\norders = true\nholding_cost = 0.1')
    shop("import", "stock", write("stock.csv", "sku,stock\nA,0"))
    shop("run")
    shop("override", 2, "A", "9")
    table = shop.table(3)
    assert float(table["orders"][0]) == pytest.approx(110)
    assert set(table["orders"][4:]) == {""}


@pytest.mark.parametrize("suffix", TABLE_SUFFIXES)
def test_a_file_appears_whole_or_not_at_all(tmp_path, suffix):
    def pieces():
        yield pd.DataFrame({"sku": ["A"]})
        assert path.read_text() == "last week"
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / f"p{suffix}"
    path.write_text("last week")
    with pytest.raises(PricecycleError, match="was not written: No space"):
        write_tables(pieces(), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "last week")


def test_a_file_that_is_replaced_keeps_its_link_and_permissions(tmp_path):
    target, link = tmp_path / "shared.csv", tmp_path / "p.csv"
    target.touch(0o600)
    link.symlink_to(target)
    write_tables([pd.DataFrame({"=a": pd.Series(["=b", 1], dtype=object)})], link)
    assert (lines(target), target.stat().st_mode & 0o777) == (["'=a", "'=b", "1"], 0o600)


def test_rows_beyond_a_sheet_go_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "SHEET_ROWS", 4)
    pieces = [pd.DataFrame({"units": units}) for units in ([1, 2], [3, 4, 5, 6], [7])]
    assert write_tables(pieces, tmp_path / "p.xlsx").sheets == 3
    sheets = pd.read_excel(tmp_path / "p.xlsx", sheet_name=None, engine="openpyxl").values()
    assert [sheet["units"].tolist() for sheet in sheets] == [[1, 2, 3], [4, 5, 6], [7]]


def test_rounding_todays_price_to_cents_is_no_change(shop):
    shop.open(sales=[straight_sales(cost=2), straight_sales("B", weeks=1, cost=2, price=9.996)])
    assert list(shop.table(1, "--changes")["sku"]) == ["A"]
