"""What a later run takes from the approved plans."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from pricecycle.cycle.stored import Stored
from pricecycle.store import approved
from pricecycle.store.approved import load_approved
from pricecycle.store.decisions import standing_approvals
from pricecycle.store.engine import reading
from pricecycle.store.runs import find_run
from tests.review.decisions.shop import PLAIN, WEEKS, on_both, write
from tests.support.shops import run_here, straight_sales

SLOW = "[[rule]]\nmax_change = 0.25\n"


def snapshot(engine):
    with reading(engine) as connection:
        return Stored(connection, find_run(connection, "latest")).series(0)


def test_it_starts_from_the_approved_price_unless_sales_show_another(shop):
    shop.open(SLOW)
    shop("approve", 1)
    shop.sell(WEEKS[0], A=10.25, B=9.5)
    shop("run")
    assert shop.today() == {"A": 10.25, "B": 9.5, "C": 10.25}
    assert shop.prices()["C"] == [10.5, 10.75, 11, 11]
    shop("approve", 1, "--withdraw")
    shop("run")
    assert shop.today() == {"A": 10.25, "B": 9.5, "C": 10}


def test_a_second_run_for_the_same_week_does_not_step_twice(shop):
    shop.open(SLOW)("approve", 1)
    assert "Run 1 is approved for the same first week" in shop("run").err
    assert shop.today() == {"A": 10, "B": 10, "C": 10}
    assert shop.prices(2) == shop.prices(1)


def test_a_week_has_come_with_its_first_days_sales(shop):
    shop.open(SLOW)("approve", 1)
    days = f"date,sku,price,units\n{WEEKS[0]},A,9.5,12\n2025-12-30,A,9.5,14\n"
    shop("import", "sales", write("days.csv", days))
    assert shop("run", "--json").json["first_week"] == WEEKS[0]
    assert shop.today() == {"A": 9.5, "B": 10.25, "C": 10.25}


def test_sales_that_the_approved_run_had_seen_do_not_contradict_it(shop):
    def sell(*rows):
        shop("import", "sales", write("days.csv", "\n".join(["date,sku,price,units", *rows])))

    shop.open()
    sell(f"{WEEKS[0]},A,10,12", "2025-12-30,A,10,14", "2025-12-30,B,10,14")
    shop("run")
    shop("approve", 2)
    shop("run")
    assert shop.today() == {"A": 10, "B": 10, "C": 10}
    sell("2025-12-31,B,9.5,12", "2026-01-01,B,9.5,14")
    shop("run")
    assert shop.today() == {"A": 11, "B": 9.5, "C": 11}


def test_a_row_that_sold_nothing_counts_only_if_its_price_is_new(shop):
    shop.open()("approve", 1)
    rows = f"week,sku,price,units\n{WEEKS[0]},A,10,0\n{WEEKS[0]},B,12,0\n{WEEKS[0]},C,10,90"
    shop("import", "sales", write("week.csv", rows))
    shop("run")
    assert shop.today() == {"A": 11, "B": 12, "C": 10}


def test_a_sku_file_from_the_middle_of_the_approved_week_gives_way(shop):
    week = date.today() - timedelta(days=3)
    days = pd.date_range(end=week - timedelta(days=7), periods=40, freq="7D")
    shop.open(sales=[straight_sales(sku, cost=2, week=days) for sku in "ABC"])
    shop("import", "skus", write("skus.csv", "sku,price\nA,10.10\nB,10.10"))
    shop("run")
    shop("approve", 2)
    shop("import", "skus", write("skus.csv", "sku,price\nC,10.20"))
    shop.sell(week, B=9.5)
    shop("run")
    assert shop.today() == {"A": 11, "B": 9.5, "C": 10.2}


def test_a_plan_that_keeps_its_price_does_not_undo_what_sales_showed(shop):
    shop.open()("approve", 1)
    shop("override", 1, "B", "10.6", "--week", WEEKS[1])
    shop("approve", 2)
    shop.sell(WEEKS[0], A=9.5, B=9.5)
    shop.sell(WEEKS[1], C=11)
    shop("run")
    assert shop.today() == {"A": 9.5, "B": 10.6, "C": 11}


def test_the_sku_file_counts_if_it_is_newer_than_the_approved_week(shop):
    shop.open()("approve", 1)
    shop("import", "skus", write("skus.csv", "sku,price\nA,9.10"))
    shop.sell(WEEKS[0], C=11)
    shop("import", "skus", write("skus.csv", "sku,price\nB,9.20"))
    shop("run")
    assert shop.today() == {"A": 11, "B": 9.2, "C": 11}


def test_the_last_approved_price_outlasts_its_plan(shop):
    shop.open(SLOW)("approve", 1)
    shop.sell("2026-09-07", A=10)
    shop("run")
    assert shop.today() == {"A": 10, "B": 11, "C": 11}


def test_approved_prices_fill_the_lead_weeks(shop):
    shop.open("lead_weeks = 2\n" + SLOW)
    assert shop.prices()["A"] == [10, 10, 10.25, 10.5]
    shop("override", 1, "A", "9.80", "--week", WEEKS[2])
    shop("approve", 2)
    shop.sell(WEEKS[0], A=10, B=10, C=10)
    shop("run")
    assert shop.prices()["A"] == [10, 9.8, 10.05, 10.3]
    assert shop.prices()["B"] == [10, 10.25, 10.5, 10.75]
    shop("verify", 3)


def test_weeks_since_a_change_count_approved_prices(shop, engine):
    shop.open(f"[[rule]]\nuntil = {WEEKS[0]}\nfrozen = true")
    assert shop.prices()["B"] == [10, 11, 11, 11]
    shop("override", 1, "C", "11", "--force")
    shop("approve", 2)
    for week, price in zip(WEEKS, (10, 10, 11), strict=False):
        shop.sell(week, A=price)
    shop("run", "--rules", write("spaced.toml", PLAIN + "[[rule]]\nmin_weeks_between_changes = 4"))
    assert snapshot(engine).weeks_since_change.tolist() == [1, 2, 3]


@on_both
def test_each_week_belongs_to_the_plan_that_was_approved_for_it(shop, engine):
    shop.open(SLOW)
    shop("approve", 1)
    shop.sell(WEEKS[0], A=9, B=10.25, C=10.25)
    shop("run")
    shop("override", 2, "B", "10.30")
    shop("approve", 3)
    ids = snapshot(engine).id
    with reading(engine) as connection:
        approved = load_approved(connection, ids[::-1], date(2025, 12, 22), 7).take(
            slice(None, None, -1)
        )
    assert approved.run_id.tolist() == [[0, 1, 3, 3, 3, 3, 0]] * 3
    np.testing.assert_array_equal(
        approved.price[:, 1:3], [[10.25, 9.25], [10.25, 10.3], [10.25, 10.5]]
    )
    np.testing.assert_allclose(approved.units, 200 - 10 * approved.price)


def test_a_snapshot_goes_on_from_the_last_and_finds_what_all_approvals_say(
    shop, engine, monkeypatch
):
    monkeypatch.setattr(approved, "RECALLED_WEEKS", 3)
    load, read = approved.load_prices, []
    monkeypatch.setattr(approved, "load_prices", lambda *a: read.append(a[1].id) or load(*a))

    def runs_read(week):
        shop.sell(date.fromisoformat(WEEKS[0]) + timedelta(weeks=week), A=10, B=10)
        shop("run")
        with reading(engine) as connection, monkeypatch.context() as patch:
            frame = find_run(connection, "latest").frame
            asked = connection, np.array([3, 1, 2]), frame, standing_approvals(connection)
            read.clear()
            found, runs = approved.recall_approved(*asked), read.copy()
            patch.setattr(approved, "has_block", lambda *_: False)
            right = approved.recall_approved(*asked)
        np.testing.assert_equal(vars(found.replace(units=right.units)), vars(right))
        return runs

    shop.open(SLOW)
    for week in range(4):
        shop("approve", "latest")
        assert runs_read(week) == [week + 1]
    shop("override", 5, "C", "11", "--force")
    shop("approve", 6)
    run_here(engine, categories=("tea",))
    shop("approve", 7)
    assert runs_read(4) == [7, 6]
    shop("approve", 4, "--withdraw")
    assert runs_read(5) == [7, 6, 3]
