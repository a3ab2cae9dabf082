"""The estimator and the verdict, on arrays."""

from dataclasses import replace
from datetime import date
from itertools import product

import numpy as np
import pytest
from scipy import stats

from pricecycle.experiments import assignment, verdicts
from pricecycle.experiments.analysis import Analysis, Ledger, Measure
from pricecycle.experiments.estimates import NOWHERE, Effect, Plots, compare, p_values
from pricecycle.experiments.verdicts import Verdict, level_of_look
from pricecycle.records.experiments import CONTROL, OWN_ARMS, PLAN, Cells, Design, Terms


def terms(weeks=12, design=Design.CELLS):
    return Terms("test", design, OWN_ARMS, date(2027, 3, 1), weeks, "profit", 0.2)


def plots(sold, treated, stratum):
    ones = np.ones(len(sold))
    return Plots(sold, 10 * ones, ones, 0 * ones, treated, stratum, np.full(len(sold), NOWHERE))


def test_equal_cells_give_students_interval():
    sold, treated = np.random.default_rng(1).normal(10, 1, 14), np.arange(14) > 4
    found = compare(plots(sold, treated, np.zeros(14, int)))
    ends = stats.ttest_ind(sold[treated], sold[~treated]).confidence_interval()
    assert found.amount + found.margin(0.05) * np.array([-1, 1]) == pytest.approx(
        9 * np.array(ends)
    )
    assert found.base == pytest.approx(9 * sold[~treated].mean())
    draws = np.array([treated, np.roll(treated, 3)])
    assert p_values(plots(sold, treated, np.zeros(14, int)), draws) == pytest.approx(
        [stats.ttest_ind(sold[each], sold[~each]).pvalue for each in draws]
    )


