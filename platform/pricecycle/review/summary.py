"""A run as one document, with what people have decided about it."""

from dataclasses import asdict, fields
from typing import Any

from sqlalchemy import Connection

from pricecycle.cycle.totals import Totals
from pricecycle.cycle.units.progress import stage_errors, stage_progress
from pricecycle.store.children import end_of_chain, parent_of
from pricecycle.store.decisions import Approval, approvals_of, overrides_of, referral_of
from pricecycle.store.plans import count_proven, failed_series
from pricecycle.store.runs import Run


def run_document(run: Run) -> dict[str, Any]:
    """Figures that come from the prices are None until the run has them."""
    return {
        "run_id": run.id,
        "status": run.status,
        "series": run.series,
        "objective": run.objective,
        "first_week": run.first_week,
        "horizon_weeks": run.horizon_weeks,
        "categories": run.categories,
        "rules_version": run.rules_version,
        "schedule": run.schedule,
        "stale": run.stale,
        "retry_of": run.retry_of,
        **{f.name: (run.totals or {}).get(f.name) for f in fields(Totals) if f.name != "sums"},
        "warnings": run.warnings,
        "error": run.error,
        "created_at": run.created_at,
        "finished_at": run.finished_at,
        "compacted": run.compacted,
    }


MOST_NAMED = 100


def run_outline(connection: Connection, run: Run) -> dict[str, Any]:
    """What `runs list` gives."""
    return run_document(run) | standing_of(connection, run.id)


def run_details(connection: Connection, run: Run) -> dict[str, Any]:
    return run_outline(connection, run) | {
        "proven": count_proven(connection, run.id) if run.totals else None,
        "stages": list(map(asdict, stage_progress(connection, run))),
        "errors": list(map(asdict, stage_errors(connection, run))),
        "failed_series": failed_series(connection, run.id, MOST_NAMED),
    }


def standing_of(connection: Connection, run_id: int) -> dict[str, Any]:
    """`continued_in` is the newest run that adds overrides to this one."""
    end, approvals = end_of_chain(connection, run_id), approvals_of(connection, run_id)
    referral = [] if approvals else referral_of(connection, run_id)
    if approvals:
        word = "withdrawn" if approvals[0].withdrawn_at else "approved"
    else:
        word = "waiting" if referral else "draft"
    return {
        "parent_id": parent_of(connection, run_id),
        "overrides": len(overrides_of(connection, run_id)),
        "continued_in": None if end == run_id else end,
        "approval": word,
        "approvals": list(map(approval_document, approvals)),
        "waits_because": referral,
    }


def approval_document(approval: Approval) -> dict[str, Any]:
    private = ("id", "run_id", "first_week")
    return {name: value for name, value in vars(approval).items() if name not in private}
