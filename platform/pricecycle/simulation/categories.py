"""The categories of a simulated chain: their SKUs, costs and shoppers."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from pricecycle.simulation.market import on_shelf
from pricecycle.simulation.responses import Responses, Shape
from pricecycle.simulation.shoppers import Choice, Diversion, MixedLogit
from qcasm.arrays import Floats, Ints

OUNCES = np.array([12, 18, 32])
BRANDS = ("Alder", "Birch", "Cedar", "Damson")
_SHAPES = (Shape.ISO_ELASTIC, Shape.LOGIT, Shape.LINEAR)
_KINDS_OF_SHOPPER = 24


@dataclass(frozen=True)
class ChainSettings:
    categories: int = 12
    skus: tuple[int, int] = (6, 12)
    """The fewest and the most in a category."""
    stores: int = 6
    weeks: int = 104
    elasticity: float = 3.6
    """The typical lasting elasticity of a SKU to its own price."""
    diverted: tuple[float, float] = (0.35, 0.65)
    """The range, over categories, of the share of a SKU's loss that goes to its neighbours."""
    logit: bool = False
    """Shoppers follow a random-coefficients logit, which decides the diversion by itself."""
    stockpiling: float = 1.0
    """The typical `Pantries.keenness`."""
    margin: float | None = None
    """The typical margin. Without one, list prices are near the best for the category."""
    margin_spread: float = 0.05
    volume: float = 40.0
    """The typical units a week, in one store."""
    noise: float = 0.15
    """The standard deviation of a series' log demand from week to week, before counting noise."""
    shared_noise: float = 0.07
    """The same for what a SKU has in common in all stores, and for a store's traffic."""
    drift: float = 0.015
    """The standard deviation of a week's step in a SKU's log level. A series adds half as much."""
    season: float = 0.15
    price_weeks: float = 13.0
    """How long a regular price typically lasts."""
    price_spread: float = 0.05
    """The standard deviation of the log regular price, so a change is typically 6%."""
    deals: float = 0.125
    """The share of weeks with 12 to 32% off."""
    advertised: float = 0.75
    """The share of deals that come with an advert."""
    advert: float = 0.2
    """The typical log lift of an advert."""
    flagged: float = 0.9
    """The share of adverts that the sales file shows."""
    sold_out: float = 0.01


_BOTH = ChainSettings()
_ALONE = replace(_BOTH, diverted=(0.0, 0.0), margin=0.45, margin_spread=0.14, elasticity=2.3)
CHAINS = {
    "neither": replace(_ALONE, stockpiling=0.0),
    "switching": replace(_BOTH, stockpiling=0.0),
    "stockpiling": _ALONE,
    "near-best": _BOTH,
    "margins-30": replace(_BOTH, margin=0.3, elasticity=3.2),
    "logit": replace(_BOTH, logit=True, stockpiling=0.0),
}


@dataclass(frozen=True)
class Category:
    """Arrays have one entry for each SKU."""

    brand: Ints
    size: Ints
    """An index into `OUNCES`."""
    list_price: Floats
    cost: Floats
    level: Floats
    """(stores, SKUs): demand at the list prices, at the start."""
    choice: Choice


def draw_category(settings: ChainSettings, random: Generator) -> Category:
    count = int(random.integers(settings.skus[0], settings.skus[1] + 1))
    brands = max(len(BRANDS), -(-count // len(OUNCES)))
    brand, size = np.divmod(np.sort(random.permutation(brands * len(OUNCES))[:count]), len(OUNCES))
    price = random.uniform(2.5, 7) * random.lognormal(0, 0.15, brands)[brand]
    list_price = on_shelf(price * (OUNCES[size] / OUNCES[1]) ** 0.7)
    level = settings.volume * random.lognormal(0, 0.6, count)
    level = level * random.lognormal(0, 0.2, (settings.stores, count))
    level *= random.lognormal(0, 0.3, (settings.stores, 1))
    elasticity = settings.elasticity * random.lognormal(0, 0.12)
    choice: Choice
    if settings.logit:
        choice = _mixed_logit(elasticity, brand, size, list_price, level, random)
    else:
        shape = random.choice(np.array(_SHAPES), count)
        responses = Responses(shape, list_price, elasticity * random.lognormal(0, 0.15, count))
        likeness = (1 + 3 * (brand == brand[:, None])) * (1 + (size == size[:, None]))
        np.fill_diagonal(likeness, 0)
        choice = Diversion(responses, random.uniform(*settings.diverted), likeness.astype(float))
    margin = settings.margin or _best_margins(choice, level, list_price)
    margin = np.clip(margin + random.normal(0, settings.margin_spread, count), 0.1, 0.85)
    return Category(brand, size, list_price, np.round(list_price * (1 - margin), 2), level, choice)


def _mixed_logit(
    elasticity: float, brand: Ints, size: Ints, list_price: Floats, level: Floats, random: Generator
) -> MixedLogit:
    kinds = _KINDS_OF_SHOPPER
    taste = random.normal(0, 1.0, (kinds, brand.max() + 1))[:, brand]
    taste += random.normal(0, 0.7, (kinds, len(OUNCES)))[:, size]
    care = random.lognormal(0, 0.35, (kinds, 1))
    # Shoppers weigh the price of an ounce, and the thrifty lean to the cheap brands.
    per_ounce = list_price / OUNCES[size] ** 0.7
    dearness = per_ounce / per_ounce.mean()
    taste = np.exp(taste - elasticity * (care - 1) * (dearness - 1))
    sensitivity = 1.2 * elasticity * care * dearness / list_price
    shoppers = level.sum(axis=1, keepdims=True) / random.uniform(0.45, 0.65)
    return MixedLogit(list_price, 2.5 * taste / taste.mean(axis=0), sensitivity, shoppers)


def _best_margins(choice: Choice, level: Floats, list_price: Floats) -> Floats:
    """Those at which no small move from the list prices adds to the category's profit."""
    step = 1e-4
    moves = np.vstack([np.zeros(len(list_price)), step * np.eye(len(list_price))])
    prices = np.broadcast_to((list_price + moves)[:, None], (len(moves), *level.shape))
    units = choice.use(level, prices, np.ones(level.shape)).sum(axis=1)
    return np.linalg.solve((units[0] - units[1:]) / step, units[0]) / list_price
