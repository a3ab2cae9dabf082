"""Cohorts: lone series whose limits differ only in their values, and so are compiled at once.

A cohort passes through the compiler as one member whose prices are arrays. The defaults can take
such a member. A key with `limits` of its own need not, so its series are compiled one by one.
"""

from collections.abc import Iterator

import numpy as np

from pricecycle.records.inputs import PriceType, Series
from pricecycle.rules.amounts import size_of
from pricecycle.rules.bundles import Bundle, BundleList
from pricecycle.rules.keys.changes import is_narrow
from pricecycle.rules.schema import Rule, Rules
from qcasm.arrays import Bools, Ints

# Fewer series are compiled faster one by one.
_SMALLEST = 4


def longest_wait(rules: Rules) -> int:
    """A change that lies further back binds no week."""
    return max((rule.min_weeks_between_changes or 1 for rule in rules.rule), default=1)


def cohorts(
    bundles: BundleList, series: Series, rules: Rules, rows: Ints, marked: Bools
) -> Iterator[tuple[Ints, Bundle]]:
    """These rows, which have no ties and no deals to come, in sets with a bundle for each.

    `marked` rows are kept apart from the others.
    """
    members, numbers = bundles.members, dict[tuple[int, ...], int]()
    selection = [numbers.setdefault(own, len(numbers)) for own in bundles.selected_by]
    earliest = rules.lead_weeks - longest_wait(rules)
    changes = (
        np.maximum(past.last_change, earliest) for past in (members.regular, members.charged)
    )
    facts = np.column_stack([selection, marked, members.has_base, members.deal, *changes])
    apart = (members.deal[:, 0] == PriceType.MARKDOWN) | (series.asked_price > 0).any(axis=1)
    yield from _one_by_one(bundles, rows[apart[rows]])
    for alike in _split(rows[~apart[rows]], facts):
        own = [rules.rule[index] for index in bundles.selected_by[alike[0]]]
        if len(alike) < _SMALLEST or any(map(_needs_each_series, own)):
            yield from _one_by_one(bundles, alike)
            continue
        steps = (size_of(rule.max_change) for rule in own if rule.max_change)
        narrow = [is_narrow(step, members.regular.start) for step in steps]
        for some in _split(alike, np.column_stack(narrow)) if narrow else [alike]:
            first = some.item(0)
            yield some, Bundle((first,), (members.cohort(some),), (bundles.selected_by[first],), ())


def _needs_each_series(rule: Rule) -> bool:
    return bool(rule.extrapolate) or any(key.limits for key in rule.stated_keys().values())


def _one_by_one(bundles: BundleList, rows: Ints) -> Iterator[tuple[Ints, Bundle]]:
    for at, label in enumerate(bundles.labels[rows].tolist()):
        yield rows[at : at + 1], bundles[label]


def _split(rows: Ints, facts: np.ndarray) -> list[Ints]:
    """Into the sets whose facts are all the same."""
    rows = rows[np.lexsort(facts[rows].T)]
    differs = (facts[rows[1:]] != facts[rows[:-1]]).any(axis=1)
    return np.split(rows, np.flatnonzero(differs) + 1) if len(rows) else []
