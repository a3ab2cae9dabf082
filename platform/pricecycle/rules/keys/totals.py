"""Keys on sums over many series. They bind no one price, so the group planner reads them."""

from decimal import Decimal
from typing import Annotated, Self

from pydantic import model_validator

from pricecycle.rules.amounts import Amount, Change, Count, Level, Size
from pricecycle.rules.keys.key import Dated, Draft, Key
from pricecycle.rules.limits import LimitKind
from pricecycle.rules.selection import Selection

HIGHEST_LEVEL = Amount(Decimal("0.05"), relative=True)
"""For a group whose SKUs compete, where no rule states another."""

SIDES = {"max_price_level": 1, "min_price_level": -1}
LEVEL_KEYS = tuple(SIDES)
TARGET_KEYS = ("min_total_margin", "min_total_revenue", "min_total_units")
TOTAL_KEYS = LEVEL_KEYS + TARGET_KEYS


def _rationed(draft: Draft, dated: Dated) -> None:
    """A week that still has room is barred only because the series did not ask for it."""
    for is_full in (True, False):
        weeks = (week for week in dated.weeks if draft.member.barred.get(week) is is_full)
        limits = draft.limit(LimitKind.MAX_CHANGE, 0, weeks, dated.index, "max_changes_per_week")
        draft.of_regular += [limit._replace(silent=not is_full) for limit in limits]


_CHANGES = Key("at most {} change{s} a week at each location", limits=_rationed)
_MARGIN = Key("a total margin of at least {}", column="cost")


class TotalKeys(Selection):
    max_price_level: Annotated[Level | None, Key("a price level of at most {}")] = None
    min_price_level: Annotated[Level | None, Key("a price level of at least {}")] = None
    min_total_margin: Annotated[Size | None, _MARGIN] = None
    min_total_revenue: Annotated[Change | None, Key("total revenue of at least {}")] = None
    min_total_units: Annotated[Change | None, Key("total units of at least {units}")] = None
    max_changes_per_week: Annotated[Count | None, _CHANGES] = None

    @model_validator(mode="after")
    def _check_totals(self) -> Self:
        margin, low, high = self.min_total_margin, self.min_price_level, self.max_price_level
        if margin and margin.relative and margin.value >= 1:
            raise ValueError("`min_total_margin` is a share of revenue, so it must be below 100%")
        if low and high and low.value > high.value:
            raise ValueError(f"`min_price_level` ({low}) is above `max_price_level` ({high})")
        return self
