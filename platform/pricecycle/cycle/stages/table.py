"""The stages of a run, in order. One opens when every unit of those before it has ended."""

from dataclasses import dataclass
from enum import Enum, auto

from pricecycle.records.runs import SNAPSHOT_CODE, Queue
from pricecycle.store.blocks import Block


class Scope(Enum):
    """What a unit covers, and so how it is split when it fails."""

    RUN = auto()
    BATCH = auto()
    SKUS = auto()
    """A batch, which parts between SKUs and, where the fault is in one, between its locations."""
    BUNDLES = auto()
    """The bundles that the run prices, by category."""


@dataclass(frozen=True)
class Stage:
    code: int
    """Stored with runs and units, so it never changes. It says nothing of the order."""
    name: str
    scope: Scope
    blocks: tuple[Block, ...] = ()
    tables: tuple[str, ...] = ()
    """With `blocks`: what its units store, and a retry removes before they are redone."""
    priced_only: bool = False
    """It leaves out the SKUs that the run does not price."""
    queue: Queue = Queue.FITS
    doing: str = ""
    """Names an indispensable unit, with its `first` and `last` SKU, if it fails the run."""
    only_with: str = ""
    """A key without which a run skips it."""

    @property
    def indispensable(self) -> bool:
        return self.scope in (Scope.RUN, Scope.BATCH)


_RATIONED = "max_changes_per_week"
_PLANS = ("plans", "packed_prices", "exceptions")
STAGES = [
    Stage(
        SNAPSHOT_CODE,
        "snapshot",
        Scope.BATCH,
        blocks=(Block.SERIES, Block.HISTORY, Block.PAST, Block.SURVEY),
        doing="Copying the SKUs from {first} to {last}",
    ),
    Stage(6, "gather", Scope.RUN, doing="Adding up the groups"),
    Stage(2, "summarise", Scope.SKUS, blocks=(Block.SUMMARY,)),
    Stage(3, "pool", Scope.RUN, blocks=(Block.POOL,), doing="Pooling"),
    Stage(4, "fit", Scope.SKUS, blocks=(Block.FITS,), tables=("fits",), priced_only=True),
    Stage(7, "bid", Scope.BUNDLES, blocks=(Block.BIDS,), queue=Queue.SOLVES, only_with=_RATIONED),
    Stage(8, "ration", Scope.RUN, doing="Sharing out the changes", only_with=_RATIONED),
    Stage(5, "solve", Scope.BUNDLES, tables=_PLANS, queue=Queue.SOLVES),
]


def stage_of(code: int) -> Stage:
    return STAGES[position(code)]


def position(code: int) -> int:
    return [stage.code for stage in STAGES].index(code)


def stage_named(name: str) -> Stage:
    return next(stage for stage in STAGES if stage.name == name)
