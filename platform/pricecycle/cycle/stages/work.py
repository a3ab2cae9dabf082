"""The work of each stage. It reads what the run has stored, and returns the step that saves its
results, so that a unit can commit them together with its own state."""

from collections.abc import Callable
from functools import partial
from itertools import chain

import numpy as np
from sqlalchemy import Connection

from pricecycle.cycle.inputs import demand_settings
from pricecycle.cycle.stages.plans import hold, plan
from pricecycle.cycle.stages.table import Scope, position, stage_of
from pricecycle.cycle.stored import Stored
from pricecycle.demand import stages as demand
from pricecycle.demand.groups.survey import Survey, gathered
from pricecycle.errors import PricecycleError
from pricecycle.pricing import rations
from pricecycle.records.runs import UnitState
from pricecycle.store.blocks import (
    Block,
    batches_with,
    count_blocks,
    drop_blocks,
    load_block,
    save_block,
    stream_blocks,
)
from pricecycle.store.inputs.batch import load_batch
from pricecycle.store.results import save_fits
from pricecycle.store.units import list_units
from qcasm.arrays import Bools, Ints

Save = Callable[[Connection], None]


def _snapshot(stored: Stored, batch: int, _rows: Ints) -> Save:
    listed, moment, coverage = stored.listed(batch), stored.moment(), stored.coverage()
    frame, rules = stored.run.frame, stored.rules
    series, history, past = load_batch(stored.connection, listed, frame, moment, coverage, rules)
    if (enrolled := stored.enrolled(batch)) is not None:
        series, history = enrolled.applied(series, history, rules)
    settings = demand_settings(rules)
    blocks: dict[Block, object] = {
        Block.SERIES: series.replace(home=np.full(len(series), batch)),
        Block.HISTORY: history,
    }
    if past:
        blocks[Block.PAST] = past
    if settings.has_groups:
        blocks[Block.SURVEY] = demand.survey(series, history, settings)

    def save(store: Connection) -> None:
        for kind, record in blocks.items():
            save_block(store, stored.run.id, kind, record, batch)

    return save


def _gather(stored: Stored, _batch: int, _rows: Ints) -> Save:
    """The totals are saved as they are found, since all of them together need not fit in memory."""
    run_id = stored.run.id
    batches = count_blocks(stored.connection, run_id, Block.SURVEY)

    def save(store: Connection) -> None:
        read = partial(load_block, store, run_id, Block.SURVEY, Survey)
        for batch, totals in enumerate(gathered(read, batches)):
            save_block(store, run_id, Block.TOTALS, totals, batch)

    return save


def _summarise(stored: Stored, batch: int, rows: Ints) -> Save:
    series, history = stored.series(batch).take(rows), stored.history(batch).take(rows)
    settings, totals = demand_settings(stored.rules), stored.totals(batch)
    summary = demand.summarise(series, history, stored.run.frame, settings, totals)
    return lambda store: save_block(store, stored.run.id, Block.SUMMARY, summary, batch, rows)


def _pool(stored: Stored, _batch: int, _rows: Ints) -> Save:
    summaries = stored.summaries()
    if (first := next(summaries, None)) is None:
        faults = _earlier_faults(stored, 0).values()
        raise PricecycleError(f"every series failed. For one, {min(faults)}")
    settings = demand_settings(stored.rules)
    pool = demand.pool(chain([first], summaries), stored.run.frame, settings)
    return lambda store: save_block(store, stored.run.id, Block.POOL, pool)


def _fit(stored: Stored, batch: int, rows: Ints) -> Save:
    series, history = stored.series(batch).take(rows), stored.history(batch).take(rows)
    settings, totals = demand_settings(stored.rules), stored.totals(batch)
    fits = demand.fit(series, history, stored.pool(), stored.run.frame, settings, totals)

    def save(store: Connection) -> None:
        save_block(store, stored.run.id, Block.FITS, fits, batch, rows)
        save_fits(store, stored.run.id, series, fits)

    return save


def _bid(stored: Stored, batch: int, rows: Ints) -> Save:
    sound = rows[~_spoiled(stored, batch, rows, _earlier_faults(stored, batch))]
    if not len(sound):
        return lambda _: None
    series, fits = stored.series(batch, sound), stored.fits(batch, sound)[1]
    bids = rations.bid(
        series, fits, stored.bundles(batch).label[sound], stored.run.frame, stored.rules
    )
    return lambda store: save_block(store, stored.run.id, Block.BIDS, bids, batch, rows)


def _ration(stored: Stored, _batch: int, _rows: Ints) -> Save:
    run, connection = stored.run, stored.connection
    if not (batches := batches_with(connection, run.id, Block.BIDS)):
        return lambda _: None
    bids = stream_blocks(connection, run.id, Block.BIDS, rations.Bids)
    bars, spare = rations.ration(bids, run.frame, stored.rules)
    order = np.argsort(bars.id)
    places = (np.searchsorted(bars.id, stored.listed(batch).id, sorter=order) for batch in batches)
    parts = [bars.take(order[np.unique(place) % len(order)]) for place in places]

    def save(store: Connection) -> None:
        drop_blocks(store, run.id, Block.BARS, Block.SPARE)
        save_block(store, run.id, Block.SPARE, spare)
        for batch, part in zip(batches, parts, strict=True):
            save_block(store, run.id, Block.BARS, part, batch)

    return save


def _spoiled(stored: Stored, batch: int, rows: Ints, faults: dict[int, str]) -> Bools:
    """The rows whose bundle has a series with no fit."""
    bundle = stored.bundles(batch).label[rows]
    return np.isin(bundle, bundle[np.isin(rows, list(faults))])


def _solve(stored: Stored, batch: int, rows: Ints) -> Save:
    faults = _earlier_faults(stored, batch)
    spoiled = _spoiled(stored, batch, rows, faults)
    parts = [] if spoiled.all() else [plan(stored, batch, rows[~spoiled])]
    if spoiled.any():
        linked = "the demand of a series linked to it could not be fitted"
        reasons = [faults.get(row, linked) for row in rows[spoiled]]
        parts.append(hold(stored, batch, rows[spoiled], reasons))
    rules = stored.rules

    def save(store: Connection) -> None:
        for part in parts:
            part.save(store, stored.run.id, rules)

    return save


def _earlier_faults(stored: Stored, batch: int) -> dict[int, str]:
    """By row of the batch, why a series that failed in an earlier stage cannot be priced."""
    run = stored.run
    failed = list_units(stored.connection, run_id=run.id, state=UnitState.FAILED)
    faults = {
        (unit.batch, row): f"its demand could not be fitted: {unit.error}"
        for unit in sorted(failed, key=lambda unit: position(unit.stage))
        if stage_of(unit.stage).scope != Scope.BUNDLES
        for row in unit.rows
    }
    if lot := stored.sources(batch) if faults else None:
        places = enumerate(zip(lot.batch.tolist(), lot.row.tolist(), strict=True))
        return {row: faults[place] for row, place in places if place in faults}
    return {row: why for (source, row), why in faults.items() if source == batch}


WORK: dict[str, Callable[[Stored, int, Ints], Save]] = {
    "snapshot": _snapshot,
    "gather": _gather,
    "summarise": _summarise,
    "pool": _pool,
    "fit": _fit,
    "bid": _bid,
    "ration": _ration,
    "solve": _solve,
}
