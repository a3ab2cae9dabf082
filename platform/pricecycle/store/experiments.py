"""Experiments, their allocations and their kept results. Whoever changes one holds the lock."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, delete, func, insert, select, update

from pricecycle.common.text import did_you_mean
from pricecycle.errors import NotFoundError
from pricecycle.records.experiments import Allocation, Members, Terms
from pricecycle.records.packing import pack, unpack
from pricecycle.store.approved import Approved
from pricecycle.store.bulk import read_numbers
from pricecycle.store.children import of_run
from pricecycle.store.engine import lock
from pricecycle.store.imports import KEY, series_names
from pricecycle.store.merges import load_aliases, renamed
from pricecycle.store.models.base import columns_of, now
from pricecycle.store.models.experiments import ExperimentRow, MeasurementRow
from pricecycle.store.models.results import FitRow, PlanRow
from pricecycle.store.models.runs import RunRow
from pricecycle.store.prices import load_prices
from pricecycle.store.runs import find_run
from qcasm.arrays import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Experiment(Terms):
    id: int
    lasts: int
    after_run: int
    started_by: str
    started_at: datetime
    stopped_by: str | None
    stopped_at: datetime | None

    @property
    def end(self) -> date:
        """The first day after it."""
        return self.week(self.lasts)


def lock_experiments(connection: Connection) -> None:
    lock(connection, "experiments")


def list_experiments(connection: Connection) -> list[Experiment]:
    """Oldest first."""
    query = select(*columns_of(Experiment, ExperimentRow)).order_by(ExperimentRow.id)
    return [Experiment(**row._asdict()) for row in connection.execute(query)]


def find_experiment(connection: Connection, name: str) -> Experiment:
    known = {one.name: one for one in list_experiments(connection)}
    if name not in known:
        hint = did_you_mean(name, known) or " See `pricecycle experiment list`."
        raise NotFoundError(f'There is no experiment "{name}".{hint}')
    return known[name]


def add_experiment(
    connection: Connection, terms: Terms, allocation: Allocation, by: str
) -> Experiment:
    newest = connection.scalar(select(func.max(RunRow.id))) or 0
    record = {"lasts": terms.weeks, "after_run": newest, "started_by": by}
    values = vars(terms) | record | {"allocation": pack(allocation)}
    connection.execute(insert(ExperimentRow).values(values))
    return find_experiment(connection, terms.name)


def end_experiment(connection: Connection, experiment: Experiment, lasts: int, by: str) -> None:
    ending = update(ExperimentRow).filter_by(id=experiment.id)
    connection.execute(ending.values(lasts=lasts, stopped_by=by, stopped_at=now()))


def delete_experiment(connection: Connection, experiment: Experiment) -> None:
    connection.execute(delete(ExperimentRow).filter_by(id=experiment.id))


def load_allocation(connection: Connection, experiment: Experiment) -> Allocation:
    query = select(ExperimentRow.allocation).filter_by(id=experiment.id)
    stored = unpack(Allocation, connection.execute(query).scalar_one())
    return replace(stored, members=_under_todays_names(connection, stored.members))


def _under_todays_names(connection: Connection, members: Members) -> Members:
    """A merge moves sales to another series, which takes the member's place. Where a location has
    cells already, what is merged into it joins those."""
    aliases = load_aliases(connection)
    if not any(aliases.values()):
        return members
    known = series_names(connection)
    before = known.set_index("id").loc[members.id]
    after = renamed(before, aliases).merge(known, how="left", on=KEY)
    ids, location = after["id"].fillna(0).to_numpy(np.int64), after["location"].to_numpy(object)
    hosts = pd.Series(members.location).groupby(location).transform("min").to_numpy(object)
    hosts = np.where(after["location"].isin(members.location), location, hosts)
    moves = (ids > 0) & (members.location == hosts) & ~np.isin(ids, members.id)
    moves[moves] = ~pd.Index(ids[moves]).duplicated()
    return members.replace(
        id=np.where(moves, ids, members.id), location=np.where(moves, location, members.location)
    )


def kept_figures(
    connection: Connection, experiment: Experiment, basis: str
) -> dict[str, Any] | None:
    query = select(MeasurementRow.figures).filter_by(experiment_id=experiment.id, basis=basis)
    return connection.scalar(query.limit(1))


def keep_figures(
    connection: Connection, experiment: Experiment, basis: str, figures: dict[str, Any]
) -> None:
    """Rows are only added, so that two who measure at once do not get in each other's way."""
    values = {"experiment_id": experiment.id, "basis": basis, "figures": figures}
    connection.execute(insert(MeasurementRow).values(values))


def drop_older_figures(connection: Connection) -> None:
    newest = select(func.max(MeasurementRow.id)).group_by(MeasurementRow.experiment_id)
    connection.execute(delete(MeasurementRow).where(MeasurementRow.id.not_in(newest)))


def load_promises(connection: Connection, approved: Approved, ids: Ints, first: date) -> Floats:
    """(3, n, weeks), for the approved prices: the reason, and the scaled price and the units that
    the plan expected in the control arm."""
    found = np.full((3, *approved.run_id.shape), np.nan)
    for run_id in np.unique(approved.run_id[approved.run_id > 0]).tolist():
        run = find_run(connection, run_id)
        row, week = np.nonzero(approved.run_id == run_id)
        rows, place = np.unique(row, return_inverse=True)
        grids = load_prices(
            connection, run, ids[rows], ("reason", "control_price", "control_units")
        )
        cells = place, week - (run.first_week - first).days // 7
        found[:, row, week] = [grid[cells] for grid in grids.values()]
    return found


def load_prospects(connection: Connection, run_id: int) -> Floats:
    """Rows of a run's series: their ids, gains, baselines and evidence."""
    query = (
        select(PlanRow.series_id, PlanRow.value - PlanRow.baseline, PlanRow.baseline)
        .add_columns(FitRow.evidence)
        .join(FitRow, of_run(connection, FitRow, run_id) & (FitRow.series_id == PlanRow.series_id))
        .where(of_run(connection, PlanRow, run_id))
    )
    return read_numbers(connection, query)
