"""Bundles: the series that rules link, and which must therefore be solved together."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricecycle.common.money import SCALE, to_coins, to_scaled
from pricecycle.records.inputs import Names, PriceType, RegularSource, Series
from pricecycle.records.plans import lasting_prices
from pricecycle.records.quotes import quotes_in
from pricecycle.rules.limits import Charged, Costs, Member
from pricecycle.rules.schema import KEYS, Rules
from pricecycle.rules.selection import Catalogue, Tie
from qcasm.arrays import Floats, Ints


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


class Prices(NamedTuple):
    """Two scaled prices and a `PriceType`, each (n, H)."""

    price: Ints
    regular: Ints
    kind: NDArray[np.int8]

    @property
    def lasting(self) -> Floats:
        return lasting_prices(*self)

    @property
    def columns(self) -> list[np.ndarray]:
        return [self.price, self.regular, self.kind]

    def copy(self) -> "Prices":
        return Prices(self.price.copy(), self.regular.copy(), self.kind.copy())


def todays_regular(series: Series) -> Floats:
    """A snapshot of 0.1.0 has a regular price that is only a median, and no deal under way."""
    return np.where(series.price_type == PriceType.REGULAR, series.price, series.regular_price)


def held_prices(series: Series, rules: Rules) -> Prices:
    """Today's regular price, but for weeks that are already priced, and for deals that go on."""
    lead = np.arange(rules.horizon_weeks) < rules.lead_weeks
    kind = series.price_type[:, None]
    goes_on = lead | (kind == PriceType.MARKDOWN) | np.logical_and.accumulate(series.promo, axis=1)
    regular = todays_regular(series)[:, None]
    price = np.where(goes_on, series.price[:, None], regular)
    approved = lead & ~np.isnan(series.approved_price)
    stated = ~np.isnan(series.promo_price)
    known = approved & ~np.isnan(series.approved_regular)
    regular = np.select(
        [known, approved & ~stated], [series.approved_regular, series.approved_price], regular
    )
    price = np.select([stated, approved], [series.promo_price, series.approved_price], price)
    kind = np.select([stated, approved], [PriceType.PROMOTION, series.approved_type], kind)
    charged, beneath = (to_coins(each, rules.currency_decimals) for each in (price, regular))
    return Prices(charged, beneath, (kind * (charged != beneath)).astype(np.int8))


def zones_of(names: Names, rules: Rules) -> list[str | None]:
    """The label of each series' zone: that of the first rule to give it one."""
    zones: list[str | None] = [None] * len(names)
    zoning = [rule for rule in rules.rule if rule.zone is not None]
    catalogue = Catalogue(names) if zoning else None
    for rule in reversed(zoning):
        for row in catalogue.select(rule) if catalogue else ():
            zones[row] = rule.zone
    return zones


