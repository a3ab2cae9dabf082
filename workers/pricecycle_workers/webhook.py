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

from sqlalchemy import Connection, Engine

from pricecycle.errors import explain_error
from pricecycle.review.summary import run_details
from pricecycle.store.engine import reading, writing
from pricecycle.store.runs import find_run
from pricecycle.store.schedules import Notice, due_notices, postpone, remove_notice
from pricecycle_workers.logs import about, log
from pricecycle_workers.settings import ClusterSettings

_ANSWER_SECONDS = 10
_LONGEST_PAUSE_SECONDS = 3600


def send_notices(engine: Engine, url: str, settings: ClusterSettings) -> None:
    with reading(engine) as connection:
        notices = due_notices(connection)
    for notice in notices:
        with writing(engine) as connection:
            if not postpone(connection, notice, 3 * _ANSWER_SECONDS, at_try=notice.tries):
                continue
        with reading(engine) as connection:
            document = _document(connection, notice)
        failure = _post(url, document)
        pause = min(settings.poll_seconds * 2 ** min(notice.tries, 20), _LONGEST_PAUSE_SECONDS)
        with writing(engine) as connection:
            if failure:
                postpone(connection, notice, pause, at_try=notice.tries + 1)
                log.warning("The webhook failed: %s", failure, extra=about(notice.run_id))
            else:
                remove_notice(connection, notice)
                log.info("The webhook was told.", extra=about(notice.run_id))


def _document(connection: Connection, notice: Notice) -> dict[str, Any]:
    if notice.run_id:
        run = find_run(connection, notice.run_id)
        text = f"Run {run.id} {run.status}: {run.series:,} series."
        text += " Its sales are stale." if run.stale else ""
        return {"event": "run_ended", "text": text} | run_details(connection, run)
    text = f"The schedule {notice.schedule} could not start its run: {notice.error}"
    head = {"event": "run_not_started", "text": text, "run_id": None, "status": "failed"}
    return head | {"schedule": notice.schedule, "due_at": notice.due_at, "error": notice.error}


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
