"""One series' observations as rows of the descent's table: sorted, with repeats merged."""

from qcasm.arrays import Floats, Ints
from qcasm.compiling import kernel
from qcasm.fitting.descent import LIMITS, PRICE, TARGET, WEIGHT

SAME_PRICE = 1e-9
"""Prices this close, relatively, are one price: `a - b * price` could not tell them apart."""


@kernel
def tabulate(seen: Floats, table: Floats, starts: Ints) -> int:
    """Enter the rows (price, units, weight) of `seen`, and count their distinct prices.

    The table's rows from `starts[k]` to `starts[k + 1]` share the k-th price.
    """
    prices, row = 0, LIMITS
    for week in range(len(seen)):
        price, units, weight = seen[week, 0], seen[week, 1], seen[week, 2]
        if weight == 0:
            continue
        if prices == 0 or price > table[row - 1, PRICE] * (1 + SAME_PRICE):
            starts[prices] = row
            prices += 1
        elif units == table[row - 1, TARGET]:
            table[row - 1, WEIGHT] += weight
            continue
        else:
            price = table[row - 1, PRICE]
        table[row, PRICE], table[row, TARGET], table[row, WEIGHT] = price, units, weight
        row += 1
    starts[prices] = row
    return prices


@kernel
def sort(seen: Floats) -> None:
    """Order the rows by price, then units, then weight, so that their given order cannot matter.

    This is Shell's sort, which compiles in a fraction of the time that numba's own takes.
    """
    stride = len(seen)
    while stride > 1:
        stride = stride // 4 | 1
        for week in range(stride, len(seen)):
            price, units, weight = seen[week, 0], seen[week, 1], seen[week, 2]
            to = week
            while to >= stride:
                p, u, w = seen[to - stride, 0], seen[to - stride, 1], seen[to - stride, 2]
                if p < price or (p == price and (u < units or (u == units and w <= weight))):
                    break
                seen[to, 0], seen[to, 1], seen[to, 2] = p, u, w
                to -= stride
            seen[to, 0], seen[to, 1], seen[to, 2] = price, units, weight
