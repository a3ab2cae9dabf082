"""`pricecycle db`: the store's schema."""

import typer

from pricecycle.cli.options import DEFAULT_DB, Db, Json, command_group
from pricecycle.cli.terminal import answer


def register(app: typer.Typer) -> None:
    command_group(app, "db", "Look after the store.").command()(upgrade)


def upgrade(db: Db = DEFAULT_DB, as_json: Json = False) -> None:
    """Create the store's tables, or bring them up to this release."""
    from pricecycle.store import schema
    from pricecycle.store.engine import connect, describe

    engine = connect(db)
    before, after = schema.upgrade(engine)
    state = "is already at" if before == after else "is now at"
    words = f"The store {describe(engine)} {state} schema {after}."
    answer({"before": before, "revision": after}, as_json, words)
