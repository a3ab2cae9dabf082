"""`pricecycle db`: the store's schema."""

from pricecycle import services
from pricecycle.cli.app import add_group, command
from pricecycle.cli.terminal import Answer
from pricecycle.services.desk import Desk

add_group("db", "Look after the store.")


@command("db upgrade")
def upgrade(desk: Desk) -> Answer:
    """Create the store's tables, or bring them up to this release."""
    done = services.upkeep.upgrade(desk)
    state = "is already at" if done["before"] == done["revision"] else "is now at"
    return Answer(done, f"The store {done['store']} {state} schema {done['revision']}.")
