"""Which limits stand between a price and a better one."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from pricecycle.rules.limits import Limit, LimitKind, Scope, money_of

ON_STEPS = (LimitKind.MAX_CHANGE, LimitKind.MIN_CHANGE, LimitKind.NEVER_UP)
_FULL_STEP = 0.95


class Move(NamedTuple):
    """Another price for some members, in weeks that now share one price."""

    members: frozenset[int]
    first: int
    last: int
    price: int


@dataclass(frozen=True, slots=True)
class Paths:
    """A bundle's planned prices, by member and week."""

    scope: Scope
    prices: list[list[int]]

    def before(self, member: int, week: int) -> int:
        return self.prices[member][week - 1] if week else self.scope.members[member].today

    def is_promoted(self, member: int, week: int) -> bool:
        """Whether the solver chose that week for a promotion."""
        return self.prices[member][week] <= self.scope.promotions[member].tops.get(week, 0)

    def blocked_in(self, limit: Limit, move: Move) -> int | None:
        """The first week in which the move would break the limit."""
        if limit.kind in ON_STEPS:
            return self._blocks_a_step(limit, move)
        if limit.kind in (LimitKind.MAX_CHANGES, LimitKind.SPACING):
            return move.first if self._is_one_too_many(limit, move) else None
        if limit.kind is LimitKind.LADDER or (
            len(limit.members) == 1 and not self._breaks(limit, move, move.first)
        ):
            return None
        weeks = (week for week in limit.weeks if move.first <= week <= move.last)
        return next((week for week in weeks if self._breaks(limit, move, week)), None)

    def _breaks(self, limit: Limit, move: Move, week: int) -> bool:
        wanted, promotions = move.price, self.scope.promotions
        match limit.kind:
            case LimitKind.FLOOR | LimitKind.TRIED_LOW:
                return bool(wanted < limit.value)
            case LimitKind.CEILING | LimitKind.TRIED_HIGH:
                return bool(wanted > limit.value)
            case LimitKind.LINK | LimitKind.SAME:
                own = [wanted if m in move.members else self.prices[m][week] for m in limit.members]
                return not limit.allows(own)
            case LimitKind.MAX_PROMOTIONS:
                member = limit.members[0]
                return wanted <= promotions[member].tops.get(week, 0) < self.prices[member][week]
        return any(wanted <= promotions[m].tops.get(week, 0) for m in move.members) and any(
            self.is_promoted(rival, week) or week in promotions[rival].fixed
            for rival in limit.members
            if rival not in move.members
        )

    def _blocks_a_step(self, limit: Limit, move: Move) -> int | None:
        member, later = limit.members[0], move.last + 1
        if move.first in limit.weeks and is_refused(
            limit, self.before(member, move.first), move.price
        ):
            return move.first
        if later in limit.weeks and is_refused(limit, move.price, self.prices[member][later]):
            return later
        return None

    def _is_one_too_many(self, limit: Limit, move: Move) -> bool:
        member = limit.members[0]
        path, ends = self.prices[member], {move.first, move.last + 1}.intersection(limit.weeks)
        added = {week for week in ends if path[week] == self.before(member, week)}
        if not added:
            return False
        changes = {t for t in range(len(path)) if path[t] != self.before(member, t)} | added
        if limit.kind is LimitKind.MAX_CHANGES:
            return bool(len(changes.intersection(limit.weeks)) > limit.value)
        last = self.scope.members[member].last_change
        others = changes if last is None else changes | {last}
        return any(0 < abs(week - other) < limit.value for week in added for other in others)


def is_refused(limit: Limit, before: Any, after: Any) -> Any:
    """Whether a limit on steps forbids this one. The prices may be arrays."""
    if limit.kind is LimitKind.NEVER_UP:
        return after > before
    if limit.kind is LimitKind.MAX_CHANGE:
        return abs(after - before) > money_of(limit.value, before)
    return (after != before) & (abs(after - before) < money_of(limit.value, before))


def is_short_of(largest: Limit, before: Any, after: Any) -> Any:
    """A move this far below the largest change is put down to a ladder instead."""
    return abs(after - before) < _FULL_STEP * money_of(largest.value, before)
