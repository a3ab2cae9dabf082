"""The plans of all bundles of a solve, and their answers to other charges."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricecycle.common.money import SCALE
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.planner import Held, Overrides, Planned, Planner, Priced, or_held
from pricecycle.pricing.problems.problem import Built, build
from pricecycle.pricing.problems.reach import own_item
from pricecycle.pricing.problems.searches import BundlePlan, search_settled
from pricecycle.rules.bundles import Bundle, held_prices
from pricecycle.rules.limits import Limit
from qcasm import shelf
from qcasm.arrays import Bools, Floats, Ints
from qcasm.shelf.paths.many import PlainItems, Shape


class Answers(NamedTuple):
    """One response of the bundles that were asked."""

    regular: Ints
    """(n, H). It is zero but for the free weeks of the plain bundles that have no deals."""
    others: dict[int, Planned]
    """By the bundle's position."""


class PlainBundles:
    """Those of some bundles that the compiled search can plan, as long as their stock lasts."""

    def __init__(self, size: int, weeks: int, problems: dict[int, tuple[Bundle, Built]]) -> None:
        self.season, self.supply = np.zeros((size, weeks)), np.full((size, weeks), np.inf)
        self.lead = np.zeros((size, weeks), np.int64)
        by_shape: dict[Shape, list[tuple[shelf.Item, list[int]]]] = defaultdict(list)
        for bundle, built in problems.values():
            item, (members, *others) = built.problem.items[0], built.items
            is_plain = built.exact and not others and all(map(_only_limits_sales, item.series))
            if shape := Shape.of(item, weeks) if is_plain else None:
                by_shape[shape].append((item, [bundle.rows[member] for member in members]))
        self.sets = [
            PlainItems.of(shape, [item for item, _ in some], [rows for _, rows in some], SCALE)
            for shape, some in by_shape.items()
        ]
        for item, rows in (each for some in by_shape.values() for each in some):
            for row, own in zip(rows, item.series, strict=True):
                self.season[row] = own.season
                if own.stock:
                    self.lead[row, : len(own.lead)] = own.lead
                    supply = own.stock.units + np.cumsum(own.stock.receipts)
                    self.supply[row, : own.stock.weeks] = supply[: own.stock.weeks]

    def best(self, markets: Markets, wanted: Bools, *, nearest: bool = False) -> Ints:
        """(n, H): the prices of the free weeks. Zero for a series that needs the full search."""
        earners, prices = markets.earners(self.season, nearest), np.zeros(self.season.shape, int)
        for items in self.sets:
            paths = items.best(earners, wanted[items.rows[items.first[:-1]]])
            prices[items.rows] = np.repeat(paths, np.diff(items.first), axis=0)
        if not nearest and np.isfinite(self.supply).any():
            short = markets.runs_short(prices + self.lead, self.season, self.supply)
            for items in self.sets:
                any_short = np.logical_or.reduceat(short[items.rows], items.first[:-1])
                prices[items.rows[np.repeat(any_short, np.diff(items.first))]] = 0
        return prices


