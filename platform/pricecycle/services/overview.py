"""What needs whom, this week."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial

from sqlalchemy import Connection

from pricecycle.common.days import to_date
from pricecycle.cycle.runners.owner import fail_abandoned_runs
from pricecycle.experiments.results import latest_result, refresh_results
from pricecycle.records.runs import PRICED
from pricecycle.review.decisions.handovers import states_of
from pricecycle.review.summary import run_document, run_outline
from pricecycle.services.access import VIEWER, for_role, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.store.decisions import standing_approvals
from pricecycle.store.engine import reading
from pricecycle.store.inputs.calendar import complete_weeks, load_log
from pricecycle.store.plans import categories_of_run
from pricecycle.store.remarks import remarks_of
from pricecycle.store.rules import current_version, is_in_force
from pricecycle.store.runs import Run, find_run, list_runs, live_runs, newest_of_chains

STALE_DAYS = 7
_LOOKED_AT = 20


@needs(VIEWER, by_category=True)
def status(desk: Desk) -> Document:
    fail_abandoned_runs(desk.engine)
    with reading(desk.engine) as connection:
        weeks = complete_weeks(connection, load_log(connection))
        next_week = to_date(weeks[-1] + 7) if len(weeks) else None
        age = next_week and (date.today() - next_week).days
        approval = next(iter(standing_approvals(connection)), None)
        approved = approval and find_run(connection, approval.run_id)
        shown = partial(for_role, desk.actor)
        recent = list_runs(connection, newest_of_chains(), limit=_LOOKED_AT)
        return {
            "next_week": next_week,
            "last_week": to_date(weeks[-1]) if len(weeks) else None,
            "sales_age_days": age,
            "stale": bool(age and age >= STALE_DAYS),
            "rules_version": current_version(connection),
            "latest": shown(run_document(recent[0])) if recent else None,
            "live": [shown(run_document(run)) for run in live_runs(connection)],
            "waiting": list(map(shown, _waiting(desk, connection, recent))),
            "approved": approved and shown(run_outline(connection, approved)),
        }


def _waiting(desk: Desk, connection: Connection, recent: list[Run]) -> Iterator[Document]:
    """Plans that are not approved. A newer one replaces one that nobody has worked on."""
    own, seen, settled = desk.actor.categories, set[str](), set[str]()
    priced = [run for run in recent if run.status in PRICED]
    for run in (run for run in priced if run.first_week == priced[0].first_week):
        outline, known = run_outline(connection, run), categories_of_run(connection, run.id)
        known = known if own is None else known & own
        states = states_of(remarks_of(connection, run.id), run.id, known)
        usual = is_in_force(connection, run.rules_version)
        if outline["approval"] == "approved":
            settled |= known
        elif known - settled and (known - seen or states):
            steps = Counter(one.kind for one in states.values())
            last = max(states.values(), key=lambda one: one.id, default=None)
            yield outline | {
                "other_rules": not usual,
                "category_count": len(known),
                "steps": dict(steps),
                "last_step": last and {"kind": last.kind, "by": last.made_by, "note": last.note},
            }
        if usual:
            seen |= known


@needs(VIEWER)
def measured_gain(desk: Desk) -> Document | None:
    refresh_results(desk.engine)
    with reading(desk.engine) as connection:
        return latest_result(connection)


@needs(VIEWER, by_category=True)
def health(desk: Desk, check: Callable[[Desk], list[Document]]) -> Document:
    """The checks belong to the workers' package, which hands them in."""
    findings = check(desk)
    return {"ok": all(finding["ok"] for finding in findings), "checks": findings}