def test_a_lone_control_that_is_odd_widens_the_interval():
    sold = np.random.default_rng(0).normal(10, 0.1, 16)
    sold[0] = 5
    found = compare(plots(sold, np.arange(16) % 4 > 0, np.arange(16) // 4))
    assert abs(found.amount) < found.margin(0.05)


def test_the_year_before_takes_each_category_its_own_season_off():
    random, week = np.random.default_rng(6), np.arange(91)
    season = 0.3 * np.sin(2 * np.pi * (week / 52 + random.random((12, 1))))
    sold = 1000 * np.exp(season + random.normal(0, 0.02, season.shape))
    cells = assignment.draw_cells(np.zeros(12, int), np.ones(12), 0.3, 12, random)
    sold[:, 79:] *= np.where(cells.arm == PLAN, 0.9, 1)
    margins = []
    for first in (52, 0):
        sales = np.stack([sold[:, first:]] * 3, axis=1)
        ledger = Ledger(np.arange(12), np.arange(12), np.zeros(12, int), sales)
        found = Analysis(terms(), cells, ledger, 79 - first).looks(PLAN)[11]
        assert abs(found.amount + 0.1 * found.base) < found.margin(0.05)
        margins.append(found.margin(0.05) / found.base)
    assert margins[1] < 0.06 < 0.2 < margins[0]


def test_pairs_give_the_paired_interval():
    sold = np.random.default_rng(2).normal(10, 1, 12)
    found = compare(plots(sold, np.arange(12) % 2 == 1, np.arange(12) // 2))
    ends = stats.ttest_rel(sold[1::2], sold[::2]).confidence_interval()
    assert found.amount + found.margin(0.05) * np.array([-1, 1]) == pytest.approx(
        6 * np.array(ends)
    )


@pytest.mark.parametrize("treated", [[True, False], [True, True]])
def test_one_pair_or_one_arm_says_nothing(treated):
    assert compare(plots(np.array([9.0, 12.0]), np.array(treated), np.zeros(2, int))) is None


def test_the_interval_holds_where_stores_drift_and_weeks_are_missing():
    random, held, widths = np.random.default_rng(3), [], []
    category, store = np.divmod(np.arange(60), 10)
    for _ in range(200):
        level = random.lognormal(5, 0.7, (6, 1)) * random.lognormal(0, 0.5, 10)
        drifts = random.normal(0, 0.03, (16, 39)).cumsum(axis=1)
        mean = level.ravel()[:, None] * np.exp(3 * drifts[category] + drifts[6 + store])
        cells = assignment.draw_cells(category, mean[:, :27].sum(axis=1), 0.3, 12, random)
        mean[:, 27:] *= np.where(cells.arm == PLAN, 0.9, 1)
        sold = np.where(random.random(mean.shape) < 0.05, np.nan, random.poisson(mean))
        ledger = Ledger(np.arange(60), category, store, np.stack([sold] * 3, axis=1))
        analysis = Analysis(terms(), cells, ledger, 27)
        found = analysis.over(analysis.used).effect(PLAN, Measure.PROFIT)
        held.append(abs(found.amount + 0.1 * found.base) < found.margin(0.05))
        widths.append(found.margin(0.05) / found.base)
    assert 0.92 <= np.mean(held) <= 0.985
    # A store's drift alone would make it about 7% either way.
    assert np.median(widths) < 0.04


def test_the_interval_holds_where_a_store_has_the_same_arm_in_most_categories():
    random, held = np.random.default_rng(9), []
    category, store = np.divmod(np.arange(120), 20)
    for _ in range(200):
        treated = np.where(category > 0, store % 2 == 1, random.permutation(20)[store] < 10)
        sold = 10 + random.normal(0, 1, 20)[store] + random.normal(0, 0.4, 120)
        found = compare(plots(sold, treated, category).replace(store=store))
        held.append(abs(found.amount) < found.margin(0.05))
    assert 0.92 <= np.mean(held) <= 0.985


@pytest.mark.parametrize("design", [Design.CELLS, Design.BLOCKS])
@pytest.mark.parametrize("weeks", [2, 5, 12, 26])
def test_all_looks_together_risk_at_most_five_percent(design, weeks):
    assert (
        0.025 <= sum(level_of_look(terms(weeks, design), w) for w in range(weeks)) <= 0.05 + 1e-12
    )


def test_arms_share_the_five_percent():
    three = replace(terms(), arms=["control", "down", "up"])
    assert sum(level_of_look(three, week) for week in range(12)) == pytest.approx(0.025)


def test_a_verdict_needs_more_than_the_interval_and_then_stands(monkeypatch):
    monkeypatch.setattr(verdicts, "MANY_CELLS", 0)
    one = np.zeros(1, int)
    cells, ledger = Cells(one, np.ones((1, 12))), Ledger(one, one, one, np.ones((1, 3, 20)))

    def after(*errors_away):
        looks = {2 + at: Effect(z, 100, 1, 1000) for at, z in enumerate(errors_away)}
        found = verdicts.verdicts(Analysis(terms(), cells, ledger, 8), PLAN, looks)
        return "".join(each[0] for each in found.values())

    assert after(-9, -2.5, -3.5, -2.5, -1.5, -2.5) == "uulluu"
    assert after(*[2.5] * 10) == "u" * 9 + "g"


def test_few_draws_get_a_false_verdict_however_odd_the_sales(monkeypatch):
    """Every way to pick one control in each of three groups, where Student's test alone fails."""
    arms = np.array(
        [np.arange(12) % 4 != np.repeat(picks, 4) for picks in product(*[range(4)] * 3)]
    )
    arms = np.repeat(arms[..., None], 12, axis=2).astype(np.int8)
    stratum, sold = np.arange(12) // 4, np.full((12, 3, 20), 1000.0)
    # In each week, the sales so far single out another draw.
    so_far = 1000 + 50.0 * arms[5::6, :, 0].T + np.random.default_rng(7).normal(0, 1, (12, 10))
    sold[..., 10:] = np.diff(so_far * np.arange(1, 11), prepend=0)[:, None]
    ledger = Ledger(np.arange(12), stratum, np.arange(12) % 4, sold)
    monkeypatch.setattr(verdicts, "OTHER_DRAWS", len(arms) - 1)

    def false_verdicts():
        for at, arm in enumerate(arms):
            others = iter(np.delete(arms, at, axis=0))
            monkeypatch.setattr(verdicts, "redraw", lambda *_, rest=others: next(rest))
            analysis = Analysis(terms(), Cells(stratum, arm), ledger, 8)
            found = verdicts.verdicts(analysis, PLAN, analysis.looks(PLAN))
            yield Verdict.GAIN in found.values()

    assert sum(false_verdicts()) == int(0.05 * len(arms))
    monkeypatch.setattr(verdicts, "MANY_CELLS", 0)
    assert sum(false_verdicts()) == 9


def test_balance_leaves_a_small_shop_to_chance():
    random, size = np.random.default_rng(8), np.arange(1.0, 9.0) ** 2
    draws = (assignment.draw_cells(np.zeros(8, int), size, 0.25, 1, random) for _ in range(200))
    assert len({each.arm.tobytes() for each in draws}) == 16


def test_every_cell_has_its_chance_and_the_arms_are_balanced():
    random = np.random.default_rng(4)
    stratum, size = np.arange(144) // 12, random.lognormal(0, 0.5, 144)
    draws = [assignment.draw_cells(stratum, size, 0.2, 1, random).arm[:, 0] for _ in range(300)]
    control = np.array(draws) == CONTROL
    assert set(control.sum(axis=1)) == {28, 29}
    assert set(control.reshape(-1, 12).sum(axis=1)) == {2, 3}
    assert control.mean(axis=0).min() > 0.05
    assert control.mean(axis=0).std() < 0.035
    assert np.abs(control @ size / size.sum() - 0.2).max() < 0.015


def test_steps_last_go_both_ways_and_move_each_group_whole_once():
    sku, store = np.divmod(np.arange(48), 4)
    cell, chosen = sku // 6 * 4 + store, np.ones(48, bool)
    random = np.random.default_rng(5)
    sign = assignment.draw_steps(cell, np.arange(8) // 4, np.arange(48), sku, chosen, 24, random)
    spells = sign.reshape(48, 4, 6)
    assert (spells == spells[..., :1]).all()
    assert not sign.sum(axis=1).any()
    assert not sign.reshape(12, 4, 24).sum(axis=1).any()
    together = np.array(
        [np.abs(spells[cell == each, ::2, 0].sum(axis=0)) == 6 for each in range(8)]
    )
    assert together.any(axis=1).all()
    assert not together.all()
