"""Asking the solver for a bundle's prices, in the form that it searches best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from pricecycle.common.money import SCALE
from pricecycle.pricing.problems.problem import Built, build
from pricecycle.records.plans import NO_RULE, UNKNOWN_GAP
from pricecycle.rules.bundles import last_change
from pricecycle.rules.limits import QUOTAS, Limit, LimitKind, Scope, lifted
from qcasm import shelf
from qcasm.arrays import Floats
from qcasm.curve import Curve


@dataclass(frozen=True, slots=True)
class BundlePlan:
    """A bundle's plan, by member."""

    prices: list[list[int]]
    series: list[shelf.SeriesPlan]
    gap: float

    @classmethod
    def plain(cls, prices: list[list[int]], shadows: Floats, gap: float) -> "BundlePlan":
        """Prices that meet no stock target. Their sales are left to `expect`."""
        return cls(
            prices, [shelf.SeriesPlan(0 * own, 0 * own, 0, 0, 0, own) for own in shadows], gap
        )


def search(
    scope: Scope, limits: list[Limit], series: Sequence[shelf.Series] | None, merge: bool = True
) -> BundlePlan | None:
    """The best prices that the solver finds. With no `series`, those nearest to today's."""
    built = build(scope, limits, series, merge)
    plan = (shelf.plan_shelf if series else shelf.nearest_prices)(built.problem)
    return read_plan(scope, built, plan)


def read_plan(scope: Scope, built: Built, plan: shelf.ShelfPlan) -> BundlePlan | None:
    if not plan.items:
        return None
    found = {}
    for members, item in zip(built.items, plan.items, strict=True):
        free = item.prices[scope.first_free :].tolist()
        for member, own in zip(members, item.series, strict=True):
            found[member] = [*scope.members[member].lead, *free], own
    in_order = [found[member] for member in range(len(found))]
    gap = plan.gap if built.exact else UNKNOWN_GAP
    return BundlePlan([prices for prices, _ in in_order], [own for _, own in in_order], gap)


def search_settled(
    scope: Scope, limits: list[Limit], series: Sequence[shelf.Series] | None
) -> BundlePlan | None:
    """Like `search`, for limits that are known to hold, though perhaps only member by member."""
    shared = [limit for limit in limits if limit.kind is LimitKind.SAME]
    if not shared:
        return search(scope, limits, series)
    apart = {week for limit in shared if limit.value for week in limit.weeks}
    found = None if apart else search(scope, limits, series)
    meeting = max(apart, default=scope.first_free) + 1
    if not found and series and meeting < scope.weeks:
        found = _search_from_meeting(scope, limits, series, meeting)
    return found or search(scope, limits, series, merge=False)


def pins(member: int, week: int, price: int, key: str) -> list[Limit]:
    return [
        Limit(k, price, (week,), (member,), NO_RULE, key)
        for k in (LimitKind.FLOOR, LimitKind.CEILING)
    ]


def orders_for(demand: Floats, stock: shelf.Stock) -> Floats:
    """The best orders for demand that is already known."""
    window = shelf.Window([1] * len(demand), [1] * len(demand))
    series = shelf.Series(Curve((1.0,), (1.0,)), demand, 1, stock=stock)
    item = shelf.Item((series,), window, window, shelf.Ladder((1,)))
    plan = shelf.plan_shelf(shelf.ShelfProblem(len(demand), (item,), scale=SCALE))
    return plan.items[0].series[0].orders


def _search_from_meeting(
    scope: Scope, limits: list[Limit], series: Sequence[shelf.Series], meeting: int
) -> BundlePlan | None:
    """Plan a family or zone whose prices are one only from the week `meeting`.

    The shared weeks are planned first, as one item that starts from any allowed approach. With
    those set, each member then finds its own best approach, under the whole of its limits.
    """
    approach = search(scope, limits, None, merge=False)
    if approach is None:
        return None
    leads = [tuple(prices[:meeting]) for prices in approach.prices]
    members = tuple(
        replace(member, lead=lead, last_change=last_change(member.last_change, member.today, lead))
        for member, lead in zip(scope.members, leads, strict=True)
    )
    remaining = [_less_what_was_used(scope, limit, leads[limit.members[0]]) for limit in limits]
    shared = search(
        replace(scope, members=members),
        lifted(remaining, tuple(LimitKind), range(meeting)),
        [replace(own, lead=lead) for own, lead in zip(series, leads, strict=True)],
    )
    if shared is None:
        return None
    later = range(meeting, scope.weeks)
    pinned = lifted(limits, (LimitKind.SAME,), later)
    for member, prices in enumerate(shared.prices):
        pinned = pinned + [pin for week in later for pin in pins(member, week, prices[week], "")]
    whole = search(scope, pinned, series, merge=False)
    return whole and replace(whole, gap=UNKNOWN_GAP)


def _less_what_was_used(scope: Scope, limit: Limit, lead: tuple[int, ...]) -> Limit:
    if limit.kind not in QUOTAS:
        return limit
    member = limit.members[0]
    if limit.kind is LimitKind.MAX_CHANGES:
        counted = [
            before != price for before, price in pairwise((scope.members[member].today, *lead))
        ]
    else:
        counted = [price <= scope.promotions[member].tops.get(t, 0) for t, price in enumerate(lead)]
    used = sum(counted[week] for week in limit.weeks if week < len(lead))
    return limit._replace(value=max(limit.value - used, 0))
