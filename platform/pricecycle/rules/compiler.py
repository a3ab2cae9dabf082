"""From rules to the limits on one bundle. This is where each key gets its meaning."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from pricecycle.common.money import SCALE
from pricecycle.records.inputs import Frame
from pricecycle.records.plans import NO_RULE
from pricecycle.rules.amounts import Amount
from pricecycle.rules.bundles import Bundle, coin_of
from pricecycle.rules.limits import kinds as keys
from pricecycle.rules.limits.kinds import (
    Limit,
    LimitKind,
    Member,
    Promotions,
    Rungs,
    Scope,
    Size,
    money_of,
)
from pricecycle.rules.schema import DEFAULT_STEP, Rule, Rules
from pricecycle.rules.selection import Tie

_EXEMPTABLE = (LimitKind.MAX_CHANGE, LimitKind.MIN_CHANGE, LimitKind.SPACING, LimitKind.MAX_CHANGES)
_LIFTED_BY_A_STATED_PRICE = (LimitKind.LADDER, *keys.TRIED)
# How far above every price that the rules mention a plan could ever need to go.
_HEADROOM = 4


def scaled(amount: Decimal) -> int:
    return int(amount * SCALE)


def stated_ladders(rule: Rule) -> dict[str, Rungs]:
    """A rule's ladders, by the key that states each."""
    ladders = {}
    if rule.endings:
        period = 10 ** len(str(int(max(rule.endings))).lstrip("0"))
        ladders["endings"] = Rungs(tuple(map(scaled, rule.endings)), period * SCALE)
    if rule.multiple_of:
        ladders["multiple_of"] = Rungs((0,), scaled(rule.multiple_of))
    if rule.allowed_prices:
        ladders["allowed_prices"] = Rungs(tuple(map(scaled, rule.allowed_prices)))
    return ladders


def size_of(amount: Amount) -> Size:
    return Fraction(amount.value) if amount.relative else scaled(amount.value)


@dataclass(frozen=True, slots=True)
class Dated:
    """A rule on the weeks of one plan."""

    index: int
    rule: Rule
    weeks: tuple[int, ...]
    """The free weeks that it selects."""
    outlasts_plan: bool
    """Its `until` reaches a week beyond the plan."""
    began: bool
    """Its dates cover the week before the first free week."""
    common: tuple[tuple[LimitKind, Any, str], ...]
    """The kind, value and key of its limits that are the same for every series."""


class Compiler:
    """Compiles bundles under one set of rules, and reads each rule only once."""

    def __init__(self, rules: Rules, frame: Frame) -> None:
        self.rules = rules
        self.frame = frame
        self.coin = coin_of(rules)
        self.free = tuple(range(rules.lead_weeks, frame.horizon_weeks))
        self.default_step = size_of(DEFAULT_STEP)
        self._days = frame.weeks
        self._dated: dict[int, Dated] = {}

    def dated(self, index: int) -> Dated:
        if index not in self._dated:
            rule = self.rules.rule[index]
            weeks = tuple(week for week in self.free if rule.covers(self._days[week]))
            outlasts = bool(rule.until and rule.until >= self.frame.week(len(self._days)))
            began = rule.covers(self._days[self.free[0]] - timedelta(weeks=1))
            common = tuple(_common_limits(rule, self.coin))
            self._dated[index] = Dated(index, rule, weeks, outlasts, began, common)
        return self._dated[index]

    def compile(
        self, bundle: Bundle, only: Container[int] | None = None
    ) -> tuple[Scope, list[Limit]]:
        """The bundle's limits: under all of its rules, or `only` those with these indices."""
        limits: list[Limit] = []
        promotions = []
        for position, member in enumerate(bundle.members):
            draft = _Draft(self, member, position)
            for index in bundle.selected_by[position]:
                if only is None or index in only:
                    draft.add_rule(self.dated(index))
            limits += draft.finish()
            promotions.append(Promotions(draft.tops, frozenset(draft.promoted)))
        for tie in bundle.ties:
            if only is None or tie.rule in only:
                limits += self._tie_limits(tie)
        highest = _highest_price(bundle.members, limits) // self.coin * self.coin
        scope = Scope(len(self._days), self.coin, bundle.members, tuple(promotions), highest)
        return scope, limits

    def _tie_limits(self, tie: Tie) -> Iterator[Limit]:
        dated = self.dated(tie.rule)
        if tie.key != "above":
            kind = LimitKind.APART if tie.key == "never_promoted_together" else LimitKind.SAME
            yield Limit(kind, 0, self.free, tie.rows, tie.rule, tie.key)
            return
        least, *most = [size_of(end) for end in dated.rule.by or ()] or [0]
        links = [(tie.rows, _link(least, 1))] + [(tie.rows[::-1], _link(m, -1)) for m in most]
        for members, value in links if dated.weeks else ():
            yield Limit(LimitKind.LINK, value, dated.weeks, members, tie.rule, "above")


