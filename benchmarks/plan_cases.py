"""Pricing problems on real fitted curves: the reference cases, and fresh ones of the same kinds."""

import json
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

import qcasm
from benchmarks.paper.markets import tech_gadget
from benchmarks.reference import reference
from qcasm.curve import FAMILIES


class Case(NamedTuple):
    problem: qcasm.PricingProblem
    best_known: float = -np.inf

    @property
    def kind(self) -> str:
        if self.problem.links:
            return "linked SKUs"
        return "one SKU, step limit" if self.problem.items[0].steps else "one SKU with stock"


def reference_cases() -> list[Case]:
    entries = json.loads(reference("cases/pricing.json").read_text(encoding="utf-8"))
    return [Case(qcasm.PricingProblem.from_dict(e["case"]), e["best_known"]) for e in entries]


def fresh_case(skus: int, weeks: int, seed: int, step: bool = False, flat: bool = False) -> Case:
    """A chain of linked SKUs, built around one price for each so that it has a plan."""
    rng = np.random.default_rng([skus, weeks, seed, step, flat])
    drawn = [_draw_item(rng, str(number), weeks, step, flat) for number in range(skus)]
    chain = sorted((price, item.id) for item, price in drawn)
    links = [
        qcasm.Link(above, below, rng.uniform(0.3, 1.0) * (dearer - cheaper))
        for (cheaper, below), (dearer, above) in pairwise(chain)
    ]
    name = f"{'step' if step else 'flat' if flat else 'fresh'}-{skus}x{weeks}#{seed}"
    return Case(qcasm.PricingProblem([item for item, _ in drawn], links, name))


@cache
def _fitted() -> tuple[dict[str, qcasm.Fits], np.ndarray]:
    market = tech_gadget()
    fits = {family: qcasm.fit_curves(market.price, market.units, family) for family in FAMILIES}
    return fits, market.price


def _draw_item(
    rng: np.random.Generator, name: str, weeks: int, step: bool, flat: bool
) -> tuple[qcasm.Item, float]:
    """An item, and a price that meets its limits in every week."""
    fits, tried = _fitted()
    sold = 0.0
    while not sold:
        row = int(rng.integers(len(tried)))
        curve = fits[rng.choice(FAMILIES, p=(0.2, 0.6, 0.2))][row].curve
        low, top = tried[row].min(), tried[row].max()
        price = low + rng.uniform(0.05, 0.5) * (top - low)
        sold = float(curve.demand(price))
    season = np.ones(weeks)
    if not flat:
        wave = np.sin(2 * np.pi * (np.arange(weeks) / 26 + rng.random()))
        season += 0.3 * wave + rng.uniform(-0.12, 0.12, weeks)
    high = np.full(weeks, top)
    if rng.random() < 0.4:
        high[rng.integers(weeks)] = (low + top) / 2
    deliveries = [0, *np.sort(rng.choice(np.arange(1, weeks), rng.integers(4), replace=False))]
    receipts = np.zeros(weeks)
    receipts[deliveries] = np.add.reduceat(season * sold, deliveries) * rng.uniform(1.0, 1.05)
    limit = rng.uniform(0.05, 0.15) * top
    item = qcasm.Item(
        name,
        curve,
        season,
        low,
        high,
        cost=0.4 * low * (rng.random() < 0.5),
        stock=0.0,
        receipts=receipts,
        max_left=0.05 * receipts.sum() if rng.random() < 0.45 else None,
        steps=qcasm.Steps(limit, limit) if step else None,
    )
    return item, price
