"""A run, in a few lines for people."""

from typing import TYPE_CHECKING, Any

import typer

from pricecycle.cli.terminal import say, show_json, show_table, warn
from pricecycle.common.text import counted

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from pricecycle.store.runs import Run


_EXIT_STATUS = {"partial": 3, "failed": 1, "cancelled": 1}


def show_summary(run: "Run") -> None:
    say(
        f"Run {run.id} {run.status}: {run.series:,} series, "
        f"{run.horizon_weeks} weeks from {run.first_week}, priced for {run.objective}."
    )
    if run.totals:
        _show_totals(run, run.totals)
    if run.error:
        say(run.error)
    for warning in run.warnings:
        warn(warning)


def exit_with_status_of(run: "Run") -> None:
    raise typer.Exit(_EXIT_STATUS.get(run.status, 0))


def _show_totals(run: "Run", totals: dict[str, Any]) -> None:
    up, down = totals["prices_up"], totals["prices_down"]
    say(
        f"Prices move for {totals['series_changed']:,} series. At first: {up:,} up, "
        f"{down:,} down, {run.series - up - down:,} unchanged."
    )
    gain, baseline = totals["expected_gain"], totals["baseline"]
    share = f" ({gain / baseline:+.1%})" if baseline > 0 else ""
    say(f"Expected gain in {run.objective} over holding today's prices: {gain:,.2f}{share}.")
    low, high = totals["gain_low"], totals["gain_high"]
    interval = f" Its 80% interval is {low:,.2f} to {high:,.2f}." if low < high else ""
    say(f"That is the model's estimate, not a measured result.{interval}")
    if held := totals["held"]:
        who = counted(held, "series holds its", "series hold their")
        say(f"{who} price, for want of a cost or of evidence.")
    if unpriced := totals["unpriced"]:
        say(f"{unpriced:,} series could not be priced, so today's prices hold.")
    if exceptions := totals["exceptions"]:
        who = counted(exceptions, "series has", "series have")
        say(f"{who} exceptions: see `pricecycle verify {run.id}`.")


_MOST_SHOWN = 10


def show_outcome(engine: "Engine", run: "Run", *, as_json: bool, full: bool = False) -> None:
    """The summary and the series that failed, and if `full` also the stages and the standing."""
    from pricecycle.review.decisions.standing import standing_of
    from pricecycle.review.summary import run_details
    from pricecycle.store.engine import reading

    with reading(engine) as connection:
        details, standing = run_details(connection, run), standing_of(connection, run.id)
    if as_json:
        return show_json(details)
    show_summary(run)
    _show_failed_series(run, details["failed_series"])
    if full:
        _show_origin(run)
        for line in standing.lines():
            say(line)
        _show_stages(details)


def _show_failed_series(run: "Run", failed: list[dict[str, Any]]) -> None:
    from pricecycle.review.wording import label

    for series in failed[:_MOST_SHOWN]:
        say(f"Not priced: {label(series['sku'], series['location'])}: {series['error']}")
    if len(failed) > _MOST_SHOWN and run.totals:
        say(f"Not priced: {run.totals['failed'] - _MOST_SHOWN:,} more.")


def _show_origin(run: "Run") -> None:
    say(f"Rules: version {run.rules_version}." if run.rules_version else "Rules: none.")
    if run.totals:
        say(f"Worst gap between a plan and its proven bound: {run.totals['worst_gap']:.4%}.")
        if unknown := run.totals["unknown_gaps"]:
            say(f"That leaves out {unknown:,} series, for which no bound was proven.")
    if run.schedule:
        say(f"Schedule: {run.schedule}.")
    if run.retry_of:
        say(f"It retries run {run.retry_of}, and has that run's inputs.")


def _show_stages(details: dict[str, Any]) -> None:
    counts = ("units", "done", "running", "failed")
    rows = [
        (
            stage["stage"],
            *(f"{stage[name]:,}" for name in counts),
            None if stage["seconds"] is None else f"{stage['seconds']:,.1f}",
        )
        for stage in details["stages"]
    ]
    if rows:
        say()
        show_table(("stage", *counts, "seconds"), rows, right=(*counts, "seconds"))
    if details["errors"]:
        say()
        headers = ("stage", "units", "failed", "error")
        rows = [tuple(error[name] for name in headers) for error in details["errors"]]
        show_table(headers, rows, right=("units", "failed"))
