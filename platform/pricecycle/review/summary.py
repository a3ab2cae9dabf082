"""A run as one document, which is the JSON of `run` and `runs show`."""

from dataclasses import asdict, fields
from typing import Any

from sqlalchemy import Connection

from pricecycle.cycle.totals import Totals
from pricecycle.cycle.units.progress import stage_errors, stage_progress
from pricecycle.review.decisions.standing import standing_of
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
        **{field.name: (run.totals or {}).get(field.name) for field in fields(Totals)},
        "warnings": run.warnings,
        "error": run.error,
        "created_at": run.created_at,
        "finished_at": run.finished_at,
    }


MOST_NAMED = 100


def run_outline(connection: Connection, run: Run) -> dict[str, Any]:
    """What `runs list` gives."""
    return run_document(run) | standing_of(connection, run.id).to_json()


def run_details(connection: Connection, run: Run) -> dict[str, Any]:
    return run_outline(connection, run) | {
        "proven": count_proven(connection, run.id) if run.totals else None,
        "stages": list(map(asdict, stage_progress(connection, run))),
        "errors": list(map(asdict, stage_errors(connection, run))),
        "failed_series": failed_series(connection, run.id, MOST_NAMED),
    }
