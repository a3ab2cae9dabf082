"""How a simulated category's shoppers choose between its SKUs, and when they buy.

These are mechanisms of their own, and share no form with the model that has to learn them. Arrays
end in (stores, SKUs), and prices may have more axes in front. `pull` is the factor by which an
advert or an empty shelf changes a SKU's appeal.
"""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from pricecycle.simulation.responses import Responses
from qcasm.arrays import Floats

FEWEST_LEFT = 0.25
"""No deal takes its neighbours below this share of their sales."""
MEMORY = 0.25
"""The weight of the latest week in the price that shoppers are used to."""
KEPT = 0.8
"""The share of what is bought ahead that replaces later purchases. The rest is used up."""
ROOM = 4.0
"""Shoppers with this many weeks' use at home buy ahead half as keenly."""
DRAW = 0.45
"""The share of a pantry that is used in a week."""
MOST_DRAWN = 0.7
"""The share of shoppers who keep a pantry, and so the most of a week's use that one can supply."""


class Choice(Protocol):
    def use(self, level: Floats, prices: Floats, pull: Floats) -> Floats:
        """Mean weekly consumption once shoppers are used to `prices`: the lasting demand."""


@dataclass(frozen=True)
class Diversion:
    """Each SKU has a curve of its own, and part of what it loses goes to those like it."""

    responses: Responses
    diverted: float
    likeness: Floats
    """(SKUs, SKUs), and zero on the diagonal."""

    def use(self, level: Floats, prices: Floats, pull: Floats) -> Floats:
        by_sku = prices.reshape(-1, prices.shape[-1]).T
        own = self.responses.factor(by_sku).T.reshape(prices.shape) * pull
        nearby = level[..., None, :] * (self.likeness > 0)
        before = nearby.sum(axis=-1)
        after = np.maximum(before + self.diverted * level * (1 - own), FEWEST_LEFT * before)
        # Each SKU scales a neighbour by exp(push * likeness). Newton's method finds the push that
        # moves the diverted share of its loss, and no neighbour can lose more than it has.
        push = np.zeros(own.shape)
        for _ in range(4 if self.diverted else 0):
            moved = nearby * np.exp(push[..., None] * self.likeness)
            total = moved.sum(axis=-1)
            push += np.log(after / total) * total / (moved * self.likeness).sum(axis=-1)
        return level * own * np.exp(push @ self.likeness)


@dataclass(frozen=True)
class MixedLogit:
    """Kinds of shopper, each with its own tastes and care for price, buy one SKU or nothing."""

    list_price: Floats
    taste: Floats
    """(kinds, SKUs): the odds of buying against not buying, for each unit of level."""
    sensitivity: Floats
    """(kinds, SKUs): the utility lost for each 1.00 on the price."""
    shoppers: Floats
    """(stores, 1)."""

    def use(self, level: Floats, prices: Floats, pull: Floats) -> Floats:
        dearer = (prices - self.list_price)[..., None, :]
        appeal = (level * pull / self.shoppers)[..., None, :]
        odds = appeal * self.taste * np.exp(-self.sensitivity * dearer)
        return self.shoppers * (odds / (1 + odds.sum(axis=-1, keepdims=True))).mean(axis=-2)

    def of_store(self, store: int) -> "MixedLogit":
        return replace(self, shoppers=self.shoppers[store : store + 1])


@dataclass(frozen=True)
class Pantries:
    """Shoppers buy ahead at a price below the one that they are used to, and then stay away."""

    keenness: Floats
    """The weeks of use that are bought ahead, for each unit of log price below the usual."""
    usual_price: Floats
    held: Floats

    def shop(self, use: Floats, level: Floats, prices: Floats) -> tuple[Floats, "Pantries"]:
        """A week's purchases, and the pantries after it."""
        bargain = np.maximum(np.log(self.usual_price / prices), 0.0)
        ahead = use * self.keenness * bargain / (1 + self.held / (ROOM * level))
        drawn = np.minimum(DRAW * self.held, MOST_DRAWN * use)
        usual = self.usual_price + MEMORY * (prices - self.usual_price)
        return use + ahead - drawn, Pantries(self.keenness, usual, self.held + KEPT * ahead - drawn)
