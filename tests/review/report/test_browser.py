"""The report in Chromium. No test may leave a console message or a request behind."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.browser import CHROMIUM, LAPTOP, chromium, wait_for_charts
from pricecycle.review.report import series_data
from pricecycle.simulation.shop import simulate_shop
from tests.support.cli import call
from tests.support.shops import straight_sales

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs chromium on PATH")

HOSTILE = [
    "=1+1",
    "</script><b>x",
    "[red]x[/red]",
    "\x1b[31mx",
    '"><img src=x>',
    "{{7*7}}",
    "a\u202eb",
]
MARKUP = "</td></script><u id=injected>y"
SERIES = 60 + len(HOSTILE)
PATIENCE_MS = 30_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """A simulated shop with odd names. The seven series with the least at stake have no charts."""
    folder = tmp_path_factory.mktemp("report")
    odd = [straight_sales(sku, cost=9.0, location=MARKUP, category=MARKUP) for sku in HOSTILE]
    odd = [sales.assign(units=100 * sales["units"]) for sales in odd]
    odd[1].loc[odd[1]["price"].eq(8).idxmax(), "units"] *= 50
    sales = pd.concat([simulate_shop(30, 40, seed=1, locations=2), *odd])
    sales.to_csv(folder / "sales.csv", index=False)
    pd.DataFrame({"sku": ["=1+1"], "name": MARKUP}).to_csv(folder / "skus.csv", index=False)
    stock = pd.DataFrame({"sku": ["=1+1"], "location": MARKUP, "stock": 500_000})
    stock.to_csv(folder / "stock.csv", index=False)
    rule = f'[[rule]]\nname = "{MARKUP}"\ncategory = "{MARKUP}"\nmax_price = 11.2'
    (folder / "rules.toml").write_text(rule)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.delenv("PRICECYCLE_DB", raising=False)
        patch.setenv("PRICECYCLE_PROCESSES", "1")
        patch.setattr(series_data, "MOST_DETAILS", 60)
        patch.setattr(series_data, "DETAILS_IN_CHUNK", 20)
        for kind in ("sales", "skus", "stock"):
            call("import", kind, f"{kind}.csv")
        call("run", "--rules", "rules.toml", "--out", "prices.parquet")
        call("approve", "latest", "--by", MARKUP)
        call("report", "latest", "--out", "r.html")
    return folder / "r.html"


@pytest.fixture(scope="module")
def opened(report):
    with chromium() as browser:
        page, faults = browser.new_page(viewport=LAPTOP, offline=True), []
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda asked: asked.url == report.as_uri() or faults.append(asked.url))
        page.goto(report.as_uri())
        wait_for_charts(page)
        yield page, faults


@pytest.fixture
def page(opened):
    page, faults = opened
    for choice in page.locator(".filters select").all():
        choice.select_option("", force=True)
    page.fill("#search", "")
    yield page
    assert faults == []


def column(page, number, section="series"):
    return page.locator(f"#{section} [data-series] > :nth-child({number})").all_inner_texts()


def numbers(texts):
    return [float(text.split()[0].replace(",", "")) for text in texts]


def open_series(page, search):
    page.fill("#search", search)
    page.locator("#series [data-series] button").first.click()
    wait_for_charts(page)
    return page.locator("#series .details")


def test_it_opens_with_the_decision_and_the_first_series_to_review(page):
    sections = page.locator("section").evaluate_all("all => all.map(each => each.id)")
    assert sections[:2] == ["decision", "review"]
    assert page.locator("#review .details .js-plotly-plot").count() == 2
    assert page.evaluate("document.documentElement.scrollWidth") <= LAPTOP["width"]


def test_the_table_is_searched_filtered_sorted_and_paged(page, report):
    expect(page.locator("#shown")).to_have_text(f"1 to 25 of {SERIES} series")
    page.click("#next")
    page.click("#next")
    expect(page.locator("#shown")).to_have_text(f"51 to {SERIES} of {SERIES} series")

    page.fill("#search", "store 2 AUDIO")
    assert column(page, 1)
    assert all("AUDIO" in cell and "Store" in cell for cell in column(page, 1))
    page.fill("#search", "no such thing")
    expect(page.locator("#shown")).to_have_text("No series matches.")
    page.fill("#search", "")

    prices = pd.read_parquet(report.parent / "prices.parquet")
    first = prices[prices["week"] == prices["week"].min()]
    cuts = first[(first["price"] < first["current_price"]) & (first["location"] == "Store 1")]
    page.select_option("#show", "down")
    page.select_option("#location", label="Store 1")
    page.click("#series [data-sort=price] button")
    assert numbers(column(page, 4)) == sorted(map(float, cuts["price"]), reverse=True) != []
    page.click("#series [data-sort=price] button")
    assert numbers(column(page, 4)) == sorted(map(float, cuts["price"]))
    page.click("#series [data-sort=stake] button")


def test_a_concern_leads_to_all_its_series(page):
    chip = page.locator(".chips a", has_text="Held")
    chip.click()
    assert len(column(page, 8)) == int(chip.locator("b").inner_text())
    assert all("Held" in cell for cell in column(page, 8))


def test_the_script_writes_a_row_as_the_template_does(page):
    def rows(section):
        lines = page.locator(f"#{section} [data-series]")
        found = lines.evaluate_all("all => all.map(row => [row.dataset.series, row.innerText])")
        return {key: text.split() for key, text in found}

    review, table = rows("review"), rows("series")
    both = review.keys() & table.keys()
    assert len(both) > 5
    assert {key: table[key] for key in both} == {key: review[key] for key in both}


def test_a_series_shows_its_curve_range_prices_history_plan_and_stock(page):
    details = open_series(page, "=1+1")
    demand, time = details.locator(".chart").evaluate_all(
        "all => all.map(({data, layout}) => ({data, layout}))"
    )
    traces = {trace["name"]: trace for trace in demand["data"]}
    assert set(zip(traces["Week"]["x"], traces["Week"]["y"], strict=True)) == {
        (price, 20_000 - 1000 * price) for price in range(8, 13)
    }
    fitted = np.interp([9, 11], traces["Curve"]["x"], traces["Curve"]["y"])
    assert fitted == pytest.approx([11_000, 9000], rel=0.1)
    assert [(shape["x0"], shape["x1"]) for shape in demand["layout"]["shapes"]] == [
        (8, 12),
        (10, 10),
        (11.2, 11.2),
    ]
    lines = {(trace["name"], trace["yaxis"]): trace for trace in time["data"]}
    assert lines["History", "y2"]["x"][-1] == "2025-12-22"
    assert (lines["Plan", "y"]["x"][0], lines["Plan", "y"]["y"][0]) == ("2025-12-29", 11.2)
    sold, stock = lines["Plan", "y2"]["y"], lines["Plan", "y3"]["y"]
    assert (stock[0], stock[-1]) == pytest.approx((500_000, 500_000 - sum(sold)), abs=0.2)
    assert f"The rule “{MARKUP}” decides it" in details.inner_text()


def test_a_series_without_charts_says_where_to_look(page):
    page.click("#next")
    page.click("#next")
    page.locator(f"#series [data-series='{SERIES - 1}']").click()
    expect(page.locator("#series .details")).to_contain_text("pricecycle explain")


def test_names_stay_text(page):
    page.select_option("#category", label=MARKUP)
    shown = [name.replace("\x1b", r"\x1b").replace("\u202e", r"\u202e") for name in HOSTILE]
    for section in ("review", "series"):
        assert set(shown) <= set(page.locator(f"#{section} tbody button").all_inner_texts())
    for place in ("header", "#categories", "#rules", "#series tbody"):
        assert MARKUP in page.locator(place).inner_text()
    assert page.locator("#injected, img, th b").count() == 0


def test_it_works_by_keyboard(page):
    def focused():
        return page.evaluate("document.activeElement.innerText")

    page.focus("#search")
    page.keyboard.type("garden")
    for _ in range(5):
        page.keyboard.press("Tab")
    assert focused() == "Product"
    page.keyboard.press("Enter")
    assert column(page, 1) == sorted(column(page, 1))
    for _ in range(10):
        page.keyboard.press("Tab")
    assert focused().startswith("GARDEN")
    assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") == "solid"
    page.keyboard.press("Enter")
    expect(page.locator("#series .details")).to_have_count(1)
    page.keyboard.press("Space")
    expect(page.locator("#series .details")).to_have_count(0)
    wait_for_charts(page)
    page.click("#series [data-sort=stake] button")


def test_direction_does_not_depend_on_colour(page):
    for way, arrow, sign in (("up", "▲", "+"), ("down", "▼", "-")):
        cell = page.locator(f"#series .{way}").first
        assert cell.inner_text().startswith(sign)
        assert arrow in cell.evaluate("cell => getComputedStyle(cell, '::before').content")


def test_a_search_may_name_a_series_and_next_starts_at_the_first_row(page):
    page.click("#next")
    assert 0 <= page.locator("#series [data-series]").first.bounding_box()["y"] < 200
    sku = next(cell for cell in column(page, 1) if "Store" in cell).split()[0]
    for location in ("Store 1", "Store 2"):
        page.fill("#search", f"{sku} at {location}")
        assert f"{sku} at {location}" in " ".join(column(page, 1)[0].split())


def test_a_spike_does_not_flatten_the_plan(page):
    for chart in open_series(page, HOSTILE[1]).locator(".chart").all():
        data, layout = chart.evaluate("({data, layout}) => [data, layout]")
        (spikes,) = (trace for trace in data if trace["name"] == "Above the scale")
        assert "600,000 sold" in spikes["text"][0]
        assert layout.get("yaxis2", layout["yaxis"])["range"][1] < 40_000


@pytest.mark.parametrize("width", [390, 768])
def test_it_fits_a_phone_and_a_tablet(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    try:
        # The charts are drawn anew, one after another.
        beyond = """async (selector) => {
            const cut = () => [...document.querySelectorAll(selector)]
                .filter((each) => each.getBoundingClientRect().right > innerWidth);
            for (let turn = 0; cut().length && turn < 200; turn++)
                await new Promise((go) => setTimeout(go, 50));
            return cut().map((each) => each.outerHTML.slice(0, 200));
        }"""
        assert page.evaluate(beyond, "td, th, .chart, .main-svg, dd") == []
    finally:
        page.set_viewport_size(LAPTOP)


def test_it_fits_a_sheet_of_a4(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 1000})
    try:
        assert page.evaluate("document.documentElement.scrollWidth") <= 688
        assert not page.locator("nav").is_visible()
        assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 6
    finally:
        page.set_viewport_size(LAPTOP)
        page.emulate_media(media="screen")
