"""Shelf problems on real fitted curves, made by the product's own rule compiler."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.reference import reference
from pricecycle.cycle.inputs import demand_settings, open_inputs
from pricecycle.demand import stages as demand
from pricecycle.ingest.options import ImportOptions
from pricecycle.ingest.sales import import_sales
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.planner import Planner
from pricecycle.pricing.problems.problem import build
from pricecycle.pricing.problems.searches import BundlePlan
from pricecycle.pricing.supplies import Stocks
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Frame, Series
from pricecycle.rules.bundles import split_into_bundles
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.files.forms import parse_rules
from pricecycle.rules.schema import Rules
from pricecycle.store.addresses import sqlite_url
from pricecycle.store.engine import reading
from pricecycle.store.schema import open_store
from qcasm import shelf
from qcasm.arrays import Floats, Ints

CHANGES = {"max_change": "15%", "min_weeks_between_changes": 2, "max_changes": 4}


@dataclass(frozen=True)
class Source:
    name: str
    file: str
    columns: dict[str, str]
    endings: list[float]

    @property
    def shelf_rule(self) -> dict[str, Any]:
        return {"name": "shelf prices", "endings": self.endings, **CHANGES}


GADGETS = Source(
    "tech-gadget",
    "data/tech-gadget/data_raw.csv",
    {"units": "weekly_sales", "category": "functionality", "promo": "feat_main_page"},
    [0.49, 0.99],
)
JUICE = Source(
    "orange-juice",
    "data/orange-juice/sales.csv.gz",
    {},
    [round(0.09 + dimes / 10, 2) for dimes in range(10)],
)


@dataclass(frozen=True)
class Shop:
    source: Source
    url: str
    series: Series
    fits: Fits
    frame: Frame

    @property
    def learned(self) -> Ints:
        """The rows that have a curve to price from."""
        return np.flatnonzero(Markets.of(self.series, self.fits, self.frame.objective, 2).hold == 0)

    def problem(self, rows: Ints, rules: list[dict[str, Any]], **facts: Any) -> shelf.ShelfProblem:
        """The problem of rows that the rules make one bundle. `facts` replace their columns."""
        series = self.series.take(rows).replace(**facts)
        parsed = parse_rules({"rule": [self.source.shelf_rule, *rules]})
        (bundle,) = split_into_bundles(series, parsed)
        scope, limits, *_ = Compiler(parsed, self.frame).compile(bundle)
        markets = Markets.of(series, self.fits.take(rows), self.frame.objective, 2)
        pairs = zip(bundle.rows, bundle.members, strict=True)
        return build(scope, limits, [markets.for_solver(*pair, None) for pair in pairs]).problem


def fit_shop(source: Source, folder: Path) -> Shop:
    url, settings = sqlite_url(folder / f"{source.name}.db"), demand_settings(Rules())
    engine = open_store(url)
    import_sales(engine, [reference(source.file)], ImportOptions(columns=source.columns))
    with reading(engine) as connection:
        inputs = open_inputs(connection, Rules())
        (batch,) = inputs.batches(len(inputs.catalogue))
    engine.dispose()
    series, history, frame = batch.series, batch.history, inputs.frame
    pool = demand.pool([demand.summarise(series, history, frame, settings)], frame, settings)
    return Shop(source, url, series, demand.fit(series, history, pool, frame, settings), frame)


def single_skus(shop: Shop, rng: np.random.Generator) -> Iterator[shelf.ShelfProblem]:
    """Stock binds in each: it is short, or else a target for what is left calls for more sales."""
    for row in rng.permutation(shop.learned):
        problem = _with_stock(shop.problem(np.array([row]), []), rng)
        if problem.items[0].series[0].stock:
            yield problem


def linked_bundles(shop: Shop, rng: np.random.Generator) -> Iterator[shelf.ShelfProblem]:
    """Chains of 3 to 8 SKUs that are near in price at one location, with today's gaps to keep."""
    series, learned = shop.series, shop.learned
    while True:
        rows = learned[series.location[learned] == series.location[rng.choice(learned)]]
        rows = rows[np.argsort(series.price[rows], kind="stable")]
        size = min(int(rng.integers(3, 9)), len(rows))
        rows = rows[rng.integers(len(rows) - size + 1) :][:size]
        price = series.price[rows].round(2)
        links = [
            {"above": series.sku[rows[b]], "below": series.sku[rows[a]], "by": _gap(*price[[a, b]])}
            for a, b in pairwise(range(size))
        ]
        yield _with_stock(shop.problem(rows, links, price=price), rng, share=0.5)


