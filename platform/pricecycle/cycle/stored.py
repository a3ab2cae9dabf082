"""What a run has stored for its units to read: the snapshot, and earlier stages' results."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sqlalchemy import Connection

from pricecycle.cycle.inputs import demand_settings
from pricecycle.cycle.layout import Bundles
from pricecycle.demand.stages import Pool, Summary, Survey
from pricecycle.records.fits import KNOTS, Fits
from pricecycle.records.inputs import History, Series
from pricecycle.rules.schema import Rules
from pricecycle.store.blocks import Block, load_block, load_parts, stream_blocks
from pricecycle.store.children import base_of
from pricecycle.store.inputs.calendar import Coverage
from pricecycle.store.inputs.catalogue import Catalogue
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import Run
from qcasm.arrays import Bools, Ints


@dataclass(frozen=True)
class Stored:
    """Usable while the transaction of its connection lasts. A child run reads its base's blocks."""

    connection: Connection
    run: Run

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

    def listed(self, batch: int) -> Catalogue:
        """Known from the run's start. `series` has the same rows, once the batch is copied."""
        return load_block(self.connection, self._base, Block.LISTED, Catalogue, batch)

    def series(self, batch: int) -> Series:
        return load_block(self.connection, self._base, Block.SERIES, Series, batch)

    def bundles(self, batch: int) -> Bundles:
        return load_block(self.connection, self._base, Block.BUNDLES, Bundles, batch)

    def history(self, batch: int) -> History:
        return load_block(self.connection, self._base, Block.HISTORY, History, batch)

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
        fitted_rows, found = load_parts(self.connection, self._base, Block.FITS, Fits, batch)
        fitted = np.isin(rows, fitted_rows)
        unknown = _unknown_fit(self.run.horizon_weeks)
        place = np.where(fitted, np.searchsorted(fitted_rows, rows), -1)
        return fitted, Fits.concatenate([found or unknown, unknown]).take(place)


def _unknown_fit(weeks: int) -> Fits:
    codes = np.zeros((2, 1), np.int8)
    shapes = ((KNOTS,), (KNOTS,), (weeks,), (weeks,), (), (), (2,), (2,), ())
    return Fits(codes[0], codes[1], *(np.full((1, *shape), np.nan) for shape in shapes))
