"""An experiment's result from the store, and the alarm that a clear loss raises."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from sqlalchemy import Connection, Engine

from pricecycle.common.release import release
from pricecycle.errors import InputError
from pricecycle.experiments.analysis import Analysis, of_steps, weeks_before
from pricecycle.experiments.cells import cells_now
from pricecycle.experiments.figures import Figures, figures_of
from pricecycle.experiments.ledgers import read_ledger, roll_of
from pricecycle.experiments.verdicts import Verdict
from pricecycle.experiments.wording import about_loss, about_result
from pricecycle.records.experiments import Design, Terms
from pricecycle.records.inputs import Frame, Objective
from pricecycle.rules.keys.margins import net_shares
from pricecycle.rules.neighbourhoods import group_labels
from pricecycle.store import experiments
from pricecycle.store.engine import reading, writing
from pricecycle.store.experiments import Experiment
from pricecycle.store.inputs.calendar import load_calendar
from pricecycle.store.inputs.catalogue import load_catalogue
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.rules import current_version, rules_of

REMEMBERED = timedelta(weeks=26)
"""For this long after its end, an experiment still speaks of today's plans."""
_PRIVATE = ("id", "lasts", "after_run", "arms", "control")


@dataclass(frozen=True)
class Loss:
    text: str
    open: bool
    """Nobody has stopped the experiment since."""


def coming_week(connection: Connection) -> date:
    """The one after the last complete week of sales, or the dawn of time if there is none."""
    try:
        return load_calendar(connection).first_week
    except InputError:
        return date.min


def outline(terms: Terms) -> dict[str, Any]:
    lasts = terms.lasts if isinstance(terms, Experiment) else terms.weeks
    shown = {name: value for name, value in vars(terms).items() if name not in _PRIVATE}
    shown["control_share"] = terms.control
    return shown | {"last_week": terms.week(lasts - 1) if lasts else None}


def standing(experiment: Experiment, coming: date) -> dict[str, Any]:
    running = "running" if coming < experiment.end else "ended"
    return outline(experiment) | {"status": "stopped" if experiment.stopped_at else running}


def result_of(connection: Connection, experiment: Experiment) -> Figures:
    kept = experiments.kept_figures(connection, experiment, _basis(connection, experiment))
    figures = kept or _measure(connection, experiment)
    result = standing(experiment, coming_week(connection)) | figures
    return result | {"summary": list(about_result(experiment, result))}


def recent_experiments(connection: Connection) -> list[Experiment]:
    """Those with a control group that still speak of today's plans, oldest first."""
    found = [one for one in experiments.list_experiments(connection) if one.has_control]
    coming = coming_week(connection) if found else date.min
    return [one for one in found if one.lasts and coming < one.end + REMEMBERED]


def latest_result(connection: Connection) -> Figures | None:
    """Of the newest recent experiment that has figures, or else of the newest."""
    found = [result_of(connection, one) for one in reversed(recent_experiments(connection))]
    return max(found, key=lambda result: result["weeks_used"] > 0, default=None)


def clear_losses(connection: Connection, keep: bool = False) -> Iterator[Loss]:
    """With `keep`, the transaction must be one that writes."""
    for experiment in recent_experiments(connection):
        result = _for_the_alarm(connection, experiment, keep)
        if result["verdict"] == Verdict.LOSS:
            yield Loss(about_loss(experiment, result), not experiment.stopped_at)


def _for_the_alarm(connection: Connection, experiment: Experiment, keep: bool) -> Figures:
    """Every run asks, and a verdict rests on sales alone. So it reads no week's approved plan."""
    whole = _basis(connection, experiment)
    for basis in (whole, f"sales of {whole}"):
        if kept := experiments.kept_figures(connection, experiment, basis):
            return kept
    figures = _measure(connection, experiment, with_plans=False)
    if keep:
        experiments.keep_figures(connection, experiment, basis, figures)
    return figures


def refresh_results(engine: Engine) -> None:
    """Keep the results that are out of date. The work holds no lock."""
    with reading(engine) as connection:
        bases = ((one, _basis(connection, one)) for one in recent_experiments(connection))
        stale = [
            (one, basis, _measure(connection, one))
            for one, basis in bases
            if experiments.kept_figures(connection, one, basis) is None
        ]
    if stale:
        with writing(engine) as connection:
            experiments.lock_experiments(connection)
            left = {one.id for one in experiments.list_experiments(connection)}
            for experiment, basis, figures in stale:
                if experiment.id in left:
                    experiments.keep_figures(connection, experiment, basis, figures)
            experiments.drop_older_figures(connection)


def _basis(connection: Connection, experiment: Experiment) -> str:
    """An approval can change only the weeks from its run's first on."""
    moment, seen = Moment.now(connection), min(coming_week(connection), experiment.end)
    approvals = [one.id for one in moment.standing_approvals(connection) if one.first_week < seen]
    facts = (release(), experiment.lasts, current_version(connection), moment.imports, approvals)
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def _measure(connection: Connection, experiment: Experiment, with_plans: bool = True) -> Figures:
    allocation = experiments.load_allocation(connection, experiment)
    catalogue = load_catalogue(connection, with_inactive=True)
    start = weeks_before(allocation.cells, allocation.members)
    ties = [group_labels(catalogue)] if len(catalogue) else []
    rules = rules_of(connection, current_version(connection))
    first_week = Frame(experiment.first_week, 0, 1, Objective(experiment.objective))
    net = net_shares(catalogue, catalogue.tax, rules, first_week)[:, 0]
    roll = roll_of(
        allocation.members, catalogue, cells_now(allocation.members, catalogue, ties), net
    )
    seen = max(min(experiment.index(coming_week(connection)), experiment.lasts), 0)
    planned = seen * (with_plans and experiment.design != Design.IMPORTED)
    ledger, dealings = read_ledger(connection, roll, experiment.week(seen), start + seen, planned)
    steps = of_steps(experiment, allocation, ledger, start) if experiment.explore else None
    return figures_of(Analysis(experiment, allocation.cells, ledger, start), dealings, steps)
