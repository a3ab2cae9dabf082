"""What a run has stored for its units to read: the snapshot, and earlier stages' results."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from sqlalchemy import Connection

from pricecycle.cycle.inputs import demand_settings
from pricecycle.cycle.layout import Bundles, Lot
from pricecycle.demand.stages import Pool, Summary, Survey
from pricecycle.experiments.enrolment import Enrolled
from pricecycle.pricing.rations import KEY, Bars, Spare
from pricecycle.records.fits import KNOTS, Fits
from pricecycle.records.inputs import History, Series
from pricecycle.records.plans import Override
from pricecycle.rules.neighbourhoods import neighbourhoods, ranks
from pricecycle.rules.schema import Rules
from pricecycle.store.blocks import Block, Rows, has_block, load_block, load_parts, stream_blocks
from pricecycle.store.children import base_of
from pricecycle.store.inputs.calendar import Coverage
from pricecycle.store.inputs.catalogue import Listed
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import Run, refuse_compacted
from qcasm.arrays import Bools, Ints


@dataclass(frozen=True)
class Stored:
    """Usable while the transaction of its connection lasts. A child run reads its base's blocks."""

    connection: Connection
    run: Run
    _lots: dict[int, Lot | None] = field(default_factory=dict, init=False, compare=False)

    def __post_init__(self) -> None:
        refuse_compacted(self.run)

    @cached_property
    def rules(self) -> Rules:
        return rules_of(self.connection, self.run.rules_version)

    @cached_property
    def _base(self) -> int:
        return base_of(self.connection, self.run.id)

    def moment(self) -> Moment:
        return Moment.of_run(self.connection, self.run.id)

    def coverage(self) -> Coverage:
        return load_block(self.connection, self._base, Block.COVERAGE, Coverage)

    def listed(self, batch: int) -> Listed:
        """Known from the run's start. `series` has the same rows, once the batch is copied."""
        return load_block(self.connection, self._base, Block.LISTED, Listed, batch)

    def bundles(self, batch: int) -> Bundles:
        return load_block(self.connection, self._base, Block.BUNDLES, Bundles, batch)

    def enrolled(self, batch: int) -> Enrolled | None:
        """Fixed at the run's start, so that stopping an experiment cannot reach half of a run."""
        if not has_block(self.connection, self._base, Block.ENROLLED, batch):
            return None
        return load_block(self.connection, self._base, Block.ENROLLED, Enrolled, batch)

    def sources(self, batch: int, rows: Ints | None = None) -> Lot | None:
        """Where the data of these rows is, if the batch is a lot."""
        if batch not in self._lots:
            block = self.connection, self._base, Block.LOT
            self._lots[batch] = load_block(*block, Lot, batch) if has_block(*block, batch) else None
        lot = self._lots[batch]
        return lot if lot is None or rows is None else lot.take(rows)

    def series(self, batch: int, rows: Ints | None = None) -> Series:
        return self._rows(Block.SERIES, Series, batch, rows)

    def rationed(self, batch: int, rows: Ints, overrides: Sequence[Override]) -> Series:
        """The series, with the weeks barred that `max_changes_per_week` did not grant them."""
        series = self.series(batch, rows)
        if not any(KEY in rule.stated() for rule in self.rules.rule):
            return series
        barred, row_of = ~series.barred, {key: row for row, key in enumerate(series.id.tolist())}
        no_room = barred.copy()
        if has_block(self.connection, self._base, Block.BARS, batch):
            bars = load_block(self.connection, self._base, Block.BARS, Bars, batch)
            bars = bars.take(np.isin(bars.id, series.id))
            own = [row_of[key] for key in bars.id.tolist()]
            barred[own], no_room[own] = bars.barred, bars.no_room
            spare = (
                load_block(self.connection, self._base, Block.SPARE, Spare) if overrides else None
            )
            for key, week in spare.granted(overrides) if spare else ():
                if key in row_of:
                    barred[row_of[key], week] = False
        return series.replace(barred=barred, no_room=no_room)

    def history(self, batch: int, rows: Ints | None = None) -> History:
        return self._rows(Block.HISTORY, History, batch, rows)

    def together(self, batch: int, rows: Ints, fits: Fits | None = None) -> Ints:
        """Labels for the neighbourhoods among these rows, now that the fits are known."""
        bundles = self.bundles(batch).take(rows)
        if np.array_equal(ranks(bundles.label), ranks(bundles.neighbourhood)):
            return bundles.label
        competes = (fits or self.fits(batch, rows)[1]).competes
        return neighbourhoods(self.listed(batch).take(rows), self.rules, bundles.label, competes)

    def around(self, batch: int, ids: Sequence[int]) -> Ints:
        """The rows of the batch whose plans depend on those of these series."""
        label, named = self.bundles(batch).neighbourhood, np.isin(self.listed(batch).id, ids)
        rows = np.flatnonzero(np.isin(label, label[named]))
        label = self.together(batch, rows)
        return rows[np.isin(label, label[named[rows]])]

    def totals(self, batch: int) -> Survey | None:
        """The weeks of the batch's groups, over all batches."""
        if not demand_settings(self.rules).has_groups:
            return None
        return load_block(self.connection, self._base, Block.TOTALS, Survey, batch)

    def summaries(self) -> Iterator[Summary]:
        return stream_blocks(self.connection, self._base, Block.SUMMARY, Summary)

    def pool(self) -> Pool:
        return load_block(self.connection, self._base, Block.POOL, Pool)

    def fits(self, batch: int, rows: Ints) -> tuple[Bools, Fits]:
        """Which of these rows of the batch have a fit, and the fits of all: NaN for the others."""
        fits = _gathered(self._fits, self.sources(batch, rows), batch, rows)
        return ~np.isnan(fits.season[:, 0]), fits

    def _fits(self, batch: int, rows: Ints) -> Fits:
        fitted_rows, found = load_parts(self.connection, self._base, Block.FITS, Fits, batch)
        unknown = _unknown_fit(self.run.horizon_weeks)
        place = np.where(np.isin(rows, fitted_rows), np.searchsorted(fitted_rows, rows), -1)
        return Fits.concatenate([found or unknown, unknown]).take(place)

    def _rows(self, kind: Block, record: type[Rows], batch: int, rows: Ints | None) -> Rows:
        def load(source: int, its: Ints | None) -> Rows:
            whole = load_block(self.connection, self._base, kind, record, source)
            return whole if its is None else whole.take(its)

        return _gathered(load, self.sources(batch, rows), batch, rows)


def _gathered(load: Callable[[int, Any], Rows], lot: Lot | None, batch: int, rows: Any) -> Rows:
    if lot is None:
        return load(batch, rows)
    parts = [load(source, lot.row[lot.batch == source]) for source in np.unique(lot.batch).tolist()]
    return parts[0].concatenate(parts).take(np.argsort(np.argsort(lot.batch, kind="stable")))


def _unknown_fit(weeks: int) -> Fits:
    codes = np.zeros((2, 1), np.int8)
    shapes = ((KNOTS,), (KNOTS,), (weeks,), (weeks,), (), (), (2,), (2,), ())
    return Fits(codes[0], codes[1], *(np.full((1, *shape), np.nan) for shape in shapes))
