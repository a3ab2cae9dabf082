"""Roles, their limits to categories, and the audit log, below every way in."""

import inspect
from importlib import import_module
from pkgutil import iter_modules

import pandas as pd
import pytest

from pricecycle import services
from pricecycle.errors import ConflictError, ForbiddenError, RefusedError
from pricecycle.ingest.options import ImportOptions
from pricecycle.records.users import UserRole
from pricecycle.review.decisions.requests import Request, Requests, parse_price
from pricecycle.rules.files.forms import parse_rules
from pricecycle.services.desk import Actor, Desk
from tests.support.shops import straight_sales


def all_services():
    for module in iter_modules(services.__path__):
        found = import_module(f"pricecycle.services.{module.name}")
        for name, function in inspect.getmembers(found, inspect.isfunction):
            ours = function.__module__ == found.__name__ and module.name != "access"
            if ours and name[0] != "_" and "desk" in inspect.signature(function).parameters:
                yield f"{module.name}.{name}", function


def desk_of(engine, name, role, *categories):
    limits = frozenset(categories) or None
    return Desk(engine, Actor(name, "web", UserRole(role), limits, remote=True))


def override(desk, run, sku, price, **options):
    asked = Requests([Request(sku, parse_price(price))])
    return services.decisions.override(desk, run, asked, **options)["run_id"]


@pytest.fixture
def shop(engine):
    """Run 1, of TEA in Drinks and CUP in Crockery."""
    desk, kinds = Desk(engine, Actor("root")), {"TEA": "Drinks", "CUP": "Crockery"}
    sales = pd.concat(straight_sales(sku, cost=2, category=name) for sku, name in kinds.items())
    services.imports.import_files(desk, "sales", [sales], ImportOptions())
    services.cycles.run_here(desk, parse_rules({"demand": "paper", "horizon_weeks": 2}), 1)
    return engine


def test_every_service_states_its_role():
    assert [name for name, function in all_services() if not hasattr(function, "need")] == []


def test_a_service_that_states_no_role_is_refused(engine):
    forgotten = services.runs.list_runs.__wrapped__
    assert forgotten(Desk(engine, Actor("ann")), 5) == []
    with pytest.raises(ForbiddenError, match="states no role"):
        forgotten(desk_of(engine, "ann", "admin"), 5)


def test_a_limited_role_keeps_to_its_categories(shop, tmp_path):
    tea = desk_of(shop, "tess", "approver", "Drinks")
    for beyond in (
        lambda: override(tea, 1, "CUP", "10.50"),
        lambda: services.reviews.explain(tea, 1, "CUP"),
        lambda: services.decisions.leave_note(tea, 1, "Hm", "CUP"),
        lambda: services.decisions.approve(tea, 1, categories=["Crockery"]),
        lambda: services.cycles.submit_run(tea),
        lambda: services.imports.undo_import(tea, None),
        lambda: services.exports.report(tea, 1, tmp_path / "r.html"),
    ):
        with pytest.raises(ForbiddenError, match="categor"):
            beyond()
    services.exports.export(tea, 1, tmp_path / "p.csv", draft=True)
    assert set(pd.read_csv(tmp_path / "p.csv")["sku"]) == {"TEA"}


def test_the_last_signature_approves_and_a_change_voids_only_its_own_category(shop):
    tea, cup = (
        desk_of(shop, "tess", "approver", "Drinks"),
        desk_of(shop, "cy", "approver", "Crockery"),
    )
    ann, approve = desk_of(shop, "ann", "analyst"), services.decisions.approve
    assert approve(tea, 1)["unsigned"] == ["Crockery"]
    assert override(ann, 1, "TEA", "10.50") == 2
    with pytest.raises(ConflictError, match="ann changed prices"):
        approve(tea, 1)
    assert approve(cup, 1)["unsigned"] == ["Drinks"]
    assert services.runs.show_run(ann, 2)["approval"] == "draft"
    assert approve(tea, 2)["approved"]
    with pytest.raises(ForbiddenError):
        services.decisions.withdraw(tea, 2)
    services.decisions.withdraw(desk_of(shop, "bo", "approver"), 2)
    assert approve(tea, 2)["unsigned"] == ["Crockery"]


def test_a_plan_that_was_sent_back_is_not_approved_unawares(shop):
    bo, cy = (desk_of(shop, name, "approver") for name in ("bo", "cy"))
    services.decisions.send_back(bo, 1, "Tea is too dear", ["Drinks"])
    with pytest.raises(RefusedError, match=r"bo sent it back.*too dear"):
        services.decisions.approve(cy, 1)
    services.decisions.hand_over(desk_of(shop, "ann", "analyst"), 1)
    assert services.decisions.approve(cy, 1)["approved"]


def test_the_policy_asks_for_a_second_person_and_all_is_logged(shop):
    root, bo = Desk(shop, Actor("root")), desk_of(shop, "bo", "approver")
    services.users.set_policy(root, True)
    run = override(bo, 1, "TEA", "10.50", note="Rival")
    for same in (bo, Desk(shop, Actor("BO")), desk_of(shop, "bo", "approver", "Drinks")):
        with pytest.raises(RefusedError, match="someone else must approve"):
            services.decisions.approve(same, run, force=True)
    services.decisions.approve(root, run)
    services.decisions.approve(root, run)
    log = [(one["by"], one["via"], one["summary"]) for one in services.users.audit_log(root, 9)]
    assert log == [
        ("root", "command line", "Approved run 2"),
        ("bo", "web", "Set SKU TEA from 11 to 10.5, in run 2: “Rival”"),
        ("root", "command line", "Forbade approving one's own overrides"),
        ("root", "command line", "Made run 1"),
        ("root", "command line", "Imported sales from the DataFrame, as import 1"),
    ]
    assert len(services.users.audit_log(bo, 9)) == 4


def test_users_from_the_command_line(cli):
    assert not cli("user", "add", "Ann", "--role", "analyst", "--json").json["has_password"]
    assert "already" in cli("user", "add", "ANN", "--role", "viewer", expect=2).err
    assert (
        "cannot be" in cli("user", "add", "b", "--role", "admin", "--category", "x", expect=2).err
    )
    assert "No series" in cli("user", "change", "ann", "--role", "viewer", "--category", "Tea").err
    made = cli("user", "token", "ann", "--label", "cron", "--json").json
    assert "1 cron" in cli("user", "list").out
    assert made["token"] not in cli("audit", "--json").out + cli("user", "list", "--json").out
    cli("user", "revoke", made["token_id"])
    assert cli("user", "list", "--json").json[0]["tokens"] == []
    cli("user", "remove", "ann")
    assert "no user" in cli("user", "token", "ann", expect=2).err
