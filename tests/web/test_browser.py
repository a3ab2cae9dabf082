"""A newcomer's week in a browser. It may log no error, and every page must fit a phone."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.browser import CHROMIUM, LAPTOP, chromium
from tests.support.shops import straight_sales
from tests.support.web import PASSWORD, serving, shop_sales

MARKUP = "</td></script><u id=injected>\"'&"
RULES = 'demand = "paper"\nhorizon_weeks = 2\n\n[[rule]]\nname = "ceiling"\nmax_prize = 11.2\n'
PHONE = {"width": 390, "height": 800}
PATIENCE_MS = 120_000


class Person:
    def __init__(self, browser, url, faults):
        self.page, self.url = browser.new_page(viewport=LAPTOP), url
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        self.page.on("pageerror", lambda error: faults.append(error.stack or str(error)))
        self.page.on("request", lambda asked: asked.url.startswith(url) or faults.append(asked.url))
        self.page.on("dialog", lambda dialog: dialog.accept())

    def sees(self, text):
        expect(self.page.locator("main")).to_contain_text(text, timeout=PATIENCE_MS)
        self.page.wait_for_load_state()
        assert self.page.locator("#injected").count() == 0

    def fits_a_phone(self):
        self.page.set_viewport_size(PHONE)
        fits = f"() => document.documentElement.scrollWidth <= {PHONE['width']}"
        if self.page.locator(".js-plotly-plot").count():
            narrow = re.compile(r"^[123]\d\d(\.\d+)?px")
            chart = self.page.locator(".svg-container").last
            expect(chart).to_have_css("width", narrow, timeout=PATIENCE_MS)
        assert self.page.evaluate(fits), self.page.url
        self.page.set_viewport_size(LAPTOP)

    def presses(self, name, then):
        """By keyboard."""
        button = self.page.locator(f":is(button, a, summary):text-is({name!r}):visible").last
        button.press("Enter")
        self.sees(then)

    def opens(self, path, then):
        self.page.goto(self.url + path)
        self.sees(then)
        self.fits_a_phone()


@pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")
def test_a_week_from_an_empty_store_to_the_tills(app, tmp_path):
    odd = straight_sales(MARKUP, cost=2, location=MARKUP, category=MARKUP)
    sales = pd.concat([shop_sales(), odd]).rename(columns={"units": "Moved"})
    sales.to_csv(tmp_path / "sales.csv", index=False)
    faults = []
    with serving(app.asgi) as url, chromium() as browser:
        ann = Person(browser, url, faults)
        ann.opens(app.site.link_for("ann"), "Welcome")
        import_and_run(ann, tmp_path / "sales.csv")
        decide(ann)
        ann.opens("/users", "no users")
        ann.presses("Add a user", "Role")
        ann.page.fill("[name=name]", "bo")
        ann.page.select_option("[name=role]", "approver")
        ann.presses("Add", "Send bo this link")
        invitation = ann.page.input_value(".secret").removeprefix(url)
        changes = approve_and_publish(Person(browser, url, faults), invitation)
        for path, text in {
            "/": "is approved",
            "/runs": "4 overrides",
            "/runs/4/activity": "Leaflet",
            "/runs/4/compare": "largest differences",
            "/data": "sales.csv",
            "/rules/versions": "ceiling",
            "/experiments": "Start one",
            "/schedules": "Add a schedule",
            "/audit": "Exported 5 rows",
        }.items():
            ann.opens(path, text)
        ann.opens("/runs/4/analysis", "against price level")
        ann.page.wait_for_selector(".js-plotly-plot")
        ann.fits_a_phone()
    assert faults == []
    assert sorted(changes["price"]) == [10.5, 11, 11, 11, 11.4]


def import_and_run(ann, file):
    page = ann.page
    ann.presses("Upload a file", "What does the file hold")
    page.set_input_files("[name=files]", file)
    ann.presses("Upload and check", "There is no units column")
    page.select_option("[name='column:units']", label="Moved")
    ann.presses("Read it again", "Rows used")
    ann.fits_a_phone()
    ann.presses("Import", "Imported 280 rows")
    ann.presses("Edit the rules", "Add a rule")
    page.fill("textarea", RULES)
    ann.presses("Save", "Line 6.")
    ann.fits_a_phone()
    page.fill("textarea", page.input_value("textarea").replace("prize", "price"))
    ann.presses("Check", "No rules conflict")
    ann.presses("Save", "at most 11.20")
    ann.opens("/", "Start a run")
    ann.presses("Start a run", "Expected gain")
    ann.fits_a_phone()


def decide(ann):
    page = ann.page
    ann.presses("Prices", "1 to 7 of 7 lines")
    page.fill("[name=search]", "tea at 12")
    ann.presses("Apply", "1 to 1 of 1 line")
    ann.presses("TEA", "Goes up from 10.00 to 11.00")
    page.locator(".js-plotly-plot").nth(1).wait_for()
    page.fill(".decide [name=price]", "10,5")
    ann.sees("Breaks no rule")
    assert "90 → 95" in page.inner_text(".preview")
    ann.fits_a_phone()
    page.fill(".decide [name=note]", f"Leaflet {MARKUP}")
    ann.presses("Save price", "Saved 1 price, as run 2")

    ann.opens("/runs/2/prices?search=injected", MARKUP)
    page.locator("[data-series] button").press("Enter")
    page.fill(".decide [name=price]", "11.40")
    ann.sees("The override breaks ceiling")
    page.press(".decide [name=price]", "Enter")
    page.locator(".fault [name=force]").press("Enter")
    ann.sees("Recorded as an exception")

    ann.opens("/runs/3/prices?category==Crockery", "1 to 3 of 3")
    for box in page.locator("[name=line]").all()[:2]:
        box.press("Space")
    ann.presses("Keep today's prices", "Saved 2 prices, as run 4")
    ann.presses("Hand over", "approvers' home page")
    assert page.input_value(".opener[open] select") == "=Crockery"
    page.select_option(".opener[open] select", label="The whole plan")
    ann.presses("Hand over", "Handed the plan over")


def approve_and_publish(bo, invitation):
    bo.opens(invitation, "Set your password")
    bo.page.fill("[name=password]", PASSWORD)
    bo.presses("Set it and sign in", "awaits approval")
    bo.presses("Review", "Awaits approval")
    bo.presses("Approve", "Every price is checked")
    bo.presses("Approve", "approved the plan")
    bo.fits_a_phone()
    form = bo.page.locator("form:has([value=changes])")
    form.locator("select").select_option("csv")
    with bo.page.expect_download() as download:
        form.locator("button").press("Enter")
    return pd.read_csv(download.value.path())
