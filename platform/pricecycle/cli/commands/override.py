"""`pricecycle override`: prices that a person sets, in a child run."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pricecycle.cli.file_options import refuse_import_outputs, with_file_options
from pricecycle.cli.options import DEFAULT_DB, By, Db, Json, Note, Run, TakesSku, person, store
from pricecycle.cli.terminal import amount, note, say, show_json, show_table, warn
from pricecycle.cli.views.runs import exit_with_status_of
from pricecycle.errors import InputError
from pricecycle.ingest.options import ImportOptions

if TYPE_CHECKING:
    from pricecycle.review.decisions.overrides import Overridden
    from pricecycle.review.decisions.requests import Request

_MOST_LINES = 20


def register(app: typer.Typer) -> None:
    app.command(cls=TakesSku)(override)


@with_file_options
def override(
    options: ImportOptions,
    run: Run,
    sku: Annotated[str | None, typer.Argument(metavar="SKU")] = None,
    price: Annotated[str | None, typer.Argument(metavar="PRICE")] = None,
    location: Annotated[
        str | None, typer.Option(metavar="L", help="Needed if the SKU has several.")
    ] = None,
    all_locations: Annotated[
        bool, typer.Option("--all-locations", help="Where none is named, set the price at all.")
    ] = False,
    week: Annotated[
        str | None, typer.Option(metavar="DATE", help="Any day of it. By default, the first week.")
    ] = None,
    file: Annotated[
        Path | None,
        typer.Option("--file", metavar="FILE", help="Rows of sku, price, location and week."),
    ] = None,
    undo: Annotated[
        bool, typer.Option("--undo", help="Take back the SKU's overrides, or that of --week.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Break rules if need be, and record exceptions.")
    ] = False,
    by: By = None,
    why: Note = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Set one price, or a file of them. A child run plans the rest of the bundle around it."""
    from pricecycle.review.decisions import overrides
    from pricecycle.review.decisions.requests import Requests, read_requests

    refuse_import_outputs(options)
    if file and (sku or location or week or undo):
        raise InputError("With --file, the SKUs, prices, locations and weeks come from the file.")
    if file:
        requests = read_requests(file, options, all_locations=all_locations)
    else:
        requests = Requests([_request(sku, price, location, week, undo)], all_locations)
    for warning in requests.warnings:
        warn(warning)
    done = overrides.override(store(db), run, requests, person(by), force=force, note=why)
    if done.named.id != done.draft.parent.id:
        note(
            f"Run {done.named.id} has been overridden before. This builds on run "
            f"{done.draft.parent.id}, so that those overrides are kept."
        )
    (show_json if as_json else _show)(_document(done))
    exit_with_status_of(done.child)


def _request(
    sku: str | None, price: str | None, location: str | None, week: str | None, undo: bool
) -> "Request":
    from pricecycle.review.decisions.requests import Request, parse_price, parse_week

    if sku is None or undo == (price is not None):
        raise InputError("Give SKU and PRICE, or SKU and --undo, or --file FILE.")
    day = None if week is None else parse_week(week)
    return Request(sku, None if price is None else parse_price(price), location, day)


def _document(done: "Overridden") -> dict[str, Any]:
    from pricecycle.common.money import SCALE
    from pricecycle.review.summary import run_document

    draft, document = done.draft, run_document(done.child)
    gain_before = run_document(draft.parent)["expected_gain"]
    return document | {
        "parent_id": draft.parent.id,
        "gain_change": round(document["expected_gain"] - gain_before, 2) + 0.0,
        "changes": [
            vars(change)
            | {"week": done.child.frame.week(change.week)}
            | {"was": change.was / SCALE, "price": change.price / SCALE}
            for change in draft.changes
        ],
        "other_prices_changed": draft.other_prices,
        "broken": draft.broken,
    }


def _show(document: dict[str, Any]) -> None:
    changes, run_id = document["changes"], document["run_id"]
    rows = [
        (each["sku"], each["location"], each["week"], amount(each["was"]), amount(each["price"]))
        for each in changes[:_MOST_LINES]
    ]
    show_table(("sku", "location", "week", "was", "now"), rows, right=("was", "now"))
    if len(changes) > _MOST_LINES:
        say(f"And {len(changes) - _MOST_LINES:,} more.")
    for message in document["broken"][:_MOST_LINES]:
        say(f"Exception: {message}.")
    if len(document["broken"]) > _MOST_LINES:
        say(f"`pricecycle verify {run_id}` lists the other exceptions.")
    say(
        f"Made run {run_id}, a child of run {document['parent_id']}. "
        f"Other prices that were replanned: {document['other_prices_changed']:,}."
    )
    say(
        f"Expected gain in {document['objective']}: {document['expected_gain']:,.2f} "
        f"({document['gain_change']:+,.2f})."
    )
    if document["unpriced"]:
        say(f"As before, {document['unpriced']:,} series could not be priced.")
    say(f"It is a draft until `pricecycle approve {run_id}`.")
