"""What the solve stage decided for each series."""

from dataclasses import dataclass
from enum import IntEnum, IntFlag, StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pricecycle.common.money import to_amount
from pricecycle.records.columns import Columns, Texts, added
from pricecycle.records.experiments import NO_ARM
from pricecycle.records.inputs import PriceType
from qcasm.arrays import Bools, Floats, Ints

UNKNOWN_GAP = 1.0
"""The gap of a plan for which no bound was proven."""

NO_RULE = -1


class Reason(IntEnum):
    """What decided a price. The codes are stored, so none is ever reused."""

    DEMAND = 0
    CAUTION = 1
    STOCK = 2
    RULE = 3
    TRIED_RANGE = 4
    DEFAULT_STEP = 5
    NO_SALES = 6
    ONE_WEEK = 7
    ONE_PRICE = 8
    NO_COST = 9
    OUTSIDE_TRIED_RANGE = 10
    LEAD_TIME = 11
    PLANNED_PROMOTION = 12
    CONFLICT = 13
    OVERRIDE = 14
    FAILED = 15
    DELISTED = 16
    RISING = 17
    NO_RESPONSE = 18
    OPEN_PRICE = 19
    RETURN = 20
    DEFAULT_DRIFT = 21
    DEFAULT_MIN_CHANGE = 22
    LATER_WEEK = 23
    UNDER_WAY = 24
    DEFAULT_LEVEL = 25
    CONTROL = 26
    PRICE_TEST = 27

    def text(self, rule: str | None = None, detail: str = "") -> str:
        """The words in a prices file. `rule` names the rule behind the price, if one is."""
        words = f"{_WORDS[self]}: {rule}" if rule else _WORDS[self]
        return f"{words} ({detail})" if detail else words


_WORDS = {
    Reason.DEMAND: "demand curve",
    Reason.CAUTION: "caution",
    Reason.STOCK: "stock",
    Reason.RULE: "rule",
    Reason.TRIED_RANGE: "edge of the tried range",
    Reason.DEFAULT_STEP: "15% step limit",
    Reason.NO_SALES: "held: no sales",
    Reason.ONE_WEEK: "held: one week of sales",
    Reason.ONE_PRICE: "held: one price on record",
    Reason.NO_COST: "held: no cost",
    Reason.OUTSIDE_TRIED_RANGE: "outside the tried range",
    Reason.LEAD_TIME: "lead time",
    Reason.PLANNED_PROMOTION: "planned promotion",
    Reason.CONFLICT: "held: rules conflict",
    Reason.OVERRIDE: "override",
    Reason.FAILED: "held: could not be priced",
    Reason.DELISTED: "held: no longer sells",
    Reason.RISING: "held: sales rise with price",
    Reason.NO_RESPONSE: "held: sales do not respond to price",
    Reason.OPEN_PRICE: "held: an open price, with no list price to set",
    Reason.RETURN: "back to the regular price",
    Reason.DEFAULT_DRIFT: "25% drift limit",
    Reason.DEFAULT_MIN_CHANGE: "no change under 1%",
    Reason.LATER_WEEK: "set for a later week",
    Reason.UNDER_WAY: "deal under way",
    Reason.DEFAULT_LEVEL: "5% limit on the price level",
    Reason.CONTROL: "control group",
    Reason.PRICE_TEST: "price test",
}


class Mark(IntFlag):
    """What a run's summary counts about a series. The bits are stored."""

    ONE_PRICE = 1
    """Release 0.1.0 made the plan, and knew no regular price."""
    INFERRED = 2
    DEAL_ENDS = 4
    OPEN_PRICE = 8
    AT_DRIFT_LIMIT = 16
    FOLLOWS_DEAL = 32
    NOT_CLEARED = 64
    """It has stock to clear, and no known response to price to clear it by."""
    ROUNDED = 128
    """Today's price lies far from any whole coin."""
    DRIFTING = 256
    """It is at the drift limit, and today's regular price had already gone over halfway there."""
    STALE_COMPETITOR = 4096
    WILD_COMPETITOR = 8192
    NO_COMPETITOR = 16384
    """A rule names a competitor of whom it has no usable price."""
    IN_EXPERIMENT = 65536


