"""`pricecycle verify`: a run's stored prices against its rules and stock."""

from collections import Counter
from itertools import islice

import typer

from pricecycle import services
from pricecycle.cli.options import DEFAULT_DB, Db, Json, Run, desk_at
from pricecycle.cli.terminal import answer, say
from pricecycle.services.desk import Document

_MOST_LINES = 50


def register(app: typer.Typer) -> None:
    app.command()(verify)


def verify(run: Run, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Check every stored price of a run. Lists exceptions, and fails on any other breach."""
    with desk_at(db) as desk:
        document = services.reviews.verify(desk, run)
    answer(document, as_json, _show)
    raise typer.Exit(0 if document["verified"] else 1)


def _show(document: Document) -> None:
    exceptions, breaches = document["exceptions"], document["breaches"]
    # The series of a link, a zone or a conflict all have the same message.
    causes = Counter((exception["kind"], exception["message"]) for exception in exceptions)
    for (kind, message), count in islice(causes.items(), _MOST_LINES):
        whose = f", {count:,} series" if count > 1 else ""
        say(f"Exception ({kind}{whose}): {message}")
    for breach in breaches[:_MOST_LINES]:
        say(f"Breach: {breach['message']}")
    if max(len(causes), len(breaches)) > _MOST_LINES:
        say(f"Only the first {_MOST_LINES} are shown. --json lists them all.")
    if document["missing_series"]:
        say(f"Breach: the plans of {document['missing_series']:,} series are missing.")
    outcome = "is verified" if document["verified"] else "FAILED the check"
    say(
        f"Run {document['run_id']} {outcome}. Prices: {document['prices']:,}. "
        f"Breaches: {len(breaches):,}. Exceptions: {len(exceptions):,}."
    )
