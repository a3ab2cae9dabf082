"""Starting, importing and reading experiments, and what a loss sets off."""

from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
from sqlalchemy import select

from pricecycle import services
from pricecycle.cycle.runners.embedded import finish_run
from pricecycle.errors import ConflictError, RefusedError
from pricecycle.experiments import ledgers
from pricecycle.experiments.results import clear_losses
from pricecycle.review.decisions.approvals import ApprovalLimits, approve_within
from pricecycle.store.engine import reading, writing
from pricecycle.store.models.experiments import MeasurementRow
from pricecycle_workers.settings import ClusterSettings
from pricecycle_workers.webhook import send_notices
from tests.experiments.shops import Shop, sales
from tests.support.marks import on_sqlite
from tests.support.reference import reference
from tests.support.webhooks import Webhook

PAPER = {"demand": "paper"}


def test_a_loss_is_measured_and_raises_every_alarm_until_it_is_stopped(engine, store_url, cli):
    shop = Shop(engine, PAPER)
    shop.start(control="35%")
    shop.trade(range(2), effect=1.5)
    early = cli("experiment", "result", "test", "--db", store_url, "--json").json
    assert (early["weeks_used"], early["verdict"]) == (0, "undecided")
    assert early["arms"]["plan"]["profit"]["change"] is None
    assert "too early" in early["summary"][0]

    shop.trade(range(2, 6), effect=0.9)
    result = shop.result()
    assert (result["weeks_used"], result["verdict"]) == (4, "loss")
    plan, sold = result["arms"]["plan"], sales(range(2, 6)).merge(shop.arms())
    for figures in (
        plan["units"],
        plan["revenue"],
        plan["profit"],
        plan["categories"]["C1"]["units"],
    ):
        assert -0.14 < figures["low"] < -0.1 < figures["high"] < -0.06
    lost = -0.1 * 6 * sold["units"] @ sold["arm"]
    assert plan["profit"]["amount_low"] < lost < plan["profit"]["amount_high"]
    assert [week["used"] for week in plan["by_week"]] == [False] * 2 + [True] * 4

    def alarms():
        finish_run(engine, run := services.cycles.submit_run(shop.desk), 1)
        with Webhook() as webhook:
            send_notices(engine, webhook.url, ClusterSettings())
        (told,) = webhook.reports
        waits = approve_within(engine, run, ApprovalLimits(max_changed="100%"), "schedule")
        return ["clear loss" in str(each) for each in (told["warnings"], told["text"], waits)]

    assert alarms() == [True, True, True]
    cli("report", "latest", "--out", "report.html", "--db", store_url)
    page = Path("report.html").read_text(encoding="utf-8")
    assert page.index("Measured gain in profit") < page.index("Expected gain in profit")
    assert "clear loss" in cli("health", "--check", "experiments", "--db", store_url, expect=1).out
    cli("experiment", "stop", "test", "--db", store_url)
    assert alarms() == [True, False, False]
    cli("health", "--check", "experiments", "--db", store_url)
    shop.trade(range(6, 8), effect=2)
    assert shop.result()["arms"] == result["arms"]


@on_sqlite
def test_a_result_follows_corrections_and_keeps_series_that_leave(engine):
    shop = Shop(engine, PAPER)
    shop.start(control="35%")
    shop.trade(range(5), effect=1.1)
    before = shop.result()
    assert before["verdict"] == "gain"
    shop.add(
        pd.DataFrame({"sku": ["C0-0", "C1-0"], "active": [False, True], "category": "X"}), "skus"
    )
    assert shop.result()["arms"] == before["arms"]
    shop.trade(range(5), effect=1.0)
    assert shop.result()["verdict"] == "undecided"


