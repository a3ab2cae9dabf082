"""Why a bundle has no plan: a smallest set of rules that conflict, with week and numbers."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from pricecycle.pricing.priorities.settlement import conflicting, firm_limits
from pricecycle.pricing.problems.problem import feasibility
from pricecycle.records.plans import NO_RULE
from pricecycle.rules.bundles import Bundle
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.files.faults import listed
from pricecycle.rules.limits import LEVELS, Limit, LimitKind, Scope, lifted
from pricecycle.rules.wording import Wording
from qcasm.status import Status

Part = TypeVar("Part")

_WHATEVER_THE_START = (*LEVELS, LimitKind.APART, LimitKind.LADDER)


@dataclass(frozen=True, slots=True)
class Conflict:
    rules: tuple[int, ...]
    """Without any one of these, the rest would hold together."""
    members: tuple[int, ...]
    week: int
    message: str


Layer = Callable[[Bundle, set[int] | None], tuple[Scope, list[Limit]]]
"""The limits on some of a bundle's members, under only these rules."""


def find_conflict(
    compiler: Compiler, bundle: Bundle, layer: Layer | None = None
) -> Conflict | None:
    """The bundle's conflict, if it has one: among its regular prices, or in another layer."""
    limits_of = layer or (lambda some, only: compiler.compile(some, only)[:2])

    def conflict_in(some: Bundle, indices: list[int] | None = None) -> tuple[Scope, list[Limit]]:
        scope, limits = limits_of(some, None if indices is None else set(indices))
        return scope, conflicting(scope, firm_limits(limits, compiler.rules)) or []

    def at(locations: list[str]) -> list[int]:
        return [m for m, member in enumerate(bundle.members) if member.location in locations]

    _, limits = conflict_in(bundle)
    if not limits:
        return None
    # A zone's conflict lies in a few of its locations, and each question about those is quick.
    places = sorted({member.location for member in bundle.members})
    kept = at(smallest(places, lambda some: bool(some and conflict_in(bundle.only(at(some)))[1])))
    few = bundle.only(kept)
    # Whole rules are dropped, as a user would drop them, since that also restores defaults.
    suspects = sorted({index for own in few.selected_by for index in own})
    suspects += sorted({tie.rule for tie in few.ties} - set(suspects))
    crossed = sorted({limit.rule for limit in _crossed(conflict_in(few)[1])} - {NO_RULE})
    suspects = crossed if crossed and conflict_in(few, crossed)[1] else suspects
    guilty = smallest(suspects, lambda indices: bool(conflict_in(few, indices)[1]))
    scope, limits = conflict_in(few, guilty)
    week, core = find_core(scope, limits)
    members = tuple(sorted({kept[member] for limit in core for member in limit.members}))
    message = describe(Wording(scope, compiler.rules, compiler.frame), week, core)
    return Conflict(tuple(sorted(guilty)), members, week, message)


def find_core(scope: Scope, limits: list[Limit]) -> tuple[int, list[Limit]]:
    """Of limits that cannot hold: the first week by which they fail, and the fewest that do."""

    def fail(some: list[Limit]) -> bool:
        return feasibility(scope, some) is Status.INFEASIBLE

    def until(week: int) -> list[Limit]:
        return lifted(limits, tuple(LimitKind), range(week + 1, scope.weeks))

    if crossed := _crossed(limits):
        return min(set(crossed[0].weeks) & set(crossed[1].weeks)), crossed
    week = bisect_left(range(scope.weeks - 1), True, scope.first_free, key=lambda w: fail(until(w)))
    return week, smallest(until(week), fail)


def describe(wording: Wording, week: int, core: list[Limit]) -> str:
    members = sorted({member for limit in core for member in limit.members})
    place = wording.place(members, week)
    words = [wording.limit(limit, say_whose=len(members) > 1) for limit in core]
    if crossed := _crossed(core):
        return f"{place}: {wording.limit(crossed[0])} is above {wording.limit(crossed[1])}"
    verdict = "cannot hold together" if len(core) > 1 else "cannot hold"
    if any(limit.kind not in _WHATEVER_THE_START for limit in core):
        starts = [wording.money(wording.scope.members[member].start) for member in members]
        verdict += f", starting from {listed(starts)}"
    return f"{place}: {'; '.join(words)} {verdict}"


def smallest(parts: list[Part], fail: Callable[[list[Part]], bool]) -> list[Part]:
    """Some of the parts that still fail, but would not without any one of them."""
    size = max(len(parts) // 2, 1)
    while True:
        before, start = len(parts), 0
        while start < len(parts):
            rest = parts[:start] + parts[start + size :]
            parts, start = (rest, start) if fail(rest) else (parts, start + size)
        if size == 1 and len(parts) == before:
            return parts
        size = max(size // 2, 1)


def _crossed(limits: list[Limit]) -> list[Limit]:
    """The earliest floor that is above a ceiling of its own series, and that ceiling."""
    floors: dict[int, list[Limit]] = {}
    for limit in limits:
        if limit.kind is LimitKind.FLOOR:
            floors.setdefault(limit.members[0], []).append(limit)
    ceilings = (limit for limit in limits if limit.kind is LimitKind.CEILING)
    pairs = [
        (floor.rule != ceiling.rule, min(weeks), [floor, ceiling])
        for ceiling in ceilings
        for floor in floors.get(ceiling.members[0], ())
        if floor.value > ceiling.value and (weeks := set(floor.weeks) & set(ceiling.weeks))
    ]
    return min(pairs, key=lambda pair: pair[:2])[2] if pairs else []
