"""Starting a run: the moment of its inputs and its rules are fixed, and its units are laid out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np
from sqlalchemy import Connection

from pricecycle.common.memory import rare_collections
from pricecycle.common.release import release
from pricecycle.cycle.inputs import Inputs, open_inputs
from pricecycle.cycle.layout import Bundles, cut_solves, label_of
from pricecycle.cycle.stages.table import STAGES, Scope, Stage
from pricecycle.errors import InputError, NotFoundError
from pricecycle.records.inputs import Names, Objective
from pricecycle.rules.lint import rule_warnings
from pricecycle.rules.schema import Rules
from pricecycle.store.blocks import Block, save_block
from pricecycle.store.rules import current_version, rules_of, save_rules
from pricecycle.store.runs import add_run, change_run
from pricecycle.store.units import add_unit
from qcasm.arrays import Bools, Ints

ShowProgress = Callable[[str, int, int | None], None]


def no_progress(_step: str, _done: int, _total: int | None) -> None:
    pass


@dataclass(frozen=True)
class RunRequest:
    batch_size: int
    rules: Rules | None = None
    """Rules for this run alone, in place of the stored ones."""
    categories: tuple[str, ...] = ()
    """Price only these, and what is linked to them. Learning still uses the whole catalogue."""
    owner: dict[str, Any] | None = None


@rare_collections()
def start_run(connection: Connection, request: RunRequest, show: ShowProgress = no_progress) -> int:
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
    planned = _lay_out(inputs, run_id, request, show)
    if not planned:
        raise InputError("No series has a price on record. Import sales or SKUs with prices.")
    warnings = [*_warnings(inputs, rules), *rule_warnings(inputs.catalogue, rules, inputs.frame)]
    change_run(connection, run_id, series=planned, warnings=warnings)
    return run_id


def check_categories(asked: tuple[str, ...], known: set[str]) -> None:
    for name in asked:
        if name not in known:
            near = get_close_matches(name, sorted(known), n=1)
            hint = f' Did you mean "{near[0]}"?' if near else ""
            raise NotFoundError(f'No series is in the category "{name}".{hint}')


def _lay_out(inputs: Inputs, run_id: int, request: RunRequest, show: ShowProgress) -> int:
    """Returns how many series the run prices."""
    connection, laid, planned = inputs.connection, 0, 0
    for number, members in enumerate(inputs.cut(request.batch_size)):
        listed, bundles = inputs.catalogue.take(members), inputs.bundles.take(members)
        save_block(connection, run_id, Block.LISTED, listed, number)
        save_block(connection, run_id, Block.BUNDLES, bundles, number)
        asked = [not request.categories or name in request.categories for name in listed.category]
        wanted = np.isin(bundles.label, bundles.label[asked])
        for stage in STAGES:
            for rows in _units_of(stage, listed, bundles, wanted, request.batch_size):
                label = label_of(listed.category[rows])
                add_unit(connection, run_id, stage.code, number, rows.tolist(), label)
        laid, planned = laid + len(listed), planned + int(wanted.sum())
        show("layout", laid, len(inputs.catalogue))
    for stage in STAGES:
        if stage.scope == Scope.RUN:
            add_unit(connection, run_id, stage.code, 0, [], "all categories")
    return planned


def _units_of(
    stage: Stage, names: Names, bundles: Bundles, wanted: Bools, size: int
) -> Iterator[Ints]:
    """The rows of a stage's units in one batch, of which the run prices the `wanted`."""
    skus = set(names.sku[wanted] if stage.priced_only else names.sku)
    if stage.scope == Scope.BUNDLES:
        yield from cut_solves(names, bundles, wanted, size)
    elif stage.scope != Scope.RUN and skus:
        yield np.flatnonzero([sku in skus for sku in names.sku])


def _warnings(inputs: Inputs, rules: Rules) -> Iterator[str]:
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
    if left_out := (~inputs.priced).sum():
        yield f"{left_out:,} series have no price on record, and are left out."