@on_sqlite
def test_a_closed_store_and_a_gap_count_for_neither_arm_but_selling_out_does(engine):
    shop = Shop(engine, PAPER, skus=3)
    shop.start(control="35%")
    table = sales(range(6), skus=3).merge(shop.arms()[["sku", "location", "arm"]])
    closed = table["location"].isin(["S4", "S5"]) & (table["week"] > "2026-01-20")
    planned = (table["category"] == "C1") & (table.pop("arm") == 1)
    gap = planned & (table["week"] == "2026-01-12")
    shop.add(table.assign(units=table["units"].mask(closed | gap, 0)))
    found = shop.result()["arms"]["plan"]["units"]
    assert -0.04 < found["low"] < 0 < found["high"] < 0.04
    shop.add(table.assign(units=table["units"].mask(planned & (table["week"] > "2026-01-20"), 0)))
    sold_out = shop.result()["arms"]["plan"]["categories"]["C1"]["units"]
    assert sold_out["change"] == pytest.approx(-0.5, abs=0.03)


@on_sqlite
def test_a_store_or_sku_that_is_renamed_stays_in_its_cell(engine, store_url, cli):
    shop = Shop(engine, PAPER, skus=1)
    shop.start(control="35%")
    shop.trade(range(5), effect=1.1)
    before, arms = shop.result()["arms"], shop.arms().replace({"S1": "North", "C0-0": "Cola"})
    cli("import", "merge", "S1", "North", "--locations", "--db", store_url)
    cli("import", "merge", "C0-0", "Cola", "--db", store_url)
    assert shop.result()["arms"] == before
    prices = shop.run()[1].merge(arms, on=["sku", "location"], suffixes=("", "_drawn"))
    assert len(prices) == 18 * 4
    assert (prices["arm"] == prices["arm_drawn"].map({0: "control", 1: "plan"})).all()


@on_sqlite
def test_steps_alone_show_what_a_group_does(engine):
    shop = Shop(engine, PAPER, moving=False)
    shop.start(explore="10%")
    table = sales(range(12), moving=False).merge(shop.arms()[["sku", "location", "sign"]])
    step = table.pop("sign") * (table["week"] < "2026-02-09").map({True: 1, False: -1})
    shop.add(table.assign(price=10 + step, units=table["units"] * (1 - step / 10)))
    result = shop.result()
    assert result["arms"]["plan"]["profit"]["change"] is None
    for measure, true in {"units": 9 / 11 - 1, "revenue": 0, "profit": 63 / 55 - 1}.items():
        found = result["steps"][measure]
        assert true - 0.05 < found["low"] < true < found["high"] < true + 0.05
    assert "stepped up by 10%" in result["summary"][1]


@on_sqlite
def test_ties_are_never_split_and_a_dry_run_shows_the_same_draw(engine):
    rules = [{"zone": "north", "location": ["S0", "S1"]}, {"family": "f", "sku": ["C0-0", "C1-0"]}]
    shop = Shop(engine, PAPER | {"rule": rules})
    dry = shop.start(control="40%", dry_run=True)
    assert services.experiments.list_experiments(shop.desk) == []
    assert shop.start(control=0.4) == dry | {"dry_run": False}
    assert (dry["cells"], dry["control_cells"]) == (10, 4)
    assert 0.005 < dry["detectable_gain"] < 0.05
    arms = shop.arms().replace({"S1": "S0", "C1": "C0"})
    assert arms.groupby(["category", "location"])["arm"].nunique().max() == 1


@on_sqlite
def test_an_overlap_is_refused_and_so_is_an_older_run(engine):
    shop = Shop(engine, PAPER)
    old = shop.run()[0]["run_id"]
    outlook = shop.start(control="30%", categories=["C0", "C1"])
    assert outlook["control_cost"] == pytest.approx(
        100 * outlook["promised_gain"] * outlook["cost_per_percent"], rel=0.2
    )
    with pytest.raises(RefusedError, match="made before the experiment"):
        services.decisions.approve(shop.desk, old)
    with pytest.raises(ConflictError, match='overlap "test" in 12 series'):
        shop.start("more", explore="5%", categories=["C1", "C2"])
    with pytest.raises(ConflictError, match="exists"):
        shop.start("Test", explore="5%", categories=["C2"])
    shop.start("other", explore="5%", categories=["C2"])
    with pytest.raises(RefusedError, match="stays on record"):
        services.experiments.remove_experiment(shop.desk, "test")
    services.experiments.stop_experiment(shop.desk, "test")
    shop.start("again", control="30%", categories=["C0"])


