"""What a run knows before it fits anything: the output of the snapshot.

Money here is a float in the currency's unit, and NaN means unknown. Shapes use `n` for series, `W`
for the weeks of history and `H` for the weeks of the horizon.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from enum import IntEnum, StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pricecycle.records.columns import Columns, Texts, added
from pricecycle.records.experiments import NO_ARM
from qcasm.arrays import Bools, Floats, Ints

BASE_WEEKS = 26
"""The weeks of history that give a series its base price and its weight."""
CHANGE_WEEKS = 104
"""How far back a series remembers the changes of its regular price."""
SAME_COST = 0.005
"""A cost within this share of the usual one has not changed."""


class Objective(StrEnum):
    PROFIT = "profit"
    REVENUE = "revenue"


class PriceType(IntEnum):
    """What kind of price the till asks. The codes are stored."""

    REGULAR = 0
    PROMOTION = 1
    MARKDOWN = 2


class RegularSource(IntEnum):
    """Where a regular price came from. The codes are stored."""

    INFERRED = 0
    SALES = 1
    SKU_FILE = 2
    PLAN = 3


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
    group: Texts = added()
    """The SKUs that shoppers choose between. It is the category where the SKU file names none."""
    brand: Texts = added()
    size: Floats = added()
    """What a pack holds, in grams, millilitres, metres or pieces."""
    dimension: Texts = added()
    """Of the size: `mass`, `volume`, `length` or `count`."""
    like: Texts = added()
    """The SKU that a new one learns from."""

    def _defaults(self) -> dict[str, NDArray[Any]]:
        blank = np.full(len(self.id), "", dtype=object)
        texts = dict.fromkeys(("brand", "dimension", "like"), blank)
        return texts | {"group": self.category, "size": np.full(len(self.id), np.nan)}


@dataclass(frozen=True, kw_only=True)
class Series(Names):
    """Each series as it stands today, and what is already planned for it."""

    cost: Floats
    price: Floats
    """Today's price. It is known and above zero, but may hold fractions of a cent."""
    regular_price: Floats
    """Today's price without promotion or markdown."""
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
    price_type: NDArray[np.int8] = added()
    """The `PriceType` of today's price."""
    flagged: Bools = added()
    """The sales, the calendar or the approved plan call today's price a promotion."""
    announced: Bools = added()
    """The calendar or the approved plan does, so that it was meant to end."""
    regular_source: NDArray[np.int8] = added()
    """The `RegularSource` of today's regular price."""
    base_price: Floats = added()
    """The median regular price of `BASE_WEEKS`, moved by any change in cost since.
    It is NaN only in a snapshot of release 0.1.0, which knew one price."""
    weight: Floats = added()
    """The units sold in `BASE_WEEKS`."""
    open_price: Bools = added()
    """A till key whose price is typed in at each sale, so that there is no list price to set."""
    weeks_since_regular_change: Floats = added()
    regular_changes: Bools = added()
    """(n, `CHANGE_WEEKS`): the regular price changed that many weeks before the plan's first.
    Column 0 is a change since the last week of history."""
    approved_regular: Floats = added()
    """(n, H): the regular price that goes with `approved_price`. NaN if its plan had none."""
    approved_type: NDArray[np.int8] = added()
    """(n, H): its `PriceType`."""
    tax: Floats = added()
    """The rate that the files state, such as 0.2. Prices include it, and costs do not."""
    barred: Bools = added()
    """(n, H): `max_changes_per_week` spends that week's changes on other series."""
    no_room: Bools = added()
    """(n, H): it has none left for this one."""
    net: Floats = added()
    """(n, H): the share of a price that the shop keeps, `1 / (1 + rate)`, by files and rules."""
    costs: Floats = added()
    """(n, H): each week's cost, of which `cost` is the first. A row is all known, or all NaN."""
    usual_cost: Floats = added()
    """The median cost of `BASE_WEEKS`."""
    usual_price: Floats = added()
    """The median regular price of those weeks that had the usual cost."""
    quotes: Texts = added()
    """Competitors' prices, as `records.quotes` writes them."""
    arm: NDArray[np.int8] = added()
    """(n, H): its arm in an experiment, or `NO_ARM`."""
    asked_price: Floats = added()
    """(n, H): the regular price that an experiment asks for, or NaN. Any rule overrules it."""
    asked_step: Floats = added()
    """(n, H): or else the share that it adds to the plan's regular price, or NaN."""
    control_price: Floats = added()
    """The regular price before that experiment, or NaN."""
    home: Ints = added()
    """Its batch in the run's snapshot. As with `id`, no result may depend on it."""

    def _defaults(self) -> dict[str, NDArray[Any]]:
        count = len(self.id)
        return super()._defaults() | {
            "price_type": np.zeros(count, np.int8),
            "flagged": np.zeros(count, bool),
            "announced": np.zeros(count, bool),
            "regular_source": np.zeros(count, np.int8),
            "base_price": np.full(count, np.nan),
            "weight": np.ones(count),
            "open_price": np.zeros(count, bool),
            "weeks_since_regular_change": self.weeks_since_change,
            "regular_changes": self.weeks_since_change[:, None] == np.arange(CHANGE_WEEKS),
            "approved_regular": self.approved_price,
            "approved_type": np.zeros(self.approved_price.shape, np.int8),
            "tax": np.full(count, np.nan),
            "barred": np.zeros(self.promo.shape, bool),
            "no_room": np.zeros(self.promo.shape, bool),
            "net": np.ones(self.promo.shape),
            "costs": self.cost[:, None] * np.ones(self.promo.shape),
            "usual_cost": self.cost,
            "usual_price": self.regular_price,
            "quotes": np.full(count, "", dtype=object),
            "arm": np.full(self.promo.shape, NO_ARM, np.int8),
            "asked_price": np.full(self.promo.shape, np.nan),
            "asked_step": np.full(self.promo.shape, np.nan),
            "control_price": np.full(count, np.nan),
            "home": np.zeros(count, np.int64),
        }


@dataclass(frozen=True)
class History(Columns):
    """Weekly sales, (n, W), oldest first, on the same weeks for every series of a run."""

    price: Floats
    """The unit-weighted price. It may be NaN in a week that sold nothing."""
    units: Floats
    """Never negative. NaN where the week is unknown, which is not the same as zero."""
    promo: Bools
    sold_out: Bools
    regular: Floats = added(kw_only=False)
    """The price without promotion or markdown. It is NaN until the first week with a price."""
    like_price: NDArray[np.float32] = added(kw_only=False)
    """With the next two, the sales of the SKU that the series is `like`. NaN if there is none."""
    like_units: NDArray[np.float32] = added(kw_only=False)
    """NaN also where it sold out."""
    like_promo: Bools = added(kw_only=False)
    chance: Bools = added(kw_only=False)
    """An experiment decided whether the regular price changed in that week."""

    def _defaults(self) -> dict[str, NDArray[Any]]:
        like_price, like_units = np.full((2, *self.price.shape), np.nan, np.float32)
        likes = {"like_price": like_price, "like_units": like_units}
        like_promo, chance = np.zeros((2, *self.price.shape), bool)
        return likes | {"regular": self.price, "like_promo": like_promo, "chance": chance}
