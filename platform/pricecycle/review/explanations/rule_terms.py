"""What a rule asks, in a few plain words."""

from decimal import Decimal
from typing import Any

from pricecycle.rules.amounts import Amount
from pricecycle.rules.files.faults import listed
from pricecycle.rules.schema import Rule

_MOST_VALUES = 3
_RANGES = ("promotion", "markdown", "by")
_NOT_MONEY = ("max_left", "max_order")
_PHRASES = {
    "min_price": "at least {}",
    "max_price": "at most {}",
    "min_margin": "a margin of at least {}",
    "extrapolate": "up to {} beyond the tried range",
    "fixed_price": "fixed at {}",
    "frozen": "frozen",
    "endings": "prices ending in {}",
    "multiple_of": "multiples of {}",
    "allowed_prices": "only the prices {}",
    "max_change": "steps of at most {}",
    "min_change": "steps of at least {}",
    "max_changes": "at most {} change{s}",
    "min_weeks_between_changes": "{} week{s} between changes",
    "never_raise": "no rises",
    "promotion": "a promotion of {} off",
    "max_promotion_weeks": "in at most {} week{s}",
    "never_promoted_together": "only one of {} promoted at a time",
    "markdown": "a markdown of {} off",
    "above": "{} above",
    "below": "{}",
    "by": "by {}",
    "family": "one price for the family “{}”",
    "zone": "one price across the zone “{}”",
    "max_left": "at most {} of stock left",
    "salvage": "leftovers fetch {}",
    "orders": "orders are planned",
    "max_order": "at most {} units ordered a week",
    "order_cost": "ordering costs {} a unit",
    "holding_cost": "holding costs {} a unit a week",
}
_JOINED_TO_THE_LAST = ("below", "by", "max_promotion_weeks")


def rule_terms(rule: Rule) -> str:
    stated, words = rule.stated(), ""
    for key, phrase in _PHRASES.items():
        if key in stated:
            value = getattr(rule, key)
            words += " " if key in _JOINED_TO_THE_LAST else "; "
            words += phrase.format(_shown(key, value), s="" if value == 1 else "s")
    return words.removeprefix("; ")


def _shown(key: str, value: Any) -> str:
    if isinstance(value, tuple):
        values = list({_shown(key, each): None for each in value})
        if key in _RANGES:
            return " to ".join(values)
        if len(values) > _MOST_VALUES:
            values[_MOST_VALUES - 1 :] = [f"{len(values) - _MOST_VALUES + 1:,} others"]
        return listed(values)
    if isinstance(value, Amount) and not value.relative:
        value = value.value
    if isinstance(value, Decimal):
        has_one_decimal = value % 1 and not value * 10 % 1 and key not in _NOT_MONEY
        return f"{value:,.2f}" if has_one_decimal else f"{value.normalize():,f}"
    return str(value)
