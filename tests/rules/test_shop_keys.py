"""Tax, costs, competitors and packs. Demand is straight, so the best prices are known."""

import random
from dataclasses import replace

import numpy as np
import pytest

from pricecycle.checking.plans import check_plans
from pricecycle.errors import InputError
from pricecycle.records.plans import Mark
from pricecycle.rules.keys.competitors import competitor_marks
from tests.pricing.test_random_shops import random_shop
from tests.support.small_shops import Product, inputs, override, plan, rule, rules_of

FREE = rule("free", max_change="500%")
PROFIT = 'objective = "profit"' + FREE
QUOTES = (
    *(("X", 0.09, 3, True), ("X", 9, 10, False)),
    *(("Y", 10.5, 0, False), ("Z", 6, 29, False)),
)
CHEAP, DEAR = Product(best=7, cost=4, costs={2: 5}), Product(best=20, cost=4, costs={2: 3})
SMALL = Product("S", price=4, best=4, brand="B", grams=340.194278)
LARGE = Product("L", price=5, best=9, brand="B", grams=510.291416)


def test_each_week_earns_most_after_its_own_cost_and_tax():
    taxes = rule(tax="25%") + rule("later", tax="50%", start=3)
    result = plan(PROFIT + taxes, Product(cost=4, costs={2: 6}))
    assert result.prices() == [14.5, 14.5, 15.75, 16.5]
    margins = np.divide(result.prices(), [1.25, 1.25, 1.25, 1.5]) - [4, 4, 6, 6]
    assert result.plans.value[0] == pytest.approx(margins @ result.plans.units[0])


@pytest.mark.parametrize(
    ("keys", "products", "prices"),
    [
        ({"min_margin": "25%", "tax": "20%"}, [Product(best=7, cost=7)], [11.2] * 4),
        ({"min_margin": 3, "tax": "10%"}, [CHEAP], [7.7, 7.7, 8.8, 8.8]),
        ({"keep_margin": True}, [CHEAP], [7, 7, 12.5, 12.5]),
        ({"pass_on": "100%", "tax": "20%"}, [CHEAP], [7, 7, 11.2, 11.2]),
        ({"pass_on": "50%"}, [DEAR], [20, 20, 9.5, 9.5]),
        ({"competitor": "lowest", "competitor_gap": "2%"}, [Product(quotes=QUOTES)], [9.18] * 4),
        ({"competitor": "mean", "competitor_gap": -0.1}, [Product(quotes=QUOTES)], [9.65] * 4),
        ({"competitor": "X", "competitor_gap": "0%"}, [Product(quotes=QUOTES)], [9] * 4),
        (
            {"competitor": "Z", "competitor_gap": "0%", "competitor_days": 29},
            [Product(quotes=QUOTES)],
            [6] * 4,
        ),
        (
            {"competitor": "highest", "competitor_gap": ["-5%", "2%"]},
            [Product(best=5, quotes=QUOTES)],
            [9.98] * 4,
        ),
    ],
)
def test_a_key_binds_and_the_checker_holds_it_to_the_coin(keys, products, prices):
    result = plan(FREE + rule(**keys), *products)
    assert result.prices() == prices
    assert result.reasons()[-1] == "rule: r"
    series, fits, frame = inputs(products, result.rules)
    result.plans.price[0, -1] += 10_000 * int(np.sign(products[0].best - prices[-1]))
    result.plans.regular[:] = result.plans.price
    assert 1 in {
        each.rule for each in check_plans(series, fits, result.solved, frame, result.rules)
    }


def test_a_plan_climbs_toward_a_cost_that_it_cannot_meet_in_time():
    product = Product(best=5, cost=5, costs={1: 7})
    result = plan(rule(min_margin="50%", max_change="10%"), product)
    assert result.prices() == [11, 12.1, 13.31, 14]
    assert result.exceptions() == [("returning", "r", 1), ("returning", "r", 2)]
    with pytest.raises(InputError, match="floor 14"):
        plan(FREE + rule(min_margin="50%"), product, overrides=[override(13.99, week=3)])


