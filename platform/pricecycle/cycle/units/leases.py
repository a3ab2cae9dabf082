"""Leases: a worker keeps a unit only for as long as it shows signs of life."""

from sqlalchemy import ColumnElement, Connection, Engine, select, update

from pricecycle.cycle.units.claims import CLAIM_COLUMNS, Claim, held_by
from pricecycle.records.runs import UnitState
from pricecycle.store.clock import clock
from pricecycle.store.engine import writing
from pricecycle.store.models.runs import UnitRow


def renew_lease(engine: Engine, claim: Claim, seconds: float) -> None:
    with writing(engine) as connection:
        until = clock(connection, seconds)
        connection.execute(update(UnitRow).where(held_by(claim)).values(lease_until=until))


def expired_claims(connection: Connection, run_id: int) -> list[tuple[Claim, str]]:
    """Each with its holder."""
    return running_claims(
        connection, UnitRow.run_id == run_id, UnitRow.lease_until < clock(connection)
    )


def running_claims(connection: Connection, *where: ColumnElement[bool]) -> list[tuple[Claim, str]]:
    query = select(UnitRow.holder, *CLAIM_COLUMNS).filter_by(state=UnitState.RUNNING).where(*where)
    return [(Claim(*claim), holder or "") for holder, *claim in connection.execute(query)]
