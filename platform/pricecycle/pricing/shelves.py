"""The plans of all bundles of a solve, and their answers to other charges."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricecycle.common.money import SCALE
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.plain import Cohort, Found, Lone, PlainBundles, sort_into_kinds
from pricecycle.pricing.planner import Held, Layered, Overrides, Planner, Priced, Task, or_held
from pricecycle.pricing.problems.problem import Built, build
from pricecycle.pricing.problems.reach import own_item
from pricecycle.pricing.problems.searches import BundlePlan, search_settled
from pricecycle.pricing.reasons.blocks import is_refused
from pricecycle.records.plans import UNKNOWN_GAP
from pricecycle.rules.bundles import Bundle, BundleList
from pricecycle.rules.cohorts import cohorts, longest_wait
from pricecycle.rules.compiler import Compiled
from pricecycle.rules.limits import DEFAULT_MIN_CHANGE, Limit, LimitKind
from qcasm import shelf
from qcasm.arrays import Bools
from qcasm.shelf.paths.many import PlainItems, Shape

Results = dict[int, Layered | Held]
"""By the bundle's position. A lone series whose prices are only a row of an array has none."""


class Answers(NamedTuple):
    """One response of the bundles that were asked."""

    plain: Found
    """Its prices are zero but for the plain bundles that have no deals."""
    others: Results


