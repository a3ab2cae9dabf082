"""An item's numbers, checked and laid out as one table with a row for each week.

The table says everything week by week, so that kernels know nothing of defaults, of stock weeks
or of the week in which leftovers count.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from qcasm.arrays import Floats

SEASON, LOW, HIGH, CAUTION, RECEIPTS, ANCHOR, COST = range(7)
STOCK_WORTH = 7  # what a unit of closing stock adds to the objective
ORDER_COST, ORDER_LIMIT = 8, 9
UP, DOWN, UP_RATIO, DOWN_RATIO = range(10, 14)
MAX_STOCK, MIN_STOCK = 14, 15
BEFORE = 16  # the price before week 0, or -1
TILT = 17  # what each unit of money of the price adds to the objective
WEIGHT = 18  # the factor on revenue

_COLUMNS = (
    # name, default, least, most
    ("season", 0.0, 0.0, 1e100),
    ("low", 0.0, 0.0, 1e100),
    ("high", 0.0, 0.0, 1e100),
    ("caution", 0.0, 0.0, 1e100),
    ("receipts", 0.0, 0.0, 1e100),
    ("anchor", 0.0, 0.0, 1e100),
    ("cost", 0.0, -1e100, 1e100),
    ("salvage", 0.0, -1e100, 1e100),
    ("extra_cost", 0.0, 0.0, 1e100),
    ("limit", 0.0, 0.0, math.inf),
    ("up", math.inf, 0.0, math.inf),
    ("down", math.inf, 0.0, math.inf),
    ("up_ratio", math.inf, 0.0, math.inf),
    ("down_ratio", math.inf, 0.0, math.inf),
    ("max_left", math.inf, 0.0, math.inf),
    ("stock", -math.inf, -math.inf, 0.0),
    ("price_before", -1.0, -1.0, 1e100),
    ("tilt", 0.0, -1e100, 1e100),
    ("weight", 1.0, 0.0, 1e100),
)
_POSITION = {name: position for position, (name, *_) in enumerate(_COLUMNS)}


@lru_cache(maxsize=16)
def _blanks(weeks: int) -> tuple[Floats, ...]:
    """Whole tables of the defaults, the least and the most, since broadcasting a row is slow."""
    return tuple(np.tile([column[at] for column in _COLUMNS], (weeks, 1)) for at in (1, 2, 3))


def blank(weeks: int) -> Floats:
    if not weeks:
        raise ValueError("season must have a value for each week")
    return _blanks(weeks)[0].copy()


def fill(table: Floats, **columns: Any) -> None:
    """Set the columns of these names, each to one number or to one for each week."""
    for name, value in columns.items():
        try:
            table[:, _POSITION[name]] = value
        except (TypeError, ValueError):
            raise ValueError(f"{name} must be a number, or {len(table)} numbers") from None


def check_ranges(table: Floats) -> None:
    _, lowest, highest = _blanks(len(table))
    fine = (table >= lowest) & (table <= highest)
    if np.count_nonzero(fine) < fine.size:
        week, column = np.argwhere(~fine)[0]
        name, _, least, most = _COLUMNS[column]
        needs = ["finite"] * (most < math.inf) + ["0 or more"] * (least == 0)
        raise ValueError(f"{name} must be {' and '.join(needs)}, not {table[week, column]}")
