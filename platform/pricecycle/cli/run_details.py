"""A run in full, for people or as JSON."""

from typing import TYPE_CHECKING, Any

from pricecycle.cli.summary import show_summary
from pricecycle.cli.terminal import say, show_json, show_table

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from pricecycle.store.runs import Run

_MOST_SHOWN = 10


def show_outcome(engine: "Engine", run: "Run", *, as_json: bool, full: bool = False) -> None:
    """The summary and the series that failed, and if `full` also the stages and the standing."""
    from pricecycle.review.details import run_details
    from pricecycle.review.standing import standing_of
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
