"""`pricecycle override` and `approve`: what people decide about a run."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.app import command
from pricecycle.cli.file_options import refuse_import_outputs, with_file_options
from pricecycle.cli.options import Location, Note, Run, TakesSku
from pricecycle.cli.terminal import Answer, amount, say, show_table, warn
from pricecycle.cli.views.runs import show_approval, status_of
from pricecycle.errors import InputError
from pricecycle.ingest.options import ImportOptions
from pricecycle.services.desk import Desk, Document

_MOST_LINES = 20


@command("override", signed=True, cls=TakesSku)
@with_file_options
def override(
    desk: Desk,
    options: ImportOptions,
    run: Run,
    sku: Annotated[str | None, typer.Argument(metavar="SKU")] = None,
    price: Annotated[str | None, typer.Argument(metavar="PRICE")] = None,
    location: Location = None,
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
    why: Note = None,
) -> Answer:
    """Set one price, or a file of them. A child run plans the rest of the bundle around it."""
    from pricecycle.review.decisions import requests

    refuse_import_outputs(options)
    if file and (sku or location or week or undo):
        raise InputError("With --file, the SKUs, prices, locations and weeks come from the file.")
    if file:
        asked = requests.read_requests(file, options, all_locations=all_locations)
    elif sku is None or undo == (price is not None):
        raise InputError("Give SKU and PRICE, or SKU and --undo, or --file FILE.")
    else:
        one = requests.Request(
            sku, requests.parse_price(price), location, requests.parse_week(week)
        )
        asked = requests.Requests([one], all_locations)
    child = services.decisions.override(desk, run, asked, force=force, note=why)
    return Answer(child, _show, status_of(child))


def _show(document: Document) -> None:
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
        say(f"{document['unpriced']:,} series are not priced: see `pricecycle verify {run_id}`.")
    say(f"It is a draft until `pricecycle approve {run_id}`.")


@command("approve", signed=True)
def approve(
    desk: Desk,
    run: Run,
    withdraw: Annotated[bool, typer.Option("--withdraw", help="Take the approval back.")] = False,
    force: Annotated[
        bool,
        typer.Option("--force", help="Even over a newer run, overrides or later imports."),
    ] = False,
    why: Note = None,
) -> Answer:
    """Verify a run, and record who approved it and when. Later runs start from its prices."""
    if withdraw:
        done = services.decisions.withdraw(desk, run, note=why)
    else:
        done = services.decisions.approve(desk, run, force=force, note=why)
    # Approving twice gives a script the same answer twice.
    is_new = done.pop("is_new")
    return Answer(done, lambda _: _show_approval(done, is_new))


def _show_approval(done: Document, is_new: bool) -> None:
    run_id = done["run_id"]
    if done["approved"]:
        say(f"Run {run_id} is verified and {'' if is_new else 'was already '}approved.")
    else:
        say(f"Run {run_id} is no longer approved.")
    show_approval(done)
    if done["in_force"] != [run_id]:
        holders = " and ".join(f"run {other}" for other in done["in_force"])
        say(f"The approved prices of its series now come from {holders or 'no run'}.")
    for warning in done["warnings"]:
        warn(warning)
