"""Families and zones whose members start at different prices, and need some weeks to meet.

Loosening such a tie by search takes every member at once, which is too slow for a chain of stores.
So the shared prices are planned first, from the earliest week in which all members can reach one
price. With those set, the members no longer depend on each other, and each finds its own way there.
The two steps are not optimised together, so such a plan has no bound.
"""

from dataclasses import dataclass, replace

from pricecycle.pricing.searching import Found, pins, search
from pricecycle.records.plans import NO_RULE, UNKNOWN_GAP, ExceptionKind
from pricecycle.rules.building import sharing
from pricecycle.rules.compiling import lifted
from pricecycle.rules.limits import LEVELS, TRIED, Kind, Limit, Terms
from pricecycle.rules.parts import Part, split_into_parts
from pricecycle.rules.reach import furthest, own_item
from pricecycle.rules.schema import Rules
from pricecycle.rules.settling import Departure, Settled, is_returning, priority_of, settle
from qcasm import shelf

SMALL_GROUP = 6
"""Up to this many members, the general search takes over unless they surely meet soonest."""

_STEPS = (Kind.MAX_CHANGE, Kind.MIN_CHANGE, Kind.SPACING)
_FLOORS = (Kind.FLOOR, Kind.TRIED_LOW)
_CEILINGS = (Kind.CEILING, Kind.TRIED_HIGH)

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


def unmet_ties(terms: Terms, limits: list[Limit]) -> list[Limit]:
    return [limit for limit in limits if limit.kind is Kind.SAME and is_returning(terms, limit)]


def meet(
    terms: Terms, limits: list[Limit], rules: Rules, series: list[shelf.Series] | None
) -> tuple[Settled, Found] | None:
    """The limits that can hold, and prices under them. None leaves it to the general search."""
    small = len(terms.members) <= SMALL_GROUP
    if small and any(priority_of(limit, rules) is not None for limit in limits):
        return None
    meeting = _Meeting(terms, limits, rules, series)
    tried = []
    for earliest in range(terms.first_free, terms.weeks + 1)[: 1 if small else None]:
        weeks = [apart.first_week(earliest, terms.weeks) for apart in meeting.sets]
        if weeks in tried:
            continue
        tried.append(weeks)
        shared = meeting.shared_plan(weeks)
        for delay in range(1 if small else terms.weeks - min(weeks) + 1) if shared else ():
            assert shared
            if result := meeting.join(shared, [week + delay for week in weeks]):
                return result
    return None


