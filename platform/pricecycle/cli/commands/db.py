"""`pricecycle db`: the store's schema, and its backups."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.app import add_group, command
from pricecycle.cli.terminal import Answer, say
from pricecycle.errors import InputError
from pricecycle.services.desk import Desk, Document

add_group("db", "Look after the store.")


@command("db upgrade")
def upgrade(desk: Desk) -> Answer:
    """Create the store's tables, or bring them up to this release."""
    done = services.upkeep.upgrade(desk)
    state = "is already at" if done["before"] == done["revision"] else "is now at"
    return Answer(done, f"The store {done['store']} {state} schema {done['revision']}.")


@command("db backup")
def backup(
    desk: Desk,
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="The file to write.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The same, as an option.")
    ] = None,
) -> Answer:
    """Write the whole store to one file. It may be in use meanwhile."""
    if not (file := file or out):
        raise InputError("Name the file to write, as in `pricecycle db backup weekly.backup`.")
    done = services.upkeep.backup(desk, file)
    return Answer(done, f"Backed up {done['store']} to {file}: {done['bytes']:,} bytes.")


@command("db restore")
def restore(
    desk: Desk,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file of `db backup`.")],
    force: Annotated[
        bool, typer.Option("--force", help="Keep no copy of the store, and ignore live services.")
    ] = False,
) -> Answer:
    """Replace all that the store holds with a backup, and keep what it held beside that."""
    return Answer(services.upkeep.restore(desk, file, force=force), _show_restored)


def _show_restored(done: Document) -> None:
    say(f"Restored {done['store']} from {done['file']}.")
    if done["replaced"]:
        say(f"What it held before is in {done['replaced']}.")
    if not done["is_current"]:
        say("The backup is of an older release. To use it with this one: pricecycle db upgrade")
