"""The approved price of each series, week by week.

Approvals lie on top of each other. The latest one that has a series decides its price from its own
first week on, and earlier ones decide the weeks before. So a run of some categories leaves the
others' approved prices alone, and withdrawing an approval uncovers the one beneath.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, select

from pricecycle.common.money import to_amount
from pricecycle.records.columns import Columns
from pricecycle.records.inputs import Frame
from pricecycle.store.blocks import Block, has_block, load_block
from pricecycle.store.bulk import among, places_in, read_unordered
from pricecycle.store.children import base_of, bases_of
from pricecycle.store.decisions import Approval, standing_approvals
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.models.results import PlanRow
from pricecycle.store.models.runs import RunRow
from pricecycle.store.prices import load_prices
from pricecycle.store.runs import Run, list_runs
from qcasm.arrays import Bools, Floats, Ints

RECALLED_WEEKS = 52
"""How far back a snapshot reads approved plans, for regular prices and weeks without sales."""

_WEEKLY = ("price", "units", "regular_price", "price_type", "home")
_APPROVALS_AT_ONCE = 64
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


@dataclass(frozen=True)
class Past:
    """What a snapshot found approved in the last weeks of its history, without the units.

    A later snapshot goes on from it, and so reads one approval, and not those of a year.
    """

    id: Ints
    weeks: Approved

    @classmethod
    def of(cls, ids: Ints, approved: Approved, history_weeks: int) -> "Past | None":
        if not len(some := np.flatnonzero(approved.run_id[:, :history_weeks].any(axis=0))):
            return None
        weeks = Approved(
            *(grid[:, some[0] : history_weeks] for grid in approved.columns().values())
        )
        return cls(ids, weeks.replace(units=np.full(weeks.units.shape, np.nan)))


def load_approved(connection: Connection, ids: Ints, first_week: date, weeks: int) -> Approved:
    """The weeks from `first_week`."""
    layers = _Layers(connection, ids, first_week, weeks, since=0)
    for run, rows in layers.beneath(standing_approvals(connection)):
        layers.add(run, rows)
    return layers.found


def recall_approved(
    connection: Connection, ids: Ints, frame: Frame, approvals: list[Approval]
) -> Approved:
    """The weeks of a snapshot's history and plan under these approvals, the latest first.

    A series' plans count back to the one that was the latest `RECALLED_WEEKS` before the plan.
    Units may be missing.
    """
    past, left = frame.history_weeks, [one.id for one in approvals]
    since = max(past - RECALLED_WEEKS, 0)
    layers = _Layers(connection, ids, frame.week(-past), past + frame.horizon_weeks, since)
    seen: dict[tuple[int, ...], list[tuple[Run, Ints, Floats]]] = defaultdict(list)
    for run, rows in layers.beneath(approvals):
        read, homes = layers.add(run, rows)
        if len(read) and not run.compacted:
            seen[*Moment.of_run(connection, run.id).approvals].append((run, read, homes))
        left = left[1:]
        # These runs were made under just the approvals that are left.
        for each in seen.pop(tuple(left), ()):
            layers.recall(*each)
    return layers.found


class _Layers:
    """Fills in the weeks of some series, from the latest approval down."""

    def __init__(
        self, connection: Connection, ids: Ints, first_week: date, weeks: int, since: int
    ) -> None:
        self._connection, self._ids, self._first, self._since = connection, ids, first_week, since
        price, units, regular = np.full((3, len(ids), weeks), np.nan)
        kind = np.zeros(price.shape, np.int8)
        self.found = Approved(price, units, np.zeros(price.shape, np.int64), regular, kind)
        self._until = np.full(len(ids), weeks)
        """From this week on, a series is decided."""

    def beneath(self, approvals: list[Approval]) -> Iterator[tuple[Run, Ints]]:
        """Each approved run with the rows that it prices, for as long as some row is undecided."""
        done = 0
        while done < len(approvals) and self._open.any():
            # The first is usually enough, but a new series is in none, and costs few queries.
            some = [one.run_id for one in approvals[done:][: min(done + 1, _APPROVALS_AT_ONCE)]]
            runs = {run.id: run for run in list_runs(self._connection, RunRow.id.in_(some))}
            bases = bases_of(self._connection, some)
            query = select(PlanRow.run_id, PlanRow.series_id).where(
                PlanRow.run_id.in_(set(bases.values())),
                among(PlanRow.series_id, self._ids[self._open]),
            )
            base, series = read_unordered(self._connection, query)
            rows = places_in(self._ids, series)
            yield from ((runs[run_id], rows[base == bases[run_id]]) for run_id in some)
            done += len(some)

    def add(self, run: Run, rows: Ints) -> tuple[Ints, Floats]:
        """Returns those of the rows that it had a say in, and the batches of their snapshot."""
        start = self._week_of(run.first_week)
        rows = rows[self._until[rows] > max(self._since, start)]
        if not len(rows):
            return rows, np.empty(0)
        price, units, regular, kind, homes = load_prices(
            self._connection, run, self._ids[rows], _WEEKLY
        ).values()
        run_id, kind = run.id * ~np.isnan(price), np.nan_to_num(kind).astype(np.int8)
        self._lay(rows, Approved(to_amount(price), units, run_id, to_amount(regular), kind), start)
        self._until[rows] = start
        return rows, homes

    def recall(self, run: Run, rows: Ints, homes: Floats) -> None:
        """Decide these rows' earlier weeks as that run's snapshot did, if it reached as far."""
        start, base = run.frame.week(-run.history_weeks), base_of(self._connection, run.id)
        # Both read back for the same time, so a run that began earlier has read enough.
        is_earlier = self._week_of(run.first_week) <= self._since + RECALLED_WEEKS
        if start > self._first or (start - self._first).days % 7 or not is_earlier:
            return
        for home in np.unique(homes[self._open[rows] & (homes >= 0)]).astype(int).tolist():
            if has_block(self._connection, base, Block.PAST, home):
                past = load_block(self._connection, base, Block.PAST, Past, home)
                its = rows[self._open[rows] & (homes == home)]
                weeks = past.weeks.take(places_in(past.id, self._ids[its]))
                first = self._week_of(run.first_week) - weeks.price.shape[1]
                self._lay(its, _back_to(weeks, self._since - first), first)
                self._until[its] = self._since

    @property
    def _open(self) -> Bools:
        return self._until > self._since

    def _week_of(self, day: date) -> int:
        return (day - self._first).days // 7

    def _lay(self, rows: Ints, layer: Approved, start: int) -> None:
        weeks = np.arange(layer.price.shape[1]) + start
        row, week = np.nonzero((weeks >= 0) & (weeks < self._until[rows, None]))
        into, out_of = rows[row] * self.found.price.shape[1] + week + start, row * len(weeks) + week
        for name, grid in self.found.columns().items():
            grid.ravel()[into] = layer.columns()[name].ravel()[out_of]


def _back_to(weeks: Approved, week: int) -> Approved:
    """Without the plans before the one that was the latest in that week."""
    if week > 0:
        early = weeks.run_id[:, : week + 1]
        last = np.where(early > 0, np.arange(early.shape[1]), 0).max(axis=1, keepdims=True)
        older = np.nonzero(early != np.take_along_axis(early, last, axis=1))
        for grid in weeks.columns().values():
            grid[older] = np.nan if grid.dtype.kind == "f" else 0
    return weeks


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
    if [one.run_id for one in standing_approvals(connection)[:1]] == [run.id]:
        return []
    in_force = approvals_in_force(connection, run)
    return list(takewhile(lambda approval: approval.run_id != run.id, in_force))


def has_series(connection: Connection, run_id: int, ids: Ints) -> Bools:
    """Which of these series the run prices."""
    return np.isin(ids, _series_of(connection, run_id, among(PlanRow.series_id, ids)))


def _series_of(connection: Connection, run_id: int, *where: ColumnElement[bool]) -> Ints:
    planned = select(PlanRow.series_id).filter_by(run_id=base_of(connection, run_id))
    return np.asarray(read_unordered(connection, planned.where(*where))[0], np.int64)
