from datetime import UTC, datetime, timedelta

import pytest
from pydantic import ValidationError
from sqlalchemy import update

from pricecycle.review.decisions.approvals import ApprovalLimits, approve_within
from pricecycle.review.summary import standing_of
from pricecycle.store.engine import reading, writing
from pricecycle.store.models.runs import RunRow
from tests.review.decisions.shop import PLAIN, WEEKS, fail_to_price, on_both, write
from tests.support.shops import run_here, tamper


def standing(engine, run_id):
    with reading(engine) as connection:
        return standing_of(connection, run_id)


def spoil(engine):
    tamper(engine, "UPDATE prices SET price = 99000000 WHERE week = 2")


@on_both
def test_an_approval_records_who_and_when_and_opens_the_export(shop):
    shop.open()
    assert "--draft" in shop("export", 1, "--out", "p.csv", expect=2).err
    first = shop("approve", "latest", "--by", "Ann", "--note", "seen", "--json").json
    assert (first["run_id"], first["approved_by"], first["note"]) == (1, "Ann", "seen")
    assert datetime.now(UTC) - datetime.fromisoformat(first["approved_at"]) < timedelta(hours=1)
    assert shop("approve", 1, "--by", "Bob", "--json").json == first
    shop("export", 1, "--out", "p.csv")
    shop("override", 1, "A", "10.5")
    assert "Run 1 is." in shop("export", "latest", "--out", "p.csv", expect=2).err
    assert "Run 2 has later overrides" in shop("export", 1, "--out", "p.csv").err


def test_who_decides_is_the_login_unless_it_is_stated(shop, monkeypatch):
    monkeypatch.setenv("LOGNAME", "carol")
    assert "by carol" in shop.open()("approve", 1).out
    monkeypatch.setenv("PRICECYCLE_USER", "dave\n\x1b[2J")
    assert r"Withdrawn by dave \x1b[2J on" in shop("approve", 1, "--withdraw").out


def test_a_run_that_fails_its_check_is_not_approved_even_by_force(shop, engine):
    shop.open()
    spoil(engine)
    assert "fails its check" in shop("approve", 1, "--force", expect=1).err
    assert "fails its check" in approve_within(engine, 1, ApprovalLimits(max_move=500), "s")[0]
    assert standing(engine, 1)["approvals"] == []


def test_an_older_run_takes_force(shop):
    shop.open()("run")
    shop("approve", 2, "--by", "Ann")
    assert "older than run 2, which Ann" in shop("approve", 1, expect=2).err
    # A child is as old as the sales that it was planned from.
    shop("override", 1, "A", "10.5")
    assert "older than run 2" in shop("approve", 3, expect=2).err
    assert shop("approve", 3, "--force", "--json").json["forced"]
    assert "Run 3 was approved later" in shop("export", 2, "--out", "p.csv").err
    assert "lacks 1 override" in shop("approve", 2).err
    assert shop("export", 2, "--out", "p.csv").err == ""


def test_a_withdrawal_is_kept_on_record_and_uncovers_the_approval_before(shop, engine):
    shop.open()
    shop("approve", 1)
    shop("override", 1, "A", "10.5")
    shop("approve", 2, "--by", "Ann")
    assert shop("approve", 2, "--withdraw", "--by", "Bob", "--json").json["in_force"] == [1]
    shop("export", 2, "--out", "p.csv", expect=2)
    assert "nothing to withdraw" in shop("approve", 2, "--withdraw", expect=2).err
    assert standing(engine, 2)["approval"] == "withdrawn"
    shop("approve", 2, "--by", "Cy")
    record = [(one["approved_by"], one["withdrawn_by"]) for one in standing(engine, 2)["approvals"]]
    assert record == [("Cy", None), ("Ann", "Bob")]


def test_overrides_that_someone_else_made_since_are_not_dropped_unseen(shop):
    shop.open()("run")
    shop("override", 1, "A", "10.5", "--by", "Ann")
    assert "SKU A by Ann" in shop("approve", 1, "--by", "Bob", expect=2).err
    assert "SKU A by Ann" in shop("approve", 1, "--by", "Ann").err
    shop("approve", 3)
    assert "SKU A by Ann" in shop("approve", 2, "--by", "Bob", expect=2).err
    shop("override", 2, "A", "10.5", "--by", "Bob")
    assert shop("approve", 4, "--by", "Bob").err == ""


def test_runs_of_other_categories_are_approved_side_by_side(shop, engine):
    shop.open()
    tea, jam = (run_here(engine, categories=(name,)).id for name in ("tea", "jam"))
    shop("override", tea, "A", "10.5")
    shop("override", jam, "C", "10.7")
    assert 'no SKU "A"' in shop("override", jam, "A", "10.5", expect=2).err
    for run in (5, 4):
        assert shop("approve", run).err == ""
    assert shop("export", 5, "--out", "p.csv").err == ""
    assert "older" in shop("approve", 1, expect=2).err
    shop.sell(WEEKS[0], B=11)
    shop("run")
    assert shop.today() == {"A": 10.5, "B": 11, "C": 10.7}


