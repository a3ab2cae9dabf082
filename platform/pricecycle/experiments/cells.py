"""Cells: the series that must share an arm, because one's price moves another's sales or price."""

import numpy as np
import pandas as pd

from pricecycle.records.experiments import NO_CELL, Members
from pricecycle.records.inputs import Names
from pricecycle.rules.neighbourhoods import connected, group_labels, ranks, total_sets
from pricecycle.rules.schema import Rules
from qcasm.arrays import Ints


def find_cells(names: Names, rules: Rules, bundle: Ints) -> Ints:
    """Shoppers switch within a group whether or not the rules let the model say so."""
    totals = (member for _, member in total_sets(names, rules))
    return connected([bundle, group_labels(names), *totals])


def find_strata(names: Names, cell: Ints) -> Ints:
    """For each cell: its group, or one stratum for all that have no like at another location."""
    group = least(ranks(names.category, names.group), cell)
    alone = np.bincount(group)[group] == 1
    return ranks(np.where(alone, -1 if alone.sum() > 1 else group[np.argmin(alone)], group))


def least(values: Ints, label: Ints) -> Ints:
    """For each label from 0, the least of its values."""
    found = np.full(label.max() + 1, values.max())
    np.minimum.at(found, label, values)
    return found


def place_of(members: Members, ids: Ints) -> Ints:
    """Each series' row among the members, or -1."""
    return np.asarray(pd.Index(members.id).get_indexer(pd.Index(ids)), np.int64)


def cells_now(members: Members, names: Names, ties: list[Ints]) -> Ints:
    """The cell of each of today's series. A new one takes that of the first tie that has one."""
    place = place_of(members, names.id)
    cell = np.where(place >= 0, members.cell[place], NO_CELL)
    for label in ties:
        joined = np.full(label.max() + 1, NO_CELL)
        np.maximum.at(joined, label, cell)
        cell = np.where(cell == NO_CELL, joined[label], cell)
    new = np.flatnonzero(cell == NO_CELL)
    cell[new] = _emptied_cells(members.take(~np.isin(members.cell, cell)), names.take(new))
    return cell


def _emptied_cells(gone: Members, names: Names) -> Ints:
    """A range that replaces all of a cell's SKUs has none left to be tied to."""
    places = pd.Series(gone.cell).groupby([gone.category, gone.location]).min()
    wanted = pd.MultiIndex.from_arrays([names.category, names.location])
    return np.asarray(places.reindex(wanted, fill_value=NO_CELL), np.int64)