def test_what_a_rule_ignored_or_lacked_is_marked():
    products = [Product("A", quotes=QUOTES), Product("B"), Product("C", quotes=QUOTES)]
    rules = rules_of(
        rule(sku=["A", "B"], competitor="lowest", competitor_gap=0)
        + rule(sku="C", competitor="Y", competitor_gap=0)
    )
    both = Mark.STALE_COMPETITOR | Mark.WILD_COMPETITOR
    marks = competitor_marks(inputs(products, rules)[0], rules)
    assert marks.tolist() == [both, Mark.NO_COMPETITOR, 0]


def test_a_size_ladder_earns_what_the_best_pair_on_it_does():
    others = Product("O", brand="C", grams=900), Product("N", brand="B")
    result = plan(FREE + rule(size_ladder="10%"), SMALL, LARGE, *others, weeks=1)
    small, large = np.meshgrid(np.arange(100, 1200), np.arange(100, 1200))
    earned = (small * (800 - small) + large * (1800 - large)) * (100 * large <= 135 * small)
    assert result.plans.value[:2].sum() == pytest.approx(earned.max() / 1000, rel=2e-3)
    assert result.prices(1)[0] <= 1.35 * result.prices(0)[0] + 1e-9
    assert result.prices(2) == result.prices(3) == [12]


@pytest.mark.parametrize(
    ("keys", "brand", "ratio"),
    [
        ({"size_ladder": ["10%", "20%"]}, "B", 1.35),
        ({"above_brand": "B", "below_brand": "Own", "by": "20%"}, "Own", 1.25),
    ],
)
def test_an_override_may_not_break_a_price_per_unit(keys, brand, ratio):
    rules = FREE + rule(**keys) + rule("small", sku="S", frozen=True)
    products = [SMALL, Product("L", price=5, best=9, brand=brand, grams=LARGE.grams)]
    result = plan(rules, *products, weeks=1)
    assert result.prices(1) == [4 * ratio]
    wish = override(4 * ratio + 0.01, row=1)
    with pytest.raises(InputError, match="per unit"):
        plan(rules, *products, weeks=1, overrides=[wish])
    series, fits, frame = inputs(products, result.rules)
    result.plans.price[1] = result.plans.regular[1] = wish.price
    assert "per unit" in str(check_plans(series, fits, result.solved, frame, result.rules))


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"tax": 20}, "percentage"),
        ({"tax": "100%"}, "below 100%"),
        ({"size_ladder": 0.05}, "percentage"),
        ({"competitor": "lowest"}, "needs `competitor_gap`"),
        ({"by": "5%"}, "needs `above`"),
        ({"above_brand": "A", "below_brand": "B", "by": 1}, "percentage"),
        ({"above_brand": "A", "below_brand": "B", "min_price": 1}, "separate rule"),
    ],
)
def test_a_faulty_rule_is_refused(keys, fault):
    with pytest.raises(InputError, match=fault):
        rules_of(rule(**keys))


ASKS = [
    {"min_margin": "45%"},
    {"keep_margin": True},
    {"pass_on": "100%"},
    {"tax": "19%"},
    {"tax": "7.7%", "start": 3},
    {"competitor": "mean", "competitor_gap": ["-5%", "2%"]},
    {"competitor": "lowest", "competitor_gap": -0.5, "sku": "A"},
    {"size_ladder": "5%"},
    {"size_ladder": ["3%", "30%"], "start": 2},
    {"above_brand": "P", "below_brand": "Q", "by": ["0%", "60%"]},
]


def random_grocer(seed):
    rules, products = random_shop(seed)
    draw, packs = random.Random(seed), {"A": ("P", 453.59237), "B": ("P", 500), "C": ("Q", 500)}
    products = [
        replace(
            product,
            brand=packs[product.sku][0],
            grams=packs[product.sku][1],
            costs={draw.randrange(6): product.cost * draw.choice([1, 0.8, 1.1, 1.5])},
            quotes=draw.choice([(), QUOTES]),
        )
        for product in products
    ]
    manners = [{}, {}, {"priority": 1}, {"regular_only": True}]
    text = "".join(rule(**keys, **draw.choice(manners)) for keys in draw.sample(ASKS, 3))
    return rules.model_copy(update={"rule": rules.rule[:2] + rules_of(text).rule}), products


@pytest.mark.parametrize("seed", range(12))
def test_every_plan_verifies_among_other_rules_and_deals(seed):
    rules, products = random_grocer(seed)
    assert "failed" not in {one.kind for one in plan(rules, *products).solved.exceptions}
