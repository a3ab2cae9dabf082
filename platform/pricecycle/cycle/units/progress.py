"""How far each stage of a run has come, how long it took, and what went wrong in it."""

from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import Connection

from pricecycle.common.text import moment
from pricecycle.cycle.stages.table import position, stage_of
from pricecycle.records.runs import LIVE, Role, UnitState
from pricecycle.store.engine import read_clock
from pricecycle.store.heartbeats import lack_of_workers, live_services
from pricecycle.store.runs import Run, live_runs
from pricecycle.store.units import Unit, count_errors, count_units, last_progress, list_units

MOST_ERRORS = 20
LEASES_TO_STALL = 4
"""A run that has not moved for so long is past every fault that mends itself."""
_LEASES_FOR_A_UNIT = 20


@dataclass(frozen=True)
class StageProgress:
    """Counts are of units. One that was split counts as its halves."""

    stage: str
    units: int
    done: int
    running: int
    failed: int
    seconds: float | None
    """From the first unit's start to the last one's end, or until now."""


@dataclass(frozen=True)
class StageError:
    """Equal errors are counted together. Those of units that did not fail were overcome."""

    stage: str
    error: str
    units: int
    failed: int


def stage_progress(connection: Connection, run: Run) -> list[StageProgress]:
    stages = []
    for row in sorted(count_units(connection, run.id), key=lambda row: position(row.stage)):
        seconds = _seconds(
            row.first, (run.finished_at or datetime.now(UTC)) if row.unfinished else row.last
        )
        name, running = stage_of(row.stage).name, row.running if run.status in LIVE else 0
        stages.append(StageProgress(name, row.units, row.done, running, row.failed, seconds))
    return stages


def stage_errors(connection: Connection, run: Run) -> list[StageError]:
    """The gravest, at most `MOST_ERRORS`."""
    errors = count_errors(connection, run.id)
    errors.sort(key=lambda row: (-row.failed, position(row.stage), row.error))
    return [
        StageError(stage_of(stage).name, error, units, failed)
        for stage, error, units, failed in errors[:MOST_ERRORS]
    ]


def stall_of(connection: Connection, run: Run, lease_seconds: float) -> str | None:
    """What keeps a run from moving, if it has stood still for a while."""
    if run.status not in LIVE:
        return None
    moved = max(run.created_at, last_progress(connection, run) or run.created_at)
    leases = (read_clock(connection) - moved).total_seconds() / lease_seconds
    if leases < (_LEASES_FOR_A_UNIT if run.owner else LEASES_TO_STALL):
        return None
    if run.owner:
        # Only its own host can tell that it is dead, and a container's name is not used again.
        where = f"process {run.owner['pid']} on {run.owner['host']}"
        why: str | None = f"It belongs to {where}. If that is gone, cancel the run."
    else:
        why = _why_workers_wait(connection, run, is_long=leases >= _LEASES_FOR_A_UNIT)
    return why and f"Run {run.id} has not moved since {moment(moved)}. {why}"


def _why_workers_wait(connection: Connection, run: Run, is_long: bool) -> str | None:
    failing = (each.trouble for role in Role for each in live_services(connection, role))
    if why := lack_of_workers(connection, run.version) or next(filter(None, failing), None):
        return why
    running = list_units(connection, state=UnitState.RUNNING, run_id=run.id)
    troubled = [unit for unit in running if unit.error]
    others = (other for other in live_runs(connection, owner=None) if other.id != run.id)
    behind = any(list_units(connection, state=UnitState.RUNNING, run_id=o.id) for o in others)
    if (running or behind) and not troubled and not is_long:
        return None
    return _in_hand((troubled or running)[0]) if running else "No worker takes up its units."


def _in_hand(unit: Unit) -> str:
    last = f" Last, {unit.error}" if unit.error else ""
    return f"{unit.holder} is still at the {stage_of(unit.stage).name} of {unit.label}.{last}"


def _seconds(first: datetime | None, last: datetime | None) -> float | None:
    return round(max((last - first).total_seconds(), 0), 3) if first and last else None
