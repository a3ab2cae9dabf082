"""What has been imported since a run began, and what that makes of its prices.

Each batch that the imports can reach is copied again from the store as it stands, and laid beside
the run's snapshot. Sales of later days are news, not corrections: the stock and the price that they
show do not count.
"""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection

from pricecycle.checking.sheet import Breach
from pricecycle.common.days import to_day
from pricecycle.common.money import to_coins
from pricecycle.cycle.inputs import Inputs
from pricecycle.cycle.layout import Bundles
from pricecycle.cycle.stored import Stored
from pricecycle.cycle.verification import check_stored
from pricecycle.records.inputs import History, Series
from pricecycle.records.plans import NO_RULE, Solved
from pricecycle.store.decisions import for_planning, overrides_of
from pricecycle.store.imports import skus_named_by
from pricecycle.store.inputs.calendar import load_log
from pricecycle.store.inputs.catalogue import load_catalogue
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.plans import series_of_skus
from pricecycle.store.results import load_plans, planned_batches
from pricecycle.store.runs import Run
from qcasm.arrays import Bools, Ints

FACTS = {
    "cost": ("cost", "costs"),
    "tax": ("tax", "net"),
    "competitors' prices": ("quotes",),
    "category, group, brand or size": ("category", "group", "brand", "size", "dimension"),
    "planned promotions": ("promo", "promo_price"),
    "receipts": ("receipts",),
}
"""The fields of `Series` that hold whenever they were imported, by what a message calls them."""
_OF_TODAY = ("price", "regular_price", "price_type")


@dataclass
class Corrections:
    undone: list[int] = field(default_factory=list)
    """Imports that the run used. If there are any, nothing else is looked at."""
    changed: Counter[str] = field(default_factory=Counter)
    """How many series have another cost, and so on."""
    broken: list[Breach] = field(default_factory=list)
    """Of firm rules, on the facts as they are now."""


def undone_since(connection: Connection, run: Run) -> list[int]:
    in_force = {row.id for row in load_log(connection).imports}
    return sorted(set(Moment.of_run(connection, run.id).imports) - in_force)


def corrections_since(connection: Connection, run: Run) -> Corrections:
    """It reads no series unless something was imported or undone."""
    then, imports = Moment.of_run(connection, run.id), load_log(connection).imports
    found = Corrections(undone_since(connection, run))
    later = [row for row in imports if row.id not in then.imports]
    if found.undone or not later or run.compacted:
        return found
    only = None
    if (skus := skus_named_by(connection, later)) is not None:
        only = list({series.batch for series in series_of_skus(connection, run.id, skus)})
    start = to_day(run.first_week)
    restated = {row.kind for row in later if row.kind != "sales" or row.first_day < start}
    stored, catalogue = Stored(connection, run), load_catalogue(connection)
    moment, unlinked = Moment([row.id for row in imports], then.approvals), Bundles(catalogue.id)
    inputs = Inputs(connection, moment, run.frame, catalogue, unlinked, stored.rules)
    index, overrides = pd.Index(catalogue.id), for_planning(overrides_of(connection, run.id))
    for batch, ids in planned_batches(connection, run.id, only).items():
        snapshot = stored.series(batch)
        rows = np.flatnonzero(np.isin(snapshot.id, ids))
        before, solved = snapshot.take(rows), load_plans(connection, run, snapshot.id[rows])
        place = index.get_indexer(pd.Index(before.id))
        found.changed["a merged name, or `active` in the SKU file"] += int((place < 0).sum())
        if not len(still := np.flatnonzero(place >= 0)):
            continue
        now, history = inputs.load(place[still])
        counts = _differences(stored, before.take(still), now, solved, still, restated)
        if "sales" in restated:
            found.changed["past sales"] += _resold(stored.history(batch).take(rows[still]), history)
        found.changed.update({words: int(differs.sum()) for words, (_, differs) in counts.items()})
        if any(differs.any() for _, differs in counts.values()):
            corrected = _corrected(before, now, still, list(counts.values()))
            found.broken += [
                breach
                for breach in check_stored(stored, batch, rows, corrected, solved, overrides)
                if breach.rule != NO_RULE and stored.rules.rule[breach.rule].priority is None
            ]
    found.changed = +found.changed
    return found


def _differences(
    stored: Stored, before: Series, now: Series, solved: Solved, rows: Ints, restated: set[str]
) -> dict[str, tuple[tuple[str, ...], Bools]]:
    """For each fact: its fields, and the series in which they differ."""
    facts = FACTS | ({"stock": ("stock",)} if restated & {"stock", "sales"} else {})
    found = {
        words: (
            names,
            np.any([_differs(getattr(before, n), getattr(now, n)) for n in names], axis=0),
        )
        for words, names in facts.items()
    }
    if restated & {"skus", "sales"}:
        # A shop that has taken up the plan lists the plan's prices.
        decimals, weeks = stored.rules.currency_decimals, stored.rules.lead_weeks + 1
        known = np.column_stack(
            [to_coins(before.price, decimals), solved.plans.price[rows, :weeks]]
        )
        listed = to_coins(np.where(np.isnan(now.price), before.price, now.price), decimals)
        found["today's price"] = _OF_TODAY, (known != listed[:, None]).all(axis=1)
    return found


def _corrected(
    before: Series, now: Series, rows: Ints, differences: list[tuple[tuple[str, ...], Bools]]
) -> Series:
    columns = {}
    for names, differs in differences:
        for name in names:
            columns[name] = getattr(before, name).copy()
            columns[name][rows[differs]] = getattr(now, name)[differs]
    return before.replace(**columns)


def _resold(before: History, now: History) -> int:
    return int((_differs(before.units, now.units) | _differs(before.price, now.price)).sum())


def _differs(before: NDArray[np.generic], now: NDArray[np.generic]) -> Bools:
    unequal = (before != now) & ~(pd.isna(before) & pd.isna(now))
    return np.asarray(unequal.reshape(len(before), -1).any(axis=1))
