"""Series that are planned as arrays get the prices and reasons that they would get one by one."""

import numpy as np
import pytest

from pricecycle.pricing import shelves
from pricecycle.pricing.stage import solve
from pricecycle.records.fits import Hold
from qcasm.shelf.paths.many import PlainItems
from tests.support.small_shops import Product, inputs, rule, rules_of

RULES = [
    "",
    rule(endings=[0.49, 0.99], min_margin="20%"),
    "lead_weeks = 1" + rule(max_change="4%", min_change=0.2, max_price=12.5),
    rule(max_changes=1) + rule("later", start=2, never_raise=True, max_drift="10%"),
    rule(min_weeks_between_changes=3, max_changes=2, per_weeks=6, extrapolate="5%"),
    rule(start=1, until=2, frozen=True, category="1") + rule("round", multiple_of=0.25),
]


def many_products(seed, gives=0.0):
    rng = np.random.default_rng(seed)
    for number in range(60):
        price, on_deal = round(rng.uniform(8, 12), rng.choice([2, 4])), rng.random() < 0.15
        yield Product(
            f"{number:02}",
            category=str(number % 3),
            price=price - on_deal,
            regular=price if on_deal else None,
            base=price * rng.uniform(0.85, 1.1),
            best=rng.uniform(7, 15),
            cost=rng.uniform(2, 8),
            tried=(
                round(price * rng.uniform(0.7, 1.01), 2),
                round(price * rng.uniform(1.02, 1.4), 2),
            ),
            caution=rng.choice([0, 5, 30]),
            since=rng.choice([1, 2, np.inf]),
            changes=(2,) * (number % 2),
            hold=Hold.ONE_PRICE if rng.random() < 0.1 else Hold.NONE,
            stock=rng.choice([np.nan, 100.0, 450.0, 5000.0], p=[0.6, 0.05, 0.25, 0.1]),
            receipts={3: 150.0} if number % 4 == 0 else {},
            season={week: rng.uniform(0.7, 1.3) for week in range(5)},
            gives=gives,
        )


@pytest.mark.parametrize("gives", [0.0, 0.02])
@pytest.mark.parametrize("text", RULES)
def test_kinds_change_no_price_and_no_reason(text, gives, monkeypatch):
    rules = rules_of(text, weeks=5)
    problem = *inputs(list(many_products(len(text), gives)), rules), rules
    quick = solve(*problem)
    monkeypatch.setattr(shelves, "sort_into_kinds", lambda *_: [])
    for name, column in solve(*problem).plans.columns().items():
        np.testing.assert_array_equal(getattr(quick.plans, name), column, name)


@pytest.mark.parametrize("text", RULES)
def test_the_compiled_search_earns_what_the_full_one_does(text, monkeypatch):
    rules = rules_of(text, weeks=5)
    series, fits, frame = inputs(list(many_products(1))[:25], rules)

    def objective():
        plans = solve(series, fits, frame, rules).plans
        moves = np.abs(plans.regular / 1e6 - series.regular_price.round(2)[:, None])
        return plans.value - (fits.caution * moves).sum(axis=1), plans

    quick, plans = objective()
    monkeypatch.setattr(PlainItems, "plan", lambda *_: None)
    full, others = objective()
    assert plans.lost_units == pytest.approx(others.lost_units, abs=1e-6)
    assert (quick >= full * (1 - plans.gap) - 1e-6).all()
    assert quick == pytest.approx(full, rel=5e-3)
