"""What the experiments ask of a run: arms, prices to keep and steps to add."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from pricecycle.common.money import to_amount
from pricecycle.experiments.cells import cells_now, find_cells, place_of
from pricecycle.records.columns import Columns
from pricecycle.records.experiments import CONTROL, NO_ARM, NO_CELL, PLAN, Allocation, Design
from pricecycle.records.inputs import Frame, History, Names, Series
from pricecycle.regular.statements import FOLLOWED
from pricecycle.rules.bundles import starting_prices
from pricecycle.rules.neighbourhoods import group_labels
from pricecycle.rules.schema import Rules
from pricecycle.store.experiments import Experiment, list_experiments, load_allocation
from qcasm.arrays import Bools, Floats, Ints

RETURN_WEEKS = 4
"""Caution would keep a price where its last step left it, so it is asked back for this long."""
CHANGE_WEEKS = 2
"""A price may take this many weeks to get where chance sent it, or back."""


@dataclass(frozen=True)
class Enrolled(Columns):
    """Some series of a run, by the weeks of its plan."""

    arm: NDArray[np.int8]
    step: Floats
    """The share to add to the plan's price, or NaN."""
    step_age: Floats
    """(n,): how long before the plan's first week the first free week's step began."""
    price: Floats
    """(n,): the regular price before the experiment, or NaN for a series that joined later."""
    takes_turns: Bools
    chance: Bools
    """By the weeks of history."""

    def applied(self, series: Series, history: History, rules: Rules) -> tuple[Series, History]:
        start, lead = to_amount(starting_prices(series, rules)), rules.lead_weeks
        before = np.where(np.isnan(self.price), start, self.price)
        # A control keeps what it has, even if a person or a rule has moved that since.
        kept = np.where(self.takes_turns, before, start)
        asked = np.where(self.arm == CONTROL, kept[:, None], np.nan)
        step = np.where(self.arm == CONTROL, np.nan, self.step)
        first, age = self._first_step(lead), self.step_age
        taken = (series.weeks_since_regular_change <= age) & (age > 0)
        # A step that was taken lasts, whatever the plan has learned since.
        in_lead = (np.abs(start / series.regular_price - 1) > FOLLOWED) & (age + lead > 0)
        reached = series.approved_regular[np.arange(len(series)), lead - 1 + first.sum(axis=1)]
        lasts = first & (np.abs(step) > 0) & (taken | in_lead)[:, None]
        asked = np.where(lasts, np.where(np.isnan(reached), start, reached)[:, None], asked)
        is_back = taken | (age >= RETURN_WEEKS)
        step[first & (step == 0) & is_back[:, None]] = step[:, :lead] = asked[:, :lead] = np.nan
        in_test = (self.arm != NO_ARM).any(axis=1) | ~np.isnan(step).all(axis=1)
        series = series.replace(
            arm=self.arm,
            asked_price=asked,
            asked_step=step,
            control_price=np.where(in_test, before, np.nan),
        )
        return series, history.replace(chance=self.chance)

    def _first_step(self, lead: int) -> Bools:
        """The free weeks for which the first one's step goes on."""
        same = self.step[:, lead:] == self.step[:, [lead]]
        return np.pad(np.logical_and.accumulate(same, axis=1), ((0, 0), (lead, 0)))


@dataclass(frozen=True)
class Part:
    """One experiment, with the cell and the row among its members of each series."""

    experiment: Experiment
    allocation: Allocation
    cell: Ints
    place: Ints


