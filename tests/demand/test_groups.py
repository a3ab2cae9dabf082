"""Switching between the SKUs of a group, against shops whose truth is known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.inputs import chain_inputs, plain_inputs
from pricecycle.demand import stages
from pricecycle.demand.forecast.prediction import Predictor, Questions
from pricecycle.demand.groups.survey import Survey, gathered
from pricecycle.demand.history.weeks import usable_weeks
from pricecycle.demand.pooling.managers import KINDS_OF_SHOP, USUAL_SHARES, gap_errors
from pricecycle.demand.stages import DemandSettings
from pricecycle.records.packing import pack
from pricecycle.simulation.categories import CHAINS
from pricecycle.simulation.chain import Chain
from tests.demand.shops import Shop, history_of, shop_of

SMALL = {"categories": 3, "stores": 1, "volume": 400.0, "noise": 0.06, "shared_noise": 0.03}


@cache
def chain_shop(market, **changes):
    chain = Chain(replace(CHAINS[market], **SMALL | changes), seed=50)
    return chain, Shop(*chain_inputs(chain))


def answers(shop, rows):
    """`rows` are of series, week, share of the regular price, and promotion."""
    row, week, share, promo = map(np.array, zip(*rows, strict=True))
    asked = Questions(row, week, share * shop.series.regular_price[row], promo.astype(float))
    predictor = Predictor(shop.series, shop.history, shop.pool, shop.frame, shop.settings)
    return predictor.draft(asked).answers().units_mean


def test_the_share_that_goes_to_neighbours_is_learned_for_each_group():
    chain, shop = chain_shop("margins-30")
    stays = shop.fits.recaptured(np.ones((len(shop.series), 1)))[:, 0]
    assert stays == pytest.approx(shop.fits.diverted, abs=0.02)
    found = [stays[span].mean() for span in chain.spans]
    assert found == pytest.approx([each.choice.diverted for each in chain.categories], abs=0.12)


def test_unrelated_skus_are_found_to_be_so_beside_groups_that_compete():
    (_, rivals), (_, others) = chain_shop("margins-30"), chain_shop("neither")
    assert not others.fits.competes.any()
    renamed = {name: "Other " + getattr(others.series, name) for name in ("sku", "group")}
    series = rivals.series.concatenate([rivals.series, others.series.replace(**renamed)])
    history = rivals.history.concatenate([rivals.history, others.history])
    competes = Shop(series, history, rivals.frame).fits.competes
    assert competes.tolist() == [True] * len(rivals.series) + [False] * len(others.series)


def test_a_crowd_competes_if_its_brands_or_its_margins_say_so():
    def crowd(market, **changes):
        settings = replace(CHAINS[market], categories=1, stores=1, skus=(200, 200), **changes)
        return Shop(*chain_inputs(Chain(settings, seed=50), horizon=1))

    thin, unrelated = crowd("margins-30"), crowd("stockpiling")
    assert thin.fits.competes.all()
    assert not unrelated.fits.competes.any()
    assert "In 1 of 1 groups, too many SKUs" in unrelated.warnings
    assert "too many SKUs" not in thin.warnings
    nameless = thin.series.replace(brand=thin.series.brand * 0, size=thin.series.size * np.nan)
    for margin in (0.3, 0.6):
        shop = Shop(nameless.replace(cost=(1 - margin) * nameless.price), thin.history, thin.frame)
        assert shop.fits.competes.all() == (margin == 0.6)


def test_a_deal_in_the_first_weeks_is_no_lasting_price():
    price = np.array([[7.0, 7, *[10] * 18], [np.nan, np.nan, 7, *[10] * 17]])
    history = history_of(price, 1e4 / price**2)
    weeks = usable_weeks(plain_inputs(history, np.ones(2))[0], history)
    assert weeks.usual == pytest.approx(10)


def test_a_price_that_wanders_every_week_has_no_deals():
    random = np.random.default_rng(0)
    deals = np.arange(104) % 6 == 3
    price = 10 * random.lognormal(0, [[0.08], [0.01]], (2, 104)) * (1 - np.outer([0, 0.15], deals))
    history = history_of(price, 1e4 / price**2)
    wandering, resting = usable_weeks(plain_inputs(history, np.ones(2))[0], history).deal
    assert wandering.mean() < 0.08
    assert resting.round().tolist() == deals.tolist()


def test_more_goes_to_the_same_brand():
    _, shop = chain_shop("margins-30")
    series, lost = shop.series, np.eye(len(shop.series))
    shares = shop.fits.won(lost) / shop.fits.takes[:, :1]
    group = (series.group == series.group[:, None]) & (lost == 0)
    brand = series.brand == series.brand[:, None]
    assert shares[group & brand].mean() > 2 * shares[group & ~brand].mean() > 0
    assert not shares[~group].round(12).any()


def test_without_substitution_every_series_stands_alone():
    _, shop = chain_shop("margins-30")
    alone = Shop(shop.series, shop.history, shop.frame, DemandSettings(substitution=False))
    assert not alone.fits.competes.any()
    assert answers(alone, [(0, 0, 1, 0), (1, 0, 0.7, 1)])[0] == answers(alone, [(0, 0, 1, 0)])[0]


def test_a_lasting_cut_is_told_from_a_deal_and_its_dip():
    chain, shop = chain_shop("stockpiling")
    prices = chain.regular_price
    true = np.log(chain.lasting_units(1.02 * prices) / chain.lasting_units(0.98 * prices)) / 0.04
    assert shop.elasticity().mean() == pytest.approx(true.mean(), abs=0.25)
    assert shop.fits.deal.mean() > 0.3
    assert shop.fits.dip.sum(axis=1).mean() > 0.8
    assert abs(chain_shop("neither")[1].fits.dip.sum(axis=1).mean()) < 0.25


def test_deals_alone_leave_the_lasting_response_in_doubt():
    known, unknown = (chain_shop("stockpiling", price_spread=s)[1].fits for s in (0.05, 0.0))
    assert unknown.shared_error.mean() > 1.8 * known.shared_error.mean()
    assert unknown.caution.sum() > 1.3 * known.caution.sum()


def test_rows_are_one_scenario():
    _, shop = chain_shop("margins-30")
    own, neighbour, stranger = (0, 3, 1, 0), (1, 3, 0.75, 1), (len(shop.series) - 1, 3, 0.75, 1)
    (alone,) = answers(shop, [own])
    assert answers(shop, [own, neighbour])[0] < 0.97 * alone
    assert answers(shop, [own, (1, 3, 1.1, 0)])[0] > alone
    assert answers(shop, [own, (0, 2, 0.75, 1)])[0] < 0.95 * alone
    for other in (stranger, (1, 4, 0.75, 1), (0, 4, 0.75, 1), (0, 3, 0.5, 1)):
        assert answers(shop, [own, other])[0] == pytest.approx(alone)
    first_counts = answers(shop, [own, (1, 3, 1, 0), neighbour])
    assert first_counts[[0, 2]] == pytest.approx([alone, answers(shop, [neighbour])[0]])


def test_lasting_prices_are_forecast_as_they_are_planned():
    _, shop = chain_shop("margins-30")
    share = np.random.default_rng(0).uniform(0.85, 1.15, len(shop.series))
    rows = [(row, week, share[row], 0) for row in range(len(share)) for week in range(13)]
    planned = shop.fits.demand((share * shop.series.regular_price)[:, None])
    assert answers(shop, rows) == pytest.approx(planned.ravel())


def test_a_neighbours_advert_and_empty_shelf_count():
    random = np.random.default_rng(0)
    promo, out = random.random((2, 2, 104)) < 0.15
    units = 500 * np.exp(0.5 * promo - 0.25 * promo[::-1] + 0.4 * out[::-1]) * np.where(out, 0, 1)
    price = random.normal(0, 0.05, (2, 13)).repeat(8, axis=1)
    units = random.poisson(units * np.exp(price[::-1] - 2.5 * price))
    planned = np.array([[False, False], [False, True]])
    shop = shop_of(np.exp(price), units, promo, out, horizon=2)
    shop = Shop(shop.series.replace(promo=planned), shop.history, shop.frame)
    assert shop.fits.season[0, 1] / shop.fits.season[0, 0] == pytest.approx(np.exp(-0.25), abs=0.04)
    held = shop.fits.demand(shop.series.regular_price[:, None])[0, 0]
    assert held == pytest.approx(500 * np.exp(price[1, -1] - 2.5 * price[0, -1]), rel=0.05)


def test_a_group_that_spans_batches_gives_the_same_bits():
    _, whole = chain_shop("margins-30")
    series, history, frame, settings = whole.series, whole.history, whole.frame, whole.settings
    cuts = [slice(start, start + 7) for start in range(0, len(series), 7)]
    batches = [(series.take(cut), history.take(cut)) for cut in cuts]
    surveys = [stages.survey(*batch, settings) for batch in batches]
    batches = list(zip(batches, gathered(surveys.__getitem__, len(cuts)), strict=True))
    pool = stages.pool(
        (stages.summarise(*b, frame, settings, t) for b, t in batches), frame, settings
    )
    fits = [stages.fit(*batch, pool, frame, settings, totals) for batch, totals in batches]
    assert pack(whole.fits.concatenate(fits)) == pack(whole.fits)


def test_totals_are_handed_on_once_their_nests_are_complete():
    labels, read = [[1], [1, 2], [2], [3]], []

    def survey(batch):
        read.append(batch)
        return Survey(np.array(labels[batch]), np.full((len(labels[batch]), 1), 10**batch))

    found = [(each.sums.ravel().tolist(), read[-1]) for each in gathered(survey, 4)]
    assert found == [([11], 1), ([11, 110], 2), ([110], 2), ([1000], 3)]


def test_managers_count_only_where_all_groups_look_well_priced():
    from scipy.stats import multivariate_normal

    gap, own, shared = np.array([0.2, -0.1, 0.15, 0.3]), np.array([0.01, 0.02, 0.03, 0.02]), 0.004
    errors = np.diag(own) + shared
    kinds = [errors + among * np.eye(4) + mean for among, mean in KINDS_OF_SHOP]
    odds = USUAL_SHARES * [multivariate_normal(cov=kind).pdf(gap) for kind in kinds]
    gains = [errors @ np.linalg.inv(kind) * (k < 2) for k, kind in enumerate(kinds)]
    means = np.array([gain @ gap for gain in gains])
    squares = [(errors - g @ errors).mean() + (g @ gap).mean() ** 2 for g in gains]
    found, left = gap_errors(gap, own, shared)
    assert found == pytest.approx(np.average(means, axis=0, weights=odds))
    doubt = np.average(squares, weights=odds) - found.mean() ** 2
    assert left == pytest.approx(doubt / errors.mean())
    assert gap_errors(gap + 0.6, own, shared)[0] == pytest.approx(0, abs=1e-3)
