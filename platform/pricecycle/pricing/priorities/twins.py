"""Members that share one price from one start, so that a question about one answers for all.

A zone repeats every limit for each of its stores. Without this, both the number of questions and
the size of each would grow with the stores.
"""

from dataclasses import replace
from functools import cached_property

from pricecycle.pricing.problems.problem import build, feasibility, sharing
from pricecycle.rules.limits import Limit, LimitKind, Scope
from qcasm import shelf
from qcasm.status import Status

DIRECTION = {
    LimitKind.FLOOR: 1,
    LimitKind.TRIED_LOW: 1,
    LimitKind.CEILING: -1,
    LimitKind.TRIED_HIGH: -1,
}
"""The way in which a limit pushes the price, and in which its value is stricter."""
_BY_HISTORY = (LimitKind.SPACING, LimitKind.SAME)
"""Members whose last changes differ need their own spacing, and the tie that makes them twins."""


class Twins:
    """A bundle under some limits, with one member standing for each set of twins."""

    def __init__(self, scope: Scope, limits: list[Limit]) -> None:
        self.scope, self.limits = scope, list(limits)
        free = scope.weeks - scope.first_free
        ties = [x for x in limits if x.kind is LimitKind.SAME and not x.value]
        sets = sharing(len(scope.members), [tie for tie in ties if len(tie.weeks) == free])
        self._like = {m: (at, *_standing(scope, m)) for at, own in enumerate(sets) for m in own}
        alike = {m: (like, scope.members[m].last_change) for m, like in self._like.items()}
        kept = {facts: member for member, facts in alike.items()}
        positions = {facts: at for at, facts in enumerate(kept)}
        self._position = {member: positions[facts] for member, facts in alike.items()}
        self._few = replace(
            scope,
            members=tuple(scope.members[member] for member in kept.values()),
            promotions=tuple(scope.promotions[member] for member in kept.values()),
            clearing=frozenset(self._position[member] for member in scope.clearing),
        )
        self._known = self._on_few(limits) if len(kept) < len(scope.members) else None

    def admit(self, more: list[Limit]) -> bool:
        if self._known is None or (asked := self._on_few(more)) is None:
            return feasibility(self.scope, self.limits + more) is Status.FEASIBLE
        return feasibility(self._few, self._known + asked) is Status.FEASIBLE

    @cached_property
    def ranges(self) -> list[shelf.Window] | None:
        """By member, what every plan stays within. None where nothing is known."""
        scope, limits = (self._few, self._known) if self._known else (self.scope, self.limits)
        built = build(scope, limits)
        ranges = (built.exact or scope.merged_only) and shelf.price_ranges(built.problem)
        if not ranges:
            return None
        own = {m: one for one, members in zip(ranges, built.items, strict=True) for m in members}
        return [own[self._position[m] if self._known else m] for m in range(len(self._position))]

    def grouped(self, limits: list[Limit]) -> list[list[Limit]]:
        """Limits of one rule that ask the same of one price, or less. The strictest comes first."""
        groups: dict[object, list[Limit]] = {}
        for x in limits:
            value = None if x.kind in DIRECTION else (type(x.value), x.value)
            whose = self._position if x.kind in _BY_HISTORY else self._like
            likeness = (x._replace(value=value, members=()), *(whose[m] for m in x.members))
            groups.setdefault(likeness, []).append(x)
        return [sorted(group, key=strictness, reverse=True) for group in groups.values()]

    def _on_few(self, limits: list[Limit]) -> list[Limit] | None:
        """None if a limit sets twins against each other."""
        moved = []
        for limit, *_ in self.grouped(limits):
            members = tuple(dict.fromkeys(self._position[member] for member in limit.members))
            if limit.kind is not LimitKind.SAME and len(members) < len(limit.members):
                return None
            if limit.kind is not LimitKind.SAME or len(members) > 1:
                moved.append(limit._replace(members=members))
        return moved


def strictness(limit: Limit) -> int:
    return DIRECTION[limit.kind] * limit.value if limit.kind in DIRECTION else 0


def _standing(scope: Scope, member: int) -> tuple[object, ...]:
    one, (tops, fixed) = scope.members[member], scope.promotions[member]
    return one.today, one.exact_today, one.lead, member in scope.clearing, fixed, *tops.items()
