"""One bundle's prices: under its rules, under as much of them as can hold, or held.

The regular prices are planned first. Promotions and markdowns are then planned on top of them, as a
second problem of the same form, so that no deal can move a regular price.
"""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np

from pricecycle.errors import InputError
from pricecycle.pricing.deals.demand import beneath_deals, with_deals
from pricecycle.pricing.deals.layer import Layer, Weeks, charged_layer, sets_deal
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.priorities.conflicts import Conflict, find_conflict
from pricecycle.pricing.priorities.meetings import SMALL_BUNDLE, meet, unmet_ties, with_room_to_meet
from pricecycle.pricing.priorities.overrides import (
    meet_around,
    pin_overrides,
    refused,
    with_room_for,
)
from pricecycle.pricing.priorities.settlement import (
    Settled,
    conflicting,
    firm_limits,
    priority_of,
    settle,
)
from pricecycle.pricing.problems.problem import Built, build, sharing
from pricecycle.pricing.problems.searches import BundlePlan, read_plan, search, search_settled
from pricecycle.pricing.supplies import Stocks
from pricecycle.records.inputs import PriceType
from pricecycle.records.plans import UNKNOWN_GAP, ExceptionKind, Override, PlanException
from pricecycle.rules.bundles import Bundle, Prices
from pricecycle.rules.compiler import Compiled, Compiler
from pricecycle.rules.limits import (
    DEFAULT_DRIFT,
    DEFAULT_MIN_CHANGE,
    LEVELS,
    OVERRIDE,
    TRIED,
    Limit,
    LimitKind,
    Scope,
)
from pricecycle.rules.wording import Departure, Wording
from qcasm import shelf

logger = logging.getLogger(__name__)

Result = TypeVar("Result")
Overrides = list[tuple[int, Override]]
"""Each with its member, in the order they were made."""
Paths = list[list[int]]


@dataclass(frozen=True, slots=True)
class Priced:
    """One layer of a bundle's prices, and the limits and demand that they were found under."""

    bundle: Bundle
    scope: Scope
    limits: list[Limit]
    series: list[shelf.Series]
    found: BundlePlan
    departures: list[Departure] = field(default_factory=list)
    weeks: list[Weeks] = field(default_factory=list)
    """By member, in the layer of charged prices."""


@dataclass(frozen=True, slots=True)
class Layered:
    regular: Priced
    charged: Priced | None
    """None where the free weeks are all at the regular price."""
    least: tuple[Paths, Paths]
    """The regular and the charged prices of the least change that obeys the rules."""

    @property
    def bundle(self) -> Bundle:
        return self.regular.bundle

    def write(self, prices: Prices, paths: tuple[Paths, Paths] | None = None) -> None:
        """Its free weeks go into the grids: the plan, or other regular and charged `paths`."""
        rows, charged, lead = list(self.bundle.rows), self.charged, self.regular.scope.first_free
        paths = paths or (self.regular.found.prices, (charged or self.regular).found.prices)
        for grid, own in zip((prices.regular, prices.price), paths, strict=True):
            grid[rows, lead:] = [path[lead:] for path in own]
        prices.kind[rows, lead:] = PriceType.REGULAR
        for row, weeks in zip(rows, charged.weeks if charged else (), strict=False):
            for week, kind in weeks.kinds().items():
                prices.kind[row, week] = kind * (
                    prices.price[row, week] != prices.regular[row, week]
                )


@dataclass(frozen=True, slots=True)
class Held:
    """A bundle that has no plan, and why."""

    bundle: Bundle
    kind: ExceptionKind
    message: str


class Task(NamedTuple):
    """One layer of a bundle under all of its rules, ready for the solver."""

    bundle: Bundle
    scope: Scope
    limits: list[Limit]
    series: list[shelf.Series]
    built: Built
    overrides: Overrides


