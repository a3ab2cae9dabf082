"""Prints what an import did."""

from pricecycle.cli.terminal import say, show_table, warn
from pricecycle.common.text import counted
from pricecycle.ingest.report import FileReport, ImportReport, listed
from pricecycle.services.desk import Document


def show_report(report: ImportReport) -> None:
    for index, file in enumerate(report.files):
        say(f"Read {file.file}" + f" as {file.encoding}" * bool(file.encoding))
        if index == 0 or file.columns != report.files[index - 1].columns:
            _show_columns(file)
    aside = sum(report.set_aside.values())
    say(
        f"{counted(report.rows, 'row')}: {report.used:,} used, {report.merged:,} merged into "
        f"those, {aside:,} set aside."
    )
    for reason, count in report.set_aside.items():
        say(f"  {count:,} set aside: {reason}")
    for note in report.notes:
        say(note)
    if (sales := report.sales) and sales.weeks:
        say(
            f"{sales.series:,} series, {counted(sales.weeks, 'complete week')} from "
            f"{sales.first_week} to {sales.last_week}, {counted(sales.units, 'unit')}."
        )
    show_warnings(report)
    replaced = f" {counted(report.replaced, 'stored row')}" if report.replaced else ""
    if report.dry_run:
        say("Dry run: nothing was stored." + f" It would replace{replaced}." * bool(replaced))
    else:
        say(f"Stored as import {report.import_id}." + f" It replaced{replaced}." * bool(replaced))


def show_merge(done: Document) -> None:
    if not done["merged"]:
        return say("No names look alike.")
    rows = ((each["column"], ascii(each["alias"]), each["name"]) for each in done["merged"])
    show_table(("column", "old name", "is now"), rows)
    moved = f"{counted(done['rows'], 'row')} of sales"
    if done["dry_run"]:
        return say(f"Dry run: nothing was stored. It would move {moved}.")
    say(f"Stored as import {done['import_id']}. It moved {moved}.")


def show_warnings(report: ImportReport) -> None:
    """On standard error, so that a command with --json can call this too."""
    for warning in report.warnings:
        warn(warning)


def _show_columns(file: FileReport) -> None:
    show_table(
        ("column", "header", "read as"), ((c.name, c.header, c.read_as) for c in file.columns)
    )
    if file.unused:
        say(f"Not used: {listed(file.unused)}")
