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

TIGHT = 0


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
            for above, below in zip(self.items[link.above], self.items[link.below], strict=True):
                self._add_link(link, above, below)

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
            new = ladder.prices(
                np.arange(ladder.rank(low), ladder.rank(high + 1) * (week >= waits))
            )
            prices = np.union1d(new, [today])
            moves = np.abs(prices[:, None] - last.prices) * share.denominator
            reach = moves <= last.prices * share.numerator
            reach &= (moves == 0) | np.isin(prices, new)[:, None]
            prices, reach = prices[reach.any(axis=1)], reach[reach.any(axis=1)]
            gain = sum(_gain(one, week, prices / scale, scale) for one in item.series)
            now = _Week(self._columns(gain), prices)
            self._row(1, 1, (now.columns, 1))
            if TIGHT & 1:
                for column, sources in zip(now.columns, reach, strict=True):
                    self._row(-math.inf, 0, ([column], 1), (last.columns[sources], -1))
            else:
                for sign in (1, -1):
                    most = (sign + float(share)) * last.prices / scale
                    self._row(
                        -math.inf, 1e-9, (now.columns, sign * prices / scale), (last.columns, -most)
                    )
                if today not in new:
                    self._row(
                        -math.inf,
                        0,
                        (now.columns[prices == today], 1),
                        (last.columns[last.prices == today], -1),
                    )
            self._count_change(last, now, changes[week])
            self._row(0, 1, (changes[max(week - step.spacing + 1, 0) : week + 1], 1))
            weeks.append(last := now)
        for quota in item.quotas:
            self._row(0, quota.most, (changes[list(quota.weeks)], 1))
        for one in item.series:
            self._add_stock(one, weeks)
        return weeks

    def _count_change(self, last: _Week, now: _Week, changed: int) -> None:
        if TIGHT & 2:
            entered = self._columns(np.zeros(len(now.prices)), whole=False)
            self._row(-math.inf, 0, (entered, 1), ([changed], -1))
        else:
            entered = np.full(len(now.prices), changed)
        for column, price, flag in zip(now.columns, now.prices, entered, strict=True):
            before = last.columns[last.prices == price]
            self._row(-math.inf, 0, ([column], 1), (before, -1), ([flag], -1))

    def _add_stock(self, series: shelf.Series, weeks: list[_Week]) -> None:
        if stock := series.stock:
            sales = (
                (
                    week.columns,
                    season * series.curve.demand(week.prices / self.problem.scale) / stock.units,
                )
                for week, season in zip(weeks, series.season, strict=True)
            )
            least = max((1 - most / stock.units for _, most in stock.targets), default=0.0)
            self._row(least, 1, *sales)

    def _add_link(self, link: shelf.Link, above: _Week, below: _Week) -> None:
        if TIGHT & 4:
            for price in below.prices.tolist():
                enough = above.prices >= math.ceil(link.ratio * price + link.by)
                self._row(
                    0,
                    math.inf,
                    (above.columns[enough], 1),
                    (below.columns[below.prices >= price], -1),
                )
        else:
            s = self.problem.scale
            self._row(
                link.by / s - 1e-9,
                math.inf,
                (above.columns, above.prices / s),
                (below.columns, -float(link.ratio) * below.prices / s),
            )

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
