"""Which weeks a file covers, what its gaps mean, and how later files join it."""

from datetime import date, timedelta

import pytest

from pricecycle.errors import InputError
from pricecycle.ingest.options import Absent, DateOrder, Period
from tests.ingest.stores import HEADER, every

WEEKLY = "week,sku,price,units\n"


def test_a_partly_covered_week_waits_for_a_later_file(any_shop):
    report = any_shop.load(HEADER + every(1, "2024-03-01", 20))
    assert (report.sales.weeks, report.sales.units) == (2, 140)
    assert report.sales.partial_weeks == [date(2024, 2, 26), date(2024, 3, 18)]
    assert any_shop.weekly() == {"A": [70, 70]}
    report = any_shop.load(HEADER + every(1, "2024-03-21", 4))
    assert (report.sales.last_week, report.sales.units) == (date(2024, 3, 18), 70)
    assert any_shop.weekly() == {"A": [70, 70, 70]}


def test_a_file_for_each_day_adds_up_to_weeks_even_under_the_header_week(any_shop):
    for line in every(1, "2024-03-04", 8).splitlines():
        any_shop.load(WEEKLY + line)
    assert any_shop.weekly() == {"A": [70]}


def test_a_file_for_each_week_adds_a_week(shop):
    shop.load(HEADER + every(7, "2024-03-04", 3))
    shop.load(HEADER + every(7, "2024-03-25", 1, "A,2,12"))
    assert shop.weekly() == {"A": [10, 10, 10, 12]}


def test_a_shop_that_closes_on_sundays_has_whole_weeks(shop):
    shop.load(HEADER + "".join(every(1, f"2024-03-{day}", 6) for day in ("04", "11", "18")))
    assert shop.weekly() == {"A": [60, 60, 60]}


def test_a_shop_whose_file_ends_early_has_no_low_week(shop):
    header = "date,sku,price,units,store\n"
    north, south = every(1, "2024-03-04", 14, "A,2,1,N"), every(1, "2024-03-04", 9, "A,2,1,S")
    shop.load(header + north, header + south)
    assert shop.weekly() == {"A@N": [7, 7], "A@S": [7, None]}


def test_the_running_week_of_a_weekly_file_is_not_complete(shop):
    start = date.today() - timedelta(days=16)
    assert shop.load(WEEKLY + every(7, start, 3)).sales.weeks == 2


def test_a_week_in_which_a_busy_file_is_silent_is_unknown(shop):
    shop.load(HEADER + (every(1, "2024-03-04", 7) + every(1, "2024-03-18", 7)) * 3)
    assert shop.weekly() == {"A": [210, None, 210]}


@pytest.mark.parametrize("first", ["2024-03-12", "2024-03-15", "2024-03-17"])
def test_a_later_file_on_another_weekday_does_not_double_the_weeks(shop, first):
    shop.load(WEEKLY + every(7, "2024-03-04", 3))
    report = shop.load(WEEKLY + every(7, first, 3, "A,2,11"))
    assert "the store's on Monday" in report.warnings[0]
    assert shop.weekly() == {"A": [10, 11, 11, 11]}


def test_weeks_start_on_the_first_files_weekday(shop):
    assert shop.load(HEADER + every(7, "2024-03-07", 2)).sales.first_week == date(2024, 3, 7)
    shop.load(HEADER + every(1, "2024-03-21", 8, "A,2,1"))
    assert shop.weekly() == {"A": [10, 10, 7]}


def test_a_weekly_date_may_slip_by_a_day(shop):
    shop.load(HEADER + every(7, "2024-03-03", 6).replace("03-31", "03-30"))
    assert shop.weekly() == {"A": [10] * 6}


def test_dates_can_be_stated_to_end_their_weeks(shop):
    report = shop.load(HEADER + every(7, "2024-03-09", 2), period=Period.WEEK_END)
    assert report.sales.first_week == date(2024, 3, 3)


def test_weeks_and_days_replace_each_other_and_never_add_up(any_shop):
    any_shop.load(WEEKLY + every(7, "2024-03-04", 3))
    report = any_shop.load(HEADER + every(1, "2024-03-11", 9, "A,2,2"))
    assert "The stored weeks stand" in report.warnings[-1]
    assert any_shop.weekly() == {"A": [10, 14, 10]}
    any_shop.load(WEEKLY + every(7, "2024-03-04", 3, "A,2,9"))
    assert any_shop.weekly() == {"A": [9, 9, 9]}


def with_gap(units):
    return every(7, "2024-01-01", 5, f"A,2,{units}") + every(7, "2024-02-12", 2, f"A,2,{units}")


GAPS = {
    "till lines leave out": (HEADER + (with_gap(50) + every(1, "2024-02-24", 2)) * 2, 0),
    "gaps are in slow sellers": (WEEKLY + with_gap(1), 0),
    "sell too well": (WEEKLY + with_gap(50), None),
    "writes its zeros out": (WEEKLY + with_gap(1) + "2024-01-01,B,2,0\n", None),
}


@pytest.mark.parametrize("why", GAPS)
def test_the_file_decides_what_an_absent_week_means_and_the_user_overrides_it(shop, why):
    content, value = GAPS[why]
    absent, other = (Absent.ZERO, Absent.UNKNOWN)[:: 1 if value == 0 else -1]
    report = shop.load(content)
    (note,) = (note for note in report.notes if why in note)
    assert f"counts as {absent}" in note
    assert f"--absent {other}" in note
    assert shop.weekly()["A"][5] == value
    shop.load(content, absent=other)
    assert shop.weekly()["A"][5] == (None if value == 0 else 0)


def test_weeks_before_a_launch_are_not_zeros(shop):
    shop.load(HEADER + every(1, "2024-03-04", 21) + "2024-03-12,B,2,1\n")
    assert shop.weekly()["B"] == [None, 1, 0]


MONTHS = (
    "2024-01-01|2024-02-01|2024-03-01",
    "2024-01-31|2024-02-29",
    "2024-01-15|2024-02-15|2024-03-15",
    "2021-01-29|2021-02-26|2021-03-31",
    "01-01-2024|01-02-2024|01-03-2024",
    "1/1/2024|2/1/2024|3/1/2024",
    "2024-01|2024-02",
    "202401|202402",
    "Jan-24|Feb-24",
    "January 2024",
    "2024-01-01 - 2024-01-31",
)


@pytest.mark.parametrize("dates", MONTHS)
def test_monthly_data_is_refused(shop, dates):
    with pytest.raises(InputError, match="data is monthly"):
        shop.load(HEADER + "".join(f"{day},A,2,1\n" for day in dates.split("|")))


def test_months_are_not_taken_for_weeks_under_any_header(shop):
    for header, first in (
        ("year,month", "2024,3"),
        ("Year,Month", "2024,May"),
        ("month", "2024-03-01"),
    ):
        with pytest.raises(InputError, match="data is monthly"):
            shop.load(f"{header},sku,price,units\n{first},A,2,1\n")
    with pytest.raises(InputError, match="data is monthly"):
        shop.load(HEADER + "01-01-2024,A,2,1\n01-02-2024,A,2,1\n", date_order=DateOrder.DMY)


def test_sales_in_the_future_are_refused(shop):
    later = date.today() + timedelta(days=3)
    content = HEADER + every(7, "2024-03-04", 2) + every(1, later, 1)
    with pytest.raises(InputError, match=f"row 4, column 'date': {later} is in the future"):
        shop.load(content)
    assert shop.load(content, skip_bad_rows=True).set_aside == {"bad week": 1}
