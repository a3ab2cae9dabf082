"""Series that compete or share a total, against enumeration and the independent checker."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from pricecycle.checking.plans import check_plans
from pricecycle.common.money import SCALE
from pricecycle.errors import RefusedError
from pricecycle.pricing.rations import bid
from pricecycle.pricing.stage import solve
from pricecycle.records.fits import Hold
from qcasm import Curve, Item, Link, Nest, PricingProblem, plan_prices
from qcasm.shelf.groups import search
from tests.pricing.test_random_shops import random_shop
from tests.support.small_shops import Product, inputs, override, plan, rule, rules_of

FREE = rule("free", max_change="100%", max_drift="100%")
NO_LEVEL = rule("any level", max_price_level="1000%")


def rivals(count=2, **facts):
    """Each sells `10 * (20 - price)`, so alone it is best at today's 10."""
    facts = {"best": 10.0, "base": 10.0, "gives": 0.5 / (count - 1)} | facts
    return [Product(sku, **facts) for sku in "ABCDEF"[:count]]


def level(result, products):
    weight, base = np.array([(p.weight, p.base) for p in products]).T
    return weight @ result.plans.regular / SCALE / (weight @ base) - 1


def kinds(result):
    return {str(one.kind) for one in result.solved.exceptions}


def test_rivals_are_priced_for_their_sum():
    # Together they sell 150 - 5 * price each, which earns most at 15.
    result = plan(FREE + NO_LEVEL, *rivals())
    assert result.prices(0) == result.prices(1) == pytest.approx([15] * 4, abs=0.16)
    assert result.plans.value.sum() == pytest.approx(4 * 2 * 15 * 75, rel=2e-4)
    assert result.plans.gap.max() < 1e-3
    assert plan(FREE, *rivals(gives=0.0)).prices() == [10] * 4


def test_a_competing_group_rises_by_five_percent_at_most():
    result = plan("", *rivals(3))
    assert level(result, rivals(3)) == pytest.approx(0.05, abs=1e-3)
    assert set(result.reasons()) == {"5% limit on the price level"}
    assert plan("", *rivals(gives=0.0, best=11.0)).prices() == [11] * 4


def test_the_default_level_forces_no_cut_and_gives_way_to_a_floor():
    assert plan("", *rivals(base=9.0)).prices() == [10] * 4
    result = plan(rule(min_price=11), *rivals())
    assert (result.prices(), kinds(result)) == ([11] * 4, set())


def random_group(seed):
    rng = np.random.default_rng(seed)
    draw = lambda low, high: round(rng.uniform(low, high), 1)  # noqa: E731
    return [
        Product(
            sku,
            best=draw(8, 13),
            size=(size := draw(5, 15)),
            weight=size,
            cost=draw(1, 6),
            base=10.0,
            gives=draw(0.05, 0.35),
            tried=(8.0, 13.0),
        )
        for sku in "ABC"
    ]


def test_the_default_level_is_not_passed_by_a_hair():
    # The only other price earns more, and would put the level at 5.0001%.
    first, second = rivals(best=20.0, base=11 / 1.050001)
    second = replace(second, base=10 / 1.050001)
    result = plan(rule(allowed_prices=[10, 11]) + rule(sku="B", frozen=True), first, second)
    assert result.prices() == [10] * 4


TOTALS = [
    {"max_price_level": "100%"},
    {"max_price_level": "4%"},
    {"max_price_level": "-3%"},
    {"max_price_level": "100%", "min_total_units": "-2%"},
    {"max_price_level": "100%", "min_total_revenue": "1%"},
]