def _link(gap: Size, power: int) -> tuple[Fraction, int]:
    """The ratio and amount of a link. With a power of -1, of the link the other way round."""
    return (Fraction(1), power * gap) if isinstance(gap, int) else ((1 + gap) ** power, 0)


def _common_limits(rule: Rule, coin: int) -> Iterator[tuple[LimitKind, Any, str]]:
    for key in ("min_price", "fixed_price"):
        if price := getattr(rule, key):
            yield LimitKind.FLOOR, _up(scaled(price), coin), key
    for key in ("max_price", "fixed_price"):
        if price := getattr(rule, key):
            yield LimitKind.CEILING, _down(scaled(price), coin), key
    if rule.max_change:
        yield LimitKind.MAX_CHANGE, size_of(rule.max_change), "max_change"
    if rule.never_raise:
        yield LimitKind.NEVER_UP, None, "never_raise"
    if rule.max_changes is not None:
        yield LimitKind.MAX_CHANGES, rule.max_changes, "max_changes"
    if rule.min_weeks_between_changes:
        yield LimitKind.SPACING, rule.min_weeks_between_changes, "min_weeks_between_changes"
    if rule.min_change:
        yield LimitKind.MIN_CHANGE, size_of(rule.min_change), "min_change"
    for key, ladder in stated_ladders(rule).items():
        yield LimitKind.LADDER, ladder, key


