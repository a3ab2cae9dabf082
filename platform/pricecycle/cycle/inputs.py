"""The store's inputs as they stand now, a batch at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from sqlalchemy import Connection

from pricecycle.cycle.layout import Bundles, cut_batches
from pricecycle.demand.stages import DemandSettings
from pricecycle.errors import InputError
from pricecycle.experiments.enrolment import Enrolment, enrol
from pricecycle.records.inputs import Frame, History, Objective, Series
from pricecycle.rules.bundles import link_bundles
from pricecycle.rules.keys.deals import assumed_elasticities
from pricecycle.rules.neighbourhoods import neighbourhoods
from pricecycle.rules.schema import Rules
from pricecycle.store.inputs.batch import load_batch
from pricecycle.store.inputs.calendar import Coverage, load_calendar, load_coverage
from pricecycle.store.inputs.catalogue import Listed, load_catalogue
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.inputs.sales import sold_at_a_price
from qcasm.arrays import Bools, Ints

_AT_ONCE = 1000


@dataclass(frozen=True)
class Batch:
    series: Series
    history: History
    bundles: Bundles


@dataclass(frozen=True)
class Inputs:
    """Usable while the transaction of its connection lasts."""

    connection: Connection
    moment: Moment
    frame: Frame
    catalogue: Listed
    bundles: Bundles
    rules: Rules

    def cut(self, size: int) -> Iterator[Ints]:
        """The catalogue's rows in each batch. No plan can start from a series with no price."""
        for rows in cut_batches(self.catalogue, self.bundles, size):
            if self.priced[rows].any():
                yield rows[self.priced[rows]]

    def batches(self, size: int) -> Iterator[Batch]:
        for rows in self.cut(size):
            loaded = self.load(rows)
            if self.enrolment:
                loaded = self.enrolment.of(rows).applied(*loaded, self.rules)
            yield Batch(*loaded, self.bundles.take(rows))

    @cached_property
    def enrolment(self) -> Enrolment:
        return enrol(self.connection, self.catalogue, self.bundles.label, self.frame, self.rules)

    @cached_property
    def coverage(self) -> Coverage:
        return load_coverage(self.connection, self.catalogue.location, self.frame)

    @cached_property
    def priced(self) -> Bools:
        """The series that have a price on record."""
        week_start = self.frame.first_week.weekday()
        sold = np.isin(self.catalogue.id, sold_at_a_price(self.connection, week_start))
        priced = sold | (self.catalogue.listed_price > 0)
        # An approved price outlasts the import that it came from.
        others = np.flatnonzero(~priced) if self.moment.approvals else np.empty(0, np.int64)
        for rows in (others[at : at + _AT_ONCE] for at in range(0, len(others), _AT_ONCE)):
            priced[rows] = self.load(rows)[0].price > 0
        return np.asarray(priced)

    def load(self, rows: Ints) -> tuple[Series, History]:
        listed = self.catalogue.take(rows)
        return load_batch(
            self.connection, listed, self.frame, self.moment, self.coverage, self.rules
        )[:2]


def open_inputs(connection: Connection, rules: Rules) -> Inputs:
    calendar, catalogue = load_calendar(connection), load_catalogue(connection)
    if not len(catalogue):
        raise InputError("The store holds no active series. Check `active` in the SKU file.")
    usual = Objective.REVENUE if np.isnan(catalogue.cost).all() else Objective.PROFIT
    objective = Objective(rules.objective or usual)
    frame = Frame(calendar.first_week, calendar.history_weeks, rules.horizon_weeks, objective)
    linked = link_bundles(catalogue, rules)
    bundles = Bundles(linked, neighbourhood=neighbourhoods(catalogue, rules, linked))
    return Inputs(connection, Moment.now(connection), frame, catalogue, bundles, rules)


def demand_settings(rules: Rules) -> DemandSettings:
    coin, assumed = 0.1**rules.currency_decimals, partial(assumed_elasticities, rules=rules)
    return DemandSettings(rules.demand, rules.caution, rules.substitution, coin, assumed)
