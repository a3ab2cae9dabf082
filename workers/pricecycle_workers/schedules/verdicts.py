"""Approval by a schedule. The store shows which runs are still to be judged, so none is lost."""

from sqlalchemy import Engine, Select, exists, select

from pricecycle.cycle.units.claims import for_these_workers
from pricecycle.records.runs import PRICED
from pricecycle.review.decisions.automatic import ApprovalLimits, approve_within
from pricecycle.store.engine import reading
from pricecycle.store.models.cluster import FiringRow, ScheduleRow
from pricecycle.store.models.decisions import ApprovalRow, ReferralRow
from pricecycle.store.models.runs import RunRow
from pricecycle_workers.logs import about, log


def unjudged_runs() -> Select[int]:
    return (
        select(RunRow.id)
        .join(FiringRow, FiringRow.run_id == RunRow.id)
        .join(ScheduleRow)
        .where(ScheduleRow.approval_limits.is_not(None), RunRow.status.in_(PRICED))
        .where(for_these_workers())
        .where(~exists().where(ApprovalRow.run_id == RunRow.id))
        .where(~exists().where(ReferralRow.run_id == RunRow.id))
    )


def judge_runs(engine: Engine) -> None:
    query = unjudged_runs().add_columns(ScheduleRow.name, ScheduleRow.approval_limits)
    with reading(engine) as connection:
        waiting = connection.execute(query.order_by(RunRow.id)).all()
    for run_id, name, limits in waiting:
        outcome = approve_within(
            engine, run_id, ApprovalLimits.model_validate(limits), f"schedule {name}"
        )
        if outcome.approved:
            log.info("The schedule %s approved the run.", name, extra=about(run_id))
        else:
            why = " ".join(outcome.reasons)
            log.warning("The run waits for a person. %s", why, extra=about(run_id))
