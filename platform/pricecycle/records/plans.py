"""What the solve stage decided for each series."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum

import numpy as np
from numpy.typing import NDArray

from pricecycle.records.columns import Columns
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

    def text(self, rule: str | None = None) -> str:
        """The words in a prices file. `rule` names the rule behind the price, if one is."""
        words = _WORDS[self]
        return f"{words}: {rule}" if rule else words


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
}


class ExceptionKind(StrEnum):
    CONFLICT = "conflict"
    """Rules that cannot give way conflict, so the bundle holds today's prices."""
    GAVE_WAY = "gave_way"
    """A rule with a priority gave way."""
    RETURNING = "returning"
    """Today's price breaks a rule, and the plan returns to it as fast as the others allow."""
    FORCED = "forced"
    """A person forced an override past a rule."""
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
    """(n, H): scaled money."""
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
    """The same for holding today's price."""
    gap: Floats
    """How far the plan of the series' bundle may lie below the best one, as a share of it.
    `UNKNOWN_GAP` where no bound was proven."""
    lost_units: Floats
    """Demand that stock cannot meet."""
    excess_units: Floats
    """Stock left above a target."""
    stock_raised: Bools
    """Stock pushed a price up, and no rule lets the series order more."""


@dataclass(frozen=True)
class Solved:
    """The result of one solve unit."""

    plans: Plans
    exceptions: tuple[PlanException, ...] = ()