@on_sqlite
def test_few_cells_take_turns_or_are_told_that_no_test_can_tell(engine):
    shop = Shop(engine, PAPER, categories=7, stores=1)
    assert shop.start(control="20%", dry_run=True)["design"] == "cells"
    with pytest.raises(RefusedError, match=r"no test can tell.*weeks=24"):
        shop.start(control="20%", categories=["C0"])
    outlook = shop.start(control="20%", categories=["C0", "C1"])
    assert (outlook["design"], outlook["control_share"]) == ("blocks", 0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "--control 20%, --explore 8%, or both"),
        (("--control", "20"), "Write it with its sign"),
        (("--explore", "nan"), "must be a share"),
        (("--control", "20%", "--weeks", "0"), "1 to 104 whole weeks"),
        (("--control", "20%"), "no complete week of sales"),
    ],
)
def test_a_bad_request_names_its_cause(cli, arguments, message):
    assert message in cli("experiment", "start", "test", *arguments, expect=2).err


def test_a_file_of_arms(cli):
    table = sales(range(-12, 6))
    treated = (table["week"] >= "2025-12-29") & (table["location"] > "S2")
    table.assign(units=table["units"] * 1.2**treated).to_csv("sales.csv", index=False)
    cli("import", "sales", "sales.csv")

    def read(name, text, expect=0):
        Path("arms.csv").write_text(text)
        dates = ("--from", "2025-12-27", "--until", "2026-02-04")
        return cli("experiment", "import", name, "arms.csv", *dates, "--json", expect=expect)

    good = "Store;Arm\nS0;Control\nS1;control\nS2;CONTROL \nS3;b\nS4;B\nS5;b\nS5;b\nS6;b\n"
    done = read("b", good)
    assert 'no location "S6"' in done.err
    assert (done.json["first_week"], done.json["weeks"]) == ("2025-12-29", 6)
    assert done.json["arms"]["B"]["units"]["change"] == pytest.approx(0.2, abs=0.02)
    # Arms that were drawn by store count each store once, however the file is laid out.
    rows = (f"S{s},C{c},{'B' if s > 2 else 'control'}" for s in range(6) for c in range(3))
    assert read("c", "\n".join(["location,category,arm", *rows])).json["arms"] == done.json["arms"]
    for text, message in {
        "location,arm\nS0,a\nS1,b\n": 'must be called "control"',
        "location,arm\nS0,control\n": "nothing to compare",
        "location,arm\nS0,control\nS1,b\nS0,b\n": "row 4",
        "location,arm\nS0,control\nS1,Contorl\nS2,b\n": '"Contorl" may be a misspelling',
        "location,arm\nS0,control\nS1,b\ns 1,control\n": 'location "S1" two arms',
        "location,arm\nX,control\nY,b\n": 'no location "X"',
    }.items():
        assert message in read("bad", text, expect=2).err
    slip = read("d", "location,arm\nS0,control\nS1,down\nS2,down\nS3,down\nS4,dwon\n")
    assert 'row 6: "dwon" may be a misspelling of "down"' in slip.err
    for name in "cd":
        cli("experiment", "remove", name)
    assert [each["name"] for each in cli("experiment", "list", "--json").json] == ["b"]


