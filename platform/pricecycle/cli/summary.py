"""A run, in a few lines for people."""

from typing import TYPE_CHECKING, Any

import typer

from pricecycle.cli.terminal import say, warn
from pricecycle.common.text import counted

if TYPE_CHECKING:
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
