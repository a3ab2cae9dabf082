"""Keys that take a price off the regular one, and the promotions that are already planned."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import model_validator

from pricecycle.records.plans import NO_RULE
from pricecycle.rules.amounts import Amount, Count, Discount, NameList, size_of
from pricecycle.rules.keys.key import Dated, Draft, Key
from pricecycle.rules.limits import PLANNED, Limit, LimitKind, down, money_of, up
from pricecycle.rules.selection import Catalogue, Selection, Tie


def _window(draft: Draft, dated: Dated, off: tuple[Amount, Amount]) -> tuple[tuple[int, int], bool]:
    """The prices that a discount allows, and whether the series is already there."""
    regular = draft.member.regular
    least, most = map(size_of, off)
    top = regular - least if isinstance(least, int) else money_of(1 - least, regular)
    high = down(top, draft.coin)
    low = min(up(regular - money_of(most, regular), draft.coin), high)
    return (low, high), dated.began and low <= draft.member.start <= high


def _promotion(draft: Draft, dated: Dated) -> None:
    if dated.rule.max_promotion_weeks is not None:
        return
    window, under_way = _window(draft, dated, dated.rule.promotion)
    draft.window(window, dated.weeks, dated.index, "promotion")
    draft.promoted.update(dated.weeks)
    if dated.weeks and not under_way:
        draft.exempt.add(dated.weeks[0])
    if dated.weeks or dated.began:
        draft.exempt.add(dated.weeks[-1] + 1 if dated.weeks else draft.free[0])


def _choice(draft: Draft, dated: Dated) -> None:
    key, most = "max_promotion_weeks", dated.rule.max_promotion_weeks
    (low, high), under_way = _window(draft, dated, dated.rule.promotion)
    draft.add(LimitKind.FLOOR, low, dated.weeks, dated.index, key)
    draft.add(LimitKind.MAX_PROMOTIONS, most, dated.weeks, dated.index, key)
    for week in dated.weeks:
        draft.tops[week] = min(high, draft.tops.get(week, high))
    if under_way:
        draft.exempt.add(draft.free[0])


def _markdown(draft: Draft, dated: Dated) -> None:
    window, under_way = _window(draft, dated, dated.rule.markdown)
    draft.window(window, dated.weeks, dated.index, "markdown")
    falling = tuple(week for week in draft.free if dated.weeks and week >= dated.weeks[0])
    if not under_way:
        draft.exempt.update(falling[:1])
        falling = falling[1:]
    draft.add(LimitKind.NEVER_UP, None, falling, dated.index, "markdown")


def _rivals(catalogue: Catalogue, rules: Any, key: str) -> Iterator[Tie]:
    for index, rule in enumerate(rules):
        for rows in catalogue.side_by_side(rule.never_promoted_together or (), rule):
            yield Tie(index, key, rows)


def _apart(tie: Tie, dated: Dated) -> Iterator[Limit]:
    yield Limit(LimitKind.APART, 0, dated.weeks, tie.rows, tie.rule, tie.key)


def add_planned_promotions(draft: Draft) -> None:
    stated = draft.member.stated
    for week in draft.free if stated else ():
        if stated.get(week) != stated.get(week - 1):
            draft.exempt.add(week)
        if week in stated:
            draft.window((stated[week], stated[week]), (week,), NO_RULE, PLANNED)


_PROMOTION = Key("a promotion of {range} off", limits=_promotion, sets_price=True)
_CHOICE = Key(" in at most {} week{s}", limits=_choice, needs="promotion", returns=True)
_APART = Key("only one of {} promoted at a time", ties=_rivals, between=_apart, undated=True)
_MARKDOWN = Key("a markdown of {range} off", limits=_markdown, sets_price=True)


class DealKeys(Selection):
    promotion: Annotated[Discount | None, _PROMOTION] = None
    max_promotion_weeks: Annotated[Count | None, _CHOICE] = None
    never_promoted_together: Annotated[NameList | None, _APART] = None
    markdown: Annotated[Discount | None, _MARKDOWN] = None

    @model_validator(mode="after")
    def _check_deals(self) -> Self:
        if self.promotion and self.markdown:
            raise ValueError("`promotion` and `markdown` belong in separate rules")
        self.check_alone({"never_promoted_together"})
        if self.never_promoted_together and len(self.never_promoted_together) < 2:
            raise ValueError("`never_promoted_together` needs a list of two or more SKUs")
        return self
