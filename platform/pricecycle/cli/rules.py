"""`pricecycle rules`: storing and showing versions of the rules."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle.cli.options import DEFAULT_DB, Db, Json, command_group, store
from pricecycle.cli.terminal import say, show_json


def register(app: typer.Typer) -> None:
    group = command_group(app, "rules", "Set, show and check the business rules.")
    group.command("set")(set_)
    group.command()(show)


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
