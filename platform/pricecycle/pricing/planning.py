"""One group's prices: under its rules, under as much of them as can hold, or held."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from pricecycle.errors import InputError
from pricecycle.pricing.markets import Markets
from pricecycle.pricing.meeting import SMALL_GROUP, meet, unmet_ties
from pricecycle.pricing.overriding import FORCE, pin_overrides, with_room_for
from pricecycle.pricing.searching import Found, read_plan, search_settled
from pricecycle.records.plans import ExceptionKind, Override, PlanException
from pricecycle.rules.blaming import find_conflict
from pricecycle.rules.building import Built, build, sharing
from pricecycle.rules.compiling import Compiler
from pricecycle.rules.limits import TRIED, Limit, Terms
from pricecycle.rules.members import Group
from pricecycle.rules.settling import Departure, Settled, conflicting, firm_limits, settle
from pricecycle.rules.wording import Wording
from qcasm import shelf

logger = logging.getLogger(__name__)

Result = TypeVar("Result")


@dataclass(frozen=True, slots=True)
class Priced:
    """A group with prices, and the limits that they were found under."""

    group: Group
    terms: Terms
    limits: list[Limit]
    found: Found
    exceptions: list[PlanException] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Held:
    """A group that has no plan, and why."""

    group: Group
    kind: ExceptionKind
    message: str


class _Task(NamedTuple):
    """A group under all of its rules, ready for the solver."""

    group: Group
    terms: Terms
    limits: list[Limit]
    series: list[shelf.Series]
    built: Built


@dataclass(frozen=True)
class Planner:
    compiler: Compiler
    markets: Markets
    stocks: list[shelf.Stock | None]

    def plan(
        self, groups: list[Group], overrides: list[list[tuple[int, Override]]]
    ) -> list[Priced | Held]:
        """Each group has its overrides, each with its member. Only a refused override raises."""
        # One step for all groups runs faster than all steps for one: its code stays in the cache.
        tasks = [_or_held(group, self._prepare, group) for group in groups]
        return [
            task if isinstance(task, Held) else _or_held(task.group, self._plan, task, own)
            for task, own in zip(tasks, overrides, strict=True)
        ]

    def _prepare(self, group: Group) -> _Task:
        terms, limits = self.compiler.compile(group)
        if group.ties:
            limits = self._let_held_members_follow(group, limits)
        series = [
            self.markets.for_solver(row, member, self.stocks[row])
            for row, member in zip(group.rows, group.members, strict=True)
        ]
        return _Task(group, terms, limits, series, build(terms, limits, series))

    def _plan(self, task: _Task, overrides: list[tuple[int, Override]]) -> Priced | Held:
        group, terms, limits, series, built = task
        if not overrides and (found := read_plan(terms, built, shelf.plan_shelf(built.problem))):
            return Priced(group, terms, limits, found)

        terms = with_room_for(terms, overrides) if overrides else terms
        rules = self.compiler.rules
        if conflicting(terms, firm_limits(limits, rules)) is not None:
            return self._hold_in_conflict(group, overrides)
        wording = Wording(terms, rules, self.compiler.frame)
        settled, found = _settle(wording, limits, series, overrides)
        found = found or search_settled(terms, settled.limits, series)
        if found is None:
            raise RuntimeError("the search ended before it found prices that meet the rules")
        ids = self.markets.series.id[list(group.rows)].tolist()
        exceptions = {
            (exception.series_id, exception.kind, exception.rule, exception.week): exception
            for departure in settled.departures
            for exception in _exceptions(wording, departure, found.prices, ids)
        }
        return Priced(group, terms, settled.limits, found, list(exceptions.values()))

    def _let_held_members_follow(self, group: Group, limits: list[Limit]) -> list[Limit]:
        """Drop their tried range, or a new store's one price would freeze its zone for good."""
        held = self.markets.hold[list(group.rows)].astype(bool).tolist()
        followers = {
            member
            for members in sharing(len(held), limits)
            if not all(held[member] for member in members)
            for member in members
            if held[member]
        }
        return [x for x in limits if x.kind not in TRIED or x.members[0] not in followers]

    def _hold_in_conflict(self, group: Group, overrides: list[tuple[int, Override]]) -> Held:
        conflict = find_conflict(self.compiler, group)
        assert conflict is not None
        if not all(override.forced for _, override in overrides):
            raise InputError(f"No price meets the rules. {conflict.message}. {FORCE}")
        return Held(group, ExceptionKind.CONFLICT, conflict.message)


def _or_held(group: Group, step: Callable[..., Result], *arguments: object) -> Result | Held:
    try:
        return step(*arguments)
    except InputError:
        raise
    except Exception as error:  # one group's fault must not cost the others their prices
        label = group.members[0].label
        logger.debug("%s could not be priced", label, exc_info=True)
        return Held(group, ExceptionKind.FAILED, f"{label} could not be priced: {error}")


def _settle(
    wording: Wording,
    limits: list[Limit],
    series: list[shelf.Series],
    overrides: list[tuple[int, Override]],
) -> tuple[Settled, Found | None]:
    """The limits that can hold, overrides included, and prices if any were found on the way."""
    terms, rules = wording.terms, wording.rules
    tried = [limit for limit in limits if limit.kind in TRIED]
    ties = unmet_ties(terms, limits)
    if ties and len(terms.members) > SMALL_GROUP and any(one.forced for _, one in overrides):
        # In a large zone that has yet to meet, a forced price comes first, and the meeting waits.
        apart = settle(terms, [limit for limit in limits if limit not in ties], rules)
        assert apart is not None
        pinned = pin_overrides(wording, apart, tried, overrides)
        if met := meet(terms, pinned.limits + ties, rules, series):
            return Settled(met[0].limits, pinned.departures + met[0].departures), met[1]
    met = meet(terms, limits, rules, series) if ties else None
    settled, found = met or (settle(terms, limits, rules), None)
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