class _Draft:
    """One member's limits while its rules are being read."""

    def __init__(self, compiler: Compiler, member: Member, position: int) -> None:
        self.compiler, self.member, self.position = compiler, member, (position,)
        self.coin, self.free = compiler.coin, compiler.free
        self.limits: list[Limit] = []
        self.exempt: set[int] = set()
        self.stepped: set[int] = set()
        self.widened: list[Dated] = []
        self.tops: dict[int, int] = {}
        self.promoted = set(member.planned)

    def add(self, kind: LimitKind, value: Any, weeks: tuple[int, ...], rule: int, key: str) -> None:
        if weeks:
            self.limits.append(Limit(kind, value, weeks, self.position, rule, key))

    def add_rule(self, dated: Dated) -> None:
        rule, weeks, index = dated.rule, dated.weeks, dated.index
        for kind, value, key in dated.common:
            self.add(kind, value, weeks, index, key)
        if rule.min_margin and self.member.cost is not None:
            floor = _margin_floor(self.member.cost, size_of(rule.min_margin))
            self.add(LimitKind.FLOOR, _up(floor, self.coin), weeks, index, "min_margin")
        if rule.frozen:
            self._add_window((self.member.start, self.member.start), weeks, index, "frozen")
        if rule.max_change or rule.fixed_price or rule.frozen:
            self.stepped.update(weeks)
        if rule.extrapolate:
            self.widened.append(dated)
        if rule.markdown:
            self._add_markdown(dated, self._window(rule.markdown))
        elif rule.promotion and rule.max_promotion_weeks is None:
            self._add_promotion(dated, self._window(rule.promotion))
        elif rule.promotion:
            self._add_choice(dated, self._window(rule.promotion))

    def finish(self) -> list[Limit]:
        unstepped = _without(self.free, self.stepped)
        self.add(
            LimitKind.MAX_CHANGE, self.compiler.default_step, unstepped, NO_RULE, keys.DEFAULT_STEP
        )
        self._add_tried_range()
        stated = self.member.stated
        if stated:
            for week in self.free:
                if stated.get(week) != stated.get(week - 1):
                    self.exempt.add(week)
                if week in stated:
                    self._add_window((stated[week], stated[week]), (week,), NO_RULE, keys.PLANNED)
        limits = lifted(self.limits, _EXEMPTABLE, self.exempt)
        return lifted(limits, _LIFTED_BY_A_STATED_PRICE, stated)

    def _window(self, discount: tuple[Amount, Amount]) -> tuple[int, int]:
        regular = self.member.regular
        least, most = map(size_of, discount)
        top = regular - least if isinstance(least, int) else money_of(1 - least, regular)
        high = _down(top, self.coin)
        return min(_up(regular - money_of(most, regular), self.coin), high), high

    def _add_window(
        self, ends: tuple[int, int], weeks: tuple[int, ...], rule: int, key: str
    ) -> None:
        self.add(LimitKind.FLOOR, ends[0], weeks, rule, key)
        self.add(LimitKind.CEILING, ends[1], weeks, rule, key)

    def _under_way(self, dated: Dated, window: tuple[int, int]) -> bool:
        return dated.began and window[0] <= self.member.start <= window[1]

    def _add_promotion(self, dated: Dated, window: tuple[int, int]) -> None:
        self._add_window(window, dated.weeks, dated.index, "promotion")
        self.promoted.update(dated.weeks)
        if dated.weeks and not self._under_way(dated, window):
            self.exempt.add(dated.weeks[0])
        if dated.weeks or dated.began:
            self.exempt.add(dated.weeks[-1] + 1 if dated.weeks else self.free[0])

    def _add_markdown(self, dated: Dated, window: tuple[int, int]) -> None:
        if not dated.weeks:
            return
        self._add_window(window, dated.weeks, dated.index, "markdown")
        falling = tuple(week for week in self.free if week >= dated.weeks[0])
        if not self._under_way(dated, window):
            self.exempt.add(falling[0])
            falling = falling[1:]
        self.add(LimitKind.NEVER_UP, None, falling, dated.index, "markdown")

    def _add_choice(self, dated: Dated, window: tuple[int, int]) -> None:
        key, most = "max_promotion_weeks", dated.rule.max_promotion_weeks
        self.add(LimitKind.FLOOR, window[0], dated.weeks, dated.index, key)
        self.add(LimitKind.MAX_PROMOTIONS, most, dated.weeks, dated.index, key)
        for week in dated.weeks:
            self.tops[week] = min(window[1], self.tops.get(week, window[1]))
        if self._under_way(dated, window):
            self.exempt.add(self.free[0])

    def _add_tried_range(self) -> None:
        low, high = self.member.tried
        sizes = [(size_of(d.rule.extrapolate), d) for d in self.widened if d.rule.extrapolate]
        lows = [(low - money_of(size, low), dated) for size, dated in sizes]
        highs = [(high + money_of(size, high), dated) for size, dated in sizes]
        for kind, edge, widened, inward in (
            (LimitKind.TRIED_LOW, low, sorted(lows, key=lambda pair: -pair[0]), _up),
            (LimitKind.TRIED_HIGH, high, sorted(highs, key=lambda pair: pair[0]), _down),
        ):
            left = self.free
            for price, dated in widened:
                weeks = tuple(week for week in left if week in dated.weeks)
                self.add(kind, inward(price, self.coin), weeks, dated.index, "extrapolate")
                left = _without(left, weeks)
            self.add(kind, inward(edge, self.coin), left, NO_RULE, keys.TRIED_RANGE)


def lifted(limits: list[Limit], kinds: Container[LimitKind], weeks: Container[int]) -> list[Limit]:
    """The limits, with those of some kinds no longer binding in some weeks."""
    if not weeks:
        return limits
    eased = (
        limit._replace(weeks=_without(limit.weeks, weeks)) if limit.kind in kinds else limit
        for limit in limits
    )
    return [limit for limit in eased if limit.weeks]


def _without(weeks: tuple[int, ...], dropped: Container[int]) -> tuple[int, ...]:
    return tuple(week for week in weeks if week not in dropped) if dropped else weeks


def _margin_floor(cost: int, margin: Size) -> int:
    return cost + margin if isinstance(margin, int) else -money_of(1 / (1 - margin), -cost)


def _highest_price(members: Iterable[Member], limits: list[Limit]) -> int:
    price = max(max(m.today, m.start, m.regular, m.tried[1]) for m in members)
    gaps, ratio = 0, Fraction(1)
    for limit in limits:
        if limit.kind is LimitKind.FLOOR or limit.kind is LimitKind.MIN_CHANGE:
            price = max(price, money_of(limit.value, price))
        elif limit.kind is LimitKind.LADDER:
            price = max(price, limit.value.period, *limit.value.rungs[-1:])
        elif limit.kind is LimitKind.LINK:
            gaps, ratio = gaps + max(limit.value[1], 0), max(ratio, limit.value[0])
    return _HEADROOM * money_of(ratio, price + gaps)


def _up(price: int, coin: int) -> int:
    return -(-price // coin) * coin


def _down(price: int, coin: int) -> int:
    return price // coin * coin
