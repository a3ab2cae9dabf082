"""What defines a key, and the draft to which it adds its limits."""

from collections.abc import Callable, Collection, Container, Iterable
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from pricecycle.records.inputs import PriceType
from pricecycle.rules.limits import Limit, LimitKind, Member, without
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
    overridden: dict[int, int]
    """The price that a person set, by week."""
    limits: list[Limit] = field(default_factory=list)
    """On both prices, unless their rule is `regular_only`."""
    of_regular: list[Limit] = field(default_factory=list)
    of_deals: list[Limit] = field(default_factory=list)
    deals: dict[int, PriceType] = field(default_factory=dict)
    """The weeks in which the till asks another price than the regular one, in any case."""
    exempt: set[int] = field(default_factory=set)
    """Those of them that a price enters free of the limits on changes."""
    promoted: set[int] = field(default_factory=set)
    choices: list[Dated] = field(default_factory=list)
    """The rules that let the solver choose promotions."""
    steps: list[Dated] = field(default_factory=list)
    """The rules that let it choose markdowns."""
    stays: bool = False
    """A rule takes the deal that is under way for a markdown."""
    replaced: dict[str, set[int]] = field(default_factory=dict)
    """For each default, the weeks in which a key replaces it."""

    def limit(
        self,
        kind: LimitKind,
        value: Any,
        weeks: Iterable[int],
        rule: int,
        key: str,
        soft: bool = False,
    ) -> list[Limit]:
        """One limit on this member, or none if there are no weeks."""
        weeks = tuple(weeks)
        return [Limit(kind, value, weeks, (self.position,), rule, key, soft)] if weeks else []

    def between(
        self, ends: tuple[int, int], weeks: Collection[int], rule: int, key: str, soft: bool = False
    ) -> list[Limit]:
        floor = self.limit(LimitKind.FLOOR, ends[0], weeks, rule, key, soft)
        return floor + self.limit(LimitKind.CEILING, ends[1], weeks, rule, key, soft)

    def add(self, kind: LimitKind, value: Any, weeks: tuple[int, ...], rule: int, key: str) -> None:
        self.limits += self.limit(kind, value, weeks, rule, key)

    def by_default(self, key: str) -> tuple[int, ...]:
        """The weeks in which a default holds."""
        return without(self.free, self.replaced.get(key, ()))

    def leading(self, weeks: Container[int]) -> tuple[int, ...]:
        """The first free weeks, for as long as they are among these."""
        return tuple(takewhile(weeks.__contains__, self.free))


@dataclass(frozen=True, slots=True)
class Key:
    """All that is known of a key beside its type, which it annotates."""

    phrase: str
    """`{}` is its value, `{range}` its two ends, `{units}` a quantity and `{s}` a plural's ending.
    `{upto}` is "at most" before a single value. With a space in front, it continues the phrase
    before."""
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
    replaces: str = ""
    """The default that it takes the place of."""
    in_coins: bool = False
    undated: bool = False
    accounts: bool = False
    """It is no limit, but says how money is counted or how other keys are read."""
