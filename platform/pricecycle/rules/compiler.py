"""From rules to the limits on one bundle's regular prices. Each key's own meaning is in `keys`.

What the rules ask of promotions and markdowns depends on those prices, so it stays in the drafts.
"""

from collections.abc import Container, Iterable, Iterator, Sequence
from datetime import timedelta
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from pricecycle.records.inputs import Frame, PriceType
from pricecycle.records.plans import NO_RULE, Override
from pricecycle.rules.bundles import Bundle, coin_of, label_bundles
from pricecycle.rules.keys.changes import add_default_min_change, add_default_step
from pricecycle.rules.keys.deals import add_deal_under_way, add_planned_promotions
from pricecycle.rules.keys.experiments import add_experiment, beside_experiment
from pricecycle.rules.keys.key import Dated, Draft, Key
from pricecycle.rules.keys.levels import add_default_drift, add_tried_range
from pricecycle.rules.limits import (
    LEVELS,
    RESTING,
    TRIED,
    Limit,
    LimitKind,
    Member,
    Promotions,
    Scope,
    down,
    largest,
    money_of,
    up,
    without,
)
from pricecycle.rules.schema import KEYS, Rule, Rules

_LAST_TO_GIVE_WAY = (LimitKind.FLOOR, LimitKind.CEILING, LimitKind.MAX_CHANGE)
_INWARD = {LimitKind.FLOOR: up, LimitKind.CEILING: down}
# How far above every price that the rules mention a plan could ever need to go.
_HEADROOM = 4

_Ask = tuple[LimitKind, Any, str]


_NO_PROMOTIONS = Promotions({}, frozenset())


class Compiled(NamedTuple):
    scope: Scope
    limits: list[Limit]
    drafts: list[Draft]
    """Empty unless the bundle has deals to plan."""
    ties: list[Limit]
    """Those that bind charged prices."""


class Compiler:
    """Compiles bundles under one set of rules, and reads each rule only once."""

    def __init__(self, rules: Rules, frame: Frame) -> None:
        self.rules, self.frame, self.coin = rules, frame, coin_of(rules)
        self.free = tuple(range(rules.lead_weeks, frame.horizon_weeks))
        self._days = frame.weeks
        self.dated, self._read = cache(self._date), cache(self._read_keys)

    def compile(
        self,
        bundle: Bundle,
        only: Container[int] | None = None,
        overrides: Sequence[tuple[int, Override]] = (),
    ) -> Compiled:
        """The bundle's limits: under all of its rules, or `only` those with these indices."""
        ties: list[Limit] = []
        for tie in bundle.ties:
            dated, between = self.dated(tie.rule), KEYS[tie.key].between
            if between and dated.weeks and (only is None or tie.rule in only):
                ties += between(tie, dated)
        charged = [x for x in ties if x.kind is LimitKind.APART or self.binds_deals(x)]
        drafts = []
        for position, member in enumerate(bundle.members):
            rules = [
                self.dated(i) for i in bundle.selected_by[position] if only is None or i in only
            ]
            set_by_hand = {one.week: one.price for whose, one in overrides if whose == position}
            drafts.append(Draft(member, position, self.coin, self.free, rules, set_by_hand))
            self._fill(drafts[-1], is_tied=bool(charged))
        limits = [limit for draft in drafts for limit in self._on_regular(draft)]
        limits += self._between_regulars(ties, drafts) + _rests(drafts, ties)
        asked = limits + [limit for draft in drafts for limit in draft.of_deals]
        highest = down(_highest_price(bundle.members, asked + charged), self.coin)
        promotions = (_NO_PROMOTIONS,) * len(drafts)
        scope = Scope(len(self._days), self.coin, bundle.members, promotions, highest)
        has_deals = any(draft.deals or draft.choices or draft.steps for draft in drafts)
        has_deals |= any(tie.kind is LimitKind.APART for tie in ties)
        return Compiled(scope, limits, drafts if has_deals else [], charged)

    def binds_deals(self, limit: Limit) -> bool:
        is_default = limit.rule == NO_RULE or limit.kind in TRIED
        return is_default or not self.rules.rule[limit.rule].regular_only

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

    def _fill(self, draft: Draft, is_tied: bool) -> None:
        for dated in draft.rules:
            keys, asks = self._read(dated.index)
            for kind, value, name in asks:
                draft.add(kind, value, dated.weeks, dated.index, name)
            for key in keys:
                if key.limits:
                    key.limits(draft, dated)
                if key.replaces:
                    draft.replaced.setdefault(key.replaces, set()).update(dated.weeks)
        add_default_step(draft)
        add_tried_range(draft)
        if self.rules.demand != "paper" and draft.member.base is not None:
            add_default_drift(draft)
            add_default_min_change(draft)
        add_deal_under_way(draft, is_tied)
        add_planned_promotions(draft)
        add_experiment(draft)

    def _on_regular(self, draft: Draft) -> list[Limit]:
        """Under a deal, a floor or a ceiling binds the deal's price alone."""
        limits = draft.of_regular.copy()
        for limit in beside_experiment(draft):
            if draft.deals and limit.kind in LEVELS and self.binds_deals(limit):
                limits += _uncovered(limit, draft.deals, self.free[0])
            else:
                limits.append(limit)
            if limit.kind is LimitKind.SPACING and self.binds_deals(limit):
                limits += _wait_after_deals(draft, limit)
        return limits

    def _between_regulars(self, ties: list[Limit], drafts: list[Draft]) -> list[Limit]:
        """A promotion ends, so regular prices keep their ties beneath it."""
        limits = []
        for tie in (tie for tie in ties if tie.kind is not LimitKind.APART):
            deals = (drafts[member].deals.items() for member in tie.members)
            lasting = {week for own in deals for week, kind in own if kind == PriceType.MARKDOWN}
            limits += _uncovered(tie, lasting, self.free[0]) if self.binds_deals(tie) else [tie]
        return limits


