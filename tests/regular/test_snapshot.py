"""Regular prices, base prices and names, from files to the snapshot."""

import numpy as np
import pandas as pd
import pytest

from pricecycle.cycle.inputs import open_inputs
from pricecycle.ingest.lists import import_skus
from pricecycle.ingest.sales import import_sales
from pricecycle.ingest.sizes import parse_size
from pricecycle.records.inputs import PriceType, RegularSource
from pricecycle.regular.inference import from_prices
from pricecycle.rules.files.forms import parse_rules
from pricecycle.rules.selection import Catalogue
from pricecycle.store.addresses import sqlite_url
from pricecycle.store.engine import reading
from pricecycle.store.schema import open_store

DRESS = [40] * 8 + [32] * 3 + [28] * 3 + [20]


@pytest.fixture
def engine(tmp_path):
    engine = open_store(sqlite_url(tmp_path / "store.db"))
    yield engine
    engine.dispose()


def weeks(sku, prices, start="2025-01-06", step="7D", **columns):
    days = pd.date_range(start, periods=len(prices), freq=step)
    return pd.DataFrame({"week": days, "sku": sku, "price": prices, "units": 10, **columns})


def snapshot(engine, **rules):
    with reading(engine) as connection:
        (batch,) = open_inputs(connection, parse_rules(rules)).batches(100)
    return batch.series, batch.history


def test_deals_markdowns_and_lasting_changes_are_told_apart(engine):
    shop = [
        weeks("dress", DRESS, promo=0),
        weeks("flagged", [2.69] * 13 + [1.99] * 2, promo=[0] * 13 + [1] * 2),
        weeks("lowered", [10] * 3 + [8.5] * 12, promo=0),
        weeks("raised", [10] * 14 + [12], promo=0),
        weeks("stated", [8] * 15, promo=0, regular_price=10),
    ]
    import_sales(engine, [pd.concat(shop)])
    series, history = snapshot(engine)
    assert series.regular_price.tolist() == [40, 2.69, 8.5, 12, 10]
    assert [PriceType(kind).name[0] for kind in series.price_type] == list("MPRRP")
    assert series.flagged.tolist() == [False, True, False, False, False]
    assert series.regular_source.tolist() == [0, 0, 0, 0, RegularSource.SALES]
    assert (history.regular[0] == 40).all()
    assert series.weeks_since_regular_change[[0, 3]].tolist() == [np.inf, 1]
    assert np.flatnonzero(series.regular_changes[3]).tolist() == [1]
    assert series.weight.tolist() == [150] * 5


def test_a_promotion_whose_price_outlasts_its_flag_is_no_markdown(engine):
    prices = [4.55] * 8 + [3.86] * 3 + [3.49] * 2
    flags = {"advertised markdown": 8, "promotion": 11}
    shop = [weeks(sku, prices, promo=np.arange(13) == week) for sku, week in flags.items()]
    import_sales(engine, [pd.concat(shop)])
    assert snapshot(engine)[0].price_type.tolist() == [PriceType.MARKDOWN, PriceType.PROMOTION]
    cleared, _ = snapshot(engine, rule=[{"markdown_steps": "20%"}])
    assert cleared.price_type.tolist() == [PriceType.MARKDOWN] * 2


def test_a_long_markdown_stays_one_under_a_rule_that_marks_it_down(engine):
    import_sales(engine, [weeks("dress", [40] * 8 + [32] * 30)])
    assert snapshot(engine)[0].regular_price.tolist() == [32]
    assert snapshot(engine, rule=[{"markdown_steps": "20%"}])[0].regular_price.tolist() == [40]


def test_no_week_is_inferred_from_later_ones():
    rng = np.random.default_rng(0)
    price = rng.choice([10, 10, 10, 9.5, 8, 12, np.nan], (50, 40)).repeat(2, axis=1)
    flagged = rng.random(price.shape) < 0.1
    early = from_prices(price[:, :33], flagged[:, :33])
    np.testing.assert_array_equal(early, from_prices(price, flagged)[:, :33])


def test_a_flagged_promotion_never_becomes_the_regular_price():
    price = np.array([[10.0] * 4 + [9.5] * 150])
    assert (from_prices(price, price < 10) == 10).all()


