"""Prices that an experiment drew, against the rest of the history."""

import numpy as np
import pytest

from benchmarks.inputs import plain_inputs
from pricecycle.demand.history.weeks import usable_weeks
from tests.demand.shops import Shop, history_of

SKUS, SPELL, OWN_SPELLS, DRAWN_SPELLS, ELASTICITY = 40, 10, 9, 2, -2.0


def shop(advert, marked=True):
    """Each cut that the shop chose came with that log lift, which no column shows."""
    random = np.random.default_rng(0)
    cut = np.repeat(random.random((SKUS, OWN_SPELLS + DRAWN_SPELLS)) < 0.5, SPELL, axis=1)
    drawn = np.arange(cut.shape[1]) >= OWN_SPELLS * SPELL + np.zeros((SKUS, 1))
    cut[:, (OWN_SPELLS - 1) * SPELL : OWN_SPELLS * SPELL] = False
    price = np.where(cut, 9.0, 10.0)
    mean = 200 * (price / 10) ** ELASTICITY * np.exp(advert * (cut & ~drawn))
    history = history_of(price, random.poisson(mean * random.lognormal(0, 0.1, cut.shape)))
    history = history.replace(regular=price, chance=drawn & marked)
    series, frame = plain_inputs(history, np.full(SKUS, 5.0))
    return Shop(series, history, frame)


def test_an_experiment_outweighs_a_history_that_it_contradicts():
    assert shop(advert=0.25, marked=False).elasticity().mean() < -3.3
    tested = shop(advert=0.25)
    assert tested.elasticity().mean() == pytest.approx(ELASTICITY, abs=0.4)
    assert "follows the experiment" in tested.warnings


def test_a_history_that_it_confirms_counts_in_full():
    tested, plain = shop(advert=0.0), shop(advert=0.0, marked=False)
    assert tested.elasticity() == pytest.approx(plain.elasticity(), abs=0.01)
    assert "experiment" not in tested.warnings


@pytest.mark.parametrize("drawn", [False, True])
def test_a_brief_cut_is_a_deal_unless_chance_set_the_regular_price(drawn):
    regular = np.repeat([[10.0, 9.0, 10.0]], [10, 4, 10], axis=1)
    price = np.where(np.arange(24) == 18, 8.0, regular)
    history = history_of(price, np.full(price.shape, 50.0))
    history = history.replace(regular=regular, chance=np.full(price.shape, drawn))
    weeks = usable_weeks(plain_inputs(history, np.array([5.0]))[0], history)
    assert list(np.flatnonzero(weeks.depth > 0)) == [10, 11, 12, 13] * (not drawn) + [18]
