"""The estimator and the verdict, on arrays."""

from datetime import date

import numpy as np
import pytest
from scipy import stats

from pricecycle.experiments import assignment
from pricecycle.experiments.analysis import (
    Analysis,
    Ledger,
    Measure,
    Verdict,
    level_of_look,
    verdict_of,
)
from pricecycle.experiments.estimates import NOWHERE, Effect, Plots, compare
from pricecycle.records.experiments import CONTROL, OWN_ARMS, PLAN, Design, Terms


def terms(weeks=12, design=Design.CELLS):
    return Terms("test", design, OWN_ARMS, date(2027, 3, 1), weeks, "profit", 0.2)


def plots(sold, treated, stratum):
    ones = np.ones(len(sold))
    return Plots(sold, 10 * ones, ones, treated, stratum, np.full(len(sold), NOWHERE))


def test_equal_cells_give_students_interval():
    sold, treated = np.random.default_rng(1).normal(10, 1, 14), np.arange(14) > 4
    found = compare(plots(sold, treated, np.zeros(14, int)))
    ends = stats.ttest_ind(sold[treated], sold[~treated]).confidence_interval()
    assert found.amount + found.margin(0.05) * np.array([-1, 1]) == pytest.approx(
        9 * np.array(ends)
    )
    assert found.base == pytest.approx(9 * sold[~treated].mean())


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


@pytest.mark.parametrize("design", [Design.CELLS, Design.BLOCKS])
@pytest.mark.parametrize("weeks", [2, 5, 12, 26])
def test_all_looks_together_risk_at_most_five_percent(design, weeks):
    assert (
        0.025 <= sum(level_of_look(terms(weeks, design), w) for w in range(weeks)) <= 0.05 + 1e-12
    )


def test_a_verdict_needs_more_than_the_interval_and_then_stands():
    def after(*errors_away):
        looks = {2 + at: Effect(z, 100, 1, 1000) for at, z in enumerate(errors_away)}
        return verdict_of(terms(), looks)

    assert after(-9) == after(-9, -2.5) == (Verdict.UNDECIDED, None)
    assert after(-9, -3.5) == after(-9, -3.5, -2.5) == (Verdict.LOSS, 3)
    assert after(-9, -3.5, -1.5) == (Verdict.UNDECIDED, None)
    assert after(*[2.5] * 10) == (Verdict.GAIN, 11)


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
