"""Approval by a schedule. The store shows which runs are still to be judged, so none is lost."""

from sqlalchemy import Engine

from pricecycle.review.decisions.auto_approval import ApprovalLimits, approve_within
from pricecycle.store.engine import reading
from pricecycle.store.schedules import unjudged_runs
from pricecycle_workers.logs import about, log


def judge_runs(engine: Engine) -> None:
    with reading(engine) as connection:
        waiting = unjudged_runs(connection)
    for run_id, name, limits in waiting:
        outcome = approve_within(
            engine, run_id, ApprovalLimits.model_validate(limits), f"schedule {name}"
        )
        if outcome.approved:
            log.info("The schedule %s approved the run.", name, extra=about(run_id))
        else:
            why = " ".join(outcome.reasons)
            log.warning("The run waits for a person. %s", why, extra=about(run_id))
