"""Control groups and price tests: starting, importing, stopping and reading them."""

from collections.abc import Collection
from datetime import date

import numpy as np
from sqlalchemy import Connection

from pricecycle.common.days import to_date, to_day, week_of
from pricecycle.common.options import option
from pricecycle.cycle.inputs import open_inputs
from pricecycle.cycle.units.start import check_categories
from pricecycle.errors import ConflictError, InputError, RefusedError
from pricecycle.experiments import arms, results
from pricecycle.experiments.proposals import propose
from pricecycle.experiments.wording import about_outlook
from pricecycle.ingest.options import ReadOptions
from pricecycle.ingest.tables.sources import Source
from pricecycle.records.experiments import OWN_ARMS, Allocation, Design, Terms
from pricecycle.services.access import ADMIN, VIEWER, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.store import experiments
from pricecycle.store.engine import reading, writing
from pricecycle.store.inputs.catalogue import load_catalogue
from pricecycle.store.merges import load_aliases, renamed
from pricecycle.store.rules import current_version, rules_of

MOST_WEEKS = 104
MOST_CONTROL, LARGEST_STEP = 0.9, 0.5
_LONGEST_NAME = 100


@needs(ADMIN, logs="Started the experiment {name}")
def start_experiment(
    desk: Desk,
    name: str,
    *,
    control: str | float | None = None,
    explore: str | float | None = None,
    weeks: int = 12,
    categories: Collection[str] = (),
    seed: int | None = None,
    dry_run: bool = False,
) -> Document:
    """`control` and `explore` are shares, such as "20%" or 0.2."""
    if control is None and explore is None:
        either = f"{option('control', '20%')}, {option('explore', '8%')}"
        raise InputError(f"Say what to test: give {either}, or both.")
    shares = _share("control", control, MOST_CONTROL), _share("explore", explore, LARGEST_STEP)
    _check_name_and_weeks(name, weeks)
    if seed is not None and not 0 <= seed < 2**31:
        raise InputError(f"{option('seed')} must be from 0 to {2**31 - 1}.")
    by, chosen = desk.actor.signature, sorted(set(categories)) or None
    with reading(desk.engine) as connection:
        rules = rules_of(connection, current_version(connection))
        inputs = open_inputs(connection, rules)
        check_categories(tuple(categories), set(inputs.catalogue.category))
        frame = inputs.frame
        when = frame.week(rules.lead_weeks), weeks
        terms = Terms(name, Design.CELLS, OWN_ARMS, *when, frame.objective, *shares, chosen, seed)
        batches = (batch.series for batch in inputs.batches(desk.settings.batch_size))
        proposal = propose(connection, terms, batches, frame, rules)
    terms, outlook = proposal.terms, proposal.outlook
    with writing(desk.engine) as connection:
        _check_room(desk, connection, terms, proposal.allocation)
        if not dry_run:
            experiments.add_experiment(connection, terms, proposal.allocation, by)
    summary = list(about_outlook(terms, outlook))
    return results.outline(terms) | outlook | {"dry_run": dry_run, "summary": summary}


@needs(ADMIN, logs="Imported the experiment {name}")
def import_experiment(
    desk: Desk,
    name: str,
    source: Source,
    first: date | str,
    last: date | str,
    options: ReadOptions | None = None,
) -> Document:
    """It covers the weeks that start from `first` to `last`, and returns their result so far."""
    first, last, by = _day("from", first), _day("until", last), desk.actor.signature
    if first > last:
        raise InputError(f"{option('from')} ({first}) is after {option('until')} ({last}).")
    rows, names = arms.read_arms(source, options or ReadOptions(), desk.warn)
    with writing(desk.engine) as connection:
        frame = open_inputs(connection, rules_of(connection, current_version(connection))).frame
        start = week_of(to_day(first) + 6, frame.first_week.weekday())
        weeks = (to_day(last) - start) // 7 + 1
        _check_name_and_weeks(name, weeks)
        terms = Terms(name, Design.IMPORTED, names, to_date(start), weeks, frame.objective)
        if terms.week(weeks) <= (oldest := frame.week(-frame.history_weeks)):
            raise InputError(f"The sales begin on {oldest}, after that test. Import its sales.")
        rows = renamed(rows, load_aliases(connection))
        catalogue = load_catalogue(connection, with_inactive=True)
        allocation = arms.allocate_as_stated(rows, catalogue, weeks, desk.warn)
        _check_room(desk, connection, terms, allocation)
        experiments.add_experiment(connection, terms, allocation, by)
    return experiment_result(desk, name)