@dataclass(frozen=True)
class Planner:
    compiler: Compiler
    markets: Markets
    stocks: Stocks

    def prepare(
        self, bundle: Bundle, overrides: Overrides, clears: bool = False
    ) -> tuple[Compiled, Task]:
        """The problem of the regular prices. If it `clears`, they do not wait for a markdown."""
        compiled = self.compiler.compile(bundle, overrides=overrides)
        scope, series = compiled.scope, self._series(bundle)
        limits = self.limits_of(bundle, compiled)
        limits = [limit for limit in limits if not _awaits_markdown(limit)] if clears else limits
        for draft in compiled.drafts:
            if draft.deals or draft.steps or draft.member.charged.lead != draft.member.lead:
                fit = self.markets.fits.take(np.array([bundle.rows[draft.position]]))
                series[draft.position] = beneath_deals(series[draft.position], fit, draft, clears)
        own = [
            (member, one)
            for member, one in overrides
            if not (compiled.drafts and sets_deal(compiled.drafts[member], one.week))
        ]
        return compiled, Task(bundle, scope, limits, series, build(scope, limits, series), own)

    def solve(self, task: Task) -> Priced | None:
        """None if the rules conflict. The defaults give way where that clears more stock."""
        priced = self._solve(task)
        if priced is None or not _excess(priced):
            return priced
        limits = [limit for limit in task.limits if not _yields_to_stock(limit)]
        if len(limits) == len(task.limits):
            return priced
        freer = self._solve(
            task._replace(limits=limits, built=build(task.scope, limits, task.series))
        )
        return freer if freer and _clears_more(freer, priced) else priced

    def finish(
        self,
        compiled: Compiled,
        regular: Priced,
        overrides: Overrides,
        known: tuple[Paths, Paths] | None = None,
    ) -> Layered | Held:
        """Lay the deals on top of planned regular prices. The least change may be `known`.

        If a later markdown cannot meet its stock target alone, the regular price comes down first.
        """
        done = self._with_deals(compiled, regular, overrides, known)
        if isinstance(done, Held) or not done.charged or not _excess(done.charged):
            return done
        if any(map(_awaits_markdown, compiled.limits)):
            lower = self.solve(self.prepare(regular.bundle, overrides, clears=True)[1])
            other = lower and self._with_deals(compiled, lower, overrides, done.least)
            if (
                isinstance(other, Layered)
                and other.charged
                and _clears_more(other.charged, done.charged)
            ):
                return other
        return done

    def _with_deals(
        self,
        compiled: Compiled,
        regular: Priced,
        overrides: Overrides,
        known: tuple[Paths, Paths] | None,
    ) -> Layered | Held:
        least = known[0] if known else self._least(compiled, regular)
        if not compiled.drafts:
            return Layered(regular, None, (least, least))
        bundle, prices = regular.bundle, regular.found.prices
        layer = charged_layer(self.compiler, compiled, prices)
        own = [(m, one) for m, one in overrides if one.week in layer.weeks[m].kinds()]
        charged = self._solve_deals(compiled, layer, regular, own)
        if charged is None:
            return self._hold(bundle, deal_conflict(self.compiler, bundle, prices), overrides)
        slightest = known[1] if known else slightest_deals(self.compiler, compiled, least)
        return Layered(regular, charged, (least, slightest or charged.found.prices))

    def exceptions(self, priced: Priced) -> Iterator[PlanException]:
        wording = Wording(priced.scope, self.compiler.rules, self.compiler.frame)
        for departure in priced.departures:
            ids = self.markets.series.id[list(priced.bundle.rows)].tolist()
            yield from _exceptions(wording, departure, priced.found.prices, ids)

    def plan(self, compiled: Compiled, task: Task, overrides: Overrides) -> Layered | Held:
        if regular := self.solve(task):
            return self.finish(compiled, regular, overrides)
        return self._hold(task.bundle, find_conflict(self.compiler, task.bundle), overrides)

    def _series(self, bundle: Bundle) -> list[shelf.Series]:
        return [
            self.markets.for_solver(row, member, self.stocks[row])
            for row, member in zip(bundle.rows, bundle.members, strict=True)
        ]

    def _solve(self, task: Task, is_regular: bool = True) -> Priced | None:
        bundle, scope, limits, series, built, overrides = task
        if not overrides and (found := read_plan(scope, built, shelf.plan_shelf(built.problem))):
            return Priced(bundle, scope, limits, series, found)

        scope = with_room_for(scope, overrides) if overrides else scope
        rules = self.compiler.rules
        if conflicting(scope, firm_limits(limits, rules)) is not None:
            return None
        wording = Wording(scope, rules, self.compiler.frame)
        settled, found = _settle(wording, limits, series, overrides)
        found = found or search_settled(scope, settled.limits, series)
        if found is None:
            raise RuntimeError("the search ended before it found prices that meet the rules")
        departures = settled.departures if is_regular else _of_deals(settled, self.compiler)
        return Priced(bundle, scope, settled.limits, series, found, departures)

    def _solve_deals(
        self, compiled: Compiled, layer: Layer, regular: Priced, overrides: Overrides
    ) -> Priced | None:
        bundle, scope, limits = regular.bundle, layer.scope, layer.limits
        if not overrides and (stated := _as_stated(layer, regular.found.prices)):
            found = replace(regular.found, prices=stated)
            return Priced(bundle, scope, limits, regular.series, found, weeks=layer.weeks)
        series = [
            with_deals(own, self.markets.fits.take(np.array([row])), *rest)
            for own, row, *rest in zip(
                self._series(bundle),
                bundle.rows,
                compiled.drafts,
                scope.members,
                regular.found.prices,
                layer.weeks,
                strict=True,
            )
        ]
        task = Task(bundle, scope, limits, series, build(scope, limits, series), overrides)
        priced = self._solve(task, is_regular=False)
        if priced is None:
            return None
        # Under markdowns the regular prices rest, so only then is this the whole problem.
        whole = all(PriceType.MARKDOWN in own.kinds().values() for own in layer.weeks)
        found = priced.found if whole else replace(priced.found, gap=UNKNOWN_GAP)
        return replace(priced, found=found, weeks=layer.weeks)

    def _least(self, compiled: Compiled, regular: Priced) -> Paths:
        scope = compiled.scope
        held = [
            [*one.lead, *[one.start] * (scope.weeks - scope.first_free)] for one in scope.members
        ]
        levels = (x for x in compiled.limits if x.kind in LEVELS and not x.yields)
        if all(x.allows([held[member][-1] for member in x.members]) for x in levels):
            return held
        asked = [limit for limit in compiled.limits if not limit.yields]
        met = meet(scope, asked, self.compiler.rules, None) if unmet_ties(scope, asked) else None
        settled = [x for x in regular.limits if x.key not in (OVERRIDE, DEFAULT_MIN_CHANGE)]
        found = met[1] if met else search_settled(regular.scope, settled, None)
        return (found or regular.found).prices

    def limits_of(self, bundle: Bundle, compiled: Compiled) -> list[Limit]:
        """A series that holds moves only as far as it must, and so does one that joins its zone.

        One that follows others has no range, or a new store's one price would freeze its zone.
        """
        scope, limits = compiled.scope, compiled.limits
        held = [bool(self.markets.hold.item(row)) for row in bundle.rows]
        if not bundle.ties and not held[0]:
            return limits
        if joining := bool(unmet_ties(scope, limits)):
            limits = with_room_to_meet(scope, limits)
        followers = {
            member
            for members in sharing(len(held), limits)
            if not all(held[member] for member in members)
            for member in members
            if held[member]
        }
        return [
            limit
            for limit in limits
            if not (limit.kind in TRIED and limit.members[0] in followers)
            and not (limit.key == DEFAULT_MIN_CHANGE and (joining or held[limit.members[0]]))
        ]

    def _hold(self, bundle: Bundle, conflict: Conflict | None, overrides: Overrides) -> Held:
        message = conflict.message if conflict else "The overrides leave no plan"
        if not all(override.forced for _, override in overrides):
            raise refused(f"No price meets the rules. {message}")
        return Held(bundle, ExceptionKind.CONFLICT, message)


