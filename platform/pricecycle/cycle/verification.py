"""Checking a finished run again, from what the store holds now."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate, pairwise, starmap

import numpy as np
from sqlalchemy import Connection

from pricecycle.checking.plans import check_plans
from pricecycle.checking.sheet import Breach
from pricecycle.checking.totals import WeeklyChanges
from pricecycle.common.memory import keep_freed_memory
from pricecycle.common.money import to_coins, to_scaled
from pricecycle.cycle.runners.readers import spread
from pricecycle.cycle.stored import Stored
from pricecycle.records.inputs import Series
from pricecycle.records.plans import NO_RULE, UNKNOWN_GAP, Override, PlanException, Solved
from pricecycle.store.decisions import for_planning, override_log, overrides_of
from pricecycle.store.results import (
    in_groups,
    load_plans,
    load_sealed,
    load_today,
    load_weekly_costs,
    planned_batches,
)
from pricecycle.store.runs import Run
from qcasm.arrays import Floats, Ints

# Starting a process takes about as long as checking half of these.
_SERIES_FOR_A_PROCESS = 15_000
_SERIES_AT_ONCE = 2500
_WHOLE_RUN = 0
"""In place of a series' id, which is never zero."""


@dataclass
class Verdict:
    series: int = 0
    missing_series: int = 0
    """Series of the run whose plan is gone from the store."""
    breaches: list[Breach] = field(default_factory=list)
    exceptions: list[PlanException] = field(default_factory=list)
    names: dict[int, tuple[str, str]] = field(default_factory=lambda: {_WHOLE_RUN: ("", "")})
    """The SKU and location of each series that has a breach or an exception."""

    @property
    def verified(self) -> bool:
        return not self.breaches and not self.missing_series


