"""Keys on a new price: the ladder that it lies on, and how far and how often it may move."""

from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pricecycle.records.inputs import CHANGE_WEEKS
from pricecycle.records.plans import NO_RULE
from pricecycle.rules.amounts import Amount, Count, Endings, Price, Prices, Size, scaled, size_of
from pricecycle.rules.keys.deals import keep_deal
from pricecycle.rules.keys.key import Dated, Draft, Key
from pricecycle.rules.limits import DEFAULT_MIN_CHANGE, DEFAULT_STEP, LimitKind, Rungs, money_of
from pricecycle.rules.selection import Selection

STEP = Amount(Decimal("0.15"), relative=True)
LEAST_CHANGE = Amount(Decimal("0.01"), relative=True)
_STEP_SIZE, _LEAST_SIZE = size_of(STEP), size_of(LEAST_CHANGE)


def add_default_step(draft: Draft) -> None:
    draft.add(
        LimitKind.MAX_CHANGE, _STEP_SIZE, draft.by_default(DEFAULT_STEP), NO_RULE, DEFAULT_STEP
    )


def is_narrow(max_change: Any, start: Any) -> Any:
    """Beside a largest change of under twice the default smallest, that would leave hardly any."""
    return money_of(max_change, start) < money_of(2 * _LEAST_SIZE, start)


def add_default_min_change(draft: Draft) -> None:
    key = DEFAULT_MIN_CHANGE
    for limit in draft.limits:
        if limit.key == "max_change" and np.all(is_narrow(limit.value, draft.member.start)):
            draft.replaced.setdefault(key, set()).update(limit.weeks)
    draft.limits += draft.limit(
        LimitKind.MIN_CHANGE, _LEAST_SIZE, draft.by_default(key), NO_RULE, key, soft=True
    )


def _quotas(draft: Draft, dated: Dated) -> None:
    most, span = dated.rule.max_changes, dated.rule.per_weeks
    if span is None:
        draft.add(LimitKind.MAX_CHANGES, most, dated.weeks, dated.index, "max_changes")
        return
    quotas: list[tuple[tuple[int, ...], int]] = []
    for end in dated.weeks:
        weeks = tuple(week for week in dated.weeks if end - span < week <= end)
        left = max(most - sum(week > end - span for week in draft.member.changes), 0)
        # One that a wider quota implies would only multiply the solver's states.
        if quotas and quotas[-1][0][0] == weeks[0] and quotas[-1][1] == left:
            quotas.pop()
        quotas.append((weeks, left))
    for weeks, left in quotas:
        draft.add(LimitKind.MAX_CHANGES, left, weeks, dated.index, "per_weeks")


def _never_raise(draft: Draft, dated: Dated) -> None:
    if not dated.rule.regular_only:
        keep_deal(draft, dated)


def _ladder(phrase: str, rungs: Callable[[Any], Rungs]) -> Key:
    return Key(phrase, (LimitKind.LADDER,), rungs, in_coins=True)


def _endings(endings: tuple[Decimal, ...]) -> Rungs:
    period = 10 ** len(str(int(max(endings))).lstrip("0"))
    return Rungs(tuple(map(scaled, endings)), scaled(Decimal(period)))


_MULTIPLE_OF = _ladder("multiples of {}", lambda price: Rungs((0,), scaled(price)))
_ALLOWED_PRICES = _ladder("only the prices {}", lambda prices: Rungs(tuple(map(scaled, prices))))
_MAX_CHANGE = Key("steps of at most {}", (LimitKind.MAX_CHANGE,), size_of, replaces=DEFAULT_STEP)
_MIN_CHANGE = Key(
    "steps of at least {}", (LimitKind.MIN_CHANGE,), size_of, replaces=DEFAULT_MIN_CHANGE
)
_MAX_CHANGES = Key("at most {} change{s}", limits=_quotas)
_PER_WEEKS = Key(" in any {} week{s}", needs="max_changes")
_NEVER_RAISE = Key("no rises", (LimitKind.NEVER_UP,), limits=_never_raise)
_SPACING = Key("{} week{s} between changes", (LimitKind.SPACING,))


class ChangeKeys(Selection):
    endings: Annotated[Endings | None, _ladder("prices ending in {}", _endings)] = None
    multiple_of: Annotated[Price | None, _MULTIPLE_OF] = None
    allowed_prices: Annotated[Prices | None, _ALLOWED_PRICES] = None
    max_change: Annotated[Size | None, _MAX_CHANGE] = None
    min_change: Annotated[Size | None, _MIN_CHANGE] = None
    max_changes: Annotated[Count | None, _MAX_CHANGES] = None
    per_weeks: Annotated[Annotated[Count, Field(ge=1, le=CHANGE_WEEKS)] | None, _PER_WEEKS] = None
    min_weeks_between_changes: Annotated[Count | None, _SPACING] = None
    never_raise: Annotated[bool, _NEVER_RAISE] = False