def _uncovered(limit: Limit, covered: Container[int], first: int) -> list[Limit]:
    weeks = without(limit.weeks, covered)
    deferred = limit.deferred or (limit.weeks[0] == first and first in covered)
    return [limit._replace(weeks=weeks, deferred=deferred)] if weeks else []


def _deal_weeks(draft: Draft, from_deal: bool) -> set[int]:
    """The weeks of its deals, and those in which it returns from one."""
    returns = {week + 1 for week in draft.deals}
    return {*draft.deals, *returns, *draft.free[: from_deal and bool(draft.member.charged.kind)]}


def _wait_after_deals(draft: Draft, spacing: Limit) -> list[Limit]:
    """A deal's start and end are changes too, which the next must not follow too soon."""
    events, last = _deal_weeks(draft, True), draft.member.charged.last_change
    past = [] if last is None or last == draft.member.last_change else [last]
    weeks = (
        week
        for week in without(spacing.weeks, events)
        if any(0 < week - event < spacing.value for event in (*events, *past))
    )
    return draft.limit(LimitKind.MAX_CHANGE, 0, weeks, spacing.rule, spacing.key)


def _rests(drafts: list[Draft], ties: list[Limit]) -> list[Limit]:
    """A regular price stays as it is under a deal, and in the week of the return, unless that is
    from a deal which was only inferred.

    A shared one does so only if all its series rest: some store of a zone is always on a deal.
    """
    weeks = [_deal_weeks(draft, draft.member.charged.certain) for draft in drafts]
    if not any(weeks):
        return []
    shared = (tie.members for tie in ties if tie.kind is LimitKind.SAME)
    labels = label_bundles(len(drafts), shared).tolist()
    for label, own in zip(labels, weeks.copy(), strict=True):
        weeks[label] = weeks[label] & own
    limits = []
    for draft, label in zip(drafts, labels, strict=True):
        resting = (week for week in draft.free if week in weeks[label])
        limits += draft.limit(LimitKind.MAX_CHANGE, 0, resting, NO_RULE, RESTING, soft=True)
    return limits


def _asks(rule: Rule, coin: int) -> Iterator[_Ask]:
    for name, key in rule.stated_keys().items():
        for kind in key.asks:
            value = key.value(getattr(rule, name))
            if value or kind not in (LimitKind.FLOOR, LimitKind.SPACING):
                yield kind, _INWARD[kind](value, coin) if kind in _INWARD else value, name


def _highest_price(members: Iterable[Member], limits: list[Limit]) -> int:
    own = ((m.today, m.start, m.regular, m.charged.start, m.tried[1]) for m in members)
    price = largest(*(price for prices in own for price in prices))
    gaps, ratio = 0, Fraction(1)
    for limit in limits:
        if limit.kind is LimitKind.FLOOR or limit.kind is LimitKind.MIN_CHANGE:
            price = largest(price, money_of(limit.value, price))
        elif limit.kind is LimitKind.LADDER:
            price = largest(price, limit.value.period, *limit.value.rungs[-1:])
        elif limit.kind is LimitKind.LINK:
            gaps, ratio = gaps + max(limit.value[1], 0), max(ratio, limit.value[0])
    return _HEADROOM * money_of(ratio, price + gaps)
