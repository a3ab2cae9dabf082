"""The inputs as they stood at one moment, read again at any later time.

Imports only add rows and mark those that they replace, and approved runs are never removed. So
the ids of the imports and approvals in force are enough. Only undoing such an import loses it.
"""

from dataclasses import dataclass

from sqlalchemy import Connection, exists, select

from pricecycle.errors import ConflictError
from pricecycle.records.packing import unpack
from pricecycle.records.runs import LIVE, SNAPSHOT_CODE, UNFINISHED
from pricecycle.store.blocks import Block, load_block
from pricecycle.store.children import base_of, bases_of
from pricecycle.store.decisions import Approval, list_approvals, standing_approvals
from pricecycle.store.inputs.calendar import ImportLog, load_log
from pricecycle.store.models.decisions import ApprovalRow
from pricecycle.store.models.runs import BlockRow, RunRow, UnitRow
from pricecycle.store.runs import list_runs


@dataclass(frozen=True)
class Moment:
    imports: list[int]
    approvals: list[int]

    @classmethod
    def now(cls, connection: Connection) -> "Moment":
        imports, approvals = load_log(connection).imports, standing_approvals(connection)
        return cls([row.id for row in imports], [approval.id for approval in approvals])

    @classmethod
    def of_run(cls, connection: Connection, run_id: int) -> "Moment":
        """A child or a retry has that of its first run."""
        return load_block(connection, base_of(connection, run_id), Block.MOMENT, cls)

    @classmethod
    def of_runs(cls, connection: Connection, run_ids: list[int]) -> dict[int, "Moment"]:
        bases = bases_of(connection, run_ids)
        query = select(BlockRow.run_id, BlockRow.data).filter_by(kind=Block.MOMENT)
        rows = connection.execute(query.where(BlockRow.run_id.in_(set(bases.values()))))
        moments = {base: unpack(cls, data) for base, data in rows}
        return {run_id: moments[base] for run_id, base in bases.items()}

    def log(self, connection: Connection) -> ImportLog:
        left = {row.id: row for row in load_log(connection).imports}
        if undone := set(self.imports) - left.keys():
            raise ConflictError(
                f"Import {max(undone)} was undone before the run had copied it. Start a new run."
            )
        return ImportLog([left[import_id] for import_id in self.imports])

    def standing_approvals(self, connection: Connection) -> list[Approval]:
        """The latest first, even if they have been withdrawn since."""
        return list_approvals(connection, ApprovalRow.id.in_(self.approvals))


def run_awaiting(connection: Connection, import_id: int) -> int | None:
    """A live run that still has to read this import."""
    copying = exists().where(
        UnitRow.run_id == RunRow.id, UnitRow.stage == SNAPSHOT_CODE, UnitRow.state.in_(UNFINISHED)
    )
    for run in list_runs(connection, RunRow.status.in_(LIVE), copying):
        if import_id in Moment.of_run(connection, run.id).imports:
            return run.id
    return None
