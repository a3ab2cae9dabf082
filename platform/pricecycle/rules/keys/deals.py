"""Keys that take a price off the regular one, and the promotions that are already planned."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from pricecycle.records.inputs import Frame, Names, PriceType
from pricecycle.records.plans import NO_RULE
from pricecycle.rules.amounts import Amount, Count, Discount, Elasticity, NameList, Steps, size_of
from pricecycle.rules.keys.key import Dated, Draft, Key
from pricecycle.rules.limits import PLANNED, UNDER_WAY, Limit, LimitKind, down, money_of, up
from pricecycle.rules.selection import Catalogue, Selection, Tie
from qcasm.arrays import Bools, Floats, Ints

_NEAR_A_STEP = 1.01
_LONGEST_SEASON = 52
"""The weeks for which a markdown rule with no `from` is taken to have held."""


def window_off(regular: int, off: tuple[Amount, Amount], coin: int) -> tuple[int, int]:
    """The prices that a discount allows."""
    least, most = map(size_of, off)
    top = regular - least if isinstance(least, int) else money_of(1 - least, regular)
    high = down(top, coin)
    return min(up(regular - money_of(most, regular), coin), high), high


def keep_deal(draft: Draft, dated: Dated) -> tuple[int, ...]:
    """The weeks for which a rule keeps a deal on. One that was announced ends all the same."""
    charged = draft.member.charged
    weeks = draft.leading(dated.weeks) if charged.kind and not charged.announced else ()
    draft.deals = dict.fromkeys(weeks, charged.kind) | draft.deals
    return weeks


def _enter(draft: Draft, dated: Dated, key: str) -> bool:
    """Add a rule's window, and say whether the series is already there."""
    low, high = window = window_off(draft.member.regular, getattr(dated.rule, key), draft.coin)
    draft.of_deals += draft.between(window, dated.weeks, dated.index, key)
    under_way = dated.began and low <= draft.member.charged.start <= high
    draft.exempt.update(() if under_way else dated.weeks[:1])
    return under_way


def _promote(draft: Draft, dated: Dated, weeks: tuple[int, ...], key: str) -> None:
    """Until then, the regular price moves only so far that the discount stays a true one."""
    draft.deals |= dict.fromkeys(weeks, PriceType.PROMOTION)
    draft.promoted.update(weeks)
    start, off = draft.member.start, dated.rule.promotion
    low, high = (
        price + size if isinstance(size, int) else money_of(1 / (1 - size), price)
        for price, size in zip(window_off(start, off, draft.coin), map(size_of, off), strict=True)
    )
    ends = min(up(low, draft.coin), start), max(down(high, draft.coin), start)
    before = [week for week in draft.free if weeks and week <= weeks[-1]]
    draft.of_regular += draft.between(ends, before, dated.index, key, soft=True)


def _promotion(draft: Draft, dated: Dated) -> None:
    if dated.rule.max_promotion_weeks is None:
        _enter(draft, dated, "promotion")
        _promote(draft, dated, dated.weeks, "promotion")
        draft.exempt.update(week + 1 for week in dated.weeks[-1:])


def _choice(draft: Draft, dated: Dated) -> None:
    if not dated.weeks:
        return
    key, member = "max_promotion_weeks", draft.member
    low, high = window_off(member.regular, dated.rule.promotion, draft.coin)
    draft.choices.append(dated)
    # A regular price inside the window would be a promotion that no quota counts.
    floor = min(high + draft.coin, member.start)
    draft.of_regular += draft.limit(
        LimitKind.FLOOR, floor, dated.weeks, dated.index, key, soft=True
    )
    by_hand = tuple(t for t in dated.weeks if draft.overridden.get(t, member.start) < floor)
    draft.of_deals += draft.limit(LimitKind.FLOOR, low, by_hand, dated.index, key)
    draft.exempt.update(by_hand)
    _promote(draft, dated, by_hand, key)


