"""Each rule, with a plan that just meets it and one that just breaks it."""

from datetime import date

import numpy as np
import pytest

from pricecycle.checking.plans import check_plans
from pricecycle.common.money import to_scaled
from pricecycle.records.inputs import Frame, Objective
from pricecycle.records.plans import (
    UNKNOWN_GAP,
    ExceptionKind,
    PlanException,
    Plans,
    Reason,
    Solved,
)
from pricecycle.rules.files.forms import parse_rules
from tests.checking.shops import WEEKS, make_fits, make_series

FRAME = Frame(WEEKS[0], 52, 4, Objective.PROFIT)
WIDE = {"max_change": "90%"}


def faults(prices, *rules, exceptions=(), overrides=(), settings=None, plan=None, **facts):
    """Today's price is 10.00, the cost 6.00, and the tried range 5.00 to 20.00."""
    prices = np.atleast_2d(np.array(prices, dtype=float))
    series = make_series(len(prices), 4, **facts)
    fits, zero = make_fits(len(prices), 4), np.zeros(len(prices))
    units = np.array([plan["units"]]) if "units" in (plan or {}) else fits.demand(prices)
    plans = Plans(
        price=to_scaled(prices),
        units=units,
        orders=np.full(prices.shape, np.nan),
        reason=np.full(prices.shape, Reason.DEMAND, np.int16),
        rule=np.full(prices.shape, -1, np.int32),
        value=((prices - 6) * units).sum(axis=1),
        baseline=zero + 4 * 4 * 100,
        gap=zero + UNKNOWN_GAP,
        lost_units=zero,
        excess_units=zero,
        stock_raised=zero > 0,
    )
    plans.reason[(prices < 5) | (prices > 20)] = Reason.OUTSIDE_TRIED_RANGE
    plans = plans.replace(**{name: np.array([value]) for name, value in (plan or {}).items()})
    parsed = parse_rules({"horizon_weeks": 4, "rule": list(rules)} | (settings or {}))
    solved = Solved(plans, exceptions)
    return [str(each) for each in check_plans(series, fits, solved, FRAME, parsed, overrides)]


def during(first, last):
    return {"from": WEEKS[first], "until": WEEKS[last]}


@pytest.mark.parametrize(
    ("rule", "good", "bad", "complaint"),
    [
        ({"min_price": 1}, [11.5] * 4, [11.51] * 4, "more than 15% from 10.00"),
        ({"min_price": 1}, [8.5, 7.23, 7.23, 7.23], [8.5, 7.22, 7.23, 7.23], "more than 15%"),
        ({"min_price": 1}, [10.01] * 4, [10.005] * 4, "whole coins"),
        ({"min_price": 9.5}, [9.5] * 4, [9.5, 9.49, 9.5, 9.5], "below the floor 9.50"),
        ({"max_price": 9.5} | during(1, 2), [10, 9.5, 9.5, 10], [10, 9.51, 9.5, 10], "ceiling"),
        ({"min_margin": "40%"}, [10] * 4, [9.99] * 4, "margin"),
        ({"min_margin": 3}, [9] * 4, [8.99] * 4, "margin"),
        ({"fixed_price": 15}, [15] * 4, [15, 15, 15, 14.99], "fixed price"),
        ({"frozen": True}, [10] * 4, [10, 10, 10, 10.01], "frozen"),
        (WIDE, [5] * 4, [4.99] * 4, "below the tried 5.00"),
        (WIDE | {"extrapolate": "10%"}, [19, 22, 22, 22], [19, 22.01, 22, 22], "above the tried"),
        ({"endings": [0.99]}, [10, 10, 9.99, 9.99], [10, 9.99, 10, 10], "ending"),
        (WIDE | {"endings": [4.99]}, [14.99] * 4, [9.99] * 4, "ending"),
        ({"multiple_of": 0.05}, [10.05] * 4, [10.06] * 4, "multiple of 0.05"),
        ({"allowed_prices": [9, 11]}, [10, 11, 11, 11], [10, 10.5, 11, 11], "allowed price"),
        ({"max_change": 0.5}, [10.5, 11, 11, 11], [10.5, 11.01, 11, 11], "more than 0.5"),
        ({"min_change": "5%"}, [10, 10.5, 10.5, 10.5], [10.49] * 4, "less than 5%"),
        ({"max_changes": 1}, [10, 9, 9, 9], [10, 9, 9, 10], "2 changes"),
        ({"min_weeks_between_changes": 2}, [9, 9, 10, 10], [9, 10, 10, 10], "less than 2 weeks"),
        ({"min_weeks_between_changes": 5}, [10, 10, 9, 9], [10, 9, 9, 9], "less than 5 weeks"),
        ({"never_raise": True}, [9] * 4, [9, 9, 9.01, 9], "a rise"),
        ({"promotion": ["20%", "30%"]} | during(1, 2), [10, 8, 7, 12], [10, 8.01, 7, 12], "top"),
        ({"promotion": ["20%", "40%"]} | during(1, 2), [10, 8, 7, 12], [10, 8, 6, 12], "15%"),
        ({"markdown": ["30%", "50%"]} | during(1, 2), [10, 7, 6, 6], [10, 7, 6, 6.01], "back up"),
        (
            {"promotion": ["20%", "30%"], "max_promotion_weeks": 1},
            [10, 7, 12, 12],
            [10, 7, 12, 8],
            "2 promotion weeks",
        ),
    ],
)
def test_a_rule_on_one_series(rule, good, bad, complaint):
    assert faults(good, rule) == []
    assert complaint in " ".join(faults(bad, rule))


