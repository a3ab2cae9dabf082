"""How a catalogue is cut into batches, and a batch into units.

A batch is closed under two ties, so that no unit needs another batch's data: all locations of a
SKU, which learn from each other, and all series that rules link. Batches follow the order of
categories and SKUs, never of ids, which depend on the order of imports.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pricecycle.records.columns import Columns, Texts
from pricecycle.records.inputs import Names
from qcasm.arrays import Bools, Ints


@dataclass(frozen=True)
class Bundles(Columns):
    label: Ints
    """Equal for series that rules link."""


def cut_batches(names: Names, bundles: Bundles, size: int) -> Iterator[Ints]:
    """The rows of each batch, by SKU and location."""
    sku, location, category = map(_ranks, (names.sku, names.location, names.category))
    bundle, count = _ranks(bundles.label), len(names)
    ties = coo_array((np.ones(count), (sku, count + bundle)), shape=(2 * count, 2 * count))
    cluster = connected_components(ties, directed=False)[1][sku]
    order = np.lexsort((_least(sku, cluster), _least(category, cluster)))
    for rows in _fill(order, cluster, size):
        yield rows[np.lexsort((location[rows], sku[rows]))]


def cut_solves(names: Names, bundles: Bundles, wanted: Bools, size: int) -> Iterator[Ints]:
    """A batch's solve units: whole bundles, by category. A bundle goes with its first category."""
    bundle = _ranks(bundles.label)
    category = _least(_ranks(names.category), bundle)
    order = np.lexsort((_least(np.arange(len(names)), bundle), category))
    for of_category in _runs(order[wanted[order]], category):
        yield from map(np.sort, _fill(of_category, bundle, size))


def halve(rows: Ints, ties: Ints | Texts) -> list[Ints]:
    """Two halves that keep rows with equal `ties` together, or none if all are tied."""
    rank = _ranks(ties[rows])
    first = rank < (rank.max() + 1) // 2
    return [rows[first], rows[~first]] if first.any() else []


def label_of(categories: Texts) -> str:
    names = [name or "no category" for name in sorted(set(categories))]
    first, *others = names or ["all categories"]
    return f"{first} and {len(others)} more" if others else first


def _ranks(values: Ints | Texts) -> Ints:
    return np.unique(values, return_inverse=True)[1]


def _least(values: Ints, label: Ints) -> Ints:
    """For each row, the least value among the rows that share its label."""
    least = np.full(label.max() + 1, values.max())
    np.minimum.at(least, label, values)
    return least[label]


def _runs(rows: Ints, label: Ints) -> list[Ints]:
    return np.split(rows, np.flatnonzero(np.diff(label[rows])) + 1) if len(rows) else []


def _fill(rows: Ints, label: Ints, size: int) -> Iterator[Ints]:
    """Cut after at most `size` rows, and only where the label changes, however far off that is."""
    ends = np.append(np.flatnonzero(np.diff(label[rows])) + 1, len(rows))
    start = 0
    while start < len(rows):
        nearest, beyond = np.searchsorted(ends, [start, start + size], side="right")
        end = ends[max(beyond - 1, nearest)]
        yield rows[start:end]
        start = end
