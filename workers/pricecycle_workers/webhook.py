"""Reporting the end of runs to a webhook.

A notice stays in the store until the webhook accepts it. So it survives a crash, and may rarely
arrive twice.
"""

import base64
import json
import urllib.request
from http.client import HTTPException
from typing import Any
from urllib.parse import unquote, urlsplit

from sqlalchemy import Connection, Engine, Row, delete, func, or_, select, update

from pricecycle.errors import explain_error
from pricecycle.review.summary import run_details
from pricecycle.store.clock import clock
from pricecycle.store.engine import reading, writing
from pricecycle.store.models.cluster import FiringRow, NoticeRow, ScheduleRow
from pricecycle.store.models.runs import RunRow
from pricecycle.store.runs import find_run
from pricecycle_workers.logs import about, log
from pricecycle_workers.schedules.verdicts import unjudged_runs
from pricecycle_workers.settings import ClusterSettings

_ANSWER_SECONDS = 10
_LONGEST_PAUSE_SECONDS = 3600
_NEWS_SECONDS = 86_400
# A schedule's verdict belongs in the report, but must not hold it up if no scheduler is left.
_VERDICT_SECONDS = 900


def send_notices(engine: Engine, url: str, settings: ClusterSettings) -> None:
    with reading(engine) as connection:
        notices = _due_notices(connection)
    for notice in notices:
        this = NoticeRow.id == notice.id
        with writing(engine) as connection:
            # While one process tries, the others see a notice that is not due.
            taking = update(NoticeRow).where(this, NoticeRow.tries == notice.tries)
            busy = {"tries": notice.tries + 1, "due_at": clock(connection, 3 * _ANSWER_SECONDS)}
            if not connection.execute(taking.values(busy)).rowcount:
                continue
        with reading(engine) as connection:
            document = _document(connection, notice)
        failure = _post(url, document)
        pause = min(settings.poll_seconds * 2 ** min(notice.tries, 20), _LONGEST_PAUSE_SECONDS)
        with writing(engine) as connection:
            later = update(NoticeRow).where(this).values(due_at=clock(connection, pause))
            connection.execute(later if failure else delete(NoticeRow).where(this))
        if failure:
            log.warning("The webhook failed: %s", failure, extra=about(notice.run_id))
        else:
            log.info("The webhook was told.", extra=about(notice.run_id))


def _due_notices(connection: Connection) -> list[Row[Any]]:
    ended = func.coalesce(RunRow.finished_at, FiringRow.fired_at)
    judged = or_(
        NoticeRow.run_id.is_(None),
        NoticeRow.run_id.not_in(unjudged_runs().correlate(None)),
        ended < clock(connection, -_VERDICT_SECONDS),
    )
    query = (
        select(NoticeRow)
        .outerjoin(RunRow, RunRow.id == NoticeRow.run_id)
        .outerjoin(FiringRow, FiringRow.id == NoticeRow.firing_id)
        .where(ended > clock(connection, -_NEWS_SECONDS), judged)
        .where(or_(NoticeRow.tries == 0, NoticeRow.due_at <= clock(connection)))
    )
    return list(connection.execute(query.order_by(NoticeRow.id)))


def _document(connection: Connection, notice: Row[Any]) -> dict[str, Any]:
    if notice.run_id:
        run = find_run(connection, notice.run_id)
        text = f"Run {run.id} {run.status}: {run.series:,} series."
        text += " Its sales are stale." if run.stale else ""
        return {"event": "run_ended", "text": text} | run_details(connection, run)
    query = select(ScheduleRow.name.label("schedule"), FiringRow.due_at, FiringRow.error)
    query = query.join_from(FiringRow, ScheduleRow).where(FiringRow.id == notice.firing_id)
    firing = connection.execute(query).one()
    text = f"The schedule {firing.schedule} could not start its run: {firing.error}"
    head = {"event": "run_not_started", "text": text, "run_id": None, "status": "failed"}
    return head | firing._asdict()


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would follow one with a GET, and so drop the report and call it delivered."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def _post(url: str, document: dict[str, Any]) -> str | None:
    """Returns what went wrong, if anything."""
    parts, headers = urlsplit(url), {"Content-Type": "application/json", "User-Agent": "pricecycle"}
    login, _, host = parts.netloc.rpartition("@")
    if login:
        headers["Authorization"] = f"Basic {base64.b64encode(unquote(login).encode()).decode()}"
    body = json.dumps(document, default=lambda when: when.isoformat()).encode()
    request = urllib.request.Request(parts._replace(netloc=host).geturl(), body, headers)
    try:
        urllib.request.build_opener(_NoRedirects).open(request, timeout=_ANSWER_SECONDS).close()
    except (OSError, HTTPException) as error:
        return explain_error(error)
    return None
