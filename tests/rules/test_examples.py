"""The example files price a shop of their kind, and the manual covers every key."""

import re
import tomllib
from itertools import pairwise
from pathlib import Path

from pricecycle.rules.files.faults import known_keys
from pricecycle.rules.files.forms import load_rules
from pricecycle.rules.lint import rule_warnings
from pricecycle.rules.schema import Rule, Rules
from tests.support.small_shops import Product, inputs, plan, rule

ROOT = Path(__file__).parents[2]
MANUAL = "".join((ROOT / f"docs/{page}.md").read_text("utf-8") for page in ("rules", "plans"))


def priced_by(example, *products):
    rules = load_rules(ROOT / "examples/rules" / example)
    series, _, frame = inputs(products, rules)
    assert not [w for w in rule_warnings(series, rules, frame) if "matches nothing" in w]
    return plan(rules, *products)


def test_the_reference_table_has_every_key_and_no_other():
    table = MANUAL.split("## Keys")[1].split("\n## ")[0]
    cells = re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)
    documented = [key for cell in cells for key in re.findall(r"`(\w+)`", cell)]
    assert sorted(documented) == sorted([*known_keys(Rules), *known_keys(Rule), "table"])


def test_the_manuals_rules_load(tmp_path):
    (tmp_path / "floors.csv").write_text(re.search(r"```csv\n(.*?)```", MANUAL, re.DOTALL)[1])
    for text in re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL):
        (tmp_path / "rules.toml").write_text(text)
        assert len(load_rules(tmp_path / "rules.toml").rule) >= len(tomllib.loads(text)["rule"])


def test_grocer():
    def product(sku, price, best, category="", **facts):
        tried = (0.6 * price, 1.3 * price)
        return Product(sku, "", category, price, best, tried=tried, cost=price / 2.4, **facts)

    result = priced_by(
        "grocer.toml",
        product("COFFEE-250G", 3.99, 4, "Coffee", brand="Roasters", grams=250),
        product("COFFEE-500G", 6.49, 4, "Coffee", brand="Roasters", grams=500),
        product("YOGHURT-PLAIN", 1.49, 1.2, "Dairy"),
        product("YOGHURT-BERRY", 1.49, 1.3, "Dairy"),
        product("COLA-RED", 1.99, 1.05),
        product("COLA-BLUE", 1.99, 1.05),
        product("COFFEE-OWN", 5.49, 6, "Coffee", brand="Own", grams=500),
    )
    small, large, plain, berry, red, blue = map(result.prices, range(6))
    assert not result.solved.exceptions
    assert all(1.5 * s <= price <= 1.9 * s for s, price in zip(small, large, strict=True))
    assert all(1.1 * own <= price for own, price in zip(result.prices(6), large, strict=True))
    assert plain == berry
    assert plain[3:5] == [1.19, 1.19]
    promoted = [{t for t, price in enumerate(cola) if price <= 1.69} for cola in (red, blue)]
    assert [len(weeks) for weeks in promoted] == [3, 3]
    assert promoted[0].isdisjoint(promoted[1])


def test_fashion_clearance():
    facts = {"price": 100, "best": 80, "size": 0.2, "tried": (100, 100)}
    lines = Product("COAT", **facts, stock=200), Product("HAT", **facts, stock=50)
    result = priced_by("fashion-clearance.toml", *lines)
    assert all(before >= after for before, after in pairwise([100, *result.prices()]))
    assert result.plans.units[0].sum() >= 0.95 * 200
    assert (result.regular(), result.prices(1)) == ([100] * 10, [100] * 10)


def test_a_regular_price_comes_down_where_a_later_markdown_cannot_clear_alone():
    rules = rule(allowed_prices=[29, 39, 49, 59, 69, 79, 99], max_change="35%", extrapolate="50%")
    rules += rule(max_left="5%", until=6) + rule(markdown=["40%", "70%"], start=5)
    coat = Product(price=99, best=80, size=0.2, tried=(79, 99), stock=150)
    result = plan(rules, coat, weeks=10)
    assert max(result.prices()[5:]) <= 59
    assert result.plans.units[0, :7].sum() >= 0.95 * 150


def test_chain():
    stores = {"Leeds": 15, "York": 17, "Bath": 19, "Exeter": 20, "Airport": 12}
    products = [
        Product(sku, store, "", 21.99, best, tried=(15, 30), cost=12, stock=stock)
        for sku, stock in (("KETTLE", 5000), ("TOASTER", 200))
        for store, best in stores.items()
    ]
    result = priced_by("chain.toml", *products)
    leeds, york, bath, exeter, airport = map(result.prices, range(5))
    assert not result.solved.exceptions
    assert leeds == york != bath == exeter
    assert leeds[4:6] == [19.99, 19.99]
    assert min(airport) >= 12 / 0.55
    assert result.plans.orders[5:, 2].sum() == 0 < result.plans.orders[5:, 1].sum()