def starting_prices(series: Series, rules: Rules) -> Ints:
    """The regular prices from which the first free week starts."""
    if rules.lead_weeks:
        return held_prices(series, rules).regular[:, rules.lead_weeks - 1]
    return to_coins(todays_regular(series), rules.currency_decimals)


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
    held, weeks = held_prices(series, rules), rules.lead_weeks
    stated: dict[int, dict[int, int]] = defaultdict(dict)
    for row, week in np.argwhere(~np.isnan(series.promo_price)).tolist():
        stated[row][week] = int(held.price[row, week])
    planned = defaultdict(set)
    for row, week in np.argwhere(series.promo | ~np.isnan(series.promo_price)).tolist():
        planned[row].add(week)
    barred: dict[int, dict[int, bool]] = defaultdict(dict)
    for row, week in np.argwhere(series.barred).tolist():
        barred[row][week] = bool(series.no_room[row, week])
    changes = defaultdict(list)
    counted = any(rule.per_weeks for rule in rules.rule)
    for row, ago in np.argwhere(series.regular_changes).tolist() if counted else ():
        changes[row].append(-max(ago, 1))

    asked = _asked(series)
    paths = _before_plan(
        todays_regular(series), held.regular, series.weeks_since_regular_change, rules
    )
    charged = _before_plan(series.price, held.price, series.weeks_since_change, rules)
    kinds = (held.kind[:, weeks - 1] if weeks else series.price_type).tolist()
    set_by_plan = ~np.isnan(np.fmax(series.approved_price, series.promo_price)[:, :weeks][:, -1:])
    announced = series.announced | (
        set_by_plan.any(axis=1) & (np.array(kinds) == PriceType.PROMOTION)
    )
    flagged = series.flagged | announced
    certain = flagged | (series.regular_source != RegularSource.INFERRED)
    marks = np.column_stack([flagged, announced, certain]).tolist()
    amounts = (
        series.base_price,
        series.regular_price,
        series.tried_low,
        series.tried_high,
    )
    figures = zip(
        *([None if x != x else int(x) for x in np.rint(each * SCALE).tolist()] for each in amounts),
        strict=True,
    )
    members, costs = [], _costs(series, rules)
    for row, (base, regular, low, high) in enumerate(figures):
        today, exact, lead, last = paths[row]
        path = (today, *lead)
        same = (charged[row][0], *charged[row][2])[-1] == path[-1]
        members.append(
            Member(
                sku=series.sku[row],
                location=series.location[row],
                today=today,
                exact_today=exact,
                lead=lead,
                last_change=last,
                costs=costs[row],
                regular=(regular or exact) if path[-1] == today else path[-1],
                tried=(low or exact, high or exact),
                stated=stated.get(row, {}),
                planned=frozenset(planned.get(row, ())),
                charged=Charged(*charged[row], PriceType(0 if same else kinds[row]), *marks[row]),
                base=base,
                asked=asked.get(row, {}),
                changes=(*changes.get(row, ()), *(t for t in range(weeks) if path[t] != lead[t])),
                quotes=quotes_in(series.quotes[row]),
                competitor_days=rules.competitor_days,
                barred=barred.get(row, {}),
            )
        )
    return members


def _costs(series: Series, rules: Rules) -> list[Costs | None]:
    found: list[Costs | None] = [None] * len(series)
    if any(rule.min_margin or rule.keep_margin or rule.pass_on for rule in rules.rule):
        rows = np.flatnonzero(~np.isnan(series.cost))
        columns = (series.costs, 1 / series.net - 1, series.usual_cost, series.usual_price)
        figures = zip(*(to_scaled(column[rows]).tolist() for column in columns), strict=True)
        for row, (costs, rates, usual, price) in zip(rows, figures, strict=True):
            found[row] = Costs(tuple(zip(costs, rates, strict=True)), usual, price)
    return found


def _asked(series: Series) -> dict[int, dict[int, tuple[int, int]]]:
    cells = np.nonzero(series.asked_price > 0)
    price, step = series.asked_price[cells], np.nan_to_num(series.asked_step[cells])
    columns = (each.tolist() for each in (*cells, to_scaled(price), to_scaled(price / (1 + step))))
    asked: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for row, week, *prices in zip(*columns, strict=True):
        asked[row][week] = tuple(prices)
    return asked


def _before_plan(
    today: Floats, held: Ints, weeks_since: Floats, rules: Rules
) -> list[tuple[int, int, tuple[int, ...], int | None]]:
    """For each series: today's price rounded and exact, those of the lead, and the last change."""
    rounded = to_coins(today, rules.currency_decimals).tolist()
    leads = map(tuple, held[:, : rules.lead_weeks].tolist())
    changed = (-max(int(ago), 1) if ago < np.inf else None for ago in weeks_since.tolist())
    return [
        (coins, exact, lead, last_change(last, coins, lead))
        for coins, exact, lead, last in zip(
            rounded, to_scaled(today).tolist(), leads, changed, strict=True
        )
    ]
