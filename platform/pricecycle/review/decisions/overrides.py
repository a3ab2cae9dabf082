"""Overrides make a child run.

The children of a run form one chain, and an override always joins its end, so nobody's is lost.
Replanning holds no lock. If the chain has grown meanwhile, the work is redone on the new end.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from pricecycle.common.options import option
from pricecycle.common.release import release
from pricecycle.common.text import counted, label, moment
from pricecycle.cycle.stages.plans import Checked, plan, with_unchecked
from pricecycle.cycle.stored import Stored
from pricecycle.cycle.totals import Totals, add_up_child, plan_warnings
from pricecycle.demand.uncertainty.gain import GainSpread
from pricecycle.errors import ConflictError, NotFoundError, PricecycleError, RefusedError
from pricecycle.records.experiments import CONTROL
from pricecycle.records.inputs import Series
from pricecycle.records.plans import ExceptionKind, Mark, Override, Reason, Solved
from pricecycle.records.runs import RunStatus
from pricecycle.records.users import RemarkKind
from pricecycle.review.decisions.requests import Wish
from pricecycle.store.children import base_of, end_of_chain, save_overrides, start_child
from pricecycle.store.decisions import MadeOverride, for_planning, override_log
from pricecycle.store.remarks import add_remark
from pricecycle.store.results import load_plans
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import Run, end_run, find_run

_Log = dict[tuple[int, int], MadeOverride]


@dataclass(frozen=True)
class Change:
    """A price that was overridden, or whose override was taken back. Money is scaled."""

    sku: str
    location: str
    week: int
    was: int
    price: int


@dataclass(frozen=True)
class Draft:
    """A child that is worked out, and not yet stored."""

    parent: Run
    wishes: list[Wish]
    parts: list[Checked]
    changes: list[Change]
    other_prices: int
    """Prices of other weeks and of linked series that changed with them."""
    broken: list[str]
    """The exceptions that force added."""
    categories: set[str]
    """Of the series that were named, and of all whose prices changed."""
    warnings: list[str]


def draft_child(
    connection: Connection, named: Run, wishes: list[Wish], by: str, force: bool
) -> Draft:
    parent = find_run(connection, end_of_chain(connection, named.id))
    log: _Log = {(one.series_id, one.week): one for one in override_log(connection, parent.id)}
    holding = {at for at, one in log.items() if one.price}
    wishes = [wish for wish in wishes if wish.price or (wish.series.id, wish.week) in holding]
    if not wishes:
        raise NotFoundError(f"Run {parent.id} has no such override to take back.")
    if not force:
        _check_nothing_unseen(wishes, log, named, parent, by)
    stored = Stored(connection, parent)
    replaces = any((wish.series.id, wish.week) in holding for wish in wishes)
    if replaces and not force:
        # A price must not get past a rule on the room that the old one's dependants make.
        _replan(stored, wishes, {at: one for at, one in log.items() if one.forced}, force)
    draft = _compared(connection, parent, wishes, _replan(stored, wishes, log, force))
    if replaces and draft.broken and not force:
        raise RefusedError(
            f"Another override rests on that one. Without it: {draft.broken[0]}. "
            f"Take that one back first, or add {option('force')} to record the exception."
        )
    return draft


def _check_nothing_unseen(wishes: list[Wish], log: _Log, named: Run, parent: Run, by: str) -> None:
    for wish in wishes:
        other = log.get((wish.series.id, wish.week))
        if other and other.run_id > named.id and other.made_by != by and other.price != wish.price:
            raise ConflictError(
                f"{other.made_by} overrode {label(wish.series.sku, wish.series.location)} for the "
                f"week of {named.frame.week(other.week)} on {moment(other.made_at)}, after run "
                f"{named.id}. Look at run {parent.id}, and override that one to replace the price."
            )


def _replan(stored: Stored, wishes: list[Wish], log: _Log, force: bool) -> list[Checked]:
    overrides, touched = _merged(log, wishes, force), defaultdict(list)
    for wish in wishes:
        touched[wish.series.batch].append(wish.series.id)
    return [
        part for batch, ids in touched.items() for part in replan(stored, batch, ids, overrides)
    ]


def _merged(log: _Log, wishes: list[Wish], force: bool) -> list[Override]:
    """The overrides that will hold, in the order that `for_planning` will give them later."""
    replaced = {(wish.series.id, wish.week) for wish in wishes}
    kept = [one for at, one in log.items() if at not in replaced]
    earlier = for_planning(one for one in kept if one.forced)
    later = for_planning(one for one in kept if not one.forced)
    added = [Override(w.series.id, w.week, w.price, force) for w in wishes if w.price]
    return [*earlier, *added, *later] if force else [*earlier, *later, *added]


def _compared(
    connection: Connection, parent: Run, wishes: list[Wish], parts: list[Checked]
) -> Draft:
    prices: dict[int, tuple[list[int], list[int]]] = {}
    differing, broken, categories = 0, [], {wish.series.category for wish in wishes}
    for part in parts:
        before, after = load_plans(connection, parent, part.series.id), part.solved
        pairs = zip(before.plans.price.tolist(), after.plans.price.tolist(), strict=True)
        prices.update(zip(part.series.id.tolist(), pairs, strict=True))
        differs = before.plans.price != after.plans.price
        differing += int(differs.sum())
        categories.update(part.series.category[differs.any(axis=1)])
        known = _forced(before)
        broken += [text for at, text in _forced(after).items() if at not in known]
    changes = [
        Change(w.series.sku, w.series.location, w.week, *(p[w.week] for p in prices[w.series.id]))
        for w in wishes
    ]
    others = differing - sum(change.was != change.price for change in changes)
    return Draft(
        parent,
        wishes,
        parts,
        changes,
        others,
        list(dict.fromkeys(broken)),
        categories,
        list(_about_controls(wishes, parts)),
    )


def _about_controls(wishes: list[Wish], parts: list[Checked]) -> Iterator[str]:
    cells = {
        (int(part.series.id[row]), week)
        for part in parts
        for row, week in np.argwhere(part.series.arm == CONTROL).tolist()
    }
    if touched := [
        one.series for one in wishes if one.price and (one.series.id, one.week) in cells
    ]:
        yield (
            f"Overrides set {counted(len(touched), 'price')} in the control group of an "
            f"experiment, such as that of {label(touched[0].sku, touched[0].location)}. That makes "
            "the measured gain less true, and the experiment's result will say so."
        )


def _forced(solved: Solved) -> dict[tuple[int, int, int | None], str]:
    forced = (one for one in solved.exceptions if one.kind == ExceptionKind.FORCED)
    return {(one.series_id, one.rule, one.week): one.message for one in forced}


def store_child(
    connection: Connection, draft: Draft, by: str, force: bool, note: str | None
) -> Run:
    parent, rules = draft.parent, rules_of(connection, draft.parent.rules_version)
    replanned = np.concatenate([part.series.id for part in draft.parts])
    run_id = start_child(connection, parent, replanned, by=by, note=note, version=release())
    made = [(wish.series.id, wish.week, wish.price) for wish in draft.wishes]
    save_overrides(connection, run_id, made, forced=force)
    add_remark(connection, run_id, RemarkKind.CHANGED, by, draft.categories, note)
    for part in draft.parts:
        part.save(connection, run_id, rules)
    totals = add_up_child(connection, parent, run_id, replanned)
    outdated = set(plan_warnings(connection, parent, Totals(**(parent.totals or {}))))
    warnings = [text for text in parent.warnings if text not in outdated]
    warnings += plan_warnings(connection, parent, totals)
    warnings += [text for text in draft.warnings if text not in warnings]
    status = RunStatus.PARTIAL if totals.unpriced else RunStatus.SUCCEEDED
    end_run(connection, run_id, status, totals=vars(totals), warnings=warnings)
    return find_run(connection, run_id)


def replan(
    stored: Stored, batch: int, touched: list[int], overrides: list[Override]
) -> Iterator[Checked]:
    """The whole neighbourhoods of a batch's `touched` series, around all overrides that hold."""
    everyone, bundle = stored.listed(batch), stored.bundles(batch).label
    rows = stored.around(batch, touched)
    base = find_run(stored.connection, base_of(stored.connection, stored.run.id))
    first = load_plans(stored.connection, base, everyone.id[rows])
    failed_ids = [one.series_id for one in first.exceptions if one.kind == ExceptionKind.FAILED]
    failed = np.isin(bundle[rows], bundle[np.isin(everyone.id, failed_ids)])
    if failed.any():
        series = stored.series(batch, rows[failed])
        held = _set_by_hand(series, load_plans(stored.connection, base, series.id), overrides)
        yield Checked(batch, series, held, GainSpread(*np.zeros((2, len(series)))))
    if not failed.all():
        planned = plan(stored, batch, rows[~failed], overrides)
        for one in planned.solved.exceptions:
            if one.kind == ExceptionKind.FAILED:
                raise PricecycleError(f"No plan was found around the override: {one.message}")
        yield planned


def _set_by_hand(series: Series, held: Solved, overrides: list[Override]) -> Solved:
    """Series that could not be priced keep their held prices in all other weeks."""
    row_of = {series_id: row for row, series_id in enumerate(series.id.tolist())}
    for one in overrides:
        if (row := row_of.get(one.series_id)) is None:
            continue
        if not one.forced:
            raise RefusedError(
                f"{label(series.sku[row], series.location[row])} could not be priced, so an "
                f"override cannot be checked against its rules. Add {option('force')} to set it "
                "anyway."
            )
        plans, cell = held.plans, (row, one.week)
        plans.price[cell], plans.reason[cell] = one.price, Reason.OVERRIDE
        plans.regular[cell] = plans.regular[cell] if plans.price_type[cell] else one.price
        plans.price_type[cell] *= plans.regular[cell] != one.price
        plans.marks[row] &= ~Mark.ONE_PRICE
    return with_unchecked(held, overrides)
