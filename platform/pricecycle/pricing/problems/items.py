"""From the limits on one price path to the solver's item."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar

from pricecycle.pricing.problems.ladders import common_ladder
from pricecycle.rules.limits import Limit, LimitKind, Member, Scope, money_of
from qcasm import shelf

Value = TypeVar("Value")
Asks = tuple[tuple[LimitKind, type, Any], ...]
"""Kinds and values. The value's type tells a share from an amount that equals it as a number."""

_CHANGES = (LimitKind.MAX_CHANGE, LimitKind.MIN_CHANGE, LimitKind.SPACING, LimitKind.NEVER_UP)


def fold_item(
    scope: Scope, members: Sequence[int], limits: list[Limit], series: tuple[shelf.Series, ...]
) -> shelf.Item:
    """The item whose one price these members share, under all of their own limits."""
    allowed = _window(scope, limits, LimitKind.FLOOR, LimitKind.CEILING)
    tried = _window(scope, limits, LimitKind.TRIED_LOW, LimitKind.TRIED_HIGH)
    low, high = list(tried.low), list(tried.high)
    if not scope.first_free:
        for limit in limits:
            if limit.kind is LimitKind.MAX_CHANGE and limit.weeks[0] == 0:
                _step_from_exact_price(scope.members[limit.members[0]], limit, low, high)
    promotion = _promotion(scope, members, limits, tried, low)
    if promotion:
        allowed = _without_uncounted_promotions(scope, members[0], allowed, tried)
    ladders = _by_week(scope, [limit for limit in limits if limit.kind is LimitKind.LADDER])
    steps = _by_week(scope, [limit for limit in limits if limit.kind in _CHANGES])
    quotas, last_change = (
        _quotas(limits, LimitKind.MAX_CHANGES),
        scope.members[members[0]].last_change,
    )
    if any(scope.members[member].last_change != last_change for member in members):
        quotas, last_change = quotas + _first_wait(scope, limits), None
    return shelf.Item(
        series=series,
        limits=allowed,
        regular=shelf.Window(low, high),
        ladder=_one_or_each([common_ladder(tuple(a[2] for a in w), scope.coin) for w in ladders]),
        step=_one_or_each([_step(week) for week in steps]),
        quotas=quotas,
        last_change=last_change,
        promotion=promotion,
        sells_out=not scope.clearing.isdisjoint(members),
    )


def in_week(values: Value | tuple[Value, ...], week: int) -> Value:
    """One week's ladder or step, of an item that has one for all weeks or one for each."""
    return values[week] if isinstance(values, tuple) else values


def _window(
    scope: Scope, limits: list[Limit], floor: LimitKind, ceiling: LimitKind
) -> shelf.Window:
    low, high = [scope.coin] * scope.weeks, [scope.highest] * scope.weeks
    for kind, value, weeks, *_ in limits:
        if kind is floor:
            for week in weeks:
                if value > low[week]:
                    low[week] = value
        elif kind is ceiling:
            for week in weeks:
                if value < high[week]:
                    high[week] = value
    return shelf.Window(low, high)


def _step_from_exact_price(member: Member, limit: Limit, low: list[int], high: list[int]) -> None:
    """Narrow the first new price, so that rounding today's cannot stretch the largest change."""
    if member.exact_today != member.today:
        most = money_of(limit.value, member.exact_today)
        low[0] = max(low[0], member.exact_today - most)
        high[0] = min(high[0], member.exact_today + most)


def _promotion(
    scope: Scope, members: Sequence[int], limits: list[Limit], tried: shelf.Window, low: list[int]
) -> shelf.Promotion | None:
    """The promotions to choose from. Ordinary prices, in `low`, are raised clear of them."""
    tops = [scope.promotions[member].tops for member in members]
    if not tops[0]:
        return None
    high = [0] * scope.weeks
    for week in tops[0]:
        high[week] = min(int(tried.high[week]), *(own[week] for own in tops))
        low[week] = max(low[week], *(own[week] + scope.coin for own in tops))
    return shelf.Promotion(shelf.Window(tried.low, high), _quotas(limits, LimitKind.MAX_PROMOTIONS))


def _without_uncounted_promotions(
    scope: Scope, member: int, allowed: shelf.Window, tried: shelf.Window
) -> shelf.Window:
    """The solver's promotions lie in the tried range, so it would not count a promotional price
    that is kept outside it. Such a price may not be kept."""
    low, high = list(allowed.low), list(allowed.high)
    for week, top in scope.promotions[member].tops.items():
        if scope.members[member].start <= top:
            low[week], high[week] = (
                max(low[week], tried.low[week]),
                min(high[week], tried.high[week]),
            )
    return shelf.Window(low, high)


def _quotas(limits: list[Limit], kind: LimitKind) -> tuple[shelf.Quota, ...]:
    quotas = {(limit.weeks, limit.value) for limit in limits if limit.kind is kind}
    return tuple(shelf.Quota(weeks, most) for weeks, most in sorted(quotas) if most < len(weeks))


def _first_wait(scope: Scope, limits: list[Limit]) -> tuple[shelf.Quota, ...]:
    """No change in the weeks that come too soon after some member's own last one."""
    weeks = {
        week
        for limit in limits
        if limit.kind is LimitKind.SPACING
        and (last := scope.members[limit.members[0]].last_change) is not None
        for week in limit.weeks
        if week < last + limit.value
    }
    return (shelf.Quota(tuple(sorted(weeks)), 0),) if weeks else ()


def _by_week(scope: Scope, limits: list[Limit]) -> list[Asks]:
    """What binds each week. One entry stands for all weeks, if it can."""
    free = scope.weeks - scope.first_free
    asks = dict.fromkeys(((x.kind, type(x.value), x.value), x.weeks) for x in limits)
    if all(len(weeks) == free for _, weeks in asks):
        return [tuple(ask for ask, _ in asks)]
    return [tuple(ask for ask, weeks in asks if week in weeks) for week in range(scope.weeks)]


def _one_or_each(values: list[Value]) -> Value | tuple[Value, ...]:
    return values[0] if len(values) == 1 else tuple(values)


@lru_cache(maxsize=1024)
def _step(asks: Asks) -> shelf.Step:
    def values(kind: LimitKind, of_type: type = int) -> list[Any]:
        return [ask[2] for ask in asks if ask[:2] == (kind, of_type)]

    most = min(values(LimitKind.MAX_CHANGE), default=None)
    most_share = min(values(LimitKind.MAX_CHANGE, Fraction), default=None)
    return shelf.Step(
        rise=most,
        fall=most,
        rise_share=most_share,
        fall_share=most_share,
        least=max(values(LimitKind.MIN_CHANGE), default=0),
        least_share=max(values(LimitKind.MIN_CHANGE, Fraction), default=Fraction(0)),
        spacing=max(values(LimitKind.SPACING), default=1),
        never_up=any(ask[0] is LimitKind.NEVER_UP for ask in asks),
    )
