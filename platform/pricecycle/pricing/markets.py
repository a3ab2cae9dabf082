"""Each series' demand, cost and stock, as the solver takes them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pricecycle.common.money import SCALE
from pricecycle.records.fits import Fits, Hold
from pricecycle.records.inputs import Objective, Series
from pricecycle.records.plans import Reason
from pricecycle.rules.compiler import Compiler
from pricecycle.rules.keys import stock as stock_keys
from pricecycle.rules.limits import Member
from qcasm import shelf
from qcasm.arrays import Floats
from qcasm.curve import Curve


@dataclass(frozen=True)
class Markets:
    """The series of one solve, by row."""

    series: Series
    fits: Fits
    cost: Floats
    """What the objective charges for a unit sold."""
    hold: NDArray[np.int16]
    """The `Reason` why a series stays as near to today's price as it may, or `DEMAND` if none."""

    @classmethod
    def of(cls, series: Series, fits: Fits, objective: Objective) -> "Markets":
        hold = np.zeros(len(series), np.int16)
        flat = np.nanmax(fits.knot_units, axis=1) == np.nanmin(fits.knot_units, axis=1)
        hold[flat] = Reason.NO_RESPONSE
        cost = np.zeros(len(series))
        if objective is Objective.PROFIT:
            cost = series.cost
            hold[np.isnan(cost)] = Reason.NO_COST
        for cause in Hold:
            if cause is not Hold.NONE:
                hold[fits.hold == cause] = Reason[cause.name]
        hold[series.open_price] = Reason.OPEN_PRICE
        return cls(series, fits, cost, hold)

    def for_solver(self, row: int, member: Member, stock: shelf.Stock | None) -> shelf.Series:
        curve, cost = self.fits.curve(row), self.cost.item(row)
        if self.hold[row]:
            # A flat curve tells the solver to stay near today's price.
            fits, today = self.fits.take(np.array([row])), member.exact_today / SCALE
            curve = Curve((1.0,), (fits.alone().demand(np.array([[today]])).item(),))
        return shelf.Series(
            curve=curve,
            season=self.fits.season[row],
            today=member.today,
            cost=0.0 if math.isnan(cost) else cost,
            caution=self.fits.caution[row],
            stock=stock,
            lead=member.lead,
        )

    def stock(self, row: int, selected_by: Iterable[int], compiler: Compiler) -> shelf.Stock | None:
        """A series' stock, with what its rules say about targets, salvage and orders."""
        units = float(self.series.stock[row])
        if math.isnan(units):
            return None
        units, horizon = max(units, 0.0), compiler.frame.horizon_weeks
        selecting = (compiler.dated(index) for index in selected_by)
        rules = [dated for dated in selecting if dated.weeks]
        targets = stock_keys.targets(rules, units)
        stated = compiler.rules.stock_weeks
        weeks = horizon if stated is None else min(stated, horizon)
        weeks = max([weeks, *(week + 1 for week, _ in targets)])
        if not weeks:
            return None
        cost, charged = np.nan_to_num([self.series.cost[row], self.cost[row]]).tolist()
        fetches, terms = stock_keys.salvage(rules, cost), stock_keys.ordering(rules, horizon)
        # The cost of a unit is lost if it is never sold.
        salvage = 0.0 if fetches is None else fetches - charged
        ordering = shelf.Ordering(*terms) if terms else None
        return shelf.Stock(units, self.series.receipts[row], weeks, targets, salvage, ordering)
