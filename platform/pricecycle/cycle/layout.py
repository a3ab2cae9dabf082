"""How a catalogue is cut into batches and lots, and those into units.

A batch is closed under two ties, so that a fit needs no other batch's data: all locations of a SKU,
which learn from each other, and all series that rules link. A solve needs whole neighbourhoods,
which run across SKUs at one location. Those that span batches are solved in *lots*: batches with no
data of their own, numbered after the others. Both follow the order of names, never of ids, which
depend on the order of imports.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pricecycle.records.columns import Columns, Texts, added
from pricecycle.records.inputs import Names
from pricecycle.rules.neighbourhoods import connected, ranks
from qcasm.arrays import Ints

# Every lot of a category reads most of its batches, so a large one gets few lots, and large ones.
# In a large run there are enough of them to share out even so.
_LOTS_IN_CATEGORY, _LOTS_IN_RUN = 16, 32
_LARGEST_LOT = 5000


@dataclass(frozen=True)
class Bundles(Columns):
    label: Ints
    """Equal for series that rules link."""
    neighbourhood: Ints = added()
    """Equal for series that may have to be solved together."""

    def _defaults(self) -> dict[str, NDArray[Any]]:
        return {"neighbourhood": self.label}


@dataclass(frozen=True)
class Lot(Columns):
    """Where each series' data is."""

    batch: Ints
    row: Ints


def cut_batches(names: Names, bundles: Bundles, size: int) -> Iterator[Ints]:
    """The rows of each batch, by SKU and location."""
    sku, location, category = map(ranks, (names.sku, names.location, names.category))
    cluster = connected([sku, bundles.label])
    order = np.lexsort((_least(sku, cluster), _least(category, cluster)))
    for rows in _fill(order, cluster, size):
        yield rows[np.lexsort((location[rows], sku[rows]))]


def cut_solves(
    categories: Texts, together: Ints, size: int, *, lots: bool = False
) -> Iterator[Ints]:
    """Whole neighbourhoods, by category. One that spans categories goes with its first."""
    if not len(together):
        return
    label = ranks(together)
    category = _least(ranks(categories), label)
    order = np.lexsort((_least(np.arange(len(label)), label), category))
    for rows in np.split(order, np.flatnonzero(np.diff(category[order])) + 1):
        share = max(len(rows) // _LOTS_IN_CATEGORY, len(label) // _LOTS_IN_RUN)
        most = max(size, min(share, _LARGEST_LOT)) if lots else size
        yield from map(np.sort, _fill(rows, label, most))


def halve(rows: Ints, ties: Ints | Texts) -> list[Ints]:
    """Two halves that keep rows with equal `ties` together, or none if all are tied."""
    rank = ranks(ties)
    first = rank < (rank.max() + 1) // 2
    return [rows[first], rows[~first]] if first.any() else []


def label_of(categories: Texts) -> str:
    names = [name or "no category" for name in sorted(set(categories))]
    first, *others = names or ["all categories"]
    return f"{first} and {len(others)} more" if others else first


def _least(values: Ints, label: Ints) -> Ints:
    """For each row, the least value among the rows that share its label."""
    least = np.full(label.max() + 1, values.max())
    np.minimum.at(least, label, values)
    return least[label]


def _fill(rows: Ints, label: Ints, size: int) -> Iterator[Ints]:
    """Cut after at most `size` rows, and only where the label changes, however far off that is."""
    ends = np.append(np.flatnonzero(np.diff(label[rows])) + 1, len(rows))
    start = 0
    while start < len(rows):
        nearest, beyond = np.searchsorted(ends, [start, start + size], side="right")
        end = ends[max(beyond - 1, nearest)]
        yield rows[start:end]
        start = end
