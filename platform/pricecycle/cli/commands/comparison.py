"""`pricecycle runs diff`: two runs side by side."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pricecycle import services
from pricecycle.cli.options import (
    DEFAULT_DB,
    Db,
    Json,
    Run,
    command_group,
    desk_at,
)
from pricecycle.cli.terminal import amount, say, show_json, show_table, warn
from pricecycle.services.desk import Document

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


def register(app: typer.Typer) -> None:
    command_group(app, "runs", "Look at runs, and manage them.").command()(diff)


def diff(
    run: Run,
    other: Annotated[str, typer.Argument(metavar="OTHER", help="The run to compare it with.")],
    limit: Annotated[int, typer.Option(min=0, max=10**9, help="How many series to list.")] = 20,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every price that differs.")
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Compare two runs' prices, gains and rules."""
    with desk_at(db) as desk:
        document = services.reviews.compare_runs(desk, run, other, limit, out)
    if as_json:
        return show_json(document)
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
