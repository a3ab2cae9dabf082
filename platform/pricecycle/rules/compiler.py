"""From rules to the limits on one bundle. Each key's own meaning is in `keys`."""

from collections.abc import Container, Iterable, Iterator
from datetime import timedelta
from fractions import Fraction
from functools import cache
from typing import Any

from pricecycle.records.inputs import Frame
from pricecycle.rules.bundles import Bundle, coin_of
from pricecycle.rules.keys.changes import add_default_step
from pricecycle.rules.keys.deals import add_planned_promotions
from pricecycle.rules.keys.key import Dated, Draft, Key
from pricecycle.rules.keys.levels import add_tried_range
from pricecycle.rules.limits import (
    TRIED,
    Limit,
    LimitKind,
    Member,
    Promotions,
    Scope,
    down,
    lifted,
    money_of,
    up,
)
from pricecycle.rules.schema import KEYS, Rule, Rules

_EXEMPTABLE = (LimitKind.MAX_CHANGE, LimitKind.MIN_CHANGE, LimitKind.SPACING, LimitKind.MAX_CHANGES)
_LAST_TO_GIVE_WAY = (LimitKind.FLOOR, LimitKind.CEILING, LimitKind.MAX_CHANGE)
_INWARD = {LimitKind.FLOOR: up, LimitKind.CEILING: down}
# How far above every price that the rules mention a plan could ever need to go.
_HEADROOM = 4

_Ask = tuple[LimitKind, Any, str]


class Compiler:
    """Compiles bundles under one set of rules, and reads each rule only once."""

    def __init__(self, rules: Rules, frame: Frame) -> None:
        self.rules, self.frame, self.coin = rules, frame, coin_of(rules)
        self.free = tuple(range(rules.lead_weeks, frame.horizon_weeks))
        self._days = frame.weeks
        self.dated, self._read = cache(self._date), cache(self._read_keys)

    def compile(
        self, bundle: Bundle, only: Container[int] | None = None
    ) -> tuple[Scope, list[Limit]]:
        """The bundle's limits: under all of its rules, or `only` those with these indices."""
        limits: list[Limit] = []
        promotions = []
        for position, member in enumerate(bundle.members):
            rules = [
                self.dated(i) for i in bundle.selected_by[position] if only is None or i in only
            ]
            draft = Draft(member, position, self.coin, self.free, rules)
            limits += self._own_limits(draft)
            promotions.append(Promotions(draft.tops, member.planned | draft.promoted))
        for tie in bundle.ties:
            dated, between = self.dated(tie.rule), KEYS[tie.key].between
            if between and dated.weeks and (only is None or tie.rule in only):
                limits += between(tie, dated)
        highest = down(_highest_price(bundle.members, limits), self.coin)
        return Scope(len(self._days), self.coin, bundle.members, tuple(promotions), highest), limits

    def _date(self, index: int) -> Dated:
        rule = self.rules.rule[index]
        weeks = tuple(week for week in self.free if rule.covers(self._days[week]))
        outlasts = bool(rule.until and rule.until >= self.frame.week(len(self._days)))
        began = rule.covers(self._days[self.free[0]] - timedelta(weeks=1))
        return Dated(index, rule, weeks, outlasts, began)

    def _read_keys(self, index: int) -> tuple[list[Key], list[_Ask]]:
        """A rule's keys, and its limits that are the same for every series."""
        rule = self.rules.rule[index]
        asks = sorted(_asks(rule, self.coin), key=lambda a: (a[0] not in _LAST_TO_GIVE_WAY, a[0]))
        return list(rule.stated_keys().values()), asks

    def _own_limits(self, draft: Draft) -> list[Limit]:
        for dated in draft.rules:
            keys, asks = self._read(dated.index)
            for kind, value, name in asks:
                draft.add(kind, value, dated.weeks, dated.index, name)
            for key in keys:
                if key.limits:
                    key.limits(draft, dated)
                if key.replaces_step:
                    draft.stepped.update(dated.weeks)
        add_default_step(draft)
        add_tried_range(draft)
        add_planned_promotions(draft)
        limits = lifted(draft.limits, _EXEMPTABLE, draft.exempt)
        return lifted(limits, (LimitKind.LADDER, *TRIED), draft.member.stated)


def _asks(rule: Rule, coin: int) -> Iterator[_Ask]:
    for name, key in rule.stated_keys().items():
        for kind in key.asks:
            value = key.value(getattr(rule, name))
            if value or kind not in (LimitKind.FLOOR, LimitKind.SPACING):
                yield kind, _INWARD[kind](value, coin) if kind in _INWARD else value, name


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
