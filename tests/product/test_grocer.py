"""The grocer example, with all of its files, as its manager would use it."""

import numpy as np
import pandas as pd
import pytest

import pricecycle
from pricecycle.store.engine import connect
from tests.support.cli import call
from tests.support.reference import ROOT
from tests.support.shops import tamper

EXAMPLES = ROOT / "examples/rules"
LISTS = {kind: pd.read_csv(EXAMPLES / f"grocer-{kind}.csv") for kind in ("skus", "costs")}
LISTS["competitors"] = pd.read_csv(EXAMPLES / "grocer-competitors.csv")
LISTS["competitors"].loc[9] = ["YOGHURT-PLAIN", "Typo", 0.15, "2026-12-14"]
LISTS["competitors"].loc[10] = ["YOGHURT-PLAIN", "Gone", 1.00, "2026-06-01"]


def sales():
    sold = LISTS["skus"][LISTS["skus"]["like"].isna()]
    days, rng = pd.date_range(end="2026-12-14", periods=30, freq="7D"), np.random.default_rng(0)
    tables = []
    for sku, price in zip(sold["sku"], sold["price"], strict=True):
        ratio = np.append(rng.permutation([0.92, 0.96, 1.04]).repeat(4), [1.0] * 18)
        table = {"week": days, "sku": sku, "price": (price * ratio).round(2)}
        tables.append(pd.DataFrame(table | {"units": (100 * ratio**-3).round()}))
    return pd.concat(tables)


def test_tax_costs_competitors_packs_and_a_new_item_reach_every_output(store_url, tmp_path):
    def shop(*arguments, expect=0):
        return call(*arguments, "--db", store_url, expect=expect)

    rules = tmp_path / "rules.toml"
    text = (EXAMPLES / "grocer.toml").read_text().split('[[rule]]\nname = "spring')[0]
    text = text.replace("grocer-limits", f"{EXAMPLES}/grocer-limits")
    rules.write_text("substitution = false\n" + text.replace("weeks = 13", "weeks = 16"))
    for kind, table in {"sales": sales(), **LISTS}.items():
        table.to_csv(tmp_path / "file.csv", index=False)
        shop("import", kind, tmp_path / "file.csv")
    shop("rules", "set", rules)
    run = shop("run", "--json", "--out", tmp_path / "p.csv", "--report", tmp_path / "r.html").json
    assert (run["status"], run["stale_competitor"], run["wild_competitor"]) == ("succeeded", 1, 1)
    assert shop("verify", 1, "--json").json["verified"]

    prices = pd.read_csv(tmp_path / "p.csv")
    of = dict(list(prices.groupby("sku")))
    assert of["COFFEE-500G"]["cost"].tolist() == [3.5] * 15 + [3.9]
    assert of["COFFEE-500G"]["price"].iloc[-1] == 7.39
    assert of["YOGHURT-PLAIN"]["price"][1:].max() <= 1.45 * 1.02
    assert of["COFFEE-OWN"]["units"].min() > 50
    cola = of["COLA-RED"]
    assert (cola["tax"] == 0.2).all()
    np.testing.assert_allclose(
        cola["profit"], (cola["price"] / 1.2 - 0.9) * cola["units"], atol=0.01
    )
    gain = prices["profit"].sum() - run["baseline"]
    assert run["expected_gain"] == pytest.approx(gain, abs=0.5)

    yoghurt = shop("explain", 1, "YOGHURT-PLAIN", "--json").json
    assert [each["ignored"] for each in yoghurt["competitors"]] == [None, None, "stale", "wild"]
    assert yoghurt["index"] == pytest.approx(100 * yoghurt["price"] / 1.5, abs=0.05)
    assert (yoghurt["unit"], yoghurt["unit_price"]) == ("kg", 2 * yoghurt["price"])
    assert "borrowed from SKU COFFEE-500G" in shop("explain", 1, "COFFEE-OWN").out
    refused = shop("override", 1, "YOGHURT-PLAIN", "1.49", "--week", "2027-02-01", expect=2)
    assert "known prices" in refused.err

    if store_url.startswith("sqlite"):
        same = pricecycle.reprice(sales(), rules, **LISTS).prices
        assert same["price"].tolist() == prices["price"].tolist()
    tamper(engine := connect(store_url), "UPDATE prices SET tax = NULL WHERE week = 3")
    engine.dispose()
    shop("verify", 1, expect=1)
