"""What has changed since a run was made, and so speaks against approving or exporting it."""

from collections.abc import Iterator
from dataclasses import dataclass

from sqlalchemy import Connection

from pricecycle.common.days import to_date
from pricecycle.cycle.corrections import Corrections
from pricecycle.experiments.enrolment import is_live
from pricecycle.records.experiments import Design
from pricecycle.store.children import base_of
from pricecycle.store.engine import read_clock
from pricecycle.store.experiments import Experiment, list_experiments
from pricecycle.store.inputs.calendar import complete_weeks, load_log
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.rules import current_version, rules_of
from pricecycle.store.runs import Run, find_run


@dataclass(frozen=True)
class Doubt:
    """Something that approving a run would undo or overlook."""

    text: str
    blocks: bool = False
    """It takes force. Otherwise a person is warned, and a schedule waits for one."""
    of_inputs: bool = False


def week_passed(connection: Connection, run: Run) -> str | None:
    """By the store's sales, or else by the calendar. History that is being replayed has passed
    before its run is made, and there only the sales count."""
    weeks = complete_weeks(connection, load_log(connection))
    if len(weeks) and to_date(weeks[-1]) >= run.first_week:
        return (
            f"Run {run.id} starts on {run.first_week}, and the store now has that week's sales. "
            "That week has passed, and a new run would start from them."
        )
    if run.created_at.date() < run.frame.week(1) <= read_clock(connection).date():
        return (
            f"Run {run.id} starts on {run.first_week}, and that week has passed since it was made."
        )
    return None


def doubts_about_inputs(run: Run, found: Corrections) -> Iterator[Doubt]:
    if found.undone:
        yield Doubt(
            f"Run {run.id} was priced from import {found.undone[-1]}, which has been undone. "
            "Make a new run.",
            blocks=True,
            of_inputs=True,
        )
    if found.broken:
        count = len({breach.series_id for breach in found.broken})
        yield Doubt(
            f"On what has been imported since run {run.id}, a firm rule no longer holds for "
            f"{count:,} series, such as {found.broken[0]}. Make a new run.",
            blocks=True,
            of_inputs=True,
        )
    if found.changed:
        what = ", ".join(f"{words} ({count:,} series)" for words, count in found.changed.items())
        yield Doubt(f"Imports have changed since run {run.id} was made: {what}.", of_inputs=True)


def doubts_about_terms(connection: Connection, run: Run) -> Iterator[Doubt]:
    """Of the rules, experiments and approved prices that it started from."""
    stored, base = current_version(connection), find_run(connection, base_of(connection, run.id))
    if stored and rules_of(connection, stored) != rules_of(connection, run.rules_version):
        yield Doubt(f"Run {run.id} follows other rules than those that are stored now.")
    yield from _against_experiments(connection, run, base)
    for one in Moment.of_run(connection, run.id).standing_approvals(connection):
        if one.withdrawn_by and one.first_week < run.first_week:
            yield Doubt(
                f"Run {run.id} was made while run {one.run_id} was approved, and may start from "
                f"its prices. {one.withdrawn_by} has withdrawn that approval."
            )


def _against_experiments(connection: Connection, run: Run, base: Run) -> Iterator[Doubt]:
    for one in list_experiments(connection):
        if run.categories and one.categories and not set(run.categories) & set(one.categories):
            continue
        if (base.retry_of or base.id) <= one.after_run:
            if is_live(one, run.frame, 0):
                made = f'Run {run.id} was made before the experiment "{one.name}"'
                yield Doubt(f"{made}, and would spoil it. Make a new run.", blocks=True)
        elif _was_cut_short(one, base):
            follows = f'Run {run.id} still follows the experiment "{one.name}"'
            yield Doubt(f"{follows}, which {one.stopped_by} has stopped. A new run would not.")


def _was_cut_short(experiment: Experiment, since: Run) -> bool:
    stopped, planned_end = experiment.stopped_at, experiment.week(experiment.weeks)
    set_prices = experiment.design != Design.IMPORTED and since.first_week < planned_end
    return set_prices and stopped is not None and stopped > since.created_at
