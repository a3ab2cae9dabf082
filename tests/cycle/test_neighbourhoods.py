"""Whole runs in which series are planned together, however they are cut into batches."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pricecycle.cycle.stored import Stored
from pricecycle.cycle.verification import verify_run
from pricecycle.pricing.groups.frontier import frontiers
from pricecycle.review.explanations.planned import load_planned
from pricecycle.rules.schema import Rules
from pricecycle.simulation.categories import CHAINS
from pricecycle.simulation.chain import Chain
from pricecycle.simulation.shop import chain_sales
from pricecycle.store.engine import reading
from pricecycle.store.results import planned_batches
from tests.support.shops import prices_of, run_here, stock_the_store, straight_sales


@pytest.fixture(scope="module")
def sales():
    table = chain_sales(Chain(CHAINS["margins-30"], 7))
    first = [table[name].isin(sorted(set(table[name]))[:2]) for name in ("category", "location")]
    return table[first[0] & first[1]]


def test_lots_give_the_prices_of_one_batch(engine, sales):
    stock_the_store(engine, sales)
    rules = Rules.model_validate({"horizon_weeks": 3, "rule": [{"max_changes_per_week": 6}]})
    whole, cut = (run_here(engine, size, rules=rules) for size in (250, 4))
    pd.testing.assert_frame_equal(prices_of(engine, whole), prices_of(engine, cut))
    with reading(engine) as connection:
        stored, batches = Stored(connection, cut), planned_batches(connection, cut.id)
        assert all(stored.sources(batch) is not None for batch in batches)
        assert verify_run(connection, cut).verified
        planned = load_planned(stored, batches)
        assert planned.fits.competes.any()
        for curve in frontiers(planned.series, planned.fits, cut.frame, rules):
            assert curve.level[0] < curve.today < curve.level[-1]
            assert curve.gain[0] < 0 < curve.gain.max()


def test_explain_says_where_a_change_lands(cli, sales):
    sales.to_csv("sales.csv", index=False)
    cli("run", "sales.csv", "--out", "prices.csv")
    first = pd.read_csv("prices.csv").query("regular_price > current_regular_price").iloc[0]
    said = cli("explain", 1, first.sku, "--location", first.location, "--json").json
    most = said["neighbours"]["most_affected"][0]
    assert said["neighbours"]["units"] >= most["units"] > 0
    assert re.search(
        rf"Its prices send .* {re.escape(most['sku'])} \+", said["words"]["neighbours"]
    )


def rationed_shop(cli, rules, cost=2.0):
    """Each gains by going from 10 to 11, and the later by name the more."""
    parts = [
        straight_sales(sku, cost=cost, category=sku).eval(f"units = units * {size}")
        for size, sku in enumerate("ABCD", 1)
    ]
    pd.concat(parts).to_csv("sales.csv", index=False)
    Path("rules.toml").write_text(f'demand = "paper"\nhorizon_weeks = 6\n{rules}')
    cli("run", "sales.csv", "--rules", "rules.toml", "--out", "prices.csv")
    prices = pd.read_csv("prices.csv").pivot(index="sku", columns="week", values="price")
    return np.argmax(prices.to_numpy() != 10, axis=1).tolist()


ONE_A_WEEK = '[[rule]]\nname = "labels"\nmax_changes_per_week = 1\n'


def test_changes_go_where_they_earn_most_and_overrides_take_what_is_left(cli):
    assert rationed_shop(cli, ONE_A_WEEK) == [3, 2, 1, 0]
    assert cli("explain", 1, "A", "--json").json["reason"] == "rule: labels (max_changes_per_week)"
    assert "breaks labels" in cli("override", 1, "A", "10.50", expect=2).err
    cli("override", 1, "D", "10.50", "--week", "2026-02-02")
    cli("override", 2, "A", "10.50", "--force")
    assert cli("verify", 3, "--json").json["verified"]


def test_a_change_that_a_rule_forces_comes_first(cli):
    assert rationed_shop(cli, ONE_A_WEEK + '[[rule]]\nsku = "A"\nmin_price = 10.5') == [0, 3, 2, 1]


def test_changes_that_a_later_floor_forces_are_spread_over_the_weeks_before(cli):
    floor = "[[rule]]\nmin_price = 10.5\nfrom = 2026-01-19\n"
    assert sorted(rationed_shop(cli, ONE_A_WEEK + floor, cost=0.001)) == [0, 1, 2, 3]


def test_a_week_with_room_is_not_put_down_to_the_limit_on_changes(cli):
    rationed_shop(cli, ONE_A_WEEK.replace("1", "3") + 'max_price_level = "4%"')
    reasons = pd.read_csv("prices.csv").groupby("week")["reason"].agg(set).tolist()
    assert "rule: labels (max_changes_per_week)" in reasons[0]
    assert reasons[2:] == [{"rule: labels (max_price_level)"}] * 4


@pytest.mark.parametrize(
    ("level", "section", "words"),
    [
        ('max_price_level = "2%"', "conflicts", "cannot be met in 13 weeks"),
        ('max_price_level = "2%"\npriority = 1', "exceptions", "reach 10.00%"),
        ('min_price_level = "20%"', "exceptions", "would still be broken in 1 week"),
        ('max_price_level = "10%"', None, None),
    ],
)
def test_rules_check_foresees_a_level_that_cannot_be_met(cli, level, section, words):
    straight_sales(regular_price=lambda table: table.price).to_csv("sales.csv", index=False)
    Path("rules.toml").write_text(f"[[rule]]\nmin_price = 11\n[[rule]]\n{level}")
    cli("import", "sales", "sales.csv")
    report = cli("rules", "check", "rules.toml", "--json", expect=section == "conflicts").json
    found = [(name, one["message"]) for name in ("conflicts", "exceptions") for one in report[name]]
    assert [(name, words in text) for name, text in found] == [(section, True)] * bool(section)


def test_verify_counts_changes_across_categories(cli, monkeypatch):
    monkeypatch.setattr(
        Stored, "rationed", lambda stored, batch, rows, _: stored.series(batch, rows)
    )
    assert rationed_shop(cli, ONE_A_WEEK) == [0, 0, 0, 0]
    assert "4 prices change in the week of 2025-12-29" in cli("verify", 1, expect=1).out
