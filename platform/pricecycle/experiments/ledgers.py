"""Reading what an experiment's series sold, and what the approved plans expected of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.days import to_day, weekday
from pricecycle.common.money import to_amount
from pricecycle.experiments.analysis import Ledger, Measure
from pricecycle.experiments.cells import place_of
from pricecycle.records.columns import Columns
from pricecycle.records.experiments import NO_CELL, Members, Roll
from pricecycle.records.inputs import Frame, Objective
from pricecycle.records.plans import Reason
from pricecycle.regular.statements import FOLLOWED
from pricecycle.rules.neighbourhoods import ranks
from pricecycle.store.approved import load_approved
from pricecycle.store.experiments import load_promises
from pricecycle.store.inputs.calendar import load_coverage, load_log
from pricecycle.store.inputs.catalogue import Listed
from pricecycle.store.inputs.costs import dated_costs, weekly_costs
from pricecycle.store.inputs.sales import Weekly, load_sales
from qcasm.arrays import Bools, Floats, Ints

_SERIES_AT_ONCE = 5000
NEVER_NOTHING = 30
"""A location that usually sells this many units in a week sells none only if it is closed."""
NEVER_ALL_OUT = 3
"""So many series of a category are not all out of stock for the same whole week."""


def roll_of(members: Members, catalogue: Listed, cell: Ints, net: Floats) -> Roll:
    """The members, active or not, and the series that have joined their cells since."""
    today = Roll(catalogue.id, cell, catalogue.category, catalogue.location, catalogue.cost, net)
    roll = Roll(**{name: getattr(members, name).copy() for name in today.columns()})
    place = place_of(members, catalogue.id)
    listed = place >= 0
    roll.cost[place[listed]], roll.net[place[listed]] = today.cost[listed], net[listed]
    new = np.flatnonzero(~listed & (cell != NO_CELL))
    order = np.lexsort((catalogue.location[new], catalogue.sku[new]))
    return Roll.concatenate([roll, today.take(new[order])])


@dataclass(frozen=True)
class Dealings(Columns):
    """By the ledger's parts and the experiment's weeks. The first four count series."""

    selling: Floats
    planned: Floats
    """They sold, and had an approved price."""
    charged: Floats
    overridden: Floats
    promised: Floats
    """With `otherwise`, also by measure: what the plans expected, and expected under control."""
    otherwise: Floats


@dataclass(frozen=True)
class _Weeks:
    rows: Ints
    price: Floats
    units: Floats
    cost: Floats
    net: Floats

    def amounts(self, price: Floats, units: Floats) -> Floats:
        """(n, measures, weeks), for the last weeks. A week that sold nothing needs no price."""
        cost = self.cost[:, self.cost.shape[1] - price.shape[1] :]
        price = np.where(units == 0, 0.0, price) * self.net[:, None]
        return np.stack([units, price * units, (price - cost) * units], axis=1)


def read_ledger(
    connection: Connection, roll: Roll, end: date, weeks: int, planned_weeks: int = 0
) -> tuple[Ledger, Dealings]:
    """The weeks before `end`. Approved plans are read for the last `planned_weeks` of them."""
    part = ranks(roll.cell, roll.category, roll.location)
    first = np.unique(part, return_index=True)[1]
    frame = Frame(end, weeks, 0, Objective.PROFIT)
    sales, known = np.zeros((2, len(first), len(Measure), weeks))
    counts = np.zeros((4, len(first), planned_weeks))
    dealings = Dealings(*counts, *np.zeros((2, len(first), len(Measure), planned_weeks)))
    for sold in _weeks(connection, roll, frame):
        amounts = sold.amounts(sold.price, sold.units)
        np.add.at(sales, part[sold.rows], np.nan_to_num(amounts))
        np.add.at(known, part[sold.rows], ~np.isnan(amounts))
        if planned_weeks:
            own = _dealings(connection, roll.id[sold.rows], sold, frame, planned_weeks)
            for total, more in zip(dealings.columns().values(), own, strict=True):
                np.add.at(total, part[sold.rows], more)
    names = roll.cell[first], roll.category[first], roll.location[first]
    units = sales[:, Measure.UNITS]
    is_missing = _idle(ranks(roll.location[first]), units) | _gaps(np.bincount(part), units)
    return Ledger(*names, np.where((known > 0) & ~is_missing[:, None], sales, np.nan)), dealings


def _idle(place: Ints, units: Floats) -> Bools:
    """By part and week: its busy place sold nothing. No price does that, so it must not count for
    or against an arm."""
    sold = np.zeros((place.max() + 1, units.shape[1]))
    np.add.at(sold, place, np.abs(units))
    is_busy = sold.sum(axis=1) >= NEVER_NOTHING * (sold > 0).sum(axis=1).clip(1)
    return np.asarray(((sold == 0) & is_busy[:, None])[place])


def _gaps(series: Ints, units: Floats) -> Bools:
    """The weeks that a file lacks for one part. One that never sells again may have sold out."""
    sells_later = np.logical_or.accumulate(units[:, ::-1] > 0, axis=1)[:, ::-1]
    return _idle(np.arange(len(units)), units) & sells_later & (series >= NEVER_ALL_OUT)[:, None]


def _weeks(connection: Connection, roll: Roll, frame: Frame) -> Iterator[_Weeks]:
    log, coverage = load_log(connection), load_coverage(connection, roll.location, frame)
    start, end = to_day(frame.week(-frame.history_weeks)), to_day(frame.first_week)
    order = np.argsort(ranks(roll.category), kind="stable")  # as compacted runs are kept
    for at in range(0, len(roll), _SERIES_AT_ONCE):
        some = roll.take(rows := order[at : at + _SERIES_AT_ONCE])
        sales = load_sales(connection, some.id, (start, end - 1)).visible(weekday(start))
        row = pd.Index(some.id).get_indexer(pd.Index(sales.series_id))
        shape = (len(some), frame.history_weeks)
        weekly = Weekly(sales, row, shape, start)
        history = coverage.applied(weekly.history(), some.location)
        of_sales = weekly.mean(sales.cost)
        cost = dated_costs(connection, log, some.id, start, shape[1])
        for other in (weekly_costs(connection, log, some.id, of_sales, start), some.cost[:, None]):
            cost = np.where(np.isnan(cost), other, cost)
        yield _Weeks(rows, history.price, history.units, cost, some.net)


def _dealings(
    connection: Connection, ids: Ints, sold: _Weeks, frame: Frame, weeks: int
) -> list[Floats]:
    approved = load_approved(connection, ids, frame.week(-weeks), weeks)
    reason, price, units = load_promises(connection, approved, ids, frame.week(-weeks))
    selling = sold.units[:, -weeks:] > 0
    charged = np.abs(sold.price[:, -weeks:] / approved.price - 1) <= FOLLOWED
    promised = sold.amounts(approved.price, approved.units)
    otherwise = sold.amounts(to_amount(price), units)
    both = ~np.isnan(promised + otherwise)
    counts = selling, selling & (approved.run_id > 0), selling & charged, reason == Reason.OVERRIDE
    amounts = (np.where(both, each, 0.0) for each in (promised, otherwise))
    return [*(np.asarray(each, np.float64) for each in counts), *amounts]
