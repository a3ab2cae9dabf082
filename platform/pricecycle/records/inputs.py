"""What a run knows before it fits anything: the output of the snapshot.

Money here is a float in the currency's unit, and NaN means unknown. Shapes use `n` for series, `W`
for the weeks of history and `H` for the weeks of the horizon.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

from pricecycle.records.columns import Columns, Texts
from qcasm.arrays import Bools, Floats, Ints


class Objective(StrEnum):
    PROFIT = "profit"
    REVENUE = "revenue"


@dataclass(frozen=True)
class Frame:
    """What all series of a run share. History ends the day before `first_week`."""

    first_week: date
    history_weeks: int
    horizon_weeks: int
    objective: Objective

    def week(self, index: int) -> date:
        """The first day of a week of the plan. Negative indices reach into history."""
        return self.first_week + timedelta(weeks=index)

    @property
    def weeks(self) -> list[date]:
        return [self.week(index) for index in range(self.horizon_weeks)]


@dataclass(frozen=True)
class Names(Columns):
    """Who each series is: all that a rule's selectors can see. Absent text is empty."""

    id: Ints
    """The store's key. It depends on the order of imports, so no result may depend on it."""
    sku: Texts
    location: Texts
    category: Texts


@dataclass(frozen=True)
class Series(Names):
    """Each series as it stands today, and what is already planned for it."""

    cost: Floats
    price: Floats
    """Today's price. It is known and above zero, but may hold fractions of a cent."""
    regular_price: Floats
    tried_low: Floats
    """With `tried_high`, the tried range. Both are today's price if nothing was ever sold."""
    tried_high: Floats
    weeks_since_change: Floats
    """From the last change of price on record to the plan's first week; infinite if none."""
    stock: Floats
    """On hand when the plan starts. NaN means that there is no stock limit."""
    receipts: Floats
    """(n, H): units that arrive at the start of each week."""
    promo: Bools
    """(n, H): a promotion is planned in that week."""
    promo_price: Floats
    """(n, H): that promotion's stated price, or NaN."""
    approved_price: Floats
    """(n, H): the price that the approved plan sets for that week, or NaN."""
    promo_price_before: Floats
    """The stated price of a planned promotion in the week before the plan, or NaN."""


@dataclass(frozen=True)
class History(Columns):
    """Weekly sales, (n, W), oldest first, on the same weeks for every series of a run."""

    price: Floats
    """The unit-weighted price. It may be NaN in a week that sold nothing."""
    units: Floats
    """Never negative. NaN where the week is unknown, which is not the same as zero."""
    promo: Bools
    sold_out: Bools
