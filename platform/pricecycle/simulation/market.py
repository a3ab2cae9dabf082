"""A simulated market whose true demand is known, and whose history misleads as real ones do.

Prices rise with the season, cuts come with adverts, levels drift, some weeks sell out, and some
SKUs never change price. Series are ordered by SKU, then location.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from pricecycle.simulation.responses import Responses, Shape
from qcasm.arrays import Bools, Floats, Ints

WEEKS_IN_YEAR = 365.25 / 7


@dataclass(frozen=True)
class MarketSettings:
    skus: int = 400
    weeks: int = 104
    locations: int = 1
    categories: int = 8
    shapes: tuple[Shape, ...] = (Shape.ISO_ELASTIC, Shape.LOGIT, Shape.REFERENCE, Shape.LINEAR)
    """Each SKU's curve has one of these shapes."""
    elasticity: float = 2.2
    """The typical elasticity. At zero, sales do not depend on price."""
    volume: float = 40.0
    """The typical units a week."""
    noise: float = 0.2
    """The standard deviation of log demand from week to week, before counting noise."""
    drift: float = 0.025
    """The standard deviation of a week's step in the log level."""
    season: float = 0.25
    """The typical amplitude of the log season."""
    sold_out: float = 0.04
    """The share of weeks that sell out."""
    fixed_price: float = 0.15
    """The share of SKUs that never change price."""
    price_weeks: float = 7.0
    """How long a regular price typically lasts."""
    price_spread: float = 0.08
    """The standard deviation of the log regular price, apart from the season."""
    seasonal_pricing: float = 0.15
    """How far the log price follows the log season."""
    flags_adverts: bool = True
    """Otherwise adverts work as ever, but the history does not show them."""
    well_priced: bool = False
    """List prices are near the best already, so that little is to be won and much to be lost."""


@dataclass(frozen=True)
class Market:
    """Sales history, (n, weeks), and the truth behind it."""

    category: Ints
    cost: Floats
    price: Floats
    units: Floats
    promo: Bools
    sold_out: Bools
    responses: Responses
    next_level: Floats
    """Mean demand at the list price in the week after the history, without an advert."""

    def next_demand(self, prices: Floats) -> Floats:
        """True mean demand in the week after the history, at `prices`, (n, any)."""
        return self.next_level[:, None] * self.responses.factor(prices)


def simulate_market(settings: MarketSettings, seed: int) -> Market:
    random = np.random.default_rng(seed)
    sku = np.repeat(np.arange(settings.skus), settings.locations)
    sku_category = np.arange(settings.skus) * settings.categories // settings.skus
    responses = _responses(settings, sku_category, random)
    cost_share = random.uniform(0.35, 0.7, settings.skus)
    if settings.well_priced:
        cost_share = np.maximum(1 - 1 / responses.elasticity + (cost_share - 0.525) / 2, 0.05)
    cost = np.round(responses.list_price * cost_share, 2)
    season = _seasons(settings, sku_category, random)
    price, promo = _prices(settings, responses.list_price, season[:, :-1], random)
    advert = promo * random.normal(0.4, 0.15, (settings.skus, 1))

    responses = responses.take(sku)
    local = responses.elasticity * random.lognormal(0, 0.08, len(sku))
    responses = responses.replace(elasticity=local)
    level = np.exp(_log_levels(settings, sku, random) + season[sku])
    mean = level[:, :-1] * np.exp(advert[sku]) * responses.factor(price[sku])
    units, sold_out = _sales(settings, mean, random)
    return Market(
        sku_category[sku],
        cost[sku],
        price[sku],
        units,
        promo[sku] & settings.flags_adverts,
        sold_out,
        responses,
        level[:, -1],
    )


def _responses(settings: MarketSettings, category: Ints, random: Generator) -> Responses:
    typical = settings.elasticity * random.lognormal(0, 0.25, settings.categories)
    price_level = random.uniform(np.log(4), np.log(40), settings.categories)
    return Responses(
        shape=random.choice(np.array(settings.shapes), settings.skus),
        list_price=on_shelf(np.maximum(random.lognormal(price_level[category], 0.35), 1.5)),
        elasticity=typical[category] * random.lognormal(0, 0.25, settings.skus),
    )


def _seasons(settings: MarketSettings, category: Ints, random: Generator) -> Floats:
    """The log season of each SKU, with one more week than the history."""
    angle = 2 * np.pi * np.arange(settings.weeks + 1) / WEEKS_IN_YEAR
    phases = random.uniform(0, 2 * np.pi, (2, settings.categories, 1))
    peak = np.exp(25 * (np.cos(angle - phases[1]) - 1))
    shapes = np.sin(angle - phases[0]) + 1.5 * peak
    shapes *= settings.season * random.uniform(0.4, 1.4, (settings.categories, 1))
    return shapes[category] * random.uniform(0.7, 1.3, (settings.skus, 1))


def _prices(
    settings: MarketSettings, list_price: Floats, season: Floats, random: Generator
) -> tuple[Floats, Bools]:
    """Regular prices that hold for some weeks and follow the season, and advertised cuts."""
    shape = season.shape
    wanted = settings.seasonal_pricing * season + random.normal(0, settings.price_spread, shape)
    reviewed = np.where(
        random.random(shape) < 1 / settings.price_weeks, np.arange(settings.weeks), 0
    )
    regular = np.take_along_axis(wanted, np.maximum.accumulate(reviewed, axis=1), axis=1)
    cut = random.random(shape) < 0.1
    cut[:, -1] = False
    promo = random.random(shape) < np.where(cut, 0.75, 0.02)
    ratio = np.exp(regular) * (1 - cut * random.choice([0.1, 0.15, 0.2, 0.25, 0.3], shape))
    ratio[random.random(settings.skus) < settings.fixed_price] = 1.0
    return on_shelf(list_price[:, None] * ratio), promo


def _log_levels(settings: MarketSettings, sku: Ints, random: Generator) -> Floats:
    size = random.normal(np.log(settings.volume), 0.8, settings.skus)[sku]
    size += random.normal(0, 0.3, len(sku))
    walk = random.normal(0, settings.drift, (len(sku), settings.weeks + 1)).cumsum(axis=1)
    return size[:, None] + walk


def _sales(settings: MarketSettings, mean: Floats, random: Generator) -> tuple[Floats, Bools]:
    shock = random.lognormal(-(settings.noise**2) / 2, settings.noise, mean.shape)
    units = random.poisson(mean * shock).astype(np.float64)
    sold_out = random.random(mean.shape) < settings.sold_out
    units[sold_out] = np.floor(units[sold_out] * random.uniform(0.1, 0.8, sold_out.sum()))
    return units, sold_out


def on_shelf(price: Floats) -> Floats:
    """The nearest price that ends in 9, or from 20.00 up in .49 or .99."""
    step = np.where(price < 20, 0.1, 0.5)
    return np.round(np.rint(price / step) * step - 0.01, 2)
