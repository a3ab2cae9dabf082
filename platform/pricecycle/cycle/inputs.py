"""The store's inputs as they stand now, a batch at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from sqlalchemy import Connection

from pricecycle.cycle.layout import Groups, cut_batches
from pricecycle.demand.settings import DemandSettings
from pricecycle.errors import InputError
from pricecycle.records.inputs import Frame, History, Objective, Series
from pricecycle.rules.groups import link_groups
from pricecycle.rules.schema import Rules
from pricecycle.store.inputs.batch import load_batch
from pricecycle.store.inputs.calendar import load_calendar
from pricecycle.store.inputs.catalogue import Catalogue, load_catalogue

# The snapshot is the one stage that workers cannot share, and each read has a fixed cost.
_SERIES_PER_READ = 1000


@dataclass(frozen=True)
class Batch:
    series: Series
    history: History
    groups: Groups


@dataclass(frozen=True)
class Inputs:
    """Usable while the transaction of its connection lasts."""

    connection: Connection
    frame: Frame
    catalogue: Catalogue
    groups: Groups

    def batches(self, size: int) -> Iterator[Batch]:
        """Series with no price on record are left out, since no plan can start from them."""
        cut = cut_batches(self.catalogue, self.groups, size)
        while several := list(islice(cut, max(_SERIES_PER_READ // size, 1))):
            rows = np.concatenate(several)
            series, history = load_batch(self.connection, self.catalogue.take(rows), self.frame)
            number = np.repeat(np.arange(len(several)), [len(each) for each in several])
            for kept in np.unique(number[series.price > 0]):
                own = (number == kept) & (series.price > 0)
                yield Batch(series.take(own), history.take(own), self.groups.take(rows[own]))


def open_inputs(connection: Connection, rules: Rules) -> Inputs:
    calendar, catalogue = load_calendar(connection), load_catalogue(connection)
    if not len(catalogue):
        raise InputError("The store holds no active series. Check `active` in the SKU file.")
    usual = Objective.REVENUE if np.isnan(catalogue.cost).all() else Objective.PROFIT
    objective = Objective(rules.objective or usual)
    frame = Frame(calendar.first_week, calendar.history_weeks, rules.horizon_weeks, objective)
    return Inputs(connection, frame, catalogue, Groups(link_groups(catalogue, rules)))


def demand_settings(rules: Rules) -> DemandSettings:
    return DemandSettings(model=rules.demand, caution=rules.caution)
