"""Limits: what rules come to for particular series and weeks, in scaled money.

A limit is the unit that can be loosened, named in a conflict, or given as the reason for a price.
"""

from collections.abc import Container
from dataclasses import dataclass, field
from enum import IntEnum, auto
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from pricecycle.records.inputs import PriceType
from pricecycle.records.plans import Reason
from pricecycle.records.quotes import Quote

Size = int | Fraction
"""Scaled money as an `int`, or a share of a price as a `Fraction`."""

# The keys of limits that no rule states.
DEFAULT_STEP = "default step"
TRIED_RANGE = "tried range"
PLANNED = "planned promotion"
OVERRIDE = "override"
DEFAULT_DRIFT = "default drift"
DEFAULT_MIN_CHANGE = "default smallest change"
RESTING = "regular price at rest"
UNDER_WAY = "deal under way"
AT_REGULAR = "regular price"
FOLLOWING = "no deal of its own"
EXPERIMENT = "experiment"
REASONS = {
    EXPERIMENT: Reason.PRICE_TEST,
    DEFAULT_STEP: Reason.DEFAULT_STEP,
    TRIED_RANGE: Reason.TRIED_RANGE,
    PLANNED: Reason.PLANNED_PROMOTION,
    OVERRIDE: Reason.OVERRIDE,
    DEFAULT_DRIFT: Reason.DEFAULT_DRIFT,
    DEFAULT_MIN_CHANGE: Reason.DEFAULT_MIN_CHANGE,
    UNDER_WAY: Reason.UNDER_WAY,
}

_SMALLEST_SHARE = Fraction(1, 1_000_000)


class LimitKind(IntEnum):
    """What a limit asks. Of several that are in a price's way, the first here is its reason."""

    FLOOR = auto()
    CEILING = auto()
    LINK = auto()
    """`first >= ratio * second + by`, with the value `(ratio, by)`."""
    TRIED_LOW = auto()
    """With `TRIED_HIGH`, a floor and a ceiling on new prices only."""
    TRIED_HIGH = auto()
    NEVER_UP = auto()
    APART = auto()
    MAX_PROMOTIONS = auto()
    MAX_CHANGE = auto()
    MAX_CHANGES = auto()
    SPACING = auto()
    MIN_CHANGE = auto()
    SAME = auto()
    """The members' prices differ by at most the value, which is 0 until it is loosened."""
    LADDER = auto()


LEVELS = (LimitKind.FLOOR, LimitKind.CEILING, LimitKind.LINK, LimitKind.SAME)
"""The kinds that one week's prices meet or break by themselves."""
QUOTAS = (LimitKind.MAX_CHANGES, LimitKind.MAX_PROMOTIONS)
TRIED = (LimitKind.TRIED_LOW, LimitKind.TRIED_HIGH)


class Rungs(NamedTuple):
    """The prices whose remainder by `period` is among `rungs`. With no period, `rungs` alone."""

    rungs: tuple[int, ...]
    period: int = 0


class Limit(NamedTuple):
    kind: LimitKind
    value: Any
    weeks: tuple[int, ...]
    members: tuple[int, ...]
    """Positions in the bundle."""
    rule: int
    key: str
    soft: bool = False
    deferred: bool = False
    """A plan may return to it as if it bound the first free week. Either its rule selects that
    week, but a deal covers the regular price until later; or a change in cost brings it about."""
    silent: bool = False
    """It is never given as a reason."""

    @property
    def yields(self) -> bool:
        """It gives way to every rule, and no exception is recorded for that."""
        return self.soft or self.kind in TRIED

    def loosened(self, slack: int, coin: int) -> "Limit | None":
        """This limit eased by `slack` of its smallest steps, or None if nothing is left of it."""
        if not slack:
            return self
        step = slack * (_SMALLEST_SHARE if isinstance(self.value, Fraction) else coin)
        match self.kind:
            case LimitKind.FLOOR | LimitKind.TRIED_LOW | LimitKind.MIN_CHANGE if self.value > step:
                return self._replace(value=self.value - step)
            case LimitKind.CEILING | LimitKind.TRIED_HIGH | LimitKind.MAX_CHANGE | LimitKind.SAME:
                return self._replace(value=self.value + step)
            case LimitKind.SPACING if self.value > slack:
                return self._replace(value=self.value - slack)
            case LimitKind.MAX_CHANGES | LimitKind.MAX_PROMOTIONS:
                return self._replace(value=self.value + slack)
            case LimitKind.LINK:
                return self._replace(value=(self.value[0], self.value[1] - step))
        return None

    def allows(self, own: list[int]) -> bool:
        """Whether one week's prices of its members meet this limit, if it is among `LEVELS`."""
        match self.kind:
            case LimitKind.FLOOR:
                return bool(own[0] >= self.value)
            case LimitKind.CEILING:
                return bool(own[0] <= self.value)
            case LimitKind.LINK:
                return bool(own[0] >= self.value[0] * own[1] + self.value[1])
            case LimitKind.SAME:
                return bool(max(own) - min(own) <= self.value)
        return True


