"""A test that was run elsewhere: its file of arms, and the cells that those make."""

from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches
from typing import cast

import numpy as np
import pandas as pd

from pricecycle.common.text import counted, did_you_mean
from pricecycle.errors import InputError
from pricecycle.ingest.columns.layouts import ARMS
from pricecycle.ingest.lookalikes import skeleton
from pricecycle.ingest.options import ReadOptions
from pricecycle.ingest.tables.sources import Source
from pricecycle.ingest.tables.table import Table
from pricecycle.records.experiments import CONTROL, NO_ARM, OWN_ARMS, Allocation, Cells, Members
from pricecycle.rules.files.faults import listed
from pricecycle.rules.neighbourhoods import ranks
from pricecycle.store.inputs.catalogue import Listed
from qcasm.arrays import Ints

MOST_ARMS = 20
ALIKE = 0.7
"""Names that have this share of their letters in common may be one, misspelt."""
_KEY = ["location", "category"]

Warn = Callable[[str], None]


def read_arms(source: Source, options: ReadOptions, warn: Warn) -> tuple[pd.DataFrame, list[str]]:
    """Rows of `location`, `category` and `arm`, which is an index into the arms' names."""
    table, parts = Table(source, ARMS, options), []
    for chunk in table.chunks():
        # A note below the table has nothing but its text, and so has a store that took no part.
        chunk = table.set_aside(chunk, chunk.blank("arm"), "no arm")
        # With one location, or arms that are the same at all, only the category has to be named.
        nowhere = chunk.blank("location")
        nowhere &= chunk.blank("category") if "category" in chunk.texts and nowhere.all() else True
        chunk = table.refuse(chunk, nowhere, "location", "it is empty. Fill it in.")
        parts.append(chunk.to_frame().reindex(columns=[*_KEY, "arm"]))
    if not sum(map(len, parts)):
        raise InputError(f"{table.name}: no row has an arm.")
    for why, left_out in table.ledger.by_reason().items():
        if why != "empty row":
            many = counted(len(left_out), "row")
            warn(f"{table.name}: left out {many}, the first being row {left_out[0]}: {why}.")
    rows = pd.concat(parts).astype(object).fillna("")
    folded = rows["arm"].str.casefold()
    names = _arm_names(table.name, rows["arm"].groupby(folded).min())
    for row, slip, meant in _slips(folded):
        text = f'"{rows["arm"][row]}" may be a misspelling of "{meant}".'
        if meant == OWN_ARMS[CONTROL] and not slip.startswith(meant):
            raise table.error(row, "arm", f"{text} Correct it, or give that arm another name.")
        warn(f"{table.name}, row {row}: {text} It counts as an arm of its own.")
    rows["arm"] = folded.map({name.casefold(): index for index, name in enumerate(names)})
    rows = rows.drop_duplicates()
    if len(again := rows.index[rows.duplicated(_KEY)]):
        raise table.error(again[0], "arm", "an earlier row gives that location another arm.")
    return rows, names


def _slips(arms: pd.Series) -> Iterator[tuple[int, str, str]]:
    """Arms that are spelt nearly like control, or like a far larger arm: a row, and both names."""
    counts = arms.value_counts()
    for row, name in arms.drop_duplicates().items():
        larger = counts.index[counts >= 3 * counts[name]].tolist()
        larger += [OWN_ARMS[CONTROL]] * (not name.startswith(OWN_ARMS[CONTROL]))
        if name != OWN_ARMS[CONTROL] and (near := get_close_matches(name, larger, 1, ALIKE)):
            yield cast(int, row), name, near[0]


def _arm_names(file: str, spelled: pd.Series) -> list[str]:
    control = OWN_ARMS[CONTROL]
    others = [str(name) for folded, name in spelled.items() if folded != control]
    if len(spelled) > MOST_ARMS:
        raise InputError(f"{file} has {len(spelled):,} arms, and a test has at most {MOST_ARMS}.")
    if control not in spelled.index:
        raise InputError(f'{file}: one arm must be called "{control}". It has {listed(others)}.')
    if not others:
        raise InputError(f'{file}: every arm is "{control}", so there is nothing to compare.')
    return [control, *others]


