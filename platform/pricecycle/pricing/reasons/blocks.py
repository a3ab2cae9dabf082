"""Which limit stands between a price and a better one."""

from dataclasses import dataclass

from pricecycle.rules.limits import Limit, LimitKind, Scope, money_of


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

    def blocks(self, limit: Limit, movers: list[int], week: int, wanted: int) -> bool:
        """Whether the limit would break if these members took the price `wanted` in that week."""
        member = limit.members[0]
        if limit.kind in (LimitKind.MAX_CHANGE, LimitKind.MIN_CHANGE, LimitKind.NEVER_UP):
            return self._blocks_a_step(limit, week, wanted)
        if week not in limit.weeks:
            return False
        match limit.kind:
            case LimitKind.FLOOR | LimitKind.TRIED_LOW:
                return bool(wanted < limit.value)
            case LimitKind.CEILING | LimitKind.TRIED_HIGH:
                return bool(wanted > limit.value)
            case LimitKind.LINK | LimitKind.SAME:
                own = [wanted if m in movers else self.prices[m][week] for m in limit.members]
                return not limit.allows(own)
            case LimitKind.MAX_PROMOTIONS:
                top = self.scope.promotions[member].tops[week]
                return wanted <= top < self.prices[member][week]
            case LimitKind.APART:
                return self._rival_is_promoted(limit, movers, week, wanted)
            case LimitKind.MAX_CHANGES:
                path = self.prices[member]
                made = sum(path[t] != self.before(member, t) for t in limit.weeks)
                # A different price for one week takes two changes.
                return bool(made + 2 > limit.value)
            case LimitKind.SPACING:
                return bool(limit.value > 1)
        return False

    def _blocks_a_step(self, limit: Limit, week: int, wanted: int) -> bool:
        member = limit.members[0]
        if week in limit.weeks and self._breaks(limit, week, self.before(member, week), wanted):
            return True
        later = week + 1
        return later in limit.weeks and self._breaks(
            limit, later, wanted, self.prices[member][later]
        )

    def _breaks(self, limit: Limit, week: int, before: int, after: int) -> bool:
        if limit.kind is LimitKind.NEVER_UP:
            return after > before
        tops = self.scope.promotions[limit.members[0]].tops
        if tops and (before <= tops.get(week - 1, 0)) != (after <= tops.get(week, 0)):
            return False
        if limit.kind is LimitKind.MAX_CHANGE:
            return abs(after - before) > money_of(limit.value, before)
        return 0 < abs(after - before) < money_of(limit.value, before)

    def _rival_is_promoted(self, limit: Limit, movers: list[int], week: int, wanted: int) -> bool:
        promotions = self.scope.promotions
        return any(wanted <= promotions[member].tops.get(week, 0) for member in movers) and any(
            self.is_promoted(rival, week) or week in promotions[rival].fixed
            for rival in limit.members
            if rival not in movers
        )
