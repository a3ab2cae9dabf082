"""Real plans, altered in memory: no statement of the planner is taken on trust."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pytest

from pricecycle.checking.plans import check_plans
from pricecycle.common.money import SCALE
from pricecycle.pricing.stage import solve
from pricecycle.records.plans import NO_RULE, ExceptionKind, Mark, PlanException, Plans, Reason
from tests.support.small_shops import Product, inputs, override, rule, rules_of


@dataclass
class Shop:
    """One product, priced. Its figures follow an altered price, so they give nothing away."""

    text: str
    product: Product
    overrides: tuple = ()

    def __post_init__(self):
        self.rules = rules_of(self.text)
        self.series, self.fits, self.frame = inputs([self.product], self.rules)
        self.solved = solve(self.series, self.fits, self.frame, self.rules, self.overrides)
        assert self.faults() == ""

    def set_price(self, week, price, reason=None):
        plans = self.solved.plans
        plans.price[0, week] = plans.regular[0, week] = round(price * SCALE)
        plans.units[:] = self.fits.demand(plans.price / SCALE)
        plans.value[:] = (plans.units * plans.price / SCALE).sum()
        plans.gap[:] = 1
        plans.reason[0, week] = plans.reason[0, week] if reason is None else reason

    def claim(self, kind, rule=NO_RULE, week=None):
        claimed = (*self.solved.exceptions, PlanException(100, kind, "", rule, week))
        self.solved = replace(self.solved, exceptions=claimed)

    def faults(self):
        shop = self.series, self.fits, self.solved, self.frame, self.rules, self.overrides
        return "\n".join(map(str, check_plans(*shop)))


def test_a_step_that_was_forced_excuses_no_floor():
    shop = Shop(rule("floor", min_price=1), Product(), (override(20, week=1, forced=True),))
    assert (ExceptionKind.FORCED, NO_RULE) in [(e.kind, e.rule) for e in shop.solved.exceptions]
    shop.set_price(1, 0.01)
    assert "0.01 is below the floor 1.00 (floor)" in shop.faults()
    assert "0.01 is not the price already set, 20.00" in shop.faults()


def test_a_forced_floor_excuses_no_lower_price_than_the_override_needs():
    shop = Shop(rule("floor", min_price=9), Product(), (override(8.9, week=0, forced=True),))
    shop.set_price(3, 0.01)
    shop.claim(ExceptionKind.FORCED, 0, week=3)
    assert "nothing calls for a price beyond 8.90" in shop.faults()


@pytest.mark.parametrize(
    ("kind", "priority", "words"),
    [
        (ExceptionKind.GAVE_WAY, {}, "only a rule with a priority gives way"),
        (ExceptionKind.GAVE_WAY, {"priority": 1}, "the starting prices meet every rule"),
        (ExceptionKind.RETURNING, {}, "the starting prices meet every rule"),
        (ExceptionKind.FORCED, {}, "no override touches the series"),
        (ExceptionKind.CONFLICT, {}, "the starting prices meet every firm rule"),
        (ExceptionKind.FAILED, {}, "is not the held price"),
    ],
)
def test_an_exception_needs_its_cause(kind, priority, words):
    shop = Shop(rule("ceiling", max_price=10.5, **priority), Product())
    shop.set_price(3, 11)
    shop.claim(kind, 0, week=3)
    assert words in shop.faults()


def test_an_exception_for_an_unknown_rule_or_week_is_void():
    for place in ({"rule": 7}, {"week": 99}):
        shop = Shop("", Product())
        shop.claim(ExceptionKind.FORCED, **place)
        assert "the run has no such rule or week" in shop.faults()


@pytest.mark.parametrize("floor", ["", rule("floor", min_price=3.5)])
def test_a_label_excuses_no_price_outside_the_tried_range(floor):
    product = Product(price=3, best=60, tried=(2, 3.07))
    shop = Shop(rule("wide", max_change=200) + floor, product)
    shop.set_price(3, 99, Reason.OUTSIDE_TRIED_RANGE)
    assert "99.00 is above the tried 3.07" in shop.faults()


@pytest.mark.parametrize(
    "reason",
    [
        *(Reason.OVERRIDE, Reason.LEAD_TIME, Reason.PLANNED_PROMOTION, Reason.RULE, 99),
        *(Reason.OUTSIDE_TRIED_RANGE, Reason.NO_COST, Reason.ONE_PRICE, Reason.CONFLICT),
    ],
)
def test_a_reason_that_states_a_fact_must_be_true(reason):
    shop = Shop("", Product())
    shop.solved.plans.reason[0, 2] = reason
    assert "has a reason that is not true" in shop.faults()


ALTERED = {
    "price": (lambda price: price + SCALE // 100, "units are planned"),
    "units": (lambda units: units * 1.001, "units are planned"),
    "orders": (lambda orders: np.full_like(orders, 5), "units are ordered"),
    "reason": (lambda reason: np.full_like(reason, Reason.OVERRIDE), "reason that is not true"),
    "rule": (lambda rule: np.full_like(rule, 3), "reason that is not true"),
    "value": (lambda value: value * 1000, "its expected value is"),
    "baseline": (lambda baseline: baseline * 0.999, "its baseline is"),
    "gap": (lambda gap: gap - 0.5, "is no share"),
    "lost_units": (lambda lost: lost + 1, "units are reported lost"),
    "excess_units": (lambda excess: excess + 1, "units miss its target"),
    "stock_raised": (lambda raised: ~raised, "stock is said to have raised"),
    "regular": (lambda regular: regular + SCALE, "does not fit its regular price"),
    "price_type": (lambda kind: kind + 1, "is a deal that nothing plans"),
    "detail": (lambda detail: np.full_like(detail, "endings"), "reason that is not true"),
    "gain_from_rules": (lambda gain: gain + 1, "gain from rules that ask for no change"),
    "marks": (lambda marks: marks | Mark.OPEN_PRICE, "the summary counts it"),
    "arm": (lambda arm: arm + 1, "is not in the arm that chance gave it"),
    "asked": (lambda asked: asked + SCALE, "planned for another experiment"),
    "control_price": (lambda price: price + SCALE, "a control is said to charge 1, not 0"),
    "control_units": (lambda units: np.ones_like(units), "a control is said to sell 1, not 0"),
}


@pytest.mark.parametrize("name", [field.name for field in fields(Plans)])
def test_every_field_of_a_plan_is_checked(name):
    shop, (alter, words) = Shop(rule(max_price=11), Product()), ALTERED[name]
    getattr(shop.solved.plans, name)[:] = alter(getattr(shop.solved.plans, name))
    assert words in shop.faults()


@pytest.mark.parametrize("name", ["units", "value", "baseline", "gap", "lost_units"])
def test_a_figure_that_is_missing_fails(name):
    shop = Shop("", Product())
    getattr(shop.solved.plans, name)[:] = np.nan
    assert ALTERED[name][1] in shop.faults()


def test_a_gap_is_false_if_holding_todays_price_passes_its_bound():
    shop = Shop("", Product())
    shop.set_price(slice(None), 9)
    assert shop.faults() == ""
    shop.solved.plans.gap[:] = 1e-3
    assert "since holding today's prices earns more" in shop.faults()


def test_units_are_not_checked_with_the_planners_own_function(monkeypatch):
    shop = Shop("", Product())
    demand = type(shop.fits).demand
    monkeypatch.setattr(type(shop.fits), "demand", lambda *given: 2 * demand(*given))
    shop.solved = solve(shop.series, shop.fits, shop.frame, shop.rules)
    assert "units are planned" in shop.faults()
