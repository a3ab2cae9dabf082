"""One bundle's prices: under its rules, under as much of them as can hold, or held."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from pricecycle.errors import InputError
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.priorities.conflicts import find_conflict
from pricecycle.pricing.priorities.meetings import SMALL_BUNDLE, meet, unmet_ties
from pricecycle.pricing.priorities.overrides import pin_overrides, refused, with_room_for
from pricecycle.pricing.priorities.settlement import (
    Settled,
    conflicting,
    firm_limits,
    settle,
)
from pricecycle.pricing.problems.problem import Built, build, sharing
from pricecycle.pricing.problems.searches import BundlePlan, read_plan, search_settled
from pricecycle.records.plans import ExceptionKind, Override, PlanException
from pricecycle.rules.bundles import Bundle
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.limits import TRIED, Limit, Scope
from pricecycle.rules.wording import Departure, Wording
from qcasm import shelf

logger = logging.getLogger(__name__)

Result = TypeVar("Result")


@dataclass(frozen=True, slots=True)
class Priced:
    """A bundle with prices, and the limits that they were found under."""

    bundle: Bundle
    scope: Scope
    limits: list[Limit]
    found: BundlePlan
    exceptions: list[PlanException] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Held:
    """A bundle that has no plan, and why."""

    bundle: Bundle
    kind: ExceptionKind
    message: str


class _Task(NamedTuple):
    """A bundle under all of its rules, ready for the solver."""

    bundle: Bundle
    scope: Scope
    limits: list[Limit]
    series: list[shelf.Series]
    built: Built


@dataclass(frozen=True)
class Planner:
    compiler: Compiler
    markets: Markets
    stocks: list[shelf.Stock | None]

    def plan(
        self, bundles: list[Bundle], overrides: list[list[tuple[int, Override]]]
    ) -> list[Priced | Held]:
        """Each bundle has its overrides, each with its member. Only a refused override raises."""
        # One step for all bundles runs faster than all steps for one: its code stays in the cache.
        tasks = [_or_held(bundle, self._prepare, bundle) for bundle in bundles]
        return [
            task if isinstance(task, Held) else _or_held(task.bundle, self._plan, task, own)
            for task, own in zip(tasks, overrides, strict=True)
        ]

    def _prepare(self, bundle: Bundle) -> _Task:
        scope, limits = self.compiler.compile(bundle)
        if bundle.ties:
            limits = self._let_held_members_follow(bundle, limits)
        series = [
            self.markets.for_solver(row, member, self.stocks[row])
            for row, member in zip(bundle.rows, bundle.members, strict=True)
        ]
        return _Task(bundle, scope, limits, series, build(scope, limits, series))

    def _plan(self, task: _Task, overrides: list[tuple[int, Override]]) -> Priced | Held:
        bundle, scope, limits, series, built = task
        if not overrides and (found := read_plan(scope, built, shelf.plan_shelf(built.problem))):
            return Priced(bundle, scope, limits, found)

        scope = with_room_for(scope, overrides) if overrides else scope
        rules = self.compiler.rules
        if conflicting(scope, firm_limits(limits, rules)) is not None:
            return self._hold_in_conflict(bundle, overrides)
        wording = Wording(scope, rules, self.compiler.frame)
        settled, found = _settle(wording, limits, series, overrides)
        found = found or search_settled(scope, settled.limits, series)
        if found is None:
            raise RuntimeError("the search ended before it found prices that meet the rules")
        ids = self.markets.series.id[list(bundle.rows)].tolist()
        exceptions = {
            (exception.series_id, exception.kind, exception.rule, exception.week): exception
            for departure in settled.departures
            for exception in _exceptions(wording, departure, found.prices, ids)
        }
        return Priced(bundle, scope, settled.limits, found, list(exceptions.values()))

    def _let_held_members_follow(self, bundle: Bundle, limits: list[Limit]) -> list[Limit]:
        """Drop their tried range, or a new store's one price would freeze its zone for good."""
        held = self.markets.hold[list(bundle.rows)].astype(bool).tolist()
        followers = {
            member
            for members in sharing(len(held), limits)
            if not all(held[member] for member in members)
            for member in members
            if held[member]
        }
        return [x for x in limits if x.kind not in TRIED or x.members[0] not in followers]

    def _hold_in_conflict(self, bundle: Bundle, overrides: list[tuple[int, Override]]) -> Held:
        conflict = find_conflict(self.compiler, bundle)
        assert conflict is not None
        if not all(override.forced for _, override in overrides):
            raise refused(f"No price meets the rules. {conflict.message}")
        return Held(bundle, ExceptionKind.CONFLICT, conflict.message)


def _or_held(bundle: Bundle, step: Callable[..., Result], *arguments: object) -> Result | Held:
    try:
        return step(*arguments)
    except InputError:
        raise
    except Exception as error:  # one bundle's fault must not cost the others their prices
        label = bundle.members[0].label
        logger.debug("%s could not be priced", label, exc_info=True)
        return Held(bundle, ExceptionKind.FAILED, f"{label} could not be priced: {error}")


def _settle(
    wording: Wording,
    limits: list[Limit],
    series: list[shelf.Series],
    overrides: list[tuple[int, Override]],
) -> tuple[Settled, BundlePlan | None]:
    """The limits that can hold, overrides included, and prices if any were found on the way."""
    scope, rules = wording.scope, wording.rules
    tried = [limit for limit in limits if limit.kind in TRIED]
    ties = unmet_ties(scope, limits)
    if ties and len(scope.members) > SMALL_BUNDLE and any(one.forced for _, one in overrides):
        # In a large zone that has yet to meet, a forced price comes first, and the meeting waits.
        apart = settle(scope, [limit for limit in limits if limit not in ties], rules)
        assert apart is not None
        pinned = pin_overrides(wording, apart, tried, overrides)
        if met := meet(scope, pinned.limits + ties, rules, series):
            return Settled(met[0].limits, pinned.departures + met[0].departures), met[1]
    met = meet(scope, limits, rules, series) if ties else None
    settled, found = met or (settle(scope, limits, rules), None)
    assert settled is not None
    return (
        (pin_overrides(wording, settled, tried, overrides), None) if overrides else (settled, found)
    )


def _exceptions(
    wording: Wording, departure: Departure, prices: list[list[int]], ids: list[int]
) -> Iterator[PlanException]:
    limit = departure.limit
    for week in departure.weeks(prices):
        message = wording.departure(departure, week, prices)
        for member in limit.members:
            yield PlanException(ids[member], departure.kind, message, limit.rule, week)
