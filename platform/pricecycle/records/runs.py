"""The states of runs and units, and the kinds of process that work on them. All are stored."""

from enum import StrEnum

SNAPSHOT_CODE = 1
"""Of the first stage. The store must know it, since only that stage reads imports."""


class RunStatus(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    PARTIAL = "partial"
    FAILED = "failed"
    CANCELLED = "cancelled"


LIVE = (RunStatus.QUEUED, RunStatus.RUNNING)
PRICED = (RunStatus.SUCCEEDED, RunStatus.PARTIAL)
LOST = "A compacted run cannot be verified, explained, reported, overridden, approved or retried."
"""What a compacted run can no longer do."""


class UnitState(StrEnum):
    PENDING = "pending"
    RUNNING = "running"
    DONE = "done"
    SPLIT = "split"
    """It failed, and two smaller units took over its series."""
    FAILED = "failed"


UNFINISHED = (UnitState.PENDING, UnitState.RUNNING)


class Role(StrEnum):
    WORKER = "worker"
    SCHEDULER = "scheduler"


class Queue(StrEnum):
    FITS = "fits"
    SOLVES = "solves"
