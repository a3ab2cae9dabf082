"""`verify` on a stored run, whole and corrupted."""

import shutil
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

from pricecycle.checking.sheet import Breach
from pricecycle.cycle import verification
from pricecycle.store import seals
from pricecycle.store.engine import connect
from tests.support.cli import call
from tests.support.shops import straight_sales, tamper
from tests.support.small_shops import rule

RULES = (
    rule("shelf", endings=[0.49, 0.99], max_changes=2)
    + rule("floor", sku="A", min_price=9.5)
    + rule("pair", above="A", below="B")
    + rule("high floor", sku="C", min_price=12.5)
    + rule("clash", sku="D", min_price=12, max_price=11)
)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verify")
    sales = pd.concat(straight_sales(sku, cost=2, stock=5000) for sku in "ABCD")
    sales.to_csv(folder / "sales.csv", index=False)
    (folder / "rules.toml").write_text(RULES)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("PRICECYCLE_PROCESSES", "1")
        call("run", "sales.csv", "--rules", "rules.toml", "--db", "sqlite:///run.db", expect=3)
    with closing(sqlite3.connect(folder / "run.db")) as store:
        store.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return folder / "run.db"


@pytest.fixture
def verify(cli, stored):
    def after(statement=None, *options, expect=0):
        shutil.copy(stored, "pricecycle.db")
        if statement:
            tamper(engine := connect("sqlite:///pricecycle.db"), statement)
            engine.dispose()
        return cli("verify", "latest", *options, expect=expect)

    return after


def of(sku):
    return f"series_id = (SELECT id FROM series WHERE sku = '{sku}')"


def set_price(sku, week, price):
    return f"UPDATE prices SET price = {round(price * 1e6)} WHERE {of(sku)} AND week = {week}"


def test_exceptions_are_listed_and_are_no_failure(verify):
    report = verify(None, "--json").json
    assert (report["verified"], report["prices"], report["breaches"]) == (True, 52, [])
    listed = [(each["kind"], each["sku"], each["rule"]) for each in report["exceptions"]]
    assert listed == [("returning", "C", "high floor"), ("conflict", "D", None)]


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (set_price("A", 5, 9.49), "9.49 is below the floor 9.50 (floor)"),
        (set_price("A", 5, 11), "has no allowed ending (shelf)"),
        (set_price("A", 5, 10.990001), "not in whole coins"),
        (set_price("B", 5, 11.99), "breaks the link"),
        (set_price("B", 5, 8.49), "is more than 15% from"),
        (set_price("B", 5, 9.99), "changes, where 2 are allowed"),
        (set_price("C", 5, 12.49), "is below the floor 12.50"),
        (set_price("D", 5, 11.49), "is not the held price 10.00"),
        (f"UPDATE prices SET units = 6000 WHERE {of('A')} AND week = 0", "6000 units are planned"),
        (f"UPDATE prices SET orders = 5 WHERE {of('A')} AND week = 0", "5 units are ordered"),
        (f"UPDATE plans SET value = value * 1000 WHERE {of('A')}", "its expected value is"),
        (f"UPDATE plans SET baseline = 0 WHERE {of('A')}", "its baseline is 0.00"),
        (f"UPDATE plans SET current_price = 1 WHERE {of('A')}", "not that of the run's snapshot"),
        (f"UPDATE plans SET cost = 1 WHERE {of('A')}", "not that of the run's snapshot"),
        (f"UPDATE plans SET gap = 0 WHERE {of('D')}", "the run's unknown_gaps is 1"),
        ("UPDATE runs SET totals = json_set(totals, '$.expected_gain', 9)", "expected_gain is 9"),
        (f"DELETE FROM prices WHERE {of('A')} AND week = 12", "the price is missing"),
        (f"DELETE FROM plans WHERE {of('C')}", "the plans of 1 series are missing"),
        (f"DELETE FROM exceptions WHERE {of('C')}", "is below the floor 12.50"),
    ],
)
def test_a_corrupted_run_fails_and_says_where(cli, verify, statement, words):
    shown = verify(statement, expect=1).out
    assert words in shown
    assert "FAILED" in shown
    assert "fails its check" in cli("approve", 1, "--force", "--by", "Ann", expect=1).err


def test_an_approval_checks_again_only_what_another_release_checked(cli, verify, monkeypatch):
    verify()
    monkeypatch.setattr(verification, "check_plans", lambda *_: [Breach(1, 0, -1, "was checked")])
    cli("approve", 1, "--by", "Ann")
    monkeypatch.setattr(seals, "release", lambda: "0.0.1")
    assert "was checked" in cli("approve", 1, "--by", "Ann", expect=1).err


def test_a_breach_names_its_series_week_and_rule(verify):
    breaches = verify(set_price("A", 1, 9.49), "--json", expect=1).json["breaches"]
    places = [(each["sku"], each["week"], each["rule"]) for each in breaches]
    assert ("A", "2026-01-05", "floor") in places


def test_an_unknown_run_is_bad_input(cli):
    assert "7" in cli("verify", 7, expect=2).err
