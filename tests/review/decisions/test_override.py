from pathlib import Path

import pandas as pd
import pytest
from sqlalchemy import delete, select
from sqlalchemy.exc import IntegrityError

from pricecycle.cycle.totals import add_up
from pricecycle.store.engine import reading, writing
from pricecycle.store.models import Base
from pricecycle.store.models.runs import RunRow
from pricecycle.store.runs import find_run
from tests.review.decisions.shop import WEEKS, fail_to_price, on_both, write
from tests.support.shops import straight_sales

LINK = '[[rule]]\nname = "A over B"\nabove = "A"\nbelow = "B"\n'
CAP = '[[rule]]\nname = "tea cap"\ncategory = "tea"\nmax_price = 11.2\n'
BEST = [11] * 4


@on_both
def test_a_child_replans_the_bundle_and_shares_the_rest(shop, engine):
    shop.open(LINK)
    before = shop.table(1)
    made = shop("override", 1, "A", "9.00", "--json").json
    assert (made["run_id"], made["parent_id"], made["other_prices_changed"]) == (2, 1, 3)
    # Both fall to 9.00, and climb back by the 15% that a week allows.
    path = [9, 10.35, 11, 11]
    assert shop.prices("latest") == {"A": path, "B": path, "C": BEST}
    lost = 2 * (10 * 2**2 + 10 * 0.65**2)
    assert made["gain_change"] == pytest.approx(-lost, abs=0.01)
    assert shop.shown(2)["expected_gain"] == pytest.approx(120 - lost, abs=0.01)
    assert shop.table(2)["reason"][0] == "override"
    assert shop("verify", 2, "--json").json["prices"] == 12
    pd.testing.assert_frame_equal(shop.table(1), before)
    pd.testing.assert_frame_equal(shop.table(2, "--coefficients"), shop.table(1, "--coefficients"))
    with reading(engine) as connection:
        own = "SELECT price / 1e6 FROM prices WHERE run_id = 2 ORDER BY series_id, week"
        assert list(map(float, connection.exec_driver_sql(own).scalars())) == path * 2
        assert find_run(connection, 2).totals == vars(add_up(connection, 2))


@on_both
def test_a_chain_keeps_replaces_and_takes_back_overrides(shop):
    shop.open(CAP)
    shop("override", 1, "A", "11.40", "--force")
    shop("override", 2, "C", "10.50", "--week", "2026-01-07")
    shop("override", 3, "A", "10.80", "--week", WEEKS[3])
    shop("override", 4, "C", "10.60", "--week", WEEKS[1])
    assert shop.prices() == {"A": [11.4, 11, 11, 10.8], "B": BEST, "C": [11, 10.6, 11, 11]}
    assert [shop.shown(run)["exceptions"] for run in (1, 2, 3, 5)] == [0, 1, 1, 1]
    shop("override", 5, "A", "--undo", "--week", WEEKS[0])
    assert shop.prices()["A"] == [11, 11, 11, 10.8]
    assert shop("verify", 6, "--json").json["exceptions"] == []
    for sku in "AC":
        shop("override", "latest", sku, "--undo")
    pd.testing.assert_frame_equal(shop.table(8), shop.table(1))
    assert shop.shown(8)["expected_gain"] == shop.shown(1)["expected_gain"]
    assert shop.prices(3)["C"] == [11, 10.5, 11, 11]
    assert "no such override" in shop("override", 8, "A", "--undo", expect=2).err


def test_a_broken_rule_is_named_and_force_records_it(shop):
    shop.open(CAP)
    assert "breaks tea cap" in shop("override", 1, "A", "11.30", expect=2).err
    assert "default limit on changes" in shop("override", 1, "C", "20", expect=2).err
    assert shop.shown("latest")["run_id"] == 1
    assert "tea cap" in shop("override", 1, "A", "11.30", "--force").out
    [exception] = shop("verify", 2, "--json").json["exceptions"]
    assert [exception[key] for key in ("kind", "sku", "week", "rule")] == [
        *("forced", "A", WEEKS[0], "tea cap")
    ]
    assert "tea cap" in shop("override", 2, "A", "11.30", "--week", WEEKS[1], expect=2).err