class Shelves:
    def __init__(
        self, planner: Planner, bundles: BundleList, overrides: dict[int, Overrides]
    ) -> None:
        """Plans each bundle by itself, into `first`. Only a refused override raises."""
        self.planner, self.bundles = planner, bundles
        self.overrides = defaultdict(list, overrides)
        markets, rules = planner.markets, planner.compiler.rules
        self.held, self.labels, self._first_rows = bundles.held, bundles.labels, bundles.first_rows
        self.kinds = sort_into_kinds(self._cohorts(), self._lone, longest_wait(rules))
        self._of_kinds = PlainBundles.of(self.kinds, markets, planner.stocks, self.held.regular)
        self._in_kinds = np.zeros(len(bundles), dtype=bool)
        for kind in self.kinds:
            self._in_kinds[self.labels[kind.rows]] = True
        self._ready: dict[int, tuple[Compiled, Task]] = {}
        self.results: Results = {}
        # One step for all bundles runs faster than all steps for one: its code stays in the cache.
        others = list(filter(self._prepare, np.flatnonzero(~self._in_kinds).tolist()))
        unpinned = (at for at in others if not self._ready[at][1].overrides)
        self._problems = {at: (bundles[at], self._ready[at][1].built) for at in unpinned}
        self._plain = self._of_kinds.with_problems(self._problems.values())
        found = self._plain.best(markets, np.ones(len(self.labels), dtype=bool))
        unfound = np.flatnonzero(found.prices[self._first_rows, -1] == 0).tolist()
        for at in sorted({*others, *unfound}):
            self._plan(at, found)
            found.prices[list(bundles[at].rows)] = 0
        self.first = Answers(found, dict(self.results))
        self._is_settled = False

    def answer(self, markets: Markets, wanted: Bools, *, nearest: bool = False) -> Answers:
        """The best prices under these markets' charges, or those `nearest` to today's."""
        self._take_settled_limits()
        found, others = self._plain.best(markets, wanted, nearest=nearest), {}
        planner, is_found = (
            replace(self.planner, markets=markets),
            found.prices[self._first_rows, -1] > 0,
        )
        self.spell_out(wanted & ~is_found[self.labels])
        for at, result in self.planned(wanted):
            if result.charged or not is_found[at]:
                others[at] = self._again(planner, at, result, found, nearest)
                found.prices[list(result.bundle.rows)] = 0
        return Answers(found, dict(others))

    def take(self, at: int, answers: Answers) -> Layered | Held:
        """The answer of a bundle that has a result."""
        result = self.results[at]
        if at in answers.others or isinstance(result, Held):
            return answers.others.get(at, result)
        if not answers.plain.prices[result.bundle.rows[0], -1]:
            return result
        found = _found(result.regular.bundle, answers.plain)
        return replace(result, regular=replace(result.regular, found=found))

    def spell_out(self, rows: Bools) -> None:
        """Give the lone series among these rows results of their own."""
        for at in np.unique(self.labels[rows]).tolist():
            self._plan(at, self.first.plain)

    def within(self, at: int, markets: Markets, limits: list[Limit]) -> Layered | Held:
        """The bundle planned afresh, under further limits on its regular prices."""
        compiled, task = self._ready[at]
        series, limits = markets.charged(task.bundle.rows, task.series), task.limits + limits
        task = task._replace(limits=limits, series=series, built=build(task.scope, limits, series))
        planner = replace(self.planner, markets=markets)
        return or_held(task.bundle, planner.plan, compiled, task, self.overrides[at])

    def planned(self, wanted: Bools) -> list[tuple[int, Layered]]:
        asked = wanted[self._first_rows].tolist()
        return [(at, r) for at, r in self.results.items() if asked[at] and isinstance(r, Layered)]

    def plain_forms(self, wanted: Bools) -> list[PlainItems]:
        """Each wanted series that has a plan, under the limits on its own regular price."""
        self._take_settled_limits()
        sets = list(self._plain.sets)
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
        return sets

    def _cohorts(self) -> Iterator[Cohort]:
        planner, bundles, markets = self.planner, self.bundles, self.planner.markets
        series, members = markets.series, bundles.members
        # A broken fit takes the long way, which says what is wrong with it.
        is_lone = np.isfinite(markets.fits.own(markets.fits.reference[:, None]).sum(axis=1))
        is_lone &= planner.stocks.is_plain & ~bundles.is_tied
        is_lone &= ~np.isin(self.labels, list(self.overrides))
        is_lone &= ~(series.promo | ~np.isnan(series.promo_price)).any(axis=1)
        is_lone &= (members.charged.lead == members.regular.lead).all(axis=1)
        lone, rules = np.flatnonzero(is_lone), planner.compiler.rules
        for rows, bundle in cohorts(bundles, series, rules, lone, markets.hold > 0):
            compiled = or_held(bundle, planner.compiler.compile, bundle)
            if not (isinstance(compiled, Held) or compiled.drafts):
                yield rows, compiled.scope, planner.limits_of(bundle, compiled)

    def _lone(self, row: int) -> Lone:
        bundle = self.bundles[self.labels.item(row)]
        compiled = self.planner.compiler.compile(bundle)
        return bundle, compiled.scope, self.planner.limits_of(bundle, compiled)

    def _prepare(self, at: int) -> bool:
        if at not in self._ready and at not in self.results:
            bundle = self.bundles[at]
            ready = or_held(bundle, self.planner.prepare, bundle, self.overrides[at])
            if isinstance(ready, Held):
                self.results[at] = ready
            else:
                self._ready[at] = ready
        return at in self._ready

    def _plan(self, at: int, found: Found) -> None:
        if at in self.results or not self._prepare(at):
            return
        (compiled, task), overrides, bundle = self._ready[at], self.overrides[at], self.bundles[at]
        if found.prices[bundle.rows[0], -1]:
            regular = Priced(bundle, task.scope, task.limits, task.series, _found(bundle, found))
            self.results[at] = or_held(bundle, self.planner.finish, compiled, regular, overrides)
        else:
            self.results[at] = or_held(bundle, self.planner.plan, compiled, task, overrides)

    def _take_settled_limits(self) -> None:
        """Later answers keep what gave way in the first, and the overrides' pins."""
        if self._is_settled:
            return
        self._is_settled = True
        problems: dict[int, tuple[Bundle, Built]] = {}
        for at, result in self.planned(np.ones(len(self.labels), dtype=bool)):
            priced = result.regular
            if priced.limits is self._ready[at][1].limits and at in self._problems:
                problems[at] = self._problems[at]
            elif not self._in_kinds[at]:
                problems[at] = priced.bundle, build(priced.scope, priced.limits, priced.series)
        self._plain = self._of_kinds.with_problems(problems.values())

    def _again(
        self, planner: Planner, at: int, result: Layered, found: Found, nearest: bool
    ) -> Layered:
        priced = result.regular
        if found.prices[priced.bundle.rows[0], -1]:
            plan: BundlePlan | None = _found(priced.bundle, found)
        elif nearest and not self.overrides[at] and _least_is_nearest(result):
            none = np.zeros((len(priced.series), priced.scope.weeks))
            plan = BundlePlan.plain(result.least[0], none, UNKNOWN_GAP)
        else:
            series = planner.markets.charged(priced.bundle.rows, priced.series)
            plan = search_settled(priced.scope, priced.limits, None if nearest else series)
        regular = replace(priced, found=plan or priced.found)
        again = planner.finish(self._ready[at][0], regular, self.overrides[at], result.least)
        return result if isinstance(again, Held) else again


def _least_is_nearest(result: Layered) -> bool:
    """Whether the least change was searched under the plan's limits, and makes no slight change."""
    scope, limits, paths = result.regular.scope, result.regular.limits, result.least[0]
    pairs = zip(scope.members, paths, strict=True)
    stays = all(set(path[scope.first_free :]) <= {one.start} for one, path in pairs)
    if stays or result.charged or any(x.kind is LimitKind.SAME for x in limits):
        return False
    for limit in (each for each in limits if each.key == DEFAULT_MIN_CHANGE):
        path = [scope.members[limit.members[0]].today, *paths[limit.members[0]]]
        if any(is_refused(limit, path[week], path[week + 1]) for week in limit.weeks):
            return False
    return True


def _found(bundle: Bundle, found: Found) -> BundlePlan:
    rows = list(bundle.rows)
    paths = [
        [*member.lead, *path[len(member.lead) :]]
        for member, path in zip(bundle.members, found.prices[rows].tolist(), strict=True)
    ]
    return BundlePlan.plain(paths, found.shadow[rows], found.gap.item(rows[0]))
