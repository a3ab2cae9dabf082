"""Bundles: the series that rules link, and which must therefore be solved together."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricecycle.common.money import SCALE, to_coins
from pricecycle.records.inputs import Names, PriceType, Series
from pricecycle.records.plans import lasting_prices
from pricecycle.rules.limits import Member
from pricecycle.rules.members import Members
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
    parent: dict[int, int] = {}

    def root(row: int) -> int:
        while parent.setdefault(row, row) != row:
            parent[row] = parent[parent[row]]
            row = parent[row]
        return row

    for tie in ties:
        roots = {root(row) for row in tie}
        lowest = min(roots)
        for other in roots:
            parent[other] = lowest
    labels = np.arange(size)
    labels[list(parent)] = [root(row) for row in parent]
    return labels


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


class BundleList(Sequence[Bundle]):
    """The bundles of some series, by SKU and location. Each is made when it is asked for."""

    def __init__(self, series: Series, rules: Rules) -> None:
        catalogue = Catalogue(series)
        self.selected_by: list[tuple[int, ...]] = [()] * len(series)
        """For each row, the rules that select it."""
        for index, rule in enumerate(rules.rule):
            for row in () if rule.named_skus() else catalogue.select(rule):
                self.selected_by[row] += (index,)
        self.held = held_prices(series, rules)
        self.members = Members(series, rules, *self.held, todays_regular(series))
        ties = find_ties(catalogue, rules)
        linked = label_bundles(len(series), (tie.rows for tie in ties)).tolist()
        rows_of: dict[int, list[int]] = defaultdict(list)
        names = zip(catalogue.texts["sku"], catalogue.texts["location"], count())
        for _, _, row in sorted(names):
            rows_of[linked[row]].append(row)
        self._rows, position = list(rows_of.values()), dict(zip(rows_of, count()))
        self.labels = np.array([position[label] for label in linked], np.int64)
        """For each row, the position of its bundle."""
        self.first_rows = np.array([rows[0] for rows in self._rows], np.int64)
        self._ties: dict[int, list[Tie]] = defaultdict(list)
        for tie in ties:
            self._ties[self.labels.item(tie.rows[0])].append(tie)
        self.is_tied = np.isin(self.labels, list(self._ties))
        self._made: dict[int, Bundle] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, at: int) -> Bundle:  # type: ignore[override]
        if at not in self._made:
            self._made[at] = self._bundle(self._rows[at], self._ties.get(at, []))
        return self._made[at]

    def _bundle(self, rows: list[int], ties: list[Tie]) -> Bundle:
        position, own = dict(zip(rows, count())), []
        for tie in ties:
            positions = [position[row] for row in tie.rows]
            own.append(replace(tie, rows=tuple(positions if tie.ordered else sorted(positions))))
        members = tuple(map(self.members.one, rows))
        selected_by = tuple(self.selected_by[row] for row in rows)
        return Bundle(tuple(rows), members, selected_by, tuple(sorted(own)))


def split_into_bundles(series: Series, rules: Rules) -> BundleList:
    return BundleList(series, rules)


def last_change(before: int | None, today: int, lead: tuple[int, ...]) -> int | None:
    """The week of the last change, once the lead weeks have passed."""
    path = (today, *lead)
    return max((t for t in range(len(lead)) if path[t] != path[t + 1]), default=before)
