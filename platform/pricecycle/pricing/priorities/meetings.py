"""Families and zones whose members start at different prices, and need some weeks to meet.

Loosening such a tie by search takes every member at once, which is too slow for a chain of stores.
So the shared prices are planned first, from the earliest week in which all members can reach one
price. With those set, the members no longer depend on each other, and each finds its own way there.
The two steps are not optimised together, so such a plan has no bound.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from statistics import median_high

from pricecycle.pricing.priorities.settlement import (
    Settled,
    is_returning,
    priority_of,
    settle,
)
from pricecycle.pricing.problems.problem import sharing
from pricecycle.pricing.problems.reach import furthest, own_item
from pricecycle.pricing.problems.searches import BundlePlan, pins, search
from pricecycle.records.plans import NO_RULE, UNKNOWN_GAP, ExceptionKind
from pricecycle.rules.bundles import label_bundles
from pricecycle.rules.limits import LEVELS, Limit, LimitKind, Scope, lifted
from pricecycle.rules.schema import Rules
from pricecycle.rules.wording import Departure
from qcasm import shelf

SMALL_BUNDLE = 6
"""Up to this many members, the general search takes over unless they surely meet soonest."""

_STEPS = (LimitKind.MAX_CHANGE, LimitKind.MIN_CHANGE, LimitKind.SPACING)
_FLOORS = (LimitKind.FLOOR, LimitKind.TRIED_LOW)
_CEILINGS = (LimitKind.CEILING, LimitKind.TRIED_HIGH)

Span = tuple[int, int]


@dataclass(frozen=True, slots=True)
class _Apart:
    """Members that should share a price, and do not yet."""

    members: list[int]
    reach: dict[int, Span]
    """By week: the highest price that some member cannot get below, and the reverse. They can meet
    where the first is not above the second."""
    easy_reach: dict[int, Span]
    """The same, if no rule gives way."""

    def first_week(self, earliest: int, never: int) -> int:
        weeks = (week for week, (low, high) in self.reach.items() if low <= high)
        return min((week for week in weeks if week >= earliest), default=never)


def unmet_ties(scope: Scope, limits: list[Limit]) -> list[Limit]:
    """Those that a markdown lifts in some weeks are left to the general search."""
    free = scope.weeks - scope.first_free
    shared = (x for x in limits if x.kind is LimitKind.SAME and len(x.weeks) == free)
    return [limit for limit in shared if is_returning(scope, limit)]


def with_room_to_meet(scope: Scope, limits: list[Limit]) -> list[Limit]:
    """Tried ranges and the default drift reach the middle price of many members that start apart.
    Otherwise the narrowest of them would drag all the others to a price that few had."""
    middle: dict[int, int] = {}
    for members in sharing(len(scope.members), limits):
        starts = [scope.members[member].start for member in members]
        if len(members) > SMALL_BUNDLE and len(set(starts)) > 1:
            middle |= dict.fromkeys(members, median_high(starts))
    further = {LimitKind.TRIED_LOW: min, LimitKind.TRIED_HIGH: max}
    return [
        x._replace(value=further[x.kind](x.value, middle[x.members[0]]))
        if x.kind in further and x.members[0] in middle
        else x
        for x in limits
    ]


def meet(
    scope: Scope, limits: list[Limit], rules: Rules, series: list[shelf.Series] | None
) -> tuple[Settled, BundlePlan] | None:
    """The limits that can hold, and prices under them. None leaves it to the general search."""
    small = len(scope.members) <= SMALL_BUNDLE
    if small and any(priority_of(limit, rules) is not None for limit in limits):
        return None
    meeting = _Meeting(scope, limits, rules, series)
    tried = []
    for earliest in range(scope.first_free, scope.weeks + 1)[: 1 if small else None]:
        weeks = [apart.first_week(earliest, scope.weeks) for apart in meeting.sets]
        if weeks in tried:
            continue
        tried.append(weeks)
        shared = meeting.shared_plan(weeks)
        for delay in range(1 if small else scope.weeks - min(weeks) + 1) if shared else ():
            assert shared
            if result := meeting.join(shared, [week + delay for week in weeks]):
                return result
    return None


class _Meeting:
    def __init__(
        self, scope: Scope, limits: list[Limit], rules: Rules, series: list[shelf.Series] | None
    ) -> None:
        self.scope, self.rules, self.series = scope, rules, series
        self.ties = unmet_ties(scope, limits)
        self.others = [x for x in limits if x.kind is not LimitKind.SAME or x not in self.ties]
        self.parts = split_into_parts(scope, self.others)
        self.failed: set[int] = set()
        priorities = [priority_of(tie, rules) for tie in self.ties]
        self.priority = max((p for p in priorities if p is not None), default=None)
        self.own: list[list[Limit]] = [[] for _ in scope.members]
        for limit in self.others:
            if len(limit.members) == 1 and not limit.yields:
                self.own[limit.members[0]].append(limit)
        self.sharing = sharing(len(scope.members), limits)
        self.sets = [
            _Apart(members, self._reach(members, firm=True), self._reach(members, firm=False))
            for members in self.sharing
            if len({scope.members[member].start for member in members}) > 1
        ]

    def shared_plan(self, weeks: list[int]) -> BundlePlan | None:
        """A plan with one price for each set, which counts only from the set's week on."""
        limits = self._distinct(self.others) + self.ties
        first = {m: week for one, week in zip(self.sets, weeks, strict=True) for m in one.members}
        shared = [
            piece
            for limit in limits
            for piece in self._from_week(limit, max(first.get(m, -1) for m in limit.members))
        ]
        wishes = []
        for apart, week in zip(self.sets, weeks, strict=True):
            for early in range(self.scope.first_free, min(week + 1, self.scope.weeks)):
                wishes.append(_between(apart.members[0], early, apart.easy_reach[early]))
            if week < self.scope.weeks:
                shared += _between(apart.members[0], week, apart.reach[week])
        scope = replace(self.scope, merged_only=True)
        settled = settle(scope, shared, self.rules, wishes[::-1])
        return search(scope, settled.limits, self.series) if settled else None

    def join(self, shared: BundlePlan, weeks: list[int]) -> tuple[Settled, BundlePlan] | None:
        """Plan each part so that it takes the shared prices from those weeks on."""
        joins = {m: (one, t) for one, t in zip(self.sets, weeks, strict=True) for m in one.members}
        prices, plans = list(shared.prices), list(shared.series)
        limits, departures, solved = [], list[Departure](), {}
        # A part that could not join an earlier plan is the likeliest to fail again.
        for at in sorted(range(len(self.parts)), key=lambda at: at not in self.failed):
            part = self.parts[at]
            if not (result := self._solve_part(part, *_way_of(part, shared, joins))):
                self.failed.add(at)
                return None
            solved[at] = result
        for at, part in enumerate(self.parts):
            settled, found = solved[at]
            limits += [part.in_bundle(limit) for limit in settled.limits if limit.key]
            departures += map(part.departure_in_bundle, settled.departures)
            for member, path, plan in zip(part.members, found.prices, found.series, strict=True):
                # Prices that are set leave stock no say, so it is the shared plan that knows.
                prices[member], plans[member] = path, plans[member] if member in joins else plan
        for tie in self.ties:
            early = range(joins[tie.members[0]][1])
            limits += lifted([tie], (LimitKind.SAME,), early)
            apart_in = tuple(week for week in tie.weeks if week in early)
            departures.append(Departure(ExceptionKind.RETURNING, tie._replace(weeks=apart_in)))
        return Settled(limits, departures), BundlePlan(prices, plans, UNKNOWN_GAP)

    def _solve_part(
        self, part: "Part", fixed: list[Limit], wishes: list[list[Limit]]
    ) -> tuple[Settled, BundlePlan] | None:
        series = self.series and [self.series[member] for member in part.members]
        everything = part.limits + fixed + [limit for wish in wishes for limit in wish]
        if found := search(part.scope, everything, series):
            return Settled(everything, []), found
        settled = settle(part.scope, part.limits + fixed, self.rules, wishes)
        if settled is None:
            return None
        gave_way = (d.limit for d in settled.departures if d.kind is ExceptionKind.GAVE_WAY)
        if fixed and any(map(self._outranks_ties, gave_way)):
            return None
        found = search(part.scope, settled.limits, series)
        return (settled, found) if found else None

    def _outranks_ties(self, limit: Limit) -> bool:
        priority = priority_of(limit, self.rules)
        return priority is None or (self.priority is not None and priority > self.priority)

    def _reach(self, members: list[int], firm: bool) -> dict[int, Span]:
        lows, highs = [], []
        for member in members:
            own = [
                limit
                for limit in self.own[member]
                if not is_returning(self.scope, limit) and (self._outranks_ties(limit) or not firm)
            ]
            item = own_item(self.scope, member, own)
            lows.append(furthest(self.scope, member, item, -1))
            highs.append(furthest(self.scope, member, item, 1))
        return {t: (max(low[t] for low in lows), min(high[t] for high in highs)) for t in lows[0]}

    def _distinct(self, limits: list[Limit]) -> list[Limit]:
        """Of limits that say the same of one shared price, the strictest."""
        set_of = {member: at for at, members in enumerate(self.sharing) for member in members}
        kept: dict[object, Limit] = {}
        for limit in limits:
            whose = (
                limit.members if limit.kind is LimitKind.SAME else map(set_of.get, limit.members)
            )
            sign = (limit.kind in _FLOORS) - (limit.kind in _CEILINGS)
            last = (
                limit.kind is LimitKind.SPACING and self.scope.members[limit.members[0]].last_change
            )
            key = (limit._replace(members=(), value=None if sign else limit.value), last, *whose)
            if key not in kept or (sign and sign * limit.value > sign * kept[key].value):
                kept[key] = limit
        return list(kept.values())

    def _from_week(self, limit: Limit, week: int) -> list[Limit]:
        """What a limit asks of a price that its members take up in `week`, from wherever they are.

        It must suit a member that has changed its price as often as it could, and in that week.
        """
        if week < 0:
            return [limit]
        if limit.kind is LimitKind.SAME or self._outranks_ties(limit):
            limit = limit._replace(rule=NO_RULE)
        if limit.kind is LimitKind.SAME:
            return [limit._replace(key="")]
        if limit.kind is LimitKind.APART:
            return [limit]
        pieces = [limit._replace(key="") if limit.kind in LEVELS else limit]
        if limit.kind is LimitKind.MAX_CHANGES:
            pieces = [limit._replace(value=max(limit.value - self._changes_by(limit, week), 0))]
        if limit.kind is LimitKind.SPACING:
            rest = tuple(later for later in limit.weeks if later < week + limit.value)
            pieces.append(limit._replace(kind=LimitKind.MAX_CHANGES, value=0, weeks=rest))
        passed = limit.kind in (*_STEPS, LimitKind.MAX_CHANGES, LimitKind.NEVER_UP)
        return lifted(pieces, tuple(LimitKind), range(week + 1 if passed else week))

    def _changes_by(self, quota: Limit, week: int) -> int:
        """The most changes that the quota could count up to that week."""
        spacings = (x for x in self.own[quota.members[0]] if x.kind is LimitKind.SPACING)
        spacing = max((x.value for x in spacings if set(quota.weeks) <= set(x.weeks)), default=1)
        return -(-sum(counted <= week for counted in quota.weeks) // spacing)


def _way_of(
    part: "Part", shared: BundlePlan, joins: dict[int, tuple[_Apart, int]]
) -> tuple[list[Limit], list[list[Limit]]]:
    """The shared prices that its members must take, and the wishes that they close in before."""
    fixed, wishes = [], []
    for at, member in enumerate(part.members):
        apart, first = joins.get(member, (None, part.scope.weeks))
        for week in range(first, part.scope.weeks):
            fixed += pins(at, week, shared.prices[member][week], "")
        for week, (low, high) in apart.reach.items() if apart else ():
            if week < first and low > high:
                wishes.append(_between(at, week, (low, high)))
    return fixed, wishes


def _between(member: int, week: int, ends: Span) -> list[Limit]:
    low, high = sorted(ends)
    return [pins(member, week, low, "")[0], pins(member, week, high, "")[1]]


@dataclass(frozen=True, slots=True)
class Part:
    members: list[int]
    """Positions in the bundle. The scope and limits go by positions in this list."""
    scope: Scope
    limits: list[Limit]

    def in_bundle(self, limit: Limit) -> Limit:
        return limit._replace(members=tuple(self.members[at] for at in limit.members))

    def departure_in_bundle(self, departure: Departure) -> Departure:
        return replace(departure, limit=self.in_bundle(departure.limit))


def split_into_parts(scope: Scope, limits: list[Limit]) -> list[Part]:
    """The sets of members that these limits connect."""
    ties = (limit.members for limit in limits if len(limit.members) > 1)
    labels = label_bundles(len(scope.members), ties).tolist()
    members: dict[int, list[int]] = defaultdict(list)
    position = []
    for member, label in enumerate(labels):
        position.append(len(members[label]))
        members[label].append(member)
    own = defaultdict(list)
    for limit in limits:
        moved = limit._replace(members=tuple(position[member] for member in limit.members))
        own[labels[limit.members[0]]].append(moved)
    return [Part(some, _scope_of(scope, some), own[label]) for label, some in members.items()]


def _scope_of(scope: Scope, members: list[int]) -> Scope:
    return replace(
        scope,
        members=tuple(scope.members[member] for member in members),
        promotions=tuple(scope.promotions[member] for member in members),
        clearing=frozenset(at for at, member in enumerate(members) if member in scope.clearing),
    )