def allocate_as_stated(rows: pd.DataFrame, names: Listed, weeks: int, warn: Warn) -> Allocation:
    """A row with a category comes before one for its whole location."""
    for column in _KEY:
        known = set(getattr(names, column))
        rows = rows.assign(**{column: _as_known(rows[column], known)})
        _check_known(column, set(rows[column]) - {""}, known, warn)
    rows = rows.drop_duplicates()
    if len(again := rows[rows.duplicated(_KEY)]):
        raise InputError(
            f'The file gives the location "{again["location"].iloc[0]}" two arms, under names '
            "that stand for the same place."
        )
    names = names.take(np.argsort(ranks(names.sku, names.location)))
    stated = rows.set_index(_KEY)["arm"]
    arm, every = np.full(len(names), NO_ARM), np.full(len(names), "", dtype=object)
    for key in ([every, names.category], [names.location, every], [names.location, names.category]):
        found = stated.reindex(pd.MultiIndex.from_arrays(key), fill_value=NO_ARM).to_numpy(np.int64)
        arm = np.where(found == NO_ARM, arm, found)
    if not ((arm == CONTROL).any() and (arm > CONTROL).any()):
        raise InputError("The store has no series for control, or none for any other arm.")
    names, arm = names.take(arm != NO_ARM), arm[arm != NO_ARM]
    stratum, cell = _as_drawn(ranks(names.location), ranks(names.category), arm)
    first = np.unique(cell, return_index=True)[1]
    cells = Cells(stratum[first], np.repeat(arm[first, None], weeks, axis=1).astype(np.int8))
    unknown, none = np.full(len(names), np.nan), np.zeros((len(names), 0), np.int8)
    facts = names.category, names.location, names.cost, 1 / (1 + np.nan_to_num(names.tax))
    return Allocation(cells, Members(names.id, cell, *facts, unknown, none))


def _as_known(stated: pd.Series, known: set[str]) -> pd.Series:
    """A spreadsheet turns the store 100 into 100.0, and 007 into 7."""
    alike = pd.Series(sorted(known), list(map(skeleton, sorted(known))), dtype=object)
    only = alike[~alike.index.duplicated(keep=False)]
    return stated.where(stated.isin({*known, ""}), [only.get(skeleton(one), one) for one in stated])


def _check_known(column: str, stated: set[str], known: Iterable[str], warn: Warn) -> None:
    if unknown := sorted(stated.difference(known)):
        text = f'The store has no {column} "{unknown[0]}"'
        text += f", nor {len(unknown) - 1:,} more of the file's" * (len(unknown) > 1)
        hint = did_you_mean(unknown[0], known)
        if len(unknown) == len(stated):
            raise InputError(f"{text}.{hint or ' Import its sales first.'}")
        warn(f"{text}. Those rows are left out.{hint}")


def _as_drawn(location: Ints, category: Ints, arm: Ints) -> tuple[Ints, Ints]:
    """Each series' stratum and cell. Chance chose among locations, among categories, or among the
    locations of each category."""
    for whole in (location, category):
        if ranks(whole, arm).max() == whole.max():
            return np.zeros(len(arm), np.int64), whole
    stratum = _drawn_together(location, category, arm)
    return stratum, ranks(stratum, location)


def _drawn_together(location: Ints, category: Ints, arm: Ints) -> Ints:
    """Equal for categories that have the same arms at the same locations. They were not drawn
    apart, so a store's luck in all of them counts once."""
    pattern = np.full((category.max() + 1, location.max() + 1), NO_ARM, np.int8)
    pattern[category, location] = arm
    distinct, which = np.unique(pattern, axis=0, return_inverse=True)
    # A store that lacks a category does not make another draw of it.
    fullest = np.argsort((distinct == NO_ARM).sum(axis=1), kind="stable")
    agrees = (((distinct[fullest] == own) | (own == NO_ARM)).all(axis=1) for own in distinct)
    return ranks(np.array([each.argmax() for each in agrees])[which.ravel()][category])
