"""Numbers, dates, flags and identifiers, in each way that files write them."""

import csv

import pandas as pd
import pytest

from pricecycle.errors import InputError
from pricecycle.ingest.columns.layouts import Column, ValueType
from pricecycle.ingest.formats import archives
from pricecycle.ingest.options import DateOrder, DecimalMark, Period, ReadOptions
from tests.support.reading import read_frame

KINDS = {
    "price": ValueType.NUMBER,
    "week": ValueType.DATE,
    "promo": ValueType.FLAG,
    "name": ValueType.TEXT,
}


@pytest.fixture
def read(tmp_path):
    def read(name, *texts, separator=",", **options):
        path = tmp_path / "file.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=separator).writerows(
                [("sku", name), *(("A", text) for text in texts)]
            )
        columns = [Column("sku", ValueType.TEXT), Column(name, KINDS[name])]
        values = read_frame(path, columns, ReadOptions(**options))[name]
        return list(values.dt.strftime("%Y-%m-%d") if name == "week" else values)

    return read


NUMBERS = {
    1234.5: "1234.5|1234,5|1,234.50|1.234,50|1 234,50|1\xa0234,5|1\u202f234,50 €|1'234.50|1’234.50"
    "|$1,234.50|£ 1234.50|R$ 1.234,50|EUR 1234,50|1234,50 zł|CHF 1'234.50|+1234.5|1.2345E3"
    "|１２３４.５|  1234.50 |1234.5000",
    -12.5: "-12.5|(12.50)|($12.50)|$(12.50)|-$12.50|$-12.50|12.50-|−12,50|(12,50 €)",
    1234567: "1,234,567|1.234.567|12,34,567|₹12,34,567.00|1234567,-",
    0.125: "0.125|0,125|.125",
    3: "3|003|3 pcs|3 Stk.|3x",
}


@pytest.mark.parametrize("value", NUMBERS)
def test_number_spellings(read, value):
    for text in NUMBERS[value].split("|"):
        assert read("price", text) == [value], text


@pytest.mark.parametrize("text", ["1.2.3", "12,34,5", "about 3", "inf", "1e99", "--3", "(3", "5%"])
def test_what_is_no_number_is_refused_with_its_place(read, text):
    with pytest.raises(InputError, match=r"file\.csv, row 3, column 'price'.*not a number"):
        read("price", "1", text)


def test_a_number_with_two_readings_names_the_option(read):
    with pytest.raises(InputError, match=r"1234 \(--decimal point\) or 1.234 \(--decimal comma\)"):
        read("price", "1,234", "5")
    with pytest.raises(InputError, match="--decimal"):
        read("price", "1.234", separator=";")
    assert read("price", "1,234", decimal=DecimalMark.POINT) == [1234]
    assert read("price", "1,234", "1.0", decimal=DecimalMark.COMMA) == [1.234, 1]


@pytest.mark.parametrize(("other", "value"), [("2,5", 1.234), ("2.5", 1234)])
def test_a_value_in_a_later_chunk_settles_the_decimal_mark(read, monkeypatch, other, value):
    monkeypatch.setattr(archives, "BLOCK_BYTES", 64)
    assert read("price", *["1,234"] * 20, other) == [value] * 20 + [2.5]


def test_mixed_marks_leave_an_open_number_open(read):
    with pytest.raises(InputError, match="mixes decimal points and commas"):
        read("price", "2.5", "2,5", "1,234")


DATES = (
    "2024-03-25|2024/3/25|2024.03.25|20240325|25032024|25.03.2024|25.3.24|25/03/2024|3/25/2024"
    "|03-25-24|25-Mar-24|25MAR2024|25 March 2024|March 25, 2024|Mar 25th 2024|25. März 2024"
    "|25 mars 2024|25 de marzo de 2024|Monday, March 25, 2024|Mo, 25.03.2024|2024年3月25日"
    "|45376|45376.75|45376,5|2024-W13|2024W13|2024-W13-1|W13 2024|KW 13/2024|202413|2024-13"
    "|2024-03-25 23:59:59|2024-03-25T23:30:00.123456Z|2024-03-25T00:30:00+13:00"
    "|2024-03-25 08:15:00 -0500|3/25/2024 11:05 PM|25.03.2024 08:15 Uhr|25/03/2024 8 am"
    "|25.3.2024 8.15|2024-03-25-08.15.00.000000|25MAR2024:08:15:00|20240325081500"
    "|Mon Mar 25 08:15:00 UTC 2024|Mon Mar 25 2024 08:15:00 GMT+0100 (Central European Time)"
    "|Mon, 25 Mar 2024 08:15:00 +0000|2024-03-25 08:15:00.000 +01:00 CET|1711353600|1711353600000"
    "|KW13/24|w/c 25/03/2024|Week of March 25, 2024|2024-03-25/2024-03-31|25.03.2024 - 31.03.2024"
)


@pytest.mark.parametrize("text", DATES.split("|"))
def test_date_spellings(read, text):
    assert read("week", text) == ["2024-03-25"]