class ExceptionKind(StrEnum):
    CONFLICT = "conflict"
    """Rules that cannot give way conflict, so the bundle holds today's prices."""
    GAVE_WAY = "gave_way"
    """A rule with a priority gave way."""
    RETURNING = "returning"
    """Today's price breaks a rule, and the plan returns to it as fast as the others allow."""
    FORCED = "forced"
    """A person forced an override past a rule."""
    SHORTFALL = "shortfall"
    """The plan gets as near to a total as it can. It is recorded for the first of its series."""
    FAILED = "failed"
    """The series could not be priced, and holds today's price."""


@dataclass(frozen=True)
class PlanException:
    """A recorded departure from the rules. `verify` lists these, and fails on any other."""

    series_id: int
    kind: ExceptionKind
    message: str
    rule: int = NO_RULE
    """The index of the rule that is broken. With `NO_RULE`, any may be."""
    week: int | None = None
    """The index of the week in the plan, or None for every week."""


@dataclass(frozen=True)
class Override:
    """A price that a person set for one series in one week of the plan."""

    series_id: int
    week: int
    price: int
    """Scaled money."""
    forced: bool = False
    """It may break rules, and each that it breaks becomes an exception."""


@dataclass(frozen=True)
class Plans(Columns):
    """Prices and their expected results. Amounts are in the objective's money, without caution."""

    price: Ints
    """(n, H): the charged price, as scaled money."""
    units: Floats
    """(n, H): expected sales, capped at stock."""
    orders: Floats
    """(n, H): units to order, or NaN where no rule asks for orders."""
    reason: NDArray[np.int16]
    """(n, H): a `Reason`."""
    rule: NDArray[np.int32]
    """(n, H): the index of the rule behind that reason, or `NO_RULE`."""
    value: Floats
    """The plan's expected objective over the horizon."""
    baseline: Floats
    """The same for holding today's regular price, with the same planned promotions."""
    gap: Floats
    """How far the plan of the series' bundle may lie below the best one, as a share of it.
    `UNKNOWN_GAP` where no bound was proven."""
    lost_units: Floats
    """Demand that stock cannot meet."""
    excess_units: Floats
    """Stock left above a target."""
    stock_raised: Bools
    """Stock pushed a price up, and no rule lets the series order more."""
    regular: Ints = added()
    """(n, H): scaled money."""
    price_type: NDArray[np.int8] = added()
    """(n, H): a `PriceType`. It is `REGULAR` just where the two prices are the same."""
    detail: Texts = added()
    """(n, H): the key behind the reason, and any other SKU or later week that is its cause."""
    gain_from_rules: Floats = added()
    """What the least change that obeys the rules adds to the baseline."""
    marks: Ints = added()
    """The bits of `Mark`."""
    arm: NDArray[np.int8] = added()
    """(n, H), as are the next three: the arm in an experiment, or `NO_ARM`."""
    asked: Ints = added()
    """The scaled regular price that the experiment asked for, or 0."""
    control_price: Ints = added()
    """With `control_units`: what the till would ask and sell in the control arm, or 0 and NaN."""
    control_units: Floats = added()

    def _defaults(self) -> dict[str, NDArray[Any]]:
        return {
            "regular": self.price,
            "price_type": np.zeros(self.price.shape, np.int8),
            "detail": np.full(self.price.shape, "", dtype=object),
            "gain_from_rules": np.zeros(len(self.price)),
            "marks": np.full(len(self.price), Mark.ONE_PRICE, np.int64),
            "arm": np.full(self.price.shape, NO_ARM, np.int8),
            "asked": np.zeros(self.price.shape, np.int64),
            "control_price": np.zeros(self.price.shape, np.int64),
            "control_units": np.full(self.price.shape, np.nan),
        }

    @property
    def lasting(self) -> Floats:
        """(n, H): the second argument of `Fits.demand`."""
        return lasting_prices(self.price, self.regular, self.price_type)


def lasting_prices(price: Ints, regular: Ints, price_type: NDArray[np.int8]) -> Floats:
    """The amounts that promotions lie on top of. A markdown lasts, so it is its own."""
    return to_amount(np.where(price_type == PriceType.PROMOTION, regular, price))


@dataclass(frozen=True)
class Solved:
    """The result of one solve unit."""

    plans: Plans
    exceptions: tuple[PlanException, ...] = ()
    least: Ints | None = None
    """(n, H): the regular prices of the least change that obeys the rules. They are not stored."""
