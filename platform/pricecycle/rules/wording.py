"""Rules and limits in words, with their numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from pricecycle.common.money import SCALE
from pricecycle.records.inputs import Frame
from pricecycle.records.plans import NO_RULE, ExceptionKind
from pricecycle.rules.amounts import Amount
from pricecycle.rules.files.faults import listed
from pricecycle.rules.keys.packs import PER_UNIT
from pricecycle.rules.limits import DEFAULT_STEP, LEVELS, QUOTAS, Limit, LimitKind, Scope, Size
from pricecycle.rules.schema import Rule, Rules

_MOST_NAMED = 3
_VERBS = {
    ExceptionKind.RETURNING: "is not met yet",
    ExceptionKind.GAVE_WAY: "gave way",
    ExceptionKind.FORCED: "is broken by a forced override",
}
_ASKS = {
    LimitKind.FLOOR: "floor {}",
    LimitKind.TRIED_LOW: "floor {}",
    LimitKind.CEILING: "ceiling {}",
    LimitKind.TRIED_HIGH: "ceiling {}",
    LimitKind.MAX_CHANGE: "largest change {}",
    LimitKind.MIN_CHANGE: "smallest change {}",
    LimitKind.NEVER_UP: "no rise",
    LimitKind.MAX_CHANGES: "at most {count} change{s}",
    LimitKind.MAX_PROMOTIONS: "at most {count} promotion week{s}",
    LimitKind.SAME: "one price",
    LimitKind.APART: "no promotions together",
}
# Keys whose limits hold other figures than the rule states.
_AS_STATED = {
    "per_weeks": ("max_changes", "per_weeks"),
    "max_changes": ("max_changes",),
    "min_weeks_between_changes": ("min_weeks_between_changes",),
    "markdown_steps": ("markdown_steps",),
    "max_changes_per_week": ("max_changes_per_week",),
}


@dataclass(frozen=True, slots=True)
class Departure:
    """A limit that the plan need not meet, in the weeks that it lists."""

    kind: ExceptionKind
    limit: Limit

    def weeks(self, prices: list[list[int]]) -> list[int | None]:
        """The weeks to excuse, given the bundle's prices. None is the plan as a whole."""
        limit = self.limit
        if limit.kind in QUOTAS:
            return [None]
        return [
            week
            for week in limit.weeks
            if limit.kind not in LEVELS
            or not limit.allows([prices[m][week] for m in limit.members])
        ]


@dataclass(frozen=True, slots=True)
class Wording:
    scope: Scope
    rules: Rules
    frame: Frame

    def money(self, price: int) -> str:
        amount = (Decimal(price) / SCALE).normalize()
        decimals = max(self.rules.currency_decimals, -int(amount.as_tuple().exponent))
        return f"{amount:.{decimals}f}"

    def place(self, members: Sequence[int], week: int | None) -> str:
        named = [self.scope.members[member] for member in members]
        who = listed([member.label for member in named])
        if len(named) > _MOST_NAMED and len({member.sku for member in named}) == 1:
            who = f"{named[0].sku} at {len(named):,} locations"
        return who if week is None else f"{who}, week of {self.frame.week(week)}"

    def source(self, limit: Limit) -> str:
        """The name of the rule, or of whatever else set the limit."""
        if limit.rule != NO_RULE:
            return self.rules.rule[limit.rule].name
        return "the default; max_change replaces it" if limit.key == DEFAULT_STEP else limit.key

    def limit(self, limit: Limit, say_whose: bool = False) -> str:
        words = self._asks(limit)
        if say_whose and limit.kind is not LimitKind.LINK:
            words += f" for {self.place(limit.members, None)}"
        return f"{words} ({self.source(limit)})"

    def departure(self, departure: Departure, week: int | None, prices: list[list[int]]) -> str:
        limit = departure.limit
        words = f"{self.place(limit.members, week)}: {self.limit(limit)} {_VERBS[departure.kind]}"
        if week is None:
            return words
        found = sorted({prices[member][week] for member in limit.members}, reverse=True)
        if len(found) > _MOST_NAMED:
            return f"{words}, at {self.money(found[-1])} to {self.money(found[0])}"
        return f"{words}, at {listed([self.money(price) for price in found])}"

    def _size(self, size: Size) -> str:
        return f"{float(size) * 100:g}%" if isinstance(size, Fraction) else self.money(size)

    def _asks(self, limit: Limit) -> str:
        value = limit.value
        if limit.kind is LimitKind.LINK:
            return self._link(limit)
        if limit.key in _AS_STATED and limit.kind is not LimitKind.NEVER_UP:
            keys = {key: getattr(self.rules.rule[limit.rule], key) for key in _AS_STATED[limit.key]}
            return rule_terms(Rule.model_validate(keys))
        if limit.kind is not LimitKind.LADDER:
            return _ASKS[limit.kind].format(
                self._size(value or 0), count=value, s="s" * (value != 1)
            )
        if limit.key == "multiple_of":
            return f"multiples of {self.money(value.period)}"
        rungs = listed([self.money(rung) for rung in value.rungs])
        return f"{'endings' if value.period else 'only the prices'} {rungs}"

    def _link(self, limit: Limit) -> str:
        """In the rule's own figure. The most that `by` allows is kept as a link turned round."""
        labels = [self.scope.members[member].label for member in limit.members]
        rule = self.rules.rule[limit.rule]
        if limit.key in PER_UNIT:
            keys = ("size_ladder",) if rule.size_ladder else ("above_brand", "below_brand", "by")
            terms = rule_terms(Rule.model_validate({key: getattr(rule, key) for key in keys}))
            return f"{terms}, for {listed(sorted(labels))}"
        is_most = self.scope.members[limit.members[0]].sku == rule.below
        above, below = labels[::-1] if is_most else labels
        ratio, by = limit.value
        gap = Fraction((1 / ratio if is_most else ratio) - 1) or (-by if is_most else by)
        bound = "most" if is_most == (gap >= 0) else "least"
        return (
            f"{above} at {bound} {self._size(abs(gap))} {'below' if gap < 0 else 'above'} {below}"
        )


def rule_terms(rule: Rule) -> str:
    """What a rule asks, in a few plain words."""
    words = ""
    for name, key in rule.stated_keys().items():
        value = getattr(rule, name)
        each = value if isinstance(value, tuple) else (value,)
        shown = list(dict.fromkeys(_shown(one, "{units}" not in key.phrase) for one in each))
        if len(shown) > _MOST_NAMED:
            shown[_MOST_NAMED - 1 :] = [f"{len(shown) - _MOST_NAMED + 1:,} others"]
        phrase = key.phrase if key.phrase.startswith(" ") else f"; {key.phrase}"
        ends = " to ".join(shown)
        grammar = {"s": "s" * (value != 1), "upto": "at most " * (len(each) == 1)}
        words += phrase.format(listed(shown), range=ends, units=ends, **grammar)
    return words.removeprefix("; ")


def _shown(value: Any, is_money: bool) -> str:
    if isinstance(value, Amount) and not value.relative:
        value = value.value
    if not isinstance(value, Decimal):
        return str(value)
    has_one_decimal = is_money and value % 1 and not value * 10 % 1
    return f"{value:,.2f}" if has_one_decimal else f"{value.normalize():,f}"