def test_the_sku_file_states_a_regular_price_until_a_higher_one_is_charged(engine):
    import_sales(engine, [pd.concat([weeks(sku, [8] * 30) for sku in "AB"])])
    import_skus(engine, [pd.DataFrame({"sku": ["A", "B"], "regular_price": 10})])
    later = [weeks("A", [8] * 30, "2025-08-04"), weeks("B", [11] * 30, "2025-08-04")]
    assert snapshot(engine)[0].base_price.tolist() == [10, 10]
    import_sales(engine, [pd.concat(later)])
    series, _ = snapshot(engine)
    assert series.regular_price.tolist() == [10, 11]
    assert series.regular_source.tolist() == [RegularSource.SKU_FILE, RegularSource.INFERRED]


def test_a_base_price_moves_with_the_cost(engine):
    costs = {"A": [4] * 28 + [5] * 2, "B": np.nan, "C": np.nan}
    import_sales(engine, [pd.concat(weeks(sku, [10] * 30, cost=c) for sku, c in costs.items())])
    for cost in ([4, 400], [6, 4]):
        import_skus(engine, [pd.DataFrame({"sku": ["B", "C"], "cost": cost})])
    assert snapshot(engine)[0].base_price.tolist() == [11, 12, 10]


def test_a_change_is_measured_in_the_currencys_own_coins(engine):
    import_sales(engine, [weeks("A", [0.5] * 9 + [0.504])])
    assert snapshot(engine, currency_decimals=3)[0].weeks_since_change.tolist() == [1]


def test_a_till_key_with_an_open_price_is_told_from_one_with_discounts(engine):
    typed = [4.9, 1, 3, 14, 9.1, 4.9, 1.5, 1.5]
    shop = {"open": typed, "tiers": [2.5, 1.25, 1.06, 1.25] * 2, "tried": np.linspace(8, 12, 9)}
    shop["channels"] = [8.25, 15.79, 7.08, 8.25, 12.02, 14.13, 8.25, 16.21] * 2
    shop["Misc drinks"] = shop["cola"] = [2, 2, 2, 1, 2, 2, 2.5, 2, 2, 1.5, 3]
    import_sales(engine, [pd.concat(weeks(sku, p, step="D") for sku, p in shop.items())])
    series, _ = snapshot(engine)
    assert set(series.sku[series.open_price]) == {"open", "Misc drinks"}


def test_a_lone_regular_price_column_is_still_the_price(engine):
    import_sales(engine, [weeks("A", [3, 4]).rename(columns={"price": "Normal Price"})])
    assert snapshot(engine)[0].price.tolist() == [4]


def test_groups_brands_and_sizes_reach_the_snapshot_and_the_rules(engine):
    import_sales(engine, [pd.concat(weeks(sku, [3, 4], category="drinks") for sku in "AB")])
    skus = {"sku": ["A", "B"], "Group": ["cola", ""], "Brand": ["X", "Y"], "like": ["", "A"]}
    report = import_skus(engine, [pd.DataFrame(skus | {"Pack size": ["6 x 330 ml", "XL"]})])
    assert "XL" in report.warnings[0]
    import_skus(engine, [pd.DataFrame({"sku": ["A"], "cost": 1})])
    series, _ = snapshot(engine)
    assert series.group.tolist() == ["cola", "drinks"]
    assert (series.size[0], series.dimension[0], series.like[1]) == (1980, "volume", "A")
    rules = parse_rules({"rule": [{"group": "cola"}, {"brand": "Y"}]}).rule
    assert [Catalogue(series).select(rule) for rule in rules] == [[0], [1]]


@pytest.mark.parametrize(
    ("texts", "size"),
    [
        ("64 oz|64OZ|4 lb|4 lbs.", (1814.36948, "mass")),
        ("1 kg|1,000 g|1.000 g|1.000 kg|2x500g|500 g x 2|2 pack 500 g", (1000, "mass")),
        ("0,5 l|.5L|50 cl|1/2 litre", (500, "volume")),
        ("12|12 ct|1 dozen|12-pack|2 x 6", (12, "count")),
        ("12 fl. oz|12 FL OZ", (354.882355, "volume")),
        ("XL|0 g|-1 kg|10-12|1 1/2 lb|5 parsecs", None),
    ],
)
def test_sizes(texts, size):
    assert {text: parse_size(text) for text in texts.split("|")} == dict.fromkeys(
        texts.split("|"), size
    )
