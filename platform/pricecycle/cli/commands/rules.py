"""`pricecycle rules`: storing and showing versions of the rules."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.options import DEFAULT_DB, Db, Json, command_group, desk_at, read_rules
from pricecycle.cli.terminal import answer, say, show_json, warn
from pricecycle.services.desk import Document


def register(app: typer.Typer) -> None:
    group = command_group(app, "rules", "Set, show and check the business rules.")
    group.command("set")(set_)
    group.command()(show)
    group.command()(check)


def set_(
    file: Annotated[Path, typer.Argument(metavar="RULES.toml", help="The rules file.")],
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Store a new version of the rules, which later runs follow."""
    from pricecycle.rules.files.forms import load_rules

    rules = load_rules(file)
    with desk_at(db) as desk:
        done = services.rules.set_rules(desk, rules)
    words = f"Runs now follow version {done['version']} of the rules."
    answer(done, as_json, f"{words} Rules in it: {done['rules']:,}.")


def show(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[RULES.toml]", help="Show how this file is read instead."),
    ] = None,
    version: Annotated[
        int | None, typer.Option(min=1, max=10**9, help="An earlier version, as a run names it.")
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Print the rules in force, as TOML."""
    from pricecycle.rules.files.forms import load_rules, rules_to_data, rules_to_toml

    if file:
        version, rules = None, load_rules(file)
    else:
        with desk_at(db) as desk:
            version, rules = services.rules.show_rules(desk, version)
    if as_json:
        return show_json({"version": version, "rules": rules_to_data(rules)})
    if not file:
        say(f"# version {version}" if version else "# no rules are set, so the defaults hold")
    say(rules_to_toml(rules).rstrip())


_MOST_SHOWN = 20


def check(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[RULES.toml]", help="Check this file, not the rules in force."),
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Check rules against the stored series. Exit status 1 if any conflict."""
    rules = read_rules(file)
    with desk_at(db) as desk:
        report = services.rules.check_rules(desk, rules)
    answer(report, as_json, _show)
    if report["conflicts"]:
        raise typer.Exit(1)


def _show(report: Document) -> None:
    for warning in report["warnings"]:
        warn(warning)
    headings = {
        "exceptions": "Exceptions that a run would record",
        "conflicts": "Conflicts, each of which would hold its group at today's prices",
    }
    for section, heading in headings.items():
        if findings := report[section]:
            say(f"{heading} ({len(findings):,}):")
            for finding in findings[:_MOST_SHOWN]:
                say(f"  {finding['message']}")
            if len(findings) > _MOST_SHOWN:
                say(f"  and {len(findings) - _MOST_SHOWN:,} more, which --json lists.")
    if report["series"] and not report["conflicts"]:
        say(f"The rules hold together for all {report['series']:,} series.")