def or_held(bundle: Bundle, step: Callable[..., Result], *arguments: object) -> Result | Held:
    try:
        return step(*arguments)
    except InputError:
        raise
    except Exception as error:  # one bundle's fault must not cost the others their prices
        label = bundle.members[0].label
        logger.debug("%s could not be priced", label, exc_info=True)
        return Held(bundle, ExceptionKind.FAILED, f"{label} could not be priced: {error}")


def deal_conflict(compiler: Compiler, bundle: Bundle, regular: Paths) -> Conflict | None:
    """The conflict among the deals that lie on these regular prices."""
    by_row = dict(zip(bundle.rows, regular, strict=True))

    def limits_of(some: Bundle, only: set[int] | None) -> tuple[Scope, list[Limit]]:
        compiled = compiler.compile(some, only)
        if not compiled.drafts:
            return compiled.scope, []
        layer = charged_layer(compiler, compiled, [by_row[row] for row in some.rows], False)
        return layer.scope, layer.limits

    return find_conflict(compiler, bundle, limits_of)


def slightest_deals(compiler: Compiler, compiled: Compiled, regular: Paths) -> Paths | None:
    """The charged prices nearest to these regular ones. None if the rules conflict."""
    layer = charged_layer(compiler, compiled, regular, choosing=False)
    if stated := _as_stated(layer, regular, may_choose=False):
        return stated
    found = search(layer.scope, layer.limits, None)
    if not found and (settled := settle(layer.scope, layer.limits, compiler.rules)):
        found = search_settled(layer.scope, settled.limits, None)
    return found.prices if found else None


