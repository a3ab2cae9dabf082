"""The main jobs in Firefox, by keyboard. test_browser.py tries more, in Chromium."""

import pandas as pd
import pytest

from tests.support.firefox import ENTER, FIREFOX, firefox, until
from tests.support.web import serving, shop_sales

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not FIREFOX, reason="needs firefox on PATH")]

RULES = 'demand = "paper"\nhorizon_weeks = 2\n[[rule]]\nmax_prize = 11.2\n'
SHOWS = """return document.readyState === "complete"
    && document.querySelector("main").innerText.includes(arguments[0])"""
CHARTS = 'return document.querySelectorAll(".js-plotly-plot").length'
FITS = "return document.documentElement.scrollWidth <= innerWidth"


def test_a_week_from_an_empty_store_to_the_tills(app, tmp_path):
    shop_sales().rename(columns={"units": "Moved"}).to_csv(tmp_path / "sales.csv", index=False)
    (profile := tmp_path / "profile").mkdir()
    with serving(app.asgi) as url, firefox(profile) as browser:

        def sees(text):
            until(lambda: browser.script(SHOWS, text), text)
            assert browser.script(FITS), text

        def opens(path, then):
            browser.ask("WebDriver:Navigate", url=url + path)
            sees(then)

        def presses(name, then, tag="button"):
            browser.types(f'(//{tag}[normalize-space() = "{name}"])[1]', ENTER)
            sees(then)

        opens(app.site.link_for("ann"), "Welcome")
        presses("Upload a file", "What does the file hold", "a")
        browser.types("[name=files]", str(tmp_path / "sales.csv"))
        presses("Upload and check", "There is no units column")
        browser.types("[name='column:units']", "Moved")
        presses("Read it again", "Rows used")
        presses("Import", "Imported 240 rows")
        presses("Edit the rules", "Add a rule", "a")
        browser.types("textarea", RULES, afresh=True)
        presses("Save", "Line 4.")
        browser.types("textarea", RULES.replace("prize", "price"), afresh=True)
        presses("Save", "at most 11.20")
        opens("/", "Start a run")
        presses("Start a run", "Expected gain")
        presses("Review", "1 to 1 of 1 SKU", "a")
        presses("CUP", "1 to 3 of 3 lines", "a")
        presses("CUP", "Goes up from 10.00 to 11.00")
        until(lambda: browser.script(CHARTS) == 2, "the charts")
        browser.types(".decide [name=price]", "10.5", afresh=True)
        sees("Breaks no rule")
        presses("Save price", "Saved 1 price, as run 2")

        browser.ask("WebDriver:SetWindowRect", width=390, height=800)
        opens("/runs/2/prices?sku=TEA", "1 to 3 of 3")
        browser.types("#every-line", " " + ENTER)
        browser.types(":focus", ENTER)
        sees("Saved 3 prices, as run 3")
        opens("/runs/3/analysis", "against price level")
        until(lambda: browser.script(CHARTS), "the chart")
        presses("Approve", "Every price is checked", "summary")
        presses("Approve", "approved the plan")
        presses("Download", "is ready")
        (file,) = until(lambda: [f for f in profile.glob("*.xlsx") if f.stat().st_size], "a file")
        opens("/audit", "Exported 3 rows")
        assert browser.errors_from(url) == []
        browser.script('document.head.appendChild(document.createElement("script")).text = "1"')
        until(lambda: browser.errors_from(url), "the console to show a breach of the policy")
    assert sorted(pd.read_excel(file, engine="calamine")["price"]) == [10.5, 11, 11]
