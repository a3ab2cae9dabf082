"""`pricecycle verify`: a run's stored prices against its rules and stock."""

from collections import Counter
from itertools import islice
from typing import TYPE_CHECKING, Any

import typer

from pricecycle.cli.options import DEFAULT_DB, Db, Json, Run, store
from pricecycle.cli.terminal import say, show_json

if TYPE_CHECKING:
    from pricecycle.cycle.verification import Verdict
    from pricecycle.rules.schema import Rules
    from pricecycle.store import runs

_MOST_LINES = 50


def register(app: typer.Typer) -> None:
    app.command()(verify)


def verify(run: Run, db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Check every stored price of a run. Lists exceptions, and fails on any other breach."""
    from pricecycle.cycle.verification import verify_run
    from pricecycle.store.engine import reading
    from pricecycle.store.rules import rules_of
    from pricecycle.store.runs import find_priced_run

    with reading(store(db)) as connection:
        found = find_priced_run(connection, run)
        document = _document(
            verify_run(connection, found), found, rules_of(connection, found.rules_version)
        )
    (show_json if as_json else _show)(document)
    raise typer.Exit(0 if document["verified"] else 1)


def _document(verdict: "Verdict", run: "runs.Run", rules: "Rules") -> dict[str, Any]:
    def entry(found: Any) -> dict[str, Any]:
        sku, location = verdict.names[found.series_id]
        return {
            "sku": sku,
            "location": location,
            "week": None if found.week is None else run.frame.week(found.week),
            "rule": rules.rule[found.rule].name if found.rule >= 0 else None,
            "message": found.message,
        }

    return {
        "run_id": run.id,
        "verified": verdict.verified,
        "prices": verdict.series * run.horizon_weeks,
        "missing_series": verdict.missing_series,
        "breaches": [entry(breach) for breach in verdict.breaches],
        "exceptions": [{"kind": each.kind} | entry(each) for each in verdict.exceptions],
    }


def _show(document: dict[str, Any]) -> None:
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
