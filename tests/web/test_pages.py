"""Every page, in a store that has something of each kind, and what a limited role is shown."""

import io

import pandas as pd
import pytest

from pricecycle import services
from pricecycle.web.pages import review
from tests.support.shops import straight_sales
from tests.support.web import RULES, shop_sales
from tests.web.test_roles import PAGES, ROUTES

V1 = "/api/v1"
ASKED = {"sku": "TEA", "location": "2", "name": "spring", "manage": "tess"}
SKIPPED = ("{job_id}", "plotly", "/report", "/export")


def visit_all(client, routes, run):
    paths = [route.split()[1] for route in routes if route.startswith("GET")]
    paths = [path for path in paths if not any(part in path for part in SKIPPED)]
    names = {"run": run, "other": 1, "name": "spring"}
    return {path: client.get(path.format(**names), params=ASKED) for path in paths}


def test_every_page_and_call_shows_a_store_in_use(app):
    admin = app.price().client("ann", "admin")
    app.add("tess", "analyst", "Drinks")
    steps = {
        "/runs/1/override": {"line": "sku=TEA&location=2", "price": "10.5"},
        "/runs/2/notes": {"sku": "TEA", "note": "Leaflet"},
        "/runs/2/hand-over": {},
        "/runs/2/send-back": {"note": "No", "category": "=Drinks"},
        "/experiments": {"name": "spring", "control": "50%", "categories": ["Drinks"]},
        "/schedules": {"name": "weekly", "categories": ["Drinks", "Crockery"]},
        "/tokens": {"name": "tess"},
    }
    assert {admin.post(path, data=data).status_code for path, data in steps.items()} == {303}
    answers = visit_all(admin, ROUTES, 2)
    assert {path: one.status_code for path, one in answers.items() if one.status_code != 200} == {}
    for path, text in {
        "/experiments": "50% as control",
        "/schedules": "Drinks and Crockery",
        "/users": 'value="Drinks" checked',
        "/runs/{run}/prices": "1 note",
        "/runs/{run}": "show=override",
        "/runs": "Sent back",
    }.items():
        assert text in answers[path].text
    assert "No admin has a password" in answers["/users"].text
    assert len(answers.keys() & {route.split()[1] for route in PAGES}) > 20
    costs = answers[V1 + "/runs/{run}/analysis"].json()["categories"]
    assert sum(one["gain"] for one in costs) == pytest.approx(
        answers[V1 + "/runs/{run}"].json()["expected_gain"]
    )


def test_a_limited_role_is_shown_no_product_of_another_category(app):
    app.price()
    cup = {"prices": [{"sku": "CUP", "location": "2", "price": 10.5}], "note": "CUP is on offer"}
    assert app.client("ann", "analyst").post(f"{V1}/runs/1/override", json=cup).status_code == 200
    with app.site.engine.begin() as connection:
        connection.exec_driver_sql("""UPDATE runs SET warnings = '["SKU CUP is odd"]'""")
    answers = visit_all(app.client("tess", "approver", "Drinks"), ROUTES, 2)
    assert "TEA" in answers["/runs/{run}/prices"].text
    assert [path for path, one in answers.items() if "CUP" in one.text] == []
    assert [path for path, one in answers.items() if "Crockery" in one.text] == []


def test_a_category_beyond_the_listed_ones_can_be_approved_alone(app, monkeypatch):
    monkeypatch.setattr(review, "_MOST_OPTIONS", 1)
    bo = app.price().client("bo", "approver")
    for name in ("Drinks", "Crockery"):
        page = bo.get(f"/runs/1/prices?category=={name}").text
        form = page.partition('action="/runs/1/approve"')[2].partition("</form>")[0]
        assert f'value="={name}" selected' in form


def test_a_what_if_whose_rules_are_adopted_is_the_plan_to_review(app):
    admin = app.price().client("ann", "admin")
    rules = {"toml": "".join(f"{key} = {value!r}\n" for key, value in RULES.items())}
    rules["toml"] += "[[rule]]\nmax_price = 10.5"

    def waiting():
        return [
            (r["run_id"], r["other_rules"]) for r in services.overview.status(app.root)["waiting"]
        ]

    admin.post(f"{V1}/rules/what-if", json=rules)
    assert waiting() == [(2, True), (1, False)]
    admin.put(f"{V1}/rules", json=rules)
    assert waiting() == [(2, False)]


def test_what_a_message_advises_can_be_done_on_a_page(app):
    twin = straight_sales("tea", cost=2, category="Drinks", location="7")
    admin = app.price(pd.concat([shop_sales(), twin]), rule=[{"max_price": 11}]).client(
        "a", "admin"
    )
    refused = admin.get(admin.post("/rules/edit", data={"do": "save"}).headers["location"])
    assert '<a href="/rules">“Remove all”</a>' in refused.text
    assert 'action="/rules/clear"' in admin.get("/rules").text
    admin.post("/rules/clear")
    assert "within 25% of its base price" in admin.get("/rules").text
    assert services.rules.show_rules(app.root)[1].rule == ()
    admin.post("/data/merges", data={"lookalikes": "true"})
    assert services.imports.list_imports(app.root)[0]["files"] == ["TEA = tea"]


def test_the_api_gives_the_rows_set_aside_and_stores_nothing(app):
    sales = "week,sku,price,units\n2026-01-05,TEA,2,3\n2026-01-12,TEA,2,4\nTotal,,,7\n"
    ann = app.client("ann", "analyst")
    aside = ann.post(f"{V1}/imports/sales/set-aside", files={"files": ("s.csv", sales)})
    assert pd.read_csv(io.StringIO(aside.text))["reason"].tolist() == ["totals row"]
    assert ann.get(f"{V1}/imports").json() == []
