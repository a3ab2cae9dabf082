"""Prices leave only if they are still right."""

import os
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest
from sqlalchemy import update

from pricecycle.cycle.inputs import Inputs
from pricecycle.review.decisions.approvals import ApprovalLimits, approve_within
from pricecycle.store.engine import writing
from pricecycle.store.models.runs import RunRow
from tests.review.decisions.shop import WEEKS, on_both, write
from tests.support.reference import ROOT
from tests.support.shops import straight_sales

MARGIN = '[[rule]]\nname = "margin"\nmin_margin = "30%"\n'
ANY = ApprovalLimits(max_move="50%")


def bring(shop, kind, text):
    shop("import", kind, write("file.csv", text))


def export(shop, run, *options, expect=0):
    return shop("export", run, "--out", "out.csv", *options, expect=expect).err


@on_both
def test_a_run_on_an_undone_import_takes_force(shop, engine):
    shop.open()
    bring(shop, "skus", "sku,cost\nA,3\n")
    shop("run")
    shop("override", 2, "B", "10.5")
    shop("import", "undo")
    assert "import 2, which has been undone" in shop("approve", 3, expect=2).err
    assert "undone" in approve_within(engine, 3, ANY, "schedule")[0]
    assert "undone" in export(shop, 3, "--draft")
    assert shop("approve", 3, "--force", "--json").json["forced"]
    assert "undone" in export(shop, 3)
    assert shop("approve", 1, "--force", "--json").json["approved"]


@on_both
def test_a_cost_that_breaks_a_firm_rule_stops_approval_and_export(shop, engine):
    shop.open(MARGIN)
    shop("run")
    shop("approve", 1)
    bring(shop, "skus", "sku,cost\nA,9\n")
    assert "firm rule no longer holds for 1 series" in shop("approve", 2, expect=2).err
    assert "(margin)" in approve_within(engine, 2, ANY, "schedule")[0]
    assert "--force" in export(shop, 1, "--changes", expect=2)
    assert not Path("out.csv").exists()
    assert "(margin)" in export(shop, 1, "--force")
    assert "(margin)" in shop("approve", 1).err
    shop("import", "undo")
    assert export(shop, 1) == ""


def test_a_corrected_price_can_break_a_limit_on_steps(shop):
    shop.open('[[rule]]\nmax_change = "10%"\n')
    bring(shop, "skus", "sku,price\nA,8\n")
    assert "firm rule" in shop("approve", 1, expect=2).err


@pytest.mark.parametrize(
    ("kind", "text", "what"),
    [
        ("skus", "sku,cost\nA,9\n", "cost (1 series)"),
        ("skus", "sku,active\nA,no\n", "`active` in the SKU file (1 series)"),
        ("stock", "sku,stock\nA,5\nB,5\n", "stock (2 series)"),
        (
            "promotions",
            f"sku,from,until,price\nB,{WEEKS[1]},{WEEKS[2]},8\n",
            "promotions (1 series)",
        ),
        ("sales", "week,sku,price,units\n2025-12-08,A,11,1\n2025-12-15,A,8,1\n", "past sales (1"),
    ],
)
def test_any_other_correction_is_a_warning(shop, engine, kind, text, what):
    shop.open(f"{MARGIN}priority = 1\n")
    bring(shop, kind, text)
    assert what in approve_within(engine, 1, ANY, "schedule")[0]
    assert what in shop("approve", 1).err
    assert what in export(shop, 1)


def test_a_list_has_only_the_batches_of_its_skus_read_again(shop, monkeypatch):
    monkeypatch.setenv("PRICECYCLE_BATCH_SIZE", "1")
    shop.open(MARGIN, [straight_sales(sku, cost=2, category=sku) for sku in "ABC"])
    bring(shop, "costs", f"sku,cost,from\nB,9,{WEEKS[0]}\n")
    bring(shop, "stock", "sku,stock\nC,5\nZ,5\n")
    read, load = [], Inputs.load

    def watched(inputs, rows):
        read.extend(inputs.catalogue.sku[rows])
        return load(inputs, rows)

    monkeypatch.setattr(Inputs, "load", watched)
    assert "no longer holds for 1 series, such as B" in shop("approve", 1, expect=2).err
    assert sorted(read) == ["B", "C"]


def test_imports_that_change_nothing_are_no_correction(shop, engine):
    shop.open(MARGIN)
    bring(shop, "skus", "sku,cost,price\nA,2,11\nB,2,10\n")
    days = "".join(f"2025-12-{day},A,11,7\n" for day in (29, 30))
    shop("import", "sales", write("days.csv", f"date,sku,price,units\n{days}"), "--period", "day")
    assert approve_within(engine, 1, ANY, "schedule") == []
    assert export(shop, 1, "--current") == ""


def test_last_weeks_prices_do_not_go_out_again(shop):
    shop.open(MARGIN)("approve", 1)
    shop.sell(WEEKS[0], A=11, B=11, C=11)
    bring(shop, "skus", "sku,cost\nA,9\n")
    assert "has passed" in export(shop, "latest")
    programs = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    script = subprocess.run(
        [ROOT / "examples/admin/export.sh", "tills.csv"],
        env=os.environ | programs | {"PRICECYCLE_DB": shop.url},
        capture_output=True,
        text=True,
    )
    assert (script.returncode, Path("tills.csv").exists()) == (2, False)
    assert "has passed" in script.stderr


def test_a_week_also_passes_when_no_sales_arrive(shop, engine):
    shop.open()("approve", 1)
    with writing(engine) as connection:
        connection.execute(update(RunRow).values(created_at=datetime(2025, 12, 29, 3, tzinfo=UTC)))
    assert "has passed" in export(shop, 1, "--current", expect=2)


def test_export_notices_rules_that_were_set_since(shop):
    shop.open()("approve", 1)
    shop("rules", "set", write("rules.toml", MARGIN))
    assert "follows other rules" in export(shop, 1)


def test_an_experiment_that_began_or_stopped_since_is_noticed(shop, engine):
    sales = [straight_sales(f"S{at}", cost=2, category=f"c{at}") for at in range(12)]
    shop.open(sales=sales)("approve", 1)
    shop("experiment", "start", "trial", "--control", "50%")
    assert "would spoil it" in export(shop, 1)
    shop("run")
    shop("experiment", "stop", "trial")
    assert export(shop, 1) == ""
    assert "still follows the experiment" in approve_within(engine, 2, ANY, "schedule")[0]
    assert "still follows the experiment" in shop("approve", 2).err
    assert "still follows the experiment" in export(shop, 2)
    shop("run")
    assert approve_within(engine, 3, ANY, "schedule") == []


def test_a_run_that_started_from_a_withdrawn_approval_waits_for_a_person(shop, engine):
    shop.open("lead_weeks = 1\n")("approve", 1)
    shop.sell(WEEKS[0], A=10, B=10, C=10)
    shop("run")
    shop("approve", 1, "--withdraw", "--by", "Ann")
    assert shop.prices(2)["A"][0] == shop.prices(1)["A"][1] != 10
    assert "Ann has withdrawn" in approve_within(engine, 2, ANY, "schedule")[0]


def test_prices_that_another_approval_replaced_are_not_current(shop):
    shop.open()("run")
    shop("approve", 2)
    shop("approve", 1, "--force")
    assert "Run 1 was approved later" in export(shop, "latest", "--current", expect=2)
    assert not Path("out.csv").exists()