class _Meeting:
    def __init__(
        self, terms: Terms, limits: list[Limit], rules: Rules, series: list[shelf.Series] | None
    ) -> None:
        self.terms, self.rules, self.series = terms, rules, series
        self.ties = unmet_ties(terms, limits)
        self.others = [x for x in limits if x.kind is not Kind.SAME or x not in self.ties]
        self.parts = split_into_parts(terms, self.others)
        priorities = [priority_of(tie, rules) for tie in self.ties]
        self.priority = max((p for p in priorities if p is not None), default=None)
        self.own: list[list[Limit]] = [[] for _ in terms.members]
        for limit in self.others:
            if len(limit.members) == 1 and limit.kind not in TRIED:
                self.own[limit.members[0]].append(limit)
        self.sharing = sharing(len(terms.members), limits)
        self.sets = [
            _Apart(members, self._reach(members, firm=True), self._reach(members, firm=False))
            for members in self.sharing
            if len({terms.members[member].start for member in members}) > 1
        ]

    def shared_plan(self, weeks: list[int]) -> Found | None:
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
            for early in range(self.terms.first_free, min(week + 1, self.terms.weeks)):
                wishes.append(_between(apart.members[0], early, apart.easy_reach[early]))
            if week < self.terms.weeks:
                shared += _between(apart.members[0], week, apart.reach[week])
        terms = replace(self.terms, merged_only=True)
        settled = settle(terms, shared, self.rules, wishes[::-1])
        return search(terms, settled.limits, self.series) if settled else None

    def join(self, shared: Found, weeks: list[int]) -> tuple[Settled, Found] | None:
        """Plan each part so that it takes the shared prices from those weeks on."""
        horizon = self.terms.weeks
        joins = {m: (one, t) for one, t in zip(self.sets, weeks, strict=True) for m in one.members}
        prices, plans = list(shared.prices), list(shared.series)
        limits, departures = [], []
        for part in self.parts:
            fixed, wishes = [], []
            for at, member in enumerate(part.members):
                apart, first = joins.get(member, (None, horizon))
                for week in range(first, horizon):
                    fixed += pins(at, week, shared.prices[member][week], "")
                for week, (low, high) in apart.reach.items() if apart else ():
                    if week < first and low > high:
                        wishes.append(_between(at, week, (low, high)))
            solved = self._solve_part(part, fixed, wishes)
            if solved is None:
                return None
            settled, found = solved
            limits += [part.in_group(limit) for limit in settled.limits if limit.key]
            departures += [replace(d, limit=part.in_group(d.limit)) for d in settled.departures]
            for member, path, plan in zip(part.members, found.prices, found.series, strict=True):
                # Prices that are set leave stock no say, so it is the shared plan that knows.
                prices[member], plans[member] = path, plans[member] if member in joins else plan
        for tie in self.ties:
            early = range(joins[tie.members[0]][1])
            limits += lifted([tie], (Kind.SAME,), early)
            apart_in = tuple(week for week in tie.weeks if week in early)
            departures.append(Departure(ExceptionKind.RETURNING, tie._replace(weeks=apart_in)))
        return Settled(limits, departures), Found(prices, plans, UNKNOWN_GAP)

    def _solve_part(
        self, part: Part, fixed: list[Limit], wishes: list[list[Limit]]
    ) -> tuple[Settled, Found] | None:
        series = self.series and [self.series[member] for member in part.members]
        everything = part.limits + fixed + [limit for wish in wishes for limit in wish]
        if found := search(part.terms, everything, series):
            return Settled(everything, []), found
        settled = settle(part.terms, part.limits + fixed, self.rules, wishes)
        if settled is None:
            return None
        gave_way = (d.limit for d in settled.departures if d.kind is ExceptionKind.GAVE_WAY)
        if fixed and any(map(self._outranks_ties, gave_way)):
            return None
        found = search(part.terms, settled.limits, series)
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
                if not is_returning(self.terms, limit) and (self._outranks_ties(limit) or not firm)
            ]
            item = own_item(self.terms, member, own)
            lows.append(furthest(self.terms, member, item, -1))
            highs.append(furthest(self.terms, member, item, 1))
        return {t: (max(low[t] for low in lows), min(high[t] for high in highs)) for t in lows[0]}

    def _distinct(self, limits: list[Limit]) -> list[Limit]:
        """Of limits that say the same of one shared price, the strictest."""
        set_of = {member: at for at, members in enumerate(self.sharing) for member in members}
        kept: dict[object, Limit] = {}
        for limit in limits:
            whose = limit.members if limit.kind is Kind.SAME else map(set_of.get, limit.members)
            sign = (limit.kind in _FLOORS) - (limit.kind in _CEILINGS)
            last = limit.kind is Kind.SPACING and self.terms.members[limit.members[0]].last_change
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
        if limit.kind is Kind.SAME or self._outranks_ties(limit):
            limit = limit._replace(rule=NO_RULE)
        if limit.kind is Kind.SAME:
            return [limit._replace(key="")]
        if limit.kind is Kind.APART:
            return [limit]
        pieces = [limit._replace(key="") if limit.kind in LEVELS else limit]
        if limit.kind is Kind.MAX_CHANGES:
            pieces = [limit._replace(value=max(limit.value - self._changes_by(limit, week), 0))]
        if limit.kind is Kind.SPACING:
            rest = tuple(later for later in limit.weeks if later < week + limit.value)
            pieces.append(limit._replace(kind=Kind.MAX_CHANGES, value=0, weeks=rest))
        passed = limit.kind in (*_STEPS, Kind.MAX_CHANGES, Kind.NEVER_UP)
        return lifted(pieces, tuple(Kind), range(week + 1 if passed else week))

    def _changes_by(self, quota: Limit, week: int) -> int:
        """The most changes that the quota could count up to that week."""
        spacings = (x for x in self.own[quota.members[0]] if x.kind is Kind.SPACING)
        spacing = max((x.value for x in spacings if set(quota.weeks) <= set(x.weeks)), default=1)
        return -(-sum(counted <= week for counted in quota.weeks) // spacing)


def _between(member: int, week: int, ends: Span) -> list[Limit]:
    low, high = sorted(ends)
    return [pins(member, week, low, "")[0], pins(member, week, high, "")[1]]
