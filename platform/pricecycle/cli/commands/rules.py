"""`pricecycle rules`: storing and showing versions of the rules."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.app import add_group, command
from pricecycle.cli.options import read_rules
from pricecycle.cli.terminal import Answer, say, warn
from pricecycle.common.text import tally
from pricecycle.services.desk import Desk, Document

add_group("rules", "Set, show and check the business rules.")


@command("rules set")
def set_(
    desk: Desk, file: Annotated[Path, typer.Argument(metavar="RULES.toml", help="The rules file.")]
) -> Answer:
    """Store a new version of the rules, which later runs follow."""
    from pricecycle.rules.files.forms import load_rules

    done = services.rules.set_rules(desk, load_rules(file))
    words = f"Runs now follow version {done['version']} of the rules."
    return Answer(done, f"{words} Rules in it: {done['rules']:,}.")


@command("rules clear")
def clear(desk: Desk) -> Answer:
    """Remove every rule, so that later runs follow the defaults."""
    done = services.rules.clear_rules(desk)
    return Answer(done, f"Runs now follow version {done['version']}, which has no rules.")


@command("rules show")
def show(
    desk: Desk,
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[RULES.toml]", help="Show how this file is read instead."),
    ] = None,
    version: Annotated[
        int | None, typer.Option(min=1, max=10**9, help="An earlier version, as a run names it.")
    ] = None,
) -> Answer:
    """Print the rules in force, as TOML."""
    from pricecycle.rules.files.forms import load_rules, rules_to_data, rules_to_toml

    version, rules = (None, load_rules(file)) if file else services.rules.show_rules(desk, version)
    title = f"# version {version}\n" if version else "# no rules are set, so the defaults hold\n"
    text = ("" if file else title) + rules_to_toml(rules).rstrip()
    return Answer({"version": version, "rules": rules_to_data(rules)}, text)


_MOST_SHOWN = 20


@command("rules check")
def check(
    desk: Desk,
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[RULES.toml]", help="Check this file, not the rules in force."),
    ] = None,
) -> Answer:
    """Check rules against the stored series. Exit status 1 if any conflict."""
    report = services.rules.check_rules(desk, read_rules(file))
    return Answer(report, _show, 1 if report["conflicts"] else 0)


def _show(report: Document) -> None:
    for warning in report["warnings"]:
        warn(warning)
    headings = {
        "exceptions": "Exceptions that a run would record",
        "conflicts": "Conflicts, each of which would hold its series at today's prices",
    }
    for section, heading in headings.items():
        if findings := report[section]:
            say(f"{heading} ({len(findings):,}):")
            for finding in findings[:_MOST_SHOWN]:
                say(f"  {finding['message']}")
            if len(findings) > _MOST_SHOWN:
                say(f"  and {len(findings) - _MOST_SHOWN:,} more, which --json lists.")
    if excepted := report.get("series_with_exceptions"):
        by_rule = tally(
            {f"“{name}”": count for name, count in report["exceptions_by_rule"].items()}
        )
        say(f"{excepted:,} of {report['series']:,} series would have exceptions: {by_rule}.")
    elif report["series"] and not report["conflicts"]:
        say(f"The rules hold together for all {report['series']:,} series.")
