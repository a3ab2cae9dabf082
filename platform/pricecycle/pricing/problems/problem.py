"""From a bundle's limits to the solver's problem, and the question whether any prices meet them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from pricecycle.common.money import SCALE
from pricecycle.pricing.problems.items import fold_item
from pricecycle.rules.bundles import label_bundles
from pricecycle.rules.limits import Limit, LimitKind, Member, Scope
from qcasm import shelf
from qcasm.curve import Curve
from qcasm.status import Status

_NO_DEMAND = Curve((1.0,), (0.0,))
_TIES = (LimitKind.LINK, LimitKind.SAME, LimitKind.APART)


@dataclass(frozen=True, slots=True)
class Built:
    problem: shelf.ShelfProblem
    items: list[list[int]]
    """For each of the problem's items, the members that share its price."""
    exact: bool = True
    """It allows every plan that the limits do. Else its bound, or its having no plan, proves
    nothing."""


def build(
    scope: Scope,
    limits: list[Limit],
    series: Sequence[shelf.Series] | None = None,
    merge: bool = True,
) -> Built:
    """The problem for these limits. With no `series` it has no demand.

    With `merge`, a family or zone becomes one item, which is much easier to search. That may be
    stricter than the limits where its members differ in their starts or their promotions' tops.
    Without, it becomes links, and the problem is exact.
    """
    if series is None:
        series = [without_demand(member, scope.weeks) for member in scope.members]
    if len(scope.members) == 1:
        item = fold_item(scope, (0,), limits, (series[0],))
        return Built(shelf.ShelfProblem(scope.weeks, (item,), scale=SCALE), [[0]])

    items = (merge and _merged(scope, limits)) or [[m] for m in range(len(scope.members))]
    item_of = {member: index for index, members in enumerate(items) for member in members}
    own: list[list[Limit]] = [[] for _ in items]
    links: list[shelf.Link] = []
    apart: list[tuple[int, int]] = []
    for limit in limits:
        ends = [item_of[member] for member in limit.members]
        if limit.kind is LimitKind.LINK:
            ratio, by = limit.value
            links.append(shelf.Link(ends[0], ends[1], by, ratio, limit.weeks))
        elif limit.kind is LimitKind.SAME:
            links += _same_price_links(scope, limit, item_of)
        elif limit.kind is LimitKind.APART:
            apart += combinations(ends, 2) if _binds_every_week(scope, limit) else ()
            for floor in _unpromoted_floors(scope, limit):
                own[item_of[floor.members[0]]].append(floor)
        else:
            own[ends[0]].append(limit)
    folded = tuple(
        fold_item(scope, members, own[index], tuple(series[m] for m in members))
        for index, members in enumerate(items)
    )
    apart = [(a, b) for a, b in apart if folded[a].promotion and folded[b].promotion]
    problem = shelf.ShelfProblem(scope.weeks, folded, tuple(links), tuple(apart), SCALE)
    return Built(problem, items, all(_stand_alike(scope, members) for members in items))


def feasibility(scope: Scope, limits: list[Limit]) -> Status:
    """`FEASIBLE` and `INFEASIBLE` are proven. Any other status means that the search gave up."""
    built = build(scope, limits)
    status = shelf.feasibility(built.problem)
    if status is Status.FEASIBLE or scope.merged_only or built.exact:
        return status
    return shelf.feasibility(build(scope, limits, merge=False).problem)


def without_demand(member: Member, weeks: int) -> shelf.Series:
    return shelf.Series(_NO_DEMAND, (0.0,) * weeks, member.today, lead=member.lead)


def sharing(size: int, limits: list[Limit]) -> list[list[int]]:
    """The members, split into the sets that these limits give one price."""
    labels = label_bundles(
        size, (limit.members for limit in limits if limit.kind is LimitKind.SAME)
    )
    sets = defaultdict(list)
    for member, label in enumerate(labels.tolist()):
        sets[label].append(member)
    return list(sets.values())


def _binds_every_week(scope: Scope, limit: Limit) -> bool:
    return len(limit.weeks) == scope.weeks - scope.first_free


def _merged(scope: Scope, limits: list[Limit]) -> list[list[int]] | None:
    """The members of each item, or None if one price path cannot stand for some of them."""
    ties = [limit for limit in limits if limit.kind in _TIES]
    exact = [tie for tie in ties if not tie.value and _binds_every_week(scope, tie)]
    items = sharing(len(scope.members), exact)
    item_of = {member: index for index, members in enumerate(items) for member in members}
    for tie in ties:
        if tie.kind is not LimitKind.SAME and len({item_of[m] for m in tie.members}) < len(
            tie.members
        ):
            return None
    return items if all(_promote_alike(scope, members) for members in items) else None


def _promote_alike(scope: Scope, members: list[int]) -> bool:
    """Whether any price that the item could take or keep is a promotion for all or for none."""
    starts = {scope.members[member].start for member in members}
    kept = starts.pop() if len(starts) == 1 else 0
    views = {
        frozenset((week, kept <= top) for week, top in scope.promotions[member].tops.items())
        for member in members
    }
    return len(views) == 1


def _stand_alike(scope: Scope, members: list[int]) -> bool:
    facts = [(scope.members[member].start, scope.promotions[member].tops) for member in members]
    return all(own == facts[0] for own in facts)


def _same_price_links(scope: Scope, limit: Limit, item_of: dict[int, int]) -> Iterator[shelf.Link]:
    by_price = sorted(limit.members, key=lambda member: scope.members[member].start)
    items = list(dict.fromkeys(item_of[member] for member in by_price))
    # Members that are drawing together are measured against the cheapest and the dearest, which
    # takes far fewer links than every pair would.
    pairs = (
        sorted({(end, item) for end in (items[0], items[-1]) for item in items if item != end})
        if limit.value
        else pairwise(items)
    )
    for first, second in pairs:
        yield shelf.Link(first, second, -limit.value, weeks=limit.weeks)
        yield shelf.Link(second, first, -limit.value, weeks=limit.weeks)


def _unpromoted_floors(scope: Scope, limit: Limit) -> Iterator[Limit]:
    """Floors that keep all but one member off promotion, in weeks where that one is known."""
    choosers = [member for member in limit.members if scope.promotions[member].tops]
    for week in limit.weeks:
        promoted = [m for m in limit.members if week in scope.promotions[m].fixed]
        if len(promoted) > 1:
            yield Limit(LimitKind.FLOOR, scope.highest + 1, (week,), (promoted[0],), limit.rule, "")
        # The solver keeps a pair apart in every week or in none, so after this rule has given
        # way in some weeks, the members take turns in the others.
        if not promoted and choosers and not _binds_every_week(scope, limit):
            promoted = [choosers[week % len(choosers)]]
        for member in choosers if promoted else ():
            top = scope.promotions[member].tops.get(week)
            if top is not None and member not in promoted:
                yield Limit(LimitKind.FLOOR, top + scope.coin, (week,), (member,), limit.rule, "")
