"""`pricecycle experiment`: control groups and price tests."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pricecycle import services
from pricecycle.cli.app import add_group, command
from pricecycle.cli.file_options import refuse_import_outputs, with_file_options
from pricecycle.cli.terminal import Answer, say, show_table
from pricecycle.ingest.options import ImportOptions
from pricecycle.services.desk import Desk, Document

Name = Annotated[str, typer.Argument(metavar="NAME", help="The experiment's name.")]
_MEASURES = ("units", "revenue", "profit")
_FIGURES = ("change", "low", "high", "amount", "promised")
_MOST_CATEGORIES = 30

add_group("experiment", "Measure what the plans earn, and learn from prices set by chance.")


@command("experiment start", signed=True)
def start(
    desk: Desk,
    name: Name,
    control: Annotated[
        str | None, typer.Option(metavar="20%", help="The cells that keep their regular prices.")
    ] = None,
    explore: Annotated[
        str | None, typer.Option(metavar="8%", help="Add lasting random steps of up to this size.")
    ] = None,
    weeks: Annotated[int, typer.Option(help="How long it lasts.")] = 12,
    categories: Annotated[
        list[str] | None,
        typer.Option("--category", metavar="NAME", help="Test only this. May be repeated."),
    ] = None,
    seed: Annotated[int | None, typer.Option(help="By default, it follows from the name.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only say what it could detect, and would cost.")
    ] = False,
) -> Answer:
    """Let chance give each cell an arm. Every run until the end obeys it."""
    asked: dict[str, Any] = {"control": control, "explore": explore, "weeks": weeks, "seed": seed}
    outlook = services.experiments.start_experiment(
        desk, name, categories=categories or (), dry_run=dry_run, **asked
    )
    return Answer(outlook, _show_outlook)


def _show_outlook(outlook: Document) -> None:
    say("\n".join(outlook["summary"]))
    if rows := [(each["weeks"], f"{each['gain']:.1%}") for each in outlook["detectable"]]:
        headers = ("weeks", "smallest gain detected")
        say()
        show_table(headers, rows, right=headers)
        say()
    if outlook["dry_run"]:
        say("This was a dry run. Nothing was started.")
    else:
        say(f'Started "{outlook["name"]}". Make a new run and approve it: older ones ignore it.')


@command("experiment import", signed=True)
@with_file_options
def import_(
    desk: Desk,
    options: ImportOptions,
    name: Name,
    arms: Annotated[Path, typer.Argument(metavar="ARMS", help="Rows of location and arm.")],
    first: Annotated[str, typer.Option("--from", metavar="DATE", help="Its first day.")],
    last: Annotated[str, typer.Option("--until", metavar="DATE", help="A day of its last week.")],
) -> Answer:
    """Read a test that was run elsewhere, and show its result."""
    refuse_import_outputs(options)
    found = services.experiments.import_experiment(desk, name, arms, first, last, options)
    return Answer(found, _show_result)


@command("experiment list")
def list_(desk: Desk) -> Answer:
    """List the experiments, newest first."""
    return Answer(services.experiments.list_experiments(desk), _show_list)


def _show_list(found: list[Document]) -> None:
    if not found:
        return say("There are no experiments.")
    names = ("name", "status", "design", "first_week", "last_week")
    rows = (
        (*(one[name] for name in names), ", ".join(one["categories"] or ["all"])) for one in found
    )
    show_table([name.replace("_", " ") for name in (*names, "categories")], rows)


@command("experiment stop", signed=True)
def stop(desk: Desk, name: Name) -> Answer:
    """End an experiment, or acknowledge its loss. Its result keeps the weeks so far."""
    done = services.experiments.stop_experiment(desk, name)
    return Answer(done, f'"{name}" is stopped. New runs plan all of its cells.')


@command("experiment remove")
def remove(desk: Desk, name: Name) -> Answer:
    """Remove one that was imported by mistake, or stopped before it had a week."""
    return Answer(services.experiments.remove_experiment(desk, name), f'Removed "{name}".')


@command("experiment result")
def result(desk: Desk, name: Name) -> Answer:
    """Show units, revenue and profit against control. It may be asked every week."""
    return Answer(services.experiments.experiment_result(desk, name), _show_result)


def _show_result(found: Document) -> None:
    verb = "has" if found["status"] == "ended" else "is"
    say(f'"{found["name"]}" {verb} {found["status"]}. Verdict: {found["verdict"]}.')
    say("\n".join(found["summary"]))
    objective, arms = found["objective"], found["arms"].items()
    _show_figures("measure", [(arm, name, own[name]) for arm, own in arms for name in _MEASURES])
    rows = [
        (arm, name or "no category", figures[objective])
        for arm, own in arms
        for name, figures in own["categories"].items()
        if len(own["categories"]) > 1
    ]
    rows.sort(key=lambda row: -abs(row[2]["amount"] or 0))
    _show_figures(f"{objective} of", rows[:_MOST_CATEGORIES])
    if len(rows) > _MOST_CATEGORIES:
        say(f"And {len(rows) - _MOST_CATEGORIES:,} smaller ones, which --json has.")


def _show_figures(title: str, rows: list[tuple[str, str, Document]]) -> None:
    def shown(name: str, value: float | None) -> str | None:
        return None if value is None else format(value, "+,.2f" if name == "amount" else "+.1%")

    known = [
        (arm, what, *(shown(name, figures[name]) for name in _FIGURES))
        for arm, what, figures in rows
        if figures["amount"] is not None
    ]
    if known:
        say()
        show_table(("arm", title, *_FIGURES), known, right=_FIGURES)