@pytest.mark.parametrize("totals", TOTALS, ids=lambda keys: " ".join(keys.values()))
def test_it_comes_close_to_the_best_of_all_plans(totals):
    grid, shortfalls = np.array(list(product(np.arange(80, 131) / 10, repeat=3))).T, []
    for seed in range(8):
        products = random_group(seed)
        text = 'objective = "profit"' + FREE + rule(multiple_of=0.1, **totals)
        result = plan(text, *products, weeks=1)
        best, size, cost, gives = np.array([(p.best, p.size, p.cost, p.gives) for p in products]).T
        own, usual = (size * (2 * best - price) for price in (grid.T, 10))
        given = gives * (usual - own)
        sold = own + given.sum(axis=1, keepdims=True) - given
        share = lambda key: float(totals.get(key, "-100%")[:-1]) / 100  # noqa: E731
        allowed = size @ grid / size.sum() / 10 - 1 <= share("max_price_level") + 1e-12
        allowed &= sold.sum(axis=1) >= (1 + share("min_total_units")) * usual.sum()
        allowed &= (grid.T * sold).sum(1) >= (1 + share("min_total_revenue")) * 10 * usual.sum()
        if not allowed.any():
            assert kinds(result) == {"shortfall"}
            continue
        most, value = ((grid.T - cost) * sold).sum(1)[allowed].max(), result.plans.value.sum()
        assert not kinds(result)
        assert value <= most * (1 + 1e-9) <= value / (1 - result.plans.gap[0] + 1e-12) * (1 + 2e-9)
        shortfalls.append(1 - value / most)
    assert np.mean(shortfalls) < 2e-3
    assert max(shortfalls) < 8e-3


def test_a_level_is_filled_well_with_rungs_of_ten_percent():
    products, grid = random_group(44), np.array(list(product(range(8, 14), repeat=3)))
    text = 'objective = "profit"' + FREE + rule(multiple_of=1, max_price_level="5%")
    best, size, cost, gives = np.array([(p.best, p.size, p.cost, p.gives) for p in products]).T
    given = gives * size * (grid - 10)
    sold = size * (2 * best - grid) + given.sum(axis=1, keepdims=True) - given
    most = ((grid - cost) * sold).sum(axis=1)[grid @ size <= 10.5 * size.sum() + 1e-9].max()
    assert plan(text, *products, weeks=1).plans.value.sum() == pytest.approx(most, rel=0.03)


def test_a_margin_over_the_plan_holds_and_is_the_reason():
    products = rivals(gives=0.0, cost=8.0)
    result = plan(FREE + rule("margin", min_total_margin="30%"), *products)
    revenue = (result.plans.price / SCALE * result.plans.units).sum()
    assert 1 - 8 * result.plans.units.sum() / revenue == pytest.approx(0.301, abs=1e-3)
    assert (result.reasons()[0], result.details()[0]) == ("rule: margin", "min_total_margin")
    assert result.plans.gain_from_rules.sum() < 0


def test_a_margin_is_used_up_where_markdowns_decide_it():
    rules = 'objective = "profit"' + rule(markdown_steps=["10%", "20%", "50%"], salvage=0)
    left = Product(best=5.5, cost=4.0, stock=9000.0)
    # Unbound, it would go to 5. A margin of 45% allows 8, which sells thrice as much as 10.
    assert plan(rules + rule(min_total_margin="45%"), left).prices() == [8] * 4


def test_a_total_out_of_reach_is_approached_and_reported():
    result = plan(rule("volume", min_total_units="50%"), *rivals(gives=0.0, tried=(9.0, 12.0)))
    assert result.prices() == [9] * 4
    (missed,) = result.solved.exceptions
    assert (
        missed.message == "The series: min_total_units of 50% (volume) is missed by 320.00 in units"
    )


@pytest.mark.parametrize(
    "facts",
    [{"hold": Hold.ONE_PRICE, "tried": (10.0, 10.0)}, {"stock": 380.0}, {"tried": (9.9, 12.0)}],
    ids=["no response", "short of stock", "tried range"],
)
def test_a_stated_level_holds_whatever_stands_in_its_way(facts):
    products = rivals(**facts)
    result = plan(rule(max_price_level="-4%"), *products)
    assert not kinds(result)
    assert level(result, products) == pytest.approx(-0.0405, abs=6e-4)


