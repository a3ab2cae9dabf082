"""Different goods under one SKU, and one product under several."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pricecycle.errors import InputError
from pricecycle.ingest.log import undo_import
from pricecycle.ingest.lookalikes import skeleton
from pricecycle.ingest.merges import Alias, merge_names
from tests.ingest.stores import every

WEEKLY = "week,sku,price,units\n"


def till(skus, price_of, size=600):
    rng = np.random.default_rng(3)
    days = pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 56, size), "D")
    rows = pd.DataFrame({"date": days, "sku": rng.choice(skus, size), "units": 1})
    rows["Cup"], rows["Clerk"] = rng.choice(["S", "L"], size), rng.choice([*"abc"], size)
    return rows.assign(price=price_of(rows, rng))


def test_a_column_that_explains_prices_is_named_with_the_way_out(shop):
    def price(rows, rng):
        on_deal = rows["date"].dt.isocalendar().week % 3 == 0
        return np.where((rows["Cup"] == "L") & (rows["sku"] == "Tea"), 3.5, 3) * (1 - 0.3 * on_deal)

    rows = till(["Tea", "Latte"], price)
    (warning,) = shop.load(rows).warnings
    assert "'Cup' explains the prices" in warning
    assert "--column sku=sku+Cup" in warning
    undo_import(shop.engine)
    assert shop.load(rows, columns={"sku": "sku+Cup"}).warnings == []


def test_prices_that_scatter_or_change_explain_nothing(shop):
    rows = till([f"P{n}" for n in range(30)], lambda rows, rng: rng.choice([2, 3, 4], len(rows)))
    assert shop.load(rows.assign(Wave=rows["date"].dt.month)).warnings == []


def test_units_of_measure_are_noticed_in_weeks_of_their_own(shop):
    each, case = every(14, "2024-01-01", 6, "A,2,9,EA"), every(14, "2024-01-08", 6, "A,11,2,CS")
    (warning,) = shop.load("week,sku,price,units,UoM\n" + each + case).warnings
    assert "'UoM' explains" in warning


def test_which_names_look_alike():
    for alike in (
        ("Thé vert", "The\u0301 vert", "Thé\xad vert", "THE  VERT", "Thé\xa0vert", "thé-vert"),
        ("007", "7", "7.0", "'007"),
        ("CO-12", "СО12", "co 12"),
    ):
        assert len(set(map(skeleton, alike))) == 1
    apart = ("1.5L", "15L", "A+", "A-", "A", "1-23", "12-3", "70", "7", "-7", "か", "が")
    assert len(set(map(skeleton, apart))) == len(apart)


def test_lookalikes_are_noticed_merged_and_parted_again(any_shop):
    header = "week,sku,location,price,units\n"
    any_shop.load(header + every(7, "2024-01-01", 3, "007,North,2,10"))
    later = header + every(7, "2024-01-22", 2, "7,NORTH,4,1") + "2024-01-29,007,North,2,3\n"
    skus, places = any_shop.load(later).warnings
    assert "'007' and '7'" in skus
    assert "'NORTH' and 'North'" in places
    before = any_shop.contents()
    assert merge_names(any_shop.engine, [], lookalikes=True, dry_run=True).rows == 2
    assert any_shop.contents() == before
    merge = merge_names(any_shop.engine, [], lookalikes=True)
    assert any_shop.weekly() == {"007@North": [10, 10, 10, 1, 4]}
    assert any_shop.weekly("price")["007@North"][3:] == [4, 2.5]
    assert any_shop.load(header + every(7, "2024-02-05", 2, "7,NORTH,2,6")).warnings == []
    assert any_shop.weekly()["007@North"][5:] == [6, 6]
    with pytest.raises(InputError, match="Undo these first: 4"):
        undo_import(any_shop.engine, merge.import_id)
    undo_import(any_shop.engine)
    with pytest.raises(InputError, match="Undo these first: 3"):
        undo_import(any_shop.engine, 2)
    undo_import(any_shop.engine)
    assert any_shop.contents() == before


def test_merging_after_the_imports_gives_what_merging_before_does(shop):
    first = WEEKLY + "".join(every(7, "2024-01-01", 4, row) for row in ("A,2,1", "B,3,2", "C,5,4"))
    files = [first, WEEKLY + every(7, "2024-01-22", 2, "C,4,9")]
    for content in files:
        shop.load(content)
    merge_names(shop.engine, [Alias("sku", "A", "B")])
    merge_names(shop.engine, [Alias("sku", "B", "D")])
    merge_names(shop.engine, [Alias("sku", "C", "A")])
    after = shop.weekly()["D"][:3], shop.weekly("price")["D"][:3]
    for content in files:
        shop.load(content)
    assert shop.weekly() == {"D": [7, 7, 7, 9, 9]}
    assert (shop.weekly()["D"][:3], shop.weekly("price")["D"][:3]) == after == ([7] * 3, [4] * 3)


def test_a_later_export_under_the_new_name_replaces_the_old_one(shop):
    shop.load(WEEKLY + every(7, "2024-01-01", 4, "Blue mug,2,1"))
    (warning,) = shop.load(WEEKLY + every(7, "2024-01-15", 4, "Mug (blue),2,5")).warnings
    assert "pricecycle import merge 'Blue mug' 'Mug (blue)'" in warning
    (warning,) = merge_names(shop.engine, [Alias("sku", "Blue mug", "Mug (blue)")]).warnings
    assert "2 times" in warning
    assert shop.weekly() == {"Mug (blue)": [1, 1, 5, 5, 5, 5]}


@pytest.mark.parametrize(
    ("new", "first", "warned"),
    [
        ("Cola Zero 330ml can,2", "2024-01-29", True),
        ("Cola Zero 500ml,2", "2024-01-29", False),
        ("Cola Zero 330ml can,9", "2024-01-29", False),
        ("Cola Zero 330ml can,2", "2024-01-08", False),
        ("Rye bread,2", "2024-01-29", False),
    ],
)
def test_an_edited_title_takes_over_from_a_like_one(shop, new, first, warned):
    old = every(7, "2024-01-01", 4, "Cola Zero 330ml,2,5")
    assert bool(shop.load(WEEKLY + old + every(7, first, 4, f"{new},5")).warnings) == warned


def test_lists_follow_a_merge(any_shop):
    any_shop.load(WEEKLY + every(7, "2024-01-01", 2, "Old,2,1"))
    any_shop.load("sku,cost,price,active\nOld,1,3,1\n", kind="skus")
    any_shop.load("sku,from,until\nOld,2024-01-15,2024-01-21\n", kind="promotions")
    assert "look alike" in any_shop.load("sku,stock\nOld,5\nOLD,1\n", kind="stock").warnings[-1]
    assert "1 stock count" in merge_names(any_shop.engine, [Alias("sku", "Old", "New")]).warnings[1]
    series = any_shop.series()
    assert (list(series.sku), series.cost[0], series.promo[0, 0]) == (["New"], 1, True)
    any_shop.load("sku,stock\nOld,5\nNew,2\n", kind="stock")
    any_shop.load("sku,cost\nOld,1\nNew,1.5\n", kind="skus")
    assert (any_shop.series().stock[0], any_shop.series().cost[0]) == (7, 1.5)


def test_the_command(cli):
    Path("s.csv").write_text(WEEKLY + "".join(every(7, "2024-01-01", 2, f"{s},2,1") for s in "AB"))
    cli("import", "sales", "s.csv")
    assert "No names look alike" in cli("import", "merge", "--lookalikes").out
    assert "It moved 2 rows" in cli("import", "merge", "A", "B").out
    for names, message in {"A": "pairs", "BA": "one already", "XY": "No sku", "": "Give"}.items():
        assert message in cli("import", "merge", *names, expect=2).err
    assert cli("import", "list", "--json").json[0]["files"] == ["A = B"]


@pytest.mark.parametrize(
    ("header", "usual", "other", "factor", "warning"),
    [
        ("Typ", "Faktura", "Korekta", 1, "no sale"),
        ("Valid", "1", "0", 1, "no sale"),
        ("Posted", "Yes", "No", 1, "no sale"),
        ("Pack Qty", "1", "6", 5, "explains the prices"),
        ("Size", "S", "L", 1.3, "explains the prices"),
    ],
)
def test_kinds_flags_and_packs_that_were_not_read(shop, header, usual, other, factor, warning):
    every_nth = 7 if header in ("Valid", "Posted") else 3
    labels = [(usual, 5) if week % every_nth else (other, 5 * factor) for week in range(42)]
    sales = pd.DataFrame(labels, columns=[header, "price"]).assign(sku="A", units=10)
    report = shop.load(sales.assign(week=pd.date_range("2024-01-01", periods=42, freq="7D")))
    assert [each for each in report.warnings if header in each and warning in each]
