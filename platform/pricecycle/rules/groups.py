"""Groups: the series that rules link, and which must therefore be solved together."""

from collections.abc import Iterable

import numpy as np

from pricecycle.records.inputs import Names
from pricecycle.rules.schema import Rules
from pricecycle.rules.selecting import Catalogue, find_ties
from qcasm.arrays import Ints


def link_groups(names: Names, rules: Rules) -> Ints:
    """One label for each series, equal for series that rules link, directly or not."""
    return label_groups(len(names), (tie.rows for tie in find_ties(Catalogue(names), rules)))


def label_groups(size: int, ties: Iterable[Iterable[int]]) -> Ints:
    """For each row, the lowest row that ties connect it to."""
    parent = list(range(size))

    def root(row: int) -> int:
        while parent[row] != row:
            parent[row] = parent[parent[row]]
            row = parent[row]
        return row

    for tie in ties:
        roots = {root(row) for row in tie}
        lowest = min(roots)
        for other in roots:
            parent[other] = lowest
    return np.array([root(row) for row in range(size)], dtype=np.int64)
