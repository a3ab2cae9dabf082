"""Rules between series: links, families, zones, and promotions that must not coincide."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pricecycle.checking.exact import at_least, at_most
from pricecycle.checking.sheet import Selected, Sheet
from pricecycle.records.columns import Texts
from qcasm.arrays import Bools, Ints


def check_links(sheet: Sheet, promoted: Bools) -> None:
    series = sheet.series
    for who in sheet.having("above"):
        for rows in _alike(who.rows, series.location):
            if len(rows) == 2:
                _check_gap(sheet, replace(who, rows=rows))
    for who in sheet.having("never_promoted_together"):
        for rows in _alike(who.rows, series.location):
            clash = promoted[rows] & (promoted[rows].sum(axis=0) > 1)
            sheet.refuse(replace(who, rows=rows), clash, "is promoted together with another SKU")
    _check_shared(sheet, "family", series.location)
    _check_shared(sheet, "zone", series.sku)


def _alike(rows: Iterable[int], key: Texts) -> list[Ints]:
    found = defaultdict(list)
    for row in rows:
        found[key[row]].append(row)
    return [np.array(same) for same in found.values()]


def _check_gap(sheet: Sheet, pair: Selected) -> None:
    """The first row is the SKU named `above`."""
    above, below = sheet.price[pair.rows]
    by, gap = pair.rule.by, above - below
    wrong = gap < (at_least(by[0], below) if by else 0)
    if by and len(by) == 2:
        wrong |= gap > at_most(by[1], below)
    others = np.stack([below, above])
    sheet.refuse(pair, np.stack([wrong, wrong]), "breaks the link to the other SKU's {}", others)


def _check_shared(sheet: Sheet, kind: str, within: Texts) -> None:
    members: dict[str, set[int]] = defaultdict(set)
    for who in sheet.having(kind):
        members[getattr(who.rule, kind)].update(who.rows.tolist())
    if not members:
        return
    # Reversed, so that each label ends up with the first rule that has it.
    first = {getattr(rule, kind): i for i, rule in reversed(list(enumerate(sheet.rules.rule)))}
    for label, selected in members.items():
        for rows in _alike(sorted(selected), within):
            price = sheet.price[rows]
            lowest, highest = price.min(axis=0), price.max(axis=0)
            other = np.where(price == lowest, highest, lowest)
            who = replace(sheet.everyone, index=first[label], rows=rows)
            sheet.refuse(who, price != other, f"differs from {{}} in its {kind}", other)
