"""The review's lines, and what pages do without a browser."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from pricecycle import services
from pricecycle.common.text import unheard
from pricecycle.cycle.stored import Stored
from pricecycle.errors import InputError
from pricecycle.review import sheet_cache
from pricecycle.review.sheets import Query, Sheet
from pricecycle.rules.files.forms import rules_from_text
from pricecycle.store.engine import reading
from pricecycle.store.runs import find_run
from pricecycle.web.pages import visits
from pricecycle.web.pages.rules import EXAMPLES, line_of
from tests.support.shops import straight_sales
from tests.support.web import App, shop_sales

V1 = "/api/v1"
ZONE = {"name": "city", "location": ["2", "12"], "zone": "City"}


def lines(app, run=1, **query):
    return services.lines.list_lines(app.root, run, Query(**query), 50)["lines"]


def names(found):
    return [(line["sku"], line["zone"] or line["location"]) for line in found]


def test_lines_are_by_sku_and_zone_with_this_weeks_changes_first(app):
    held = straight_sales("HUGE", cost=2, location="2", category="Drinks").assign(price=900.0)
    app.price(pd.concat([shop_sales(), held]), rule=[ZONE])
    found = lines(app)
    assert names(found) == [
        *(("CUP", "City"), ("TEA", "City"), ("CUP", "100"), ("TEA", "100"), ("HUGE", "City"))
    ]
    assert found[-1]["stake"] > found[0]["stake"]
    figures = {"series": 2, "cost": 2, "regular": 10, "price": 11, "change": 0.1, "gain": 40}
    assert {key: found[0][key] for key in figures} == pytest.approx(figures)
    assert found[0]["margin"] == pytest.approx(9 / 11, abs=1e-4)
    assert names(lines(app, search="tea at 12")) == [("TEA", "City")]
    assert names(lines(app, category="Drinks", show="stays")) == [("HUGE", "City")]

    tess = app.client("tess", "analyst", "Drinks")
    seen = tess.get(f"{V1}/runs/1/lines").json()["lines"]
    assert {line["sku"] for line in seen} == {"TEA", "HUGE"}
    assert "CUP" not in tess.get("/runs/1/prices").text
    assert tess.get("/runs/1/line?sku=CUP&location=2").status_code == 403
    tess.post("/runs/1/override?show=up", data={"do": "keep", "matching": "true"})
    assert names(lines(app, 2, show="override")) == [("TEA", "City"), ("TEA", "100")]
    assert names(lines(app, 2, show="up")) == [("CUP", "City"), ("CUP", "100")]


def test_a_category_leads_to_its_skus_and_a_sku_to_its_lines(app):
    large = straight_sales("JUG", cost=4, location="2", category="Drinks")
    app.price(pd.concat([shop_sales(), large.assign(units=10 * large["units"])]), rule=[ZONE])
    tess = app.client("tess", "analyst", "Drinks")
    assert "%3DDrinks&amp;by=sku" in tess.get("/runs/1").text
    page = tess.get("/runs/1/prices?by=sku").text
    assert ("1 to 2 of 2 SKUs" in page, "?sku=TEA" in page, "CUP" in page) == (True, True, False)
    assert "No line matches" in tess.get("/runs/1/prices?by=sku&search=cup").text
    assert "1 to 2 of 2 lines" in tess.get("/runs/1/prices?sku=TEA").text

    tess.post("/runs/1/override?sku=TEA&search=city", data={"matching": "true", "price": "9.5"})
    first = tess.get(f"{V1}/runs/2/skus?limit=1")
    (jug,), (tea,) = (each.json()["skus"] for each in (first, tess.get(first.links["next"]["url"])))
    gain = sum(line["gain"] for line in lines(app, 2, sku="TEA"))
    figures = {"lines": 2, "series": 3, "up": 1, "down": 2, "price": 9.5, "price_high": 11}
    assert {key: tea[key] for key in figures} == figures
    assert (jug["sku"], tea["gain"], tea["change"]) == ("JUG", pytest.approx(gain), 0.025)
    for query in ("sort=cost", "sort=sku&descending=true", "sort=margin&descending=true"):
        found = tess.get(f"{V1}/runs/2/skus?{query}").json()["skus"]
        assert [one["sku"] for one in found] == ["TEA", "JUG"]
    page = tess.get("/runs/2/prices?by=sku&sort=cost").text
    assert page.index("<b>TEA") < page.index("<b>JUG")


def test_the_end_of_a_deal_is_no_large_move_and_an_inferred_markdown_is_flagged(app):
    def ending(sku, *last, promo=0):
        sales = straight_sales(sku, cost=2, promo=0)
        sales["price"] = [11.0] * 10 + [10.0] * (30 - len(last)) + list(last)
        sales.loc[39, "promo"] = promo
        return sales.assign(units=200 - 10 * sales["price"])

    sales = [ending("DEAL", 7, promo=1), ending("OLD", 8, 8, 8, 6, 6, 6)]
    app.price(pd.concat(sales), rule=[{"max_change": "4%"}])
    found = {line["sku"]: (line["change"] > 0.4, line["concerns"]) for line in lines(app)}
    assert found == {"DEAL": (True, []), "OLD": (False, ["Marked down"])}
    ann = app.client("ann", "viewer")
    assert "tagged “Marked down”" in ann.get("/runs/1").text
    assert ann.get("/runs/1/prices").text.count("Deal ends") == 1
    words = ann.get(f"{V1}/runs/1/line?sku=OLD").json()["details"]["words"]
    assert ("fell in steps" in words["regular"], "plan loses" in words["expected"]) == (True, True)


def test_the_prices_that_a_warning_of_drift_counts_can_be_listed(app):
    price = pd.Series([13, 14, 15, 16] * 5 + [10] * 20 + [11.5, 12])
    runaway = straight_sales("UP", weeks=len(price)).assign(price=price, units=400 - 10 * price)
    app.price(pd.concat([runaway, straight_sales("CALM", weeks=len(price))]), demand="adjusted")
    assert services.lines.show_plan(app.root, 1)["totals"]["drifting"] == 1
    assert names(lines(app, show="drifting")) == [("UP", "")]


def test_a_search_finds_the_named_series_first_and_locations_sort_as_people_count(app):
    places = ("128", "112", "12", "2")
    sales = [
        straight_sales(sku, cost=2, location=place).assign(units=lambda s, k=k: s.units * (9 - k))
        for sku in ("Juice 12", "Juice 128")
        for k, place in enumerate(places)
    ]
    app.price(pd.concat(sales))
    assert names(lines(app, search="Juice 128 12"))[0] == ("Juice 128", "12")
    assert names(lines(app, search="juice 12 at 128"))[0] == ("Juice 12", "128")
    assert [place for _, place in names(lines(app, sort="sku"))[:4]] == ["2", "12", "112", "128"]


def test_people_at_once_lose_nothing_and_are_told(engine, monkeypatch):
    monkeypatch.setenv("PRICECYCLE_BATCH_SIZE", "3")
    app = App(engine).price()
    asked = [{"sku": sku, "location": "2", "price": 10.5} for sku in ("TEA", "CUP")]
    people = [app.client(name, "analyst") for name in ("ann", "bo")]

    def override(client, price):
        return client.post(f"{V1}/runs/1/override", json={"prices": [price]})

    lines(app)
    with ThreadPoolExecutor() as threads:
        answers = list(threads.map(override, people, asked))
    assert (
        sum("overridden before" in a.headers.get("Pricecycle-Warnings", "") for a in answers) == 1
    )
    assert "Open run 3" in people[0].get("/runs/1/prices").text
    late = override(people[0], asked[1] | {"price": 10.4})
    assert (late.status_code, "bo overrode" in late.text) == (409, True)
    late = people[0].post("/runs/1/override", data={"line": "sku=CUP&location=2", "price": "10.4"})
    assert 'Look at <a href="/runs/3">run 3</a>' in late.text
    patched = [lines(app, run) for run in (3, 2)]
    assert sum(line["price"] == 10.5 for line in patched[0]) == 2
    for run, expected in zip((3, 2), patched, strict=True):
        with reading(engine) as connection:
            stored = Stored(connection, find_run(connection, run))
            whole = Sheet.of(*sheet_cache._read(stored, None, unheard))
        found = whole.documents(whole.find(Query(), None))
        assert [line | {"note_count": 0} for line in found] == expected


def test_a_server_prepares_the_latest_review_once_and_for_later_servers(engine, monkeypatch):
    app, stored = App(engine).price(rule=[ZONE]), threading.Event()
    store = sheet_cache.store_sheet
    monkeypatch.setattr(sheet_cache, "store_sheet", lambda *run: store(*run) or stored.set())
    with app.client():
        assert stored.wait(60)
    expected = lines(app, search="12")
    sheet_cache._sheets.clear()
    monkeypatch.delattr(sheet_cache, "in_parts")
    assert services.lines.show_plan(app.root, 1)["prepared"]
    assert (len(expected), lines(app, search="12")) == (2, expected)


def test_a_preview_is_what_saving_then_does(app):
    app.price(rule=[{"name": "ladder", "above": "TEA", "below": "CUP"}, {"max_price": 11.2}])
    ann, price = app.client("ann", "analyst"), {"sku": "TEA", "location": "2", "price": 10.5}
    shown = ann.post(f"{V1}/runs/1/preview", json={"prices": [price]}).json()
    (own,), (neighbour,) = shown["skus"], shown["neighbours"]
    assert (own["units_before"], own["units"]) == pytest.approx((90, 95))
    assert (neighbour["sku"], neighbour["price"], shown["refusal"]) == ("CUP", 10.5, None)
    assert shown["gain_change"] == 2 * (8.5 * 95 - 9 * 90)
    broken = ann.post(f"{V1}/runs/1/preview", json={"prices": [price | {"price": 11.4}]}).json()
    assert "rule 2" in broken["refusal"]
    saved = ann.post(f"{V1}/runs/1/override", json={"prices": [price]}).json()
    assert (saved["run_id"], saved["gain_change"]) == (2, shown["gain_change"])


def test_long_work_blocks_no_page_and_outlasts_a_reload(app, monkeypatch):
    ann, bo = app.price().client("ann", "approver"), app.client("bo", "approver")
    gate, check = threading.Event(), services.decisions.fault_of
    monkeypatch.setattr(services.decisions, "fault_of", lambda *run: gate.wait() and check(*run))
    monkeypatch.setattr(visits, "PATIENCE_SECONDS", 0)
    try:
        job = ann.post("/runs/1/approve").headers["location"]
        assert ["data-live" in ann.get(job).text for _ in range(2)] == [True, True]
        assert job in ann.get("/").text
        assert bo.get(job).status_code == 404
    finally:
        gate.set()
    (running,) = app.site.jobs._jobs.values()
    running.outcome.result()
    assert ann.get(job).headers["location"] == "/runs/1/publish"


@pytest.mark.parametrize("wrong", ["max_chnge = 1", 'min_margin = "a"', "min_price = ", "by = 1"])
def test_an_error_in_the_rules_is_placed_on_its_line(wrong):
    for name in ("name = 'second'", ""):
        text = f"[[rule]]\nmin_margin = '5%'\n\n[[rule]]\n{name}\n{wrong}\npriority = 1\n"
        with pytest.raises(InputError) as raised:
            rules_from_text(text, {})
        assert line_of(str(raised.value).removeprefix("rules: "), text) == 6


def test_the_editors_examples_are_valid_rules():
    text = "".join(f"[[rule]]\n{keys}\n" for keys in EXAMPLES.values())
    assert len(rules_from_text(text, {}).rule) == len(EXAMPLES)