def test_a_level_is_returned_to_gives_way_or_conflicts():
    slow = plan(rule(min_price_level="12%", max_change="5%"), *rivals())
    assert slow.exceptions() == [("returning", "r", 0), ("returning", "r", 1)]
    floor = rule("floor", min_price=11)
    assert kinds(plan(floor + rule(max_price_level="2%", priority=1), *rivals())) == {"gave_way"}
    held = plan(floor + rule(max_price_level="2%"), *rivals())
    assert (held.prices(), kinds(held)) == ([10] * 4, {"conflict"})
    weaker = plan(rule("floor", min_price=11, priority=1) + rule(max_price_level="2%"), *rivals())
    assert weaker.prices() == [10.2] * 4


def test_a_level_beyond_the_tried_range_moves_only_as_many_rungs_as_it_needs():
    # One rung of one SKU is 2.5% of the level, and a rung of each would be 10%.
    products = rivals(4, tried=(9.5, 10.0))
    result = plan(rule(multiple_of=1, min_price_level="2%", max_price_level="3%"), *products)
    assert not kinds(result)
    assert level(result, products) == pytest.approx(0.025)


def test_an_override_is_made_room_for_or_refused():
    capped, products = rule("cap", max_price_level="1%"), rivals()
    result = plan(capped, *products, overrides=[override(11)])
    assert (result.prices(0)[0], result.prices(1)[0]) == (11, pytest.approx(9.2, abs=0.02))
    frozen = capped + rule("still", sku="B", frozen=True)
    with pytest.raises(RefusedError, match="breaks cap"):
        plan(frozen, *products, overrides=[override(11)])
    forced = plan(frozen, *products, overrides=[override(11, forced=True)])
    assert ("forced", "cap", 0) in forced.exceptions()


def test_what_a_neighbour_sends_draws_on_stock():
    short, other = rivals()
    result = plan(FREE + NO_LEVEL, replace(short, stock=240.0), other)
    assert result.plans.units[0].sum() == pytest.approx(240, abs=1.5)
    assert result.plans.lost_units[0] < 0.5


def test_no_neighbour_cuts_its_price_for_stock_that_sells_out_anyway():
    # A sells its 20 units at any price. At 12 it sends B 10, so B sells 210 - 10 * price.
    short, other = rivals(tried=(5.0, 12.0))
    result = plan(FREE + NO_LEVEL, replace(short, stock=20.0), other, weeks=1)
    assert (result.prices(0), result.prices(1)) == ([12], pytest.approx([10.5], abs=0.02))
    assert result.plans.gap[0] < 1e-3


@pytest.mark.parametrize("stock", [100.0, 20.0], ids=["rationed", "sold out"])
def test_the_bound_knows_stock_and_is_never_false(stock):
    products = random_group(3)
    products[0] = replace(products[0], stock=stock)
    text = 'objective = "profit"' + FREE + NO_LEVEL + rule("tenths", multiple_of=0.1)
    plans = plan(text, *products, weeks=1).plans
    price = np.array(list(product(np.arange(80, 131) / 10, repeat=3)))
    best, size, cost, gives = np.array([(p.best, p.size, p.cost, p.gives) for p in products]).T
    given = gives * size * (price - 10)
    demand = size * (2 * best - price) + given.sum(axis=1, keepdims=True) - given
    sold = np.minimum(demand, [stock, np.inf, np.inf])
    allowed = (demand - sold)[:, 0] <= plans.lost_units[0] + 1e-9
    most, value = ((price - cost) * sold).sum(axis=1)[allowed].max(), plans.value.sum()
    assert (
        most * (1 - 5e-3) <= value <= most * (1 + 1e-9) <= value / (1 - plans.gap[0]) * (1 + 2e-9)
    )
    assert plans.gap[0] < 0.01


