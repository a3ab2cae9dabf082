"""The approved price of each series, week by week.

Approvals lie on top of each other. The latest one that has a series decides its price from its own
first week on, and earlier ones decide the weeks before. So a run of some categories leaves the
others' approved prices alone, and withdrawing an approval uncovers the one beneath.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, select

from pricecycle.common.money import to_amount
from pricecycle.records.columns import Columns
from pricecycle.store.archive import as_numbers, packed_prices
from pricecycle.store.bulk import among, places_in, read_unordered
from pricecycle.store.children import base_of, bases_of
from pricecycle.store.decisions import Approval, standing_approvals
from pricecycle.store.models.results import PlanRow, PriceRow
from pricecycle.store.models.runs import RunRow
from pricecycle.store.results import read_rows
from pricecycle.store.runs import Run
from qcasm.arrays import Bools, Floats, Ints

_WEEKLY = ("week", "price", "units", "regular_price", "price_type")
_APPROVALS_AT_ONCE = 56
_FEW = 10_000


@dataclass(frozen=True)
class Approved(Columns):
    """Series by weeks. Where no approved plan covers a week, the floats are NaN and the run 0."""

    price: Floats
    units: Floats
    """The sales that the plan expected."""
    run_id: Ints
    regular: Floats
    """NaN also under a plan of release 0.1.0."""
    price_type: NDArray[np.int8]


def load_approved(
    connection: Connection,
    ids: Ints,
    first_week: date,
    weeks: int,
    since: Ints | int = 0,
    approvals: list[Approval] | None = None,
) -> Approved:
    """The weeks from `first_week`. With `since`, a series' plans are read only back to the one
    that was the latest in that week, and the weeks before that plan stay empty. `approvals`, the
    latest first, replace those that stand now."""
    price, units, regular = np.full((3, len(ids), weeks), np.nan)
    kind = np.zeros(price.shape, np.int8)
    run_id = np.zeros(price.shape, np.int64)
    until = np.full(len(ids), weeks)
    left = standing_approvals(connection) if approvals is None else approvals
    while left and (until > since).any():
        some, left = left[:_APPROVALS_AT_ONCE], left[_APPROVALS_AT_ONCE:]
        plans = _Plans(connection, [one.run_id for one in some], ids, until > since)
        for approval in some:
            start = (approval.first_week - first_week).days // 7
            rows = plans.rows_of(approval.run_id, until > np.maximum(since, start))
            if not len(rows):
                continue
            needed = range(-start, int(until[rows].max()) - start)
            for place, read in plans.prices(approval.run_id, rows, needed):
                row, week = rows[place], read[0].astype(np.int64) + start
                shown = week < until[row]
                cells = row[shown], week[shown]
                price[cells], units[cells] = to_amount(read[1, shown]), read[2, shown]
                regular[cells], kind[cells] = (
                    to_amount(read[3, shown]),
                    np.nan_to_num(read[4, shown]),
                )
                run_id[cells] = approval.run_id
            until[rows] = start
    return Approved(price, units, run_id, regular, kind)


class _Plans:
    """Where some runs keep the `wanted` of these series. A year's snapshot asks of 52 runs."""

    def __init__(self, connection: Connection, runs: list[int], ids: Ints, wanted: Bools) -> None:
        self._connection, self._ids, self._bases = connection, ids, bases_of(connection, runs)
        packed = select(RunRow.id).where(RunRow.id.in_(runs), RunRow.compacted)
        self._packed = set(connection.scalars(packed))
        query = select(PlanRow.run_id, PlanRow.series_id, PlanRow.batch).where(
            PlanRow.run_id.in_(set(self._bases.values())), among(PlanRow.series_id, ids[wanted])
        )
        self._base, series, self._batch = read_unordered(connection, query).astype(np.int64)
        self._row = places_in(ids, series)

    def rows_of(self, run_id: int, wanted: Bools) -> Ints:
        rows = np.sort(self._row[self._base == self._bases[run_id]])
        return rows[wanted[rows]]

    def prices(self, run_id: int, rows: Ints, weeks: range) -> Iterator[tuple[Ints, Floats]]:
        """As `read_rows`. What comes later replaces what came before."""
        ids, base = self._ids[rows], self._bases[run_id]
        if run_id not in self._packed:
            yield read_rows(self._connection, PriceRow, _WEEKLY, run_id, ids, weeks)
            return
        batches = np.unique(self._batch[self._base == base]).tolist()
        for holder in sorted({base, run_id}):
            if table := packed_prices(self._connection, holder, _WEEKLY, ids, weeks, batches):
                found = as_numbers(table)
                yield places_in(ids, found[0]), found[1:]


def approvals_in_force(connection: Connection, run: Run) -> list[Approval]:
    """The approvals that decide some series of this run, from its first week on. Latest first."""
    open_ids, found = _series_of(connection, run.id), []
    for approval in standing_approvals(connection):
        # A new series is in no approval, and must not cost a reading of all series in each.
        if len(open_ids) <= _FEW:
            shared = has_series(connection, approval.run_id, open_ids)
        else:
            shared = np.isin(open_ids, _series_of(connection, approval.run_id))
        if shared.any():
            found.append(approval)
        if approval.first_week <= run.first_week:
            open_ids = open_ids[~shared]
        if not len(open_ids):
            break
    return found


def overtaking(connection: Connection, run: Run) -> list[Approval]:
    """For an approved run, the later approvals that took the place of some of its prices."""
    in_force = approvals_in_force(connection, run)
    return list(takewhile(lambda approval: approval.run_id != run.id, in_force))


def has_series(connection: Connection, run_id: int, ids: Ints) -> Bools:
    """Which of these series the run prices."""
    return np.isin(ids, _series_of(connection, run_id, among(PlanRow.series_id, ids)))


def _series_of(connection: Connection, run_id: int, *where: ColumnElement[bool]) -> Ints:
    planned = select(PlanRow.series_id).filter_by(run_id=base_of(connection, run_id))
    return np.asarray(read_unordered(connection, planned.where(*where))[0], np.int64)
