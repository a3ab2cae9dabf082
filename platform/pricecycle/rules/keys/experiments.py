"""What an experiment asks of a regular price: a floor and a ceiling that any rule overrules."""

from collections.abc import Iterator
from itertools import groupby

from pricecycle.records.plans import NO_RULE
from pricecycle.rules.keys.key import Draft
from pricecycle.rules.limits import (
    EXPERIMENT,
    TRIED,
    Limit,
    LimitKind,
    Rungs,
    down,
    lifted,
    money_of,
    up,
)


def add_experiment(draft: Draft) -> None:
    """It comes after all other limits."""
    if not draft.member.asked:
        return
    for (price, rises), weeks in groupby(_path(draft), key=lambda each: each[1:]):
        own = [week for week, *_ in weeks]
        floor, ceiling = draft.between((price, price), own, NO_RULE, EXPERIMENT, soft=True)
        # The later of the two gives way first, so that no step grows beyond its size.
        draft.of_regular += [ceiling, floor] if rises else [floor, ceiling]


def beside_experiment(draft: Draft) -> list[Limit]:
    """The limits on both prices, as they bind the regular one: a step may leave the tried range."""
    return lifted(draft.limits, TRIED, draft.member.asked)


def _path(draft: Draft) -> Iterator[tuple[int, int, bool]]:
    """Each week's price, and whether its step is up.

    It allows for ladders and the largest change. Giving way to those would find much the same
    prices, but takes a search for each series.
    """
    before = draft.member.start
    for week, (price, plans) in sorted(draft.member.asked.items()):
        limits = [limit for limit in draft.limits if week in limit.weeks]
        rises = price > plans
        if price != before:
            rung = _rung(price, -1 if price >= plans else 1, limits)
            too_far = price != plans and abs(rung - plans) > abs(price - plans)
            price = before if too_far else _within_a_change(before, rung, limits, draft.coin)
        yield week, price, rises
        before = price


def _within_a_change(before: int, price: int, limits: list[Limit], coin: int) -> int:
    sizes = (money_of(x.value, before) for x in limits if x.kind is LimitKind.MAX_CHANGE)
    most = min(sizes, default=abs(price - before))
    if price > before + most:
        return max(_rung(down(before + most, coin), -1, limits), before)
    return (
        min(_rung(up(before - most, coin), 1, limits), before) if price < before - most else price
    )


def _rung(price: int, way: int, limits: list[Limit]) -> int:
    """The first rung from this price on, that way. Several ladders are left to the search."""
    ladders: set[Rungs] = {limit.value for limit in limits if limit.kind is LimitKind.LADDER}
    if len(ladders) != 1:
        return price
    rungs, period = ladders.pop()
    laps = [down(price, period) + lap * period for lap in (-1, 0, 1)] if period else [0]
    beyond = (lap + rung for lap in laps for rung in rungs if way * (lap + rung - price) >= 0)
    return min(filter((0).__lt__, beyond), key=lambda rung: abs(rung - price), default=price)