def _markdown(draft: Draft, dated: Dated) -> None:
    under_way = _enter(draft, dated, "markdown")
    falling = tuple(week for week in draft.free if dated.weeks and week >= dated.weeks[0])
    draft.deals = dict.fromkeys(falling, PriceType.MARKDOWN) | draft.deals
    after_entry = falling[not under_way :]
    draft.of_deals += draft.limit(LimitKind.NEVER_UP, None, after_entry, dated.index, "markdown")
    _before_markdown(draft, dated, "markdown", under_way)


def _steps(draft: Draft, dated: Dated) -> None:
    first = dated.rule.markdown_steps[0]
    top = window_off(draft.member.regular, (first, first), draft.coin)[1]
    is_deep = draft.member.charged.start <= top * _NEAR_A_STEP
    if dated.weeks:
        draft.steps.append(dated)
    if is_deep or draft.member.charged.kind == PriceType.MARKDOWN:
        _before_markdown(draft, dated, "markdown_steps", draft.free[0] in dated.weeks)
    else:
        _rest(draft, dated, "markdown_steps")


def _before_markdown(draft: Draft, dated: Dated, key: str, under_way: bool) -> None:
    """Shops flag markdowns as promotions too, so a flag counts only before the rule begins."""
    charged = draft.member.charged
    if charged.kind == PriceType.MARKDOWN:
        draft.stays = True
    elif charged.kind and dated.weeks and not charged.announced:
        draft.stays |= under_way or not charged.flagged
    _rest(draft, dated, key)


def _rest(draft: Draft, dated: Dated, key: str) -> None:
    weeks = draft.free if dated.weeks else ()
    draft.of_regular += draft.limit(LimitKind.MAX_CHANGE, 0, weeks, dated.index, key, soft=True)


def add_deal_under_way(draft: Draft, is_tied: bool) -> None:
    """A promotion goes on while it is planned, with or without a price. A markdown stays, unless
    no rule clears the series and its price would bind others or break a floor."""
    charged = draft.member.charged
    if not charged.kind:
        return
    planned = {
        *draft.member.planned,
        *(t for t, p in draft.overridden.items() if p == charged.start),
    }
    weeks = [week for week in draft.leading(planned) if week not in draft.member.stated]
    if charged.kind == PriceType.PROMOTION and not draft.stays:
        weeks = [week for week in weeks if week not in draft.deals]
        draft.deals |= dict.fromkeys(weeks, PriceType.PROMOTION)
        draft.of_deals += draft.between(
            (charged.start, charged.start), weeks, NO_RULE, UNDER_WAY, soft=True
        )
        return
    clears = any(dated.rule.max_left or dated.rule.salvage for dated in draft.rules)
    shared = {dated.index for dated in draft.rules if not dated.rule.regular_only}
    floors = (x for x in draft.limits if x.kind is LimitKind.FLOOR and x.rule in shared)
    draft.stays |= (clears or not is_tied) and all(x.value <= charged.start for x in floors)
    if draft.stays:
        draft.deals = dict.fromkeys(draft.free, PriceType.MARKDOWN) | draft.deals


def clearing_weeks(names: Names, rules: Any, frame: Frame) -> Bools:
    """For the weeks of history and then today: has a rule for markdowns begun on the series?"""
    weeks = range(-frame.history_weeks, 1)
    clearing = np.zeros((len(names), len(weeks)), dtype=bool)
    marking = [rule for rule in rules.rule if rule.markdown or rule.markdown_steps]
    catalogue = Catalogue(names) if marking else None
    for rule in marking:
        since = rule.start or frame.week(-_LONGEST_SEASON)
        begun = np.array([frame.week(week) >= since for week in weeks])
        clearing[catalogue.select(rule) if catalogue else []] |= begun
    return clearing


