"""Which breaches the recorded exceptions excuse. An exception is a claim, and is checked first."""

from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np

from pricecycle.checking.exact import written
from pricecycle.checking.margins import ON_COSTS, cost_has_moved
from pricecycle.checking.reach import Reach
from pricecycle.checking.sheet import (
    ASKED,
    DRIFT,
    SMALL,
    STATED,
    STEP,
    TRIED,
    Breach,
    Selected,
    Sheet,
)
from pricecycle.checking.totals import LEVELS, TARGETS
from pricecycle.records.plans import NO_RULE, ExceptionKind, PlanException
from qcasm.arrays import Bools, Ints

_RETURNABLE = (
    *("min_price", "max_price", "fixed_price", "max_promotion_weeks", "max_drift"),
    *("above", "family", "zone", "size_ladder", "above_brand", "competitor_gap", *ON_COSTS),
)


class Departures:
    """`sheets` has the plan's prices, and `kept` the breaches of keeping the starting ones."""

    def __init__(
        self, sheets: list[Sheet], kept: list[Breach], ties: list[Selected], bundle: Ints
    ) -> None:
        sheet = self.sheet = sheets[0]
        self.bundle = bundle
        self.reach = cache(lambda side: Reach(sheets, ties, side))
        moved, first = cost_has_moved(sheet), sheet.rules.lead_weeks
        self.at_start = {
            (each.series_id, each.rule, each.key, each.side)
            for each in kept
            if (each.week == first and each.key in _RETURNABLE)
            or each.key in LEVELS
            or (each.key in ON_COSTS and moved[sheet.row_of[each.series_id], each.week])
        }
        self.overridden = self._in_bundle(np.asarray(sheet.overridden.any(axis=1)))
        self.must_move = self._with_any(kept)
        # The planner may clear a chosen promotion's window by leaving the tried range.
        choosing = [row for who in sheet.having("max_promotion_weeks") for row in who.rows]
        self.must_move |= np.isin(bundle, bundle[choosing])
        self.may_conflict = self._with_any([each for each in kept if self._is_firm(each.rule)])
        tied = np.isin(bundle, [bundle[tie.rows[0]] for tie in ties])
        self.may_conflict |= tied & self._in_bundle(sheet.on_deal)
        self.clears = self._in_bundle(np.asarray(sheet.cells_of("max_left").any(axis=1)))
        self.claims: dict[tuple[int, int, int | None], set[ExceptionKind]] = defaultdict(set)
        self.held: set[int] = set()
        self.may_leave_experiment = np.zeros(sheet.price.shape, dtype=bool)
        self.held_at = np.zeros(len(bundle), dtype=np.int64)
        """The regular price that a series with no evidence returns to, by a step of any size."""

    def widen(self, by_levels: Bools, part: Ints) -> None:
        """Through a price level, what pushes one series of a neighbourhood pushes others."""
        reached = self._in_bundle(by_levels)
        self.must_move |= reached
        self.may_conflict |= reached
        self.overridden |= reached & np.isin(part, part[self.overridden])

    def allow_for_experiment(self, moved: Bools, obstructed: Bools) -> None:
        """Rules and people overrule an experiment, and an experiment overrules the defaults."""
        self.may_leave_experiment = obstructed | (self.must_move | self.overridden)[:, None]
        self.must_move |= self._in_bundle(moved)

    def accept(self, claim: PlanException) -> None:
        """Keep an exception, or report why it cannot be true."""
        row = self.sheet.row_of[claim.series_id]
        if fault := self._fault(claim, row):
            week = claim.week if claim.week in range(len(self.sheet.free)) else None
            self.sheet.report(row, week, f"its exception ({claim.kind}) is void, as {fault}")
        elif claim.kind in (ExceptionKind.CONFLICT, ExceptionKind.FAILED):
            self.held.add(claim.series_id)
        else:
            self.claims[claim.series_id, claim.rule, claim.week].add(claim.kind)

    def unexcused(self, breach: Breach) -> Breach | None:
        if breach.key and breach.series_id in self.held:
            return None
        row = self.sheet.row_of[breach.series_id]
        if not self._is_claimed(breach, row):
            return breach
        if not breach.side or breach.week is None:
            return None
        furthest = self.reach(breach.side).at(row, breach.week)
        if breach.side * (breach.price - furthest) <= 0:
            return None
        text = f"{breach.message}, and nothing calls for a price beyond {written(int(furthest))}"
        return replace(breach, message=text)

    def _fault(self, claim: PlanException, row: int) -> str | None:
        rules, weeks = self.sheet.rules.rule, range(len(self.sheet.free))
        if claim.rule not in range(NO_RULE, len(rules)) or claim.week not in (None, *weeks):
            return "the run has no such rule or week"
        match claim.kind:
            case ExceptionKind.FORCED if not self.overridden[row]:
                return "no override touches the series"
            case ExceptionKind.GAVE_WAY if self._is_firm(claim.rule):
                return "only a rule with a priority gives way"
            case ExceptionKind.SHORTFALL if claim.rule == NO_RULE or not rules[
                claim.rule
            ].stated() & {*TARGETS}:
                return "its rule sets no total"
            case ExceptionKind.CONFLICT if not self.may_conflict[row]:
                return "the starting prices meet every firm rule"
            case ExceptionKind.GAVE_WAY | ExceptionKind.RETURNING if not self._is_pushed(row):
                return "the starting prices meet every rule"
        return None

    def _is_claimed(self, breach: Breach, row: int) -> bool:
        if breach.key == ASKED:
            return bool(self.may_leave_experiment[row, breach.week])
        if breach.key == SMALL and breach.price == self.held_at[row]:
            return True
        if breach.key in (TRIED, SMALL, DRIFT):
            return self._is_pushed(row) or (breach.key != TRIED and bool(self.clears[row]))
        kinds = self.claims.get((breach.series_id, breach.rule, breach.week), set())
        if breach.key in TARGETS:
            return ExceptionKind.SHORTFALL in kinds
        kinds = kinds - {ExceptionKind.SHORTFALL}
        if breach.key == STATED:
            together = self.sheet.overridden[self.bundle == self.bundle[row], breach.week]
            return ExceptionKind.FORCED in kinds and bool(together.any())
        if breach.rule == NO_RULE:
            return ExceptionKind.FORCED in kinds and breach.key == STEP
        at_start = (breach.series_id, breach.rule, breach.key, breach.side) in self.at_start
        return bool(kinds if at_start else kinds - {ExceptionKind.RETURNING})

    def _is_pushed(self, row: int) -> bool:
        return bool(self.must_move[row] or self.overridden[row])

    def _is_firm(self, rule: int) -> bool:
        return rule == NO_RULE or self.sheet.rules.rule[rule].priority is None

    def _with_any(self, breaches: list[Breach]) -> Bools:
        return self._in_bundle(np.isin(self.sheet.series.id, [b.series_id for b in breaches]))

    def _in_bundle(self, marked: Bools) -> Bools:
        return np.isin(self.bundle, self.bundle[marked])