@on_sqlite
def test_arms_by_category_at_stores_whose_numbers_a_spreadsheet_spoiled(engine):
    shop = Shop(engine, PAPER, stores=1)
    table = sales(range(-20, 8), categories=3, stores=9)
    store, category = (table[name].str[1].astype(int) for name in ("location", "category"))
    # The last category had the first one's draw, but for a store that does not sell it.
    arm = (store + store // 3 * (category % 2)) % 3
    table["units"] *= (table["week"] >= "2025-12-29") * arm.map({0: 0, 1: 0.2, 2: -0.1}) + 1
    table = table.assign(location=(100 + store).astype(str))[(store > 0) | (category < 2)]
    shop.add(table)
    rows = table.assign(arm=arm.map({0: "control", 1: "down", 2: "up"}))
    rows = rows.assign(location=rows["location"] + ".0")[["location", "category", "arm"]]
    found = services.experiments.import_experiment(
        shop.desk, "test", rows, "2025-12-29", "2026-02-16"
    )
    assert shop.arms().groupby("category")["stratum"].max().nunique() == 2
    for name, true, verdict in (("down", 0.2, "gain"), ("up", -0.1, "loss")):
        own = found["arms"][name]
        assert own["verdict"] == verdict
        for figures in (own["units"], own["categories"]["C1"]["units"]):
            assert figures["change"] == pytest.approx(true, abs=0.03)


@on_sqlite
@pytest.mark.parametrize(("stores", "location"), [(1, "S0"), (2, "")])
def test_arms_that_are_whole_categories_count_skus_that_have_left(engine, stores, location):
    shop = Shop(engine, PAPER, categories=8, stores=stores)
    table = sales(range(6), **shop.shape)
    table.loc[table["sku"].isin(["C0-0", "C2-0", "C4-0", "C6-0"]), "units"] *= 1.4
    shop.add(table)
    shop.add(pd.DataFrame({"sku": [f"C{at}-0" for at in range(8)], "active": False}), "skus")
    arms = {"category": [f"C{at}" for at in range(8)], "arm": ["cut", "control"] * 4}
    rows = pd.DataFrame(arms).assign(location=location)
    found = services.experiments.import_experiment(
        shop.desk, "test", rows, "2025-12-29", "2026-02-02"
    )["arms"]["cut"]
    assert (found["cells"], found["verdict"]) == (4, "gain")
    assert found["units"]["change"] == pytest.approx(0.2, abs=0.03)


def test_the_real_juice_test(cli):
    """A regression on the same stores gave +0.1% of units and +1.5% of revenue for a step up."""
    sold = pd.read_csv(reference("data/orange-juice/sales.csv.gz"))
    sold[sold["week"] > "1992-02"].to_csv("sales.csv", index=False)
    cli("import", "sales", "sales.csv")
    arms, dates = reference("data/orange-juice/test_arms.csv"), ("1992-09-03", "1992-10-01")
    cli("experiment", "import", "juice", arms, "--from", dates[0], "--until", dates[1])
    found = cli("experiment", "result", "juice", "--json").json["arms"]
    for measure, figure in (("units", 0.001), ("revenue", 0.015)):
        step = (found["up"][measure]["change"] - found["down"][measure]["change"]) / 2
        assert step == pytest.approx(figure, abs=0.012)
        assert found["up"][measure]["high"] - found["up"][measure]["low"] < 0.1


def test_the_weekly_alarm_reads_no_plans_and_pruning_drops_its_old_figures(engine):
    shop = Shop(engine)
    shop.start(control="50%", weeks=8)
    for weeks in (range(5), range(5, 6)):
        shop.trade(weeks, 0.7)
        with patch.object(ledgers, "load_approved", None), writing(engine) as connection:
            assert "clear loss" in next(clear_losses(connection, keep=True)).text
    services.runs.prune_runs(shop.desk, 10, 0, dry_run=False)
    with reading(engine) as connection:
        assert len(connection.scalars(select(MeasurementRow.id)).all()) == 1
    assert shop.result()["control"]["approved"] == 0
