"""What becomes of a claimed unit: it is committed, put back, split or failed."""

import logging
from collections.abc import Iterator

import numpy as np
from sqlalchemy import Connection, Engine

from pricecycle.common.memory import keep_freed_memory
from pricecycle.cycle.layout import halve, label_of
from pricecycle.cycle.stages.plans import hold
from pricecycle.cycle.stages.table import Scope, stage_of
from pricecycle.cycle.stages.work import WORK
from pricecycle.cycle.stored import Stored
from pricecycle.errors import explain_error
from pricecycle.records.runs import RunStatus, UnitState
from pricecycle.store.engine import OUTAGES, browsing, writing
from pricecycle.store.runs import end_run, find_run
from pricecycle.store.units import Unit, add_unit, count_death, end_unit, move, put_back
from qcasm.arrays import Ints

# A process may die through no fault of its unit, so series are blamed only for this many deaths.
DEATHS_TO_BLAME = 3
# Where the whole run would fail instead, it takes this many.
DEATHS_TO_FAIL = 10
# Finding one bad series takes about a dozen deaths. Many more mean that the machines are at fault.
MOST_DEATHS = 300
_MOST_IN_A_TURN = 500

logger = logging.getLogger(__name__)


def execute_unit(engine: Engine, claim: Unit) -> UnitState | None:
    """Do the work and commit it. Returns the unit's new state, or None if the claim has lapsed.

    A failure of the store is raised, and is not the fault of the unit's series.
    """
    try:
        return UnitState.DONE if _execute(engine, [claim]) else None
    except OUTAGES:
        raise
    except Exception as error:
        with writing(engine) as connection:
            return _give_up(connection, claim, explain_error(error))


def in_turns(units: list[Unit]) -> Iterator[list[int]]:
    """The ids of the units that one process works at once.

    A solve takes as long to set up as to plan a few hundred series. So a batch's small categories
    share one, unless they have been tried before.
    """
    turn: list[Unit] = []
    for unit in units:
        shares = "plans" in stage_of(unit.stage).tables and not unit.attempt
        size = sum(len(each.rows) for each in (*turn, unit))
        if turn and not (shares and unit.batch == turn[0].batch and size <= _MOST_IN_A_TURN):
            yield [each.id for each in turn]
            turn = []
        if shares:
            turn.append(unit)
        else:
            yield [unit.id]
    if turn:
        yield [each.id for each in turn]


def execute_turn(engine: Engine, claims: list[Unit]) -> None:
    """If they fail together, each is worked by itself, which finds the one at fault."""
    try:
        if len(claims) > 1 and _execute(engine, claims):
            return
    except OUTAGES:
        raise
    except Exception:
        logger.debug("Units failed together", exc_info=True)
    for claim in claims:
        execute_unit(engine, claim)


def _execute(engine: Engine, claims: list[Unit]) -> bool:
    """Returns whether the claims still stood."""
    keep_freed_memory()
    first, rows = claims[0], sorted(row for claim in claims for row in claim.rows)
    with browsing(engine) as connection:
        stored = Stored(connection, find_run(connection, first.run_id))
        save = WORK[stage_of(first.stage).name](stored, first.batch, np.array(rows, dtype=np.int64))
    with writing(engine) as connection:
        # The unit's row is locked last, so that its lease can be renewed during a long save.
        save(connection)
        if all(end_unit(connection, claim, UnitState.DONE) for claim in claims):
            return True
        connection.rollback()
        return False


def note_death(engine: Engine, claim: Unit, error: str) -> UnitState | None:
    """Deal with a unit whose process is gone. Returns its new state, as `execute_unit` does."""
    with writing(engine) as connection:
        if not (counted := count_death(connection, claim)):
            return None
        deaths, in_all = counted
        if in_all > MOST_DEATHS:
            why = f"The run's processes keep dying. Is there enough memory? Last, {error}."
            end_run(connection, claim.run_id, RunStatus.FAILED, error=why)
            return None
        stored = Stored(connection, find_run(connection, claim.run_id))
        limit = DEATHS_TO_FAIL if stage_of(claim.stage).indispensable else DEATHS_TO_BLAME
        if deaths >= limit or _independent_halves(stored, claim):
            return _give_up(connection, claim, error)
        put_back(connection, claim, error)
        return UnitState.PENDING


def _give_up(connection: Connection, claim: Unit, error: str) -> UnitState | None:
    """Split a unit that failed, so that in the end only the series at fault go without a plan."""
    if not move(connection, claim, error=error):
        return None
    stored, stage = Stored(connection, find_run(connection, claim.run_id)), stage_of(claim.stage)
    listed, rows = stored.listed(claim.batch), np.array(claim.rows, dtype=np.int64)
    halves = _independent_halves(stored, claim)
    if not halves and stage.scope == Scope.SKUS:
        # A SKU's locations learn from each other, so they part only when the fault is among them.
        halves = halve(rows, listed.location[rows])
    state = UnitState.SPLIT if halves else UnitState.FAILED
    end_unit(connection, claim, state)
    for half in halves:
        label = label_of(listed.category[half])
        add_unit(connection, claim.run_id, claim.stage, claim.batch, half.tolist(), label)
    if stage.indispensable:
        step = stage.doing.format(first=listed.sku[0], last=listed.sku[-1])
        end_run(connection, claim.run_id, RunStatus.FAILED, error=f"{step} failed: {error}")
    elif "plans" in stage.tables and not halves:
        held = hold(stored, claim.batch, rows, [error] * len(rows))
        held.save(connection, claim.run_id, stored.rules)
    return state


def _independent_halves(stored: Stored, claim: Unit) -> list[Ints]:
    """Two units that give the same results as this one, if there are such."""
    rows, scope = np.array(claim.rows), stage_of(claim.stage).scope
    if scope == Scope.BUNDLES:
        return halve(rows, stored.together(claim.batch, rows))
    return halve(rows, stored.listed(claim.batch).sku[rows]) if scope == Scope.SKUS else []