def zones(shop: Shop, rng: np.random.Generator) -> Iterator[shelf.ShelfProblem]:
    """One SKU at 5 to 40 locations, each with its own curve, and half with their own stock."""
    series, learned = shop.series, shop.learned
    while True:
        rows = learned[series.sku[learned] == series.sku[rng.choice(learned)]]
        rows = rng.permutation(rows)[: rng.integers(5, 41)]
        price = np.full(len(rows), np.median(series.price[rows]).round(2))
        yield _with_stock(shop.problem(rows, [{"zone": "z"}], price=price), rng, share=0.5)


def unequal_zones(shop: Shop, rng: np.random.Generator, least: int, most: int) -> Iterator[Ints]:
    """The rows of one SKU at some locations, whose real prices today are not all the same."""
    series, learned = shop.series, shop.learned
    while True:
        rows = learned[series.sku[learned] == series.sku[rng.choice(learned)]]
        rows = np.sort(rng.permutation(rows)[: rng.integers(least, most + 1)])
        if np.ptp(series.price[rows].round(2)):
            yield rows


def plan_zone(shop: Shop, rows: Ints) -> tuple[BundlePlan, shelf.ShelfProblem]:
    """The product's plan for a zone, and its limits as a problem with one item for each store."""
    series, rules = shop.series.take(rows), [shop.source.shelf_rule, {"zone": "z"}]
    parsed = parse_rules({"rule": rules})
    (bundle,) = split_into_bundles(series, parsed)
    markets = Markets.of(series, shop.fits.take(rows), shop.frame.objective, 2)
    compiler = Compiler(parsed, shop.frame)
    planner = Planner(compiler, markets, Stocks(markets, [()] * len(rows), compiler))
    priced = planner.solve(planner.prepare(bundle, [])[1])
    pairs = zip(bundle.rows, bundle.members, strict=True)
    demand = [markets.for_solver(*pair, None) for pair in pairs]
    return priced.found, build(priced.scope, priced.limits, demand, merge=False).problem


def _gap(cheaper: float, dearer: float) -> str:
    return f"{int(80 * (dearer / cheaper - 1))}%"


def _with_stock(
    problem: shelf.ShelfProblem, rng: np.random.Generator, share: float = 1.0
) -> shelf.ShelfProblem:
    """Stock between what the best plan without it sells and what some other allowed plan does."""
    free = _sales(problem, 0.0)
    scarce = _sales(problem, 100.0)
    clearing = sum(map(np.sum, scarce)) > 0.97 * sum(map(np.sum, free))
    other = _sales(problem, -100.0) if clearing else scarce
    items = []
    for item, wanted, possible in zip(problem.items, free, other, strict=True):
        units = wanted + rng.uniform(0.3, 0.7, len(wanted)) * (possible - wanted)
        binds = (possible > 1.03 * wanted) if clearing else (possible < 0.97 * wanted)
        binds &= rng.random(len(wanted)) < share
        series = (
            replace(one, stock=_stock(sold, clearing, problem.weeks)) if stocked else one
            for one, sold, stocked in zip(item.series, units.tolist(), binds, strict=True)
        )
        items.append(replace(item, series=tuple(series)) if binds.any() else item)
    return replace(problem, items=tuple(items))


def _stock(units: float, clearing: bool, weeks: int) -> shelf.Stock:
    """For a clearance: twice the units, of which at most half may be left."""
    return shelf.Stock(2 * units, targets=((weeks - 1, units),)) if clearing else shelf.Stock(units)


def _sales(problem: shelf.ShelfProblem, charge: float) -> list[Floats]:
    """Each series' units under the best plan, if a unit cost `charge` times its price more."""
    items = tuple(
        replace(
            item,
            series=tuple(
                replace(one, cost=one.cost + charge * one.today / problem.scale)
                for one in item.series
            ),
        )
        for item in problem.items
    )
    plan = shelf.plan_shelf(replace(problem, items=items))
    return [np.array([one.sold.sum() for one in item.series]) for item in plan.items]
