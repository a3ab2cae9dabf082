"""Reporting to a webhook: the end of runs, and whatever keeps them from moving.

A notice of an end stays in the store until the webhook accepts it. So it survives a crash, and may
rarely arrive twice. An alarm cannot rest on the store, which may be the very thing that fails.
"""

import base64
import json
import time
import urllib.request
from collections.abc import Callable
from http.client import HTTPException
from typing import Any
from urllib.parse import unquote, urlsplit

from sqlalchemy import Connection, Engine

from pricecycle.cycle.units.progress import LEASES_TO_STALL, stall_of
from pricecycle.errors import explain_error
from pricecycle.experiments.results import clear_losses
from pricecycle.review.summary import run_details, run_document
from pricecycle.store.engine import OUTAGES, reading, writing
from pricecycle.store.runs import find_run, live_runs, mark_alarmed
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
        text += f" {run.error}" if run.error else ""
        losses = [loss.text for loss in clear_losses(connection) if loss.open]
        head = {"event": "run_ended", "text": " ".join([text, *losses]), "losses": losses}
        return head | run_details(connection, run) | {"stalled": None}
    text = f"The schedule {notice.schedule} could not start its run: {notice.error}"
    failed = {"event": "run_not_started", "text": text, "run_id": None, "status": "failed"}
    return failed | {"schedule": notice.schedule, "due_at": notice.due_at, "error": notice.error}


class Alarms:
    """A stall is told once, by any one service. A store that fails is told once by each."""

    def __init__(
        self,
        engine: Engine,
        write: Callable[[], None],
        name: str,
        url: str,
        settings: ClusterSettings,
    ) -> None:
        self._engine, self._write, self._name = engine, write, name
        self._url, self._lease = url, settings.lease_seconds
        self._last_worked, self._told = time.monotonic(), False

    def check(self) -> None:
        try:
            self._write()
            self._tell_of_stalls()
        except OUTAGES as error:
            if (
                not self._told
                and time.monotonic() - self._last_worked > LEASES_TO_STALL * self._lease
            ):
                why = explain_error(error)
                text = f"{self._name} cannot use the store, so no run can move: {why}"
                self._told = self._tell({"event": "store_failing", "text": text, "error": why})
        else:
            self._last_worked, self._told = time.monotonic(), False

    def _tell_of_stalls(self) -> None:
        with reading(self._engine) as connection:
            runs = live_runs(connection)
            stalls = [(run, stall_of(connection, run, self._lease)) for run in runs]
        for run, why in stalls:
            if bool(why) != run.alarmed and self._mark(run.id, bool(why)) and why:
                head = {"event": "run_stalled", "text": why, "stalled": why}
                if not self._tell(head | run_document(run)):
                    self._mark(run.id, False)

    def _mark(self, run_id: int, alarmed: bool) -> bool:
        with writing(self._engine) as connection:
            return mark_alarmed(connection, run_id, alarmed)

    def _tell(self, alarm: dict[str, Any]) -> bool:
        log.error("%s", alarm["text"], extra=about(alarm.get("run_id")))
        if failure := _post(self._url, {"run_id": None, "status": None} | alarm):
            log.warning("The webhook failed: %s", failure)
        return not failure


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