def _as_stated(layer: Layer, regular: Paths, may_choose: bool = True) -> Paths | None:
    """The prices, if the only deals are stated ones, and no limit objects. It spares a search."""
    stated = [member.stated for member in layer.scope.members]
    for own, weeks in zip(stated, layer.weeks, strict=True):
        if weeks.deals.keys() - own.keys() or (may_choose and (weeks.steps or weeks.offers)):
            return None
    prices = [
        [own.get(t, price) for t, price in enumerate(path)]
        for own, path in zip(stated, regular, strict=True)
    ]
    for limit in layer.limits:
        weekly = ([prices[member][week] for member in limit.members] for week in limit.weeks)
        if limit.kind is LimitKind.APART or not all(map(limit.allows, weekly)):
            return None
    return prices


def _excess(priced: Priced) -> float:
    return sum(own.excess for own in priced.found.series)


def _clears_more(one: Priced, other: Priced) -> bool:
    return _excess(one) < _excess(other) * (1 - 1e-9)


def _awaits_markdown(limit: Limit) -> bool:
    return limit.soft and limit.key == "markdown"


def _yields_to_stock(limit: Limit) -> bool:
    is_floor = limit.key == DEFAULT_DRIFT and limit.kind is LimitKind.TRIED_LOW
    return is_floor or limit.key == DEFAULT_MIN_CHANGE


def _of_deals(settled: Settled, compiler: Compiler) -> list[Departure]:
    """A deal does not start from today's price, so a rule with a priority gives way to it."""
    return [
        replace(one, kind=ExceptionKind.GAVE_WAY)
        if one.kind is ExceptionKind.RETURNING
        and priority_of(one.limit, compiler.rules) is not None
        else one
        for one in settled.departures
    ]


def _settle(
    wording: Wording, limits: list[Limit], series: list[shelf.Series], overrides: Overrides
) -> tuple[Settled, BundlePlan | None]:
    """The limits that can hold, overrides included, and prices if any were found on the way."""
    scope, rules = wording.scope, wording.rules
    yielding = [limit for limit in limits if limit.yields]
    ties = unmet_ties(scope, limits)
    is_large = len(scope.members) > SMALL_BUNDLE
    if ties and is_large and overrides and (met := meet_around(wording, limits, series, overrides)):
        return met
    met = meet(scope, limits, rules, series) if ties else None
    settled, found = met or (settle(scope, limits, rules), None)
    assert settled is not None
    if overrides:
        return pin_overrides(wording, settled, yielding, overrides), None
    return settled, found


def _exceptions(
    wording: Wording, departure: Departure, prices: Paths, ids: list[int]
) -> Iterator[PlanException]:
    limit = departure.limit
    for week in departure.weeks(prices):
        message = wording.departure(departure, week, prices)
        for member in limit.members:
            yield PlanException(ids[member], departure.kind, message, limit.rule, week)