def test_a_person_is_warned_of_newer_sales_and_other_rules(shop):
    shop.open()("run", "--rules", write("what-if.toml", PLAIN + "lead_weeks = 1"))
    shop.sell(WEEKS[0], A=10)
    sales, rules = shop("approve", 2, "--json").json["warnings"]
    assert "other rules" in rules
    assert "now has that week's sales" in sales


@pytest.mark.parametrize(
    ("limits", "reason"),
    [
        ({"max_move": "10%", "max_changed": 2, "min_gain": 80}, None),
        ({"max_move": 1, "max_changed": "67%", "min_gain": "0.8%"}, None),
        ({"max_move": "9.99%"}, "SKU A, from 10.00 to 11.00 on 2025-12-29"),
        ({"max_move": 0.99}, "2 series move by more than 0.99"),
        ({"max_changed": "66%"}, "2 of 3 prices"),
        ({"max_changed": 0}, "2 of 3 prices"),
        ({"max_move": "10%", "min_gain": "0.9%"}, "expected gain"),
    ],
)
def test_a_schedule_approves_within_its_limits_or_says_why_not(shop, engine, limits, reason):
    shop.open('[[rule]]\nsku = "C"\nfrozen = true')
    limits = ApprovalLimits.model_validate(ApprovalLimits(**limits).model_dump(mode="json"))
    outcome = approve_within(engine, 1, limits, "schedule weekly")
    assert approve_within(engine, 1, ApprovalLimits(max_move="50%"), "again") == outcome
    found = standing(engine, 1)
    if reason:
        assert (outcome, found["approval"]) == (found["waits_because"], "waiting")
        assert reason in found["waits_because"][0]
        shop("approve", 1)
        assert standing(engine, 1)["waits_because"] == []
    else:
        [approval] = found["approvals"]
        assert (approval["approved_by"], approval["automatic"]) == ("schedule weekly", True)


def test_a_large_move_in_a_later_week_waits_but_a_stated_promotion_does_not(shop, engine):
    limits = ApprovalLimits(max_move="15%")
    shop.open(f'[[rule]]\nsku = "B"\nfrom = {WEEKS[2]}\npromotion = "20%"')
    assert f"on {WEEKS[2]}" in approve_within(engine, 1, limits, "s")[0]
    shop("rules", "set", write("plain.toml", PLAIN))
    shop("import", "promotions", write("p.csv", f"sku,from,until,price\nB,{WEEKS[2]},2026-01-18,8"))
    shop("run")
    assert approve_within(engine, 2, limits, "s") == []


def test_a_schedule_never_overrules_a_person(shop, engine):
    limits = ApprovalLimits(max_move="50%")
    shop.open()
    assert approve_within(engine, 1, limits, "s") == []
    shop("approve", 1, "--withdraw", "--by", "Ann")
    assert approve_within(engine, 1, limits, "s") == ["Ann withdrew its approval."]
    shop("override", 1, "A", "10.5", "--week", WEEKS[2])
    shop("approve", 2)
    shop("run")
    assert "lacks 1 override of run 2" in approve_within(engine, 3, limits, "s")[0]


def test_series_that_were_not_priced_wait_unless_they_are_allowed_for(shop, engine):
    shop.open('[[rule]]\nsku = "C"\nmin_price = 12\n[[rule]]\nmax_price = 11.5', expect=3)
    shop("run", expect=3)
    assert "exceptions" in approve_within(engine, 1, ApprovalLimits(max_move=5), "s")[0]
    assert approve_within(engine, 2, ApprovalLimits(max_move=5, max_exceptions=1), "s") == []


@pytest.mark.parametrize("limits", [{}, {"min_gain": 1}, {"max_move": "-1%"}, {"max_move": "x"}])
def test_limits_must_bound_the_prices(limits):
    with pytest.raises(ValidationError):
        ApprovalLimits(**limits)


def test_a_run_on_stale_sales_waits(shop, engine):
    shop.open()
    with writing(engine) as connection:
        connection.execute(update(RunRow).values(stale=True))
    assert "stale" in approve_within(engine, 1, ApprovalLimits(max_move=5), "s")[0]


def test_a_retry_is_as_old_as_its_snapshot(shop, monkeypatch):
    with monkeypatch.context() as patch:
        fail_to_price(patch, "C")
        shop.open(expect=3)
    shop("run")
    shop("approve", 2)
    shop("runs", "retry", 1)
    assert "older than run 2" in shop("approve", 3, expect=2).err
