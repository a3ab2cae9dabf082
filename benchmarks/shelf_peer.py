"""A shelf problem as an integer program in HiGHS. It shares no code with the search.

There is a binary for each week and each price that the steps can reach by then. Revenue, caution
and sales are linear in those. Only what the benchmark's cases use is modelled.
"""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from qcasm import shelf
from qcasm.arrays import Floats, Ints

_SLACK = 1e-9


class Answer(NamedTuple):
    objective: float
    bound: float
    seconds: float
    """CPU time of the solve alone. Building the model is free."""


class _Week(NamedTuple):
    columns: Ints
    prices: Ints


class Program:
    def __init__(self, problem: shelf.ShelfProblem) -> None:
        self.problem, self.highs = problem, highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)
        self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.items = [self._add_item(item) for item in problem.items]
        for link in problem.links:
            for week in range(problem.weeks) if link.weeks is None else link.weeks:
                self._add_link(link, self.items[link.above][week], self.items[link.below][week])

    def solve(self, gap: float, seconds: float) -> Answer:
        self.highs.clearSolver()
        self.highs.setOptionValue("mip_rel_gap", gap)
        self.highs.setOptionValue("time_limit", seconds)
        start = time.process_time()
        self.highs.run()
        spent, info = time.process_time() - start, self.highs.getInfo()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        return Answer(
            info.objective_function_value if found else -math.inf, info.mip_dual_bound, spent
        )

    def score(self, paths: Sequence[Ints]) -> float:
        """The objective of these prices by this model, or -inf if it does not allow them."""
        weeks = [week for item in self.items for week in item]
        columns = np.concatenate([week.columns for week in weeks])
        pairs = zip(weeks, np.concatenate(paths), strict=True)
        taken = np.concatenate([week.prices == price for week, price in pairs]) * 1.0
        self.highs.changeColsBounds(len(columns), columns, taken, taken)
        objective = self.solve(0.0, 60.0).objective
        self.highs.changeColsBounds(len(columns), columns, 0 * taken, 0 * taken + 1)
        return objective

    def _add_item(self, item: shelf.Item) -> list[_Week]:
        step, today, scale = item.step, item.series[0].today, self.problem.scale
        assert isinstance(step, shelf.Step) and isinstance(item.ladder, shelf.Ladder)
        assert step.rise_share is not None
        share, ladder = step.rise_share, item.ladder
        last = _Week(self._columns(np.zeros(1)), np.array([today]))
        self._row(1, 1, (last.columns, 1))
        waits = 0 if item.last_change is None else step.spacing + item.last_change
        weeks, changes = [], self._columns(np.zeros(self.problem.weeks))
        for week in range(self.problem.weeks):
            low = max(item.limits.low[week], item.regular.low[week])
            high = min(item.limits.high[week], item.regular.high[week])
            stop = ladder.rank(high + 1) if week >= waits else 0
            new = ladder.prices(np.arange(ladder.rank(low), stop))
            may_keep = item.limits.low[week] <= today <= item.limits.high[week]
            prices = np.union1d(new, [today]) if may_keep else new
            moves = np.abs(prices[:, None] - last.prices) * share.denominator
            reach = moves <= last.prices * share.numerator
            reach &= (moves == 0) | np.isin(prices, new)[:, None]
            prices = prices[reach.any(axis=1)]
            gain = sum(_gain(one, week, prices / scale, scale) for one in item.series)
            now = _Week(self._columns(gain), prices)
            self._row(1, 1, (now.columns, 1))
            self._limit_step(last, now, float(share))
            if today not in new:
                kept = [one.columns[one.prices == today] for one in (now, last)]
                self._row(-math.inf, 0, (kept[0], 1), (kept[1], -1))
            self._count_change(last, now, changes[week])
            self._row(0, 1, (changes[max(week - step.spacing + 1, 0) : week + 1], 1))
            weeks.append(last := now)
        for quota in item.quotas:
            self._row(0, quota.most, (changes[list(quota.weeks)], 1))
        for one in item.series:
            self._add_stock(one, weeks)
        return weeks

    def _limit_step(self, last: _Week, now: _Week, share: float) -> None:
        before, after = last.prices / self.problem.scale, now.prices / self.problem.scale
        for sign in (1, -1):
            most = (sign + share) * before
            self._row(-math.inf, _SLACK, (now.columns, sign * after), (last.columns, -most))

    def _count_change(self, last: _Week, now: _Week, changed: int) -> None:
        """What enters each price adds up to the change. That is tighter than a row for each."""
        entered = self._columns(np.zeros(len(now.prices)), whole=False)
        self._row(-math.inf, 0, (entered, 1), ([changed], -1))
        for column, price, flag in zip(now.columns, now.prices, entered, strict=True):
            before = last.columns[last.prices == price]
            self._row(-math.inf, 0, ([column], 1), (before, -1), ([flag], -1))

    def _add_stock(self, series: shelf.Series, weeks: list[_Week]) -> None:
        if stock := series.stock:
            units = [series.curve.demand(week.prices / self.problem.scale) for week in weeks]
            shares = (
                own * season / stock.units for own, season in zip(units, series.season, strict=True)
            )
            least = max((1 - most / stock.units for _, most in stock.targets), default=0.0)
            self._row(least, 1, *zip((week.columns for week in weeks), shares, strict=True))

    def _add_link(self, link: shelf.Link, above: _Week, below: _Week) -> None:
        scale = self.problem.scale
        dearer = (above.columns, above.prices / scale)
        cheaper = (below.columns, -float(link.ratio) * below.prices / scale)
        self._row(link.by / scale - _SLACK, math.inf, dearer, cheaper)

    def _columns(self, gains: Floats, whole: bool = True) -> Ints:
        count = len(gains)
        columns = np.arange(count) + self.highs.getNumCol()
        self.highs.addVars(count, np.zeros(count), np.ones(count))
        self.highs.changeColsCost(count, columns, gains)
        self.highs.changeColsIntegrality(count, columns, np.full(count, whole, np.uint8))
        return columns

    def _row(self, low: float, high: float, *terms: tuple[Ints | list[int], Floats | int]) -> None:
        columns = np.concatenate([columns for columns, _ in terms])
        values = np.concatenate([np.broadcast_to(value, len(own)) for own, value in terms])
        self.highs.addRow(low, high, len(columns), columns, values * 1.0)


def _gain(series: shelf.Series, week: int, prices: Floats, scale: int) -> Floats:
    assert series.caution is not None
    margin = (prices - series.cost) * series.season[week] * series.curve.demand(prices)
    return margin - series.caution[week] * np.abs(prices - series.today / scale)
