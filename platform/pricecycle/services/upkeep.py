"""Looking after the store itself."""

from pricecycle.services.access import ADMIN, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.store import schema
from pricecycle.store.engine import connect, describe


@needs(ADMIN)
def upgrade(desk: Desk) -> Document:
    engine = connect(desk.store)
    before, after = schema.upgrade(engine)
    return {"before": before, "revision": after, "store": describe(engine)}
