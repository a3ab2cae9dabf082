"""How far one series' price can get, week by week, if it moves one way as fast as it may."""

from pricecycle.pricing.problems.items import fold_item, in_week
from pricecycle.pricing.problems.ladders import rung_from
from pricecycle.pricing.problems.problem import without_demand
from pricecycle.rules.limits import Limit, Scope, money_of
from qcasm import shelf


def own_item(scope: Scope, member: int, limits: list[Limit]) -> shelf.Item:
    """The member alone, under those of the limits that bind no other."""
    own = [limit for limit in limits if limit.members == (member,)]
    return fold_item(scope, (member,), own, (without_demand(scope.members[member], scope.weeks),))


def furthest(scope: Scope, member: int, item: shelf.Item, direction: int) -> dict[int, int]:
    """Each free week's price on the way up (1) or down (-1)."""
    up = direction > 0
    nearer = min if up else max
    edges = [window.high if up else window.low for window in (item.limits, item.regular)]
    price, changed = scope.members[member].start, item.last_change
    path: dict[int, int] = {}
    changes: list[int] = []
    for week in range(scope.first_free, scope.weeks):
        step = in_week(item.step, week)
        sizes = [money_of(size, price) for size in (step.rise, step.rise_share) if size is not None]
        if (
            (step.never_up and up)
            or (changed is not None and week - changed < step.spacing)
            or any(_is_spent(quota, week, changes) for quota in item.quotas)
        ):
            sizes.append(0)
        ends = [*(int(edge[week]) for edge in edges), *(price + direction * size for size in sizes)]
        rung = rung_from(in_week(item.ladder, week), nearer(ends), -direction)
        must_turn_back = direction * (price - ends[0]) > 0
        if rung and (must_turn_back or direction * (rung - price) > 0):
            price, changed = rung, week
            changes.append(week)
        path[week] = price
    return path


def _is_spent(quota: shelf.Quota, week: int, changes: list[int]) -> bool:
    return week in quota.weeks and sum(made in quota.weeks for made in changes) >= quota.most