@pytest.mark.parametrize(
    ("limit", "facts"),
    [("", {}), ("", {"stock": 240.0}), (rule("gap", above="A", below="B", by=4), {})],
    ids=["ranges", "stock", "link"],
)
def test_the_search_starts_near_qcasms_plan(monkeypatch, limit, facts):
    starts, real = [], search.continuous_plan
    monkeypatch.setattr(search, "continuous_plan", lambda *a: starts.append(real(*a)) or starts[0])
    first, second = rivals(gives=0.2)
    plan(FREE + NO_LEVEL + limit, replace(first, price=14.0 if limit else 10.0, **facts), second)
    line = Curve((0, 20), (200, 0))
    items = [
        Item("A", line, [1] * 4, 1, 30, reference=14.0 if limit else 10.0, **facts),
        Item("B", line, [1] * 4, 1, 30, reference=10.0),
    ]
    nest = Nest(dict.fromkeys("AB", 0.2), dict.fromkeys("AB", 1.0))
    best = plan_prices(PricingProblem(items, [Link("A", "B", 4)] * bool(limit), nests=[nest]))
    assert starts[0][0].price == pytest.approx(np.array(list(best.prices.values())), rel=0.01)


def test_a_total_on_some_skus_counts_what_the_others_send_them():
    # A is frozen, so only B's price can lift its sales by 10%: it must go from 10 to 12.
    rules = FREE + NO_LEVEL + rule("volume", sku="A", frozen=True, min_total_units="10%")
    first, second = rivals()
    result = plan(rules, first, replace(second, best=7.0))
    assert not kinds(result)
    assert result.prices(1) == pytest.approx([12] * 4, abs=0.05)


def test_a_zone_keeps_one_price_and_each_location_its_level():
    products = [replace(p, location=at, size=s) for p in rivals() for at, s in (("1", 9), ("2", 4))]
    result = plan(rule(zone="z"), *products)
    assert result.prices(0) == result.prices(1) != [10] * 4


@pytest.mark.parametrize("seed", range(15))
def test_any_rules_with_rivals_and_totals_verify(seed):
    rules, products = coupled_shop(seed)
    result = plan(rules, *products)
    assert "failed" not in kinds(result)
    backwards = plan(rules, *products[::-1])
    assert np.array_equal(backwards.plans.price[::-1], result.plans.price)


def coupled_shop(seed):
    rules, products = random_shop(seed)
    rng = np.random.default_rng(seed)
    keys = [
        {},
        {"max_price_level": "2%"},
        {"max_price_level": "-5%", "priority": 2},
        {"min_price_level": "3%", "max_price_level": "9%"},
        {"min_total_margin": "45%", "min_total_units": "-3%"},
    ][seed % 5]
    added = rules_of(rule("total", **keys)).rule if keys else ()
    products = [
        replace(p, gives=rng.uniform(0, 0.6) / len(products), base=p.regular or p.price)
        for p in products
    ]
    return rules.model_copy(update={"rule": (*rules.rule, *added)}), products


@pytest.mark.parametrize(
    ("keys", "price", "fault"),
    [
        ({}, 10.6, "group's price level is 6.0000%"),
        ({"max_price_level": "2%"}, 10.21, "price level is 2.1000%"),
        ({"min_total_units": "-1%"}, 10.3, "`min_total_units` asks for"),
    ],
)
def test_verify_refuses_a_plan_that_breaks_a_total(keys, price, fault):
    rules = rules_of(rule(**keys))
    series, fits, frame = inputs(rivals(), rules)
    solved = solve(series, fits, frame, rules_of(rule(fixed_price=price)))
    assert any(fault in str(one) for one in check_plans(series, fits, solved, frame, rules))


def test_a_rise_that_makes_stock_last_bids_with_what_it_earns():
    # At 10 it would sell its 240 units early. At 14 they last, and bring 4 more each.
    rules = rules_of(FREE + rule(max_changes_per_week=1))
    series, fits, frame = inputs([Product(best=10.0, stock=240.0)], rules)
    worth = bid(series, fits, np.zeros(1, int), frame, rules).worth
    assert worth[0, 0] == pytest.approx(240 * 4 / 4, rel=0.01)


def test_verify_refuses_units_that_ignore_the_neighbours():
    rules = rules_of(rule(fixed_price=10.4))
    series, fits, frame = inputs(rivals(), rules)
    solved = solve(series, fits.replace(gives=0 * fits.gives), frame, rules)
    assert "units are planned" in str(check_plans(series, fits, solved, frame, rules)[0])