class Charged(NamedTuple):
    """What the till asks before the free weeks. The first four are as in `Member`."""

    today: int
    exact_today: int
    lead: tuple[int, ...]
    last_change: int | None
    kind: PriceType
    """Of the starting price."""
    flagged: bool
    announced: bool
    certain: bool
    """A flag, a file or a plan says that it is a deal. Otherwise it may be a lasting cut."""

    @property
    def start(self) -> int:
        return self.lead[-1] if self.lead else self.today


class Costs(NamedTuple):
    weekly: tuple[tuple[int, int], ...]
    """Each week's cost, and its rate of tax in millionths."""
    usual: int
    usual_price: int


@dataclass(frozen=True, slots=True)
class Member:
    """One series of a bundle, as it stands before the plan. Its prices are the regular ones."""

    sku: str
    location: str
    today: int
    """Today's price, rounded to a coin."""
    exact_today: int
    lead: tuple[int, ...]
    last_change: int | None
    """The week of the last change before the free weeks. -1 is the week before the plan."""
    costs: Costs | None
    regular: int
    """What discounts are taken off: the starting regular price, before any rounding."""
    tried: tuple[int, int]
    stated: dict[int, int]
    """The stated price of a planned promotion, by week."""
    planned: frozenset[int]
    """The weeks of planned promotions."""
    charged: Charged
    base: int | None
    """None in a snapshot of release 0.1.0."""
    changes: tuple[int, ...]
    """The weeks of its changes before the free weeks, where a rule counts them."""
    quotes: tuple[Quote, ...]
    competitor_days: int
    asked: dict[int, tuple[int, int]]
    """By week: the price that an experiment asks for, and that price without its step."""
    barred: dict[int, bool] = field(default_factory=dict)
    """The weeks that `max_changes_per_week` did not grant it, and whether each had no room."""

    @property
    def start(self) -> int:
        return self.lead[-1] if self.lead else self.today

    @property
    def label(self) -> str:
        return f"{self.sku} at {self.location}" if self.location else self.sku


class Promotions(NamedTuple):
    """A member's promotions, where the rules know of any."""

    tops: dict[int, int]
    """For each week that the solver may choose: the price at or below which it has done so."""
    fixed: frozenset[int]
    """The weeks that are promoted in any case."""


@dataclass(frozen=True, slots=True)
class Scope:
    """All that a bundle's limits refer to."""

    weeks: int
    coin: int
    members: tuple[Member, ...]
    promotions: tuple[Promotions, ...]
    highest: int
    """A price above any that the rules could call for. It stands in for a missing ceiling."""
    merged_only: bool = False
    """A family or zone has one price path, whatever its members' histories."""
    clearing: frozenset[int] = frozenset()
    """The members that step down in a markdown, and may sell out early."""

    @property
    def first_free(self) -> int:
        return len(self.members[0].lead)


def money_of(size: Size, price: int) -> int:
    """The whole scaled money that a size comes to at a price, rounded down."""
    return size if isinstance(size, int) else price * size.numerator // size.denominator


def lifted(limits: list[Limit], kinds: Container[LimitKind], weeks: Container[int]) -> list[Limit]:
    """The limits, with those of some kinds no longer binding in some weeks."""
    if not weeks:
        return limits
    eased = (x._replace(weeks=without(x.weeks, weeks)) if x.kind in kinds else x for x in limits)
    return [limit for limit in eased if limit.weeks]


def without(weeks: tuple[int, ...], dropped: Container[int]) -> tuple[int, ...]:
    return tuple(week for week in weeks if week not in dropped) if dropped else weeks


def largest(first: Any, *others: Any) -> Any:
    """`max`, also for the prices of a cohort. If any of them is an array, the first must be."""
    is_array = isinstance(first, np.ndarray)
    return reduce(np.maximum, others, first) if is_array else max((first, *others))


def smallest(first: Any, other: Any) -> Any:
    return -largest(-first, -other)


def up(price: int, coin: int) -> int:
    return -(-price // coin) * coin


def down(price: int, coin: int) -> int:
    return price // coin * coin
