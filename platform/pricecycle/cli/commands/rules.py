"""`pricecycle rules`: storing and showing versions of the rules."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pricecycle.cli.options import DEFAULT_DB, Db, Json, command_group, store
from pricecycle.cli.terminal import progress, say, show_json, warn
from pricecycle.errors import InputError

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from pricecycle.rules.schema import Rules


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
    from pricecycle.store.engine import writing
    from pricecycle.store.rules import save_rules

    rules = load_rules(file)
    with writing(store(db)) as connection:
        version = save_rules(connection, rules, adopt=True)
    if as_json:
        show_json({"version": version, "rules": len(rules.rule)})
    else:
        say(f"Runs now follow version {version} of the rules. Rules in it: {len(rules.rule):,}.")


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
    from pricecycle.store.engine import reading
    from pricecycle.store.rules import current_version, rules_of

    if file:
        version, rules = None, load_rules(file)
    else:
        with reading(store(db)) as connection:
            version = version or current_version(connection)
            rules = rules_of(connection, version)
    if as_json:
        return show_json({"version": version, "rules": rules_to_data(rules)})
    if not file:
        say(f"# version {version}" if version else "# no rules are set, so the defaults hold")
    say(rules_to_toml(rules).rstrip())


_BATCH_SIZE = 5000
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
    from pricecycle.rules.files.forms import load_rules
    from pricecycle.store.engine import reading
    from pricecycle.store.rules import current_version, rules_of

    rules = load_rules(file) if file else None
    with reading(store(db)) as connection:
        report = _check(connection, rules or rules_of(connection, current_version(connection)))
    if as_json:
        show_json(report)
    else:
        _show(report)
    if report["conflicts"]:
        raise typer.Exit(1)


def _check(connection: "Connection", rules: "Rules") -> dict[str, Any]:
    from dataclasses import asdict

    from pricecycle.cycle.inputs import open_inputs
    from pricecycle.pricing.findings import check_rules
    from pricecycle.records.plans import ExceptionKind
    from pricecycle.rules.lint import rule_warnings

    report: dict[str, Any] = {"series": 0, "conflicts": [], "exceptions": []}
    try:
        inputs = open_inputs(connection, rules)
    except InputError as error:
        return report | {"warnings": [f"Only the keys and values could be checked. {error}"]}
    with progress() as show:
        for batch in inputs.batches(_BATCH_SIZE):
            for finding in check_rules(batch.series, inputs.frame, rules):
                section = "conflicts" if finding.kind is ExceptionKind.CONFLICT else "exceptions"
                report[section].append(asdict(finding) | {"week": inputs.frame.week(finding.week)})
            report["series"] += len(batch.series)
            show("check", report["series"], len(inputs.catalogue))
    return report | {"warnings": rule_warnings(inputs.catalogue, rules, inputs.frame)}


def _show(report: dict[str, Any]) -> None:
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