@pytest.mark.parametrize(
    ("rule", "facts", "good", "bad", "complaint"),
    [
        ({"above": "A", "below": "B", "by": 0.5}, {}, (10.5, 10), (10.49, 10), "link"),
        ({"above": "A", "below": "B", "by": ["5%", "10%"]}, {}, (11, 10), (11.01, 10), "link"),
        ({"family": "f"}, {}, (9, 9), (9, 9.01), "family"),
        ({"zone": "z"}, {"sku": "A", "location": ["1", "2"]}, (9, 9), (9, 9.01), "zone"),
    ],
)
def test_a_rule_between_series(rule, facts, good, bad, complaint):
    assert faults([[price] * 4 for price in good], rule, **facts) == []
    assert complaint in " ".join(faults([[price] * 4 for price in bad], rule, **facts))


def test_two_skus_are_not_promoted_together():
    rules = {"promotion": "20%", "max_promotion_weeks": 1}, {"never_promoted_together": ["A", "B"]}
    assert faults([[8, 10, 10, 10], [10, 8, 10, 10]], *rules) == []
    assert len(faults([[8, 10, 10, 10], [8, 10, 10, 10]], *rules)) == 2


def test_lead_weeks_and_stated_promotions_keep_their_prices():
    facts = {"approved_price": [[12] * 4], "promo_price": [[np.nan, np.nan, 3, np.nan]]}
    assert faults([12, 13, 3, 14], settings={"lead_weeks": 1}, **facts) == []
    assert len(faults([11.99, 13, 3.01, 14], settings={"lead_weeks": 1}, **facts)) == 2


def test_sales_cannot_pass_the_stock_and_lost_units_must_be_reported():
    capped = {"units": [100, 50, 0, 0], "lost_units": 250, "baseline": 600}
    assert "price and stock give 50" in faults([10] * 4, stock=150)[0]
    assert faults([10] * 4, stock=150, plan=capped) == []
    assert (
        "0 units are reported lost"
        in faults([10] * 4, stock=150, plan=capped | {"lost_units": 0})[0]
    )
    assert faults([10] * 4, stock=150, settings={"stock_weeks": 1}) == []
    assert faults([10] * 4, stock=150, receipts=[[0, 250, 0, 0]]) == []


def test_stock_above_a_target_must_be_reported():
    assert (
        "miss its target, but its prices give 100"
        in faults([10] * 4, {"max_left": 0}, stock=500)[0]
    )
    assert faults([10] * 4, {"max_left": 0}, stock=500, plan={"excess_units": 100}) == []


def test_orders_stay_within_their_limit():
    rule, plan = {"orders": True, "max_order": 100}, {"orders": [100, 100, 100, 100]}
    assert faults([10] * 4, rule, stock=0, plan=plan) == []
    found = faults([10] * 4, rule | {"max_order": 99}, stock=0, plan=plan)
    assert sum("where 99 are allowed" in fault for fault in found) == 4


def test_an_exception_excuses_only_its_own_rule_and_week():
    rules = {"min_price": 11}, {"min_price": 10.5}
    excuse = (PlanException(1, ExceptionKind.RETURNING, "", rule=0, week=0),)
    assert faults([10.5, 11, 11, 11], *rules, exceptions=excuse) == []
    assert faults([10.4, 10.9, 11, 11], *rules, exceptions=excuse) == [
        f"A, week of {date(2027, 3, 8)}: 10.90 is below the floor 11.00 (rule 1)",
        f"A, week of {date(2027, 3, 1)}: 10.40 is below the floor 10.50 (rule 2)",
    ]


def test_a_conflict_excuses_only_todays_price():
    conflict = (PlanException(1, ExceptionKind.CONFLICT, ""),)
    assert faults([10] * 4, {"min_price": 12}, exceptions=conflict) == []
    moved = faults([10, 10, 10, 11], {"min_price": 12}, exceptions=conflict)
    assert "not the held price" in moved[0]