def test_an_override_that_rests_on_a_forced_one_never_blocks_force(shop):
    shop.open()("override", 1, "A", "5", "--force")
    shop("override", 2, "A", "5.50", "--week", WEEKS[1])
    shop("override", 3, "A", "6", "--force")
    assert shop.shown(4)["exceptions"] == len(shop("verify", 4, "--json").json["exceptions"]) == 1
    for change in ("--undo", "10", "6.10"):
        refused = shop("override", 4, "A", change, "--week", WEEKS[0], expect=2)
        assert "--force" in refused.err
    shop("override", 4, "A", "--undo", "--week", WEEKS[0], "--force")
    shop("override", 5, "A", "6", "--week", WEEKS[2])
    assert shop.prices()["A"][1:3] == [5.5, 6]
    shop("verify", 6)
    shop("explain", 6, "A")


def test_a_refusal_names_the_other_override_that_is_in_the_way(shop):
    shop.open(LINK)("override", 1, "A", "9.50")
    message = shop("override", 2, "B", "10.50", expect=2).err
    assert "A over B" in message
    assert "beside the override of A" in message


def test_a_child_uses_its_runs_own_rules_and_sales(shop):
    shop.open()
    shop("rules", "set", write("new.toml", CAP))
    shop.sell(WEEKS[0], A=5, B=5, C=5)
    shop("override", 1, "A", "11.50")
    assert shop.prices()["A"] == [11.5, 11, 11, 11]


def test_a_file_takes_effect_whole_or_not_at_all(shop):
    shop.open(CAP)
    rows = "Artikel;Preis;Datum\nC;10,40;\nA;10,90;13.01.2026\n".replace("Preis", "New price")
    assert (
        "tea cap" in shop("override", 1, "--file", write("o.csv", rows + "B;11,3;"), expect=2).err
    )
    assert (
        "o.csv, row 4" in shop("override", 1, "--file", write("o.csv", rows + "b;9;"), expect=2).err
    )
    assert (
        "another price"
        in shop("override", 1, "--file", write("o.csv", rows + "C;9;"), expect=2).err
    )
    assert shop("override", 1, "--file", write("o.csv", rows), "--json").json["run_id"] == 2
    assert shop.prices() == {"A": [11, 11, 10.9, 11], "B": BEST, "C": [10.4, 11, 11, 11]}


def test_only_the_edited_rows_of_an_exported_file_are_overrides(shop):
    shop.open(sales=[straight_sales(sku, cost=2) for sku in ("=1+1", "B")])
    shop("export", 1, "--draft", "--out", "draft.csv")
    assert "nothing is overridden" in shop("override", 1, "--file", "draft.csv", expect=2).err
    table = pd.read_csv("draft.csv")
    table.loc[0, "price"] = 9
    table.to_csv("draft.csv", index=False)
    assert len(shop("override", 1, "--file", "draft.csv", "--json").json["changes"]) == 1
    assert shop.prices() == {"=1+1": [9, 10.35, 11, 11], "B": BEST}


def test_a_prices_file_opens_in_excel_and_comes_back_without_a_warning(shop):
    shop.open()
    shop("export", 1, "--draft", "--bom", "--out", "draft.csv")
    assert Path("draft.csv").read_bytes().startswith(b"\xef\xbb\xbfweek,")
    table = pd.read_csv("draft.csv")
    table.loc[0, "price"] = 9
    table.to_excel("draft.xlsx", index=False)
    assert "current_price" not in shop("override", 1, "--file", "draft.xlsx").err


def test_an_older_export_does_not_undo_an_override_made_since(shop):
    table = shop.open().table(1)
    shop("override", 1, "A", "10.50", "--by", "Ann")
    table.loc[4, "price"] = 10.7
    table.to_csv("edited.csv", index=False)
    assert "the file lacks" in shop("override", "latest", "--file", "edited.csv", expect=2).err
    shop("override", 1, "--file", "edited.csv")
    assert [prices[0] for prices in shop.prices().values()] == [10.5, 10.7, 11]
    shop.table(3).replace({"price": {10.5: 10.6}}).to_csv("edited.csv", index=False)
    shop("override", 3, "--file", "edited.csv")
    assert shop.prices()["A"][0] == 10.6


def test_a_sku_at_several_locations_needs_one_or_all(shop):
    places = [("A", "north"), ("A", "south"), ("B", "north")]
    shop.open(sales=[straight_sales(sku, cost=2, location=place) for sku, place in places])
    assert '"north", "south"' in shop("override", 1, "A", "10.5", expect=2).err
    assert 'not at "east"' in shop("override", 1, "A", "10.5", "--location", "east", expect=2).err
    shop("override", 1, "A", "10.5", "--location", "south")
    shop("override", 2, "B", "10.6")
    shop("override", 3, "A", "10.7", "--all-locations", "--week", WEEKS[1])
    assert shop.prices() == {"A": [11, 10.7, 11, 11, 10.5, 10.7, 11, 11], "B": [10.6, 11, 11, 11]}


