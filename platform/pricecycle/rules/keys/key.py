"""What defines a key, and the draft to which it adds its limits."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from pricecycle.rules.limits import Limit, LimitKind, Member
from pricecycle.rules.selection import Catalogue, Tie


@dataclass(frozen=True, slots=True)
class Dated:
    """A rule on the weeks of one plan."""

    index: int
    rule: Any
    weeks: tuple[int, ...]
    """The free weeks that it selects."""
    outlasts_plan: bool
    """Its `until` reaches a week beyond the plan."""
    began: bool
    """Its dates cover the week before the first free week."""


@dataclass
class Draft:
    """One member's limits while its rules are being read."""

    member: Member
    position: int
    coin: int
    free: tuple[int, ...]
    rules: list[Dated]
    limits: list[Limit] = field(default_factory=list)
    exempt: set[int] = field(default_factory=set)
    stepped: set[int] = field(default_factory=set)
    """The weeks in which a key replaces the default step."""
    tops: dict[int, int] = field(default_factory=dict)
    promoted: set[int] = field(default_factory=set)

    def add(self, kind: LimitKind, value: Any, weeks: tuple[int, ...], rule: int, key: str) -> None:
        if weeks:
            self.limits.append(Limit(kind, value, weeks, (self.position,), rule, key))

    def window(self, ends: tuple[int, int], weeks: tuple[int, ...], rule: int, key: str) -> None:
        self.add(LimitKind.FLOOR, ends[0], weeks, rule, key)
        self.add(LimitKind.CEILING, ends[1], weeks, rule, key)


@dataclass(frozen=True, slots=True)
class Key:
    """All that is known of a key beside its type, which it annotates."""

    phrase: str
    """`{}` is its value, `{range}` its two ends, `{units}` a quantity and `{s}` a plural's ending.
    With a space in front, it continues the phrase before."""
    asks: tuple[LimitKind, ...] = ()
    """Limits that are the same for every series. Their value is `value` of the key's own."""
    value: Callable[[Any], Any] = lambda stated: stated
    limits: Callable[[Draft, Dated], None] | None = None
    """Adds limits that depend on the series."""
    ties: Callable[[Catalogue, Any, str], Iterable[Tie]] | None = None
    """Finds the series that it binds to each other, from all rules and its own name."""
    between: Callable[[Tie, Dated], Iterable[Limit]] | None = None
    """The limits on one such tie."""
    needs: str = ""
    """A key that must stand in the same rule."""
    column: str = ""
    """It skips series that have no such figure on file."""
    returns: bool = False
    """A starting price that breaks it is no conflict: the plan returns to it."""
    sets_price: bool = False
    """It is the reason for a price in its window, whichever way demand pulls."""
    replaces_step: bool = False
    in_coins: bool = False
    undated: bool = False
    accounts: bool = False
    """It says how money is counted. Without it, two plans could not be compared."""