@needs(VIEWER, by_category=True)
def list_experiments(desk: Desk) -> list[Document]:
    """Newest first."""
    with reading(desk.engine) as connection:
        coming = results.coming_week(connection)
        found = experiments.list_experiments(connection)
    return [results.standing(one, coming) for one in reversed(found)]


@needs(VIEWER)
def experiment_result(desk: Desk, name: str) -> Document:
    results.refresh_results(desk.engine)
    with reading(desk.engine) as connection:
        return results.result_of(connection, experiments.find_experiment(connection, name))


@needs(ADMIN, logs="Stopped the experiment {name}")
def stop_experiment(desk: Desk, name: str) -> Document:
    """Its result keeps the weeks so far. Stopping one that has ended acknowledges its loss."""
    by = desk.actor.signature
    with writing(desk.engine) as connection:
        experiments.lock_experiments(connection)
        found = experiments.find_experiment(connection, name)
        coming = results.coming_week(connection)
        if not found.stopped_at:
            lasts = min(max(found.index(coming), 0), found.weeks)
            experiments.end_experiment(connection, found, lasts, by)
        return results.standing(experiments.find_experiment(connection, name), coming)


@needs(ADMIN, logs="Removed the experiment {name}")
def remove_experiment(desk: Desk, name: str) -> Document:
    """For one that was imported by mistake, or stopped before it had a week."""
    with writing(desk.engine) as connection:
        experiments.lock_experiments(connection)
        found = experiments.find_experiment(connection, name)
        if found.design != Design.IMPORTED and found.lasts:
            raise RefusedError(f'"{name}" sets prices, so it stays on record. You can stop it.')
        experiments.delete_experiment(connection, found)
    return {"removed": name}


def _check_room(desk: Desk, connection: Connection, terms: Terms, allocation: Allocation) -> None:
    experiments.lock_experiments(connection)
    for other in experiments.list_experiments(connection):
        if other.name.casefold() == terms.name.casefold():
            raise ConflictError(f'The experiment "{other.name}" exists. Choose another name.')
        since = max(other.first_week, terms.first_week)
        if since >= min(other.end, terms.week(terms.weeks)):
            continue
        theirs = experiments.load_allocation(connection, other).members.id
        if shared := int(np.isin(allocation.members.id, theirs).sum()):
            text = f'It would overlap "{other.name}" in {shared:,} series, from {since}.'
            if not other.design == terms.design == Design.IMPORTED:
                raise ConflictError(f"{text} Stop that one, or choose other categories.")
            # Neither sets a price, and this may be the same test with other dates.
            desk.warn(f"{text} If they are two tests, each disturbs the other's result.")


def _check_name_and_weeks(name: str, weeks: int) -> None:
    if name != name.strip() or not name.isprintable() or not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(
            f"An experiment's name must be 1 to {_LONGEST_NAME} printable characters, with no "
            "space at either end."
        )
    if not 1 <= weeks <= MOST_WEEKS:
        raise InputError(f"An experiment covers 1 to {MOST_WEEKS} whole weeks, and not {weeks:,}.")


def _share(name: str, given: str | float | None, most: float) -> float | None:
    if given is None:
        return None
    text = str(given).strip()
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = 0.0
    if not 0 < share <= most:
        raise InputError(
            f'{option(name)} must be a share above 0% and up to {most:.0%}, and not "{text}". '
            "Write it with its sign, as in 10%."
        )
    return share


def _day(name: str, given: date | str) -> date:
    try:
        day = date.fromisoformat(given.strip()) if isinstance(given, str) else given
    except ValueError:
        day = date.min
    if not 1900 <= day.year <= 2200:
        raise InputError(f'{option(name)} "{given}" is not a date. Write one such as 2027-03-01.')
    return day
