"""Neighbourhoods: the series that bundles, groups and totals connect, and one solve must hold."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pricecycle.records.columns import Texts
from pricecycle.records.inputs import Names
from pricecycle.rules.keys.totals import TOTAL_KEYS
from pricecycle.rules.schema import Rules
from pricecycle.rules.selection import Catalogue
from qcasm.arrays import Bools, Ints


def ranks(*columns: Ints | Texts) -> Ints:
    """Numbers from 0 for the distinct rows of these columns, in their order."""
    joint = None
    for column in columns:
        codes, distinct = pd.factorize(column, sort=True)
        joint = (
            codes if joint is None else pd.factorize(joint * len(distinct) + codes, sort=True)[0]
        )
    return np.asarray(joint)


def group_labels(names: Names) -> Ints:
    """Equal for the series of one group at one location."""
    return ranks(names.category, names.group, names.location)


def total_sets(names: Names, rules: Rules) -> Iterator[tuple[int, Ints]]:
    """Each rule that states a total, with a label for each category and location that it selects.

    Series that it does not select have -1.
    """
    stating = [at for at, rule in enumerate(rules.rule) if rule.stated().intersection(TOTAL_KEYS)]
    catalogue = Catalogue(names) if stating else None
    for index in stating:
        if catalogue and (rows := catalogue.select(rules.rule[index])):
            member = np.full(len(names), -1)
            member[rows] = ranks(names.category[rows], names.location[rows])
            yield index, member


def neighbourhoods(names: Names, rules: Rules, bundle: Ints, competes: Bools | None = None) -> Ints:
    """A label for each series. Before the fits say which series compete, any may."""
    ties = [bundle, *(member for _, member in total_sets(names, rules))]
    if rules.substitution and rules.demand != "paper":
        group = group_labels(names)
        ties.append(
            group if competes is None else np.where(np.isin(group, group[competes]), group, -1)
        )
    return connected(ties)


def connected(ties: list[Ints]) -> Ints:
    """Equal for rows that share a label in any of these, directly or not. -1 ties nothing."""
    lowest, before = np.arange(len(ties[0])), np.zeros(0, np.int64)
    while not np.array_equal(lowest, before):
        before = lowest.copy()
        for label in ties:
            rows, least = np.flatnonzero(label >= 0), np.full(label.max(initial=0) + 1, len(lowest))
            np.minimum.at(least, label[rows], lowest[rows])
            np.minimum.at(lowest, lowest[rows], least[label[rows]])
            lowest = lowest[lowest]
    return lowest