def deals_by_rule(names: Names, rules: Any, frame: Frame, price: Floats, regular: Floats) -> Ints:
    """By week of the plan: the `PriceType` of a window that the price is low enough for, or 0."""
    kinds, catalogue = np.zeros(price.shape, np.int64), Catalogue(names)
    for rule in (rule for rule in rules.rule if rule.promotion or rule.markdown):
        rows, least = catalogue.select(rule), (rule.promotion or rule.markdown)[0]
        top = regular[rows] - float(least.value) * (regular[rows] if least.relative else 1)
        inside = (price[rows] <= top[:, None] * _NEAR_A_STEP) & list(map(rule.covers, frame.weeks))
        kind = PriceType.PROMOTION if rule.promotion else PriceType.MARKDOWN
        kinds[rows] = np.where(inside, kind, kinds[rows])
    return kinds


def assumed_elasticities(names: Names, rules: Any) -> Floats:
    """For each series, that of the last rule to state one, or NaN."""
    assumed = np.full(len(names), np.nan)
    stating = [rule for rule in rules.rule if rule.assumed_elasticity is not None]
    catalogue = Catalogue(names) if stating else None
    for rule in stating:
        assumed[catalogue.select(rule) if catalogue else []] = float(rule.assumed_elasticity)
    return assumed


def _rivals(catalogue: Catalogue, rules: Any, key: str) -> Iterator[Tie]:
    for index, rule in enumerate(rules):
        for rows in catalogue.side_by_side(rule.never_promoted_together or (), rule):
            yield Tie(index, key, rows)


def _apart(tie: Tie, dated: Dated) -> Iterator[Limit]:
    yield Limit(LimitKind.APART, 0, dated.weeks, tie.rows, tie.rule, tie.key)


def add_planned_promotions(draft: Draft) -> None:
    """Until each, the regular price stays above it."""
    for week, price in draft.member.stated.items():
        if week >= draft.free[0]:
            draft.deals[week] = PriceType.PROMOTION
            draft.exempt.update((week, week + 1))
            draft.of_deals += draft.between((price, price), (week,), NO_RULE, PLANNED)
            floor, before = (
                min(price + draft.coin, draft.member.start),
                range(draft.free[0], week + 1),
            )
            draft.of_regular += draft.limit(
                LimitKind.FLOOR, floor, before, NO_RULE, PLANNED, soft=True
            )


_PROMOTION = Key("a promotion of {range} off", limits=_promotion, sets_price=True)
_CHOICE = Key(" in at most {} week{s}", limits=_choice, needs="promotion")
_APART = Key("only one of {} promoted at a time", ties=_rivals, between=_apart, undated=True)
_MARKDOWN = Key("a markdown of {range} off", limits=_markdown, sets_price=True)
_STEPS = Key("markdowns of {} off", limits=_steps)
_REGULAR_ONLY = Key("for regular prices only", accounts=True)
_ASSUMED = Key("an assumed elasticity of {units}", accounts=True)


class DealKeys(Selection):
    promotion: Annotated[Discount | None, _PROMOTION] = None
    max_promotion_weeks: Annotated[Count | None, _CHOICE] = None
    never_promoted_together: Annotated[NameList | None, _APART] = None
    markdown: Annotated[Discount | None, _MARKDOWN] = None
    markdown_steps: Annotated[Steps | None, _STEPS] = None
    regular_only: Annotated[bool, _REGULAR_ONLY] = False
    assumed_elasticity: Annotated[Elasticity | None, _ASSUMED] = None

    @model_validator(mode="after")
    def _check_deals(self) -> Self:
        for key in ("markdown", "markdown_steps"):
            if self.promotion and getattr(self, key):
                raise ValueError(f"`promotion` and `{key}` belong in separate rules")
        self.check_alone({"never_promoted_together"})
        if self.never_promoted_together and len(self.never_promoted_together) < 2:
            raise ValueError("`never_promoted_together` needs a list of two or more SKUs")
        return self
