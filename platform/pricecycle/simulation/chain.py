"""A simulated chain of stores, which charges any prices a week at a time.

Series are ordered by SKU, then store. What chance brings in a week depends on the seed and the
week alone, so two copies that charge different prices meet the same seasons, deals and shocks.
"""

import copy
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from pricecycle.records.columns import Columns
from pricecycle.simulation.categories import ChainSettings, draw_category
from pricecycle.simulation.market import WEEKS_IN_YEAR, on_shelf
from pricecycle.simulation.shoppers import Pantries
from qcasm.arrays import Bools, Floats

DEPTHS = (0.12, 0.32)


@dataclass(frozen=True)
class Week(Columns):
    """One entry for each series. `Chain.past` adds an axis of weeks."""

    regular_price: Floats
    price: Floats
    units: Floats
    promo: Bools
    sold_out: Bools
    mean_units: Floats
    """What `units` would be without counting noise."""


class Chain:
    """It starts with `settings.weeks` of history, at prices that its own managers set."""

    def __init__(self, settings: ChainSettings, seed: int) -> None:
        random = np.random.default_rng(seed)
        self.settings, self.seed = settings, seed
        self.categories = [draw_category(settings, random) for _ in range(settings.categories)]
        counts = [len(category.cost) for category in self.categories]
        self.spans = [slice(*ends) for ends in pairwise(np.cumsum([0, *counts]))]
        """Each category's SKUs."""
        self._category = np.repeat(np.arange(len(counts)), counts)
        self._list_price = np.concatenate([each.list_price for each in self.categories])
        self._phase = random.uniform(0, 2 * np.pi, len(counts))[self._category]
        self._swing = settings.season * random.uniform(0.4, 1.6, len(counts))[self._category]
        self._advert = settings.advert * random.lognormal(0, 0.3, sum(counts))
        keenness = settings.stockpiling * random.uniform(0.6, 1.4, len(counts))[self._category]

        self.sku, self.store = np.divmod(np.arange(sum(counts) * settings.stores), settings.stores)
        self.category = self._category[self.sku]
        self.cost = np.concatenate([each.cost for each in self.categories])[self.sku]
        self.level = np.hstack([each.level for each in self.categories])
        self.weeks: list[Week] = []
        regular = self._reviewed_prices(random)
        self._pantries = Pantries(keenness, regular, np.zeros(self.level.shape))
        for _ in range(settings.weeks):
            due = random.random(len(regular)) < 1 / settings.price_weeks
            regular = np.where(due, self._reviewed_prices(random), regular)
            self.step(regular[self.sku])

    @property
    def regular_price(self) -> Floats:
        """Today's."""
        return self.weeks[-1].regular_price

    def copy(self, seed: int | None = None) -> "Chain":
        """The chain as it stands, with a future of its own. Another `seed` brings other luck."""
        twin = copy.copy(self)
        twin.weeks, twin.seed = list(self.weeks), self.seed if seed is None else seed
        return twin

    def past(self, start: int = 0) -> Week:
        """The weeks from `start` on, as arrays of (series, weeks)."""
        weeks = [week.columns() for week in self.weeks[start:]]
        return Week(**{name: np.column_stack([w[name] for w in weeks]) for name in weeks[0]})

    def step(self, regular_price: Floats) -> Week:
        """Trade for a week at these regular prices. The chain's usual deals come on top."""
        settings, shape = self.settings, self.level.shape
        random = np.random.default_rng([self.seed, len(self.weeks) + 1])
        deal = random.random(shape[1]) < settings.deals
        advertised = deal & (random.random(shape[1]) < settings.advertised)
        flagged = advertised & (random.random(shape[1]) < settings.flagged)
        regular = self.by_store(regular_price)
        cut = on_shelf(regular * (1 - random.uniform(*DEPTHS, shape[1])))
        prices = np.where(deal, cut, regular)
        sold_out = random.random(shape) < settings.sold_out
        pull = np.exp(self._advert * advertised)
        pull = pull * np.where(sold_out, random.uniform(0.1, 0.8, shape), 1.0)

        use = self._use(prices, pull) * self.season(0)
        bought, self._pantries = self._pantries.shop(use, self.level, prices)
        mean = bought * self._shocks(random)
        self.level = self.level * _noise(random, settings.drift, shape[1])
        self.level *= _noise(random, settings.drift / 2, shape)
        # Last, since it uses up more or fewer random numbers as the means differ.
        units = random.poisson(mean).astype(np.float64)
        flags = np.broadcast_to(flagged, shape)
        columns: list[np.ndarray] = [regular, prices, units, flags, sold_out, mean]
        self.weeks.append(Week(*(column.T.ravel() for column in columns)))
        return self.weeks[-1]

    def lasting_units(self, prices: Floats, ahead: int = 0) -> Floats:
        """Each series' true mean sales once shoppers are used to `prices`, with no deals, at
        today's levels and in the season of the week that lies `ahead` of the coming one."""
        units = self._use(self.by_store(prices), np.ones(self.level.shape)) * self.season(ahead)
        return units.T.ravel()

    def lasting_profit(self, prices: Floats, ahead: int = 0) -> float:
        return float((prices - self.cost) @ self.lasting_units(prices, ahead))

    def season(self, ahead: int) -> Floats:
        """Of each SKU."""
        angle = 2 * np.pi * (len(self.weeks) + ahead) / WEEKS_IN_YEAR
        return np.exp(self._swing * np.sin(angle - self._phase))

    def by_store(self, values: Floats) -> Floats:
        """One value for each series, as (stores, SKUs)."""
        return values.reshape(-1, self.settings.stores).T

    def without_deals(self) -> "Chain":
        """A copy that runs no more deals."""
        twin = self.copy()
        twin.settings = replace(self.settings, deals=0.0)
        return twin

    def _use(self, prices: Floats, pull: Floats) -> Floats:
        return np.hstack(
            [
                category.choice.use(self.level[:, span], prices[:, span], pull[:, span])
                for category, span in zip(self.categories, self.spans, strict=True)
            ]
        )

    def _reviewed_prices(self, random: Generator) -> Floats:
        spread = random.lognormal(0, self.settings.price_spread, len(self._list_price))
        return on_shelf(self._list_price * spread)

    def _shocks(self, random: Generator) -> Floats:
        (stores, skus), shared = self.level.shape, self.settings.shared_noise
        own = _noise(random, self.settings.noise, (stores, skus))
        return own * _noise(random, shared, skus) * _noise(random, shared, (stores, 1))


def _noise(random: Generator, deviation: float, shape: int | tuple[int, ...]) -> Floats:
    """Factors whose mean is 1."""
    return random.lognormal(-(deviation**2) / 2, deviation, shape)