class Shelves:
    def __init__(self, planner: Planner, bundles: list[Bundle], overrides: list[Overrides]) -> None:
        """Plans each bundle by itself. Only a refused override raises."""
        self.planner, self.bundles, self.overrides = planner, bundles, overrides
        self.held = held_prices(planner.markets.series, planner.compiler.rules)
        self.shape = planner.markets.fits.season.shape
        # One step for all bundles runs faster than all steps for one: its code stays in the cache.
        pairs = zip(bundles, overrides, strict=True)
        self.ready = [or_held(bundle, planner.prepare, bundle, own) for bundle, own in pairs]
        self._built = {
            at: (bundles[at], each[1].built)
            for at, each in enumerate(self.ready)
            if not isinstance(each, Held) and not each[1].overrides
        }
        self._plain = PlainBundles(*self.shape, self._built)
        found = self._plain.best(planner.markets, np.ones(self.shape[0], dtype=bool))
        self.results = [
            each if isinstance(each, Held) else or_held(bundles[at], self._first, at, found)
            for at, each in enumerate(self.ready)
        ]
        self._is_settled = False

    def answer(self, markets: Markets, wanted: Bools, *, nearest: bool = False) -> Answers:
        """The best prices under these markets' charges, or those `nearest` to today's."""
        self._take_settled_limits()
        found, others = self._plain.best(markets, wanted, nearest=nearest), {}
        planner, is_found = replace(self.planner, markets=markets), found[:, -1].tolist()
        for at, result in self.planned(wanted):
            if result.charged or not is_found[result.bundle.rows[0]]:
                others[at] = self._again(planner, at, result, found, nearest)
                found[list(result.bundle.rows)] = 0
        return Answers(found, others)

    def take(self, at: int, answers: Answers) -> Planned | Held:
        result = self.results[at]
        if at in answers.others or isinstance(result, Held):
            return answers.others.get(at, result)
        if not answers.regular[result.bundle.rows[0], -1]:
            return result
        found = _found(result.regular.bundle, answers.regular)
        return replace(result, regular=replace(result.regular, found=found))

    def within(self, at: int, markets: Markets, limits: list[Limit]) -> Planned | Held:
        """The bundle planned afresh, under further limits on its regular prices."""
        ready = self.ready[at]
        assert not isinstance(ready, Held)
        compiled, task = ready
        series, limits = markets.charged(task.bundle.rows, task.series), task.limits + limits
        task = task._replace(limits=limits, series=series, built=build(task.scope, limits, series))
        planner = replace(self.planner, markets=markets)
        return or_held(task.bundle, planner.plan, compiled, task, self.overrides[at])

    def bundle_labels(self) -> Ints:
        labels = np.zeros(self.shape[0], np.int64)
        sizes = [len(bundle.rows) for bundle in self.bundles]
        labels[[row for each in self.bundles for row in each.rows]] = np.repeat(
            range(len(sizes)), sizes
        )
        return labels

    def planned(self, wanted: Bools) -> list[tuple[int, Planned]]:
        rows, results = wanted.tolist(), enumerate(self.results)
        return [(at, r) for at, r in results if isinstance(r, Planned) and rows[r.bundle.rows[0]]]

    def ranges(self, wanted: Bools) -> Floats:
        """(2, n, H): amounts that hold every allowed regular price. NaN for rows with no plan."""
        self._take_settled_limits()
        ends, sets = np.full((2, *self.shape), np.nan), list(self._plain.sets)
        covered = {row for items in sets for row in items.rows.tolist()}
        for _, result in self.planned(wanted):
            scope, own = result.regular.scope, defaultdict(list)
            for limit in () if result.bundle.rows[0] in covered else result.regular.limits:
                own[limit.members[0]].append(limit)
            for member, limits in own.items():
                item = replace(own_item(scope, member, limits), ladder=shelf.Ladder.every(1))
                shape = Shape.of(item, scope.weeks)
                assert shape is not None
                sets.append(PlainItems.of(shape, [item], [[result.bundle.rows[member]]], SCALE))
        for items in sets:
            ends[:, items.rows] = np.repeat(items.ranges(), np.diff(items.first), axis=1)
        return ends

    def _first(self, at: int, found: Ints) -> Planned | Held:
        ready = self.ready[at]
        assert not isinstance(ready, Held)
        (compiled, task), overrides = ready, self.overrides[at]
        if not found[task.bundle.rows[0], -1]:
            return self.planner.plan(compiled, task, overrides)
        regular = Priced(*task[:4], _found(task.bundle, found))
        return self.planner.finish(compiled, regular, overrides)

    def _take_settled_limits(self) -> None:
        """Later answers keep what gave way in the first, and the overrides' pins."""
        if self._is_settled:
            return
        self._is_settled, problems = True, {}
        for at, result in self.planned(np.ones(self.shape[0], dtype=bool)):
            priced, ready = result.regular, self.ready[at]
            if not isinstance(ready, Held) and priced.limits is ready[1].limits:
                problems[at] = self._built[at]
            else:
                problems[at] = priced.bundle, build(priced.scope, priced.limits, priced.series)
        if any(problems.get(at) is not self._built.get(at) for at in range(len(self.bundles))):
            self._plain = PlainBundles(*self.shape, problems)

    def _again(
        self, planner: Planner, at: int, result: Planned, found: Ints, nearest: bool
    ) -> Planned:
        priced, ready = result.regular, self.ready[at]
        assert not isinstance(ready, Held)
        if found[priced.bundle.rows[0], -1]:
            plan: BundlePlan | None = _found(priced.bundle, found)
        else:
            series = planner.markets.charged(priced.bundle.rows, priced.series)
            plan = search_settled(priced.scope, priced.limits, None if nearest else series)
        regular = replace(priced, found=plan or priced.found)
        again = planner.finish(ready[0], regular, self.overrides[at], result.least)
        return result if isinstance(again, Held) else again


def _only_limits_sales(series: shelf.Series) -> bool:
    stock = series.stock
    return not (stock and (stock.targets or stock.salvage or stock.ordering))


def _found(bundle: Bundle, prices: Ints) -> BundlePlan:
    paths = [
        [*member.lead, *prices[row, len(member.lead) :].tolist()]
        for row, member in zip(bundle.rows, bundle.members, strict=True)
    ]
    nothing = np.zeros(prices.shape[1])
    return BundlePlan(paths, [shelf.SeriesPlan(nothing, nothing, 0, 0, 0, nothing)] * len(paths), 0)
