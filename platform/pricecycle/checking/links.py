"""Rules between series: links, families, zones, and promotions that must not coincide."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from pricecycle.checking.exact import at_least, at_most
from pricecycle.checking.sheet import Selected, Sheet
from pricecycle.records.columns import Texts
from qcasm.arrays import Bools, Ints

SHARED = ("family", "zone")
PER_UNIT = ("size_ladder", "above_brand")
SIZE_TOLERANCE = 1e-5
"""Sizes in different measures have no exact ratio."""


def find_ties(sheet: Sheet) -> list[Selected]:
    """Each set of series that a rule ties together. In a link, the SKU named `above` is first."""
    series = sheet.series
    ties = [
        replace(who, rows=rows)
        for key in ("above", "never_promoted_together")
        for who in sheet.having(key)
        for rows in _alike(who.rows, series.location)
    ]
    ties += [*_shared(sheet, "family", series.location), *_shared(sheet, "zone", series.sku)]
    ties += [tie for key in PER_UNIT for who in sheet.having(key) for tie in _packs(sheet, who)]
    return [tie for tie in ties if len(tie.rows) > 1]


def label_bundles(size: int, ties: list[Selected]) -> Ints:
    """For each series, a number that it shares with all that are tied to it."""
    label, before = np.arange(size), np.zeros(0, np.int64)
    while not np.array_equal(label, before):
        before = label.copy()
        for tie in ties:
            heads = label[tie.rows]
            np.minimum.at(label, np.append(heads, tie.rows), heads.min(initial=size))
        label = label[label]
    return label


def check_links(sheet: Sheet, ties: list[Selected], promoted: Bools) -> None:
    for tie in (tie for tie in ties if sheet.applies(tie.rule, tie.key)):
        if tie.key == "above":
            _check_gap(sheet, tie)
        elif tie.key in PER_UNIT:
            _check_unit_prices(sheet, tie)
        elif tie.key in SHARED:
            price = sheet.price[tie.rows]
            lowest, highest = price.min(axis=0), price.max(axis=0)
            other = np.where(price == lowest, highest, lowest)
            sheet.refuse(tie, price != other, f"differs from {{}} in its {tie.key}", other)
        else:
            clash = promoted[tie.rows] & (promoted[tie.rows].sum(axis=0) > 1)
            sheet.refuse(tie, clash, "is promoted together with another SKU")


def _alike(rows: Iterable[int], key: Texts) -> list[Ints]:
    found = defaultdict(list)
    for row in rows:
        found[key[row]].append(row)
    return [np.array(same) for same in found.values()]


def _check_gap(sheet: Sheet, pair: Selected) -> None:
    above, below = sheet.price[pair.rows]
    by, gap = pair.rule.by, above - below
    wrong = gap < (at_least(by[0], below) if by else 0)
    if by and len(by) == 2:
        wrong |= gap > at_most(by[1], below)
    others = np.stack([below, above])
    sheet.refuse(pair, np.stack([wrong, wrong]), "breaks the link to the other SKU's {}", others)


def _packs(sheet: Sheet, who: Selected) -> Iterator[Selected]:
    """Pairs of series, with the one that must be dearer per unit first."""
    series, rule = sheet.series, who.rule
    shelf = (series.location, series.category, series.group, series.dimension)
    shelves = defaultdict(list)
    for row in who.rows[series.size[who.rows] > 0].tolist():
        brand = series.brand[row] if rule.size_ladder else ""
        shelves[brand, *(column[row] for column in shelf)].append(row)
    for rows in map(np.array, shelves.values()):
        if rule.size_ladder:
            rank = np.unique(series.size[rows], return_inverse=True)[1]
            paired = rank[:, None] + 1 == rank
        else:
            brands = series.brand[rows]
            paired = np.outer(brands == rule.above_brand, brands == rule.below_brand)
        yield from (replace(who, rows=rows[pair]) for pair in np.argwhere(paired))


def unit_factors(pair: Selected) -> list[float]:
    """How many times dearer the first series is per unit: at least, and perhaps at most."""
    if pair.key == "size_ladder":
        return [1 / (1 - float(end.value)) for end in pair.value]
    return [1 + float(end.value) for end in pair.rule.by or ()] or [1.0]


def _check_unit_prices(sheet: Sheet, pair: Selected) -> None:
    price = sheet.price[pair.rows]
    dear, cheap = price / sheet.series.size[pair.rows, None]
    least, most, *_ = *unit_factors(pair), np.inf
    wrong = dear < least * cheap * (1 - SIZE_TOLERANCE)
    wrong |= dear / (1 + SIZE_TOLERANCE) / most > cheap
    fault = "is out of line per unit with the other SKU's {}"
    sheet.refuse(pair, np.stack([wrong, wrong]), fault, price[::-1])


def _shared(sheet: Sheet, key: str, within: Texts) -> Iterator[Selected]:
    members: dict[str, set[int]] = defaultdict(set)
    for who in sheet.having(key):
        members[who.value].update(who.rows.tolist())
    if not members:
        return
    # Reversed, so that each label ends up with the first rule that has it.
    first = {getattr(rule, key): i for i, rule in reversed(list(enumerate(sheet.rules.rule)))}
    for label, selected in members.items():
        for rows in _alike(sorted(selected), within):
            yield Selected(first[label], sheet.rules.rule[first[label]], rows, sheet.free, key)
