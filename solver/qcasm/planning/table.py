"""An item's numbers, checked and laid out as one table with a row for each week.

The table says everything week by week, so that kernels know nothing of defaults, of stock weeks
or of the week in which leftovers count.
"""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from qcasm.arrays import Floats

if TYPE_CHECKING:
    from qcasm.planning.problem import Item

SEASON, LOW, HIGH, CAUTION, RECEIPTS, ANCHOR, COST = range(7)
STOCK_WORTH = 7  # what a unit of closing stock adds to the objective
ORDER_COST, ORDER_LIMIT = 8, 9
UP, DOWN, UP_RATIO, DOWN_RATIO = range(10, 14)
MAX_STOCK, MIN_STOCK = 14, 15
BEFORE = 16  # the price before week 0, or -1

_COLUMNS = (
    # name in messages, default, least, most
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
)


@lru_cache(maxsize=16)
def _blanks(weeks: int) -> tuple[Floats, ...]:
    """Whole tables of the defaults, the least and the most, since broadcasting a row is slow."""
    return tuple(np.tile([column[at] for column in _COLUMNS], (weeks, 1)) for at in (1, 2, 3))


def tabulate(item: "Item") -> Floats:
    """The item's table. Raises `ValueError`, naming the item and the field, on bad input."""
    try:
        if not len(item.season):
            raise ValueError("season must have a value for each week")
        table = _blanks(len(item.season))[0].copy()
        _fill_prices(table, item)
        _fill_stock(table, item)
        _check_ranges(table)
    except (TypeError, ValueError) as error:
        raise ValueError(f"item {item.id!r}: {error}") from None
    return table


def _fill(table: Floats, column: int, value: Any) -> None:
    try:
        table[:, column] = value
    except (TypeError, ValueError):
        name = _COLUMNS[column][0]
        raise ValueError(f"{name} must be a number, or {len(table)} numbers") from None


def _fill_prices(table: Floats, item: "Item") -> None:
    _fill(table, SEASON, item.season)
    _fill(table, LOW, item.low)
    _fill(table, HIGH, item.high)
    _fill(table, COST, item.cost)
    _fill(table, CAUTION, item.caution)
    if item.price_before is not None:
        table[0, BEFORE] = _amount("price_before", item.price_before)
    anchor = item.price_before if item.anchor is None else item.anchor
    if anchor is None and table[:, CAUTION].any():
        raise ValueError("caution needs an anchor or a price_before")
    _fill(table, ANCHOR, item.high if anchor is None else anchor)
    if item.steps is not None:
        _fill(table, UP, item.steps.up)
        _fill(table, DOWN, item.steps.down)
        _fill(table, UP_RATIO, item.steps.up_ratio)
        _fill(table, DOWN_RATIO, item.steps.down_ratio)


def _fill_stock(table: Floats, item: "Item") -> None:
    if item.stock is None:
        if item.max_left is not None or item.orders is not None or item.salvage:
            raise ValueError("max_left, salvage and orders need a stock")
        return
    weeks = len(table)
    binding = weeks if item.stock_weeks is None else min(weeks, item.stock_weeks)
    if binding < 0:
        raise ValueError("stock_weeks must not be negative")
    left_week = (binding - 1) % weeks if item.left_week is None else item.left_week
    if not 0 <= left_week < weeks:
        raise ValueError(f"left_week must lie between 0 and {weeks - 1}")
    _fill(table, RECEIPTS, item.receipts)
    table[0, RECEIPTS] += _amount("stock", item.stock)
    table[:binding, MIN_STOCK] = 0.0
    table[left_week, STOCK_WORTH] = item.salvage
    if item.max_left is not None:
        table[left_week, MAX_STOCK] = item.max_left
    if item.orders is not None:
        _fill(table, ORDER_LIMIT, item.orders.limit)
        _fill(table, ORDER_COST, item.orders.extra_cost)
        table[binding:, ORDER_LIMIT] = 0.0
        table[:binding, STOCK_WORTH] -= _amount("holding_cost", item.orders.holding_cost)
        _check_orders_end(table)


def _check_orders_end(table: Floats) -> None:
    worth_if_kept = np.cumsum(table[::-1, STOCK_WORTH])[::-1]
    endless = np.isinf(table[:, ORDER_LIMIT]) & (worth_if_kept > table[:, ORDER_COST])
    if endless.any() and np.isinf(table[:, MAX_STOCK]).all():
        raise ValueError("salvage pays for orders without end; give the orders a limit")


def _amount(name: str, value: float) -> float:
    if not 0 <= value < math.inf:
        raise ValueError(f"{name} must be finite and not negative, not {value}")
    return value


def _check_ranges(table: Floats) -> None:
    _, lowest, highest = _blanks(len(table))
    fine = (table >= lowest) & (table <= highest)
    if np.count_nonzero(fine) < fine.size:
        week, column = np.argwhere(~fine)[0]
        name, _, least, most = _COLUMNS[column]
        needs = ["finite"] * (most < math.inf) + ["0 or more"] * (least == 0)
        raise ValueError(f"{name} must be {' and '.join(needs)}, not {table[week, column]}")