@dataclass(frozen=True)
class Enrolment:
    """The experiments that a run must obey, or can learn from. False if there are none."""

    parts: list[Part]
    frame: Frame
    lead: int
    tied: Ints
    """The catalogue's cells, as they would be under the run's own rules."""

    def __bool__(self) -> bool:
        return bool(self.parts)

    def of(self, rows: Ints) -> Enrolled:
        """For these rows of the catalogue. A later experiment has the last word."""
        shape = (len(rows), self.frame.horizon_weeks)
        enrolled = Enrolled(
            np.full(shape, NO_ARM, np.int8),
            np.full(shape, np.nan),
            np.full(len(rows), np.nan),
            np.full(len(rows), np.nan),
            np.zeros(len(rows), bool),
            np.zeros((len(rows), self.frame.history_weeks), bool),
        )
        for part in self.parts:
            own = np.flatnonzero(part.cell[rows] != NO_CELL)
            self._mark_chance(enrolled, own, part, rows[own])
            if part.experiment.design != Design.IMPORTED:
                self._ask(enrolled, own, part, rows[own])
        return enrolled

    def warnings(self) -> Iterator[str]:
        tied = self.tied
        for part in self.parts:
            if is_live(part.experiment, self.frame, self.lead):
                week = self._weeks(part.experiment)[self.lead].clip(0)
                arm = np.where(
                    part.cell == NO_CELL, NO_ARM, part.allocation.cells.arm[part.cell, week]
                )
                if split := np.isin(tied[arm == PLAN], tied[arm == CONTROL]).sum():
                    yield (
                        f"Rules or groups now tie {split:,} series of the plan arm of "
                        f'"{part.experiment.name}" to its controls. That makes the two arms more '
                        "alike, and blurs the result."
                    )

    def _weeks(self, experiment: Experiment) -> Ints:
        return experiment.index(self.frame.first_week) + np.arange(self.frame.horizon_weeks)

    def _mark_chance(self, enrolled: Enrolled, own: Ints, part: Part, rows: Ints) -> None:
        experiment, past = part.experiment, self.frame.history_weeks
        week, end = self._weeks(experiment)[0] + np.arange(-past, 0), experiment.lasts
        marked = (week >= 0) & (week < end + CHANGE_WEEKS)
        if experiment.design == Design.IMPORTED:
            # Nothing says what else moved its prices in between.
            marked = (week >= -1) & (week < CHANGE_WEEKS) | marked & (week >= end)
        treated = (part.allocation.cells.arm[part.cell[rows]] != CONTROL).any(axis=1)
        enrolled.chance[own[treated]] |= marked

    def _ask(self, enrolled: Enrolled, own: Ints, part: Part, rows: Ints) -> None:
        experiment, members, place = part.experiment, part.allocation.members, part.place[rows]
        weeks = self._weeks(experiment)
        if weeks[self.lead] >= experiment.lasts + RETURN_WEEKS:
            return
        if is_live(experiment, self.frame, self.lead):
            # Until the result is in, no plan counts on what comes after the last week.
            arms = part.allocation.cells.arm[part.cell[rows]]
            enrolled.arm[own] = arms[:, weeks.clip(0, experiment.lasts - 1)]
            enrolled.takes_turns[own] = experiment.design == Design.BLOCKS
        enrolled.price[own] = np.where(place >= 0, members.price[place], np.nan)
        sign = members.sign[place, : experiment.lasts] * (place >= 0)[:, None]
        sign = np.pad(sign, ((0, 0), (0, max(weeks[-1] + 1 - experiment.lasts, 0))))
        step, age = steps_of(sign, experiment.explore or 0.0)
        enrolled.step[own] = np.where(weeks >= 0, step[:, weeks.clip(0)], np.nan)
        enrolled.step_age[own] = age[:, max(weeks[self.lead], 0)] - self.lead


def steps_of(sign: NDArray[np.int8], size: float) -> tuple[Floats, Floats]:
    """Each week's step, and for how many weeks before it that has stood. After a step comes one
    of 0, back to the plan's own price."""
    week = np.arange(sign.shape[1])
    began = np.maximum.accumulate(np.where(np.diff(sign, prepend=0) != 0, week, -np.inf), axis=1)
    age = np.asarray(week - began, np.float64)
    return np.where(np.isfinite(age), sign * size, np.nan), age


def is_live(experiment: Experiment, frame: Frame, lead: int) -> bool:
    is_own = experiment.design != Design.IMPORTED
    return is_own and not experiment.stopped_at and frame.week(lead) < experiment.end


def enrol(
    connection: Connection, names: Names, bundle: Ints, frame: Frame, rules: Rules
) -> Enrolment:
    oldest = frame.week(-frame.history_weeks)
    found = [one for one in list_experiments(connection) if one.lasts and one.end > oldest]
    ties = [group_labels(names), find_cells(names, rules, bundle)] if found else [bundle]
    parts = []
    for experiment in found:
        members = (allocation := load_allocation(connection, experiment)).members
        cell, place = cells_now(members, names, ties), place_of(members, names.id)
        parts.append(Part(experiment, allocation, cell, place))
    return Enrolment(parts, frame, rules.lead_weeks, ties[-1])
