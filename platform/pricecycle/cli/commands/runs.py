"""`pricecycle runs`: looking at runs, comparing them, and managing them."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pricecycle import services
from pricecycle.cli.app import add_group, command
from pricecycle.cli.options import Run, Wait
from pricecycle.cli.terminal import Answer, amount, say, show_table, warn
from pricecycle.cli.views.runs import show_details, show_outcome, status_of
from pricecycle.records.runs import LOST
from pricecycle.services.desk import Desk, Document

add_group("runs", "Look at runs, and manage them.")
_FIGURES = (
    ("first week", "first_week", ""),
    ("weeks", "horizon_weeks", ""),
    ("objective", "objective", ""),
    ("series", "series", ","),
    ("expected gain", "expected_gain", ",.2f"),
    ("80% interval, from", "gain_low", ",.2f"),
    ("80% interval, to", "gain_high", ",.2f"),
    ("prices up", "prices_up", ","),
    ("prices down", "prices_down", ","),
    ("series with exceptions", "exceptions", ","),
)
_SAME_GROUND = ("first_week", "horizon_weeks", "objective", "series")


@command("runs list")
def list_(
    desk: Desk, limit: Annotated[int, typer.Option(min=1, max=10**9, help="How many to show.")] = 50
) -> Answer:
    """List runs, newest first."""
    return Answer(services.runs.list_runs(desk, limit), _show_list)


def _show_list(runs: list[Document]) -> None:
    if not runs:
        return say("There are no runs yet.")
    rows = [
        (
            run["run_id"],
            run["status"],
            f"{run['created_at'].astimezone():%Y-%m-%d %H:%M}",
            run["first_week"],
            f"{run['series']:,}",
            run["objective"],
            *_gain_and_approval(run),
            _origin(run),
        )
        for run in runs
    ]
    headers = ("run", "status", "made", "first week", "series", "objective", "expected gain")
    show_table((*headers, "approval", "origin"), rows, right=("run", "series", "expected gain"))


def _gain_and_approval(run: Document) -> tuple[str, str]:
    gain = run["expected_gain"]
    return ("", "") if gain is None else (f"{gain:,.2f}", run["approval"])


def _origin(run: Document) -> str:
    facts = (
        run["parent_id"] and f"child of {run['parent_id']}",
        run["retry_of"] and f"retry of {run['retry_of']}",
        run["schedule"] and f"schedule {run['schedule']}",
        run["stale"] and "stale sales",
        run["compacted"] and "compacted",
    )
    return ", ".join(filter(None, facts))


@command("runs show")
def show(desk: Desk, run: Run) -> Answer:
    """Show a run's results, and each stage's progress, time and errors."""
    return Answer(services.runs.show_run(desk, run), show_details)


@command("runs cancel")
def cancel(desk: Desk, run: Run) -> Answer:
    """Stop a queued or running run. `retry` can take up its work later."""
    return Answer(services.runs.cancel_run(desk, run), show_outcome)


@command("runs retry")
def retry(desk: Desk, run: Run, wait: Wait = False) -> Answer:
    """Redo what is missing from a partial, failed or cancelled run, as a new run.

    It has the same inputs and rules, and keeps the work that succeeded. A submitted run goes back
    to the workers, and any other is done here.
    """
    run_id = services.cycles.retry_run(desk, run)
    if wait:
        services.cycles.wait_for(desk, run_id)
    new = services.runs.show_run(desk, run_id)
    return Answer(new, show_outcome, status_of(new))


@command("runs prune")
def prune(
    desk: Desk,
    keep: Annotated[
        int, typer.Option(min=0, max=10**9, metavar="N", help="Keep the newest N runs.")
    ] = 10,
    older_than: Annotated[
        int, typer.Option(min=0, max=36_500, metavar="DAYS", help="Keep younger runs too.")
    ] = 0,
    compact: Annotated[
        bool, typer.Option("--compact", help="Shrink old approved runs to their prices and record.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would go.")] = False,
) -> Answer:
    """Remove old runs.

    These always stay: live runs, runs that were ever approved, the parents of runs that stay, the
    latest with prices, and each schedule's last.
    """
    done = services.runs.prune_runs(desk, keep, older_than, dry_run=dry_run, compact=compact)
    verbs = ("Would remove", "Would compact") if dry_run else ("Removed", "Compacted")
    lists = zip(verbs, (done["removed"], done["compacted"]), strict=True)
    said = [f"{verb} runs: {', '.join(map(str, ids))}." for verb, ids in lists if ids]
    if done["compacted"]:
        said.append(f"Those keep their prices and approvals. {LOST}")
    return Answer(done, "\n".join(said) or "There is no run to remove.")


@command("runs diff")
def diff(
    desk: Desk,
    run: Run,
    other: Annotated[str, typer.Argument(metavar="OTHER", help="The run to compare it with.")],
    limit: Annotated[int, typer.Option(min=0, max=10**9, help="How many series to list.")] = 20,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every price that differs.")
    ] = None,
) -> Answer:
    """Compare two runs' prices, gains and rules."""
    document = services.reviews.compare_runs(desk, run, other, limit, out)
    return Answer(document, lambda _: _show_comparison(document, limit, out))


def _show_comparison(document: Document, limit: int, out: Path | None) -> None:
    names = [f"run {each['run_id']}" for each in document["runs"]]
    _show_gains(document, names)
    _show_rules(document["rules"], names, limit)
    _show_prices(document, names)
    if out:
        say(f"Wrote the prices that differ to {out}.")


def _show_gains(document: Document, names: list[str]) -> None:
    first, second = document["runs"]
    rows = [
        (title, *(format(r[key], spec) for r in (first, second))) for title, key, spec in _FIGURES
    ]
    show_table(("", *names), rows, right=names)
    say(f"\nFrom {names[0]} to {names[1]}, the gain changes by {document['gain_change']:+,.2f}.")
    if any(first[key] != second[key] for key in _SAME_GROUND):
        warn("The runs differ in weeks, series or objective, so their gains are not like for like.")


def _show_rules(changes: list[Document], names: list[str], limit: int) -> None:
    if not changes:
        return say("The rules are the same.")
    rows = [
        (each["rule"] or "(settings)", each["change"], key, *map(_value, values))
        for each in changes[:limit]
        for key, values in (each["keys"] or {"": [None, None]}).items()
    ]
    say()
    show_table(("rule", "", "key", *names), rows)
    if len(changes) > limit:
        say(f"And {len(changes) - limit:,} more rules. --json lists them all.")
    say()


def _value(value: Any) -> Any:
    return ", ".join(value) if isinstance(value, list) else value


def _show_prices(document: Document, names: list[str]) -> None:
    say(
        f"The runs share {document['shared_series']:,} series and {document['shared_weeks']} "
        f"weeks. There, {document['prices_differing']:,} prices of "
        f"{document['series_differing']:,} series differ."
    )
    rows = [
        (
            *(each["sku"], each["location"], each["weeks"], each["week"]),
            *(amount(each["price"]), amount(each["other_price"]), each["other_reason"]),
            f"{each['other_gain'] - each['gain']:+,.2f}",
        )
        for each in document["series"]
    ]
    if rows:
        say("By the change in their gain, each with the first week that differs:\n")
        headers = ("sku", "location", "weeks", "first", *names, f"reason in {names[1]}", "gain")
        show_table(headers, rows, right=("weeks", "gain", *names))
    if len(rows) < document["series_differing"]:
        say("--limit lists more, and --out writes them all.")
