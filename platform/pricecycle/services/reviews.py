"""Questions about a run's prices."""

from pathlib import Path
from typing import Any

from pricecycle.common.options import option
from pricecycle.cycle.verification import verify_run
from pricecycle.errors import InputError
from pricecycle.review.comparison import Comparison
from pricecycle.review.decisions.requests import parse_price, parse_week
from pricecycle.review.explanations.explanation import explanation, load_series
from pricecycle.review.files.destinations import check_destination
from pricecycle.services.access import VIEWER, check_within, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.services.exports import write_file
from pricecycle.store.engine import reading
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import find_priced_run


@needs(VIEWER, by_category=True)
def explain(
    desk: Desk,
    run: str | int,
    sku: str,
    location: str | None = None,
    price: str | None = None,
    week: str | None = None,
) -> Document:
    """With a `price`, it also says what that would earn in the `week`."""
    if week is not None and price is None:
        choice = f"{option('week')} chooses the week for {option('price')}."
        raise InputError(f"{choice} Add a price, or leave it out.")
    tried, day = parse_price(price), parse_week(week)
    with reading(desk.engine) as connection:
        planned, row = load_series(connection, find_priced_run(connection, run), sku, location)
        check_within(desk.actor, [planned.series.category[row]])
        decimals = planned.stored.rules.currency_decimals
        shown: Document = explanation(planned, row, tried, day) | {"currency_decimals": decimals}
    if desk.actor.categories and set(planned.series.category) - desk.actor.categories:
        shown["neighbours"] = None
        shown["words"].pop("neighbours", None)
    return shown


@needs(VIEWER)
def compare_runs(
    desk: Desk, run: str | int, other: str | int, limit: int, out: Path | None = None
) -> Document:
    """`out` gets every price that differs."""
    if out:
        check_destination(out)
    with reading(desk.engine) as connection:
        comparison = Comparison(connection, *(find_priced_run(connection, r) for r in (run, other)))
        if out:
            write_file(desk, comparison.differences(), out)
        return comparison.document(limit)


@needs(VIEWER)
def verify(desk: Desk, run: str | int) -> Document:
    with reading(desk.engine) as connection:
        found = find_priced_run(connection, run)
        verdict = verify_run(connection, found, desk.settings.processes)
        rules = rules_of(connection, found.rules_version)

    def entry(each: Any) -> Document:
        sku, location = verdict.names[each.series_id]
        return {
            "sku": sku,
            "location": location,
            "week": None if each.week is None else found.frame.week(each.week),
            "rule": rules.rule[each.rule].name if each.rule >= 0 else None,
            "message": each.message,
        }

    return {
        "run_id": found.id,
        "verified": verdict.verified,
        "prices": verdict.series * found.horizon_weeks,
        "missing_series": verdict.missing_series,
        "breaches": [entry(breach) for breach in verdict.breaches],
        "exceptions": [{"kind": each.kind} | entry(each) for each in verdict.exceptions],
    }
