"""Bundles: the series that rules link, and which must therefore be solved together."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from pricecycle.common.money import SCALE, to_coins, to_scaled
from pricecycle.records.inputs import Names, Series
from pricecycle.rules.limits import Member
from pricecycle.rules.schema import KEYS, Rules
from pricecycle.rules.selection import Catalogue, Tie
from qcasm.arrays import Ints


def find_ties(catalogue: Catalogue, rules: Rules) -> list[Tie]:
    """Every tie among the catalogue's series, in the order of the rules."""
    found = (key.ties(catalogue, rules.rule, name) for name, key in KEYS.items() if key.ties)
    return sorted((tie for ties in found for tie in ties), key=lambda tie: tie.rule)


def link_bundles(names: Names, rules: Rules) -> Ints:
    """One label for each series, equal for series that rules link, directly or not."""
    return label_bundles(len(names), (tie.rows for tie in find_ties(Catalogue(names), rules)))


def label_bundles(size: int, ties: Iterable[Iterable[int]]) -> Ints:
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


@dataclass(frozen=True, slots=True)
class Bundle:
    """Series that rules link, in order of SKU and location so that no row order can matter."""

    rows: tuple[int, ...]
    members: tuple[Member, ...]
    selected_by: tuple[tuple[int, ...], ...]
    """For each member, the rules that select it."""
    ties: tuple[Tie, ...]
    """Their rows are positions in the bundle."""

    def only(self, kept: list[int]) -> "Bundle":
        """The members at these positions, with what is left of the ties among them."""
        position = {member: at for at, member in enumerate(kept)}
        ties = (
            replace(tie, rows=tuple(position[row] for row in tie.rows if row in position))
            for tie in self.ties
        )
        return Bundle(
            tuple(self.rows[member] for member in kept),
            tuple(self.members[member] for member in kept),
            tuple(self.selected_by[member] for member in kept),
            tuple(tie for tie in ties if len(tie.rows) > 1),
        )


def coin_of(rules: Rules) -> int:
    """The currency's smallest coin, in scaled money."""
    return int(SCALE // 10**rules.currency_decimals)


def held_prices(series: Series, rules: Rules) -> Ints:
    """(n, H): today's price, apart from the weeks that are already priced."""
    prices = np.where(np.isnan(series.approved_price), series.price[:, None], series.approved_price)
    prices[:, rules.lead_weeks :] = series.price[:, None]
    prices = np.where(np.isnan(series.promo_price), prices, series.promo_price)
    return to_coins(prices, rules.currency_decimals)


def split_into_bundles(series: Series, rules: Rules) -> list[Bundle]:
    catalogue = Catalogue(series)
    selected_by: list[list[int]] = [[] for _ in range(len(series))]
    for index, rule in enumerate(rules.rule):
        if not rule.named_skus():
            for row in catalogue.select(rule):
                selected_by[row].append(index)

    ties = find_ties(catalogue, rules)
    labels = label_bundles(len(series), (tie.rows for tie in ties)).tolist()
    members = _members(series, rules)
    rows_of: dict[int, list[int]] = defaultdict(list)
    ties_of = defaultdict(list)
    position = {}
    for row in sorted(range(len(series)), key=lambda r: (members[r].sku, members[r].location)):
        position[row] = len(rows_of[labels[row]])
        rows_of[labels[row]].append(row)
    for tie in ties:
        positions = [position[row] for row in tie.rows]
        ordered = positions if tie.ordered else sorted(positions)
        ties_of[labels[tie.rows[0]]].append(replace(tie, rows=tuple(ordered)))

    return [
        Bundle(
            tuple(rows),
            tuple(members[row] for row in rows),
            tuple(tuple(selected_by[row]) for row in rows),
            tuple(sorted(ties_of.get(label, ()))),
        )
        for label, rows in rows_of.items()
    ]


def last_change(before: int | None, today: int, lead: tuple[int, ...]) -> int | None:
    """The week of the last change, once the lead weeks have passed."""
    path = (today, *lead)
    return max((t for t in range(len(lead)) if path[t] != path[t + 1]), default=before)


def _members(series: Series, rules: Rules) -> list[Member]:
    held = held_prices(series, rules)
    stated: dict[int, dict[int, int]] = defaultdict(dict)
    for row, week in np.argwhere(~np.isnan(series.promo_price)).tolist():
        stated[row][week] = int(held[row, week])
    planned = defaultdict(set)
    for row, week in np.argwhere(series.promo | ~np.isnan(series.promo_price)).tolist():
        planned[row].add(week)

    todays = to_coins(series.price, rules.currency_decimals).tolist()
    exact, cost, regular, low, high = (
        to_scaled(np.where(np.isnan(column), series.price, column)).tolist()
        for column in (
            series.price,
            series.cost,
            series.regular_price,
            series.tried_low,
            series.tried_high,
        )
    )
    has_cost = (~np.isnan(series.cost)).tolist()
    changed = [-int(ago) if ago < np.inf else None for ago in series.weeks_since_change.tolist()]
    leads = map(tuple, held[:, : rules.lead_weeks].tolist())
    return [
        Member(
            sku=series.sku[row],
            location=series.location[row],
            today=todays[row],
            exact_today=exact[row],
            lead=lead,
            last_change=last_change(changed[row], todays[row], lead),
            cost=cost[row] if has_cost[row] else None,
            regular=regular[row],
            tried=(low[row], high[row]),
            stated=stated.get(row, {}),
            planned=frozenset(planned.get(row, ())),
        )
        for row, lead in enumerate(leads)
    ]
