"""Starting a run: the moment of its inputs and its rules are fixed, and its units are laid out.

A finished run never changes, so a retry is a new one that takes over its snapshot and its work. A
result is kept only if all that it was computed from is kept too. The retry then ends with the
prices that an undisturbed run would have had.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import dropwhile
from typing import Any

import numpy as np
from sqlalchemy import Connection

from pricecycle.common.memory import rare_collections
from pricecycle.common.release import release
from pricecycle.common.text import ShowProgress, did_you_mean, unheard
from pricecycle.cycle.inputs import Inputs, open_inputs
from pricecycle.cycle.layout import Lot, cut_solves, label_of
from pricecycle.cycle.stages.table import STAGES, Scope, Stage
from pricecycle.cycle.stored import Stored
from pricecycle.errors import ConflictError, InputError, NotFoundError, RefusedError
from pricecycle.experiments.results import clear_losses
from pricecycle.records.inputs import Names, Objective
from pricecycle.records.runs import LIVE, SNAPSHOT_CODE, RunStatus, UnitState
from pricecycle.rules.lint import rule_warnings
from pricecycle.rules.schema import Rules
from pricecycle.rules.selection import Catalogue
from pricecycle.store.blocks import Block, save_block
from pricecycle.store.children import copy_work, drop_work, parent_of
from pricecycle.store.rules import current_version, rules_of, save_rules
from pricecycle.store.runs import Run, add_run, change_run, live_runs
from pricecycle.store.units import Unit, add_unit, list_units
from qcasm.arrays import Bools, Ints

_INHERITED = (
    *("version", "rules_version", "categories", "first_week", "history_weeks", "horizon_weeks"),
    *("objective", "series", "warnings", "schedule", "stale"),
)


@dataclass(frozen=True)
class RunRequest:
    batch_size: int
    rules: Rules | None = None
    """Rules for this run alone, in place of the stored ones."""
    categories: tuple[str, ...] = ()
    """Price only these, and what is linked to them. Learning still uses the whole catalogue."""
    owner: dict[str, Any] | None = None


@rare_collections()
def start_run(connection: Connection, request: RunRequest, show: ShowProgress = unheard) -> int:
    """Queue a run and return its id. The transaction must be `writing(engine, frozen=True)`."""
    if request.rules is None:
        rules_version = current_version(connection)
    else:
        rules_version = save_rules(connection, request.rules, adopt=False)
    rules = rules_of(connection, rules_version)
    inputs = open_inputs(connection, rules)
    check_categories(request.categories, set(inputs.catalogue.category))
    run_id = add_run(
        connection,
        version=release(),
        rules_version=rules_version,
        categories=list(request.categories) or None,
        owner=request.owner,
        **vars(inputs.frame),
    )
    save_block(connection, run_id, Block.MOMENT, inputs.moment)
    save_block(connection, run_id, Block.COVERAGE, inputs.coverage)
    planned = _lay_out(inputs, run_id, rules, request, show)
    if not planned:
        raise InputError("No series has a price on record. Import sales or SKUs with prices.")
    warnings = [*_warnings(inputs, rules), *rule_warnings(inputs.catalogue, rules, inputs.frame)]
    change_run(connection, run_id, series=planned, warnings=warnings)
    return run_id


def check_categories(asked: tuple[str, ...], known: set[str]) -> None:
    for name in asked:
        if name not in known:
            hint = did_you_mean(name, known)
            raise NotFoundError(f'No series is in the category "{name}".{hint}')


def _lay_out(
    inputs: Inputs, run_id: int, rules: Rules, request: RunRequest, show: ShowProgress
) -> int:
    """Returns how many series the run prices."""
    connection, catalogue, size = inputs.connection, inputs.catalogue, request.batch_size
    stated = {"", *(key for rule in rules.rule for key in rule.stated())}
    stages = [stage for stage in STAGES if stage.only_with in stated]
    together = inputs.bundles.neighbourhood
    asked = np.isin(catalogue.category, request.categories) if request.categories else inputs.priced
    wanted = np.isin(together, together[asked]) & inputs.priced
    batches = list(inputs.cut(size))
    home = Lot(*np.full((2, len(catalogue)), -1))
    for number, members in enumerate(batches):
        home.batch[members], home.row[members] = number, np.arange(len(members))
    in_lots = wanted & _spanning(together, home.batch, wanted)

    def save(number: int, members: Ints) -> Names:
        save_block(connection, run_id, Block.LISTED, listed := catalogue.take(members), number)
        save_block(connection, run_id, Block.BUNDLES, inputs.bundles.take(members), number)
        return listed

    def add(stage: Stage, number: int, listed: Names, rows: Ints) -> None:
        label = label_of(listed.category[rows])
        add_unit(connection, run_id, stage.code, number, rows.tolist(), label)

    for number, members in enumerate(batches):
        listed, solved = save(number, members), np.flatnonzero(wanted[members] & ~in_lots[members])
        if inputs.enrolment:
            save_block(connection, run_id, Block.ENROLLED, inputs.enrolment.of(members), number)
        for stage in stages:
            if stage.scope == Scope.BUNDLES:
                for part in cut_solves(listed.category[solved], together[members[solved]], size):
                    add(stage, number, listed, solved[part])
            elif stage.scope != Scope.RUN:
                skus = set(listed.sku[wanted[members]] if stage.priced_only else listed.sku)
                if skus:
                    add(stage, number, listed, np.flatnonzero([sku in skus for sku in listed.sku]))
        show("layout", number + 1, len(batches))
    spanning = np.concatenate([np.empty(0, np.int64), *(rows[in_lots[rows]] for rows in batches)])
    lots = cut_solves(catalogue.category[spanning], together[spanning], size, lots=True)
    for number, part in enumerate(lots, len(batches)):
        listed = save(number, spanning[part])
        save_block(connection, run_id, Block.LOT, home.take(spanning[part]), number)
        for stage in stages:
            if stage.scope == Scope.BUNDLES:
                add(stage, number, listed, np.arange(len(part)))
    for stage in stages:
        if stage.scope == Scope.RUN:
            add_unit(connection, run_id, stage.code, 0, [], "all categories")
    return int(wanted.sum())


def _spanning(together: Ints, batch: Ints, wanted: Bools) -> Bools:
    """The series whose neighbourhood lies in more than one batch."""
    some = np.zeros(together.max() + 1, np.int64)
    some[together[wanted]] = batch[wanted]
    return np.isin(together, together[wanted & (batch != some[together])])


def _warnings(inputs: Inputs, rules: Rules) -> Iterator[str]:
    yield from (loss.text for loss in clear_losses(inputs.connection, keep=True))
    yield from inputs.enrolment.warnings()
    if inputs.frame.objective == Objective.REVENUE and rules.objective is None:
        yield (
            "No series has a cost, so the plan maximises revenue. More revenue can mean less "
            "profit: add a `cost` column to the sales or the SKU file."
        )
    no_cost = np.isnan(inputs.catalogue.cost).sum()
    if inputs.frame.objective == Objective.PROFIT and no_cost:
        yield (
            f"{no_cost:,} series in the store have no cost, so a plan for profit holds their "
            "prices. Add their costs with `pricecycle import skus`."
        )
    if not np.isnan(rates := inputs.catalogue.tax).all():
        yield from _untaxed(inputs.catalogue, np.isnan(rates), rules)
    if left_out := (~inputs.priced).sum():
        yield f"{left_out:,} series have no price on record, and are left out."


def _untaxed(names: Names, unknown: Bools, rules: Rules) -> Iterator[str]:
    stating = [rule for rule in rules.rule if rule.tax is not None] if unknown.any() else []
    if stating:
        catalogue = Catalogue(names)
        unknown[[row for rule in stating for row in catalogue.select(rule)]] = False
    if unknown.any():
        yield (
            f"Other series have a rate of tax, but {unknown.sum():,} have none, such as "
            f"{names.sku[unknown][0]!r}. Their margins are taken as if their prices included no "
            "tax. State `tax` in the SKU file or a rule, or 0 where there is none."
        )


def start_retry(connection: Connection, run: Run, owner: dict[str, Any] | None) -> int:
    """Queue the new run and return its id. The transaction must hold `lock_decisions`."""
    _check(connection, run)
    values = {name: getattr(run, name) for name in _INHERITED}
    run_id = add_run(connection, owner=owner, retry_of=run.retry_of or run.id, **values)
    copy_work(connection, run.id, run_id, [name for stage in STAGES for name in stage.tables])
    _reopen(Stored(connection, run), list_units(connection, run_id=run_id))
    return run_id


def _reopen(stored: Stored, units: list[Unit]) -> None:
    run, unfinished = stored.run, {unit.stage for unit in units if unit.state != UnitState.DONE}
    if not unfinished and run.status == RunStatus.PARTIAL:
        raise RefusedError(
            f"No work of run {run.id} failed, so a retry would give the same prices. "
            f"See `pricecycle verify {run.id}`, correct the rules, and start a new run."
        )
    if SNAPSHOT_CODE in unfinished:
        stored.moment().log(stored.connection)  # raises if an import has been undone
    # A stage of the whole run reads every batch, and all that comes after it rests on it.
    later = dropwhile(lambda stage: stage.code not in unfinished, STAGES)
    anew = list(dropwhile(lambda stage: stage.scope != Scope.RUN, later))
    batches = defaultdict(list)
    for unit in units:
        batches[unit.batch].append(unit)
    touched: set[int] = set()
    for number, of_batch in sorted(batches.items()):
        if anew or touched or any(unit.state != UnitState.DONE for unit in of_batch):
            series = stored.listed(number)
            for stage, redone in _to_redo(of_batch, series, anew, touched):
                _redo(stored.connection, stage, redone, series)


def _check(connection: Connection, run: Run) -> None:
    if parent := parent_of(connection, run.id):
        raise RefusedError(f"Run {run.id} only adds overrides to run {parent}. Retry that one.")
    if run.status in LIVE:
        raise RefusedError(
            f"Run {run.id} is still {run.status}. It recovers from faults by itself."
        )
    if run.status == RunStatus.SUCCEEDED:
        raise RefusedError(f"Run {run.id} succeeded, so there is nothing to retry.")
    if run.version != release():
        raise RefusedError(f"Run {run.id} was begun by release {run.version}. Start a new run.")
    if live := live_runs(connection, retry_of=run.retry_of or run.id):
        raise ConflictError(f"Run {live[0].id} is already retrying run {run.id}.")


def _to_redo(
    units: list[Unit], series: Names, anew: list[Stage], touched: set[int]
) -> Iterator[tuple[Stage, list[Unit]]]:
    """Lists of a batch's units, each of which one new unit replaces. `touched` collects the ids of
    the series whose work is redone, since a lot has to follow its batches."""

    def ids(of: list[Unit]) -> list[int]:
        return [key for unit in of for key in series.id[unit.rows].tolist()]

    for stage in STAGES:
        of_stage = [unit for unit in units if unit.stage == stage.code]
        spoiled = [unit for unit in of_stage if stage in anew or unit.state != UnitState.DONE]
        touched.update(ids(spoiled))
        if stage.scope == Scope.RUN:
            yield from ((stage, [unit]) for unit in spoiled)
        elif stage.scope == Scope.BUNDLES:
            yield from ((stage, [u]) for u in of_stage if not touched.isdisjoint(ids([u])))
        else:
            # A SKU's locations learn from each other, so those that were parted are joined again.
            skus = set(series.sku[[key in touched for key in series.id.tolist()]])
            if joined := [unit for unit in of_stage if skus.intersection(series.sku[unit.rows])]:
                touched.update(ids(joined))
                yield stage, joined


def _redo(connection: Connection, stage: Stage, units: list[Unit], series: Names) -> None:
    """Replace the units by one that is pending, and remove what they stored."""
    rows = sorted(row for unit in units for row in unit.rows)
    chosen = series.take(np.array(rows, dtype=np.int64))
    drop_work(connection, units, stage.blocks, stage.tables, chosen.id)
    label = label_of(chosen.category)
    add_unit(connection, units[0].run_id, stage.code, units[0].batch, rows, label)
