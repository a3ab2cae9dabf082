"""The reference folder's sales files, against totals worked out with pandas alone."""

from pathlib import Path

import pandas as pd
import pytest

from tests.support.reference import reference

GADGET = ["--column=units=weekly_sales", "--column=promo=feat_main_page"]
CATEGORY = "--column=category=functionality"


def column_sum(name):
    return lambda path: pd.read_csv(path)[name].sum()


def after_returns(sku, day, price, units, first, last):
    """The units of the weeks between two days. Each return undoes the latest sales before it: an
    order of its own size and price if it is large, then any at its price, then any of its week."""
    lines = pd.DataFrame({"sku": sku, "day": day, "price": price, "size": units.abs()})
    lines = lines.assign(left=units).sort_values("day", ascending=False, ignore_index=True)
    day, left = lines["day"].tolist(), lines["left"].tolist()
    for alike, least in ((["sku", "price", "size"], 10), (["sku", "price"], 0), (["sku"], 0)):
        chosen = lines[lines["size"] >= least]
        for places in chosen.groupby(alike).indices.values():
            rows = chosen.index.to_numpy()[places].tolist()
            for back in [row for row in reversed(rows) if left[row] < 0]:
                for sale in (row for row in rows if day[row] <= day[back] and left[row] > 0):
                    undone = min(left[sale], -left[back])
                    left[sale], left[back] = left[sale] - undone, left[back] + undone
                    if not left[back]:
                        break
    kept = lines.assign(left=left)[lines["day"].between(first, last)]
    week = (pd.to_datetime(kept["day"]) - pd.Timestamp(first)).dt.days // 7
    return kept.groupby(["sku", week])["left"].sum().clip(lower=0).sum()


def online_retail(path):
    rows = pd.read_csv(path, usecols=["StockCode", "Quantity", "InvoiceDate", "UnitPrice"])
    # Products have five digits. The exceptions are the DCGS range, pads, and one gift voucher.
    products = rows["StockCode"].str.match(r"\d{5}|DCGS|PADS") & (rows["StockCode"] != "22016")
    rows = rows[products & (rows["UnitPrice"] > 0)]
    lines = rows["StockCode"], rows["InvoiceDate"].str[:10], rows["UnitPrice"], rows["Quantity"]
    return after_returns(*lines, "2010-12-06", "2011-12-04")


def bakery(path):
    rows = pd.read_csv(path).query("unit_price != '0,00 €'")
    lines = rows["article"], rows["date"], rows["unit_price"], rows["Quantity"]
    return after_returns(*lines, "2021-01-04", "2022-09-25")


def coffee(path):
    days = pd.read_excel(path, engine="openpyxl")["Date"]
    return days.between("2024-03-04", "2025-03-23").sum()


FILES = {
    "tech-gadget/data_raw.csv": ([*GADGET, CATEGORY], column_sum("weekly_sales")),
    "tech-gadget/data_processed.csv": (GADGET, column_sum("weekly_sales")),
    "orange-juice/sales.csv.gz": ([], column_sum("units")),
    "online-retail/online_retail.csv.gz": ([], online_retail),
    "bakery/bakery_sales.csv.gz": ([], bakery),
    "uk-markdown/SampleSales.csv.gz": (
        ["--column=location=SalesChannel+Territory"],
        column_sum("SalesQuantity"),
    ),
    "pizza/grocery-store-data.csv": ([], column_sum("UNITS")),
    "coffee/Coffe_sales.xlsx": (
        ["--column=sku=coffee_name", "--column=price=money", "--one-unit-per-row"],
        coffee,
    ),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.slow
def test_total_units(cli, name):
    options, total = FILES[name]
    path = reference(f"data/{name}")
    assert cli("import", "sales", path, *options, "--json").json["units"] == total(path)


def test_the_monthly_file_is_refused(cli):
    assert "is monthly" in cli("run", reference("data/olist/retail_price.csv"), expect=2).err


def test_a_resaved_file_gives_the_same_prices(cli):
    def prices(name):
        path = reference(f"data/tech-gadget/{name}")
        cli("run", path, *GADGET, CATEGORY, "--db", f"sqlite:///{name}.db", "--out", Path(name))
        return pd.read_csv(name).set_index(["sku", "week"])["price"].sort_index()

    clean = prices("data_raw.csv")
    assert len(clean) == 44 * 13
    pd.testing.assert_series_equal(prices("data_raw_resaved.csv"), clean, check_exact=True)
