"""What a run has stored for its units to read: the snapshot, and earlier stages' results."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from sqlalchemy import Connection

from pricecycle.cycle.layout import Bundles
from pricecycle.demand.stages import Pool, Summary
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import History, Series
from pricecycle.rules.schema import Rules
from pricecycle.store.blocks import Block, load_block, load_parts, stream_blocks
from pricecycle.store.children import base_of
from pricecycle.store.inputs.catalogue import Catalogue
from pricecycle.store.inputs.coverage import Coverage
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import Run
from qcasm.arrays import Ints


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

    def summaries(self) -> Iterator[Summary]:
        return stream_blocks(self.connection, self._base, Block.SUMMARY, Summary)

    def pool(self) -> Pool:
        return load_block(self.connection, self._base, Block.POOL, Pool)

    def fits(self, batch: int) -> tuple[Ints, Fits | None]:
        """The batch's rows that have a fit, in rising order, and those fits."""
        return load_parts(self.connection, self._base, Block.FITS, Fits, batch)
