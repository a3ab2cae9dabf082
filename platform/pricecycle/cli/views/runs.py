"""A run, in a few lines for people."""

from pricecycle.cli.terminal import say, show_table, warn
from pricecycle.common.text import counted
from pricecycle.records.runs import LOST
from pricecycle.services.desk import Document

_EXIT_STATUS = {"partial": 3, "failed": 1, "cancelled": 1}


def has_prices(run: Document) -> bool:
    return run["expected_gain"] is not None


def show_summary(run: Document) -> None:
    say(
        f"Run {run['run_id']} {run['status']}: {run['series']:,} series, "
        f"{run['horizon_weeks']} weeks from {run['first_week']}, priced for {run['objective']}."
    )
    if has_prices(run):
        _show_totals(run)
    if run["error"]:
        say(run["error"])
    for warning in run["warnings"]:
        warn(warning)


def status_of(run: Document) -> int:
    return _EXIT_STATUS.get(run["status"], 0)


def _show_totals(run: Document) -> None:
    up, down = run["prices_up"], run["prices_down"]
    say(
        f"Prices move for {run['series_changed']:,} series. At first: {up:,} up, "
        f"{down:,} down, {run['series'] - up - down:,} unchanged."
    )
    gain, baseline = run["expected_gain"], run["baseline"]
    share = f" ({gain / baseline:+.1%})" if baseline > 0 else ""
    by_rules, by_pricing = run["gain_from_rules"], run["gain_from_pricing"]
    against = "today's prices" if by_rules is None else "today's regular prices"
    say(f"Expected gain in {run['objective']} over holding {against}: {gain:,.2f}{share}.")
    if by_rules is not None:
        say(f"Obeying the rules brings {by_rules:,.2f} of that, and pricing {by_pricing:,.2f}.")
    low, high = run["gain_low"], run["gain_high"]
    interval = f" Its 80% interval is {low:,.2f} to {high:,.2f}." if low < high else ""
    say(f"That is the model's estimate, not a measured result.{interval}")
    if inferred := run["regular_prices_inferred"]:
        say(f"No file states the regular price of {inferred:,} series, so it was inferred.")
    if ending := run["deals_ending"]:
        say(f"A deal ends for {ending:,} series, and no gain is claimed for the return.")
    if held := run["held"]:
        who = counted(held, "series holds its", "series hold their")
        say(f"{who} price, for want of a cost or of evidence.")
    if unpriced := run["unpriced"]:
        say(f"{unpriced:,} series could not be priced, so today's regular prices hold.")
    if exceptions := run["exceptions"]:
        who = counted(exceptions, "series has", "series have")
        say(f"{who} exceptions: see `pricecycle verify {run['run_id']}`.")


_MOST_SHOWN = 10


def show_outcome(run: Document) -> None:
    """The summary, and the series that failed."""
    from pricecycle.common.text import label

    show_summary(run)
    if run["stalled"]:
        say(run["stalled"])
    failed = run["failed_series"]
    for series in failed[:_MOST_SHOWN]:
        say(f"Not priced: {label(series['sku'], series['location'])}: {series['error']}")
    if len(failed) > _MOST_SHOWN and has_prices(run):
        say(f"Not priced: {run['failed'] - _MOST_SHOWN:,} more.")


def show_details(run: Document) -> None:
    if has_prices(run):
        _show_proof(run)
    show_outcome(run)
    _show_origin(run)
    _show_standing(run)
    _show_stages(run)


def _show_proof(run: Document) -> None:
    say(f"Proven: {run['proven']:,} of {counted(run['series'], 'plan')}.")
    if run["proven"]:
        say(f"Worst gap between a plan and its proven bound: {run['worst_gap']:.4%}.")


def _show_standing(run: Document) -> None:
    if run["parent_id"]:
        overrides = counted(run["overrides"], "override")
        say(f"It is a child of run {run['parent_id']}, with {overrides}.")
    if run["continued_in"]:
        say(f"Run {run['continued_in']} has later overrides.")
    for approval in reversed(run["approvals"]):
        show_approval(approval)
    if run["waits_because"]:
        say(f"It waits for a person. {' '.join(run['waits_because'])}")


def show_approval(one: Document) -> None:
    from pricecycle.common.text import moment

    how = " automatically" if one["automatic"] else " with force" if one["forced"] else ""
    for what, by, when, why in (
        (f"Approved{how}", one["approved_by"], one["approved_at"], one["note"]),
        ("Withdrawn", one["withdrawn_by"], one["withdrawn_at"], one["withdrawal_note"]),
    ):
        if when:
            say(f"{what} by {by} on {moment(when)}. {why or ''}".rstrip())


def _show_origin(run: Document) -> None:
    say(f"Rules: version {run['rules_version']}." if run["rules_version"] else "Rules: none.")
    if run["schedule"]:
        say(f"Schedule: {run['schedule']}.")
    if run["compacted"]:
        say(f"It is compacted. {LOST}")
    if run["retry_of"]:
        say(f"It retries run {run['retry_of']}, and has that run's inputs.")


def _show_stages(details: Document) -> None:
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