@pytest.mark.parametrize("text", ["2024-02-30", "31/31/2024", "soon", "25 Mar", "0001-01-01"])
def test_what_is_no_date_is_refused_with_its_place(read, text):
    with pytest.raises(InputError, match=r"row 3, column 'week'.*not a date.*like 2024-03-25"):
        read("week", "2024-03-25", text)


def test_a_colon_that_ends_a_cell_leaves_the_next_date_alone(read):
    assert read("week", "Total 1:", "25.03.2024") == ["2024-03-25"]


def test_day_or_month_first_names_the_option(read):
    with pytest.raises(InputError, match=r"2024-02-01 \(--date-order dmy\).*--date-order mdy"):
        read("week", "01/02/2024", "08/02/2024")
    assert read("week", "01/02/2024", date_order=DateOrder.DMY) == ["2024-02-01"]
    assert read("week", "01/02/2024", date_order=DateOrder.MDY) == ["2024-01-02"]


@pytest.mark.parametrize(
    ("last", "first"), [("13/02/2024", "2024-02-01"), ("02/13/2024", "2024-01-02")]
)
def test_a_date_in_a_later_chunk_settles_the_order(read, monkeypatch, last, first):
    monkeypatch.setattr(archives, "BLOCK_BYTES", 64)
    assert read("week", *["01/02/2024 10:00:00"] * 20, last) == [first] * 20 + ["2024-02-13"]


def test_a_column_with_both_orders_is_refused(read):
    with pytest.raises(InputError, match=r"row 4.*day first"):
        read("week", "13/02/2024", "14/02/2024", "02/15/2024")


def test_a_time_counts_on_the_day_written_unless_a_zone_is_named(read):
    times = ("2024-03-24T23:30:00Z", "2024-03-25T04:15:00+05:30", "2024-03-24 23:30:00")
    assert read("week", *times) == ["2024-03-24", "2024-03-25", "2024-03-24"]
    assert read("week", *times, timezone="Europe/Berlin") == ["2024-03-25", *["2024-03-24"] * 2]


def test_iso_weeks_at_the_turn_of_a_year(read):
    assert read("week", "2020-W53", "2025-W01") == ["2020-12-28", "2024-12-30"]
    with pytest.raises(InputError, match=r"not an ISO week.*--year-start 2023="):
        read("week", "2023-W53")


def test_weeks_can_be_counted_from_a_stated_day(read):
    starts = ("2023=2023-01-29", "2024=2024-02-04")
    days = read("week", "2023-W53", "202401", "FY2024 W2", "2024-03-01", year_starts=starts)
    assert days == ["2024-01-28", "2024-02-04", "2024-02-11", "2024-03-01"]
    with pytest.raises(InputError, match="--year-start 2025="):
        read("week", "2025-W01", year_starts=starts)
    with pytest.raises(InputError, match="must be a year and a date"):
        read("week", "2025-W01", year_starts=("2025-02-02",))


def test_an_ambiguous_column_is_shown_by_a_date_that_differs(read):
    with pytest.raises(InputError, match=r"2024-08-01 .*2024-01-08"):
        read("week", "01/01/2024", "01/08/2024")


def test_a_year_and_a_small_number_are_a_month_unless_stated(read):
    with pytest.raises(InputError, match=r"monthly.*--period week-start"):
        read("week", "2024-01", "2024-02")
    assert read("week", "2024-02", period=Period.WEEK_START) == ["2024-01-08"]


def test_yes_and_no(read):
    yes = ("1", "1.0", "TRUE", "Yes", "y", "x", "ja", "WAHR", "oui", "sí", "-1", "20%")
    no = ("0", "0,0", "FALSE", "No", "n", "", "nein", "FALSCH", "non", "-", "n/a")
    assert read("promo", *yes, *no) == [True] * len(yes) + [False] * len(no)
    with pytest.raises(InputError, match="'maybe' is not yes or no"):
        read("promo", "1", "0", "maybe")


def test_a_promotion_may_be_given_by_its_name(read):
    names = ("Spring sale", "", "No promotion", "None", "2 for 1")
    assert read("promo", *names) == [True, False, False, False, True]


def test_identifiers_stay_as_written(read):
    codes = ["007", "7", "7.0", "1E5", "NA", "null", "-x", "=A1", "ab", "AB", "4006381333931123456"]
    codes += ["2024-01-01", "TRUE", 'a,"b"', "a\nb", "é"]
    assert read("name", *codes) == codes
    assert read("name", "A1   ", '="007"') == ["A1", "007"]


def test_typed_cells_have_one_reading():
    frame = pd.DataFrame({"sku": [7.0, 4006381333931.0], "price": [1.234, 2.0]})
    frame["week"] = pd.period_range("2024-03-25", periods=2, freq="W")
    columns = [
        Column("sku", ValueType.TEXT),
        Column("price", ValueType.NUMBER),
        Column("week", ValueType.DATE),
    ]
    found = read_frame(frame, columns, ReadOptions(decimal=DecimalMark.COMMA))
    assert found.iloc[0].tolist() == ["7", 1.234, pd.Timestamp("2024-03-25")]
    assert found["sku"].iloc[1] == "4006381333931"