def verify_run(
    connection: Connection, run: Run, processes: int = 1, *, trusting: bool = False
) -> Verdict:
    """Check all that a run stored against its own snapshot, fits, rules and overrides.

    If `trusting`, batches whose seals hold are only added up, and their exceptions not listed.
    """
    verdict, sums, rules = Verdict(), np.zeros(4), Stored(connection, run).rules
    changes = WeeklyChanges(run.frame, rules)
    batches = planned_batches(connection, run.id)
    # That limit reaches across solves, so none of them has checked it.
    if trusting and all(rule.max_changes_per_week is None for rule in rules.rule):
        for batch, sealed in list(_sealed(connection, run, batches)):
            verdict.series += len(batches.pop(batch))
            sums += sealed
    left = sum(map(len, batches.values()))
    processes = max(min(processes, left // _SERIES_FOR_A_PROCESS), 1)
    for part, its_sums, counts in spread(
        partial(_verify_batches, run), connection, list(batches.items()), processes
    ):
        verdict.series += part.series
        verdict.breaches += part.breaches
        verdict.exceptions += part.exceptions
        verdict.names |= part.names
        sums += its_sums
        changes.counts.update(counts)
    verdict.breaches += [
        Breach(_WHOLE_RUN, week, rule, text) for rule, week, text in changes.faults()
    ]
    verdict.missing_series = run.series - verdict.series
    # A run of release 0.1.0 did not split its gain.
    totals = {"gain_from_rules": 0.0} | (run.totals or {})
    names = ("expected_gain", "baseline", "unknown_gaps", "gain_from_rules")
    for name, right in zip(names, sums, strict=True):
        # The store rounds each term to four decimals, and the gain to two.
        slack = 0 if name == "unknown_gaps" else 0.01 + 1e-4 * run.series + 1e-9 * abs(right)
        if not abs(totals.get(name, np.nan) - right) <= slack:
            text = f"the run's {name} is {totals.get(name)}, but its plans give {right:.2f}"
            verdict.breaches.append(Breach(_WHOLE_RUN, None, NO_RULE, text))
    return verdict


def _sealed(
    connection: Connection, run: Run, batches: dict[int, list[int]]
) -> Iterator[tuple[int, list[float]]]:
    """The batches that are as they passed their check and have no override, each with its sums."""
    keep_freed_memory()
    overridden = [one.series_id for one in override_log(connection, run.id)]
    for some in in_groups(batches, _SERIES_AT_ONCE):
        ids = np.concatenate(list(some.values()))
        holds, figures = load_sealed(connection, run, ids)
        holds &= ~np.isin(ids, overridden)
        edges = pairwise(accumulate(map(len, some.values()), initial=0))
        for batch, rows in zip(some, starmap(slice, edges), strict=True):
            if holds[rows].all():
                yield batch, _sums({name: column[rows] for name, column in figures.items()})


def _verify_batches(
    run: Run, connection: Connection, batches: list[tuple[int, list[int]]]
) -> tuple[Verdict, Floats, Counter[tuple[int, str, int]]]:
    keep_freed_memory()
    stored, verdict, sums = Stored(connection, run), Verdict(), np.zeros(4)
    overrides = for_planning(overrides_of(connection, run.id))
    changes = WeeklyChanges(run.frame, stored.rules)
    for batch, ids in batches:
        snapshot = stored.series(batch)
        rows = np.flatnonzero(np.isin(snapshot.id, ids))
        series = snapshot.take(rows)
        solved = load_plans(connection, run, series.id)
        breaches = _check_today(stored, series)
        breaches += check_stored(stored, batch, rows, series, solved, overrides)
        _add(verdict, series, breaches, solved.exceptions)
        sums += _sums(solved.plans.columns())
        changes.add(series, solved)
    return verdict, sums, changes.counts


def check_stored(
    stored: Stored,
    batch: int,
    rows: Ints,
    series: Series,
    solved: Solved,
    overrides: list[Override],
) -> Iterator[Breach]:
    """The plans of these rows of a batch, on the facts in `series`."""
    fitted, fits = stored.fits(batch, rows)
    if solved.plans.asked.any():
        series = series.replace(barred=stored.rationed(batch, rows, overrides).barred)
    for part, its_fits in ((fitted, fits.take(fitted)), (~fitted, None)):
        if part.any():
            its_plans = Solved(solved.plans.take(part), solved.exceptions)
            yield from check_plans(
                series.take(part), its_fits, its_plans, stored.run.frame, stored.rules, overrides
            )


def _sums(plans: Mapping[str, Floats]) -> list[float]:
    gain, unknown = plans["value"] - plans["baseline"], plans["gap"] >= UNKNOWN_GAP
    return [each.sum() for each in (gain, plans["baseline"], unknown, plans["gain_from_rules"])]


def _check_today(stored: Stored, series: Series) -> list[Breach]:
    """Exports and the report show these beside each price."""
    price, regular, cost = load_today(stored.connection, stored.run.id, series.id)
    wrong = price != to_coins(series.price, stored.rules.currency_decimals)
    snapshot = np.where(series.price_type > 0, series.regular_price, series.price)
    wrong |= np.abs(regular - to_coins(snapshot, stored.rules.currency_decimals)) > 0
    wrong |= np.nan_to_num(cost) != to_scaled(np.nan_to_num(series.cost))
    weekly = load_weekly_costs(stored.connection, stored.run, series.id, cost)
    right = to_scaled(np.nan_to_num([series.costs, 1 / series.net - 1]))
    wrong |= (np.nan_to_num(weekly) != right).any(axis=(0, 2))
    text = "its stored price or cost of today is not that of the run's snapshot"
    return [
        Breach(int(series.id[row]), None, NO_RULE, f"{series.sku[row]}: {text}")
        for row in np.flatnonzero(wrong)
    ]


def _add(
    verdict: Verdict, series: Series, breaches: list[Breach], exceptions: tuple[PlanException, ...]
) -> None:
    verdict.series += len(series)
    verdict.breaches += breaches
    verdict.exceptions += exceptions
    noted = [each.series_id for each in breaches] + [each.series_id for each in exceptions]
    for row in np.flatnonzero(np.isin(series.id, noted)):
        verdict.names[int(series.id[row])] = (series.sku[row], series.location[row])
