"""Dates that can be read, but may mean other days."""

import numpy as np
import pandas as pd
import pytest

from pricecycle.errors import InputError
from pricecycle.ingest.options import Period
from tests.ingest.stores import HEADER, every


def test_a_stray_date_is_named_by_its_row(shop):
    weeks = HEADER + every(7, "2024-01-01", 8)
    (warning,) = shop.load(weeks + every(7, "2024-07-08", 1)).warnings
    assert "row 10, column 'date': 2024-07-08 is 20 weeks after all other sales" in warning
    (warning,) = shop.load(HEADER + every(7, "2022-01-03", 1)).warnings
    assert "row 2, column 'date': 2022-01-03 is 104 weeks before" in warning


def test_a_season_s_break_is_no_stray(shop):
    assert shop.load(HEADER + every(7, "2024-01-01", 8) + every(7, "2024-07-08", 6)).warnings == []


def by_week(first, last, *, iso):
    days = pd.date_range(first, last)
    parts = days.isocalendar()
    rows = pd.DataFrame({"year": parts["year"] if iso else days.year, "ISO week": parts["week"]})
    totals = rows.groupby(["year", "ISO week"]).size().reset_index(name="units")
    return totals.assign(sku="A", price=2)


@pytest.mark.parametrize(
    "span",
    [
        ("2024-11-04", "2025-02-02"),
        ("2024-01-01", "2025-03-30"),
        ("2021-11-01", "2022-02-27"),
        ("2021-06-07", "2023-06-04"),
    ],
)
def test_a_calendar_year_beside_an_iso_week_is_noticed(shop, span):
    assert shop.load(by_week(*span, iso=True), dry_run=True).warnings == []
    assert "calendar year stands beside" in shop.load(by_week(*span, iso=False)).warnings[0]


def test_weeks_under_plain_headers_may_be_fiscal(shop):
    def content(month):
        return f"Year,Week,Month,sku,price,units\n2024,1,{month},A,2,1\n2024,2,{month},A,2,1\n"

    assert shop.load(content("Feb"), year_starts=("2024=2024-02-04",), dry_run=True).warnings == []
    assert "does not say whether" in shop.load(content("Jan")).warnings[0]
    assert shop.load(content("Jan")).warnings == []
    assert "'Month' does not fit" in shop.load(content("Feb")).warnings[0]
    assert "fiscal calendar" in shop.load("Sales FY24\n" + content("Jan")).warnings[0]


def dated(days_by_sku):
    rows = [(day, sku, 2, 30) for sku, days in enumerate(days_by_sku) for day in days]
    return pd.DataFrame(rows, columns=["date", "sku", "price", "units"])


@pytest.mark.parametrize("shape", [(5, 1), (5, 6)])
def test_monthly_rows_are_refused_on_whatever_days_they_are_dated(shop, shape):
    offsets = np.random.default_rng(0).integers(0, 28, shape).astype("timedelta64[D]")
    rows = dated(pd.date_range("2024-01-01", periods=6, freq="MS").to_numpy() + offsets)
    with pytest.raises(InputError, match="one date a month for each SKU"):
        shop.load(rows)
    assert shop.load(rows, period=Period.DAY).used == 30


def test_rare_sales_are_not_monthly(shop):
    offsets = np.random.default_rng(0).integers(0, 365, (20, 9)).astype("timedelta64[D]")
    assert shop.load(dated(np.datetime64("2024-01-01") + offsets)).sales.series == 20
