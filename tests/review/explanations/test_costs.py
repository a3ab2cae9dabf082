"""The cost of rules over a whole run, against a second run made without them."""

import pytest

from pricecycle.cycle.stored import Stored
from pricecycle.review.explanations import costs as rule_costs
from pricecycle.review.explanations.costs import measure_cost
from pricecycle.review.explanations.planned import load_planned
from pricecycle.review.explanations.restraints import find_restraints
from pricecycle.review.report.survey import survey
from pricecycle.rules.schema import Rules
from pricecycle.simulation.shop import simulate_shop
from pricecycle.store.addresses import sqlite_url
from pricecycle.store.engine import reading
from pricecycle.store.results import planned_batches
from pricecycle.store.schema import open_store
from tests.support.shops import run_here, stock_the_store

STEPS = {"name": "steps", "max_change": "1%"}
OTHERS = [
    {"name": "zone", "sku": "AUDIO-001", "zone": "all"},
    {"name": "floors, row 2", "sku": "AUDIO-002", "min_margin": "1%"},
    {"name": "floors, row 3", "sku": "AUDIO-003", "min_margin": "1%"},
    {"name": "margin", "min_margin": "29%"},
]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """A run's plans, and the exact cost of its limit on steps."""
    engine = open_store(sqlite_url(tmp_path_factory.mktemp("costs") / "store.db"))
    stock_the_store(engine, simulate_shop(100, 40, seed=2, locations=4))
    run, freer = (
        run_here(engine, rules=Rules.model_validate({"rule": rules, "horizon_weeks": 4}))
        for rules in ([STEPS, *OTHERS], OTHERS)
    )
    with reading(engine) as connection:
        planned = load_planned(Stored(connection, run), planned_batches(connection, run.id))
        yield planned, freer.totals["expected_gain"] - run.totals["expected_gain"]
    engine.dispose()


def restraint(planned, name):
    return next(each for each in find_restraints(planned, join_tables=True) if each.name == name)


@pytest.mark.slow
def test_a_full_replan_agrees_with_a_run_without_the_rule(runs):
    planned, exact = runs
    cost = measure_cost(planned, restraint(planned, "steps"), 400)
    assert exact > 1000
    assert cost.amount == pytest.approx(exact, abs=0.05)
    assert (cost.replanned, cost.sampled, cost.left_out) == (400, False, 0)


def test_a_sample_is_bounded_says_so_and_comes_near(runs):
    planned, exact = runs
    cost = measure_cost(planned, restraint(planned, "steps"), 100)
    assert cost.sampled
    assert cost.series == 400
    assert 95 <= cost.replanned <= 105
    assert 0 < cost.margin < 0.3 * exact
    assert cost.amount == pytest.approx(exact, abs=2.5 * cost.margin)


def test_a_sample_holds_the_few_series_that_a_broad_rule_decides(runs):
    planned, _ = runs
    margin = restraint(planned, "margin")
    assert 0 < len(margin.decides) < 20
    exact, sampled = (measure_cost(planned, margin, most).amount for most in (400, 50))
    assert abs(exact) > 1
    assert sampled == pytest.approx(exact, rel=0.05)


def test_a_bundle_that_is_too_large_is_left_out(runs):
    planned, _ = runs
    cost = measure_cost(planned, restraint(planned, "zone"), 3)
    assert (cost.amount, cost.replanned, cost.left_out) == (None, 0, 4)


def test_the_rows_of_a_table_are_one_rule(runs):
    floors = restraint(runs[0], "floors")
    assert (floors.indices, len(floors.rows), floors.terms) == ((2, 3), 8, "2 rows of a table")


def test_a_report_shares_its_replanning_and_counts_the_rules_left_out(runs, monkeypatch):
    monkeypatch.setattr(rule_costs, "SERIES_REPLANNED", 60)
    monkeypatch.setattr(rule_costs, "MOST_RULES", 1)
    found = rule_costs.cost_rules(runs[0])
    assert (found.costs[0].restraint.name, found.rules_left_out) == ("steps", 3)
    assert sum(cost.replanned for cost in found.costs) <= 64


def test_the_series_add_up_to_the_runs_gain_and_interval(runs):
    planned, _ = runs
    totals = planned.stored.run.totals
    gain, margin = planned.gain.sum(), survey(planned.stored).whole().margin
    expected = totals["expected_gain"], totals["gain_low"], totals["gain_high"]
    assert (gain, gain - margin, gain + margin) == pytest.approx(expected, abs=0.05)