def test_bad_arguments_are_explained_and_store_nothing(shop):
    shop.open()
    for arguments, complaint in [
        (["a", "10"], 'Did you mean "A"?'),
        (["A\udcff", "10"], "has no SKU"),
        (["A", "ten"], "not a price"),
        *((["A", price], "at least 0.01") for price in ("0", "nan", "inf", "1e400", "sNaN")),
        (["A", "10.001"], "more decimals"),
        (["A", "10", "--week", "monday"], "not a date"),
        (["A", "10", "--week", "2025-12-28"], "outside the plan"),
        (["A", "10", "--week", "2026-01-26"], "outside the plan"),
        (["A", "10", "--location", "north"], "no locations"),
        (["A"], "SKU and PRICE"),
        (["A", "10", "--undo"], "SKU and PRICE"),
        (["A", "--file", "x.csv"], "come from the file"),
        (["--file", "x.csv"], "x.csv"),
        (["--file", write("empty.csv", "sku,price\nA,\n")], "row 2"),
    ]:
        assert complaint in shop("override", 1, *arguments, expect=2).err
    assert shop.shown("latest")["run_id"] == 1


def test_a_lead_week_or_a_stated_promotion_takes_force(shop):
    shop.open("lead_weeks = 1")
    assert WEEKS[1] in shop("override", 1, "A", "9", expect=2).err
    shop("override", 1, "A", "9", "--force")
    assert shop.prices()["A"] == [9, 10.35, 11, 11]
    shop("import", "promotions", write("p.csv", f"sku,from,until,price\nB,{WEEKS[2]},2026-01-18,8"))
    shop("run")
    assert "promotion" in shop("override", 3, "B", "8.5", "--week", WEEKS[2], expect=2).err
    shop("override", 3, "B", "8.5", "--week", WEEKS[2], "--force")
    assert shop.prices()["B"][2] == 8.5
    for run in (2, 4):
        assert shop("verify", run, "--json").json["exceptions"]


@pytest.mark.parametrize("cause", ["conflict", "failed"])
def test_a_series_without_a_plan_can_be_priced_by_force(shop, monkeypatch, cause):
    rules = '[[rule]]\nsku = "C"\nmin_price = 11.5\n'
    if cause == "failed":
        fail_to_price(monkeypatch, "C")
    shop.open(rules + '[[rule]]\nsku = "C"\nmax_price = 9\n' * (cause == "conflict"), expect=3)
    assert "--force" in shop("override", 1, "C", "12", expect=2).err
    shop("override", 1, "C", "12", "--force", expect=3)
    assert shop.prices()["C"] == [12, 10, 10, 10]
    assert {each["kind"] for each in shop("verify", 2, "--json").json["exceptions"]} == {
        *(cause, "forced")
    }
    shop("override", 2, "C", "--undo", expect=3)
    pd.testing.assert_frame_equal(shop.table(3), shop.table(1))


def test_a_childs_warnings_are_those_of_its_own_plans(shop):
    shop.open()("import", "stock", write("stock.csv", "sku,stock\nA,370"))
    shop("run")
    shop("override", 2, "A", "1", "--force", "--week", WEEKS[3])
    assert ["cannot be met" in "".join(shop.shown(run)["warnings"]) for run in (2, 3)] == [
        *(False, True)
    ]
    shop("verify", 3)
    shop("override", 3, "A", "--undo")
    assert shop.shown(4)["warnings"] == shop.shown(2)["warnings"]


@on_both
def test_a_parent_cannot_be_deleted_and_a_child_leaves_no_rows(shop, engine):
    shop.open()
    shop("override", 1, "A", "10.5")
    shop("override", 2, "B", "10.5")
    shop("approve", 3)
    shop("approve", 3, "--withdraw")
    with pytest.raises(IntegrityError), writing(engine) as connection:
        connection.execute(delete(RunRow).filter_by(id=1))
    with writing(engine) as connection:
        for run_id in (3, 2, 1):
            connection.execute(delete(RunRow).filter_by(id=run_id))
        for name in ("children", "overrides", "approvals"):
            assert connection.execute(select(Base.metadata.tables[name])).all() == []


def test_a_sku_may_start_with_a_dash(shop):
    shop.open(sales=[straight_sales("-1297", cost=2)])
    shop("override", 1, "-1297", "10.50")
    assert shop("explain", 2, "-1297", "--json").json["price"] == 10.5
    assert "at least 0.01" in shop("override", 1, "-1297", "-1", expect=2).err
    assert "No such option" in shop("override", 1, "--fiel", "o.csv", expect=2).err
