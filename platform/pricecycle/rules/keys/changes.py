"""Keys on a new price: the ladder that it lies on, and how far and how often it may move."""

from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, Any

from pricecycle.records.plans import NO_RULE
from pricecycle.rules.amounts import Amount, Count, Endings, Price, Prices, Size, scaled, size_of
from pricecycle.rules.keys.key import Draft, Key
from pricecycle.rules.limits import DEFAULT_STEP, LimitKind, Rungs, without
from pricecycle.rules.selection import Selection

STEP = Amount(Decimal("0.15"), relative=True)
_STEP_SIZE = size_of(STEP)


def add_default_step(draft: Draft) -> None:
    weeks = without(draft.free, draft.stepped)
    draft.add(LimitKind.MAX_CHANGE, _STEP_SIZE, weeks, NO_RULE, DEFAULT_STEP)


def _ladder(phrase: str, rungs: Callable[[Any], Rungs]) -> Key:
    return Key(phrase, (LimitKind.LADDER,), rungs, in_coins=True)


def _endings(endings: tuple[Decimal, ...]) -> Rungs:
    period = 10 ** len(str(int(max(endings))).lstrip("0"))
    return Rungs(tuple(map(scaled, endings)), scaled(Decimal(period)))


_MULTIPLE_OF = _ladder("multiples of {}", lambda price: Rungs((0,), scaled(price)))
_ALLOWED_PRICES = _ladder("only the prices {}", lambda prices: Rungs(tuple(map(scaled, prices))))
_MAX_CHANGE = Key("steps of at most {}", (LimitKind.MAX_CHANGE,), size_of, replaces_step=True)
_MIN_CHANGE = Key("steps of at least {}", (LimitKind.MIN_CHANGE,), size_of)
_MAX_CHANGES = Key("at most {} change{s}", (LimitKind.MAX_CHANGES,))
_SPACING = Key("{} week{s} between changes", (LimitKind.SPACING,))


class ChangeKeys(Selection):
    endings: Annotated[Endings | None, _ladder("prices ending in {}", _endings)] = None
    multiple_of: Annotated[Price | None, _MULTIPLE_OF] = None
    allowed_prices: Annotated[Prices | None, _ALLOWED_PRICES] = None
    max_change: Annotated[Size | None, _MAX_CHANGE] = None
    min_change: Annotated[Size | None, _MIN_CHANGE] = None
    max_changes: Annotated[Count | None, _MAX_CHANGES] = None
    min_weeks_between_changes: Annotated[Count | None, _SPACING] = None
    never_raise: Annotated[bool, Key("no rises", (LimitKind.NEVER_UP,))] = False
