"""Keys that bound a price, and the defaults that bound it without them."""

from decimal import Decimal
from typing import Annotated

from pricecycle.records.plans import NO_RULE
from pricecycle.rules.amounts import Amount, Money, Price, Size, scaled, size_of
from pricecycle.rules.keys.deals import keep_deal
from pricecycle.rules.keys.key import Dated, Draft, Key
from pricecycle.rules.limits import (
    DEFAULT_DRIFT,
    DEFAULT_STEP,
    TRIED_RANGE,
    LimitKind,
    down,
    largest,
    money_of,
    smallest,
    up,
    without,
)
from pricecycle.rules.selection import Selection

DRIFT = Amount(Decimal("0.25"), relative=True)


def _frozen(draft: Draft, dated: Dated) -> None:
    member = draft.member
    draft.of_regular += draft.between(
        (member.start, member.start), dated.weeks, dated.index, "frozen"
    )
    if not dated.rule.regular_only:
        kept = keep_deal(draft, dated)
        for price, weeks in (
            (member.charged.start, kept),
            (member.start, without(dated.weeks, kept)),
        ):
            draft.of_deals += draft.between((price, price), weeks, dated.index, "frozen")


def _drift(draft: Draft, dated: Dated) -> None:
    band = _around(draft.member.base or draft.member.regular, dated.rule.max_drift, draft.coin)
    draft.of_regular += draft.between(band, dated.weeks, dated.index, "max_drift")


def _around(base: int, drift: Amount, coin: int) -> tuple[int, int]:
    """If no whole coin lies within the drift, it is the one below."""
    money = money_of(size_of(drift), base)
    high = largest(down(base + money, coin), coin)
    return smallest(up(base - money, coin), high), high


def add_default_drift(draft: Draft) -> None:
    """It reaches as far as the starting price, or one that lay outside could never move."""
    assert draft.member.base is not None
    low, high = _around(draft.member.base, DRIFT, draft.coin)
    start, weeks = draft.member.start, draft.by_default(DEFAULT_DRIFT)
    for kind, edge in (
        (LimitKind.TRIED_LOW, smallest(low, start)),
        (LimitKind.TRIED_HIGH, largest(high, start)),
    ):
        draft.of_regular += draft.limit(kind, edge, weeks, NO_RULE, DEFAULT_DRIFT)


def add_tried_range(draft: Draft) -> None:
    """In each week, the least that any rule widens it by."""
    sizes = [(size_of(d.rule.extrapolate), d) for d in draft.rules if d.rule.extrapolate]
    for kind, edge, outward, inward in (
        (LimitKind.TRIED_LOW, draft.member.tried[0], -1, up),
        (LimitKind.TRIED_HIGH, draft.member.tried[1], 1, down),
    ):
        left = draft.free
        for money, _, dated in sorted((money_of(size, edge), d.index, d) for size, d in sizes):
            weeks = tuple(week for week in left if week in dated.weeks)
            price = inward(edge + outward * money, draft.coin)
            draft.add(kind, price, weeks, dated.index, "extrapolate")
            left = without(left, weeks)
        draft.add(kind, inward(edge, draft.coin), left, NO_RULE, TRIED_RANGE)


_MIN_PRICE = Key("at least {}", (LimitKind.FLOOR,), scaled, returns=True)
_MAX_PRICE = Key("at most {}", (LimitKind.CEILING,), scaled, returns=True)
_FIXED_PRICE = Key(
    "fixed at {}",
    (LimitKind.FLOOR, LimitKind.CEILING),
    scaled,
    returns=True,
    sets_price=True,
    replaces=DEFAULT_STEP,
    in_coins=True,
)
_FROZEN = Key("frozen", limits=_frozen, sets_price=True, replaces=DEFAULT_STEP)
_MAX_DRIFT = Key("within {} of the base price", limits=_drift, returns=True, replaces=DEFAULT_DRIFT)


class LevelKeys(Selection):
    min_price: Annotated[Money | None, _MIN_PRICE] = None
    max_price: Annotated[Price | None, _MAX_PRICE] = None
    extrapolate: Annotated[Size | None, Key("up to {} beyond the tried range")] = None
    fixed_price: Annotated[Price | None, _FIXED_PRICE] = None
    frozen: Annotated[bool, _FROZEN] = False
    max_drift: Annotated[Size | None, _MAX_DRIFT] = None
