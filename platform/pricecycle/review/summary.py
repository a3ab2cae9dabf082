"""A run as one document, which is the JSON of `run` and `runs show`."""

from dataclasses import fields
from typing import Any

from pricecycle.cycle.totals import Totals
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
